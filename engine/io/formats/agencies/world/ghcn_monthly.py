"""The temperatures of NOAA's GHCN-Monthly, in hundredths of a degree.

A line gives station, year and element, and then 12 months. Each has a value of 5 characters and 3 flags.
"""

import re

from engine.core.errors import InputError
from engine.io.formats.agencies.interface import (
    Agency,
    Candidate,
    TableBuilder,
    Translation,
    doubtful_values_note,
    format_note,
)
from engine.io.formats.agencies.world.ghcn import VARIABLE_OF_ELEMENT
from engine.io.limits import check_limit

_VALUE = r"(?: {4}| {3}[-\d]| {2}[-\d]\d| [-\d]\d\d|[-\d]\d{3})\d"
_LINE = re.compile(
    rf"(?P<station>[\w-]{{11}})(?P<year>\d{{4}})(?P<element>TAVG|TMAX|TMIN)(?P<months>(?:{_VALUE}...){{11}}{_VALUE}.*)"
)
_HEADINGS = ("station", "date", "variable", "unit", "value")
_MONTH_WIDTH = 8
_MISSING = "-9999"


def _translate(file: Candidate) -> Translation | None:
    if not _LINE.match(file.head):
        return None
    file_name = file.source.name
    lines = file.lines()
    check_limit("cells in a table", len(lines) * 12 * len(_HEADINGS), file_name)
    table = TableBuilder(file_name, _HEADINGS)
    doubtful = []
    for line_number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        parts = _LINE.match(line)
        if parts is None:
            raise InputError(f"{file_name}, row {line_number} is not a line of GHCN-Monthly's temperatures.")
        for month in range(12):
            field = parts["months"][month * _MONTH_WIDTH : (month + 1) * _MONTH_WIDTH]
            date = f"{parts['year']}-{month + 1:02}-01"
            degrees = "" if field.startswith(_MISSING) else f"{int(field[:5]) / 100:.2f}"
            table.add(line_number, [parts["station"], date, VARIABLE_OF_ELEMENT[parts["element"]], "°C", degrees])
            quality_flag = field[6:7].strip()
            if degrees and quality_flag:
                doubtful.append(date)
    notes = [format_note(file_name, "GHCN-Monthly file, in hundredths of °C")]
    if doubtful:
        notes.append(doubtful_values_note(file_name, "NOAA", "this file", doubtful))
    return Translation(table.cells(notes))


AGENCY = Agency(translate_text=_translate)
