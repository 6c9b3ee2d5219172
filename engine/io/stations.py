"""Station tables: an id or a name, longitude and latitude in decimal degrees, and optionally altitude."""

from collections import Counter

import numpy as np

from engine.core.errors import InputError
from engine.core.stations import Station
from engine.io.cells import Cells
from engine.io.headings import role_of
from engine.io.numbers import parse_numbers
from engine.io.options import ReadOptions


def _heading_row(cells: Cells) -> tuple[int, dict[str | None, int]] | None:
    for row, texts in enumerate(cells.text[:30]):
        roles = {role_of(text): column for column, text in reversed(list(enumerate(texts)))}
        if roles.keys() >= {"lon", "lat"}:
            return row, roles
    return None


def is_station_table(cells: Cells) -> bool:
    found = _heading_row(cells)
    if found is None or found[1].keys() & {"date", "year"}:
        return False
    # A record that repeats its gauge's position on every row is not a list of stations.
    return len(cells.text) < 50 or len(set(cells.text[:, found[1]["lat"]])) > len(cells.text) / 20


def read_stations(cells: Cells, options: ReadOptions) -> list[Station]:
    """The stations of a table. Ids stay text, so leading zeros are kept."""
    found = _heading_row(cells)
    if found is None or not found[1].keys() & {"station", "name"}:
        raise InputError(f"{cells.name} is not a station table. It needs the columns id (or name), lon and lat.")
    row, roles = found
    body = cells.rows(slice(row + 1, None))
    body = body.rows((body.text != "").any(axis=1))
    if not len(body.text):
        raise InputError(f"{cells.name} lists no stations.")

    def numbers(role: str) -> list[float]:
        column = Cells(body.name, body.text[:, [roles[role]]], body.row_numbers)
        if role == "altitude":
            return list(parse_numbers(column, options)[0][:, 0])
        # Degrees never reach the thousands, and -99 is a real longitude, not a missing code.
        try:
            return [float(text.replace(",", ".")) for text in column.text[:, 0]]
        except ValueError as error:
            raise InputError(
                f"{cells.name}: {role} must be in decimal degrees; found {str(error).split(': ')[-1]}."
            ) from None

    ids = body.text[:, roles.get("station", roles.get("name", 0))]
    names = body.text[:, roles.get("name", roles.get("station", 0))]
    altitudes = numbers("altitude") if "altitude" in roles else [np.nan] * len(ids)
    stations = []
    for row, (key, name, lon, lat, altitude) in enumerate(
        zip(ids, names, numbers("lon"), numbers("lat"), altitudes, strict=True)
    ):
        if not key:
            raise InputError(f"{body.where(row)}: the station has no id.")
        if not (-180 <= lon <= 360 and -90 <= lat <= 90):
            raise InputError(f"{body.where(row)}: lon {lon:g}, lat {lat:g} is not a position in decimal degrees.")
        height = None if np.isnan(altitude) else float(altitude)
        stations.append(Station(key, name or key, lon - 360 if lon > 180 else lon, lat, height))
    key, times = Counter(ids).most_common(1)[0]
    if times > 1:
        raise InputError(f"{cells.name} lists the station '{key}' {times} times.")
    return stations
