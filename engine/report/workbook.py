"""Excel workbooks: a sheet per table, and one with the settings and notes."""

import io
from collections.abc import Mapping

import pandas as pd
import xlsxwriter

from engine.core.errors import InputError
from engine.core.notes import SYNTHETIC, merge
from engine.core.table import Table
from engine.io.export import provenance

MAX_ROWS = 1_048_575


def workbook_bytes(tables: Mapping[str, Table]) -> bytes:
    """Text is always stored as text, never as a formula or a link."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}) as book:
        bold = book.add_format({"bold": True})
        synthetic = SYNTHETIC in merge(*(table.notes for table in tables.values()))
        for name, table in tables.items():
            if len(table.frame) > MAX_ROWS:
                raise InputError(f"{len(table.frame):,} rows do not fit on an Excel sheet. Use CSV.")
            sheet = book.add_worksheet(f"{name[:19]} (synthetic)" if synthetic else name[:31])
            sheet.write_row(0, 0, list(table.frame.columns), bold)
            for column, (_, values) in enumerate(table.frame.items()):
                for row, value in enumerate(values.tolist(), 1):
                    if isinstance(value, str):
                        sheet.write_string(row, column, value)
                    elif not pd.isna(value):
                        sheet.write(row, column, value)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(table.frame.columns) - 1, 16)
        about = book.add_worksheet("About")
        about.write_row(0, 0, ["table", "item", "value"], bold)
        rows = [(name, *fact) for name, table in tables.items() for fact in provenance(table)]
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells):
                about.write_string(row, column, cell)
        about.set_column(0, 1, 24)
        about.set_column(2, 2, 140)
    return out.getvalue()
