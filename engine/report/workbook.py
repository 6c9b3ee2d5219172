"""Excel workbooks: a sheet per table, and one with the settings and notes."""

import io
from collections.abc import Mapping
from typing import Any

import pandas as pd

from engine.core.errors import InputError
from engine.core.notes import SYNTHETIC
from engine.core.table import Table
from engine.io.export import provenance
from engine.report.labels import columns_for_people, with_duration_labels

MAX_ROWS = 1_048_575
"""The rows that an Excel sheet holds under its heading."""

_LONGEST_SHEET_NAME = 31  # Excel's limit
_COLUMN_WIDTH = 19  # characters, which hold a cell of the design table
_SYNTHETIC_MARK = " (synthetic)"
_OPTIONS = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}


def workbook_bytes(tables: Mapping[str, Table]) -> bytes:
    """An .xlsx file with a sheet for each named table, and a last sheet of their facts and notes.

    Text is always stored as text, never as a formula or a link. If any table is synthetic, every sheet's name says so.
    """
    import xlsxwriter  # every command imports this module, and few write a workbook

    synthetic = any(SYNTHETIC in table.notes for table in tables.values())
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, _OPTIONS) as book:
        heading_format = book.add_format({"bold": True})
        for name, table in tables.items():
            if len(table.frame) > MAX_ROWS:
                raise InputError(f"{len(table.frame):,} rows do not fit on an Excel sheet. Use CSV.")
            _write_table(book.add_worksheet(_sheet_name(name, synthetic)), table.frame, heading_format)
        _write_provenance(book.add_worksheet("About"), tables, heading_format)
    return buffer.getvalue()


def _sheet_name(name: str, synthetic: bool) -> str:
    mark = _SYNTHETIC_MARK if synthetic else ""
    return name[: _LONGEST_SHEET_NAME - len(mark)] + mark


def _write_table(sheet: Any, frame: pd.DataFrame, heading_format: Any) -> None:
    """A missing value leaves its cell empty. A duration reads "10 min", and its hours go into the last column."""
    if "duration_h" in frame:
        frame = with_duration_labels(frame)
        frame = frame[[*columns_for_people(frame), "duration_h"]]
    sheet.write_row(0, 0, list(frame.columns), heading_format)
    for column, (_, values) in enumerate(frame.items()):
        for row, value in enumerate(values.tolist(), 1):
            if isinstance(value, str):
                sheet.write_string(row, column, value)
            elif not pd.isna(value):
                sheet.write(row, column, value)
    sheet.freeze_panes(1, 0)
    sheet.set_column(0, len(frame.columns) - 1, width=_COLUMN_WIDTH)


def _write_provenance(sheet: Any, tables: Mapping[str, Table], heading_format: Any) -> None:
    sheet.write_row(0, 0, ["table", "item", "value"], heading_format)
    rows = [(name, item, value) for name, table in tables.items() for item, value in provenance(table)]
    for row, cells in enumerate(rows, 1):
        for column, cell in enumerate(cells):
            sheet.write_string(row, column, cell)
    sheet.set_column(0, 1, width=24)
    sheet.set_column(2, 2, width=140)
