"""Finding the table in a file: its headings, its rows of data and their dates."""

import re
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Note, count
from engine.core.time.steps import DAY
from engine.io.options import ReadOptions
from engine.io.sources import Source
from engine.io.tables.cells import Cells
from engine.io.tables.dates.axis import dated_axis, dates_exist
from engine.io.tables.dates.columns import ROWS_SEARCHED_FOR_HEADINGS, DateColumns, find_date_columns
from engine.io.tables.dates.reading import read_date_parts
from engine.io.tables.dates.undated import undated_axis
from engine.io.tables.files.reader import read_cells
from engine.io.tables.layouts.dated_table import DatedTable
from engine.io.tables.layouts.heading_rows import headings_above, with_date_parts_named
from engine.io.tables.layouts.hour_columns import hour_columns, unfold_hours
from engine.io.tables.layouts.label_columns import with_label_columns
from engine.io.tables.layouts.remarks import without_remarks
from engine.io.tables.layouts.stacked import join_station_blocks
from engine.io.tables.layouts.tip_log import with_tips_as_rain
from engine.io.tables.layouts.wide import unfold_wide_table
from engine.io.tables.numbers import is_number, is_value
from engine.io.tables.preamble.titles import with_titles, without_long_preamble

_ROWS_SEARCHED_FOR_USED_COLUMNS = 5000
_STRAY_SHARE = 0.01  # a column that is filled in fewer rows than this holds stray cells, and is no series
_COMMENT_SIGN = re.compile(rb"[\xef\xbb\xbf\xff\xfe\0]*[#%!/]")  # after any byte order mark
_POSITIVE_NUMBER = re.compile(r"0*[.,]?0*[1-9]")


def find_table(source: Source, options: ReadOptions, cells: Cells | None = None) -> DatedTable:
    """The dated rows of a file. Titles and footers are passed over with a note; a broken row is refused.

    `cells` are the file's cells, if they have been read already.

    Examples
    --------
    >>> from pathlib import PurePosixPath
    >>> source = Source(PurePosixPath("rain.csv"), b"Hill gauge\\ndate,rain\\n2000-01-01,1.5\\n2000-01-03,0")
    >>> table = find_table(source, ReadOptions())
    >>> table.headings, table.body.text.tolist(), table.axis.positions.tolist()
    (['rain'], [['1.5'], ['0']], [0, 2])
    """
    cells = without_long_preamble(cells or read_cells(source, options))
    cells = unfold_wide_table(with_date_parts_named(cells), options)
    date_columns = find_date_columns(cells.text, jalali=options.jalali)
    if date_columns is None or not date_columns.is_dated.any():
        return _table_without_dates(cells, source, options)
    joined_blocks = join_station_blocks(cells, date_columns)
    if joined_blocks is not None:
        return find_table(source, options, joined_blocks)
    return _table_with_dates(cells, date_columns, options)


def _table_without_dates(cells: Cells, source: Source, options: ReadOptions) -> DatedTable:
    """A day a row, from the first row that holds only values."""
    top_rows = cells.text[:ROWS_SEARCHED_FOR_HEADINGS]
    first_data_row = next((row for row, texts in enumerate(top_rows) if _holds_only_values(texts)), None)
    if first_data_row is None:
        raise InputError(f"{cells.name}: no table found. It needs rows that each hold a date and a value.")
    body = cells.rows(slice(first_data_row, None))
    headings, heading_row_count = headings_above(cells.text[:first_data_row], body.text)
    preamble = _preamble(cells, first_data_row, heading_row_count)

    # An empty first row may be a missing day or just a blank line, and every date depends on which.
    begins_with_comment = bool(cells.preamble) and _COMMENT_SIGN.match(source.content)
    if first_data_row == 0 and body.row_numbers[0] > 1 and not begins_with_comment:
        raise InputError(f"{cells.name} has no dates and begins with an empty row. Remove it or mark it -999.")

    axis = undated_axis(body.row_count, [source.path.stem, source.path.parent.name], cells.name, options)
    return DatedTable(headings, body, axis, notes=(*cells.notes, *axis.notes), dates_assumed=True, preamble=preamble)


def _holds_only_values(row: Array) -> bool:
    return any(row) and all(is_value(cell) or is_number(cell.rstrip("*#")) for cell in row if cell)


def _preamble(cells: Cells, first_data_row: int, heading_row_count: int) -> tuple[str, ...]:
    """The comments, and the titles above the headings."""
    rows_above = [row for row in cells.text[:first_data_row] if re.search(r"[^\W_]", "".join(row))]
    return with_titles(cells, rows_above[: len(rows_above) - heading_row_count]).preamble


