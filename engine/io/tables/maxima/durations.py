"""The durations and the units that the headings of a table of maxima name."""

import re

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Caution, Notes, listing
from engine.core.time.steps import DAY
from engine.core.units import conversion_for

_HOUR = 60
_HOURS_IN_A_WEEK = 168
_NUMBER_BY_WORD = {
    "one": 1,
    "two": 2,
    "three": 3,
    "five": 5,
    "six": 6,
    "ten": 10,
    "twelve": 12,
    "fifteen": 15,
    "thirty": 30,
}
_MINUTES_BY_WORD = {
    **dict.fromkeys(("m", "mn", "min", "mins", "minute", "minutes"), 1),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "hourly"), _HOUR),
    **dict.fromkeys(("d", "day", "days", "daily"), DAY),
}
_DURATIONS_WITHOUT_A_NUMBER = ("hour", "hourly", "day", "daily")
_BARE_NUMBER = re.compile(r"[a-zA-Z]?_?(\d+(?:[.,]\d+)?)")  # 60, or X60 as R writes a heading
_MINUTES_THEN_NUMBER = re.compile(r"min_?(\d+)")  # min5, since a name in R or SQL cannot begin with a digit
_UNIT = re.compile(r"(?<![a-z])(?P<length>mm|cm|in|inch|inches)(?P<per_hour>\s*(?:/|_|per)\s*h(?:r|our)?)?(?![a-z])")


def duration_in(heading: str) -> int | None:
    """The duration in minutes that a heading names, or None.

    If it names several, one with a number counts before one without, and then the longest.

    Examples
    --------
    >>> [duration_in(heading) for heading in ("5 min", "max_1.5h (mm/h)", "ten_min_mm", "day_mm", "rain")]
    [5, 90, 10, 1440, None]
    >>> duration_in("min30")
    30
    """
    minutes_first = _MINUTES_THEN_NUMBER.fullmatch(heading.lower())
    if minutes_first:
        return int(minutes_first[1]) or None
    without_unit = _UNIT.sub(" ", heading.lower())  # the h of mm/h is no duration
    with_number = []
    without_number = []
    number = None  # the number that the word before stands for
    for word in re.findall(r"\d+(?:[.,]\d+)?|[a-z]+", without_unit):
        if word in _MINUTES_BY_WORD and number:
            with_number.append(round(number * _MINUTES_BY_WORD[word]))
        elif word in _DURATIONS_WITHOUT_A_NUMBER:
            without_number.append(_MINUTES_BY_WORD[word])
        number = float(word.replace(",", ".")) if word[0].isdigit() else _NUMBER_BY_WORD.get(word)
    return max(with_number or without_number, default=0) or None


def durations_in(labels: list[str], file_name: str, common_heading: str = "") -> tuple[list[int | None], Notes]:
    """The duration in minutes of each label, or None where it names none.

    If all labels are bare numbers, their unit comes from the heading that they stand under, such as `Duration (min)`.
    Failing that it is guessed from their size, with a caution.

    Examples
    --------
    >>> durations_in(["1", "6"], "maxima.csv", "Duration (h)")
    ([60, 360], ())
    """
    numbers = []
    for label in labels:
        bare_number = _BARE_NUMBER.fullmatch(label)
        if not bare_number:
            return [duration_in(text) for text in labels], ()
        numbers.append(float(bare_number[1].replace(",", ".")))

    notes = []
    words = re.findall(r"[a-z]+", common_heading.lower())
    unit_minutes = next((_MINUTES_BY_WORD[word] for word in words if word in _MINUTES_BY_WORD), None)
    if unit_minutes is None:
        unit = _guess_time_unit(numbers, labels, file_name)
        unit_minutes = _MINUTES_BY_WORD[unit]
        wording = "{file}: the durations have no unit; read as {unit}."
        notes.append(Caution("read_duration_unit_assumed", wording, file=file_name, unit=unit))
    return [round(number * unit_minutes) or None for number in numbers], tuple(notes)


def as_depths_mm(values: Array, duration_min: Array | int, heading: str, unit: str | None, file_name: str) -> Array:
    """A column of maxima as depths in mm. An intensity `i` in mm/h over `d` minutes is the depth `i * d / 60`.

    Parameters
    ----------
    values
        Depths or intensities, of shape (row,).
    duration_min
        The duration of the column, or of each row.
    heading
        The column's heading. It may name the unit, or say `intensity`; otherwise the values are in mm.
    unit
        The user's unit, which overrules the heading.
    file_name
        For messages.

    Examples
    --------
    >>> as_depths_mm(np.array([60.0]), 10, "10 min (mm/h)", None, "maxima.csv").tolist()
    [10.0]
    """
    stated = _UNIT.search((unit or heading).lower())
    if stated and stated["per_hour"]:
        length_unit = stated["length"]
        is_intensity = True
    elif unit:
        length_unit = unit
        is_intensity = False
    else:
        length_unit = stated["length"] if stated else "mm"
        is_intensity = "intensit" in heading.lower()

    conversion = conversion_for("precip", length_unit)
    if conversion is None or conversion.per_day:
        message = f"{file_name}: '{unit or length_unit}' is not a unit of maxima. Known are mm, cm, in, mm/h and in/h."
        raise NeedsOption(message, "unit")
    values_mm = values * conversion.factor
    if is_intensity:
        return values_mm * (np.asarray(duration_min) / _HOUR)
    return values_mm


def _guess_time_unit(numbers: list[float], labels: list[str], file_name: str) -> str:
    """`minutes` or `hours`, for durations that are bare numbers. A 24 among them is a day, unless one is past 168."""
    longest = max(numbers)
    if 24 in numbers and longest <= _HOURS_IN_A_WEEK:
        return "hours"
    if longest >= _HOUR:
        return "minutes"
    raise InputError(f"{file_name}: are the durations {listing(labels)} minutes or hours? Write them as in 5min, 1h.")
