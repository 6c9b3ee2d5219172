"""Tab-separated RDB files of the United States Geological Survey (USGS).

Each site has a block of its own: a line of headings, a line of column widths, and then rows of agency, site, time,
and pairs of a value and its flag. A value's heading is the site's number for that series, a parameter code and, for
daily values, the code of a statistic: `68478_00060_00003`. Sub-daily rows have their clock, such as EDT, in `tz_cd`.
"""

import re
from dataclasses import replace

import numpy as np

from engine.core.notes import Note, count, listing
from engine.io.formats.agencies import stamps
from engine.io.formats.agencies.interface import Agency, Candidate, TableBuilder, Translation, format_note
from engine.io.formats.agencies.tabular import ProviderTable
from engine.io.tables.cells import Cells

_VARIABLE_AND_UNIT = {"00060": ("flow", "cfs"), "00045": ("precip", "in")}
_VALUE_HEADING = re.compile(r"\d+_(?P<parameter>00060|00045)(?:_0000[36])?")  # 00003 is a mean, 00006 a sum
_LONGEST_PREAMBLE_BYTES = 200_000
_COLUMN_WIDTHS = "5s\t"
_STANDARD_UTC_OFFSETS_H = {"AST": -4, "EST": -5, "CST": -6, "MST": -7, "PST": -8, "AKST": -9, "HST": -10, "UTC": 0}
_SUMMER_UTC_OFFSETS_H = {
    zone.replace("ST", "DT"): hours + 1 for zone, hours in _STANDARD_UTC_OFFSETS_H.items() if hours
}
_UTC_OFFSETS_H = _STANDARD_UTC_OFFSETS_H | _SUMMER_UTC_OFFSETS_H


def _is_rdb(file: Candidate) -> bool:
    if re.search(r"^agency_cd\t", file.head, re.MULTILINE):
        return True
    return file.head.startswith("#") and b"\nagency_cd\t" in file.source.content[:_LONGEST_PREAMBLE_BYTES]


def _translate(file: Candidate) -> Translation | None:
    if not _is_rdb(file):
        return None
    file_name = file.source.name
    table = TableBuilder(file_name, ["station", "date", "variable", "unit", "value"])
    headings = []
    zones = []
    provisional = 0
    for line_number, line in enumerate(file.lines(), 1):
        cells = line.split("\t")
        if cells[0] == "agency_cd":
            headings = cells
            continue
        if len(cells) <= 3 or line.startswith(("#", _COLUMN_WIDTHS)):
            continue
        _agency, site, time = cells[:3]
        zone = cells[3] if headings[3:4] == ["tz_cd"] else ""
        next_cells = [*cells[1:], ""]
        for heading, value, flag in zip(headings, cells, next_cells, strict=False):
            match = _VALUE_HEADING.fullmatch(heading)
            if match:
                table.add(line_number, [site, time, *_VARIABLE_AND_UNIT[match["parameter"]], value])
                zones.append(zone)
                if flag.startswith("P"):
                    provisional += 1
    notes = [format_note(file_name, "USGS RDB file")]
    if provisional:
        number = count(provisional, "value")
        notes.append(Note("usgs_provisional", "{file}: {number} are provisional.", file=file_name, number=number))
    plain = table.cells(notes)
    if len(set(zones) - {""}) > 1 and not file.options.zone:
        plain = _on_one_clock(file, plain, zones)
    return Translation(plain)


def _on_one_clock(file: Candidate, cells: Cells, zones: list[str]) -> Cells:
    """The table in the standard time of its first zone, so that no hour is repeated in autumn or lacking in spring."""
    table = ProviderTable(file, list(cells.text[0]), cells.rows(slice(1, None)))
    codes = np.array(zones, object)
    table.refuse_first(~np.isin(codes, list(_UTC_OFFSETS_H)), codes, "a known time zone")
    clock = zones[0].replace("DT", "ST")
    shifts_h = _UTC_OFFSETS_H[clock] - np.array([_UTC_OFFSETS_H[zone] for zone in zones])
    times = stamps.times_in(table, table["date"], "ISO8601") + shifts_h * stamps.HOUR
    text = cells.text.copy()
    text[1:, table.headings.index("date")] = stamps.iso_minutes(times)
    wording = "{file}: its times are in {zones}. All are read as {clock}, which is UTC{offset_h:+d}."
    facts = {"zones": listing(sorted(set(zones))), "clock": clock, "offset_h": _UTC_OFFSETS_H[clock]}
    return replace(cells, text=text, notes=(*cells.notes, Note("usgs_one_clock", wording, file=cells.name, **facts)))


AGENCY = Agency(suffixes=(".rdb",), translate_text=_translate)
