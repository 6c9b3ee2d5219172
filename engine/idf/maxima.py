"""Annual maximum depths over windows that slide a step at a time. `sliding` allows for what whole steps miss."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from engine.core.arrays import Array, divide, run_starts
from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import Caution, Note, Notes, listing, merge
from engine.core.series import has_value, is_ensemble, stations_of, step_of, subject_of
from engine.core.time.aggregate import Season, season_of, yearly_maxima
from engine.core.time.calendars import Dates, dates_of, month_names
from engine.core.time.steps import DAY, duration_label, step_label

MIN_YEARS = 10
"""The fewest annual maxima that a distribution is fitted to."""
USUAL_DURATIONS = (5, 10, 15, 30, 60, 120, 180, 360, 720, DAY)
LONGEST_DURATION = 30 * DAY
_LONGEST_MONTH = 31 * DAY
_THIN_MONTH_SHARE = 0.6
"""A calendar month with less than this share of its values, over all the years used, gets a caution."""


def durations_for(step_minutes: int) -> tuple[int, ...]:
    """The usual durations that are multiples of a step, and the step itself, in minutes.

    The cascade's 45-minute step resolves neither 1 nor 2 hours, so it gets 90 minutes.

    >>> durations_for(45)
    (45, 90, 180, 360, 720, 1440)
    """
    candidates = list(USUAL_DURATIONS)
    if step_minutes % 45 == 0:
        candidates.append(90)
    multiples = {duration for duration in candidates if duration % step_minutes == 0}
    return tuple(sorted(multiples | {step_minutes}))


def window_maxima(positions: Array, depth_mm: Array, step_years: Array, years: Array, widths: Sequence[int]) -> Array:
    """Each year's largest sum of `width` consecutive steps, from the wet steps alone.

    Some largest window begins on a wet step, so only those are tried. A window belongs to the year of its first step.
    One that touches a gap counts with the rain that was measured, which the true depth is at least.

    Parameters
    ----------
    positions, depth_mm, step_years
        The rising position in the regular series, the depth and the year of each wet step.
    years
        The years that are wanted. One without rain gets 0.
    widths
        The windows' lengths, in steps.

    Returns
    -------
    The depths in mm, as (year, width).

    Examples
    --------
    >>> window_maxima(np.array([1, 2]), np.array([50.0, 50]), np.full(2, 2000), np.array([2000]), [1, 2]).tolist()
    [[50.0, 100.0]]
    """
    maxima_mm = np.zeros((len(years), len(widths)))
    if len(positions):
        running_mm = np.r_[0, np.cumsum(depth_mm)]
        window_ends = np.searchsorted(positions, positions + np.asarray(widths)[:, None])
        window_mm = running_mm[window_ends] - running_mm[:-1]
        year_starts = run_starts(step_years)
        wet_years = step_years[year_starts]
        largest_mm = np.maximum.reduceat(window_mm, year_starts, axis=1).T
        maxima_mm[np.isin(years, wet_years)] = largest_mm[np.isin(wet_years, years)]
    return np.round(maxima_mm, 9)  # differences of a running total carry its rounding


def check_rain(series: xr.DataArray) -> None:
    """Refuse a series that cannot give annual maxima of rain: another variable, a coarse step, or part of the year."""
    station = stations_of(series)[0]
    season = season_of(series)
    if series.name != "precip":
        raise InputError(f"IDF curves are for rain; this is {series.name}.")
    if step_of(series) > DAY:
        message = f"IDF curves need daily or sub-daily rain; {station} is {step_label(step_of(series))}."
        if step_of(series) > _LONGEST_MONTH:
            message += " If these are annual maxima, head each column with its duration, as in 24h."
        raise InputError(message)
    if not season.whole_year:
        raise InputError(
            f"IDF curves need whole years, and {station} covers {season} only: a year's heaviest storm may fall in "
            "another season."
        )


def year_labels(dates: Dates, start_month: int) -> Array:
    """The year of each date, where years start in `start_month`. One that spans New Year is named after its end."""
    months = tuple((start_month + shift - 1) % 12 + 1 for shift in range(12))
    return Season(months).year_of(dates.month_number)


def _check_durations(durations: Sequence[int], step: int, subject: str) -> None:
    for duration in durations:
        if duration % step:
            raise InputError(
                f"{duration_label(duration)} is not a multiple of {subject}'s {duration_label(step)} step."
            )
    if max(durations) > LONGEST_DURATION:
        raise InputError(f"Durations go up to {LONGEST_DURATION // DAY} days.")


def _thin_month_notes(series: xr.DataArray, used: Array) -> Notes:
    """A year counts with 90% of its values, so the same stormy month could be missing from every year."""
    months = dates_of(series).month[used]
    share_present = divide(np.bincount(months, has_value(series)[used], 13), np.bincount(months, minlength=13))
    thin_months = month_names(np.flatnonzero(share_present < _THIN_MONTH_SHARE))
    if not thin_months:
        return ()
    caution = Caution(
        "idf_thin_months",
        "{station} lacks much of {months} in most years. If storms come then, the curves are too low.",
        station=stations_of(series)[0],
        months=thin_months,
    )
    return (caution,)


def maxima_of_wet_steps(
    series: xr.DataArray,
    members: Iterable[tuple[Array, Array]],
    *,
    step: int,
    durations: Sequence[int],
    start_month: int,
    fewest_years: int = MIN_YEARS,
) -> Maxima:
    """Annual maxima from the wet steps of each member, so that no whole fine series need be held.

    Parameters
    ----------
    series
        One station's rain, at `step` or a multiple of it. It gives the dates, and says which years are complete.
    members
        For each member, the positions of its wet steps from the start of `series`, and their depths in mm.
    step, durations
        In minutes. Each duration must be a multiple of the step.
    start_month
        The month in which years start.
    fewest_years
        Rain with fewer complete years is refused.
    """
    check_rain(series)
    subject = subject_of(series)
    _check_durations(durations, step, subject)
    complete = yearly_maxima(series, start_month)
    if len(complete.years) < fewest_years:
        message = f"{subject} has {len(complete.years)} complete years; IDF curves need at least {fewest_years}."
        if not is_ensemble(series):
            message += " A shorter record may do for peaks over a threshold, or if it is always pooled with neighbours."
        raise InputError(message)

    row_years = year_labels(dates_of(series), start_month)
    steps_per_row = step_of(series) // step
    widths = [duration // step for duration in durations]
    maxima_mm = []
    totals_mm = []
    for positions, depth_mm in members:
        step_years = row_years[positions // steps_per_row]
        maxima_mm.append(window_maxima(positions, depth_mm, step_years, complete.years, widths))
        totals_mm.append(depth_mm.sum())

    return Maxima(
        station=stations_of(series)[0],
        years=complete.years,
        durations=tuple(durations),
        depths=np.array(maxima_mm),
        notes=merge(complete.notes, _thin_month_notes(series, np.isin(row_years, complete.years))),
        about=series.attrs["about"],
        one_record=bool(np.allclose(totals_mm, totals_mm[0], rtol=1e-7, atol=0)),  # disaggregation keeps the total
        step=step,
    )


def annual_maxima(
    rain: xr.DataArray | Members, durations: Sequence[int], start_month: int = 1, fewest_years: int = MIN_YEARS
) -> Maxima:
    """One station's annual maxima over runs of whole steps, in the years that are complete in every member.

    Parameters
    ----------
    rain
        A record or an ensemble, daily or finer. It is read one member at a time.
    durations
        In minutes; whole multiples of the rain's step.
    start_month
        The month in which years start.
    fewest_years
        Rain with fewer complete years is refused.
    """
    members = rain if isinstance(rain, Members) else Members.of(rain)
    first = members.first
    missing_in_first = np.isnan(first.values).ravel()
    missing_in_any = missing_in_first.copy()

    def wet_steps() -> Iterable[tuple[Array, Array]]:
        for values in members.iterate():
            depth_mm = values[:, 0]
            missing_in_any[np.isnan(depth_mm)] = True
            positions = np.flatnonzero(depth_mm > 0)
            yield positions, depth_mm[positions]

    maxima = maxima_of_wet_steps(
        first, wet_steps(), step=step_of(first), durations=durations, start_month=start_month, fewest_years=fewest_years
    )
    if np.array_equal(missing_in_any, missing_in_first):
        return maxima
    complete = yearly_maxima(first.where(~missing_in_any[:, None]), start_month)
    return _only_years(maxima, complete.years)


def _only_years(maxima: Maxima, complete_years: Array) -> Maxima:
    """The maxima of members that have different gaps, and so are not disaggregations of one record."""
    keep = np.isin(maxima.years, complete_years)
    notes = maxima.notes
    if not keep.all():
        note = Note(
            "idf_years_incomplete_in_member",
            "{station}: left out, being incomplete in some member: {years}.",
            station=maxima.station,
            years=listing(maxima.years[~keep].tolist()),
        )
        notes = merge(notes, [note])
    return replace(maxima, years=maxima.years[keep], depths=maxima.depths[:, keep], notes=notes, one_record=False)
