"""A river's flow in a climate model's runs, from the downscaled weather of its catchment."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, Notes
from engine.core.signal_facts import SignalErrors, errors_in
from engine.core.time.years import Years
from engine.study.cache.stage import Study, stage
from engine.study.downscaling import calibration, ensembles
from engine.study.inputs.runs import Run, historical_of
from engine.study.periods import PERIOD_SETTINGS, period_of
from engine.study.rivers import models
from engine.study.rivers.catchment import Catchment, catchment_of
from engine.study.rivers.settings import REGRESSION
from engine.study.rivers.weather import weather_station
from engine.workflows.rivers.forcing import Forcing, forcing_of
from engine.workflows.rivers.statistics import Statistic


@dataclass(frozen=True)
class _Driven:
    """What is kept of a run, so that its weather need not be simulated again.

    Attributes
    ----------
    flows_mm
        By structure, as (day, member).
    forcing
        Its weather is the mean of the members.
    facts
        By variable, those of the weather's ensemble.
    """

    flows_mm: Mapping[str, Array]
    forcing: Forcing
    facts: Mapping[str, Mapping[str, str]]

    def climate(self, years: Years) -> tuple[float, float]:
        """The mean rain and the mean temperature of some years."""
        weather = self.forcing.weather.on_days(self.forcing.dates.within(years))
        assert weather.temperature_c is not None
        return float(weather.precip_mm.mean()), float(weather.temperature_c.mean())


@stage(uses=(*ensembles.ENSEMBLE_USES, models.calibrated_model))
def _driven(study: Study, catchment: Catchment, run: str) -> _Driven:
    weather_study, station, variables = weather_station(study, catchment)
    weather = {variable: ensembles.ensemble(weather_study, station, variable, run) for variable in variables}
    forcing = forcing_of(weather, catchment.latitude)
    return _Driven(
        flows_mm=models.calibrated_model(study, catchment, "both").flows_mm(forcing.weather),
        forcing=replace(forcing, weather=forcing.weather.mean_of_members()),
        facts={variable: ensemble.attrs["about"] for variable, ensemble in weather.items()},
    )


RIVER_RUN_USES = (*models.RIVER_MODEL_USES, *PERIOD_SETTINGS, "year_start", _driven)
"""What a stage names in its `uses` to call any function here."""


@stage(uses=RIVER_RUN_USES)
def why_not_modelled(study: Study, river: str) -> str | None:
    """What keeps a river's runs from coming out of its model, or None if nothing does."""
    try:
        weather_study, station, variables = weather_station(study, catchment_of(study, river))
        for variable in variables:
            calibration.model(weather_study, station, variable)
    except InputError as error:
        return str(error)
    return None


def is_modelled(study: Study, station: str, variable: str) -> bool:
    """Whether a record's runs come out of a river's model. Otherwise they are downscaled directly."""
    if variable != "flow" or study.settings.rivers.method == REGRESSION:
        return False
    return why_not_modelled(study, station) is None


def fallback_notes(study: Study, river: str) -> Notes:
    """Why a river's runs are a regression, unless that was asked for."""
    reason = None if study.settings.rivers.method == REGRESSION else why_not_modelled(study, river)
    if reason is None:
        return ()
    wording = "{river}'s scenarios are a regression, for want of a model of the river. {reason}"
    return (Caution("river_by_regression", wording, river=river, reason=reason),)


def flow_ensemble(study: Study, river: str, run: str) -> xr.DataArray:
    """The flow (member, time, station) over all the dates of a run. Each member has its own rain and temperature."""
    model = models.model_for_scenarios(study, river)
    driven = _driven(study, catchment_of(study, river), run)
    flow_mm = np.mean([driven.flows_mm[name] for name in model.structures], axis=0)
    rain_facts = driven.facts["precip"]
    about = {key: rain_facts[key] for key in ("scenario", "model", "period", "members") if key in rain_facts}
    about |= {"method": model.label, "weather downscaled by": rain_facts["method"]}
    return model.as_series(flow_mm, driven.forcing, about)


def flow_errors(study: Study, river: str, scenario: Run, statistic: Statistic) -> SignalErrors:
    """The errors of a statistic's change that the members do not show: the model's own, and those of its weather."""
    catchment = catchment_of(study, river)
    _, station, _ = weather_station(study, catchment)
    historical = historical_of(scenario)
    years = period_of(study, scenario)
    future = _driven(study, catchment, scenario.label)
    rain_before, temperature_before = _driven(study, catchment, historical.label).climate(period_of(study, historical))
    rain_after, temperature_after = future.climate(years)
    trials = models.trials(study, river, rain_after / rain_before, temperature_after - temperature_before)

    rain_errors, *temperature_errors = (
        errors_in(about, station, variable, "mean", years) for variable, about in future.facts.items()
    )
    response = trials.response(statistic, study.settings.year_start)
    return response.with_weather(rain_errors, SignalErrors(*np.mean(temperature_errors, axis=0)))
