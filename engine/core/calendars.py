"""Dates in the real calendar and in the climate models' 365-day and 360-day calendars."""

from dataclasses import dataclass
from typing import Any, Literal

import cftime
import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array, run_starts
from engine.core.errors import InputError
from engine.core.settings import Years

Calendar = Literal["standard", "noleap", "360_day"]
CALENDAR_LABELS: dict[Calendar, str] = {"standard": "real", "noleap": "365-day", "360_day": "360-day"}
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
DAY_SECONDS = 86_400
EPOCH = "1970-01-01"

_ALIASES: dict[str, Calendar] = {
    **dict.fromkeys(("standard", "gregorian", "proleptic_gregorian", "real", "366"), "standard"),
    **dict.fromkeys(("noleap", "365_day", "365"), "noleap"),
    **dict.fromkeys(("360_day", "360"), "360_day"),
}
_DAYS_BEFORE = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])


def calendar_named(name: str) -> Calendar:
    """The calendar for any of its usual names."""
    try:
        return _ALIASES[name.strip().lower().replace("-", "_")]
    except KeyError:
        raise InputError(f"'{name}' is not a known calendar. Choose standard, 365_day or 360_day.") from None


def day_number(year: Any, month: Any, day: Any, calendar: Calendar) -> Array:
    """Days since 1970-01-01. Month 13 is the next January."""
    months = (np.asarray(year, np.int64) - 1970) * 12 + np.asarray(month, np.int64) - 1
    if calendar == "standard":
        first = months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    elif calendar == "noleap":
        first = months // 12 * 365 + _DAYS_BEFORE[months % 12]
    else:
        first = months * 30
    return np.asarray(first + np.asarray(day, np.int64) - 1)


def days_in_month(year: Any, month: Any, calendar: Calendar) -> Array:
    return day_number(year, np.asarray(month) + 1, 1, calendar) - day_number(year, month, 1, calendar)


def time_index(seconds: Array, calendar: Calendar) -> pd.Index:
    """A time axis from seconds since 1970-01-01."""
    if calendar == "standard":
        return pd.DatetimeIndex(np.asarray(seconds, np.int64).astype("datetime64[s]"), name="time")
    return xr.CFTimeIndex(cftime.num2date(seconds, f"seconds since {EPOCH}", calendar), name="time")


def day_index(first_day: int, length: int, calendar: Calendar) -> pd.Index:
    """`length` consecutive days from the day number `first_day`."""
    return time_index((first_day + np.arange(length)) * DAY_SECONDS, calendar)


def years_index(years: Years, calendar: Calendar) -> pd.Index:
    """Every day of some years."""
    first, end = day_number([years.first, years.last + 1], 1, 1, calendar)
    return day_index(int(first), int(end - first), calendar)


def month_index(month_numbers: Array, calendar: Calendar) -> pd.Index:
    """The first days of months counted as `year * 12 + month - 1`."""
    return time_index(day_number(month_numbers // 12, month_numbers % 12 + 1, 1, calendar) * DAY_SECONDS, calendar)


@dataclass(frozen=True)
class Dates:
    """The parts of a time axis as integer arrays, alike for every calendar."""

    year: Array
    month: Array
    day: Array
    second: Array
    calendar: Calendar

    @property
    def day_number(self) -> Array:
        return day_number(self.year, self.month, self.day, self.calendar)

    @property
    def seconds(self) -> Array:
        return self.day_number * DAY_SECONDS + self.second

    @property
    def month_number(self) -> Array:
        return self.year * 12 + self.month - 1

    @property
    def key(self) -> Array:
        """19610131 for 31 January 1961: matches dates between calendars."""
        return self.year * 10_000 + self.month * 100 + self.day

    @property
    def years(self) -> Years:
        return Years(int(self.year.min()), int(self.year.max()))

    def at(self, rows: Array) -> "Dates":
        return Dates(self.year[rows], self.month[rows], self.day[rows], self.second[rows], self.calendar)

    def within(self, years: Years) -> Array:
        return (self.year >= years.first) & (self.year <= years.last)

    def iso(self, with_time: bool = False) -> list[str]:
        if self.calendar == "standard":
            return list(np.datetime_as_string(self.seconds.astype("datetime64[s]"), "s" if with_time else "D").tolist())
        parts = zip(self.year.tolist(), self.month.tolist(), self.day.tolist(), self.second.tolist(), strict=True)
        if with_time:
            return [f"{y:04}-{m:02}-{d:02}T{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}" for y, m, d, s in parts]
        return [f"{y:04}-{m:02}-{d:02}" for y, m, d, _ in parts]


def _read_stamps(stamps: Array) -> Dates:
    packed = np.array([(t.year * 100 + t.month) * 100 + t.day for t in stamps], np.int64)
    second = np.array([t.hour * 3600 + t.minute * 60 + t.second for t in stamps], np.int64)
    return Dates(packed // 10_000, packed // 100 % 100, packed % 100, second, calendar_named(stamps[0].calendar))


def _real_dates(seconds: Array) -> Dates:
    """Each day is worked out once, however many steps it has."""
    numbers = seconds // DAY_SECONDS
    starts = run_starts(numbers) if len(numbers) else numbers
    days, lengths = numbers[starts].astype("datetime64[D]"), np.diff(starts, append=len(numbers))
    months = days.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    year, month, day = (np.repeat(own, lengths) for own in (year + 1970, month + 1, (days - months).view(np.int64) + 1))
    return Dates(year, month, day, seconds - numbers * DAY_SECONDS, "standard")


def dates_of(source: xr.DataArray | pd.Index) -> Dates:
    """The dates of a series or of a time axis."""
    index = source.indexes["time"] if isinstance(source, xr.DataArray) else source
    if isinstance(index, pd.DatetimeIndex):
        return _real_dates(index.to_numpy().astype("datetime64[s]", copy=False).view(np.int64))
    stamps = index.to_numpy()
    # Model dates are Python objects and slow to read, so an evenly spaced axis is worked out from a few of them.
    probes = np.unique(np.r_[0, min(1, len(stamps) - 1), np.linspace(0, len(stamps) - 1, 9).astype(int)])
    probed = _read_stamps(stamps[probes])
    seconds = probed.seconds
    step = seconds[1] - seconds[0] if len(probes) > 1 else 0
    if probed.calendar == "standard" or not np.array_equal(seconds, seconds[0] + step * probes):
        return _read_stamps(stamps)
    days, second = np.divmod(seconds[0] + step * np.arange(len(stamps)), DAY_SECONDS)
    starts = _DAYS_BEFORE if probed.calendar == "noleap" else 30 * np.arange(12)
    year, day_of_year = np.divmod(days, 365 if probed.calendar == "noleap" else 360)
    month = np.asarray(np.searchsorted(starts, day_of_year, side="right"))
    return Dates(year + 1970, month, day_of_year - starts[month - 1] + 1, second, probed.calendar)


def month_names(months: Any) -> str:
    return ", ".join(MONTH_NAMES[month - 1] for month in months)
