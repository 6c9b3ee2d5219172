"""From fine steps to days, months and years, under the product's one completeness rule.

Rain is added up, and other variables are averaged. A day or month that has at least 90% of its steps counts, and its
gaps take the mean of its other steps:

    total = sum of the values present / share of the steps present

With fewer steps it is missing. A yearly total or mean needs every month. Both outcomes are counted in notes.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.arrays import Array, divide, run_lengths, run_starts
from engine.core.errors import InputError
from engine.core.notes import Note, Notes, count, listing, merge
from engine.core.series import derived, has_value, members_of, notes_of, stations_of, step_of
from engine.core.time.calendars import DAY_SECONDS, MONTH_NAMES, Calendar, dates_of, days_in_month, time_index
from engine.core.time.jalali import first_days
from engine.core.time.steps import DAY, MONTH, YEAR, step_label
from engine.core.time.subdaily_days import split_into_days

MIN_SHARE = 0.9
"""A day, month or year counts if it has this share of its steps."""

_MOST_YEARS_LISTED = 40


@dataclass(frozen=True)
class Season:
    """The calendar months that a series covers, in the order of its year: (12, 1, 2) for winters."""

    months: tuple[int, ...]

    @classmethod
    def of(cls, months: Collection[int], start_month: int = 1) -> "Season":
        """Some months in their order: from `start_month` if they are all twelve, or else after the longest gap.

        >>> print(Season.of([1, 2, 12]))
        Dec-Feb
        """

        def empty_months_before(month: int) -> int:
            return min((month - other - 1) % 12 for other in months)

        if len(months) < 12:
            start_month = max(sorted(months), key=empty_months_before)
        year_order = [(start_month + shift - 1) % 12 + 1 for shift in range(12)]
        return cls(tuple(month for month in year_order if month in months))

    @property
    def whole_year(self) -> bool:
        """Whether it has all twelve months."""
        return len(self.months) == 12

    def __str__(self) -> str:
        return f"{MONTH_NAMES[self.months[0] - 1]}-{MONTH_NAMES[self.months[-1] - 1]}"

    def year_of(self, month_number: Array) -> Array:
        """The year that each month belongs to. A year that spans New Year is named after its end.

        >>> december_1982 = np.array([1982 * 12 + 11])
        >>> Season((12, 1, 2)).year_of(december_1982).tolist()
        [1983]
        """
        first_month = self.months[0]
        year_of_start = (month_number - first_month + 1) // 12
        if self.months[-1] < first_month:
            return year_of_start + 1
        return year_of_start


def season_of(series: xr.DataArray, start_month: int = 1) -> Season:
    """Whole years from `start_month`, unless some calendar months never have a value.

    Then the season is the months that do (winters only, say), and it begins after the longest stretch without values.
    A record that spans a year or less is taken as short, not as seasonal. Yearly values are of whole years.
    """
    month_numbers = np.unique(dates_of(series).month_number[has_value(series)])
    months = set(range(1, 13))
    if step_of(series) <= MONTH and len(month_numbers) and np.ptp(month_numbers) >= 12:
        months = set((month_numbers % 12 + 1).tolist())
    return Season.of(months, start_month)


def _by_period(
    series: xr.DataArray, periods: Array, expected_steps: Array, *, period_name: str, add_up: bool
) -> tuple[Array, Notes]:
    """The totals or means of every period from the first to the last, and the notes on incomplete ones.

    Parameters
    ----------
    periods
        The day number or month number of each time step.
    expected_steps
        How many steps each period has when it is complete.
    period_name
        "day" or "month", for the notes.
    """
    values = series.values
    starts = run_starts(periods)
    rows = periods[starts] - periods[0]
    shape = (*values.shape[:-2], len(expected_steps), values.shape[-1])
    sums = np.zeros(shape)
    sums[..., rows, :] = np.add.reduceat(np.nan_to_num(values), starts, axis=-2)
    steps_present = np.zeros(shape)
    steps_present[..., rows, :] = np.add.reduceat(~np.isnan(values), starts, axis=-2, dtype=np.int64)
    share = steps_present / expected_steps[:, None]
    result = np.where(share >= MIN_SHARE, divide(sums, share if add_up else steps_present), np.nan)

    share_in_first_member = share.reshape(-1, *shape[-2:])[0]
    notes = []
    for station, station_share in zip(stations_of(series), share_in_first_member.T, strict=True):
        notes += _completeness_notes(station, station_share, period_name)
    return result, tuple(notes)


def _completeness_notes(station: str, share: Array, period_name: str) -> list[Note]:
    """How many incomplete periods were set to missing, and how many were kept."""
    notes = []
    lost = int(np.sum((share > 0) & (share < MIN_SHARE)))
    if lost:
        notes.append(
            Note(
                "incomplete_periods_missing",
                "{station}: {periods} with under {share:.0%} of their values set to missing.",
                station=station,
                periods=count(lost, period_name),
                share=MIN_SHARE,
            )
        )
    kept = int(np.sum((share >= MIN_SHARE) & (share < 1)))
    if kept:
        notes.append(
            Note(
                "incomplete_periods_kept",
                "{station}: {periods} with at least {share:.0%} of their values kept; "
                "the gaps count at that {period}'s mean.",
                station=station,
                periods=count(kept, period_name),
                share=MIN_SHARE,
                period=period_name,
            )
        )
    return notes


def daily(series: xr.DataArray) -> xr.DataArray:
    """Calendar-day totals of rain, or means of other variables. A daily series comes back as it is."""
    step = step_of(series)
    if step == DAY:
        return series
    if step > DAY or DAY % step:
        raise InputError(f"{listing(stations_of(series))}: daily values are needed; the step is {step_label(step)}.")
    dates = dates_of(series)
    day_of_step = dates.day_number
    days = np.arange(day_of_step[0], day_of_step[-1] + 1)
    expected_steps = np.full(len(days), DAY // step)
    values, notes = _by_period(series, day_of_step, expected_steps, period_name="day", add_up=series.name == "precip")
    return derived(series, values, time_index(days * DAY_SECONDS, dates.calendar), DAY, notes)


def on_regular_axis(series: xr.DataArray) -> xr.DataArray:
    """The series with every step from its first to its last. The steps that it lacked are missing."""
    dates = dates_of(series)
    step = step_of(series)
    if step <= DAY:
        seconds = np.arange(dates.seconds[0], dates.seconds[-1] + 1, 60 * step)
    else:
        months_per_step = 1 if step == MONTH else 12
        months = np.arange(dates.month_number[0], dates.month_number[-1] + 1, months_per_step)
        seconds = first_days(months, dates.calendar, jalali=dates.day[0] > 1) * DAY_SECONDS
    if not np.isin(dates.seconds, seconds).all():
        raise InputError(f"{listing(stations_of(series))}: the times of its files do not lie on one step.")
    return series.reindex(time=time_index(seconds, dates.calendar))


def at_coarser_step(rain: xr.DataArray, step_minutes: int) -> xr.DataArray:
    """One station's sub-daily rain as totals over a multiple of its step. Any gap makes a total missing."""
    days = split_into_days(rain)
    seconds = days.dates.seconds[:, None] + 60 * np.arange(0, DAY, step_minutes)
    time = time_index(seconds.ravel(), days.dates.calendar)
    return derived(rain, days.totals(step_minutes).reshape(-1, 1), time, step_minutes)


