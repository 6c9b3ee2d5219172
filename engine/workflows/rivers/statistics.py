"""The yearly values by which a river's scenarios are compared: its mean, its low flow, and when its peak comes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import xarray as xr

from engine.core.arrays import Array, run_starts
from engine.core.notes import Note, Notes, merge
from engine.core.series import members_of, notes_of, stations_of
from engine.core.time.aggregate import Yearly, yearly, yearly_maxima
from engine.core.time.calendars import MONTH_NAMES, dates_of, day_number
from engine.stats.change import Scale

LOW_FLOW_DAYS = 7
PEAK_DAYS = 31

LOW_FLOW = "low_flow"
PEAK_DAY = "peak_day"
FURTHER_KEYS = (LOW_FLOW, PEAK_DAY)

_LEAST_REGULARITY = 0.5
"""The length of the mean of the peaks' dates as unit vectors round the year. 1 is the same date in every year."""

_DAYS_PER_YEAR = 365.25
_COMPLETE_YEARS = Note(
    "river_complete_years", "The low flow and the date of the peak are of the years that have 90% of their days."
)
_YEARS_WITHOUT_FLOW = Note("river_years_without_flow", "Years without any flow are left out of the date of the peak.")


@dataclass(frozen=True)
class Statistic:
    """A yearly value of a river. `yearly` takes a series and the month in which years start."""

    key: str
    label: str
    unit: str
    change_unit: str
    yearly: Callable[[xr.DataArray, int], Yearly]

    @property
    def scale(self) -> Scale:
        """How its change is stated."""
        return "ratio" if self.change_unit == "%" else "difference"


def _running_mean(flow: xr.DataArray, days: int) -> xr.DataArray:
    """Centred on each day. It is missing where its window has a gap, or passes an end."""
    values = members_of(flow)
    sums, gaps = (
        np.cumsum(np.pad(part, ((0, 0), (1, 0))), axis=1) for part in (np.nan_to_num(values), np.isnan(values))
    )
    means = np.full(values.shape, np.nan)
    is_whole = gaps[:, days:] == gaps[:, :-days]
    means[:, days // 2 : -(days // 2)] = np.where(is_whole, (sums[:, days:] - sums[:, :-days]) / days, np.nan)
    return flow.copy(data=means.reshape(flow.shape))


def yearly_low_flow(flow: xr.DataArray, start_month: int) -> Yearly:
    """Each year's lowest mean over seven days."""
    running = _running_mean(flow, LOW_FLOW_DAYS)
    negated = yearly_maxima(running.copy(data=-running.values), start_month)
    return replace(negated, values=-negated.values + 0.0, notes=merge(notes_of(flow), [_COMPLETE_YEARS]))


def yearly_peak_day(flow: xr.DataArray, start_month: int) -> Yearly:
    """How many days after its start each year has the middle of its 31 days of highest flow.

    A year without any flow has no peak, and is left out.
    """
    running = _running_mean(flow, PEAK_DAYS)
    complete = yearly_maxima(running, start_month)
    dates = dates_of(flow)
    year = complete.season.year_of(dates.month_number)
    first_calendar_year = year - (start_month > 1)
    days_since_start = dates.day_number - day_number(first_calendar_year, start_month, 1, dates.calendar)
    starts = run_starts(year)
    peak_days = [
        days[np.nanargmax(values, axis=1)]
        for number, days, values in zip(
            year[starts],
            np.split(days_since_start, starts[1:]),
            np.hsplit(members_of(running), starts[1:]),
            strict=True,
        )
        if number in complete.years
    ]
    values = np.array(peak_days, float).T.reshape(complete.values.shape)
    has_flow = (complete.values > 0).all(axis=0)
    notes = merge(notes_of(flow), [_COMPLETE_YEARS] if has_flow.all() else [_COMPLETE_YEARS, _YEARS_WITHOUT_FLOW])
    return replace(complete, years=complete.years[has_flow], values=values[:, has_flow], notes=notes)


def _peak_day_from(start_month: int, flow: xr.DataArray, _: int) -> Yearly:
    return yearly_peak_day(flow, start_month)


def mean_flow(record: xr.DataArray) -> Statistic:
    """The statistic that every river has."""
    return Statistic("flow", "River flow", record.attrs["units"], "%", yearly)


def further_statistics(record: xr.DataArray) -> tuple[list[Statistic], Notes]:
    """The low flow and the date of the peak where they mean something for this river, and otherwise why not.

    The peak's years start half a year before its usual month, so that it can move either way without passing their end.
    """
    river = stations_of(record)[0]
    statistics = []
    notes = []
    lows = yearly_low_flow(record, 1).values
    if lows.size and np.median(lows) > 0:
        label = f"Low flow (a year's lowest {LOW_FLOW_DAYS} days)"
        statistics.append(Statistic(LOW_FLOW, label, record.attrs["units"], "%", yearly_low_flow))
    else:
        wording = "{river} runs dry in most years, or has no whole year, so its low flow is not compared."
        notes.append(Note("river_no_low_flow", wording, river=river))

    usual_day = _usual_day(yearly_peak_day(record, 1).values)
    if usual_day is None:
        wording = "{river} has no regular season of high flow, so the date of its peak is not compared."
        notes.append(Note("river_no_peak_season", wording, river=river))
    else:
        start_month = (round(12 * usual_day / _DAYS_PER_YEAR) + 6) % 12 + 1
        label = f"Date of the peak (a year's highest {PEAK_DAYS} days)"
        unit = f"days after 1 {MONTH_NAMES[start_month - 1]}"
        statistics.append(Statistic(PEAK_DAY, label, unit, "days", partial(_peak_day_from, start_month)))
    return statistics, tuple(notes)


def _usual_day(days_of_year: Array) -> float | None:
    """Their mean on the circle of the year, or None if they scatter all round it."""
    if not days_of_year.size:
        return None
    direction = np.mean(np.exp(2j * np.pi * days_of_year / _DAYS_PER_YEAR))
    if abs(direction) < _LEAST_REGULARITY:
        return None
    return float(np.angle(direction) / (2 * np.pi) % 1 * _DAYS_PER_YEAR)
