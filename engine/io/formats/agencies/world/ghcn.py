"""NOAA's Global Historical Climatology Network (GHCN): the fixed columns of .dly files, and CSV files."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Caution, Note
from engine.io.formats.agencies.dialect import Dialect
from engine.io.formats.agencies.interface import (
    Agency,
    Candidate,
    TableBuilder,
    Translation,
    doubtful_values_note,
    format_note,
    multi_day_caution,
    presumed_dry_caution,
)
from engine.io.formats.agencies.tabular import ProviderTable, mapped
from engine.io.tables.cells import Cells

VARIABLE_OF_ELEMENT = {"PRCP": "precip", "TAVG": "tmean", "TMAX": "tmax", "TMIN": "tmin"}

_MULTI_DAY_ELEMENT = "MDPR"
_ACCUMULATED_FLAG = "A"  # a measurement flag: the rain of several days, booked on the last
_PRESUMED_DRY_FLAG = "P"  # a measurement flag: "missing presumed zero"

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
_PADDED_WHOLE_NUMBER = re.compile(r'," +-?\d+"')
_HOTTEST_F = 135
_COLDEST_F = -100
_HOTTEST_MONTH_C = 50


class _Units(NamedTuple):
    rain: str
    temperature: str


_STANDARD = _Units("in", "°F")
_METRIC = _Units("mm", "°C")
_TENTHS = _Units("0.1 mm", "0.1 °C")


def _translate_dly(file: Candidate) -> Translation | None:
    """A line gives station, month and element, and then 31 days. Each has a value of 5 characters and 3 flags."""
    if not _DLY_LINE.match(file.head):
        return None
    file_name = file.source.name
    keeps_totals = file.options.multi_day == "keep"
    days = _dly_days(file)
    total_days = {(day.station, day.date) for day in days if day.element == _MULTI_DAY_ELEMENT}
    table = TableBuilder(file_name, ["station", "date", "variable", "unit", "value"])
    doubtful = []
    totals = []
    presumed_dry = 0
    for day in days:
        variable = VARIABLE_OF_ELEMENT.get(day.element, "precip")
        value = day.value
        if day.element == _MULTI_DAY_ELEMENT or (variable == "precip" and day.measurement_flag == _ACCUMULATED_FLAG):
            totals.append(f"{day.date} ({int(value) / 10:g} mm)" if value.isdecimal() else day.date)
            if not keeps_totals and day.element == _MULTI_DAY_ELEMENT:
                continue
            value = value if keeps_totals else ""
        elif keeps_totals and variable == "precip" and (day.station, day.date) in total_days:
            continue
        unit = _TENTHS.rain if variable == "precip" else _TENTHS.temperature
        table.add(day.line_number, [day.station, day.date, variable, unit, value])
        presumed_dry += variable == "precip" and day.measurement_flag == _PRESUMED_DRY_FLAG
        if day.quality_flag:
            doubtful.append(f"{day.date} ({variable})")
    notes = [format_note(file_name, "GHCN daily file")]
    if doubtful:
        notes.append(doubtful_values_note(file_name, "NOAA", "this file", doubtful))
    if presumed_dry:
        notes.append(presumed_dry_caution(file_name, presumed_dry))
    if totals:
        notes.append(multi_day_caution(file_name, totals, are_kept=keeps_totals))
    return Translation(table.cells(notes))


class _Day(NamedTuple):
    """One value of a .dly file."""

    line_number: int
    station: str
    date: str
    element: str
    value: str
    measurement_flag: str
    quality_flag: str


def _dly_days(file: Candidate) -> list[_Day]:
    """The values of rain and temperature that are not missing."""
    days = []
    for line_number, line in enumerate(file.lines(), 1):
        if not line.strip():
            continue
        start = _DLY_LINE.match(line)
        if start is None:
            raise InputError(f"{file.source.name}, row {line_number} is not a line of a GHCN .dly file.")
        station, year, month, element = start.groups()
        if element not in VARIABLE_OF_ELEMENT and element != _MULTI_DAY_ELEMENT:
            continue
        for day in range(1, 32):
            position = _DLY_FIRST_DAY_AT + _DLY_DAY_WIDTH * (day - 1)
            field = line[position : position + _DLY_DAY_WIDTH]
            value = field[:5].strip()
            if value != _DLY_MISSING:
                date = f"{year}-{month}-{day:02}"
                days.append(_Day(line_number, station, date, element, value, field[5:6], field[6:7].strip()))
    return days


def _is_ghcn_table(cells: Cells, heading_row: int) -> bool:
    """STATION and DATE are common headings, so an element and a station id of GHCN's are asked for as well."""
    headings = list(cells.text[heading_row])
    if not set(_CSV.signature) <= set(headings) or VARIABLE_OF_ELEMENT.keys().isdisjoint(headings):
        return False
    if heading_row + 1 == len(cells.text):
        return False
    return bool(_STATION_ID.fullmatch(cells.text[heading_row + 1, headings.index("STATION")]))


