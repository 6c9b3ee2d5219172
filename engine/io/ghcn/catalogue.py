"""The stations of GHCN-Daily and their years, from the service's two lists in fixed columns.

    ghcnd-stations.txt    id 1-11, latitude 13-20, longitude 22-30, elevation 32-37, name 42-71
    ghcnd-inventory.txt   id 1-11, latitude 13-20, longitude 22-30, element 32-35, first year 37-40, last year 42-45

They are large, so a process fetches each once and keeps what it has read.
"""

import functools
import re
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath

import pandas as pd

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, count
from engine.io.formats.agencies.world.ghcn_by_station import is_by_station
from engine.io.ghcn.service import cut_off, fetch, not_ghcn
from engine.io.sources import Source

STATIONS_FILE = "ghcnd-stations.txt"
INVENTORY_FILE = "ghcnd-inventory.txt"
LIST_LIMIT_BYTES = 100_000_000  # the larger list has about 35 MB
RECORD_LIMIT_BYTES = 50_000_000

_ID = r"[A-Z]{2}[A-Za-z0-9_-]{9}"  # nothing in it has a meaning in a URL or a path
_NUMBER = r"[ 0-9.-]"
_STATION_LINE = re.compile(rf"({_ID}) ({_NUMBER}{{8}}) ({_NUMBER}{{9}}) ({_NUMBER}{{6}})(?:.{{4}}(.{{0,30}}))?")
_INVENTORY_LINE = re.compile(rf"({_ID}) .{{18}} (\S{{4}}) ([0-9]{{4}}) ([0-9]{{4}})")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_QUANTITY_OF_ELEMENT = {"PRCP": "rain", "TAVG": "temperature", "TMAX": "temperature", "TMIN": "temperature"}
_UNKNOWN_ALTITUDE_BELOW_M = -900  # the list writes -999.9
_HEAD_BYTES = 200
_MOST_ADDRESSES_KEPT = 2

_fetching_lists = threading.Lock()


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The service's stations. All visitors share one, so nothing may change it.

    Attributes
    ----------
    address
        Where the lists came from, and where the records are.
    stations
        By id: `name`, `lon`, `lat` and `altitude_m`; and `rain_first_year`, `rain_last_year`, `temperature_first_year`
        and `temperature_last_year`, which are missing where a station has no such record.
    notes
        What was passed over in the lists.
    """

    address: str
    stations: pd.DataFrame
    notes: Notes

    def check_listed(self, station: str) -> None:
        """Refuse an id that is not in the service's own list."""
        if station not in self.stations.index:
            raise InputError(f"GHCN-Daily lists no station '{station}'.")

    def fetch_record(self, station: str) -> Source:
        """A listed station's file, as the service has it."""
        self.check_listed(station)
        path = f"csv/by_station/{station}.csv"
        content = fetch(self.address, path, RECORD_LIMIT_BYTES)
        if not is_by_station(content[:_HEAD_BYTES].decode("utf-8-sig", errors="replace")):
            raise not_ghcn(path)
        name = f"{station}.csv"
        return Source(PurePosixPath(name), content, origin=name)


def catalogue_at(address: str) -> Catalogue:
    """The catalogue of the service at an address. Callers who ask at the same time wait for one download."""
    with _fetching_lists:
        return _catalogue(address)


def forget_catalogues() -> None:
    """Drop what is kept, so that the lists are fetched again."""
    _catalogue.cache_clear()
    _positions.cache_clear()


@functools.lru_cache(_MOST_ADDRESSES_KEPT)
def _catalogue(address: str) -> Catalogue:
    positions, position_notes = _positions(address)
    years, year_notes = read_inventory(fetch(address, INVENTORY_FILE, LIST_LIMIT_BYTES))
    return Catalogue(address, positions.join(years), (*position_notes, *year_notes))


