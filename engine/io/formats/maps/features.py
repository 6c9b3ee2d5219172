"""A map's points as stations, and its polygons as a basin."""

import sqlite3
import struct
from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapefile
import shapely
from pyproj.exceptions import ProjError

from engine.core.errors import InputError
from engine.core.stations import WGS84_EPSG, Basin
from engine.io.contents import Contents
from engine.io.formats.maps.layers import Layer, read_layers
from engine.io.formats.maps.points import Point, stations_at
from engine.io.limits import check_limit
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.io.sources import Source
from engine.io.tables.headings import role_of
from engine.io.tables.stations import checked_stations, no_position_notes

_SIGNS_OF_DAMAGE = (
    *(ValueError, TypeError, LookupError, AttributeError, RecursionError, struct.error, sqlite3.Error),
    *(ProjError, shapely.errors.ShapelyError, shapefile.ShapefileException),
)


def read_map(name: str, sources: Sequence[Source], options: ReadOptions = NO_OPTIONS) -> Contents:
    """Each point is a station, and all polygons together are one basin. Lines are passed over.

    A feature without a geometry gives no station, like a table's row without a position, and is named in a note.
    """
    stations = []
    polygons = []
    unplaced = []
    try:
        for layer in read_layers(name, sources):
            check_limit("stations", len(layer.geometries), name)
            unplaced += _without_geometry(layer)
            points = []
            for row, geometry in enumerate(_in_degrees(layer, name)):
                parts = shapely.get_parts(shapely.get_parts(geometry))  # twice, for a collection of multi-parts
                areas = [part for part in parts if part.geom_type == "Polygon"]
                polygons += [shapely.make_valid(shapely.force_2d(area)) for area in areas]
                positions = shapely.get_coordinates([part for part in parts if part.geom_type == "Point"] or None)
                if len(positions) and not areas:
                    points.append(Point(positions, layer.attributes[row], layer.feature_ids[row]))
            stations += stations_at(points, name, options)
    except InputError:
        raise
    except NotImplementedError:
        raise InputError(f"{name} holds curved shapes. Save it with plain polygons.") from None
    except _SIGNS_OF_DAMAGE:
        raise InputError(f"{name} cannot be read as GeoJSON, a GeoPackage or a shapefile: it is damaged.") from None

    outline = shapely.union_all(polygons)
    if not stations and not outline.area:
        raise InputError(f"{name} holds no points for stations and no polygons for a basin.")
    basin = Basin(sources[0].path.stem, shapely.to_wkb(outline)) if outline.area else None
    point_labels = [f"{name}, point {number}" for number in range(1, len(stations) + 1)]
    checked = checked_stations(stations, point_labels, name)
    return Contents(stations=tuple(checked), basin=basin, notes=no_position_notes(name, "feature", unplaced))


def _without_geometry(layer: Layer) -> list[str]:
    """Those features, each by its name, or else its id, or else its place in the layer."""
    names = []
    for row, geometry in enumerate(layer.geometries):
        if not shapely.get_num_coordinates(geometry):
            by_role = {role_of(heading): value for heading, value in layer.attributes[row].items() if value}
            names.append(str(by_role.get("name") or by_role.get("station") or f"number {row + 1}"))
    return names


def _in_degrees(layer: Layer, name: str) -> list[Any]:
    """A layer that states no coordinate system is taken to be in degrees, if its coordinates allow that."""
    if not shapely.get_num_coordinates(np.array(layer.geometries, object)).any():
        return []
    if layer.crs:
        geometries = gpd.GeoSeries(layer.geometries, crs=layer.crs).to_crs(WGS84_EPSG)
    else:
        geometries = gpd.GeoSeries(layer.geometries, crs=WGS84_EPSG)
    if not (np.abs(geometries.total_bounds) <= [360, 90, 360, 90]).all():
        raise InputError(f"{name}: the coordinates are not degrees, and no coordinate system that fits them is stated.")
    return list(geometries)
