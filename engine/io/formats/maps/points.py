"""A map's points as stations. Their attributes are understood as the headings of a station table are."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import listing
from engine.core.stations import Station
from engine.io.options import ReadOptions
from engine.io.tables.headings import role_of

_ROW_HEADINGS = ("id", "fid", "gid", "objectid", "ogc_fid", "index")
_ROW_NUMBER = re.compile(r"(?:\D\w*\.)?(0|[1-9]\d*)")  # also `gauges.7`, as map servers write it
_HIGHEST_ROW_OF_A_SELECTION = 100
"""A few features that were picked from a longer list keep their row numbers. Gauges' numbers are mostly higher."""
_ALTITUDE = re.compile(r"(?P<number>[-+]?\d+(?:[ ,]\d{3}(?!\d))*)(?:[.,](?P<fraction>\d+))?\s*(?P<unit>[^\d]*)")
_IN_FEET = re.compile(r"(?<![a-z])f(ee)?t(?![a-z])", re.IGNORECASE)
_METRES_PER_FOOT = 0.3048
_LOWEST_ALTITUDE_M = -900  # anything lower is a missing code
_SAME_PLACE_DEG = 0.01


class Point(NamedTuple):
    """A feature's points as rows of longitude and latitude, its attributes, and what the format calls it."""

    positions: Array
    attributes: Mapping[str, Any]
    feature_id: object


def stations_at(points: Sequence[Point], file_name: str, options: ReadOptions) -> list[Station]:
    """The stations of one layer. Of two attributes with one meaning, the first counts."""
    if not points:
        return []
    headings = dict.fromkeys(heading for point in points for heading in point.attributes)
    columns = {heading: [_as_text(point.attributes.get(heading)) for point in points] for heading in headings}
    by_role: dict[str | None, list[str]] = {}
    for heading, texts in columns.items():
        if any(texts):
            by_role.setdefault(role_of(heading), []).append(heading)
    names = columns[by_role["name"][0]] if "name" in by_role else [""] * len(points)
    feature_ids = [_as_text(point.feature_id) for point in points]
    ids = _ids(columns, by_role.get("station", []), names, feature_ids, file_name, options)
    altitude_heading = by_role.get("altitude", [""])[0]

    stations = []
    for point, station_id, name in zip(points, ids, names, strict=True):
        if np.ptp(point.positions, axis=0).max() > _SAME_PLACE_DEG:
            raise InputError(f"{file_name}: '{station_id or name}' is several points. Give each station one.")
        lon, lat = point.positions[0].tolist()
        altitude_m = _altitude_m(point.attributes.get(altitude_heading), altitude_heading)
        stations.append(
            Station(id=station_id or name, name=name or station_id, lon=lon, lat=lat, altitude_m=altitude_m)
        )
    return stations


def _ids(
    columns: dict[str, list[str]],
    id_headings: list[str],
    names: list[str],
    feature_ids: list[str],
    file_name: str,
    options: ReadOptions,
) -> list[str]:
    """An attribute for ids; or else the features' own ids, unless they only number the rows; or else the names."""
    if options.station_column:
        if options.station_column not in columns:
            message = f"{file_name} has no attribute '{options.station_column}'. It has: {listing(list(columns))}."
            raise NeedsOption(message, "station_column")
        return columns[options.station_column]

    counters = [name for name in id_headings if name.lower() in _ROW_HEADINGS and _are_row_numbers(columns[name])]
    attributes = [columns[heading] for heading in id_headings if heading not in counters]
    copies_a_counter = any(columns[name] == feature_ids for name in columns if name.lower() in _ROW_HEADINGS[1:])
    has_own_ids = all(feature_ids) and not _are_row_numbers(feature_ids) and not copies_a_counter
    if attributes:
        are_names = not any(character.isdigit() for text in attributes[0] for character in text)
        are_codes = has_own_ids and all(text.isalnum() and not text.isdigit() for text in feature_ids)
        return feature_ids if are_names and are_codes else attributes[0]
    if has_own_ids:
        return feature_ids
    if counters and "0" not in columns[counters[0]]:  # gauges may well be numbered from 1, but not from 0
        return columns[counters[0]]
    if any(names):
        return names

    numbers = columns[counters[0]] if counters else feature_ids
    others = [name for name, texts in columns.items() if all(texts) and len(set(texts)) == len(texts)]
    others = [name for name in others if name.lower() not in _ROW_HEADINGS and role_of(name) is None]
    if others and options.unusual != "keep":
        raise NeedsOption(
            f"{file_name}: which attribute has the stations' ids? Perhaps {listing(others)}.", "station_column"
        )
    if "0" in numbers and options.unusual != "keep":
        raise InputError(f"{file_name}: its points have only row numbers. Give them an attribute 'id' or 'name'.")
    return numbers


def _are_row_numbers(texts: Sequence[str]) -> bool:
    """Whether some ids are small whole numbers, as the rows of a list are.

    >>> _are_row_numbers(["0", "1", "5"]), _are_row_numbers(["40706", "40821"]), _are_row_numbers(["007"])
    (True, False, False)
    """
    matches = [_ROW_NUMBER.fullmatch(text) for text in texts]
    numbers = [int(match[1]) for match in matches if match]
    if len(numbers) < len(texts):
        return False
    return min(numbers) == 0 or max(numbers) <= max(len(texts), _HIGHEST_ROW_OF_A_SELECTION)


def _altitude_m(value: object, heading: str) -> float | None:
    """From a number, or from text with a unit. Other text, and a missing code, give no altitude.

    >>> [_altitude_m(value, "elev") for value in (400.5, "1,200 m", "12,5", "1000 ft", "n/a", -9999)]
    [400.5, 1200.0, 12.5, 304.8, None, None]
    """
    match = _ALTITUDE.fullmatch(_as_text(value))
    if not match:
        return None
    altitude = float(f"{re.sub('[ ,]', '', match['number'])}.{match['fraction'] or 0}")
    if altitude <= _LOWEST_ALTITUDE_M:
        return None
    return altitude * _METRES_PER_FOOT if _IN_FEET.search(f"{heading} {match['unit']}") else altitude


def _as_text(value: object) -> str:
    """An attribute as a table would show it, so that the id 7.0 is "7"."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()
