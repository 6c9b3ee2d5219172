"""A climate model's own rain and temperature at a gauge, as far as their change can be read from them."""

import numpy as np
import xarray as xr

from engine.core.arrays import Array, mean_present
from engine.core.errors import InputError
from engine.core.series import members_of
from engine.core.time.aggregate import season_of
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY
from engine.core.variables import TEMPERATURES
from engine.downscale.predictors.cells import Site
from engine.downscale.signal.kinds import LOW_AIR_FROM_HPA, field_of, is_air_temperature, level_hpa, looks_standardised
from engine.downscale.signal.model_change import ModelSeries, has_enough_rain
from engine.downscale.signal.warming import kelvins_per_unit
from engine.study.cache.stage import Study
from engine.study.downscaling.candidates import sample_run
from engine.study.inputs.runs import Run

SeriesPair = tuple[ModelSeries, ModelSeries]
"""The values of a run, and those of its historical run."""

_CELLS = ("NW", "NE", "SW", "SE")
_RAIN = ("pr", "precip", "prcp", "prec", "tp")
_MEAN_TEMPERATURE = ("tas", "tmean", "temp", "t2m", "temperature")
_HIGHEST = ("tasmax", "tmax")
_LOWEST = ("tasmin", "tmin")

_KELVIN_RANGE = (200, 330)
_NEAR_FLOOR_SD = 0.1
_LEAST_SHARE_NEAR_FLOOR = 0.1


def model_series(study: Study, station: str, variable: str, run: Run) -> SeriesPair | None:
    """The model's own values of a variable in a run and in its historical run. None if it has none that will do.

    Rain may be in any unit. A temperature is in K or °C, and the daily mean stands in for a missing maximum or minimum.
    """
    pair = None
    if variable == "precip":
        pair = _rain(study, station, run)
    elif variable in TEMPERATURES:
        extreme_names = {"tmax": _HIGHEST, "tmin": _LOWEST}.get(variable, ())
        pair = _in_kelvins(study, station, run, extreme_names) or _mean_temperature(study, station, run)
    return _in_months_of(study.inputs.record(station, variable), pair)


def air_temperature(study: Study, station: str, run: Run) -> SeriesPair | None:
    """The temperature that a run's warming is read from, in the months of the station's first record."""
    first_record = next(iter(study.inputs.records[station].values()))
    return _in_months_of(first_record, _lowest_temperature(study, station, run))


def _in_months_of(record: xr.DataArray, pair: SeriesPair | None) -> SeriesPair | None:
    """The days of the months that the record and both runs have. A winter's change is not the year's."""
    if pair is None:
        return None
    months = set(season_of(record).months).intersection(*(np.unique(series.dates.month) for series in pair))
    rows = [np.isin(series.dates.month, list(months)) for series in pair]
    in_run, in_historical = (
        ModelSeries(series.values[days], series.dates.at(days)) for series, days in zip(pair, rows, strict=True)
    )
    return (in_run, in_historical) if months else None


def _lowest_temperature(study: Study, station: str, run: Run) -> SeriesPair | None:
    """At the surface, or else at the lowest level from 700 hPa down."""
    at_surface = _mean_temperature(study, station, run) or _in_kelvins(study, station, run, (*_HIGHEST, *_LOWEST))
    if at_surface:
        return at_surface
    fields = {field_of(name).lower() for name in run.predictors.fields if is_air_temperature(name)}
    aloft = [name for name in fields if name[-1].isdigit() and level_hpa(name) >= LOW_AIR_FROM_HPA]
    return _in_kelvins(study, station, run, tuple(sorted(aloft, key=lambda name: (-level_hpa(name), name))))


def _mean_temperature(study: Study, station: str, run: Run) -> SeriesPair | None:
    """The daily mean, or else the middle of the maximum and the minimum."""
    mean = _in_kelvins(study, station, run, _MEAN_TEMPERATURE)
    if mean:
        return mean
    highest = _in_kelvins(study, station, run, _HIGHEST)
    lowest = _in_kelvins(study, station, run, _LOWEST)
    if highest is None or lowest is None:
        return None
    in_run, in_historical = (
        ModelSeries((high.values + low.values) / 2, high.dates) for high, low in zip(highest, lowest, strict=True)
    )
    return in_run, in_historical


