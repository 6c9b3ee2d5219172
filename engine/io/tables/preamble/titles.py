"""Setting the rows of titles apart from the table below them."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import Note, count
from engine.io.tables.cells import Cells
from engine.io.tables.dates.parsing import is_date
from engine.io.tables.numbers import is_number, is_value

_ROWS_SEARCHED_FOR_DATA = 2000
_SHORT_PREAMBLE_ROWS = 12
_ROWS_LEFT_FOR_HEADINGS = 5
_ROWS_THAT_SHOW_DATA = 3
_MOST_DATA_LIKE_SHARE = 0.2
_BEGINS_WITH_A_YEAR = re.compile(r"[12]\d{3}")


def with_titles(cells: Cells, title_rows: Iterable[Array]) -> Cells:
    """The cells with some rows of text added to their preamble, a line each, with tabs between a row's cells."""
    lines = ["\t".join(row).strip() for row in title_rows if any(row)]
    return replace(cells, preamble=(*cells.preamble, *lines))


def without_top_rows(cells: Cells, row_count: int) -> Cells:
    """The cells with their top rows moved to the preamble, and without the columns that only those filled."""
    top_rows = cells.text[:row_count]
    table = with_titles(cells, top_rows).rows(slice(row_count, None))
    table = table.columns(np.flatnonzero((table.text != "").any(axis=0)).tolist())
    rows = count(sum(map(any, top_rows)), "row")
    note = Note("read_preamble", "{file}: {rows} above the table passed over.", file=cells.name, rows=rows)
    return replace(table, notes=(*table.notes, note))


def without_long_preamble(cells: Cells) -> Cells:
    """The cells without the bulk of a long preamble, which would hide the headings and outnumber the dates."""
    rows_above: list[int] = []
    run: list[int] = []
    data_like_above = 0
    for row, texts in enumerate(cells.text[:_ROWS_SEARCHED_FOR_DATA]):
        if not any(texts):
            continue
        if not _may_be_data(texts):
            data_like_above += len(run)
            rows_above += [*run, row]
            run = []
            continue
        run.append(row)
        if len(run) == _ROWS_THAT_SHOW_DATA:
            break
    is_long = len(rows_above) > _SHORT_PREAMBLE_ROWS
    if not run or not is_long or data_like_above > _MOST_DATA_LIKE_SHARE * len(rows_above):
        return cells
    return without_top_rows(cells, rows_above[-_ROWS_LEFT_FOR_HEADINGS])


def _may_be_data(row: Array) -> bool:
    filled = [cell for cell in row if cell]
    if all(map(is_value, filled)) or sum(map(is_number, filled)) > 2:
        return True
    return any(_BEGINS_WITH_A_YEAR.match(cell) or is_date(cell) for cell in filled)
