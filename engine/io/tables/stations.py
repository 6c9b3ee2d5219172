"""Station tables: an id or a name, longitude and latitude in degrees, and optionally altitude and catchment area."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Note, Notes, count, listing
from engine.core.stations import Station
from engine.io.contents import Contents
from engine.io.limits import check_limit
from engine.io.options import ReadOptions
from engine.io.tables.cells import Cells
from engine.io.tables.dates.parsing import is_date
from engine.io.tables.headings import columns_by_role, role_of
from engine.io.tables.numbers import is_number, parse_numbers
from engine.io.tables.vocabulary import normalised

_PART_OF_ANGLE = re.compile(r"[\W_](deg|degrees?|min|minutes?|sec|seconds?)\W*$", re.IGNORECASE)  # as in lat_min
_ANGLE = re.compile(
    r"""
    (?P<prefix>[NSEW+-]?) \s*
    (?P<degrees>[\d.,]+)
    (?: [^\w.,-]+ (?P<minutes>[\d.,]+) )?
    (?: [^\w.,-]+ (?P<seconds>[\d.,]+) )?
    [^\w.,-]* (?P<suffix>[NSEW]?)
    """,
    re.VERBOSE,
)
_IN_FEET = re.compile(r"\bf(ee)?t\b", re.IGNORECASE)
METRES_PER_FOOT = 0.3048
_AREA_IN_KM2 = re.compile(r"(area|مساحت).*(km2|sqkm)")  # a bare `area` may be a region, or in any unit
_LOWEST_ALTITUDE_M = -900  # anything lower is a missing code
_ROWS_SEARCHED_FOR_HEADINGS = 30
_ROWS_SEARCHED_FOR_DATES = 100
_SHORT_TABLE_ROWS = 50
_MOST_STATIONS_PER_LATITUDE = 20


def is_station_table(cells: Cells) -> bool:
    """Whether a table lists stations: it has longitudes and latitudes, and no dates."""
    heading_row = _heading_row(cells)
    if heading_row is None:
        return False
    roles = _columns_by_role(cells.text[heading_row])
    if "date" in roles or "year" in roles:
        return False
    if _is_preamble_of_a_record(cells, heading_row):
        return False
    if cells.row_count < _SHORT_TABLE_ROWS:
        return True
    # A record that repeats its gauge's position on every row is not a list of stations.
    latitudes = set(cells.text[:, roles["lat"]])
    return len(latitudes) > cells.row_count / _MOST_STATIONS_PER_LATITUDE


def _is_preamble_of_a_record(cells: Cells, heading_row: int) -> bool:
    """Whether the words for a position only stand above a table with dates, in a sentence or a small table."""
    headings = cells.text[heading_row]
    after_latitude = headings[_columns_by_role(headings)["lat"] + 1 :][:1]
    if any(re.match(r"[-+=:]?\d", cell) for cell in after_latitude):
        return True
    below = cells.rows(slice(heading_row + 1, heading_row + _ROWS_SEARCHED_FOR_DATES)).without_empty_rows().text
    for texts in below[1:]:
        if {"date", "year"} & set(columns_by_role(texts)) and not any(re.search(r"\d\.\d", cell) for cell in texts):
            return True
    dated_rows = sum(is_date(cell) and not is_number(cell) for cell in below[:, 0])
    return bool(dated_rows > len(below) / 2 and not is_date(below[0, 0]))


def read_stations(cells: Cells, options: ReadOptions) -> Contents:
    """The stations of a table. Ids stay text, so leading zeros are kept. A name and an id stand in for each other.

    A row whose longitude and latitude are both blank gives no station, and is named in a note.
    """
    no_station_table = f"{cells.name} is not a station table. It needs the columns id (or name), lon and lat."
    heading_row = _heading_row(cells)
    if heading_row is None:
        raise InputError(no_station_table)
    headings = cells.text[heading_row]
    roles = _columns_by_role(headings)
    id_column = roles.get("station", roles.get("name"))
    if id_column is None:
        raise InputError(no_station_table)
    name_column = roles.get("name", id_column)
    body = cells.rows(slice(heading_row + 1, None)).without_empty_rows()
    if body.row_count == 0:
        raise InputError(f"{cells.name} lists no stations.")
    check_limit("stations", body.row_count, cells.name)
    has_position = (body.text[:, [roles["lon"], roles["lat"]]] != "").any(axis=1)
    unplaced = [texts[id_column] or texts[name_column] or "no id" for texts in body.text[~has_position]]
    if has_position.any():
        body = body.rows(has_position)

    altitudes_m = _altitudes_m(body, headings, options)
    areas_km2 = _areas_km2(body, headings, options)
    lon_columns = _columns_of_angle(headings, "lon")
    lat_columns = _columns_of_angle(headings, "lat")
    stations = []
    for row, texts in enumerate(body.text):
        station = Station(
            id=texts[id_column],
            name=texts[name_column] or texts[id_column],
            lon=_read_angle(body, row, lon_columns, "lon"),
            lat=_read_angle(body, row, lat_columns, "lat"),
            altitude_m=None if np.isnan(altitudes_m[row]) else float(altitudes_m[row]),
            area_km2=float(areas_km2[row]) if areas_km2[row] > 0 else None,
        )
        stations.append(station)
    checked = checked_stations(stations, [body.where(row) for row in range(body.row_count)], cells.name)
    return Contents(stations=tuple(checked), notes=no_position_notes(cells.name, "row", unplaced))


def no_position_notes(file_name: str, kind: str, names: Sequence[str]) -> Notes:
    """A note on the rows or features of a file that give no station, if there are any."""
    if not names:
        return ()
    wording = "{file}: passed over for lack of a position, {entries}: {names}."
    return (Note("no_position", wording, file=file_name, entries=count(len(names), kind), names=listing(names)),)


def degrees_in(text: str) -> float:
    """An angle in decimal degrees, from those or from degrees, minutes and seconds. South and west are negative.

    Raises `ValueError` if the text is no angle.

    Examples
    --------
    >>> [round(degrees_in(text), 4) for text in ("35°41'N", "73 44 30 W", "-0:30", "51,32")]
    [35.6833, -73.7417, -0.5, 51.32]
    """
    angle = _ANGLE.fullmatch(text.upper().replace("º", "°"))
    if not angle:
        raise ValueError(text)
    parts = [float(part.replace(",", ".")) for part in angle.group("degrees", "minutes", "seconds") if part]
    if any(part >= 60 for part in parts[1:]):
        raise ValueError(text)
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    is_negative = angle["prefix"] in ("S", "W", "-") or angle["suffix"] in ("S", "W")
    return -degrees if is_negative else degrees


def station_at(station_id: str, name: str, lon: str, lat: str, altitude: str = "") -> tuple[Station, ...]:
    """The station at a position that a record's file gives as text, or no station if that cannot be read.

    Examples
    --------
    >>> [station.lon for station in station_at("007", "Hill", "350", "36")]
    [-10.0]
    >>> station_at("007", "Hill", "", "")
    ()
    """
    try:
        altitude_m = None
        if altitude and float(altitude) > _LOWEST_ALTITUDE_M:
            altitude_m = float(altitude)
        station = Station(station_id, name or station_id, degrees_in(lon), degrees_in(lat), altitude_m=altitude_m)
        return (_checked_station(station, where=""),)
    except ValueError:
        return ()


def checked_stations(stations: Sequence[Station], places_in_file: Sequence[str], file_name: str) -> list[Station]:
    """The stations with longitudes from -180 to 180. A missing or repeated id, or a position off the globe, is refused.

    `places_in_file` has, for each station, the words with which a refusal begins, such as `stations.csv, row 3`.
    """
    checked = [_checked_station(station, where) for station, where in zip(stations, places_in_file, strict=True)]
    for station_id, times in Counter(station.id for station in checked).most_common(1):
        if times > 1:
            raise InputError(f"{file_name} lists the station '{station_id}' {times} times.")
    return checked


def _checked_station(station: Station, where: str) -> Station:
    if not station.id:
        raise InputError(f"{where}: the station has no id.")
    if not (-180 <= station.lon <= 360 and -90 <= station.lat <= 90):
        raise InputError(f"{where}: lon {station.lon:g}, lat {station.lat:g} is not a position in degrees.")
    if station.lon > 180:
        return replace(station, lon=station.lon - 360)
    return station


def _columns_by_role(headings: Array) -> dict[str, int]:
    """The first column of each role, where `lat_deg` and `lat_min` are both of the latitude."""
    return columns_by_role(_PART_OF_ANGLE.sub("", heading) for heading in headings)


def _heading_row(cells: Cells) -> int | None:
    """The first row that heads a longitude and a latitude."""
    for row, texts in enumerate(cells.text[:_ROWS_SEARCHED_FOR_HEADINGS]):
        roles = _columns_by_role(texts)
        if "lon" in roles and "lat" in roles:
            return row
    return None


def _columns_of_angle(headings: Array, role: str) -> list[int]:
    """The first column of the longitude or the latitude, and any later ones with its minutes and seconds."""
    columns = [column for column, heading in enumerate(headings) if role_of(_PART_OF_ANGLE.sub("", heading)) == role]
    first, *later = columns
    return [first, *(column for column in later if _PART_OF_ANGLE.search(headings[column]))]


def _read_angle(body: Cells, row: int, columns: list[int], role: str) -> float:
    text = " ".join(body.text[row, columns]).strip()
    try:
        return degrees_in(text)
    except ValueError:
        message = f"{body.where(row)}: '{text}' is not a {role} in degrees, or in degrees and minutes."
        raise InputError(message) from None


def _altitudes_m(body: Cells, headings: Array, options: ReadOptions) -> Array:
    """Each station's altitude, or NaN. It is in metres unless its heading says feet."""
    column = _columns_by_role(headings).get("altitude")
    if column is None:
        return np.full(body.row_count, np.nan)
    altitudes, _ = parse_numbers(body.columns([column]), options)
    if _IN_FEET.search(headings[column]):
        return altitudes[:, 0] * METRES_PER_FOOT
    return altitudes[:, 0]


def _areas_km2(body: Cells, headings: Array, options: ReadOptions) -> Array:
    """Each river gauge's catchment area, or NaN. It is also NaN for a column that is not plain numbers."""
    columns = [column for column, heading in enumerate(headings) if _AREA_IN_KM2.search(normalised(heading))]
    if len(columns) == 1:
        with suppress(InputError):  # only a river needs its area, and it is asked for there
            return parse_numbers(body.columns(columns), options, words_are_missing=True)[0][:, 0]
    return np.full(body.row_count, np.nan)