def _in_kelvins(study: Study, station: str, run: Run, names: tuple[str, ...]) -> SeriesPair | None:
    """The first of those temperatures. A standardised one is scaled by the gauge's temperature, if there is one."""
    pair = _first_pair(study, station, run, names)
    if pair is None:
        return None
    in_run, in_historical = pair
    if not _is_standardised(in_historical.values, marked=run.predictors.standardised):
        return pair

    records = study.inputs.records[station]
    daily = [records[name] for name in TEMPERATURES if name in records and records[name].step_minutes == DAY]
    scales = [kelvins_per_unit(*in_historical, members_of(record)[0], dates_of(record)) for record in daily]
    if not scales or np.isnan(scales).any():
        return None
    in_run, in_historical = (ModelSeries(np.mean(scales) * series.values, series.dates) for series in pair)
    return in_run, in_historical


def _is_standardised(temperature: Array, *, marked: bool) -> bool:
    """An SDSM set is, unless its values are kelvins. Any other is if it has about the mean 0 and the sd 1."""
    mean = float(mean_present(temperature))
    if marked:
        return not _KELVIN_RANGE[0] < mean < _KELVIN_RANGE[1]
    return bool(looks_standardised(mean, np.nanstd(temperature)))


def _rain(study: Study, station: str, run: Run) -> SeriesPair | None:
    """Standardised rain is rain again once its dry days are moved back to zero, if both runs have them at one value."""
    historical = run.model_history
    pair = _first_pair(study, station, run, _RAIN)
    if pair is None or historical is None or run.predictors.monthly or historical.predictors.monthly:
        return None

    floor = np.nanmin(pair[1].values)
    tolerance = _NEAR_FLOOR_SD * np.nanstd(pair[1].values)
    if floor < -tolerance:
        piles_up = np.mean(pair[1].values < floor + tolerance) >= _LEAST_SHARE_NEAR_FLOOR
        if not piles_up or abs(np.nanmin(pair[0].values) - floor) > tolerance / 10:
            return None
    else:
        floor = 0
    in_run, in_historical = (ModelSeries(np.maximum(series.values - floor, 0), series.dates) for series in pair)
    if has_enough_rain(in_run, run.years) and has_enough_rain(in_historical, historical.years):
        return in_run, in_historical
    return None


def _first_pair(study: Study, station: str, run: Run, names: tuple[str, ...]) -> SeriesPair | None:
    """The first of those fields that both runs have at the station, in one unit."""
    historical = run.model_history
    if historical is None:
        return None
    for name in names:
        fields = _fields_at(study, station, run, name)
        if not fields or fields != _fields_at(study, station, historical, name):
            continue
        if run.predictors.fields[fields[0]].unit != historical.predictors.fields[fields[0]].unit:
            continue
        in_run = _mean_of_fields(study, station, run, fields)
        in_historical = _mean_of_fields(study, station, historical, fields)
        if in_run and in_historical:
            return in_run, in_historical
    return None


def _fields_at(study: Study, station: str, run: Run, name: str) -> list[str]:
    """The gauge's series of that name; or else the grid; or the cells around it; or a lone gauge's lone series."""
    by_place = {field.partition("@")[2]: field for field in run.predictors.fields if field_of(field).lower() == name}
    for place in (station, ""):
        if place in by_place:
            return [by_place[place]]
    if set(by_place) <= set(_CELLS) or (len(by_place) == 1 and len(study.inputs.records) == 1):
        return sorted(by_place.values())
    return []


def _mean_of_fields(study: Study, station: str, run: Run, fields: list[str]) -> ModelSeries | None:
    """None where a grid does not reach the gauge, or has no values there."""
    place = study.inputs.stations.get(station)
    sites = {}
    for name in fields:
        field = run.predictors.fields[name]
        if place is not None:
            sites[name] = Site(name, place.lon, place.lat)
        elif field.lon is not None and field.lat is not None and field.values[0].size == 1:
            sites[name] = Site(name, field.lon.item(), field.lat.item())
        else:
            sites[name] = Site(name)
    try:
        values = sample_run(study, run, sites).values.mean(axis=1)
    except InputError:
        return None
    if np.isnan(values).all():
        return None
    return ModelSeries(values, run.predictors.dates)
