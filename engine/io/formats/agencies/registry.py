"""The agencies whose files are recognised, and the questions that the reading path asks of them."""

import re
from collections.abc import Set

from engine.core.stations import Station
from engine.io.contents import Contents
from engine.io.formats.agencies.americas import camels, daymet, eccc, hidroweb, inmet, usgs
from engine.io.formats.agencies.asia import bom, irimo
from engine.io.formats.agencies.europe import dwd, ecad, ehyd, knmi, met_office, value
from engine.io.formats.agencies.interface import Agency, Candidate, Translation
from engine.io.formats.agencies.programs import airgr, rclimdex, swat, swmm
from engine.io.formats.agencies.world import ghcn, ghcn_by_station, ghcn_monthly, grdc, gsod, open_meteo, power
from engine.io.options import ReadOptions
from engine.io.sources import Source
from engine.io.tables.files.reader import read_cells

AGENCIES: dict[str, Agency] = {
    "ghcn": ghcn.AGENCY,
    "ghcn_by_station": ghcn_by_station.AGENCY,
    "grdc": grdc.AGENCY,
    "usgs": usgs.AGENCY,
    "swmm": swmm.AGENCY,
    "eccc": eccc.AGENCY,
    "dwd": dwd.AGENCY,
    "ecad": ecad.AGENCY,
    "irimo": irimo.AGENCY,
    "camels": camels.AGENCY,
    "airgr": airgr.AGENCY,
    "value": value.AGENCY,
    "ghcn_monthly": ghcn_monthly.AGENCY,
    "bom": bom.AGENCY,
    "gsod": gsod.AGENCY,
    "power": power.AGENCY,
    "open_meteo": open_meteo.AGENCY,
    "daymet": daymet.AGENCY,
    "inmet": inmet.AGENCY,
    "hidroweb": hidroweb.AGENCY,
    "knmi": knmi.AGENCY,
    "ehyd": ehyd.AGENCY,
    "met_office_stations": met_office.STATIONS,
    "met_office_regions": met_office.REGIONS,
    "swat": swat.AGENCY,
    "rclimdex": rclimdex.AGENCY,
}
"""They are asked in this order, and the first that recognises a file reads it."""

_ROWS_SEARCHED_FOR_HEADINGS = 40
_ANYONES_PAPERWORK = re.compile(r"readme|terms_of_use|licen[cs]e")


def translated(source: Source, options: ReadOptions) -> Translation:
    """A file's cells: in Rainscale's headings if the file is an agency's, and else as they are."""
    file = Candidate(source, options)
    for agency in AGENCIES.values():
        translation = agency.translate_text(file) if agency.translate_text else None
        if translation is not None:
            return translation
    cells = read_cells(source, options)
    for row in range(min(len(cells.text), _ROWS_SEARCHED_FOR_HEADINGS)):
        for agency in AGENCIES.values():
            translation = agency.translate_table(file, cells, row) if agency.translate_table else None
            if translation is not None:
                return translation
    return Translation(cells)


def agency_positions(source: Source) -> tuple[Station, ...] | None:
    """The stations in an agency's file of positions, or None if the file is no such thing."""
    for agency in AGENCIES.values():
        stations = agency.read_positions(source) if agency.read_positions else None
        if stations is not None:
            return stations
    return None


def agency_maxima(source: Source, options: ReadOptions) -> Contents | None:
    """What an agency's file of annual maxima holds, or None if the file is no such thing."""
    for agency in AGENCIES.values():
        contents = agency.read_maxima(source, options) if agency.read_maxima else None
        if contents is not None:
            return contents
    return None


def agency_suffixes() -> set[str]:
    """The endings that only agencies use for their data."""
    return {suffix for agency in AGENCIES.values() for suffix in agency.suffixes}


def is_paperwork(source: Source, all_names: Set[str]) -> bool:
    """Whether a file only describes the data that it comes with. `all_names` are those of all files, in lower case."""
    if len(all_names) < 2:
        return False
    name = source.name.lower()
    if _ANYONES_PAPERWORK.match(name):
        return True
    return any(agency.is_paperwork(name, all_names) for agency in AGENCIES.values() if agency.is_paperwork)
