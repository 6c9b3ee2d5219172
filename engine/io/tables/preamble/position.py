"""The position that the lines above a table give: as keys and values, in a sentence, or in a small table."""

import re
from collections.abc import Sequence
from itertools import pairwise

from engine.core.stations import Station
from engine.io.tables.headings import columns_by_role
from engine.io.tables.stations import METRES_PER_FOOT, station_at

_NUMBER = r"\d{1,3}(?:[.,]\d+)?"
_SIXTIETHS = r"\d\d?(?:[.,]\d+)?"
_MINUTES_AND_SECONDS = (
    rf"(?:\s*[°º](?:\s*{_SIXTIETHS}\s*['′](?:\s*{_SIXTIETHS}\s*(?:\"|″|'')?)?)?"
    rf"|(?::{_SIXTIETHS}){{1,2}}|(?:\s{_SIXTIETHS}){{1,2}}(?=\s?[NSEW]\b))?"
)
_SIDE = r"(?:north|south|east|west|[NSEW])\b"
_ANGLE = rf"(?:[NSEW]\s?)?[+-]?{_NUMBER}(?!\d){_MINUTES_AND_SECONDS}(?:\s*deg(?:rees)?)?(?:\s*{_SIDE})?"
_LAT = r"(?:lat|latitude?|breite|عرض جغرافیایی)"
_LON = r"(?:lon|long|lng|longitude?|länge|laenge|طول جغرافیایی)"
_AFTER_KEY = r"\.?\s*(?:[(\[](?P<remark>[^)\]]*)[)\]])?[\s:=,;]*"
_KEYED_LAT = re.compile(rf"(?<![^\W_]){_LAT}{_AFTER_KEY}(?P<angle>{_ANGLE})", re.IGNORECASE)
_KEYED_LON = re.compile(rf"(?<![^\W_]){_LON}{_AFTER_KEY}(?P<angle>{_ANGLE})", re.IGNORECASE)
_BETWEEN = r"(?:\s*[/;]\s*|,?\s+|,)"
_PAIRS = (
    re.compile(rf"\b{_LAT}[\s/,]+{_LON}{_AFTER_KEY}(?P<lat>{_ANGLE}){_BETWEEN}(?P<lon>{_ANGLE})", re.IGNORECASE),
    re.compile(rf"\b{_LON}[\s/,]+{_LAT}{_AFTER_KEY}(?P<lon>{_ANGLE}){_BETWEEN}(?P<lat>{_ANGLE})", re.IGNORECASE),
    re.compile(
        rf"(?<![\w.])(?P<lat>{_NUMBER}{_MINUTES_AND_SECONDS}\s*[NS]){_BETWEEN}"
        rf"(?P<lon>{_NUMBER}{_MINUTES_AND_SECONDS}\s*[EW])\b"
    ),
)
_HEIGHT = r"(?P<height>-?\d{1,5}(?:[.,]\d\d?)?)(?![\d,.]\d)"
_ALTITUDES = (
    re.compile(rf"\b(?:alt|altitude?|elev|elevation|höhe){_AFTER_KEY}{_HEIGHT}\s*(?:f(?:ee)?t\b)?", re.IGNORECASE),
    re.compile(rf"(?<![\w.,]){_HEIGHT}\s*(?:m|metres|meters|ft|feet)\s+(?:a\.?m?\.?s\.?l|above)", re.IGNORECASE),
)
_IN_FEET = re.compile(r"(?<![a-z])f(ee)?t\b", re.IGNORECASE)


def position_in(lines: Sequence[str], station_id: str) -> tuple[Station, ...]:
    """The station at the one position that the lines give. No station if they give none, or several.

    Examples
    --------
    >>> (station,) = position_in(["Gauge at Lat 51.5 Lon 1.5 W, 50m amsl"], "Hill")
    >>> station.lon, station.lat, station.altitude_m
    (-1.5, 51.5, 50.0)
    """
    lines = [*lines, *_small_table_as_keys(lines)]
    lats = set()
    lons = set()
    for line in lines:
        pair = next(filter(None, (pattern.search(line) for pattern in _PAIRS)), None)
        if pair:
            lats.add(_angle_text(pair["lat"]))
            lons.add(_angle_text(pair["lon"]))
        else:
            lats |= {_angle_text(key["angle"], key["remark"]) for key in _KEYED_LAT.finditer(line)}
            lons |= {_angle_text(key["angle"], key["remark"]) for key in _KEYED_LON.finditer(line)}
    if len(lats) != 1 or len(lons) != 1:
        return ()
    return station_at(station_id, name="", lon=lons.pop(), lat=lats.pop(), altitude=_altitude_m(lines))


def _small_table_as_keys(lines: Sequence[str]) -> list[str]:
    """Headings over one row of values, as lines of `heading: value`."""
    keyed = []
    for upper, lower in pairwise(lines):
        separator = next((sign for sign in "\t;," if sign in upper), None)
        headings = upper.split(separator)
        if {"lat", "lon"} <= set(columns_by_role(headings)) and not re.search(r"\d\.\d", upper):
            keyed += [f"{heading}: {value}" for heading, value in zip(headings, lower.split(separator), strict=False)]
    return keyed


def _angle_text(angle: str, remark: str | None = None) -> str:
    """An angle as `degrees_in` reads it. The `remark` in brackets after its key may say `west` or `south`."""
    text = re.sub(r"deg(?:rees)?|(?<=[ns])o[ru]th|(?<=e)ast|(?<=w)est", "", angle.lower()).strip()
    side = re.fullmatch(r"(?:deg\w*[\s_]*|°)?([ws])(?:est|outh)?", (remark or "").lower())
    if side and text[0].isdigit() and text[-1].isdigit():
        return text + side[1]
    return text


def _altitude_m(lines: Sequence[str]) -> str:
    """The first altitude, as text in metres. It is empty if there is none."""
    for line in lines:
        for pattern in _ALTITUDES:
            match = pattern.search(line)
            if match:
                height = float(match["height"].replace(",", "."))
                return str(height * METRES_PER_FOOT if _IN_FEET.search(match[0]) else height)
    return ""