def has_jalali_months(series: xr.DataArray) -> bool:
    """Whether it is a monthly series of Jalali months. Their first days, which date them, are never a 1st."""
    return step_of(series) == MONTH and series.indexes["time"][0].day > 1


def month_lengths(series: xr.DataArray) -> Array:
    """The days in each month of a monthly series."""
    dates = dates_of(series)
    return first_days(dates.month_number + 1, dates.calendar, has_jalali_months(series)) - dates.day_number


def monthly(series: xr.DataArray, *, mean: bool = False, jalali: bool = False) -> xr.DataArray:
    """Monthly totals of rain, or means of other variables, for every month from the first to the last.

    Parameters
    ----------
    mean
        Average rain too, instead of adding it up.
    jalali
        Cut daily or finer values into Jalali months. A series of Jalali months keeps them in any case.
    """
    step = step_of(series)
    dates = dates_of(series)
    names = listing(stations_of(series))
    if step > MONTH:
        raise InputError(f"{names}: monthly or finer values are needed; these are yearly, and give annual values only.")
    if step == MONTH and jalali and not has_jalali_months(series):
        raise InputError(f"{names}: Gregorian months cannot be cut into Jalali ones. That needs daily values.")
    gregorian_months = dates.month_number
    if step == MONTH and np.ptp(gregorian_months) == len(gregorian_months) - 1:
        return series

    # A Jalali month may have begun in the Gregorian month before, and the last month ends where the next begins.
    candidate_months = np.arange(gregorian_months[0] - 1, gregorian_months[-1] + 2)
    candidate_starts = first_days(candidate_months, dates.calendar, jalali or has_jalali_months(series))
    candidate_of_step = np.searchsorted(candidate_starts, dates.day_number, "right") - 1
    month_edges = candidate_starts[candidate_of_step[0] : candidate_of_step[-1] + 2]
    if step == MONTH:
        expected_steps = np.ones(len(month_edges) - 1)
    else:
        expected_steps = np.diff(month_edges) * DAY / step
    values, notes = _by_period(
        series,
        candidate_months[candidate_of_step],
        expected_steps,
        period_name="month",
        add_up=series.name == "precip" and not mean,
    )
    return derived(series, values, time_index(month_edges[:-1] * DAY_SECONDS, dates.calendar), MONTH, notes)


