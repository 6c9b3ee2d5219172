"""The variable, the units and the codes that the lines above a table state."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from engine.core.units import conversion_for, is_unit
from engine.core.variables import TEMPERATURES
from engine.io.tables.headings import read_heading, role_of, split_words
from engine.io.tables.quantities import PERIOD
from engine.io.tables.vocabulary import (
    COUNTER_WORDS,
    OTHER_QUANTITY_WORDS,
    TEMPERATURE_WORDS,
    VARIABLE_BY_WORD,
    WORDS_ABOUT_A_GAUGE,
    normalised,
)

_OTHER = "other"  # the subject of a unit that is not of rain, flow or temperature
_TEMPERATURE = "temperature"
_SHORTEST_WORD_IN_PROSE = 4  # in a sentence, TX is Texas and PR is Paraná
_OTHER_WORDS = OTHER_QUANTITY_WORDS - COUNTER_WORDS - {"water", "sea", "ground"}  # these are common in any title
_SHORT_NAMES = ("pr", "tas", "ppt")
_PLACE_WORDS = frozenset({"hill", "river", "valley", "creek", "lake", "park", "city", "mountain", "ridge", "peak"})
_EXTREME = re.compile(r"\b(?:max|min|highest|largest)", re.IGNORECASE)

_MM = r"(?:mm|millimet(?:er|re)s?|mil[ií]metros)"
_INCH = r"inch(?:es)?"
_RESPELLINGS = [
    (re.compile(pattern, re.IGNORECASE), spelling)
    for pattern, spelling in (
        (rf"\b(?:tenths?|1/10|zehntel|dixi[eè]mes?|d[eé]cim[ao]s)\s*(?:of |de )?(?:a )?{_MM}", "(0.1 mm)"),
        (rf"\b{_MM}\s*(?:[x*×]\s*10|/\s*10)\b", "(0.1 mm)"),
        (rf"\b(?:hundredths?|1/100)\s*(?:of )?(?:an )?{_INCH}", "(0.01 in)"),
        (r"\btenths?\s*(?:of )?(?:a )?(?:degrees?\s*|°)(?:celsius|c)\b", "(0.1 °C)"),
        (rf"\b(in|en|em|units?\W*)\s+(0[.,]1\s*{_MM}|0[.,]01\s*{_INCH}|0[.,]1\s*°C)", r"\1 (\2)"),
        (r"\b(in|units?\W*)\s+0[.,]1\s*deg(?:rees?)?\s*(?:celsius|c)\b", r"\1 (0.1 °C)"),
        (r"\(0,(0?1)", r"(0.\1"),
        (rf"\b{_MM}\b", "mm"),
        (rf"\(0\.01\s*{_INCH}", "(0.01 in"),
        (r"\bdeg(?:rees?|\.)?\s*([cf])(?:elsius|ahrenheit)?\b", r"°\1"),
        (r"\bcubic f(?:ee|oo)t per second", "cfs"),
        (r"\bcubic met(?:er|re)s? per second", "m3/s"),
        (r"\b(mm|inch|inches)\s*(?:per|pro|par|por|/)\s*(?:day|tag|jour|d[ií]a)\b", r"\1/day"),
        (r"\b(mm|inch|inches)\s*(?:per|/)\s*(?:hour|hr)\b", r"\1/h"),
        (r"\binch(?:es)?/", "in/"),
    )
]
_UNIT_KEY = re.compile(r"\b(?:units?|einheit|unit[eé]s?|unidad(?:es?)?|واحد)\s*[:=\t]\s*(?P<unit>[^\t;,]+)", re.I)
_UNIT_IN_PROSE = re.compile(
    r"""
    [(\[]+ (?P<bracketed>[^()\[\]]+) [)\]]+
    | (?<![\w/:.-]) (?<!\d\s) (?<!yy\s) (?P<plain>
        mm\ ?(?:day|d|h|s)-1 | (?:mm|in)/\w+ | mm | inch(?:es)? | kg\ m-2\ s-1 | kg/m2/s
        | °[CF] | celsius | fahrenheit | kelvin | cfs | cumecs | m[3³]/s | l/s | ML/d(?:ay)? | (?<=in\s)cm
    ) (?![\w/:-]) (?!\s(?:dd|yy))
    """,
    re.VERBOSE | re.IGNORECASE,
)
_OF_SOMETHING_ELSE = re.compile(r"\s*[:=]?\s*-?\d{1,3}\b(?![-/])|\s*(?:resolution|precision|accuracy|per tip|bucket)")
_AND = re.compile(r"\s(?:and|und|et|including|plus|[+&])\s")  # "Rain and snow (in)" gives the unit of both
_CODE = r"(?<![\w.])(-\d+(?:\.\d+)?|[89]{3,}(?:\.\d+)?)(?![\w-]|\.\d)"
_TRACE_CODES = (
    re.compile(rf"{_CODE}\s*(?:=|:|for|is|means|voor|für)\s*(?:an? )?(?:trace|spur|<\s*0[.,]\d)", re.IGNORECASE),
    re.compile(rf"\btraces?(?: values?| amounts?)?\s*(?:=|:|is|are|as)\s*{_CODE}", re.IGNORECASE),
)
_MISSING_CODES = (
    re.compile(rf"{_CODE}\s*(?:=|:|for|is|means)\s*(?:an? )?(?:missing|no ?data)", re.IGNORECASE),
    re.compile(rf"\b(?:missing|no ?data|fill)[ _]?(?:values?|data|code)?\s*(?:=|:|is|are|\t)\s*{_CODE}", re.I),
)


class Legend(NamedTuple):
    """What a line such as `RH = rain in 0.1 mm` says of one column."""

    text: str
    variable: str | None
    is_another_quantity: bool


def legends(lines: Sequence[str], headings: Sequence[str]) -> dict[str, Legend]:
    """By heading, the meaning of the line that begins with it.

    Examples
    --------
    >>> by_heading = legends(["RH = rain in 0.1 mm", "DR : duration of rain"], ["DR", "RH"])
    >>> by_heading["RH"].variable, by_heading["DR"].is_another_quantity
    ('precip', True)
    """
    wanted = {heading for heading in headings if heading and not role_of(heading)}
    by_heading = {}
    for line in lines:
        entry = re.match(r"(\S+?)(?:\s*[:=]\s*|\s+)(.+)", line)
        if not entry or entry[1] not in wanted:
            continue
        text = entry[2]
        name = re.split(r"[(\[]", text)[0]
        subjects = set(_subjects(name, _OTHER_WORDS))
        variable = variable_in([name])
        is_other = _OTHER in subjects or (variable == "precip" and bool(_EXTREME.search(name)))
        by_heading[entry[1]] = Legend(text, None if is_other else variable, is_other)
    return by_heading


def variable_in(lines: Sequence[str]) -> str | None:
    """The variable that the lines name, if they name just one.

    Examples
    --------
    >>> variable_in(["Austin, TX", "Daily maximum temperature"]), variable_in(["Rainfall and runoff"])
    ('tmax', None)
    """
    variables = set()
    for line in lines:
        for subject in _subjects(line, frozenset()):
            if subject == _TEMPERATURE:
                words = [word for word in split_words(line) if len(word) > 2]
                variables.add(read_heading(" ".join(words)).variable)
            else:
                variables.add(subject)
    return variables.pop() if len(variables) == 1 else None


def units_in(lines: Sequence[str], variable: str | None) -> list[str]:
    """The units that the lines give for a variable, or for a column of unknown meaning. There should be one.

    A unit belongs to the last quantity that its line has named. A line such as `Units: mm` overrules any sentence.

    Examples
    --------
    >>> units_in(["Elevation (m)", "Rain in tenths of mm, temperature (°F)"], "precip")
    ['0.1 mm']
    """
    quantity = _TEMPERATURE if variable in TEMPERATURES else variable
    units_by_rank: dict[tuple[bool, bool], list[str]] = {}
    for line in lines:
        for unit, subject, is_keyed in _mentions(line):
            fits = variable is None or conversion_for(variable, unit)
            if fits and subject != _OTHER and (quantity is None or subject in (None, quantity)):
                units_by_rank.setdefault((is_keyed, subject is not None), []).append(unit)
    if not units_by_rank:
        return []
    if not any(is_keyed for is_keyed, _ in units_by_rank):
        return list(dict.fromkeys(unit for units in units_by_rank.values() for unit in units))
    return list(dict.fromkeys(units_by_rank[max(units_by_rank)]))


def trace_code(lines: Sequence[str]) -> str | None:
    """The number that stands for a trace of rain, as in `-1 for a trace`."""
    return _first_code(lines, _TRACE_CODES)


def missing_code(lines: Sequence[str]) -> str | None:
    """The number that stands for a missing value, as in `Missing value: -888`."""
    return _first_code(lines, _MISSING_CODES)


def _first_code(lines: Sequence[str], patterns: Sequence[re.Pattern[str]]) -> str | None:
    matches = (pattern.search(line) for line in lines for pattern in patterns)
    return next((match[1] for match in matches if match), None)


def _mentions(line: str) -> Iterator[tuple[str, str | None, bool]]:
    """Each unit in a line, what it is a unit of, and whether it follows a key such as `Units:`."""
    for pattern, spelling in _RESPELLINGS:
        line = pattern.sub(spelling, line)
    key = _UNIT_KEY.search(line)
    if key and is_unit(unit := key["unit"].strip("()[]. \"'")):
        yield unit, _last_subject(line[: key.start()]), True
        return
    for sentence in re.split(r"(?<=[a-z]{3})\.\s+(?=[A-Z])", line):
        previous_end = 0
        for mention in _UNIT_IN_PROSE.finditer(sentence):
            before = sentence[: mention.start()]
            subjects = [_last_subject(part) for part in _AND.split(before[previous_end:])[:-1]]
            subjects = [*filter(None, subjects), _last_subject(before)]
            previous_end = mention.end()
            if _OF_SOMETHING_ELSE.match(sentence, mention.end()):
                continue
            for unit in _units_of(mention, before):
                yield from ((unit, subject, False) for subject in subjects)


def _units_of(mention: re.Match[str], before: str) -> list[str]:
    """The units in a mention such as `(in mm)` or `(mm, °C)`. A bare (m) may be a height, and (c) a copyright."""
    text = re.sub(r"^(?:in|en|em)\s+", "", (mention["bracketed"] or mention["plain"]).strip())
    follows_a_variable = _last_subject(" ".join(before.split()[-2:])) not in (None, _OTHER)
    units = [unit.strip() for unit in re.split("[,;]", text)]
    return [unit for unit in units if is_unit(unit) and (len(unit) > 1 or follows_a_variable)]


def _last_subject(text: str) -> str | None:
    subjects = list(_subjects(text, _OTHER_WORDS | WORDS_ABOUT_A_GAUGE))
    if not subjects:
        return None
    return _TEMPERATURE if subjects[-1] in TEMPERATURES else subjects[-1]


def _subjects(text: str, other_words: frozenset[str]) -> Iterator[str]:
    """The quantities that a text names, in order. A capital word before another, as in Snow Hill, is a place."""
    written_words = split_words(PERIOD.sub(" ", text))
    for written, following in zip(written_words, [*written_words[1:], ""], strict=False):
        word = normalised(written)
        if word in VARIABLE_BY_WORD and (len(word) >= _SHORTEST_WORD_IN_PROSE or written in _SHORT_NAMES):
            yield VARIABLE_BY_WORD[word]
        elif word in TEMPERATURE_WORDS:
            yield _TEMPERATURE
        elif word in other_words and len(word) > 2 and not _begins_a_place_name(written, following):
            yield _OTHER


def _begins_a_place_name(word: str, following: str) -> bool:
    return word.istitle() and following.lower() in _PLACE_WORDS
