"""A synthetic world as the inputs of a study.

There is one gauge with rain and mean temperature, and 30 years each of a reanalysis, a climate model's historical run
and its scenario. The model is biased, has a 365-day calendar, and has other weather than the record.

Its own rain, `pr`, is coarse, drizzly and 25% too much: the mean of three points under the same air, with a part spread
over the neighbouring days. So it carries the world's change in the mean, and nearly that in the extremes.
"""

import functools
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.validation.signal.atmosphere import gauge_temperature_c, make_air, predictors_of
from benchmarks.validation.signal.worlds import WARMING_K, World
from engine.core.arrays import Array
from engine.core.digest import digest
from engine.core.notes import SYNTHETIC
from engine.core.predictors import Field, PredictorSet
from engine.core.randomness import generator
from engine.core.series import make_series
from engine.core.stations import Station
from engine.core.time.calendars import Calendar, dates_of, years_index
from engine.core.time.steps import DAY
from engine.core.time.years import Years
from engine.io.options import ReadOptions
from engine.study.inputs.assembly import Inputs, assemble

GAUGE = "Synthetic gauge"
PAST = Years(1976, 2005)
FUTURE = Years(2071, 2100)

SCENARIO = "Synthetic future"  # no real scenario's name, which would tell of a warming that the world may not have
_STATION = Station(GAUGE, GAUGE, 10.0, 40.0, 200.0)
_ONE_RUN = Years(1961, 2040)
_POINTS_IN_CELL = 3
_SHARES_OF_DAYS = np.array([0.01, 0.02, 0.07, 0.8, 0.07, 0.02, 0.01])
_MODEL_RAIN_BIAS = 1.25
_SDSM_CODES = {
    "psl": "mslp",
    "ua850": "p8_u",
    "va850": "p8_v",
    "zg500": "p500",
    "ta850": "temp",
    "hus850": "shum",
    "hur850": "r850",
    "hur500": "r500",
}

_Fields = Mapping[str, Field]
_Run = tuple[PredictorSet, ReadOptions]


def world_inputs(
    world: World,
    seed: int,
    *,
    warming_k: float = WARMING_K,
    shared_weather: bool = True,
    model_rain: bool = False,
    sdsm_set: bool = False,
    pairs: int = 1,
) -> Inputs:
    """A world's gauge, reanalysis, historical run and scenario.

    Parameters
    ----------
    warming_k
        Of the scenario. 0 gives an unchanged climate.
    shared_weather
        Whether the scenario repeats the historical run's weather, so that chance cancels.
    model_rain
        Whether the climate model's runs have `pr`. It is in mm a day in either format.
    sdsm_set
        Whether the predictors have SDSM's codes and no units, and are standardised on 1976-2005.
    pairs
        How many independent pairs of historical run and scenario there are. Each is named as another climate model.
    """
    records, reanalysis = _observed(world, seed, sdsm_set=sdsm_set)
    runs = [reanalysis]
    past = _time(PAST, "noleap")
    future = _time(FUTURE, "noleap")
    for pair in range(1, pairs + 1):
        model = f"Synthetic model {pair}"
        past_weather = f"past {pair}"
        future_weather = past_weather if shared_weather else f"future {pair}"
        historical = _model_fields(world, seed, past_weather, np.zeros(len(past)), model_rain=model_rain)
        scenario = _model_fields(world, seed, future_weather, np.full(len(future), warming_k), model_rain=model_rain)
        baseline = historical if sdsm_set else None
        runs.append(_run(past, historical, ReadOptions(role="historical", model=model), baseline))
        runs.append(_run(future, scenario, ReadOptions(role="scenario", model=model, scenario=SCENARIO), baseline))
    key = digest("world", world.key, seed, warming_k, shared_weather, model_rain, sdsm_set, pairs)
    return assemble(key, records, [_STATION], runs)


def one_run_inputs(world: World, seed: int) -> Inputs:
    """A world whose model has one run, 1961-2040, which is its own baseline. It warms by 0.04 K a year after 2005."""
    records, reanalysis = _observed(world, seed, sdsm_set=False)
    time = _time(_ONE_RUN, "noleap")
    warming_k = 0.04 * np.maximum(dates_of(time).year - PAST.last, 0)
    fields = _model_fields(world, seed, "one run", warming_k, model_rain=True)
    run = _run(time, fields, ReadOptions(role="scenario", model="Synthetic model", scenario=SCENARIO), None)
    return assemble(digest("one run", world.key, seed), records, [_STATION], [reanalysis, run])


@functools.cache
def _time(years: Years, calendar: Calendar) -> pd.Index:
    return years_index(years, calendar)


def _observed(world: World, seed: int, *, sdsm_set: bool) -> tuple[list[xr.DataArray], _Run]:
    """The gauge's records, read to a tenth, and the reanalysis of the same weather."""
    time = _time(PAST, "standard")
    rng = generator(seed, "world", world.key, "observed")
    air = make_air(world.climate, world.shifts, np.zeros(len(time)), 365.25, rng)
    fields = _offered(world, predictors_of(air, rng, biased=False))
    measured = {"precip": world.rain(air, rng), "tmean": gauge_temperature_c(air, rng)}
    records = [
        make_series(values.round(1)[:, None], time, [GAUGE], variable, DAY, notes=[SYNTHETIC])
        for variable, values in measured.items()
    ]
    options = ReadOptions(role="reanalysis", model="Synthetic")
    return records, _run(time, fields, options, fields if sdsm_set else None)


def _model_fields(world: World, seed: int, weather: str, warming_k: Array, *, model_rain: bool) -> _Fields:
    """A run of the climate model. Runs with the same name of `weather` share all their chance."""
    rng = generator(seed, "world", world.key, weather)
    air = make_air(world.climate, world.shifts, warming_k, 365, rng)
    fields = _offered(world, predictors_of(air, rng, biased=True))
    if model_rain:
        cell_mm = np.mean([world.rain(air, rng) for _ in range(_POINTS_IN_CELL)], axis=0)
        fields["pr"] = Field(_MODEL_RAIN_BIAS * np.convolve(cell_mm, _SHARES_OF_DAYS, "same"), "mm")
    return fields


def _offered(world: World, fields: _Fields) -> dict[str, Field]:
    return {name: field for name, field in fields.items() if name not in world.withheld}


def _run(time: pd.Index, fields: _Fields, options: ReadOptions, baseline: _Fields | None) -> _Run:
    """The fields as they are, or as an SDSM set if there is a `baseline` to standardise them on."""
    if baseline is not None:
        fields = _as_sdsm_set(fields, baseline)
    name = f"{options.model} {options.role}"
    return PredictorSet(name, time, fields, standardised=baseline is not None, notes=(SYNTHETIC,)), options


def _as_sdsm_set(fields: _Fields, baseline: _Fields) -> _Fields:
    coded = {}
    for name, field in fields.items():
        if name == "pr":
            coded[name] = field
        else:
            baseline_values = baseline[name].values
            coded[_SDSM_CODES[name]] = Field((field.values - baseline_values.mean()) / baseline_values.std())
    return coded
