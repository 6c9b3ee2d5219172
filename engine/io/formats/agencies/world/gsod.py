"""NOAA's Global Surface Summary of the Day (GSOD), as CSV and in the older .op files.

Rain is in inches and temperatures are in °F. A letter after the rain says which reports it was summed from.
"""

import re

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.notes import Caution, Note, count, listing
from engine.io.formats.agencies.interface import Agency, Candidate, Translation, presumed_dry_caution
from engine.io.formats.agencies.tabular import Meaning, ProviderTable, cells_of_lines, mapped
from engine.io.tables.cells import Cells

_MEANINGS = {
    "PRCP": Meaning("precip", "in"),
    "TEMP": Meaning("tmean", "°F"),
    "MAX": Meaning("tmax", "°F"),
    "MIN": Meaning("tmin", "°F"),
}
_LABELS = {"station": "STATION", "name": "NAME", "lon": "LONGITUDE", "lat": "LATITUDE", "altitude": "ELEVATION"}
_STATION_ID = re.compile(r"[A\d]\d{10}")  # the Air Force's number, and then the Weather Bureau's
_MISSING_RAIN = "99.99"
_NO_REPORT_FLAG = "I"
_PART_OF_DAY_FLAGS = ["A", "B", "C", "E", "H"]  # 6, 12 or 18 hours; H is a zero on a day on which rain was seen

_OP_HEADINGS = re.compile(r"STN---[ ,]+WBAN[ ,]+YEARMODA[ ,]+TEMP")
_OP_CELLS = 22
_OP_COLUMNS = {"STN": 0, "WBAN": 1, "DATE": 2, "TEMP": 3, "MAX": 17, "MIN": 18, "PRCP": 19}


def _translate_csv(file: Candidate, cells: Cells, row: int) -> Translation | None:
    headings = list(cells.text[row])
    if "STATION" not in headings or "DATE" not in headings or row + 1 == cells.row_count:
        return None
    has_own_id = _STATION_ID.fullmatch(cells.text[row + 1, headings.index("STATION")])
    if _MEANINGS.keys().isdisjoint(headings) or not (has_own_id or {"FRSHTT", "TEMP_ATTRIBUTES"} & set(headings)):
        return None
    return _translate(ProviderTable.under_first_row(file, cells.rows(slice(row, None))))


def _translate_op(file: Candidate) -> Translation | None:
    """Most values are followed by their number of readings, which has no heading. Flags cling to their values."""
    if not _OP_HEADINGS.match(file.head.lstrip()):
        return None
    lines = ["" if _OP_HEADINGS.search(line) else line.replace(",", " ") for line in file.lines()]
    cells = cells_of_lines(file.source.name, lines, 1, separator=None).without_empty_rows()
    whole = ProviderTable(file, [], cells)
    is_broken = np.sum(cells.text != "", axis=1) != _OP_CELLS
    whole.refuse_first(is_broken, np.array(lines, object)[cells.row_numbers - 1], "a whole line of GSOD")
    if cells.row_count == 0:
        return None
    texts = {heading: cells.text[:, column] for heading, column in _OP_COLUMNS.items()}
    columns = {
        "STATION": texts["STN"] + texts["WBAN"],
        "DATE": texts["DATE"],
        **{heading: mapped(texts[heading], lambda text: text.rstrip("*ABCDEFGHI")) for heading in _MEANINGS},
        "PRCP_ATTRIBUTES": mapped(texts["PRCP"], lambda text: text.lstrip("0123456789.")),
    }
    return _translate(ProviderTable.of_columns(file, columns, cells.row_numbers))


def _translate(table: ProviderTable) -> Translation:
    notes: list[Note] = []
    if "PRCP" in table:
        rain = mapped(table["PRCP"], lambda text: "" if text.replace(",", ".") == _MISSING_RAIN else text)
        table = table.with_column("PRCP", rain)
    if "PRCP" in table and "PRCP_ATTRIBUTES" in table:
        table, notes = _with_flags_heeded(table)
    labels = {role: table[heading] for role, heading in _LABELS.items() if heading in table}
    keys = ["DATE", *_LABELS.values(), *(heading for heading in table.headings if heading.endswith("_ATTRIBUTES"))]
    kind = "GSOD file, in inches and °F, with 99.99 for missing rain"
    return table.translation(kind, table["DATE"], _MEANINGS, labels=labels, keys=keys, notes=notes)


def _with_flags_heeded(table: ProviderTable) -> tuple[ProviderTable, list[Note]]:
    """Many stations send no report on a dry day, so such zeros stay. A year with nothing else had no gauge."""
    flags = table["PRCP_ATTRIBUTES"]
    has_value = table["PRCP"] != ""
    is_presumed = has_value & (flags == _NO_REPORT_FLAG)
    years = mapped(table["DATE"], _year_in)
    is_reported = pd.Series(has_value & ~is_presumed & (flags != "H"))
    is_ungauged: Array = ~is_reported.groupby([table["STATION"], years]).transform("any").to_numpy() & has_value

    notes: list[Note] = []
    if is_ungauged.any():
        wording = "{file}: no rain gauge reported in {years}, so NOAA's zeros of that time are read as missing."
        ungauged_years = listing(sorted(set(years[is_ungauged])))
        notes.append(Caution("gsod_no_rain_reports", wording, file=table.name, years=ungauged_years))
    if presumed_days := int(np.sum(is_presumed & ~is_ungauged)):
        notes.append(presumed_dry_caution(table.name, presumed_days))
    if partial_days := int(np.sum(has_value & ~is_ungauged & np.isin(flags, _PART_OF_DAY_FLAGS))):
        wording = "{file}: on {days} the reports of rain cover only part of the day. Those totals may be too low."
        notes.append(Caution("gsod_part_of_day", wording, file=table.name, days=count(partial_days, "day")))
    return table.with_column("PRCP", np.where(is_ungauged, "", table["PRCP"])), notes


def _year_in(date: str) -> str:
    year = re.search(r"\d{4}", date)
    return year[0] if year else ""


AGENCY = Agency(suffixes=(".op",), translate_text=_translate_op, translate_table=_translate_csv)
