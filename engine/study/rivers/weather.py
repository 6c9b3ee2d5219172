"""A catchment's weather as one station, which can be downscaled and changed like any other.

The mean of several gauges is taken before the downscaling. So they rain together under every method, also under one
that would simulate each gauge alone.
"""

from dataclasses import replace

import xarray as xr

from engine.core.digest import digest
from engine.core.errors import InputError
from engine.core.notes import listing
from engine.core.series import trimmed
from engine.core.variables import EVAPORATION
from engine.study.cache.stage import Study, stage
from engine.study.downscaling.calibration import method_of
from engine.study.inputs.assembly import Inputs
from engine.study.rivers.catchment import Catchment, daily_variables, evaporation_station
from engine.workflows.basin import weighted_mean
from engine.workflows.rivers.forcing import Records, temperatures_among

_ANY_GAUGE = 1e-9  # as the least weight present: one gauge that reports is enough


def catchment_records(inputs: Inputs, catchment: Catchment) -> Records:
    """The mean rain and temperatures of the gauges. Without temperature gauges, the evaporation stands beside it."""
    gauges_by_variable = {"precip": catchment.rain_gauges}
    gauges_by_variable |= dict.fromkeys(_shared_temperatures(inputs, catchment), catchment.temperature_gauges)
    name = _station_name(inputs, catchment)
    records = {
        variable: gauges_mean([inputs.record(gauge, variable) for gauge in gauges], gauges, name)
        for variable, gauges in gauges_by_variable.items()
    }
    if not catchment.temperature_gauges:
        records[EVAPORATION] = inputs.evaporation[
            str(evaporation_station(inputs, catchment.river, catchment.rain_gauges))
        ]
    return records


def _shared_temperatures(inputs: Inputs, catchment: Catchment) -> tuple[str, ...]:
    gauges = catchment.temperature_gauges
    if not gauges:
        return ()
    temperatures = temperatures_among(set.intersection(*(set(daily_variables(inputs, gauge)) for gauge in gauges)))
    if not temperatures:
        raise InputError(f"{listing(gauges)} do not record the same temperatures. Choose gauges that do, or only one.")
    return temperatures


def gauges_mean(records: list[xr.DataArray], gauges: tuple[str, ...], name: str) -> xr.DataArray:
    """The plain mean of the gauges' records as the station `name`. Where some are missing, the others stand in."""
    if gauges == (name,):
        return records[0]
    return trimmed(weighted_mean(records, dict.fromkeys(gauges, 1.0), name, least_weight=_ANY_GAUGE))


def _lone_gauge(inputs: Inputs, catchment: Catchment) -> str | None:
    """A gauge that gives all the weather stands for the catchment itself, unless it lacks the river's position."""
    gauge, *others = dict.fromkeys([*catchment.rain_gauges, *catchment.temperature_gauges])
    if not others and (gauge in inputs.stations or catchment.river not in inputs.stations):
        return gauge
    return None


def _station_name(inputs: Inputs, catchment: Catchment) -> str:
    """Where a climate model's series are by gauge, the catchment takes a gauge's name, and so its series."""
    places = {field.partition("@")[2] for run in inputs.runs.values() for field in run.predictors.fields}
    in_runs = (gauge for gauge in catchment.rain_gauges if gauge in places)
    return _lone_gauge(inputs, catchment) or next(in_runs, f"{catchment.river}'s catchment")


@stage(uses=())
def _catchment_inputs(study: Study, catchment: Catchment, as_mean_temperature: bool) -> Inputs:
    """With the catchment as the only station. It stands where the first of its gauges does, or else the river's."""
    inputs = study.inputs
    name = _station_name(inputs, catchment)
    records = dict(catchment_records(inputs, catchment))
    if as_mean_temperature and "tmax" in records:
        highs, lows = xr.align(records.pop("tmax"), records.pop("tmin"), join="outer")
        records["tmean"] = highs.copy(data=(highs.values + lows.values) / 2).rename("tmean")
    gauges = (catchment.rain_gauges, catchment.temperature_gauges)
    placed = next(
        (station for station in (*gauges[0], catchment.river, *gauges[1]) if station in inputs.stations), None
    )
    return replace(
        inputs,
        digest=digest(inputs.digest, catchment.river, gauges, as_mean_temperature),
        records={name: records},
        stations={name: replace(inputs.stations[placed], id=name, name=name)} if placed else {},
        patterns={name: inputs.patterns[placed]} if placed and placed in inputs.patterns else {},
        subdaily={},
        ensembles={},
        maxima={},
        points=(),
    )


WEATHER_STATION_USES = ("downscale",)
"""What a stage names in its `uses` to call `weather_station`."""


def weather_station(study: Study, catchment: Catchment) -> tuple[Study, str, tuple[str, ...]]:
    """A study, the station in it that has the catchment's weather, and the variables that drive the river.

    The highs and lows of several gauges are downscaled as one mean, unless the method needs the model's own of each.
    """
    if not catchment.temperature_gauges:
        raise InputError(
            f"{catchment.river}'s scenarios need a temperature, so that the warming can act on the evaporation."
        )
    gauge = _lone_gauge(study.inputs, catchment)
    if gauge:
        return study, gauge, ("precip", *_shared_temperatures(study.inputs, catchment))
    inputs = _catchment_inputs(study, catchment, not method_of(study, "tmean").corrects_model)
    ((name, records),) = inputs.records.items()
    return replace(study, inputs=inputs), name, tuple(records)
