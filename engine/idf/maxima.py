"""Annual maximum depths over sliding windows."""

from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr

from engine.core.aggregate import Season, season_of, yearly_maxima
from engine.core.arrays import Array, divide, run_starts
from engine.core.calendars import Dates, dates_of, month_names
from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import Caution, listing, merge
from engine.core.series import has_value, stations_of, step_of, subject_of
from engine.core.steps import DAY, duration_label, step_label
from engine.idf.models import MIN_YEARS

USUAL_DURATIONS = (5, 10, 15, 30, 60, 120, 180, 360, 720, DAY)
LONGEST = 30 * DAY


def durations_for(step_minutes: int) -> tuple[int, ...]:
    """The usual durations that a step can resolve, and the step itself."""
    usual = {duration for duration in (*USUAL_DURATIONS, 90) if duration % step_minutes == 0}
    return tuple(sorted((usual if step_minutes % 45 == 0 else usual - {90}) | {step_minutes}))


def window_maxima(wet: Array, depths: Array, year: Array, years: Array, widths: Sequence[int]) -> Array:
    """The largest sum of `width` consecutive steps in each of `years`, as (year, width).

    The first three arguments are the position, depth and year of each wet step. Some largest window begins on a wet
    step, so only those are tried; it belongs to the year of that step. A window that touches a gap counts with the
    rain that was measured, which the true depth is at least.

    >>> window_maxima(np.array([1, 2]), np.array([50.0, 50]), np.full(2, 2000), np.array([2000]), [1, 2]).tolist()
    [[50.0, 100.0]]
    """
    result = np.zeros((len(years), len(widths)))
    if len(wet):
        totals, starts = np.r_[0, np.cumsum(depths)], run_starts(year)
        sums = totals[np.searchsorted(wet, wet + np.asarray(widths)[:, None])] - totals[:-1]
        found = year[starts]
        result[np.isin(years, found)] = np.maximum.reduceat(sums, starts, axis=1).T[np.isin(found, years)]
    return np.round(result, 9)  # differences of a running total carry its rounding


def check_rain(series: xr.DataArray) -> None:
    """Refuse what cannot give annual maxima of rain."""
    station, season = stations_of(series)[0], season_of(series)
    if series.name != "precip":
        raise InputError(f"IDF curves are for rain; this is {series.name}.")
    if step_of(series) > DAY:
        hint = " If these are annual maxima, head each column with its duration, as in 24h."
        raise InputError(
            f"IDF curves need daily or sub-daily rain; {station} is {step_label(step_of(series))}."
            + hint * (step_of(series) > 31 * DAY)
        )
    if not season.whole_year:
        raise InputError(
            f"IDF curves need whole years, and {station} covers {season} only: a year's heaviest storm may fall in "
            "another season."
        )


def year_labels(dates: Dates, start_month: int) -> Array:
    months = tuple((start_month + shift - 1) % 12 + 1 for shift in range(12))
    return Season(months).year_of(dates.month_number)


def wet_maxima(
    series: xr.DataArray, members: Iterable[tuple[Array, Array]], step: int, durations: Sequence[int], start_month: int
) -> Maxima:
    """Maxima from each member's wet steps at `step`. One station's `series` says which years are complete."""
    check_rain(series)
    subject = subject_of(series)
    if odd := [duration for duration in durations if duration % step]:
        raise InputError(f"{duration_label(odd[0])} is not a multiple of {subject}'s {duration_label(step)} step.")
    if max(durations) > LONGEST:
        raise InputError(f"Durations go up to {LONGEST // DAY} days.")
    complete = yearly_maxima(series, start_month)
    if len(complete.years) < MIN_YEARS:
        raise InputError(f"{subject} has {len(complete.years)} complete years; IDF curves need at least {MIN_YEARS}.")
    year, factor, widths = (
        year_labels(dates_of(series), start_month),
        step_of(series) // step,
        [d // step for d in durations],
    )
    found = [
        (window_maxima(wet, depths, year[wet // factor], complete.years, widths), depths.sum())
        for wet, depths in members
    ]
    depths, totals = map(np.array, zip(*found, strict=True))
    same = bool(np.allclose(totals, totals[0], rtol=1e-7, atol=0))
    station, about, dates = stations_of(series)[0], series.attrs["about"], dates_of(series)
    used = np.isin(year, complete.years)
    present = divide(
        np.bincount(dates.month[used], has_value(series)[used], 13), np.bincount(dates.month[used], minlength=13)
    )
    thin = month_names(np.flatnonzero(present < 0.6))
    gaps = [Caution(f"{station} lacks much of {thin} in most years. If storms come then, the curves are too low.")]
    return Maxima(
        station, complete.years, tuple(durations), depths, merge(complete.notes, gaps if thin else []), about, same
    )


def annual_maxima(rain: xr.DataArray | Members, durations: Sequence[int], start_month: int = 1) -> Maxima:
    """One station's maxima for durations that are whole multiples of its step, taking one member at a time."""
    members = rain if isinstance(rain, Members) else Members.of(rain)
    first, gaps = members.first, np.isnan(members.first.values).ravel()
    lacking = gaps.copy()

    def wet_steps(values: Array) -> tuple[Array, Array]:
        np.logical_or(lacking, np.isnan(values[:, 0]), out=lacking)
        wet = np.flatnonzero(values[:, 0] > 0)
        return wet, values[wet, 0]

    maxima = wet_maxima(first, map(wet_steps, members.each()), step_of(first), durations, start_month)
    if np.array_equal(lacking, gaps):
        return maxima
    keep = np.isin(maxima.years, yearly_maxima(first.where(~lacking[:, None]), start_month).years)
    note = [f"{maxima.station}: left out, being incomplete in some member: {listing(maxima.years[~keep].tolist())}."]
    notes = merge(maxima.notes, note * (not keep.all()))
    return Maxima(
        maxima.station, maxima.years[keep], maxima.durations, maxima.depths[:, keep], notes, maxima.about, False
    )
