"""Environment and Climate Change Canada (ECCC): hourly, daily and monthly tables, and IDF files of annual maxima."""

from engine.io.contents import Contents
from engine.io.formats.agencies.dialect import (
    NOT_READ,
    RAIN_MM,
    TMAX_C,
    TMEAN_C,
    TMIN_C,
    Dialect,
    has_station_column,
    with_station_column,
)
from engine.io.formats.agencies.interface import Agency, Candidate, Translation
from engine.io.options import ReadOptions
from engine.io.sources import Source
from engine.io.tables.cells import Cells
from engine.io.tables.maxima.eccc import is_eccc, read_eccc
from engine.io.tables.stations import station_at

_HEADINGS = {
    "Total Precip (mm)": RAIN_MM,
    "Precip. Amount (mm)": RAIN_MM,
    "Mean Temp (°C)": TMEAN_C,
    "Max Temp (°C)": TMAX_C,
    "Mean Max Temp (°C)": TMAX_C,
    "Min Temp (°C)": TMIN_C,
    "Mean Min Temp (°C)": TMIN_C,
}
_DAILY_OR_MONTHLY = Dialect(
    agency="Environment Canada",
    signature=("Year", "Total Precip Flag"),
    headings=_HEADINGS,
    flag_heading=lambda heading: f"{heading.split(' (')[0]} Flag",
    doubtful_flags="[ACFILU^]",
)
_HOURLY = Dialect(
    agency="Environment Canada",
    signature=("Year", "Precip. Amount Flag"),
    headings={**_HEADINGS, "Date/Time (LST)": "date", "Time (LST)": NOT_READ},
)


def _translate(file: Candidate, cells: Cells, heading_row: int) -> Translation | None:
    """Some files give the station and its position as pairs of name and value above the table."""
    translation = _DAILY_OR_MONTHLY.translate(file, cells, heading_row) or _HOURLY.translate(file, cells, heading_row)
    if translation is None or has_station_column(translation.cells):
        return translation
    facts = {row[0]: row[1] for row in cells.text[:heading_row]}
    station = facts.get("Climate Identifier")
    if not station:
        return translation
    name, lon, lat, altitude = (facts.get(key, "") for key in ("Station Name", "Longitude", "Latitude", "Elevation"))
    return Translation(with_station_column(translation.cells, station), station_at(station, name, lon, lat, altitude))


def _read_maxima(source: Source, options: ReadOptions) -> Contents | None:
    if not is_eccc(source):
        return None
    idf_file = read_eccc(source, options)
    return Contents(maxima=idf_file.maxima, mentioned=idf_file.stations)


AGENCY = Agency(translate_table=_translate, read_maxima=_read_maxima)
