"""The headings of an official IDF table's rows and columns: durations, return periods or bare numbers."""

import re
from typing import Literal, NamedTuple

from engine.core.time.steps import DAY
from engine.io.tables.official.units import without_rain_units

Kind = Literal["duration", "period", "number"]

_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[+-]\d+)?)"
_MINUTES_BY_SPELLING = {"m|mn|mins?|minutes?|minutos?|'": 1, "h|hrs?|hours?|horas?|heures?|std": 60, "d|days?": DAY}
_YEARS = "a|y|yrs?|years?|ans?|años|anos|jahre"
_PERIODS = (
    rf"(?:(?:tr?|rp|ari)[ =]*)?{_NUMBER}[ -]*(?:{_YEARS})",
    rf"(?:tr?|rp|ari)[ =]*{_NUMBER}",
    rf"1 ?(?:/|:|in) ?{_NUMBER}",
)
_GROUPED_THOUSANDS = re.compile(r"(?<!\d)([1-9]\d?),(?=\d\d0(?!\d))")  # 1,440 and 1,000, but not 0,083

UNIT_WORDS = "|".join([*_MINUTES_BY_SPELLING, _YEARS])
"""A pattern for the words that may follow the number of a heading."""


class Heading(NamedTuple):
    """A duration in minutes, a return period in years, or a number that may be either."""

    kind: Kind
    value: float


def read_heading(text: str) -> Heading | None:
    """What a cell says as a heading, or None. A yearly chance of 2%, or of 1 in 50, is a return period of 50 years.

    >>> [tuple(read_heading(text)) for text in ("2-hr:", "T=10", "2%", "0,5")]
    [('duration', 120.0), ('period', 10.0), ('period', 50.0), ('number', 0.5)]
    """
    words = re.sub(r"[_()\[\]*#]", " ", without_rain_units(text))
    words = _GROUPED_THOUSANDS.sub(r"\1", " ".join(words.split())).lstrip("'").rstrip(":. ")
    for spelling, minutes in _MINUTES_BY_SPELLING.items():
        if number := _number_in(rf"(?:[td] ?= ?)?{_NUMBER}[ -]*(?:{spelling})", words):
            return Heading("duration", number * minutes)
    if number := _number_in(rf"t[ =]*{_NUMBER}", text):  # a small t may stand for either
        return Heading("number", number)
    for pattern in _PERIODS:
        if number := _number_in(pattern, words):
            return Heading("period", number)
    if chance_pct := _number_in(rf"{_NUMBER} ?%(?: aep)?", words):
        return Heading("period", 100 / chance_pct)
    if number := _number_in(_NUMBER, words):
        return Heading("number", number)
    return None


def first_named(text: str) -> Kind | None:
    """Which a title such as `Duration (min) / T (years)` names first: the duration or the return period."""
    match = re.search(
        r"(?<![a-z])(?:(?P<duration>dur|dauer|(?:[td] *[(\[] *)?(?:min|minutes|h|hr|hours)(?![a-z]))"
        r"|return|recurrence|frequency|(?:ari|rp|tr|years?|yrs?)(?![a-z]))",
        without_rain_units(text),
    )
    if not match:
        return "period" if text.strip() == "T" else None
    return "duration" if match["duration"] else "period"


def _number_in(pattern: str, words: str) -> float | None:
    """The number in words that match the pattern, if it is finite."""
    match = re.fullmatch(pattern, words)
    if not match:
        return None
    number = float(match[1].replace(",", "."))
    return number if number < float("inf") else None
