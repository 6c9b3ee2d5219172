"""Daily series of the European Climate Assessment & Dataset (ECA&D)."""

import re
from collections.abc import Set

from engine.io.formats.agencies.dialect import Dialect, has_station_column, with_station_column
from engine.io.formats.agencies.interface import Agency, Candidate, Translation
from engine.io.tables.cells import Cells

_DIALECT = Dialect(
    agency="ECA&D",
    signature=("SOUID", "DATE"),
    headings={
        "DATE": "date",
        "RR": "precip (0.1 mm)",
        "TG": "tmean (0.1 °C)",
        "TX": "tmax (0.1 °C)",
        "TN": "tmin (0.1 °C)",
    },
    flag_heading=lambda heading: f"Q_{heading}",
    doubtful_flags="1",
)
_STATION_IN_PREAMBLE = re.compile(r"station [^,\n]*,?\s*.*?\s*\(STAID: (?P<id>\d+)\)")


def _translate(file: Candidate, cells: Cells, heading_row: int) -> Translation | None:
    """A blended series may name its station only in the text above the table."""
    translation = _DIALECT.translate(file, cells, heading_row)
    if translation is None or has_station_column(translation.cells):
        return translation
    station = _STATION_IN_PREAMBLE.search(file.head)
    if station is None:
        return translation
    return Translation(with_station_column(translation.cells, station["id"]))


def _is_paperwork(name: str, all_names: Set[str]) -> bool:
    return name in ("sources.txt", "elements.txt") and "stations.txt" in all_names


AGENCY = Agency(translate_table=_translate, is_paperwork=_is_paperwork)
