"""A map of one design depth: the curves of an ungauged point, at each point of a grid.

The map and a point can borrow the durations that the network lacks from a gauge's curves.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, listing, merge
from engine.core.stations import EARTH_RADIUS_KM, Station, point_at
from engine.core.table import Table
from engine.core.time.steps import duration_label
from engine.idf.curves import Curves, checked_periods, return_depths_mm
from engine.idf.interpolation import depths_at
from engine.idf.maxima import MIN_YEARS
from engine.idf.method import Method
from engine.idf.regional.curves import FURTHEST_POINT_KM, ungauged_region
from engine.idf.regional.growth import ungauged_gev
from engine.idf.regional.index_depth import FEWEST_GAUGES
from engine.idf.regional.network import Network, great_circle_km
from engine.idf.regional.notes import suspect_notes

_KM_PER_DEGREE = np.radians(EARTH_RADIUS_KM)
_CELLS = 400
"""About this many cells are mapped, whatever the network's size."""
_SMALLEST_CELL_KM = 1.0
_SHORTEST_REACH_KM = 10.0
_REACH_IN_SPACINGS = 1.5
_CELL_GROWTH = 1.15


def depth_map_table(
    network: Network, minutes: int, return_period_y: float, method: Method, seed: int, around: Station | None = None
) -> Table:
    """`lon, lat, depth_mm` at the centres of cells near the gauges, with the cells' size in degrees.

    Each depth is the one that `point_curves` gives there. The map has no limits, and so does not depend on the seed.
    With `around`, it covers only the gauges within 250 km of that place, in finer cells.
    """
    periods = checked_periods([return_period_y])
    lon_lat = _gauge_positions(network, minutes, around)
    reach_km = _reach_km(lon_lat)
    centres, cell_degrees = _grid(lon_lat, reach_km)
    rows = []
    for lon, lat in centres.tolist():
        point = point_at(lon, lat)
        try:
            region, krigings = ungauged_region(network, point)
        except InputError:
            continue  # too few gauges around: the cell stays blank
        if minutes in region.durations:
            depths_mm = return_depths_mm(ungauged_gev(region, method), periods)[:, 0] * [
                kriging.index_mm for kriging in krigings
            ]
            if method.model != "independent":
                depths_mm = np.maximum.accumulate(depths_mm)
            rows.append((point.lon, point.lat, depths_mm[region.durations.index(minutes)]))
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


def mapped_durations(network: Network) -> list[int]:
    """The durations of which enough gauges with positions have ten years."""
    is_usable = (network.ratios.size >= MIN_YEARS) & ~np.isnan(network.lon_lat[:, :1])
    return list(np.compress(is_usable.sum(axis=0) >= FEWEST_GAUGES, network.durations).tolist())


def map_by_ratio(depths: Table, gauge: Curves, minutes: int) -> Table:
    """A map carried to a duration that the network lacks, by one gauge's ratio of the two depths."""
    frame = depths.frame
    mapped_min = round(60 * frame["duration_h"].iloc[0])
    depths_mm = gauge.uncrossed().cut(gauge.durations, [frame["return_period_y"].iloc[0]]).depth[:, 0]
    ratio = depths_at(gauge, depths_mm, minutes) / depths_at(gauge, depths_mm, mapped_min)
    frame = frame.assign(depth_mm=frame["depth_mm"] * ratio, duration_h=minutes / 60)
    return Table(frame, depths.about, merge(depths.notes, [_borrowed_ratios_note(gauge, [minutes], mapped_min)]))


def point_by_ratios(point: Curves, gauge: Curves) -> Curves:
    """A point's curves, carried to a gauge's shorter durations by that gauge's ratios, with their uncertainty."""
    shorter = [minutes for minutes in gauge.durations if minutes < point.durations[0]]
    common = [minutes for minutes in point.durations if minutes in gauge.durations]
    if not shorter or not common:
        return point
    periods = [period for period in point.return_periods if period in gauge.return_periods]
    point = point.cut(point.durations, periods)
    gauge = gauge.uncrossed().cut([*shorter, common[0]], periods)
    row = point.durations.index(common[0])
    ratios = gauge.depth[:-1] / gauge.depth[-1]
    member_ratios = np.resize(gauge.members[:, :-1] / gauge.members[:, -1:], (len(point.members), *ratios.shape))
    curves = replace(
        point,
        durations=(*shorter, *point.durations),
        depth=np.vstack([ratios * point.depth[row], point.depth]),
        members=np.hstack([member_ratios * point.members[:, [row]], point.members]),
        fit=None,
    )
    return curves.with_notes(_borrowed_ratios_note(gauge, shorter, common[0]))


def _borrowed_ratios_note(gauge: Curves, durations: Sequence[int], from_min: int) -> Note:
    return Caution(
        "regional_borrowed_ratios",
        "Too few gauges have {durations}. Those depths are {origin} ones times the ratios of {station}'s curves, "
        "and hold only where storms are like that gauge's.",
        durations=listing([duration_label(minutes) for minutes in durations]),
        origin=duration_label(from_min),
        station=gauge.station,
    )


def _gauge_positions(network: Network, minutes: int, around: Station | None) -> Array:
    """Those of the gauges with ten years at a duration, as (gauge, 2)."""
    if not network.has_positions:
        raise InputError("A map needs the gauges' positions. Add a station table.")
    if minutes not in network.durations:
        durations = listing([duration_label(duration) for duration in network.durations], most=20)
        raise InputError(f"The gauges have no maxima of {duration_label(minutes)}. They have {durations}.")
    rows = np.flatnonzero(~np.isnan(network.lon_lat[:, 0])) if around is None else network.nearest(around)
    lon_lat = network.lon_lat[rows[network.ratios.size[rows, network.durations.index(minutes)] >= MIN_YEARS]]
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
