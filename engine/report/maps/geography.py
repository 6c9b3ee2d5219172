"""The waters, borders and towns in a view, from the files in `data/map/`."""

import functools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from engine.core.paths import DATA
from engine.report.maps.view import View

CREDIT = "Natural Earth; towns: GeoNames (CC BY 4.0)"
FOLDER = DATA / "map"
STEP_DEG = 0.001
"""The stored coordinates are multiples of this."""

# On a coarse map, smaller shapes are left out. The sizes are multiples of the map's tolerance.
_SMALLEST_SHAPE = {"land": 4, "lakes": 6, "rivers": 30, "borders": 0}


@dataclass(frozen=True)
class Geography:
    """Shapes in longitude and latitude. `water` is the sea and the lakes."""

    water: shapely.MultiPolygon
    rivers: shapely.MultiLineString
    borders: shapely.MultiLineString


@functools.lru_cache(maxsize=16)
def geography(view: View, tolerance_deg: float) -> Geography:
    """What lies in the view, simplified so that no line moves by more than the tolerance."""
    sea = shapely.box(*view).difference(land(view, tolerance_deg))
    water = shapely.get_parts([sea, *_shapes("lakes", view, tolerance_deg)])
    return Geography(
        water=shapely.MultiPolygon([part for part in water if part.area > 0]),
        rivers=shapely.MultiLineString(list(_shapes("rivers", view, tolerance_deg))),
        borders=shapely.MultiLineString(list(_shapes("borders", view, tolerance_deg))),
    )


def land(view: View, tolerance_deg: float) -> shapely.Geometry:
    """The land in the view, with its lakes."""
    polygons = _shapes("land", view, tolerance_deg)
    return shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))


def towns(view: View, most: int) -> pd.DataFrame:
    """The `name`, `lon` and `lat` of the largest towns in the view, from the largest down."""
    everywhere = _stored_towns()
    lon = view.west + (everywhere["lon"] - view.west) % 360
    inside = (lon <= view.east) & everywhere["lat"].between(view.south, view.north)
    return everywhere.assign(lon=lon)[inside].head(most)


def _shapes(layer: str, view: View, tolerance_deg: float) -> np.ndarray:
    """A layer's single lines or polygons, cut to the view. Beyond the date line the world is repeated."""
    stored, sizes_deg = _stored_shapes(layer)
    visible = stored[sizes_deg >= _SMALLEST_SHAPE[layer] * tolerance_deg]
    pieces = []
    for turn in range(math.floor((view.west + 180) / 360), math.floor((view.east + 180) / 360) + 1):
        shift = 360 * turn
        cut = shapely.clip_by_rect(visible, view.west - shift, view.south, view.east - shift, view.north)
        simple = shapely.simplify(cut[~shapely.is_empty(cut)], tolerance_deg, preserve_topology=False)
        pieces.append(shapely.transform(simple, functools.partial(np.add, (shift, 0))))
    parts = shapely.get_parts(np.concatenate(pieces))
    return parts[~shapely.is_empty(parts)]


@functools.cache
def _stored_shapes(layer: str) -> tuple[np.ndarray, np.ndarray]:
    """A layer's shapes, and the diagonal of each one's bounds."""
    with np.load(FOLDER / f"{layer}.npz") as arrays:
        lon_lat = np.ascontiguousarray(arrays["steps"].cumsum(axis=1).T * STEP_DEG)
        offsets = tuple(arrays[name] for name in sorted(arrays.files) if name.startswith("offsets"))
        shapes = shapely.from_ragged_array(shapely.GeometryType(int(arrays["kind"])), lon_lat, offsets)
    west, south, east, north = shapely.bounds(shapes).T
    return shapes, np.hypot(east - west, north - south)


@functools.cache
def _stored_towns() -> pd.DataFrame:
    return pd.read_csv(FOLDER / "towns.csv.xz", keep_default_na=False)  # Nan and None are towns
