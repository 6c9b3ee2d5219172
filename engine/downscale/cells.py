"""Taking a gauge's candidate predictors from the grid cells around it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import count
from engine.core.predictors import Field, PredictorSet
from engine.core.stations import Station

_LONE_CELL_DEGREES = 3.0


class Site(NamedTuple):
    """A field, and where on its grid to read it."""

    field: str
    lon: float | None = None
    lat: float | None = None


def _bracket(offsets: Array) -> tuple[list[int], float] | None:
    """The grid lines on either side of a point, and the weight of the second; `offsets` are lines minus point.

    Up to one spacing beyond the edge the outermost line stands in. Farther out there is no answer.
    """
    order = np.argsort(offsets)
    ordered = offsets[order]
    spacing = np.diff(ordered).min() if len(ordered) > 1 else _LONE_CELL_DEGREES
    if np.abs(offsets).min() > spacing * 1.001:
        return None
    if len(ordered) == 1:
        return [0, 0], 0.0
    upper = int(np.clip(np.searchsorted(ordered, 0, side="right"), 1, len(ordered) - 1))
    weight = -ordered[upper - 1] / (ordered[upper] - ordered[upper - 1])
    return [int(order[upper - 1]), int(order[upper])], float(np.clip(weight, 0, 1))


def _around(field: Field, lon: float, lat: float, what: str) -> tuple[list[int], float, list[int], float]:
    assert field.lon is not None and field.lat is not None
    across, along = _bracket((field.lon - lon + 180) % 360 - 180), _bracket(field.lat - lat)
    if across is None or along is None:
        raise InputError(
            f"{what} (lon {lon:g}, lat {lat:g}) lies outside the grid, which spans lon {field.lon.min():g} to "
            f"{field.lon.max():g} and lat {field.lat.min():g} to {field.lat.max():g}."
        )
    return *across, *along


def sites_for(reanalysis: PredictorSet, name: str, station: Station | None, cells: int) -> dict[str, Site]:
    """A gauge's candidates: each field in the nearest cell, or in the four around it as `field@NW` and so on."""
    sites = {}
    for key, field in reanalysis.fields.items():
        if field.lon is None or field.lat is None:
            sites[key] = Site(key)
        elif field.values[0].size == 1 and station is None:
            sites[key] = Site(key, float(field.lon[0]), float(field.lat[0]))
        elif station is None:
            raise InputError(f"{name} has no position, which gridded predictors need. Add it in a station table.")
        else:
            columns, east, rows, north = _around(field, station.lon, station.lat, f"{reanalysis.name}: {name}")
            if cells == 1 or field.values[0].size == 1:
                sites[key] = Site(key, float(field.lon[columns[east > 0.5]]), float(field.lat[rows[north > 0.5]]))
                continue
            corners = {
                Site(key, float(field.lon[column]), float(field.lat[row])): f"{key}@{vertical}{horizontal}"
                for row, vertical in zip(rows, "SN", strict=True)
                for column, horizontal in zip(columns, "WE", strict=True)
            }
            sites |= {label: site for site, label in corners.items()}
    return sites


def _read(predictors: PredictorSet, label: str, site: Site) -> Array:
    field = predictors.fields[site.field]
    if field.lon is None:
        return field.values
    if site.lon is None or site.lat is None:
        raise InputError(f"{predictors.name} is gridded and the reanalysis is not. Give both in one format.")
    columns, east, rows, north = _around(field, site.lon, site.lat, f"{predictors.name}: the cell of {label}")
    terms = (
        field.values[:, row, column].astype(float) * (row_weight * column_weight)
        for row, row_weight in zip(rows, (1 - north, north), strict=True)
        for column, column_weight in zip(columns, (1 - east, east), strict=True)
        if row_weight * column_weight > 1e-9
    )
    return np.asarray(sum(terms))


def _beyond_edge(field: Field, site: Site) -> bool:
    if field.lon is None or field.lat is None or site.lon is None or site.lat is None:
        return False
    offsets = ((field.lon - site.lon + 180) % 360 - 180, field.lat - site.lat)
    return any(offset.min() > 1e-6 or offset.max() < -1e-6 for offset in offsets)


def sample(predictors: PredictorSet, sites: Mapping[str, Site]) -> xr.DataArray:
    """The values (time, predictor) at the sites, interpolated bilinearly where the grid is another."""
    values = np.array([_read(predictors, label, site) for label, site in sites.items()], float).T.copy()
    outside = sum(_beyond_edge(predictors.fields[site.field], site) for site in sites.values())
    note = f"{predictors.name}: {count(outside, 'predictor')} lie just beyond its grid and take the edge's values."
    return xr.DataArray(
        values,
        coords={"time": predictors.time, "predictor": np.array(list(sites), dtype=object)},
        dims=("time", "predictor"),
        attrs={"notes": (note,) if outside else ()},
    )
