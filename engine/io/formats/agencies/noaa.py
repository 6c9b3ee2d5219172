"""NOAA's Global Historical Climatology Network (GHCN): the fixed columns of .dly files, and CSV files."""

import re
from dataclasses import replace

from engine.core.errors import InputError
from engine.core.notes import Caution
from engine.io.formats.agencies.dialect import Dialect
from engine.io.formats.agencies.interface import (
    Agency,
    Candidate,
    TableBuilder,
    Translation,
    doubtful_values_note,
    format_note,
)
from engine.io.tables.cells import Cells
from engine.io.tables.headings import read_heading

VARIABLE_OF_ELEMENT = {"PRCP": "precip", "TAVG": "tmean", "TMAX": "tmax", "TMIN": "tmin"}

_DLY_LINE = re.compile(r"(?P<station>\w{11})(?P<year>\d{4})(?P<month>\d\d)(?P<element>[A-Z\d*]{4})[ -][ \d-]{3}\d")
_DLY_FIRST_DAY_AT = 21
_DLY_DAY_WIDTH = 8
_DLY_MISSING = "-9999"

_CSV = Dialect(
    agency="NOAA",
    signature=("STATION", "DATE"),
    headings=VARIABLE_OF_ELEMENT,
    flag_heading=lambda heading: f"{heading}_ATTRIBUTES",
    doubtful_flags=r"[^,]*,[A-Z],[^,]*(,\d*)?",  # any letter as the second flag, which is that of quality
)
_STATION_ID = re.compile(r"(GHCND:)?[A-Z]{2}\w{9}")
_ROWS_SEARCHED_FOR_UNITS = 4999


def _translate_dly(file: Candidate) -> Translation | None:
    """A line gives station, month and element, and then 31 days. Each has a value of 5 characters and 3 flags."""
    if not _DLY_LINE.match(file.head):
        return None
    file_name = file.source.name
    table = TableBuilder(file_name, ["station", "date", "variable", "unit", "value"])
    doubtful = []
    for line_number, line in enumerate(file.lines(), 1):
        if not line.strip():
            continue
        start = _DLY_LINE.match(line)
        if start is None:
            raise InputError(f"{file_name}, row {line_number} is not a line of a GHCN .dly file.")
        station, year, month, element = start.groups()
        variable = VARIABLE_OF_ELEMENT.get(element)
        if variable is None:
            continue
        unit = "0.1 mm" if variable == "precip" else "0.1 °C"
        for day in range(1, 32):
            position = _DLY_FIRST_DAY_AT + _DLY_DAY_WIDTH * (day - 1)
            value = line[position : position + 5].strip()
            if value == _DLY_MISSING:
                continue
            date = f"{year}-{month}-{day:02}"
            table.add(line_number, [station, date, variable, unit, value])
            quality_flag = line[position + 6 : position + 7].strip()
            if quality_flag:
                doubtful.append(f"{date} ({variable})")
    notes = [format_note(file_name, "GHCN daily file")]
    if doubtful:
        notes.append(doubtful_values_note(file_name, "NOAA", "this file", doubtful))
    return Translation(table.cells(notes))


def _is_ghcn_table(cells: Cells, heading_row: int) -> bool:
    """STATION and DATE are common headings, so an element and a station id of GHCN's are asked for as well."""
    headings = list(cells.text[heading_row])
    if not set(_CSV.signature) <= set(headings) or VARIABLE_OF_ELEMENT.keys().isdisjoint(headings):
        return False
    if heading_row + 1 == len(cells.text):
        return False
    return bool(_STATION_ID.fullmatch(cells.text[heading_row + 1, headings.index("STATION")]))


def _headings_with_units(cells: Cells, heading_row: int) -> dict[str, str] | None:
    """NOAA's CSV files state no units, but each of its three systems writes rain with its number of decimals.

    None if the file has no rain to tell by.
    """
    headings = list(cells.text[heading_row])
    if "PRCP" not in headings:
        return None
    rain = cells.text[heading_row + 1 :, headings.index("PRCP")][:_ROWS_SEARCHED_FOR_UNITS]
    decimals = {len(text.partition(".")[2]) for text in rain if text}
    if not decimals:
        return None
    if decimals == {2}:
        units = {"rain": "in", "temperature": "°F"}
    elif decimals == {0}:
        units = {"rain": "0.1 mm", "temperature": "0.1 °C"}
    else:
        units = {"rain": "mm", "temperature": "°C"}
    new_headings = {}
    for element, variable in VARIABLE_OF_ELEMENT.items():
        unit = units["rain" if variable == "precip" else "temperature"]
        new_headings[element] = f"{variable} ({unit})"
    return new_headings


def _translate_csv(file: Candidate, cells: Cells, heading_row: int) -> Translation | None:
    if not _is_ghcn_table(cells, heading_row):
        return None
    headings = _headings_with_units(cells, heading_row)
    if headings is None:
        return _CSV.translate(file, cells, heading_row)
    translation = replace(_CSV, headings=headings).translate(file, cells, heading_row)
    if translation is None or file.options.unit:
        return translation
    units = dict.fromkeys(str(read_heading(heading).unit) for heading in headings.values())
    caution = Caution(
        "noaa_units_inferred",
        "{file} states no units; by how its numbers are written they are {units}.",
        file=cells.name,
        units=" and ".join(units),
    )
    return Translation(replace(translation.cells, notes=(*translation.cells.notes, caution)))


AGENCY = Agency(suffixes=(".dly",), translate_text=_translate_dly, translate_table=_translate_csv)
