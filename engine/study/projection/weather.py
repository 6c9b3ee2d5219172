"""A station's weather today and in a projected scenario."""

from collections.abc import Sequence
from typing import NamedTuple

import xarray as xr

from engine.core.errors import InputError
from engine.core.time.blocks import NORMAL_YEARS
from engine.core.time.years import Years
from engine.projections.local_change import LocalChange
from engine.projections.scenarios import PATHWAYS
from engine.study.cache.stage import Study, stage
from engine.study.projection import scenarios
from engine.study.projection.scenarios import PROJECTED_VARIABLES, PROJECTION_USES
from engine.workflows.projection import weather
from engine.workflows.projection.weather import Weather


class Generation(NamedTuple):
    """How many series are generated from a monthly record, and which years they are dated in."""

    series_count: int
    years: Years


class WeatherPair(NamedTuple):
    """The same weather before and after a change. `generation` is None if it is the records' own."""

    today: Weather
    future: Weather
    change: LocalChange
    generation: Generation | None


@stage(uses=("seed", *PROJECTION_USES))
def todays_weather(study: Study, station: str, variables: tuple[str, ...], generation: Generation | None) -> Weather:
    """The weather that a scenario changes: the records in the baseline years, or months generated from those."""
    records = scenarios.baseline_records(study, station, variables)
    if generation is None:
        return records
    return weather.generated_weather(records, *generation, study.settings.seed)


WEATHER_USES = (*PROJECTION_USES, todays_weather)
"""What a stage names in its `uses` to call the functions here."""


def weather_pair(study: Study, station: str, variables: Sequence[str], scenario: str) -> WeatherPair:
    """Daily records are changed themselves. Of monthly ones, 30 generated years are.

    Those end with a pathway's last year, and for any other scenario follow the record.
    """
    records = todays_weather(study, station, tuple(variables), None)
    change = scenarios.change_of(study, station, scenario, records)
    measured = weather.measured_years(records)
    baseline = Years(int(measured[0]), int(measured[-1]))
    about = scenarios.facts_of(study, scenario, change, baseline)
    generation = None
    if not weather.is_replayed(records):
        last_year = scenarios.future_of(study).last if scenario in PATHWAYS else baseline.last + NORMAL_YEARS
        generation = Generation(weather.series_per_member(change), Years(last_year - NORMAL_YEARS + 1, last_year))
        about["seed"] = str(study.settings.seed)
    today = todays_weather(study, station, tuple(variables), generation)
    return WeatherPair(today, weather.changed_weather(today, change, about), change, generation)


def projected_ensembles(study: Study, station: str, scenario: str) -> list[xr.DataArray]:
    """An ensemble of each of a station's records of rain and temperature."""
    variables = [variable for variable in PROJECTED_VARIABLES if variable in study.inputs.records[station]]
    if not variables:
        raise InputError(f"{station} has no record of rain or temperature.")
    daily = [
        variable for variable in variables if weather.is_replayed({variable: study.inputs.record(station, variable)})
    ]
    groups = [[variable] for variable in daily] if daily == variables else [variables]
    return [series for group in groups for series in weather_pair(study, station, group, scenario).future.values()]
