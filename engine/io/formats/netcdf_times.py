"""The times of a NetCDF file: its units and calendar, and the step that each stamp stands for."""

import re

import cftime
import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Note, Notes, count
from engine.core.time.calendars import (
    DAY_SECONDS,
    Calendar,
    calendar_named,
    dates_of,
    day_number,
    days_in_month,
    time_index,
)
from engine.io.formats.netcdf_axes import counts_time
from engine.io.options import ReadOptions

SHORTEST_MONTH_S = 27 * DAY_SECONDS
SHORTEST_YEAR_S = 359 * DAY_SECONDS

_MONTHS_SINCE = re.compile(
    r"\s*(?P<unit>month|year)s? since\s+(?P<year>\d{1,4})(?:-(?P<month>\d\d?)(?:-(?P<day>\d\d?))?)?", re.IGNORECASE
)
_ROUNDING_MONTHS = 0.02
"""A twelfth of a year, written as 0.083, falls a little short of a month."""
_CALENDAR_SPELLINGS = {
    "": "standard",
    "none": "standard",
    "real": "standard",
    "366": "standard",
    "no_leap": "noleap",
    "365": "noleap",
    "365_days": "noleap",
    "360": "360_day",
    "360_days": "360_day",
}
_READ_AS_REAL_DATES = ("julian", "all_leap", "366_day")
_JULIAN_AGREES = range(1901, 2100)
_DATE_NUMBERS = range(1000_01_01, 3000_01_01)
_LATEST_YEAR = 9999


def with_true_times(dataset: xr.Dataset, file_name: str, options: ReadOptions) -> tuple[xr.Dataset, Notes]:
    """The dataset with its times decoded to the minute, each within the step that its values are of.

    The rows keep their order. Time bounds are used and then dropped; the attribute `settled` of `time` tells that they,
    or the user, have said which step a stamp stands for.
    """
    if "time" not in dataset.variables or dataset["time"].dims != ("time",) or not dataset["time"].size:
        raise _no_time_axis(file_name)
    time = dataset["time"]
    seconds, calendar, exists = _decoded(time.values, time, file_name)
    bounds = _bounds_of(dataset, file_name)
    dataset = dataset.drop_vars(_bounds_name(dataset) or [])

    notes = []
    if options.stamps == "end":
        seconds = _starts_of_steps_ending(seconds, calendar)
        wording = "{file}: times mark the end of each step; moved to its start."
        notes.append(Note("read_times_end_steps", wording, file=file_name))
    elif options.stamps is None and bounds is not None:
        moved = _within_bounds(seconds, bounds, calendar)
        if (moved != seconds).any():
            wording = "{file}: each value is dated by its time bounds, not by its stamp."
            notes.append(Note("read_time_bounds", wording, file=file_name))
        seconds = moved

    if not exists.all():
        dataset = dataset.isel(time=exists)
        wording = "{file}: left out {steps} dated 29 February in years that have no such day."
        notes.append(
            Note("netcdf_leap_days_left_out", wording, file=file_name, steps=count(int((~exists).sum()), "step"))
        )
    dataset = dataset.assign_coords(time=time_index(seconds[exists], calendar))
    if options.stamps or bounds is not None:
        dataset["time"].attrs["settled"] = "stamps" if options.stamps else "bounds"
    return dataset, tuple(notes)


def usual_step_s(seconds: Array) -> int:
    """The commonest gap between times. A lone time is taken to be a day's."""
    gaps_s = np.diff(seconds)
    if not (gaps_s > 0).all():
        gaps_s = np.diff(np.unique(seconds))
    if not len(gaps_s):
        return DAY_SECONDS
    lengths_s, counts = np.unique(gaps_s, return_counts=True)
    return int(lengths_s[counts.argmax()])


def _no_time_axis(file_name: str) -> InputError:
    return InputError(f"{file_name} has no time axis with units such as 'days since 1950-01-01'.")


