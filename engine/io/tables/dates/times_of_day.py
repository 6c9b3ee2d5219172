"""A column with the time of day, as 15:30, 15, 1530, 1530 UTC, 15h30, 3 PM or 15.5."""

import re

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.time.calendars import DAY_SECONDS
from engine.io.tables.cells import Cells
from engine.io.tables.dates.parsing import IMPOSSIBLE_TIME, is_time, split_time
from engine.io.tables.vocabulary import normalised

_HOUR_HEADING = re.compile(
    r"(utc|gmt|local|obs|start|end)?"
    r"(hours?|hr|hh|hora|horario|heure|stunde|uhrzeit|termin|zeit|uur|ora|saat|time|hhmm|hhmn|hrmn|hrmin|hourminute|ساعت|زمان)"
    r"(ofday|hhmm|ending|beginning|end|start|medicao)?(utc|gmt|z|lst|lt|local|mez|[ecmp]st|cet)?|utc|gmt"
)
_IN_BRACKETS = re.compile(r"[(\[].*[)\]]")
_CLOCK = re.compile(
    r"(?P<digits>\d{1,6})(?:[.,](?P<decimals>\d+)|h(?P<minute>[0-5]\d))?\s*(?P<sign>utc|gmt|z|h|hrs?|uhr|[ap]m)?",
    re.IGNORECASE,
)
_END_OF_SPAN = re.compile(r"(?<=\d)\s*[-–]\s*\d\d?(:?\d\d)?$")  # 14-15 is the hour that starts at 14
_QUARTERS_AS_DECIMALS = {"00", "25", "50"}


def is_hour_heading(heading: str) -> bool:
    """Whether a heading names the time of day.

    >>> [is_hour_heading(heading) for heading in ("Hora UTC", "Time (hhmm)", "Hours of sun")]
    [True, True, False]
    """
    return bool(_HOUR_HEADING.fullmatch(normalised(_IN_BRACKETS.sub("", heading))))


def may_be_clock(text: str) -> bool:
    """Whether a cell could be a time of day, under a heading that says so."""
    text = _END_OF_SPAN.sub("", text)
    return is_time(text) or bool(_CLOCK.fullmatch(text))


def is_marked_clock(text: str) -> bool:
    """Whether a cell is a time of day under any heading, as `1500 UTC` and `3 PM` are."""
    clock = _CLOCK.fullmatch(text)
    return bool(clock and (clock["sign"] or "").lower() in ("utc", "gmt", "z", "uhr", "am", "pm"))


def read_times_of_day(cells: Cells) -> Array:
    """The second of the day in one column. Its cells together show whether 15 is 15:00 or, beside 2345, 00:15.

    Examples
    --------
    >>> cells = Cells("rain.csv", np.array([["15"], ["100"], ["2400"]], object), np.array([2, 3, 4]))
    >>> read_times_of_day(cells).tolist()
    [900, 3600, 86400]
    """
    text_of_row, texts = pd.factorize(cells.text[:, 0])
    starts = [_END_OF_SPAN.sub("", text) for text in texts]
    clocks = [_CLOCK.fullmatch(start) for start in starts]
    form = _form_of([clock for clock in clocks if clock])
    seconds = []
    for position, (text, clock) in enumerate(zip(texts, clocks, strict=True)):
        second = IMPOSSIBLE_TIME
        if clock:
            second = _second_of_day(clock, form)
        elif is_time(starts[position]):
            second = split_time(starts[position])[1]
        if not 0 <= second <= DAY_SECONDS:
            raise InputError(f"{cells.where(int(np.argmax(text_of_row == position)))}: '{text}' is not a valid hour.")
        seconds.append(second)
    return np.array(seconds)[text_of_row]


def _form_of(clocks: list[re.Match[str]]) -> str:
    widths = [len(clock["digits"]) for clock in clocks]
    if sum(width > 2 for width in widths) > len(widths) / 4:  # one slip among hours is refused, and changes no other
        return "hhmmss" if max(widths) > 4 else "hhmm"
    decimals = {clock["decimals"] for clock in clocks} - {None}
    if not any(map(int, decimals)):
        return "hours"
    if all(float(f"{clock['digits']}.{clock['decimals'] or 0}") <= 1 for clock in clocks):
        return "share of the day"
    minutes = {digits.ljust(2, "0") for digits in decimals}
    if all(len(minute) == 2 and minute < "60" for minute in minutes) and minutes - _QUARTERS_AS_DECIMALS:
        return "hh.mm"
    return "hours"


def _second_of_day(clock: re.Match[str], form: str) -> int:
    number = int(clock["digits"])
    decimals = clock["decimals"] or "0"
    hour, minute, second = number, int(clock["minute"] or 0), 0
    if form == "hhmmss":
        hour, minute, second = number // 10_000, number // 100 % 100, number % 100
    elif form == "hhmm":
        hour, minute = divmod(number, 100)
    elif form == "hh.mm":
        minute = int(decimals.ljust(2, "0"))
    elif form == "share of the day":
        hour, minute = divmod(round(float(f"{number}.{decimals}") * 1440), 60)
    elif int(decimals):
        hour, minute = divmod(round(float(f"{number}.{decimals}") * 60), 60)
    sign = (clock["sign"] or "").lower()
    if sign in ("am", "pm"):
        hour = hour % 12 + (12 if sign == "pm" else 0)
    if minute >= 60 or second >= 60:
        return IMPOSSIBLE_TIME
    return hour * 3600 + minute * 60 + second
