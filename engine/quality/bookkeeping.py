"""Faults of reading a gauge and of writing down: repeats, copies, several days in one, and swapped columns."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from engine.core.arrays import run_lengths, run_starts
from engine.core.series import step_of
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY, MONTH
from engine.quality.interface import Finding, values_at_times_of, values_of

_WET_MM = 1
"""Less rain than this repeats by chance, and is not counted among the wet days whose top tenth is heavy."""

_SUSPECT_RUN_DAYS = {"precip": 5, "flow": 45, "tmean": 7, "tmax": 7, "tmin": 7}
_SUSPECT_RUN_MONTHS = 3
_SUBDAILY_RUN_FACTOR = 3

_DAYS_IN_EVERY_MONTH = 28
_MOST_VALUES_ALIKE_BY_CHANCE = 5
"""Two months with no more distinct values than this, such as two dry ones, may well be equal."""

_HEAVY_QUANTILE = 0.9
_LONGEST_UNREAD_GAP_DAYS = 10
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_WEEKDAY_OF_EPOCH = _WEEKDAYS.index("Thursday")
_WEEKDAY_SIGNIFICANCE = 1e-4


def repeated_values(record: xr.DataArray) -> Iterator[Finding]:
    """Long runs of one value. Runs of rain under 1 mm, and of no flow, are natural."""
    values = values_of(record)
    starts = run_starts(values)
    lengths = run_lengths(starts, len(values))
    is_suspect = lengths >= _suspect_run_length(str(record.name), step_of(record))
    if record.name == "precip":
        is_suspect &= values[starts] >= _WET_MM
    elif record.name == "flow":
        is_suspect &= values[starts] != 0
    for first, length in zip(starts[is_suspect], lengths[is_suspect], strict=True):
        yield Finding("Repeated value", first, first + length - 1, f"{values[first]:g}, {length} times in a row.")


def _suspect_run_length(variable: str, step_minutes: int) -> int:
    if step_minutes >= MONTH:
        return _SUSPECT_RUN_MONTHS
    if step_minutes < DAY:
        return _SUBDAILY_RUN_FACTOR * _SUSPECT_RUN_DAYS[variable]
    return _SUSPECT_RUN_DAYS[variable]


def copied_months(record: xr.DataArray) -> Iterator[Finding]:
    """The months of a daily record whose first 28 values are those of an earlier month."""
    values = np.nan_to_num(values_of(record))
    dates = dates_of(record)
    month_with_values: dict[bytes, str] = {}
    for rows in np.split(np.arange(len(values)), run_starts(dates.month_number)[1:]):
        compared = values[rows[:_DAYS_IN_EVERY_MONTH]]
        if len(np.unique(compared)) <= _MOST_VALUES_ALIKE_BY_CHANCE:
            continue
        earlier_month = month_with_values.get(compared.tobytes())
        if earlier_month is None:
            month_with_values[compared.tobytes()] = f"{dates.year[rows[0]]}-{dates.month[rows[0]]:02}"
        else:
            yield Finding("Copied month", rows[0], rows[-1], f"The same values as in {earlier_month}.")


def tmax_below_tmin(record: xr.DataArray, station_records: Mapping[str, xr.DataArray]) -> Iterator[Finding]:
    """The steps of a record of tmax or tmin at which the station's maximum is below its minimum."""
    if "tmax" not in station_records or "tmin" not in station_records:
        return
    if step_of(station_records["tmax"]) != step_of(station_records["tmin"]):
        return
    tmax = values_at_times_of(record, station_records["tmax"])
    tmin = values_at_times_of(record, station_records["tmin"])
    for row in np.flatnonzero(tmax < tmin):
        detail = f"The maximum is {tmax[row]:g} °C and the minimum {tmin[row]:g} °C."
        yield Finding("tmax below tmin", row, row, detail)


def multi_day_totals(rain: xr.DataArray) -> Iterator[Finding]:
    """Signs that a day of a daily record holds the rain of the days before it, on which the gauge was not read."""
    if not (values_of(rain) >= _WET_MM).any():
        return
    yield from _heavy_rain_after_gaps(rain)
    if dates_of(rain).calendar == "standard":
        yield from _unread_weekdays(rain)


def _heavy_rain_after_gaps(rain: xr.DataArray) -> Iterator[Finding]:
    depth_mm = values_of(rain)
    heavy_mm = np.quantile(depth_mm[depth_mm >= _WET_MM], _HEAVY_QUANTILE)
    rows_with_value = np.flatnonzero(~np.isnan(depth_mm))
    for row, gap_days in zip(rows_with_value[1:], np.diff(rows_with_value) - 1, strict=True):
        if 0 < gap_days <= _LONGEST_UNREAD_GAP_DAYS and depth_mm[row] >= heavy_mm:
            detail = f"{depth_mm[row]:g} mm after {gap_days} missing days may hold their rain."
            yield Finding("Multi-day total", row, row, detail)


def _unread_weekdays(rain: xr.DataArray) -> Iterator[Finding]:
    """Years in which one weekday is wet too seldom for chance.

    If rain ignores the week, the wet days that fall on one weekday are binomial: each of the year's wet days does so
    with that weekday's share of the days that have a value.
    """
    from scipy.stats import binom  # slow to import

    depth_mm = values_of(rain)
    dates = dates_of(rain)
    weekday = (dates.day_number + _WEEKDAY_OF_EPOCH) % 7
    for year in np.unique(dates.year):
        rows = np.flatnonzero(dates.year == year)
        wet_days = np.bincount(weekday[rows], weights=depth_mm[rows] > 0, minlength=7)
        days_with_value = np.bincount(weekday[rows], weights=~np.isnan(depth_mm[rows]), minlength=7)
        driest = wet_days.argmin()
        expected_share = days_with_value[driest] / max(days_with_value.sum(), 1)
        if binom.cdf(wet_days[driest], wet_days.sum(), expected_share) < _WEEKDAY_SIGNIFICANCE:
            detail = (
                f"Only {wet_days[driest]:.0f} of {wet_days.sum():.0f} wet days are {_WEEKDAYS[driest]}s; "
                "the next day may hold their rain."
            )
            yield Finding("Multi-day total", rows[0], rows[-1], detail)
