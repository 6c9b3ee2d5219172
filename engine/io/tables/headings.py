"""What a column heading or a file name says: a variable, a unit, a part of the date, a station."""

import functools
import re
from collections.abc import Iterable
from typing import NamedTuple

from engine.core.units import is_unit
from engine.io.tables.vocabulary import (
    CALENDAR_NAME,
    FILLER_WORDS,
    FLAG_WORDS,
    ROLE_BY_WORD,
    TEMPERATURE_BY_QUALIFIER,
    TEMPERATURE_WORDS,
    VARIABLE_BY_LETTER,
    VARIABLE_BY_WORD,
    normalised,
)

_IN_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_WORDS_ABOUT_ANY_VARIABLE = frozenset({*VARIABLE_BY_WORD, *FILLER_WORDS})
_WORDS_ABOUT_TEMPERATURE = frozenset({*_WORDS_ABOUT_ANY_VARIABLE, *TEMPERATURE_WORDS, *TEMPERATURE_BY_QUALIFIER, "t"})


class Heading(NamedTuple):
    """A heading, taken apart.

    Attributes
    ----------
    text
        The heading as it is written.
    variable
        The variable that it names, if any.
    unit
        What stands in a unit's place. Text in brackets is not checked to be a unit.
    remainder
        The other words, which may be a station's name.
    """

    text: str
    variable: str | None
    unit: str | None
    remainder: str


def read_heading(text: str) -> Heading:
    """The meaning of a heading or of a file's name.

    Examples
    --------
    >>> read_heading("Prec. (mm)")
    Heading(text='Prec. (mm)', variable='precip', unit='mm', remainder='')
    >>> read_heading("Max Temp").variable
    'tmax'
    >>> read_heading("NoviSadPrecOBS").remainder
    'Novi Sad'
    """
    name, unit = _split_off_unit(text)
    as_one_word = normalised(name)
    variable = VARIABLE_BY_WORD.get(as_one_word) or VARIABLE_BY_LETTER.get(as_one_word)
    if variable:
        return Heading(text, variable, unit, remainder="")

    written_words = split_words(name)
    words = [normalised(word) for word in written_words]
    variable = _first_meaning(words, VARIABLE_BY_WORD)
    explained_words = _WORDS_ABOUT_ANY_VARIABLE
    if variable is None:
        variable = _temperature_named_by(words)
        explained_words = _WORDS_ABOUT_TEMPERATURE

    if variable:
        remainder = " ".join(word for word in written_words if normalised(word) not in explained_words)
    elif FILLER_WORDS.issuperset(words):
        remainder = ""
    else:
        remainder = name.strip()
    return Heading(text, variable, unit, remainder)


@functools.lru_cache(maxsize=4096)
def role_of(heading: str) -> str | None:
    """The role of a column that holds no measurements: `year`, `station`, `lon` and so on. None for any other.

    Examples
    --------
    >>> [role_of(heading) for heading in ("Jalali year", "Elevation (m)", "Rain")]
    ['year', 'altitude', None]
    """
    word = normalised(_IN_BRACKETS.sub("", heading))
    return ROLE_BY_WORD.get(CALENDAR_NAME.sub("", word))


def columns_by_role(headings: Iterable[str]) -> dict[str, int]:
    """The first column that has each role.

    Examples
    --------
    >>> columns_by_role(["Site", "Date", "Time", "Rain"])
    {'station': 0, 'date': 1}
    """
    columns: dict[str, int] = {}
    for column, heading in enumerate(headings):
        role = role_of(heading)
        if role:
            columns.setdefault(role, column)
    return columns


def is_flag(heading: str) -> bool:
    """Whether a column only says something about the values, as `Rain flag` does."""
    return any(word.lower() in FLAG_WORDS for word in split_words(re.sub(r"\d+", " ", heading)))


def split_words(text: str) -> list[str]:
    """The words between blanks, signs and underscores. A capital after a small letter also begins a word."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return re.findall(r"[^\W_]+", spaced)


def _split_off_unit(text: str) -> tuple[str, str | None]:
    """A heading without its unit, and the unit. That is in brackets, or the whole heading, or its last words."""
    bracket = _IN_BRACKETS.search(text)
    if bracket:
        name = _IN_BRACKETS.sub(" ", text)
        letter, own_unit = _split_off_unit(name.strip())
        is_letter_with_unit = own_unit and normalised(letter) in VARIABLE_BY_LETTER  # as in `q_mm (mm)`
        return letter if is_letter_with_unit else name, bracket[1].strip()
    if len(text) > 1 and is_unit(text) and not text[0].isdigit():
        return "", text
    for gap in re.finditer(r"[\s_,]+", text):
        ending = text[gap.end() :]
        for unit in (ending, ending.replace("_", "/")):  # flow_m3_s
            if is_unit(unit):
                return text[: gap.start()], unit
    return text, None


def _first_meaning(words: list[str], meaning_by_word: dict[str, str]) -> str | None:
    return next((meaning_by_word[word] for word in words if word in meaning_by_word), None)


def _temperature_named_by(words: list[str]) -> str | None:
    """The variable of headings such as `Max Temp`, `T min` and `Air temperature`."""
    qualified = _first_meaning(words, TEMPERATURE_BY_QUALIFIER)
    if TEMPERATURE_WORDS.intersection(words):
        return qualified or "tmean"
    if "t" in words:
        return qualified
    return None
