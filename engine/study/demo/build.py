"""Putting the demo together."""

import functools

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.digest import digest
from engine.core.notes import SYNTHETIC
from engine.core.predictors import PredictorSet
from engine.core.randomness import generator
from engine.core.series import make_series
from engine.core.stations import Station
from engine.core.time.calendars import Dates, dates_of, time_index, years_index
from engine.core.time.steps import DAY
from engine.io.options import ReadOptions
from engine.study.demo.atmosphere import Drivers, make_drivers
from engine.study.demo.definition import definition, sites
from engine.study.demo.gauges import make_rain, make_temperatures
from engine.study.demo.model_runs import ModelFields
from engine.study.demo.predictors import make_predictors
from engine.study.demo.rivers import make_flow
from engine.study.demo.storms import STEP_MINUTES, make_storms
from engine.study.inputs.assembly import Inputs, assemble

_CHANCE_OF_MISSING_DAY = 0.001
_MEAN_OUTAGES = 2.5  # of a gauge, in the whole record
_OUTAGE_DAYS = (10, 120)
_LAST_DAYS_WITHOUT_NEW_OUTAGE = 400
_REANALYSIS_NAME = "Synthetic reanalysis"  # it also picks the random stream of the records


@functools.lru_cache(maxsize=1)
def demo_inputs(seed: int | None = None) -> Inputs:
    """The whole demo, from the seed of its definition or from another.

    The gauges' records come from the drivers of the reanalysis. Each run of a climate model has other weather, which
    is generated when it is first read.
    """
    if seed is None:
        seed = definition().seed
    time = years_index(definition().past, "standard")
    rng = generator(seed, "demo", _REANALYSIS_NAME)
    drivers = make_drivers(dates_of(time), None, rng)
    reanalysis = PredictorSet(_REANALYSIS_NAME, time, make_predictors(drivers, rng, model=None), notes=(SYNTHETIC,))
    records = _records(time, drivers, rng)
    predictor_sets = [(reanalysis, ReadOptions(role="reanalysis", model="synthetic reanalysis")), *_model_runs(seed)]
    stations = [
        Station(
            str(site.Index),
            site.name,
            site.lon,
            site.lat,
            site.altitude,
            site.area_km2 if site.kind == "river" else None,
        )
        for site in sites().itertuples()
    ]
    return assemble(digest("demo", seed), records, stations, predictor_sets, main_model=definition().models[0].name)


def _model_runs(seed: int) -> list[tuple[PredictorSet, ReadOptions]]:
    """Each climate model's historical run and scenarios."""
    demo = definition()
    past = years_index(demo.past, "noleap")
    future = years_index(demo.future, "noleap")
    past_dates = dates_of(past)
    future_dates = dates_of(future)
    runs = []
    for model in demo.models:
        for scenario in (None, *demo.warming):
            time = future if scenario else past
            fields = ModelFields(seed, model, scenario, future_dates if scenario else past_dates)
            options = ReadOptions(role="scenario" if scenario else "historical", model=model.name, scenario=scenario)
            runs.append((PredictorSet(fields.run_name, time, fields, notes=(SYNTHETIC,)), options))
    return runs


def _records(time: pd.Index, drivers: Drivers, rng: np.random.Generator) -> list[xr.DataArray]:
    """The daily records of the rain gauges and the rivers, with gaps, and the one 10-minute record."""
    places = sites()
    dates = dates_of(time)
    is_river = (places["kind"] == "river").to_numpy()
    rain_mm = make_rain(places, dates, drivers, rng)
    tmax_c, tmin_c = make_temperatures(places, drivers, rain_mm, rng)
    flow_m3_s = np.full(rain_mm.shape, np.nan)
    flow_m3_s[:, is_river] = make_flow(places[is_river], rain_mm[:, is_river], (tmax_c + tmin_c)[:, is_river] / 2, rng)
    missing = _gaps(places, dates, rng)

    def record(variable: str, values: Array, measured_at: Array) -> xr.DataArray:
        with_gaps = np.where(missing, np.nan, values)
        return make_series(with_gaps[:, measured_at], time, places.index[measured_at], variable, DAY, notes=[SYNTHETIC])

    rain = record("precip", rain_mm, ~is_river)
    return [
        rain,
        record("tmax", tmax_c, ~is_river),
        record("tmin", tmin_c, ~is_river),
        record("flow", flow_m3_s, is_river),
        _subdaily_record(rain, drivers, rng),
    ]


def _gaps(places: pd.DataFrame, dates: Dates, rng: np.random.Generator) -> Array:
    """Where a gauge has no value, shape (day, place): before it opened, on odd single days, and in a few outages."""
    days = len(dates.year)
    before_opening = dates.year[:, None] < places["first_year"].to_numpy()
    odd_days = rng.random((days, len(places))) < _CHANCE_OF_MISSING_DAY
    missing = before_opening | odd_days
    for column, station in enumerate(places.index):
        if station == definition().subdaily_station:
            continue
        for _ in range(rng.poisson(_MEAN_OUTAGES)):
            first_day = rng.integers(days - _LAST_DAYS_WITHOUT_NEW_OUTAGE)
            length_d = int(rng.integers(*_OUTAGE_DAYS))
            missing[first_day : first_day + length_d, column] = True
    return missing


def _subdaily_record(daily_rain: xr.DataArray, drivers: Drivers, rng: np.random.Generator) -> xr.DataArray:
    """The 10-minute record, which adds up to its gauge's daily one."""
    station = definition().subdaily_station
    dates = dates_of(daily_rain)
    recorded_days = dates.within(definition().subdaily_years)
    daily_mm = daily_rain.sel(station=station).values[recorded_days]
    depths_mm = make_storms(daily_mm, drivers.summer[recorded_days], rng)
    seconds = dates.seconds[recorded_days][0] + 60 * STEP_MINUTES * np.arange(len(depths_mm))
    time = time_index(seconds, "standard")
    return make_series(depths_mm[:, None], time, [station], "precip", STEP_MINUTES, notes=[SYNTHETIC])
