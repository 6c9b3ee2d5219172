"""Positions from map files and station tables."""

import codecs
import contextlib
import io
import json
import warnings

import geopandas as gpd
import numpy as np
import pytest
import shapefile
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.core.errors import InputError, NeedsOption
from engine.io.formats.maps.features import read_map
from engine.io.items import read_item, sort_sources
from engine.io.options import NO_OPTIONS
from tests.io.formats.support import map_files
from tests.support import read, source


@settings(max_examples=150)
@given(st.sampled_from([".geojson", ".gpkg", ".shp"]), st.integers(0, 10**6), st.booleans())
def test_damaged_map_files_are_read_or_refused(suffix, seed, cut):
    files = map_files("gauges", suffix)
    rng = np.random.default_rng(seed)
    name = rng.choice(sorted(files))
    content = np.frombuffer(files[name], np.uint8).copy()
    content[rng.choice(np.flatnonzero(content), 3)] = rng.integers(0, 256, 3)
    files[name] = content[: rng.integers(len(content)) if cut else None].tobytes()
    (item,) = sort_sources([source(*pair) for pair in files.items()])
    with contextlib.suppress(InputError):
        assert read_item(item, NO_OPTIONS).stations


@pytest.mark.parametrize(
    "text", ["id,lon,lat\nA,51°30'E,35°15'S", "id,lon_deg,lon_min,lat_deg,lat_min\nA,51,30,-35,15"]
)
def test_degrees_and_minutes(text):
    assert [(station.lon, station.lat) for station in read(text).stations] == [(51.5, -35.25)]


def stations_in(files, **options):
    sources = [source(name, content) for name, content in files.items()]
    return read_map(sources[0].name, sources, NO_OPTIONS.changed(**options)).stations


def geojson(properties, ids=None, geometries=None, **more):
    features = [
        {"type": "Feature", "properties": row, "geometry": {"type": "Point", "coordinates": [50 + at, 35]}}
        for at, row in enumerate(properties)
    ]
    for at, feature in enumerate(features):
        feature |= {"id": ids[at]} if ids else {}
        feature |= {"geometry": geometries[at]} if geometries else {}
    return {"map.geojson": json.dumps({"type": "FeatureCollection", "features": features, **more}).encode()}


def shapefile_of(names, encoding="utf-8", kind="point"):
    parts = {ending: io.BytesIO() for ending in ("shp", "shx", "dbf")}
    with shapefile.Writer(encoding=encoding, **parts) as writer:
        writer.field("name", "C", 20)
        for at, name in enumerate(names):
            writer.record(name)
            if name == "nowhere":
                writer.null()
            elif kind.startswith("multi"):
                getattr(writer, kind)([[50 + at, 35]])
            else:
                getattr(writer, kind)(50 + at, 35)
    return {f"MAP.{ending.upper()}": part.getvalue() for ending, part in parts.items()}


@pytest.mark.parametrize(
    ("properties", "ids", "expected"),
    [
        ([{"station": 1}, {"station": 2}], ["0", "1"], ["1", "2"]),
        ([{"station": "7"}, {"station": "9"}], [4211, 4980], ["7", "9"]),
        ([{"name": "Tabriz"}, {"name": "Yazd"}], ["0", "1"], ["Tabriz", "Yazd"]),
        ([{"name": "Tabriz"}, {"name": "Yazd"}], ["gauges.1", "gauges.2"], ["Tabriz", "Yazd"]),
        ([{"OBJECTID": 701, "name": "Tabriz"}, {"OBJECTID": 702, "name": "Yazd"}], [701, 702], ["Tabriz", "Yazd"]),
        ([{"name": "Tabriz"}, {"name": "Yazd"}], [40706, 40821], ["40706", "40821"]),
        ([{"id": 1, "station_id": "2"}, {"id": 2, "station_id": "1"}], None, ["2", "1"]),
        ([{"id": 1, "name": "Tabriz"}, {"id": 2, "name": "Yazd"}], None, ["1", "2"]),
        ([{"id": None, "name": "Tabriz"}, {"id": None, "name": "Yazd"}], None, ["Tabriz", "Yazd"]),
    ],
)
def test_a_row_number_is_not_a_stations_id(properties, ids, expected):
    assert [station.id for station in stations_in(geojson(properties, ids))] == expected


def test_ids_under_an_unknown_heading_are_asked_for():
    files = geojson([{"pluvio_ref": "1"}, {"pluvio_ref": "2"}], ids=["0", "1"])
    with pytest.raises(NeedsOption, match="pluvio_ref"):
        stations_in(files)
    assert [(at.id, at.lon) for at in stations_in(files, station_column="pluvio_ref")] == [("1", 50), ("2", 51)]


@pytest.mark.parametrize(
    ("cpg", "encoding", "name"),
    [
        (b"88591", "latin-1", "Zürich"),
        (b"8859-2", "iso8859-2", "Łódź"),
        (b"ANSI 1251\r\n", "cp1251", "Омск"),
        (b"OEM 850", "cp850", "Zürich"),
        (b"65001", "utf-8", "تهران"),
        (codecs.BOM_UTF8 + b"UTF-8", "utf-8", "تهران"),
        (b"System", "cp1252", "Zürich"),
        (b"hex", "utf-8", "Zürich"),
        (b"", "cp1252", "Zürich"),
    ],
)
def test_code_pages(cpg, encoding, name):
    assert stations_in(shapefile_of([name], encoding) | {"MAP.CPG": cpg})[0].id == name


@pytest.mark.parametrize("kind", ["point", "pointz", "pointm", "multipoint", "multipointz"])
def test_deleted_rows_and_null_shapes_do_not_shift_the_others(kind):
    files = shapefile_of(["A", "gone", "nowhere", "D"], kind=kind) | {"MAP.PRJ": b""}
    files["MAP.DBF"] = files["MAP.DBF"].replace(b" gone", b"*gone")
    assert [(station.id, station.lon) for station in stations_in(files)] == [("A", 50), ("D", 53)]


@pytest.mark.parametrize("crs", [None, "EPSG:4326", "urn:ogc:def:crs:EPSG:6.6:4326", "opengis.net/def/crs/EPSG/0/4326"])
def test_geojson_of_every_shape(crs):
    point = {"type": "Point", "coordinates": [50, 35, 1200, 7]}
    geometries = [
        point,
        None,
        {"type": "Point", "coordinates": []},
        {"type": "MultiPoint", "coordinates": [[50, 35]]},
        {"type": "GeometryCollection", "geometries": [point]},
    ]
    properties = [{"id": name, "elev": "1,200 m"} for name in "ABCDE"]
    stated = crs and {"type": "name", "properties": {"name": crs}}
    content = codecs.BOM_UTF8 + geojson(properties, geometries=geometries, crs=stated)["map.geojson"]
    stations = stations_in({"map.GeoJSON": content})
    assert [(at.id, at.lon, at.lat, at.altitude_m) for at in stations] == [(name, 50, 35, 1200) for name in "ADE"]


def test_a_geopackage_without_a_coordinate_system_and_with_a_key_called_id(tmp_path):
    points = gpd.GeoDataFrame({"name": ["Tabriz", "Yazd"]}, geometry=gpd.points_from_xy([46, 54], [38, 32], [1, 2]))
    with warnings.catch_warnings(action="ignore"):
        points.to_file(tmp_path / "map.gpkg", FID="id")
    stations = stations_in({"map.gpkg": (tmp_path / "map.gpkg").read_bytes()})
    assert [(station.id, station.lon) for station in stations] == [("Tabriz", 46), ("Yazd", 54)]
