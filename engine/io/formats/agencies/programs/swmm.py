"""SWMM's rain files, which list the wet steps only. `engine.io.formats.swmm` writes them."""

import re

from engine.core.errors import InputError, NeedsOption
from engine.core.notes import SYNTHETIC
from engine.io.formats.agencies.interface import Agency, Candidate, TableBuilder, Translation, format_note

_HEADINGS = ("station", "year", "month", "day", "hour", "minute", "precip")
_DATA_LINE = re.compile(r"\S+\s+\d{4}(\s+\d\d?){4}\s+\d*\.?\d+\s*")
_LINES_LOOKED_AT = 20
_MOST_STATIONS_AT_START = 3
"""With more different words at the start of those lines, the first column is not a station."""


def _holds_data(line: str) -> bool:
    return bool(line.strip()) and not line.startswith(";")


def _is_swmm(head: str) -> bool:
    lines = head.splitlines()
    if len(lines) > 1:
        lines.pop()  # the head may end in the middle of this one
    first_lines = [line for line in lines if _holds_data(line)][:_LINES_LOOKED_AT]
    if not first_lines or not all(map(_DATA_LINE.fullmatch, first_lines)):
        return False
    return len({line.split()[0] for line in first_lines}) <= _MOST_STATIONS_AT_START


def _translate(file: Candidate) -> Translation | None:
    if not _is_swmm(file.head):
        return None
    file_name = file.source.name
    lines = file.lines()
    table = TableBuilder(file_name, _HEADINGS)
    for line_number, line in enumerate(lines, 1):
        if not _holds_data(line):
            continue
        row = line.split()
        if len(row) != len(_HEADINGS):
            raise InputError(
                f"{file_name}, row {line_number}: expected station, year, month, day, hour, minute and depth."
            )
        table.add(line_number, row)
    if file.options.unit is None:
        raise NeedsOption(
            f"{file_name} is a SWMM rain file, which does not state its unit: in or mm, or in/h or mm/h.", "unit"
        )
    notes = [format_note(file_name, "SWMM rain file")]
    if lines[0].endswith(SYNTHETIC):
        notes.insert(0, SYNTHETIC)
    return Translation(table.cells(notes), wet_only=True)


AGENCY = Agency(translate_text=_translate)
