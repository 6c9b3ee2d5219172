"""Annual maximum depths over sliding windows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.aggregate import Season, season_of, yearly_maxima
from engine.core.arrays import Array, run_starts
from engine.core.calendars import dates_of
from engine.core.errors import InputError
from engine.core.notes import Notes
from engine.core.series import members_of, stations_of, step_of, subject_of
from engine.core.steps import DAY, duration_label, step_label

MIN_YEARS = 10


@dataclass(frozen=True)
class Maxima:
    """`depths[member, year, duration]` in mm, for the complete years of one station."""

    years: Array
    durations: tuple[int, ...]
    depths: Array
    notes: Notes

    def at(self, duration: int) -> Array:
        return self.depths[..., self.durations.index(duration)]


def window_maxima(values: Array, year: Array, years: Array, widths: Sequence[int]) -> Array:
    """The largest sum of `width` consecutive steps in each of `years`, as (year, width).

    Some largest window begins on a wet step, so only those are tried; it belongs to the year of that step. A window
    that touches a gap counts with the rain that was measured, which the true depth is at least.

    >>> window_maxima(np.array([0, 50.0, 50, 0]), np.full(4, 2000), np.array([2000]), [1, 2]).tolist()
    [[50.0, 100.0]]
    """
    wet = np.flatnonzero(values > 0)
    result = np.zeros((len(years), len(widths)))
    if len(wet):
        totals, starts = np.r_[0, np.cumsum(values[wet])], run_starts(year[wet])
        sums = totals[np.searchsorted(wet, wet[:, None] + np.asarray(widths))] - totals[:-1, None]
        found = year[wet][starts]
        result[np.isin(years, found)] = np.maximum.reduceat(sums, starts)[np.isin(found, years)]
    return np.round(result, 9)  # differences of a running total carry its rounding


def check_rain(series: xr.DataArray) -> None:
    """Refuse what cannot give annual maxima of rain."""
    station, season = stations_of(series)[0], season_of(series)
    if series.name != "precip":
        raise InputError(f"IDF curves are for rain; this is {series.name}.")
    if step_of(series) > DAY:
        raise InputError(f"IDF curves need daily or sub-daily rain; {station} is {step_label(step_of(series))}.")
    if not season.whole_year:
        raise InputError(
            f"IDF curves need whole years, and {station} covers {season} only: a year's heaviest storm may fall in "
            "another season."
        )


def year_labels(series: xr.DataArray, start_month: int) -> Array:
    months = tuple((start_month + shift - 1) % 12 + 1 for shift in range(12))
    return Season(months).year_of(dates_of(series).month_number)


def annual_maxima(series: xr.DataArray, durations: Sequence[int], start_month: int = 1) -> Maxima:
    """One station's maxima for durations that are whole multiples of its step."""
    check_rain(series)
    station, step = subject_of(series), step_of(series)
    if odd := [duration for duration in durations if duration % step]:
        raise InputError(f"{duration_label(odd[0])} is not a multiple of {station}'s {duration_label(step)} step.")
    complete = yearly_maxima(series, start_month)
    if len(complete.years) < MIN_YEARS:
        raise InputError(f"{station} has {len(complete.years)} complete years; IDF curves need at least {MIN_YEARS}.")
    year, widths = year_labels(series, start_month), [duration // step for duration in durations]
    depths = np.array([window_maxima(values, year, complete.years, widths) for values in members_of(series)])
    return Maxima(complete.years, tuple(durations), depths, complete.notes)
