"""Daily and monthly discharge from the Global Runoff Data Centre (GRDC)."""

import re

from engine.io.formats.agencies.interface import Agency, Candidate, TableBuilder, Translation, format_note
from engine.io.tables.stations import station_at

_FACT = re.compile(r"#\s*(?P<name>[A-Za-z-]+)[^:]*:(?P<value>.*)")
_HEADER_LINES = 80
_FLOW_HEADINGS = ("Value", "Calculated", "Original")
"""Where a file has several of these columns, the first with a value counts."""
_MISSING = "-999"


def _header_facts(lines: list[str]) -> dict[str, str]:
    """From lines such as `# Latitude (DD): 50.1`, by their first word."""
    matches = map(_FACT.match, lines[:_HEADER_LINES])
    return {match["name"]: match["value"].strip() for match in matches if match}


def _cells_in(line: str) -> list[str]:
    return [text.strip() for text in line.split(";")]


def _flow_in(row: list[str], flow_columns: list[int]) -> str:
    for column in flow_columns:
        flow = row[column] if column < len(row) else ""
        if not flow.startswith(_MISSING):
            return flow
    return _MISSING


def _translate(file: Candidate) -> Translation | None:
    if "GRDC STATION DATA FILE" not in file.head:
        return None
    source = file.source
    saved_as_utf16 = b"\0" in source.content[:9]
    lines = file.lines(usual_encoding=None if saved_as_utf16 else "latin-1")
    facts = _header_facts(lines)
    station = facts.get("GRDC-No", source.path.stem)
    headings = _cells_in(next((line for line in lines if line.startswith("YYYY-MM-DD")), ""))
    flow_columns = [headings.index(heading) for heading in _FLOW_HEADINGS if heading in headings]

    table = TableBuilder(source.name, ["station", "date", "flow (m3/s)"])
    for line_number, line in enumerate(lines, 1):
        if flow_columns and line[:1].isdigit():
            row = _cells_in(line)
            table.add(line_number, [station, row[0], _flow_in(row, flow_columns)])
    name, lon, lat, altitude = (facts.get(key, "") for key in ("Station", "Longitude", "Latitude", "Altitude"))
    position = station_at(station, name.title(), lon, lat, altitude)
    return Translation(table.cells([format_note(source.name, "GRDC file")]), position)


AGENCY = Agency(suffixes=(".day", ".mon"), translate_text=_translate)