@functools.lru_cache(_MOST_ADDRESSES_KEPT)
def _positions(address: str) -> tuple[pd.DataFrame, Notes]:
    """Kept by itself, so that it is not lost if the inventory then fails."""
    return read_station_list(fetch(address, STATIONS_FILE, LIST_LIMIT_BYTES))


def read_station_list(content: bytes) -> tuple[pd.DataFrame, Notes]:
    """By id, each station's `name`, `lon`, `lat` and `altitude_m`. A station without a name is called by its id.

    Examples
    --------
    >>> stations, notes = read_station_list(b"XX000000001  35.6830   51.3170 1191.0    HILL")
    >>> stations.loc["XX000000001"].to_dict()
    {'name': 'HILL', 'lon': 51.317, 'lat': 35.683, 'altitude_m': 1191.0}
    """
    lines = _lines_of(content, _STATION_LINE, STATIONS_FILE)
    cells = pd.DataFrame(list(_fields(lines, _STATION_LINE)), columns=["station", "lat", "lon", "altitude_m", "name"])
    stations = cells[["lon", "lat", "altitude_m"]].apply(pd.to_numeric, errors="coerce").astype(float)
    stations["altitude_m"] = stations["altitude_m"].where(stations["altitude_m"] > _UNKNOWN_ALTITUDE_BELOW_M)
    names = [_CONTROL_CHARACTER.sub(" ", name).strip() for name in cells["name"]]
    stations.insert(0, "name", [name or station for name, station in zip(names, cells["station"], strict=True)])
    stations.index = pd.Index(cells["station"])
    is_on_the_globe = stations["lon"].between(-180, 180) & stations["lat"].between(-90, 90)
    stations = stations[is_on_the_globe & ~stations.index.duplicated()]
    return stations, _unread_lines_notes(len(lines) - len(stations), STATIONS_FILE)


def read_inventory(content: bytes) -> tuple[pd.DataFrame, Notes]:
    """By id, the first and the last year of rain and of temperature, which is any of TAVG, TMAX and TMIN."""
    lines = _lines_of(content, _INVENTORY_LINE, INVENTORY_FILE)
    lines_read = 0
    rows = []
    for station, element, first_year, last_year in _fields(lines, _INVENTORY_LINE):
        lines_read += 1
        if element in _QUANTITY_OF_ELEMENT:
            rows.append((station, _QUANTITY_OF_ELEMENT[element], int(first_year), int(last_year)))
    spans = pd.DataFrame(rows, columns=["station", "quantity", "first_year", "last_year"])
    columns = {}
    for quantity in ("rain", "temperature"):
        by_station = spans[spans["quantity"] == quantity].groupby("station", sort=False)
        columns[f"{quantity}_first_year"] = by_station["first_year"].min()
        columns[f"{quantity}_last_year"] = by_station["last_year"].max()
    return pd.DataFrame(columns).astype("Int64"), _unread_lines_notes(len(lines) - lines_read, INVENTORY_FILE)


def _lines_of(content: bytes, layout: re.Pattern[str], path: str) -> list[str]:
    """A list's lines. The first shows whether the reply is that list, and the last whether it is whole."""
    lines = content.decode("utf-8-sig", errors="replace").rstrip().split("\n")
    if not layout.match(lines[0]):
        raise not_ghcn(path)
    if not layout.match(lines[-1]):
        raise cut_off(path)
    return lines


def _fields(lines: list[str], layout: re.Pattern[str]) -> Iterator[tuple[str, ...]]:
    """The fields of each line that has the layout."""
    for line in lines:
        match = layout.match(line)
        if match:
            yield match.groups(default="")


def _unread_lines_notes(line_count: int, path: str) -> tuple[Note, ...]:
    if not line_count:
        return ()
    wording = "{lines} of GHCN-Daily's {file} could not be used, so a gauge may be lacking from the list."
    return (Caution("ghcn_list_lines_unread", wording, lines=count(line_count, "line"), file=path),)
