"""Sharing an area among gauges, and the share of it that is in each class."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyproj
import shapely
from scipy.spatial import KDTree

from engine.core.stations import EARTH_RADIUS_KM, WGS84_EPSG, Basin, Station, side_by_side
from engine.report.maps.geography import land
from engine.report.maps.view import View

NO_VALUE = "No value"
REACHES_KM = (25, 50, 100, 200)
"""How far from a gauge its value may be taken to hold."""

_EARTH = pyproj.Geod(ellps="WGS84")
_BEARINGS_DEG = np.arange(0, 360, 3)
_LONGEST_EDGE_M = 5000  # edges are cut to this, so that they keep their course from one map to another
_LONGEST_EDGE_DEG = 0.05
_COAST_TOLERANCE_DEG_PER_KM = 1e-4  # of the reach, so about 1% of it
_M_PER_KM = 1000


class SharedArea(NamedTuple):
    """An area and its parts.

    Attributes
    ----------
    parts
        A row for each gauge that has a part: `station`, `geometry` in longitude and latitude, and `area_km2`.
    beyond_reach
        What no gauge stands for. Only a basin has any.
    area_km2
        Of the whole.
    """

    parts: pd.DataFrame
    beyond_reach: shapely.Geometry
    area_km2: float


def usual_reach_km(gauges: Sequence[Station]) -> int:
    """The shortest of `REACHES_KM` that would leave no gaps if the gauges stood on a square grid.

    That grid's spacing is the median distance from a gauge to its nearest neighbour.
    """
    if len(gauges) < 2:
        return REACHES_KM[0]
    lon, lat = np.radians([(gauge.lon, gauge.lat) for gauge in gauges]).T
    in_space_km = EARTH_RADIUS_KM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    spacing_km = np.median(KDTree(in_space_km).query(in_space_km, k=[2])[0])
    return next((reach for reach in REACHES_KM if reach >= spacing_km / np.sqrt(2)), REACHES_KM[-1])


def shared_area(gauges: Sequence[Station], reach_km: float, basin: Basin | None) -> SharedArea:
    """Give each place to its nearest gauge (Thiessen 1911), unless that is further away than the reach.

    The area is the basin, or without one the land within reach of a gauge. Gauges outside a basin count too, and
    gauges at one spot (to the metre) have equal shares of its part. Areas are measured on the WGS 84 ellipsoid.
    """
    lon = side_by_side([gauge.lon for gauge in gauges])
    lat = np.array([gauge.lat for gauge in gauges])
    cells, gauges_at_spot = _cells_within_reach(lon, lat, reach_km)
    if basin:
        region = shapely.from_wkb(basin.wkb)
    else:
        region = land(View(*shapely.total_bounds(cells).tolist()), _COAST_TOLERANCE_DEG_PER_KM * reach_km)
    polygons = [_polygons_of(part) for part in shapely.intersection(cells, region)]
    parts = pd.DataFrame(
        {
            "station": [gauge.id for gauge in gauges],
            "geometry": polygons,
            "area_km2": np.array([_area_km2(polygon) for polygon in polygons]) / gauges_at_spot,
        }
    )
    beyond_reach = shapely.MultiPolygon()
    if basin:
        beyond_reach = _polygons_of(region.difference(shapely.union_all(_circles(lon, lat, reach_km))))
    whole_km2 = float(parts["area_km2"].sum() + _area_km2(beyond_reach))
    return SharedArea(parts[parts["area_km2"] > 0], beyond_reach, whole_km2)


def class_shares(classes: pd.DataFrame, weights: pd.Series, whole: float, labels: Sequence[str]) -> pd.DataFrame:
    """The per cent of the whole in each class, and last with `NO_VALUE`. A row for each month that has any value.

    `classes` has a `station`, a `month` and a `class`, and `weights` are by station. A gauge's weight counts as
    `NO_VALUE` in a month in which it has no class: its neighbours do not stand in.

    Examples
    --------
    >>> classes = pd.DataFrame({"station": ["A", "B"], "month": "2000-01", "class": ["dry", "wet"]})
    >>> class_shares(classes, pd.Series({"A": 1, "B": 2, "C": 1}), 4, ["dry", "wet"]).iloc[0].to_dict()
    {'dry': 25.0, 'wet': 50.0, 'No value': 25.0}
    """
    weighted = classes.assign(share=100 * classes["station"].map(weights).fillna(0) / whole)
    shares = weighted.groupby(["month", "class"])["share"].sum().unstack(fill_value=0.0)
    shares = shares.reindex(columns=labels, fill_value=0.0)
    shares[NO_VALUE] = (100 - shares.sum(axis=1)).round(9) + 0.0  # the sum's rounding error is no area
    return shares


def _cells_within_reach(lon: np.ndarray, lat: np.ndarray, reach_km: float) -> tuple[np.ndarray, np.ndarray]:
    """Each gauge's Thiessen polygon, cut to its reach, and how many gauges share that polygon.

    The polygons are drawn on a stereographic map of the network. It keeps angles, so between two neighbours the line
    of equal distance is true even far from the map's middle.
    """
    middle_lon = float(lon.min() + lon.max()) / 2
    middle_lat = float(lat.min() + lat.max()) / 2
    flat_map = f"+proj=stere +lon_0={middle_lon} +lat_0={middle_lat} +ellps=WGS84"
    projection = pyproj.Transformer.from_crs(WGS84_EPSG, flat_map, always_xy=True)
    circles = shapely.transform(_circles(lon, lat, reach_km), projection.transform, interleaved=False)
    positions_m = np.column_stack(projection.transform(lon, lat)).round()
    spots, spot_of_gauge, gauges_at_spot = np.unique(positions_m, axis=0, return_inverse=True, return_counts=True)
    cells = shapely.make_valid(circles)
    if len(spots) > 1:
        extent = shapely.box(*shapely.total_bounds(circles))
        polygons = shapely.voronoi_polygons(shapely.multipoints(spots), extend_to=extent, ordered=True)
        cells = shapely.intersection(cells, shapely.get_parts(polygons)[spot_of_gauge])

    cells = shapely.segmentize(cells, _LONGEST_EDGE_M)
    points_m, cell_of_point = shapely.get_coordinates(cells, return_index=True)
    cell_lon, cell_lat = projection.transform(points_m[:, 0], points_m[:, 1], direction="INVERSE")
    cells = shapely.set_coordinates(cells, np.column_stack([_near(cell_lon, lon[cell_of_point]), cell_lat]))
    return shapely.make_valid(cells), gauges_at_spot[spot_of_gauge]


def _circles(lon: np.ndarray, lat: np.ndarray, radius_km: float) -> np.ndarray:
    """The places within that distance of each position."""
    from_lon, from_lat, bearings = np.broadcast_arrays(lon[:, None], lat[:, None], _BEARINGS_DEG)
    distances_m = np.full(bearings.shape, radius_km * _M_PER_KM)
    rim_lon, rim_lat, _ = _EARTH.fwd(from_lon.copy(), from_lat.copy(), bearings.copy(), distances_m)
    return shapely.make_valid(shapely.polygons(np.stack([_near(rim_lon, from_lon), rim_lat], axis=-1)))


def _near(lon: np.ndarray, other_lon: np.ndarray) -> np.ndarray:
    """Longitudes on the same side of the date line as the others."""
    return other_lon + (lon - other_lon + 180) % 360 - 180


def _polygons_of(shape: shapely.Geometry) -> shapely.MultiPolygon:
    return shapely.MultiPolygon([part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0])


def _area_km2(polygons: shapely.MultiPolygon) -> float:
    oriented = shapely.orient_polygons(shapely.segmentize(polygons, _LONGEST_EDGE_DEG))
    return abs(_EARTH.geometry_area_perimeter(oriented)[0]) / _M_PER_KM**2
