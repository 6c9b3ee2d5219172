"""A map of one design depth: the curves of an ungauged point, at each point of a grid."""

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Note, listing, merge
from engine.core.stations import EARTH_RADIUS_KM, point_at
from engine.core.table import Table
from engine.core.time.steps import duration_label
from engine.idf.curves import checked_periods, return_depths_mm
from engine.idf.maxima import MIN_YEARS
from engine.idf.method import Method
from engine.idf.regional.curves import FURTHEST_POINT_KM, point_growth
from engine.idf.regional.network import Network, great_circle_km
from engine.idf.regional.notes import suspect_notes

_KM_PER_DEGREE = np.radians(EARTH_RADIUS_KM)
_CELLS = 400
"""About this many cells are mapped, whatever the network's size."""
_SMALLEST_CELL_KM = 1.0
_SHORTEST_REACH_KM = 10.0
_REACH_IN_SPACINGS = 1.5
_CELL_GROWTH = 1.15


def depth_map_table(network: Network, minutes: int, return_period_y: float, method: Method, seed: int) -> Table:
    """`lon, lat, depth_mm` at the centres of cells near the gauges, with the cells' size in degrees.

    Each depth is the one that `point_curves` gives there. The map has no limits, and so does not depend on the seed.
    """
    periods = checked_periods([return_period_y])
    lon_lat = _gauge_positions(network, minutes)
    reach_km = _reach_km(lon_lat)
    centres, cell_degrees = _grid(lon_lat, reach_km)
    rows = []
    for lon, lat in centres.tolist():
        point = point_at(lon, lat)
        try:
            growth, krigings = point_growth(network, point, method)
        except InputError:
            continue  # too few gauges around: the cell stays blank
        if minutes in growth.region.durations:
            depths_mm = return_depths_mm(growth.fit, periods)[:, 0] * [kriging.index_mm for kriging in krigings]
            if method.model != "independent":
                depths_mm = np.maximum.accumulate(depths_mm)
            rows.append((point.lon, point.lat, depths_mm[growth.region.durations.index(minutes)]))
    if not rows:
        raise InputError(f"A map needs three neighbouring gauges with ten years of {duration_label(minutes)} maxima.")

    frame = pd.DataFrame(rows, columns=["lon", "lat", "depth_mm"])
    frame = frame.assign(
        duration_h=minutes / 60, return_period_y=periods[0], cell_lon=cell_degrees[0], cell_lat=cell_degrees[1]
    )
    note = Note(
        "regional_map",
        "The map is interpolated between {gauges} gauges, up to {km:.0f} km from the nearest. It does not know the "
        "altitude between them. A point's curves give the limits.",
        gauges=len(lon_lat),
        km=reach_km,
    )
    about = {"method": "Kriged mean maximum times a regional growth curve", "units": "mm", "seed": str(seed)}
    return Table(frame, about, merge([note], network.notes, suspect_notes(network.suspects)))


def _gauge_positions(network: Network, minutes: int) -> Array:
    """Those of the gauges with ten years at a duration, as (gauge, 2)."""
    if not network.has_positions:
        raise InputError("A map needs the gauges' positions. Add a station table.")
    if minutes not in network.durations:
        durations = listing([duration_label(duration) for duration in network.durations], most=20)
        raise InputError(f"The gauges have no maxima of {duration_label(minutes)}. They have {durations}.")
    is_long_enough = network.ratios.size[:, network.durations.index(minutes)] >= MIN_YEARS
    lon_lat = network.lon_lat[is_long_enough & ~np.isnan(network.lon_lat[:, 0])]
    if not len(lon_lat):
        raise InputError(f"No gauge with a position has ten years of {duration_label(minutes)} maxima.")
    return lon_lat


def _reach_km(lon_lat: Array) -> float:
    """How far from a gauge the map goes: 1.5 times the usual distance to the second nearest other gauge."""
    spacings_km = [np.sort(great_circle_km(lon_lat, place))[:3].max() for place in lon_lat]
    return float(np.clip(_REACH_IN_SPACINGS * np.median(spacings_km), _SHORTEST_REACH_KM, FURTHEST_POINT_KM))


def _grid(lon_lat: Array, reach_km: float) -> tuple[Array, Array]:
    """The centres (cell, 2) within reach of a gauge, and a cell's width and height in degrees.

    Cells are made larger until they are few enough.
    """
    degrees_per_km = np.array([1 / np.cos(np.radians(np.median(lon_lat[:, 1]))), 1]) / _KM_PER_DEGREE
    cell_km = max(_SMALLEST_CELL_KM, reach_km * np.sqrt(np.pi / _CELLS))
    while True:
        cell_degrees = np.round(cell_km * degrees_per_km, 3)
        steps = np.arange(-np.ceil(reach_km / cell_km), np.ceil(reach_km / cell_km) + 1)
        offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        around_gauges = (np.round(lon_lat / cell_degrees)[:, None] + offsets) * cell_degrees
        is_near = great_circle_km(around_gauges, lon_lat[:, None]) <= reach_km
        centres = np.unique(around_gauges[is_near & (np.abs(around_gauges) <= [180, 90]).all(axis=-1)], axis=0)
        if len(centres) <= _CELLS:
            return centres, cell_degrees
        cell_km *= _CELL_GROWTH