def _table_with_dates(cells: Cells, date_columns: DateColumns, options: ReadOptions) -> DatedTable:
    is_dated = date_columns.is_dated
    first_data_row = int(is_dated.argmax())
    top_of_data = slice(first_data_row, first_data_row + _ROWS_SEARCHED_FOR_USED_COLUMNS)
    first_rows = cells.text[top_of_data][is_dated[top_of_data]]
    headings, heading_row_count = headings_above(cells.text[:first_data_row], first_rows)

    notes = list(cells.notes)
    undated_rows = [row for row in np.flatnonzero(~is_dated).tolist() if any(cells.text[row])]
    _refuse_broken_rows(cells, date_columns, undated_rows, headings)
    skipped_row_count = len(undated_rows) - heading_row_count
    if skipped_row_count:
        wording = "{file}: {rows} of titles, repeated headings or footers passed over."
        notes.append(Note("read_rows_skipped", wording, file=cells.name, rows=count(skipped_row_count, "row")))

    body = cells.rows(is_dated)
    date_parts, date_notes = read_date_parts(body, date_columns, options)
    notes += date_notes
    if cells.padded:
        is_kept = ~_is_padding(body, date_parts, options)
        body = body.rows(is_kept)
        date_parts = date_parts[is_kept]
    axis = dated_axis(date_parts, date_columns.cells_of(body), options)

    body, remark_notes = without_remarks(body, headings)
    notes += remark_notes
    preamble = _preamble(cells, first_data_row, heading_row_count)
    columns = _columns_beside_dates(body, headings, date_columns, has_headings=heading_row_count > 0)
    headings = [headings[column] for column in columns]
    body = body.columns(columns)
    if axis.step_minutes == DAY and hour_columns(headings):
        headings, body, label_notes = with_label_columns(
            headings, body, axis.positions, options, hour_columns(headings)
        )
        notes += label_notes
        hourly = unfold_hours(headings, body, date_parts, options)
        return replace(hourly, notes=(*notes, *hourly.notes), preamble=preamble)
    table = DatedTable(headings, body, axis, notes=(*notes, *axis.notes), preamble=preamble)
    return with_tips_as_rain(table, options)


def _refuse_broken_rows(cells: Cells, date_columns: DateColumns, undated_rows: list[int], headings: list[str]) -> None:
    """Refuse a row without a date that may be a row of data, so that no value is lost unseen.

    Among the data, only the headings may be repeated. Next to them, a row that begins with a digit is suspect.
    """
    data_rows = np.flatnonzero(date_columns.is_dated)
    first_data_row = data_rows[0]
    last_data_row = data_rows[-1]
    for row in undated_rows:
        texts = cells.text[row]
        date_text = texts[date_columns.leading]
        begins_with_digit = bool(re.match(r"\W*\d", date_text))
        if row > last_data_row:
            is_broken = begins_with_digit
        elif row > first_data_row and list(texts) != headings:
            is_broken = True
        elif row >= first_data_row - 1:
            is_broken = begins_with_digit and any(map(is_number, np.delete(texts, date_columns.positions)))
        else:
            is_broken = False
        if is_broken:
            raise InputError(f"{cells.where(row)}: '{date_text}' is not a date.")


def _is_padding(body: Cells, date_parts: Array, options: ReadOptions) -> Array:
    """Which rows of an unfolded table only fill it up: 30 February with a blank, a missing code or a zero.

    A real amount on such a day is no padding. It stays, to be refused or to show a 360-day calendar.
    """
    is_padding = ~dates_exist(date_parts, options.calendar)
    for row in np.flatnonzero(is_padding):
        value = body.text[row, -1]
        if _POSITIVE_NUMBER.match(value) and not value.startswith("999"):
            is_padding[row] = False
    return is_padding


def _columns_beside_dates(
    body: Cells, headings: list[str], date_columns: DateColumns, *, has_headings: bool
) -> list[int]:
    """The columns with values and labels. Cells beyond the headings are refused."""
    columns = []
    for column, heading in enumerate(headings):
        if column in date_columns.positions:
            continue
        if not heading:
            is_filled = body.text[:, column] != ""
            if not is_filled.any():
                continue
            if column == 0 and has_headings:  # row numbers, as R and pandas write them
                continue
            if column > 0 and (has_headings or is_filled.mean() < _STRAY_SHARE):
                where = body.where(int(is_filled.argmax()))
                raise InputError(f"{where}: more cells than headings. Is a decimal comma read as a separator?")
        columns.append(column)
    return columns
