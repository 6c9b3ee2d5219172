"""A river in a projected scenario: its model, in the record's weather and in that weather as the scenario has it."""

import numpy as np
import xarray as xr

from engine.core.arrays import mean_present
from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, without_code
from engine.core.series import annotated, notes_of
from engine.projections.local_change import LocalChange
from engine.study.cache.stage import Study, stage
from engine.study.projection import scenarios
from engine.study.projection.weather import WEATHER_USES, WeatherPair, todays_weather, weather_pair
from engine.study.rivers import models
from engine.study.rivers.catchment import catchment_of
from engine.study.rivers.weather import WEATHER_STATION_USES, weather_station
from engine.workflows.projection.weather import MEAN_RAIN_KEPT, NOTES_ON_STORMS, Weather
from engine.workflows.rivers.forcing import forcing_of
from engine.workflows.rivers.statistics import Statistic
from engine.workflows.rivers.uncertainty import Response

_FLOW_USES = (*WEATHER_USES, *models.RIVER_MODEL_USES, *WEATHER_STATION_USES)


def check_projected(study: Study, river: str) -> None:
    """Refuse a river that has no scenarios without predictors, for the reason that it has none."""
    weather_station(study, catchment_of(study, river))
    models.model_for_scenarios(study, river)


@stage(uses=_FLOW_USES)
def todays_flow(study: Study, river: str) -> Weather:
    """The modelled flow in the weather that a scenario changes. So the model's bias is no part of a change."""
    catchment = catchment_of(study, river)
    weather_study, station, variables = weather_station(study, catchment)
    forcing = forcing_of(todays_weather(weather_study, station, variables, None), catchment.latitude)
    return {"flow": models.model_for_scenarios(study, river).flow(forcing, {})}


@stage(uses=(*_FLOW_USES, todays_flow))
def flow_pair(study: Study, river: str, scenario: str) -> WeatherPair:
    """The flow before and after a change. A member's rain and temperature are of the same days and climate model."""
    catchment = catchment_of(study, river)
    weather_study, station, variables = weather_station(study, catchment)
    weather = weather_pair(weather_study, station, variables, scenario)
    about = weather.future["precip"].attrs["about"]
    flow = models.model_for_scenarios(study, river).flow(forcing_of(weather.future, catchment.latitude), about)
    flow = flow.assign_attrs(notes=without_code(notes_of(flow), MEAN_RAIN_KEPT.code, *NOTES_ON_STORMS))
    flow = annotated(flow, _unknown_rain_notes(weather_study, station, river, weather.change))
    return weather._replace(today=todays_flow(study, river), future={"flow": flow})


def flow_ensembles(study: Study, station: str, scenario: str) -> list[xr.DataArray]:
    """A station's flow in a scenario. Empty if it has no flow, or none in scenarios: its comparison then says why."""
    if station not in study.inputs.rivers:
        return []
    try:
        return [flow_pair(study, station, scenario).future["flow"]]
    except InputError:
        return []


def _unknown_rain_notes(weather_study: Study, station: str, river: str, change: LocalChange) -> Notes:
    if change.rain_factors is not None:
        return ()
    wording = (
        "{river} shows what the warming alone does. The change in mean rain is not known {cause}, and a river "
        "changes by two or three times as much as its rain."
    )
    cause = scenarios.cause_of_unknown_rain(weather_study, station)
    return (Caution("projection_river_warming_alone", wording, river=river, cause=cause),)


PROJECTED_FLOW_USES = (*_FLOW_USES, flow_pair)
"""What a stage names in its `uses` to call any function here."""


def model_response(study: Study, river: str, change: LocalChange, statistic: Statistic) -> Response:
    """How sure the river's model is of a statistic's change, at the members' mean change of weather."""
    forcing = models.river_model(study, river).river.forcing
    month = forcing.dates.month - 1
    rain_factor = 1.0
    if change.rain_factors is not None:
        rain_factor = float(
            np.average(change.rain_factors.mean(axis=0)[month], weights=forcing.weather.precip_mm[:, 0])
        )
    trials = models.trials(study, river, rain_factor, float(mean_present(change.warmings_c["tmean"])))
    return trials.response(statistic, study.settings.year_start)
