"""The geometries and attributes in a GeoJSON file, a GeoPackage or a shapefile.

GDAL is not used: its formats can name other files and addresses, and an upload must never make the server open those.
"""

import codecs
import io
import itertools
import json
import re
import sqlite3
from collections.abc import Sequence
from contextlib import closing, suppress
from typing import Any, NamedTuple

import shapefile
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from engine.core.errors import InputError
from engine.core.stations import WGS84_EPSG
from engine.io.formats.maps import SHAPEFILE_SUFFIXES
from engine.io.sources import Source
from engine.io.tables.files.encodings import decode

_NAMES_A_FILE = re.compile(r"PARAMETERFILE|PROJ4|PROJ[ -]|EXTENSION|\+\w+=|://", re.IGNORECASE)

# A GeoPackage's queries are stopped after 200 million of SQLite's instructions.
_INSTRUCTIONS_BETWEEN_CHECKS = 100_000
_MOST_CHECKS = 2000
_LAYERS_QUERY = """
    SELECT table_name, column_name, organization, organization_coordsys_id, definition
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)
"""
_BLOB_HEADER_BYTES = 8
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_ROW_KEYS = ("id", "fid", "ogc_fid", "objectid")

_EPSG_CODE = re.compile(r'EPSG(?::(?:[\d.]*:)?|/[\d.]+/|\.xml#|".*"code": "?)(\d+)', re.IGNORECASE)
_LANGUAGE_BYTE = 29
_CODE_PAGE_OF_LANGUAGE = {0x01: 437, 0x02: 850, 0x26: 866, 0x64: 852, 0x65: 866, 0x7D: 1255, 0x7E: 1256}
_CODE_PAGE_OF_LANGUAGE |= {0x13: 932, 0x4D: 936, 0x4E: 949, 0x4F: 950, 0xC8: 1250, 0xC9: 1251, 0xCA: 1254, 0xCB: 1253}


class Layer(NamedTuple):
    """A shapely geometry and the attributes for each feature, and the coordinate system if the file states one.

    `feature_ids` are what the format itself calls the features. Mostly they only number the rows.
    """

    geometries: list[Any]
    attributes: list[dict[str, Any]]
    crs: CRS | None
    feature_ids: list[Any]


def read_layers(name: str, sources: Sequence[Source]) -> list[Layer]:
    """The layers of one map. A damaged file raises whatever the library that reads it raises."""
    suffix = sources[0].suffix
    if suffix in SHAPEFILE_SUFFIXES:
        return [_shapefile_layer(name, sources)]
    if suffix == ".gpkg":
        return _geopackage_layers(sources[0])
    return [_geojson_layer(sources[0])]


def _crs_from_wkt(wkt: str, file_name: str) -> CRS | None:
    """None if the text does not tie the coordinates to the Earth."""
    if _NAMES_A_FILE.search(wkt):
        raise InputError(
            f"{file_name}: its coordinate system refers to another file. Save it in WGS 84 or a plain projection."
        )
    try:
        crs = CRS.from_wkt(wkt.strip())
    except CRSError:
        return None
    return crs if crs.geodetic_crs else None


def _geojson_layer(source: Source) -> Layer:
    """From a collection of features, one feature, or a bare geometry."""
    text, _ = decode(source)
    content = json.loads(text)
    if "features" in content:
        features = [feature for feature in content["features"] if feature]
    elif content["type"] == "Feature":
        features = [content]
    else:
        features = [{"geometry": content}]

    stated_crs = json.dumps(content.get("crs") or "CRS84")
    epsg = _EPSG_CODE.search(stated_crs)
    if not epsg and not re.search(r"CRS:?8[34]", stated_crs):
        raise InputError(f"{source.name}: its coordinate system must be named by an EPSG code.")

    return Layer(
        geometries=[_geojson_geometry(feature.get("geometry")) for feature in features],
        attributes=[dict(feature.get("properties") or {}) for feature in features],
        crs=CRS.from_epsg(int(epsg[1]) if epsg else WGS84_EPSG),
        feature_ids=[feature.get("id") for feature in features],
    )


def _geojson_geometry(geometry: dict[str, Any] | None) -> Any:
    if geometry and geometry["type"] == "GeometryCollection":
        return shapely.geometrycollections([_geojson_geometry(part) for part in geometry["geometries"]] or [None])
    if not geometry or geometry["coordinates"] in (None, [], [None, None]):
        return None
    return shapely.geometry.shape({"type": geometry["type"], "coordinates": _in_plan(geometry["coordinates"])})


def _in_plan(coordinates: list[Any]) -> list[Any]:
    """Nested positions without the height and the measure that may follow x and y."""
    if coordinates and not isinstance(coordinates[0], list):
        return [float(coordinates[0]), float(coordinates[1])]
    return [_in_plan(part) for part in coordinates]


