"""Area-weighted means of a model's global field: over the library's cells, and over the globe."""

import numpy as np
import xarray as xr

from engine.core.arrays import Array

CELL_DEG = 2.5
LATITUDE_EDGES = np.arange(-60, 85 + CELL_DEG, CELL_DEG)
LONGITUDE_EDGES = np.arange(-180, 180 + CELL_DEG, CELL_DEG)
LATITUDES = LATITUDE_EDGES[:-1] + CELL_DEG / 2
LONGITUDES = LONGITUDE_EDGES[:-1] + CELL_DEG / 2


def regrid(field: xr.DataArray) -> Array:
    """The mean of a global field in each of the library's cells, as `(lat, lon)`.

    A model's cell counts by the area that it shares with the library's cell, so totals of rain are conserved. On a
    sphere that area is proportional to

        (shared range of longitude) x (shared range of the sine of latitude)

    The edges of a model's cells are taken halfway between their centres. Cells without a value do not count, and a
    cell of the library that covers only such cells is NaN.

    Examples
    --------
    >>> field = xr.DataArray([[1.0, 1.0], [3.0, 3.0]], {"lat": [-45, 45], "lon": [0, 180]})
    >>> regrid(field)[[0, -1], 0]
    array([1., 3.])
    """
    field = field.assign_coords(lon=field["lon"] % 360).sortby(["lat", "lon"]).transpose("lat", "lon")
    by_latitude = _latitude_weights(field["lat"].to_numpy().astype(float))
    by_longitude = _longitude_weights(field["lon"].to_numpy().astype(float))
    values = field.to_numpy().astype(float)
    has_value = np.isfinite(values)
    total = by_latitude @ np.where(has_value, values, 0) @ by_longitude.T
    area = by_latitude @ has_value @ by_longitude.T
    return total / np.where(area > 0, area, np.nan)


def global_mean(field: xr.DataArray) -> float:
    """The mean of a global field, with each cell weighted by the cosine of its latitude."""
    weights = xr.DataArray(np.cos(np.radians(field["lat"].to_numpy())), dims="lat")
    return float(field.astype(float).weighted(weights).mean())


def _latitude_weights(centres: Array) -> Array:
    edges = np.concatenate([[-90], _midpoints(centres), [90]])
    return _shared_lengths(np.sin(np.radians(LATITUDE_EDGES)), np.sin(np.radians(edges)))


def _longitude_weights(centres: Array) -> Array:
    """A model's cell may straddle the date line, so it is also tried one turn to the west."""
    edges = _midpoints(np.concatenate([[centres[-1] - 360], centres, [centres[0] + 360]]))
    return _shared_lengths(LONGITUDE_EDGES, edges) + _shared_lengths(LONGITUDE_EDGES, edges - 360)


def _midpoints(values: Array) -> Array:
    return (values[:-1] + values[1:]) / 2


def _shared_lengths(library_edges: Array, model_edges: Array) -> Array:
    """The length that each interval of the library (rows) shares with each of the model (columns)."""
    starts = np.maximum.outer(library_edges[:-1], model_edges[:-1])
    ends = np.minimum.outer(library_edges[1:], model_edges[1:])
    return np.maximum(ends - starts, 0)
