"""Writing series and ensembles as CF NetCDF, with the dimensions (member, time, station).

`netcdf_records` reads these files back. Beside CF's attributes, each variable has `comment`, with a note a line, and
`rainscale`, with the facts of its making as JSON.
"""

import json
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np
import xarray as xr

from engine import __version__
from engine.core.arrays import Array
from engine.core.members import Members
from engine.core.notes import SYNTHETIC
from engine.core.series import notes_of, stations_of, step_of
from engine.core.stations import Station
from engine.core.time.calendars import DAY_SECONDS, EPOCH, Dates, dates_of, day_number
from engine.core.time.jalali import first_days
from engine.core.time.steps import MONTH
from engine.core.variables import VARIABLES
from engine.io.formats.netcdf import Encoding, netcdf_bytes

FORMAT_VERSION = 2
"""Stored as `rainscale_format`. A file with a higher number is refused."""

_CF_UNITS = {"mm": "mm", "m³/s": "m3 s-1", "mm/day": "mm day-1", "°C": "degC"}
_CF_ATTRIBUTES = {
    "precip": {"standard_name": "lwe_thickness_of_precipitation_amount", "cell_methods": "time: sum"},
    "flow": {"long_name": "river flow", "cell_methods": "time: mean"},
    "tmean": {"standard_name": "air_temperature", "cell_methods": "time: mean"},
    "tmax": {"standard_name": "air_temperature", "cell_methods": "time: maximum"},
    "tmin": {"standard_name": "air_temperature", "cell_methods": "time: minimum"},
}
_MEMBER_ATTRIBUTES = {"standard_name": "realization", "long_name": "member", "units": "1"}
_POSITION_FIELDS = {
    "lon": ("lon", {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"}),
    "lat": ("lat", {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"}),
    "altitude": ("altitude_m", {"standard_name": "surface_altitude", "long_name": "altitude", "units": "m"}),
}
_MOST_VALUES_IN_CHUNK = 2**18


def ensemble_dataset(ensembles: Sequence[xr.DataArray]) -> xr.Dataset:
    """The ensembles as Python gets them, which is format 1: a variable for each quantity, with CF's attributes."""
    variables = {str(series.name): _with_cf_attributes(series) for series in ensembles}
    aligned = xr.align(*variables.values(), join="outer")
    dataset = xr.Dataset(dict(zip(variables, aligned, strict=True)))
    dataset["station"].attrs["cf_role"] = "timeseries_id"
    dataset["time"].attrs.update(standard_name="time", comment="Each time marks the start of its interval.")
    dataset.attrs = {"Conventions": "CF-1.8", "source": f"Rainscale {__version__}", "rainscale_format": 1}
    if any(SYNTHETIC in notes_of(series) for series in ensembles):
        dataset.attrs["title"] = str(SYNTHETIC)
    return dataset


def _with_cf_attributes(series: xr.DataArray) -> xr.DataArray:
    return series.drop_attrs().assign_attrs(
        _CF_ATTRIBUTES[str(series.name)],
        units=_CF_UNITS[series.attrs["units"]],
        comment="\n".join(notes_of(series)),
        rainscale=json.dumps(series.attrs["about"]),
    )


def ensemble_bytes(ensembles: Sequence[xr.DataArray] | Members, positions: Iterable[Station] = ()) -> bytes:
    """The NetCDF file of an ensemble for each variable, or of one ensemble that is written a member at a time.

    `positions` may be of more stations than the ensembles have, or of fewer.
    """
    if not isinstance(ensembles, Members):
        dataset = _as_stored(ensembles, positions)
        return netcdf_bytes(dataset, _encoding(dataset), unlimited=["time"])
    dataset = _as_stored([ensembles.first], positions)
    name = str(ensembles.first.name)
    encoding = _encoding(dataset)
    encoding[name]["shuffle"] = False
    later_members = islice(ensembles.iterate(), 1, None)
    return netcdf_bytes(dataset, encoding, ({name: values} for values in later_members), unlimited=["time"])


def _as_stored(ensembles: Sequence[xr.DataArray], positions: Iterable[Station]) -> xr.Dataset:
    """`ensemble_dataset` with what a file of format 2 adds: time bounds, positions, and the rest that CF-1.8 asks."""
    dataset = ensemble_dataset(ensembles)
    dates = dates_of(dataset.indexes["time"])
    bounds_s = np.column_stack([dates.seconds, _ends_of_steps(dates, min(map(step_of, ensembles)))])
    bounds_minutes = (bounds_s // 60).astype(np.int32)
    time_attributes = {
        **dataset["time"].attrs,
        "long_name": "start of the step",
        "axis": "T",
        "units": f"minutes since {EPOCH}",
        "calendar": "proleptic_gregorian" if dates.calendar == "standard" else dates.calendar,
        "bounds": "time_bnds",
    }
    dataset = dataset.assign_coords(time=("time", bounds_minutes[:, 0], time_attributes))
    # As a coordinate, so that a loop over xarray's `data_vars` meets the quantities alone, as in format 1.
    dataset = dataset.assign_coords(time_bnds=(("time", "bnds"), bounds_minutes))

    for series in ensembles:
        attributes = dataset[series.name].attrs
        attributes.setdefault("long_name", VARIABLES[str(series.name)].label)
        attributes["comment"] = attributes["comment"] or "\n"  # no lines; CF allows no empty comment
    if "member" in dataset.coords:
        numbers = dataset["member"].values.astype(np.int32)
        dataset = dataset.assign_coords(member=("member", numbers, _MEMBER_ATTRIBUTES))
    if "filled" in dataset.coords:
        dataset["filled"].attrs["long_name"] = "whether the value is imputed"
    dataset["station"].attrs["long_name"] = "station id"
    dataset = dataset.assign_coords(_position_coordinates(stations_of(dataset["station"]), positions))
    return dataset.assign_attrs(
        title=dataset.attrs.get("title", "Series at stations, from Rainscale"),
        history=f"Written by Rainscale {__version__}. Each variable's attribute 'rainscale' has the settings.",
        featureType="timeSeries",
        rainscale_format=np.int32(FORMAT_VERSION),
    )


def _ends_of_steps(dates: Dates, step_minutes: int) -> Array:
    """In seconds since 1970. A month or year that does not begin on a 1st is a Jalali one."""
    if step_minutes < MONTH:
        return dates.seconds + step_minutes * 60
    months = dates.month_number + (1 if step_minutes == MONTH else 12)
    if (dates.day == 1).all():
        return day_number(months // 12, months % 12 + 1, 1, dates.calendar) * DAY_SECONDS
    return first_days(months, dates.calendar) * DAY_SECONDS


def _position_coordinates(stations: Sequence[str], positions: Iterable[Station]) -> dict[str, xr.Variable]:
    """Those of `lon`, `lat` and `altitude` that some station has. The other stations get missing values."""
    known = {position.id: position for position in positions}
    coordinates = {}
    for name, (field, attributes) in _POSITION_FIELDS.items():
        values = np.array([getattr(known.get(station), field, None) for station in stations], float)
        if not np.isnan(values).all():
            coordinates[name] = xr.Variable("station", values, attributes)
    return coordinates


def _encoding(dataset: xr.Dataset) -> Encoding:
    """Rain keeps double precision, so that disaggregated days add up exactly.

    Ids are arrays of characters, since CF allows only numbers in a variable that is its own dimension. Time comes
    before the stations, and so it is the file's record dimension.
    """
    steps = min(dataset.sizes["time"], _MOST_VALUES_IN_CHUNK)
    stations = min(dataset.sizes["station"], _MOST_VALUES_IN_CHUNK // steps)
    chunk_lengths = {"member": 1, "time": steps, "station": stations, "bnds": 2}
    encoding: Encoding = {"station": {"dtype": "S1", "char_dim_name": "id_length"}}
    for name, variable in dataset.variables.items():
        if "time" in variable.dims:
            chunk = tuple(chunk_lengths[str(dim)] for dim in variable.dims)
            encoding[str(name)] = {"zlib": True, "complevel": 1, "chunksizes": chunk}
        if name in _CF_ATTRIBUTES:
            encoding[str(name)]["dtype"] = "float64" if name == "precip" else "float32"
    return encoding
