"""Dates that are counted: days of the year, and days or months since a given date."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes
from engine.core.time.calendars import DAY_SECONDS, Calendar, dates_of, day_number, time_index
from engine.io.tables.cells import Cells
from engine.io.tables.dates.axis import EARLIEST_YEAR, JALALI_YEARS, LATEST_YEAR
from engine.io.tables.dates.parsing import YEAR_PATTERN

YEAR_AND_DAY = re.compile(rf"({YEAR_PATTERN})[-/_ ]?(00[1-9]|0[1-9]\d|[12]\d\d|3[0-5]\d|36[0-6])")  # 2004032
COUNT = re.compile(r"-?\d+([.,]\d*)?([eE][+-]?\d+)?")

_SINCE = re.compile(
    r"(second|minute|hour|day|month|year)s?[ _]since[ _](\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?)?(?![\d/.])"
    r"(?:[ t_](\d\d?):(\d\d))?",
    re.IGNORECASE,
)
_SECONDS_IN = {"millisecond": 0.001, "second": 1, "minute": 60, "hour": 3600, "day": DAY_SECONDS}
_MONTHS_IN = {"month": 1, "year": 12}
_JALALI_DAYS_BEFORE_MONTH = np.cumsum([0] + [31] * 6 + [30] * 5)
_GREGORIAN_REFORM_YEAR = 1583


class Origin(NamedTuple):
    """What a heading such as `days since 1900-01-01` says."""

    unit: str
    year: int
    month: int
    day: int
    second: int


def origin_in(heading: str) -> Origin | None:
    """The unit and the first date of a heading, if it has them.

    >>> origin_in("T (months since 1960-01-01)")
    Origin(unit='month', year=1960, month=1, day=1, second=0)
    """
    since = _SINCE.search(heading)
    if not since:
        return None
    unit, year, month, day, hour, minute = since.groups()
    origin = Origin(
        unit.lower(), int(year), int(month or 1), int(day or 1), int(hour or 0) * 3600 + int(minute or 0) * 60
    )
    is_date = (len(year) == 4 or day) and 1 <= origin.month <= 12 and 1 <= origin.day <= 31
    return origin if is_date else None


def counts_in(cells: Cells, meaning: str) -> Array:
    """The numbers in one column. `meaning` is for the refusal of any other text."""
    text_of_row, texts = pd.factorize(cells.text[:, 0])
    counts = pd.to_numeric(pd.Series(texts, dtype=object).str.replace(",", "."), errors="coerce").to_numpy(float)
    _refuse_first(~np.isfinite(counts)[text_of_row], cells, f"a valid {meaning}")
    return np.asarray(counts[text_of_row])


def dates_since(cells: Cells, origin: Origin, calendar: Calendar | None) -> tuple[Array, Notes]:
    """One column of counts as rows of (year, month, day, second). Month 0.5 is the middle of the first month."""
    counts = counts_in(cells, "time")
    wording = "{file}: times read as {unit}s since {year:04}-{month:02}-{day:02}."
    notes = (Note("read_times_since", wording, file=cells.name, **origin._asdict()),)
    years_per_count = _MONTHS_IN.get(origin.unit, 0) / 12 + _SECONDS_IN.get(origin.unit, 0) / (365 * DAY_SECONDS)
    years = origin.year + counts * years_per_count
    _refuse_first((years < EARLIEST_YEAR) | (years > LATEST_YEAR), cells, "a time within the years that can be read")
    if origin.unit in _MONTHS_IN:
        elapsed_months = np.floor(counts * _MONTHS_IN[origin.unit] + 0.01).astype(np.int64)  # 0.083 years are a month
        months = origin.year * 12 + origin.month - 1 + elapsed_months
        return np.column_stack([months // 12, months % 12 + 1, np.ones_like(months), np.zeros_like(months)]), notes

    calendar = calendar or "standard"
    first_day = int(day_number(origin.year, origin.month, origin.day, calendar))
    if calendar == "standard" and origin.year < _GREGORIAN_REFORM_YEAR:  # CF's calendar is the Julian one until then
        march_year = origin.year - (origin.month < 3)
        first_day += march_year // 100 - march_year // 400 - 2
    resolution_s = 1 if origin.unit.endswith("second") else 60
    elapsed_s = np.round(counts * _SECONDS_IN[origin.unit] / resolution_s).astype(np.int64) * resolution_s
    return _parts_of(first_day * DAY_SECONDS + origin.second + elapsed_s, calendar), notes


def dates_of_year_days(years: Array, days: Array, cells: Cells, calendar: Calendar | None) -> tuple[Array, Notes]:
    """Years and days of the year as rows of (year, month, day, second). Day 1.5 is noon on 1 January.

    Examples
    --------
    >>> cells = Cells("rain.csv", np.array([["60"], ["60.5"]], object), np.array([2, 3]))
    >>> dates_of_year_days(np.array([2003, 2004]), np.array([60, 60.5]), cells, None)[0].tolist()
    [[2003, 3, 1, 0], [2004, 2, 29, 43200]]
    """
    notes: list[Note] = []
    if 0 <= days.min() < 1:
        days = days + 1
        notes.append(Caution("read_day_zero", "{file}: day 0 of the year is read as its first.", file=cells.name))
    _refuse_first((days < 1) | (days >= 367), cells, "a day of the year")
    whole_days, seconds = np.divmod(np.round((days - 1) * 1440).astype(np.int64) * 60, DAY_SECONDS)
    if years.max() < JALALI_YEARS.stop:
        months = np.searchsorted(_JALALI_DAYS_BEFORE_MONTH, whole_days, side="right")
        days_of_month = whole_days - _JALALI_DAYS_BEFORE_MONTH[months - 1] + 1
        return np.column_stack([years, months, days_of_month, seconds]), tuple(notes)

    years_reaching_360 = np.unique(years[whole_days == 359])
    if calendar is None and whole_days.max() == 359 and len(years_reaching_360) > 1:
        calendar = "360_day"
    first_days = day_number(years, 1, 1, calendar or "standard")
    date_parts = _parts_of((first_days + whole_days) * DAY_SECONDS + seconds, calendar or "standard")
    ends_the_year = (days % 1 == 0) & (days % 1 != 0).any()  # the midnight that ends a year's last step
    _refuse_first((date_parts[:, 0] != years) & ~ends_the_year, cells, "a day of its year")

    passes_a_leap_year = ((years % 4 == 0) & (years < years.max()) & (whole_days == 364)).any()
    if calendar is None and passes_a_leap_year and whole_days.max() == 364:
        wording = (
            "{file}: leap years have 365 days, so their 31 December is missing. "
            "If it is 29 February that is left out, choose the 365-day calendar."
        )
        notes.append(Note("read_no_day_366", wording, file=cells.name))
    return date_parts, tuple(notes)


def _parts_of(seconds: Array, calendar: Calendar) -> Array:
    dates = dates_of(time_index(seconds, calendar))
    return np.column_stack([dates.year, dates.month, dates.day, dates.second]).astype(np.int64)


def _refuse_first(is_bad: Array, cells: Cells, expected: str) -> None:
    if is_bad.any():
        row = int(is_bad.argmax())
        raise InputError(f"{cells.where(row)}: '{cells.text[row, 0]}' is not {expected}.")