def _decoded(offsets: Array, time: xr.DataArray, file_name: str) -> tuple[Array, Calendar, Array]:
    """Numbers in the unit of `time` as seconds since 1970, to the minute; their calendar; and which dates exist."""
    units = str(time.attrs.get("units", ""))
    stated = str(time.attrs.get("calendar", "")).strip().lower().replace("-", "_")
    label = _CALENDAR_SPELLINGS.get(stated, stated)
    calendar = "standard" if label in _READ_AS_REAL_DATES else calendar_named(label)
    exists = np.ones(len(offsets), bool)
    are_date_numbers = offsets.dtype.kind in "iuf" and _DATE_NUMBERS.start < offsets.min() < _DATE_NUMBERS.stop
    if not counts_time(time) and not are_date_numbers:
        raise _no_time_axis(file_name)
    try:
        offsets = offsets.astype(float)
        if not np.isfinite(offsets).all():
            raise ValueError("A time is missing.")
        months = _months_counted(offsets, units)
        if not counts_time(time):
            seconds = _from_date_numbers(offsets, calendar)
        elif months is not None:
            if stated == "360":  # the IRI Data Library labels real months so, to give the unit a fixed length
                calendar = "standard"
            seconds = day_number(months // 12, months % 12 + 1, 1, calendar) * DAY_SECONDS
        elif label in _READ_AS_REAL_DATES:
            seconds, exists = _as_real_dates(offsets, units, label)
        else:
            seconds = _from_linear_offsets(offsets, units, label)
    except (ValueError, OverflowError, AttributeError, TypeError):
        raise InputError(f"{file_name}: the times in '{units}' cannot be read.") from None
    return np.round(seconds / 60).astype(np.int64) * 60, calendar, exists


def _months_counted(offsets: Array, units: str) -> Array | None:
    """The month that each offset falls in, as `year * 12 + month - 1`. None if the steps are not months or years.

    >>> (_months_counted(np.array([252.5, 253.5]), "months since 1960-01-01") / 12).round(2).tolist()
    [1981.0, 1981.08]
    """
    origin = _MONTHS_SINCE.match(units)
    if origin is None:
        return None
    months = offsets * (12 if origin["unit"].lower() == "year" else 1)
    if np.ptp(months % 1) > 2 * _ROUNDING_MONTHS:  # not all at one point of their months, so the origin's day counts
        months = months + (int(origin["day"] or 1) - 1) / 31
    months = np.floor(months + _ROUNDING_MONTHS) + int(origin["year"]) * 12 + int(origin["month"] or 1) - 1
    if months.min() < 0 or months.max() > _LATEST_YEAR * 12:
        raise ValueError("The years are out of range.")
    if len(np.unique(months)) < len(np.unique(offsets)):
        return None
    return np.asarray(months.astype(np.int64))


def _from_date_numbers(numbers: Array, calendar: Calendar) -> Array:
    """From dates written as numbers: 19810131.5 is noon on 31 January 1981."""
    whole = np.floor(numbers).astype(np.int64)
    year, month, day = whole // 10_000, whole // 100 % 100, whole % 100
    if ((month < 1) | (month > 12) | (day < 1) | (day > days_in_month(year, month, calendar))).any():
        raise ValueError("A number is no date.")
    return np.asarray((day_number(year, month, day, calendar) + numbers - whole) * DAY_SECONDS)


def _from_linear_offsets(offsets: Array, units: str, label: str) -> Array:
    """Time is linear in its unit, so only the two ends are decoded, which is slow. They fix the rest."""
    ends = np.array([offsets.min(), offsets.max()])
    if ends[0] == ends[1]:
        ends[1] += 1
    end_stamps = cftime.num2date(ends, units, label, only_use_cftime_datetimes=True)
    end_seconds = dates_of(pd.Index(np.asarray(end_stamps), dtype=object)).seconds
    return np.asarray(np.interp(offsets, ends, end_seconds))


def _as_real_dates(offsets: Array, units: str, label: str) -> tuple[Array, Array]:
    """Dates of a calendar with more leap days than ours, as the real dates of the same name; and which of them exist.

    Files of observations that are labelled `julian` mean real dates. From 1901 to 2099 the two calendars agree.
    """
    first, last = np.asarray(cftime.num2date([offsets.min(), offsets.max()], units, label))
    if label == "julian" and first.year in _JULIAN_AGREES and last.year in _JULIAN_AGREES:
        epoch = cftime.datetime(1970, 1, 1, calendar=label)
        ends_s = [(first - epoch).total_seconds(), (last - epoch).total_seconds()]
        return np.interp(offsets, [offsets.min(), offsets.max()], ends_s), np.ones(len(offsets), bool)
    stamps = cftime.num2date(offsets, units, label, only_use_cftime_datetimes=True)
    parts = [(at.year, at.month, at.day, at.hour * 3600 + at.minute * 60 + at.second) for at in np.asarray(stamps)]
    year, month, day, second = np.array(parts).T
    seconds = day_number(year, month, day, "standard") * DAY_SECONDS + second
    return seconds, day <= days_in_month(year, month, "standard")


def _bounds_name(dataset: xr.Dataset) -> str | None:
    """Tools that cut a file often keep the bounds and lose the attribute that names them."""
    names = (str(dataset["time"].attrs.get("bounds")), "time_bnds", "time_bounds")
    return next((name for name in names if name in dataset.variables), None)


def _bounds_of(dataset: xr.Dataset, file_name: str) -> Array | None:
    """The start and end of each step, in seconds since 1970. None if the file has none that fit its stamps."""
    name = _bounds_name(dataset)
    time = dataset["time"]
    if name is None or dataset[name].shape != (time.size, 2) or _MONTHS_SINCE.match(str(time.attrs.get("units"))):
        return None
    counted_as = time.assign_attrs(dataset[name].attrs) if counts_time(dataset[name]) else time
    try:
        bounds = _decoded(dataset[name].values.ravel(), counted_as, file_name)[0].reshape(-1, 2)
    except InputError:
        return None
    stamps = _decoded(time.values, time, file_name)[0]
    starts, ends = bounds.T
    holds_stamps = ((starts <= stamps) & (stamps <= ends)).all()
    if not holds_stamps or np.median(ends - starts) <= 0:
        return None
    return bounds


def _within_bounds(seconds: Array, bounds: Array, calendar: Calendar) -> Array:
    """The start of each step. A day or a month that does not begin at midnight is the one that holds its middle."""
    starts, ends = bounds.T
    step_s = usual_step_s(seconds)
    if (seconds == starts).all():
        return seconds
    if step_s < DAY_SECONDS:
        return np.asarray(np.where(ends > starts, starts, starts - step_s))  # a run's first instant has no length
    middles = (starts + ends) // 2 - 1
    if step_s >= SHORTEST_YEAR_S:
        return np.asarray(np.where(seconds == ends, starts, seconds))
    if step_s >= SHORTEST_MONTH_S:
        starts, stamped = _first_of_month(middles, calendar), _first_of_month(seconds, calendar)
    else:
        starts, stamped = middles // DAY_SECONDS * DAY_SECONDS, seconds // DAY_SECONDS * DAY_SECONDS
    return seconds if (starts == stamped).all() else starts


def _starts_of_steps_ending(seconds: Array, calendar: Calendar) -> Array:
    """A month ends on its last day or on the next month's first, and so does a year."""
    step_s = usual_step_s(seconds)
    if step_s < SHORTEST_MONTH_S:
        return seconds - step_s
    last_months = dates_of(time_index(seconds - DAY_SECONDS, calendar)).month_number
    first_months = last_months - (11 if step_s >= SHORTEST_YEAR_S else 0)
    return day_number(first_months // 12, first_months % 12 + 1, 1, calendar) * DAY_SECONDS


def _first_of_month(seconds: Array, calendar: Calendar) -> Array:
    dates = dates_of(time_index(seconds, calendar))
    return day_number(dates.year, dates.month, 1, calendar) * DAY_SECONDS
