"""A scenario's weather: a daily record that is changed day by day, or generated months that are scaled and shifted."""

import math
from collections.abc import Mapping

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.notes import Caution, Note, Notes, count, merge
from engine.core.series import has_value, make_series, members_of, notes_of, stations_of, step_of
from engine.core.time.aggregate import has_jalali_months, monthly, yearly_maxima
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY
from engine.core.time.years import Years
from engine.downscale.grouping import season_number
from engine.downscale.kde.generator import fit_generator
from engine.downscale.kde.options import KdeOptions
from engine.downscale.kde.record import MonthlyRecord
from engine.projections.daily_rain import change_by_quantile
from engine.projections.local_change import LocalChange

Weather = Mapping[str, xr.DataArray]
"""One station's records or ensembles, by variable."""

_GENERATED_MEMBERS = 300
"""About so many series are generated for a scenario, whatever the number of its members."""

_STORM_TOLERANCE = 0.03

MEAN_RAIN_KEPT = Caution(
    "projection_mean_rain_kept",
    "The change in mean rain is not known without the climate library's figures for the gauge's position, so these "
    "series have today's. That does not mean that it will stay so.",
)
_RECORD_REPLAYED = Note(
    "projection_record_replayed",
    "A scenario is the record's own weather, on the record's dates, as it would be in that climate. Wet and dry days "
    "stay where they were.",
)
GENERATED = Note(
    "projection_generated",
    "A scenario's months come from the monthly generator, and are compared with the same months before the change.",
)
ORIGIN_CODES = (_RECORD_REPLAYED.code, GENERATED.code)
"""The codes of the notes that say what a scenario's series are."""

NOTES_ON_STORMS = (
    "projection_published_storm_rate",
    "projection_regional_storm_rate",
    "projection_slow_storm_rate",
    "projection_storms_missed",
)
"""The codes of the notes that matter to design storms, and not to droughts or rivers."""


def calendar_months(series: xr.DataArray) -> Array:
    """Each step's Gregorian month, from 0 for January. A Jalali month lies mostly in the one after its first day."""
    return np.asarray((dates_of(series).month - 1 + has_jalali_months(series)) % 12)


def measured_years(records: Weather) -> Array:
    """The year of each month in which all the records have a value. If there is none, those of the first record."""
    month_numbers = [np.unique(dates_of(record).month_number[has_value(record)]) for record in records.values()]
    shared = month_numbers[0]
    for others in month_numbers[1:]:
        shared = np.intersect1d(shared, others)
    return np.asarray((shared if len(shared) else month_numbers[0]) // 12)


def is_replayed(records: Weather) -> bool:
    """Whether the records themselves are changed, as daily ones are. The first decides, which is any rain."""
    return step_of(next(iter(records.values()))) == DAY


def series_per_member(change: LocalChange) -> int:
    """How many generated series each member is applied to. All members get the same ones."""
    return math.ceil(_GENERATED_MEMBERS / change.member_count)


def generated_weather(records: Weather, series_count: int, years: Years, seed: int) -> Weather:
    """Months with the records' climate."""
    record = MonthlyRecord.of([monthly(series) for series in records.values()])
    ensembles = fit_generator(record, {}, KdeOptions()).ensembles(series_count, years, seed)
    return {str(ensemble.name): ensemble for ensemble in ensembles}


def changed_weather(today: Weather, change: LocalChange, about: Mapping[str, str]) -> Weather:
    """Records or generated months under each member's change, as ensembles with the facts `about`.

    Of generated months, the first member's series all come first, then the second's, and so on.
    """
    origin = _RECORD_REPLAYED if is_replayed(today) else GENERATED
    future = {}
    for variable, series in today.items():
        if variable == "precip":
            values, notes = _changed_rain(series, change, about["scenario"])
        else:
            values = members_of(series) + change.warmings_c[variable][:, None, calendar_months(series)]
            notes = change.temperature_notes
        values = values.reshape(-1, series.sizes["time"], 1)
        future[variable] = make_series(
            values,
            series.indexes["time"],
            stations_of(series),
            variable,
            step_of(series),
            notes=merge(notes_of(series), change.notes, notes, [origin]),
            about={**about, "period": str(dates_of(series).years), "members": str(len(values))},
        )
    return future


def _changed_rain(rain: xr.DataArray, change: LocalChange, scenario: str) -> tuple[Array, Notes]:
    factors = change.rain_factors
    notes = change.rain_notes
    if factors is None:
        factors = np.ones((change.member_count, 12))
        notes = (MEAN_RAIN_KEPT,)
    month = calendar_months(rain)
    if step_of(rain) != DAY:
        return members_of(rain) * factors[:, None, month], notes

    # Seasons have more days to share a total out among, so months are kept apart only where their changes differ.
    season_of_month = season_number(np.arange(1, 13))
    seasonal_factors = factors[:, [0, 3, 6, 9]]
    if np.array_equal(seasonal_factors[:, season_of_month], factors):
        groups, factors = season_of_month[month], seasonal_factors
    else:
        groups = month
    maxima = yearly_maxima(rain)
    year = maxima.season.year_of(dates_of(rain).month_number)
    year = np.where(np.isin(year, maxima.years), year, -1)
    changed = change_by_quantile(members_of(rain)[0], groups, year, factors, change.storm_factors)

    missed = int(np.sum(changed.storm_misses > _STORM_TOLERANCE))
    if missed:
        wording = (
            "{station}, {scenario}: in {members} the totals leave no room for the storms' change, which is missed by "
            "over 3 points. The IDF curves do not rest on these series."
        )
        values = {"station": stations_of(rain)[0], "scenario": scenario, "members": count(missed, "member")}
        notes = merge(notes, [Caution("projection_storms_missed", wording, **values)])
    return changed.rain_mm, merge(notes, change.storms.notes)