def _texts_of(table: ProviderTable, elements: list[str]) -> list[str]:
    """The first values of some elements."""
    columns = [table[element][table[element] != ""] for element in elements if element in table]
    return [text for column in columns for text in column[:_ROWS_SEARCHED_FOR_UNITS] if text != _DLY_MISSING]


def _decimals(texts: list[str]) -> set[int]:
    return {len(text.replace(",", ".").partition(".")[2]) for text in texts}


def _units_of(table: ProviderTable) -> _Units:
    """NOAA's CSV files state no units, but each of its three systems writes rain with its number of decimals.

    A spreadsheet drops the zeros at the end of 0.10. Beside whole degrees, such hundredths are still inches.
    """
    rain_decimals = _decimals(_texts_of(table, ["PRCP"]))
    temperatures = _texts_of(table, ["TAVG", "TMAX", "TMIN"])
    if not rain_decimals:
        return _units_of_temperatures(table, temperatures)
    if rain_decimals == {2} or (max(rain_decimals) == 2 and _decimals(temperatures) <= {0}):
        return _STANDARD
    return _TENTHS if rain_decimals == {0} else _METRIC


def _units_of_temperatures(table: ProviderTable, texts: list[str]) -> _Units:
    """Days are in whole °F, in °C with a decimal, or in tenths padded with blanks. Months have decimals in both."""
    degrees: Array = pd.to_numeric(pd.Series(texts, dtype=object), errors="coerce").to_numpy(float)
    decimals = _decimals(texts)
    if decimals == {0}:
        is_beyond_fahrenheit = np.any((degrees > _HOTTEST_F) | (degrees < _COLDEST_F))
        return _TENTHS if is_beyond_fahrenheit or _PADDED_WHOLE_NUMBER.search(table.file.head) else _STANDARD
    if len(table["DATE"][0]) > len("YYYY-MM") or decimals != {1}:
        return _METRIC
    if np.any(degrees > _HOTTEST_MONTH_C):
        return _STANDARD
    options = table.file.options
    if not options.unit and options.unusual != "keep":
        raise NeedsOption(f"{table.name} does not show whether it was ordered from NOAA in °C or in °F.", "unit")
    return _METRIC


def _rain_notes(table: ProviderTable, unit: str) -> list[Note]:
    """Of the zeros that are presumed, and of the totals of several days, which have a column of their own."""
    notes: list[Note] = []
    if "PRCP_ATTRIBUTES" in table:
        flags = mapped(table["PRCP_ATTRIBUTES"], lambda text: text.partition(",")[0])
        if presumed_dry := int(np.sum(flags == _PRESUMED_DRY_FLAG)):
            notes.append(presumed_dry_caution(table.name, presumed_dry))
    if _MULTI_DAY_ELEMENT in table:
        rows = table.rows(~np.isin(table[_MULTI_DAY_ELEMENT], ["", _DLY_MISSING]))
        totals = rows["DATE"] + " (" + rows[_MULTI_DAY_ELEMENT] + f", in {unit})"
        if len(totals):
            notes.append(multi_day_caution(table.name, list(totals), are_kept=False))
    return notes


def _translate_csv(file: Candidate, cells: Cells, heading_row: int) -> Translation | None:
    if not _is_ghcn_table(cells, heading_row):
        return None
    table = ProviderTable.under_first_row(file, cells.rows(slice(heading_row, None)))
    units = _units_of(table)
    headings = {
        element: f"{variable} ({units.rain if variable == 'precip' else units.temperature})"
        for element, variable in VARIABLE_OF_ELEMENT.items()
    }
    translation = replace(_CSV, headings=headings).translate(file, cells, heading_row)
    if translation is None:
        return None
    notes = _rain_notes(table, units.rain)
    if not file.options.unit:
        wording = "{file} states no units; by how its numbers are written they are {units}."
        names = " and ".join(units) if "PRCP" in table else units.temperature
        notes.append(Caution("noaa_units_inferred", wording, file=cells.name, units=names))
    return Translation(replace(translation.cells, notes=(*translation.cells.notes, *notes)))


AGENCY = Agency(suffixes=(".dly",), translate_text=_translate_dly, translate_table=_translate_csv)
