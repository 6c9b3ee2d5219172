"""Where the cells of a file's grid lie: on lines of latitude and longitude, or each at a position of its own."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError

_ROTATED_DIMS = ("rlat", "rlon")
_POLE_LAT = "grid_north_pole_latitude"
_POLE_LON = "grid_north_pole_longitude"


def cell_dims(dataset: xr.Dataset) -> tuple[Hashable, ...]:
    """The dimensions of a grid's rows and columns. Empty if the file has no grid whose positions can be known."""
    if {"lat", "lon"} <= set(dataset.dims):
        return ("lat", "lon")
    if {"lat", "lon"} <= set(dataset.variables):
        dims = tuple(dim for dim in dataset["lat"].dims if dim != "time")
        if len(dims) == 2 and set(dims) <= set(dataset["lon"].dims):
            return dims
    if _pole(dataset) and set(_ROTATED_DIMS) <= set(dataset.indexes):
        return _ROTATED_DIMS
    return ()


def gridded_variables(dataset: xr.Dataset) -> list[str]:
    """The variables that vary in time and over a grid."""
    dims = cell_dims(dataset)
    names = [str(name) for name, values in dataset.data_vars.items() if {"time", *dims} <= set(values.dims)]
    return [name for name in names if name not in ("lat", "lon")] if dims else []


def cell_positions(dataset: xr.Dataset, file_name: str) -> tuple[Array, Array]:
    """Latitudes and longitudes in degrees: of the rows and the columns, or else both as (row, column)."""
    dims = cell_dims(dataset)
    if {"lat", "lon"} <= set(dataset.variables):
        lat, lon = (dataset[name].isel(time=0, missing_dims="ignore") for name in ("lat", "lon"))
        if np.abs(lat).max() <= 90:
            in_order = [axis.transpose(*dims, missing_dims="ignore").values.astype(float) for axis in (lat, lon)]
            return in_order[0], in_order[1]
    elif dims == _ROTATED_DIMS and (pole := _pole(dataset)):
        return unrotated(dataset["rlat"].values, dataset["rlon"].values, pole_lat=pole[0], pole_lon=pole[1])
    raise InputError(f"{file_name} does not give the latitude and longitude of its cells. Regrid it first.")


def _pole(dataset: xr.Dataset) -> tuple[float, float] | None:
    for variable in dataset.variables.values():
        if _POLE_LAT in variable.attrs and _POLE_LON in variable.attrs:
            return float(variable.attrs[_POLE_LAT]), float(variable.attrs[_POLE_LON])
    return None


def unrotated(rotated_lat: Array, rotated_lon: Array, *, pole_lat: float, pole_lon: float) -> tuple[Array, Array]:
    """The true latitudes and longitudes (row, column) of a rotated-pole grid, all in degrees.

    With the rotated position (φr, λr) and the true position of the grid's north pole (φp, λp)::

        sin φ = sin φp sin φr + cos φp cos φr cos λr
        λ = λp + 180° + atan2(cos φr sin λr, sin φp cos φr cos λr - cos φp sin φr)

    Examples
    --------
    The origin of EURO-CORDEX's grid is in Poland.

    >>> lat, lon = unrotated(np.array([0.0]), np.array([0.0]), pole_lat=39.25, pole_lon=-162)
    >>> lat.round(2).item(), lon.round(2).item()
    (50.75, 18.0)
    """
    row = np.radians(rotated_lat.astype(float))[:, None]
    column = np.radians(rotated_lon.astype(float))[None, :]
    pole = np.radians(pole_lat)
    towards_origin = np.cos(row) * np.cos(column)
    lat = np.arcsin(np.sin(pole) * np.sin(row) + np.cos(pole) * towards_origin)
    east = np.arctan2(np.cos(row) * np.sin(column), np.sin(pole) * towards_origin - np.cos(pole) * np.sin(row))
    return np.degrees(lat), (pole_lon + np.degrees(east)) % 360 - 180