def _geopackage_layers(source: Source) -> list[Layer]:
    """A GeoPackage is an SQLite database. It is read in memory, and only its plain tables: a view can run any query."""
    with closing(sqlite3.connect(":memory:")) as database:
        # Bytes 18 and 19 are set to say that no journal file lies beside the database.
        database.deserialize(source.content[:18] + b"\x01\x01" + source.content[20:])
        database.execute("PRAGMA trusted_schema = OFF")
        database.text_factory = lambda text: text.decode(errors="replace")
        checks = itertools.count(1)
        database.set_progress_handler(lambda: next(checks) > _MOST_CHECKS, _INSTRUCTIONS_BETWEEN_CHECKS)

        table_rows = database.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage")
        plain_tables = {name for (name,) in table_rows}
        if not {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= plain_tables:
            raise ValueError("The tables that describe a GeoPackage are missing.")
        layers = []
        for table, geometry_column, authority, code, wkt in database.execute(_LAYERS_QUERY).fetchall():
            if table in plain_tables:
                attributes = _rows_of(database, table)
                columns = database.execute("SELECT name, pk FROM pragma_table_info(?)", [table]).fetchall()
                key = next((column for column, is_key in columns if is_key), "")
                shape_column = {column.lower(): column for column, _ in columns}[geometry_column.lower()]
                layer = Layer(
                    geometries=[_geopackage_geometry(row.pop(shape_column)) for row in attributes],
                    attributes=attributes,
                    crs=_geopackage_crs(authority or "", code or 0, wkt or "", source.name),
                    feature_ids=[row.pop(key, None) if key.lower() in _ROW_KEYS else None for row in attributes],
                )
                layers.append(layer)
        return layers


def _rows_of(database: sqlite3.Connection, table: str) -> list[dict[str, Any]]:
    quoted_name = table.replace('"', '""')
    cursor = database.execute(f'SELECT * FROM "{quoted_name}"')
    columns = [description[0] for description in cursor.description]
    return [dict(zip(columns, row, strict=True)) for row in cursor]


def _geopackage_geometry(blob: bytes | None) -> Any:
    """Well-known binary, after a header and an envelope. Bits 1 to 3 of the header's flags give the envelope's kind."""
    if not blob:
        return None
    envelope_kind = (blob[3] >> 1) & 0b111
    return shapely.from_wkb(blob[_BLOB_HEADER_BYTES + _ENVELOPE_BYTES[envelope_kind] :])


def _geopackage_crs(authority: str, code: int, wkt: str, file_name: str) -> CRS | None:
    if authority.upper() == "EPSG" and code > 0:
        return CRS.from_epsg(code)
    return _crs_from_wkt(wkt, file_name)


def _shapefile_layer(name: str, sources: Sequence[Source]) -> Layer:
    """Geometries are in the .shp, attributes in the .dbf, their encoding in the .cpg, the projection in the .prj."""
    parts = {source.suffix: source.content for source in sources}
    if ".shp" not in parts:
        raise InputError(f"{name}: the .shp file itself is missing. Zip all the shapefile's parts together.")
    files = {suffix[1:]: io.BytesIO(parts[suffix]) for suffix in (".shp", ".shx") if suffix in parts}
    shapes = shapefile.Reader(**files).iterShapes()
    geometries = [shapely.geometry.shape(shape) if shape.points else None for shape in shapes]
    rows: list[dict[str, Any] | None] = [{} for _ in geometries]
    if ".dbf" in parts:
        rows = _dbf_rows(parts[".dbf"], parts.get(".cpg", b""))
    kept = [(geometry, row) for geometry, row in zip(geometries, rows, strict=True) if row is not None]
    return Layer(
        geometries=[geometry for geometry, _ in kept],
        attributes=[row for _, row in kept],
        crs=_crs_from_wkt(_without_bom(parts.get(".prj", b"")), name),
        feature_ids=[None] * len(kept),
    )


def _dbf_rows(dbf: bytes, cpg: bytes) -> list[dict[str, Any] | None]:
    """Each row's attributes, or None for a row that is marked as deleted: its shape stays in the .shp."""

    def rows_in(encoding: str, errors: str) -> list[dict[str, Any] | None]:
        reader = shapefile.Reader(dbf=io.BytesIO(dbf), encoding=encoding, encodingErrors=errors)
        records = (reader.record(row) for row in range(len(reader)))
        return [None if record is None else record.as_dict() for record in records]

    stated = _encoding_named(_without_bom(cpg))
    if stated:
        return rows_in(stated, "replace")
    with suppress(UnicodeDecodeError, shapefile.ShapefileException):
        return rows_in("utf-8", "strict")
    return rows_in(f"cp{_CODE_PAGE_OF_LANGUAGE.get(dbf[_LANGUAGE_BYTE], 1252)}", "replace")


def _without_bom(content: bytes) -> str:
    return content.removeprefix(codecs.BOM_UTF8).decode("latin-1")


def _encoding_named(code_page: str) -> str | None:
    """Python's name for what a .cpg file states, or None if that is no encoding of text.

    >>> [_encoding_named(text) for text in ("88591", "ANSI 1256", "65001", "UTF-8", "System")]
    ['iso8859-1', 'cp1256', 'utf-8', 'utf-8', None]
    """
    name = re.sub(r"^(ansi|oem|windows|cp)[ _-]*(?=\d)", "", code_page.strip().lower())
    if re.fullmatch(r"8859[ _-]?\d+", name):
        name = f"iso8859-{name[4:].strip(' _-')}"
    elif name.isdigit():
        name = f"cp{name}"
    try:
        return codecs.lookup(name).name if b"id".decode(name) == "id" else None
    except (LookupError, ValueError):
        return None
