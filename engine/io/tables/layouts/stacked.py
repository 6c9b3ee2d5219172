"""Tables that have one station's rows under another's, each block under a title that names its station."""

import re

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.notes import Note
from engine.io.tables.cells import Cells
from engine.io.tables.dates.columns import DateColumns
from engine.io.tables.headings import role_of
from engine.io.tables.preamble.titles import with_titles

_STATION_LABEL = re.compile(r"(station|site|gauge|ایستگاه)( name| id)?\s*[:=]+\s*", re.IGNORECASE)
_LIKE_A_DATE = re.compile(r"\d+\D\d")


def join_station_blocks(cells: Cells, date_columns: DateColumns) -> Cells | None:
    """The blocks as one table whose first column is the station. None if the table has no such blocks."""
    data_rows = np.flatnonzero(date_columns.is_dated)
    heading_row = _heading_row(cells, first_data_row=data_rows[0])
    if heading_row is None:
        return None
    title_rows = _title_rows(cells, date_columns.is_dated, heading_row)
    if len(title_rows) < 2 or title_rows[0] > data_rows[0]:
        return None
    if not all(_may_name_a_station(cells.text[row], date_columns.leading) for row in title_rows):
        return None
    data = cells.rows(data_rows)
    dates = pd.DataFrame(data.text[:, date_columns.positions])
    if not dates.duplicated().any():  # one station's record, with remarks between its rows
        return None

    stations = np.array([_station_in_title(cells.text[row]) for row in title_rows], object)
    block_of_row = np.searchsorted(title_rows, data_rows) - 1
    headings = ["station", *cells.text[heading_row]]
    wording = "{file}: {stations} stations, each under its title."
    return Cells(
        cells.name,
        text=np.vstack([headings, np.column_stack([stations[block_of_row], data.text])]),
        row_numbers=np.append(cells.row_numbers[heading_row], data.row_numbers),
        notes=(*cells.notes, Note("read_station_blocks", wording, file=cells.name, stations=len(title_rows))),
        preamble=with_titles(cells, cells.text[: min(heading_row, title_rows[0])]).preamble,
    )


def _heading_row(cells: Cells, first_data_row: int) -> int | None:
    """The nearest row above the data that has several cells, one of which heads the dates."""
    for row in reversed(range(first_data_row)):
        texts = cells.text[row]
        if np.sum(texts != "") > 1 and any(role_of(text) in ("date", "year") for text in texts):
            return row
    return None


def _title_rows(cells: Cells, is_dated: Array, heading_row: int) -> list[int]:
    """The last title above the data, and all titles within them. Repeated headings are no titles."""
    data_rows = np.flatnonzero(is_dated)
    headings = list(cells.text[heading_row])
    above = []
    within = []
    for row in np.flatnonzero(~is_dated[: data_rows[-1]]).tolist():
        texts = list(cells.text[row])
        if not any(texts) or texts == headings:
            continue
        if row < data_rows[0]:
            above.append(row)
        else:
            within.append(row)
    return above[-1:] + within


def _may_name_a_station(title: Array, date_column: int) -> bool:
    """Whether a row is one cell, or `Station` and one more. A damaged date is no title."""
    most_cells = 2 if _STATION_LABEL.match(title[0] + ":") else 1
    filled_cells = sum(1 for cell in title if cell)
    return filled_cells <= most_cells and not _LIKE_A_DATE.match(title[date_column])


def _station_in_title(title: Array) -> str:
    text = ": ".join(cell for cell in title if cell)
    return _STATION_LABEL.sub("", text)