@dataclass(frozen=True)
class Yearly:
    """One station's value for each complete year. `values` has the shape (member, year)."""

    years: Array
    values: Array
    season: Season
    notes: Notes


def _complete_years(series: xr.DataArray, years: Array, values: Array, season: Season, *, reason: str) -> Yearly:
    """The years in which every member has a value. A note names the others, and gives the reason."""
    complete = ~np.isnan(values).any(axis=0)
    notes = notes_of(series)
    if not complete.all():
        left_out = years[~complete].tolist()
        note = Note(
            "incomplete_years_left_out",
            "{station}: {number} left out ({reason}): {years}.",
            station=stations_of(series)[0],
            number=count(len(left_out), "year"),
            reason=reason,
            years=listing(left_out, _MOST_YEARS_LISTED),
        )
        notes = merge(notes, [note])
    return Yearly(years[complete], values[:, complete], season, notes)


def yearly(series: xr.DataArray, start_month: int = 1) -> Yearly:
    """One station's yearly totals of rain, or means of other variables, in which a month weighs by its days.

    A year needs every month of the series' season; see `season_of`.
    """
    if step_of(series) == YEAR:
        whole_year = Season(tuple(range(1, 13)))
        return _complete_years(series, dates_of(series).year, members_of(series), whole_year, reason="no value")
    season = season_of(series, start_month)
    by_month = monthly(series)
    dates = dates_of(by_month)
    in_season = np.isin(dates.month, season.months)
    year_of_month = season.year_of(dates.month_number)[in_season]
    values = members_of(by_month)[:, in_season]
    year_starts = run_starts(year_of_month)
    if series.name == "precip":
        by_year = np.add.reduceat(values, year_starts, axis=1)
    else:
        days = month_lengths(by_month)[in_season]
        by_year = np.add.reduceat(values * days, year_starts, axis=1) / np.add.reduceat(days, year_starts)
    cut_short = run_lengths(year_starts, len(year_of_month)) < len(season.months)
    by_year[:, cut_short] = np.nan
    return _complete_years(by_month, year_of_month[year_starts], by_year, season, reason="a month is missing")


def yearly_maxima(series: xr.DataArray, start_month: int = 1) -> Yearly:
    """One station's largest single step in each year that has at least 90% of its steps."""
    season = season_of(series, start_month)
    dates = dates_of(series)
    in_season = np.isin(dates.month, season.months)
    year_of_step = season.year_of(dates.month_number)[in_season]
    values = members_of(series)[:, in_season]
    year_starts = run_starts(year_of_step)
    years = year_of_step[year_starts]
    expected_steps = _days_in_season(season, years, dates.calendar) * DAY / step_of(series)
    steps_present = np.add.reduceat(~np.isnan(values), year_starts, axis=1, dtype=np.int64)
    maxima = np.fmax.reduceat(values, year_starts, axis=1)
    maxima = np.where(steps_present >= MIN_SHARE * expected_steps, maxima, np.nan)
    return _complete_years(series, years, maxima, season, reason=f"under {MIN_SHARE:.0%} complete")


def _days_in_season(season: Season, years: Array, calendar: Calendar) -> Array:
    """The length of the season in each of some years."""
    month_numbers = np.arange((years[0] - 1) * 12, (years[-1] + 1) * 12)
    month_numbers = month_numbers[np.isin(month_numbers % 12 + 1, season.months)]
    days = days_in_month(month_numbers // 12, month_numbers % 12 + 1, calendar)
    year_of_month = season.year_of(month_numbers)
    return np.array([days[year_of_month == year].sum() for year in years])
