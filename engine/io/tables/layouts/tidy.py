"""A short cut to the table of a long, tidy file: one row of headings, and times at the start of each row.

It gives what `find_table` would give, or None, and so never has to explain a fault.
"""

import io
import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.io.formats.agencies.registry import translated
from engine.io.limits import check_limit
from engine.io.options import ReadOptions
from engine.io.sources import Source
from engine.io.tables.cells import Cells
from engine.io.tables.dates.axis import dated_axis
from engine.io.tables.dates.parsing import IMPOSSIBLE_TIME, date_parts_of, parse_dates, split_time
from engine.io.tables.layouts.dated_table import DatedTable
from engine.io.tables.layouts.finder import find_table

_SMALLEST_FILE_BYTES = 300_000  # a smaller file is read fast enough in the general way
_OPENING_BYTES = 2_000
_TIME = r"\d\d?:\d\d(?::\d\d)?"
_DATE = r"\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./]\d\d?[-./]\d{4}"
_FIRST_STAMP = rf"(?P<date>{_DATE})(?P<before_time>[ T,;\t]){_TIME}(?P<separator>[,;\t])"
_TIDY_OPENING = re.compile(rf'(?P<headings>[^\n"#]+)\n{_FIRST_STAMP}'.encode())
_ISO_STAMP = re.compile(rb"\d{4}-\d\d-\d\d[ T]\d\d:")


class _Form(NamedTuple):
    """How the file's first row is written. The time shares the date's cell, unless the separator stands before it."""

    separator: str
    before_time: str
    is_iso: bool

    @property
    def time_columns(self) -> int:
        return 2 if self.before_time == self.separator else 1


def read_tidy_table(source: Source, options: ReadOptions) -> DatedTable | None:
    """The table of a long, tidy file, or None if the file has to be read in the general way."""
    if len(source.content) < _SMALLEST_FILE_BYTES or options.maxima or options.zone:
        return None
    opening = _TIDY_OPENING.match(source.content[:_OPENING_BYTES])
    if not opening:
        return None
    form = _Form(
        separator=opening["separator"].decode(),
        before_time=opening["before_time"].decode(),
        is_iso=bool(_ISO_STAMP.match(source.content, opening.start("date"))),
    )
    if form.separator == options.decimal:
        return None
    try:
        headings = [heading.strip() for heading in opening["headings"].decode().split(form.separator)]
        return _read(source, options, headings[form.time_columns :], form)
    except (InputError, UnicodeDecodeError):
        return None


def _read(source: Source, options: ReadOptions, value_headings: list[str], form: _Form) -> DatedTable | None:
    import pyarrow as pa  # only long files need it

    if not value_headings or not _first_lines_agree(source, options, value_headings):
        return None
    column_count = form.time_columns + len(value_headings)
    check_limit("cells in a table", source.content.count(b"\n") * column_count, source.name)
    try:
        columns = _columns_by_arrow(source.content, column_count, form)
        date_parts = _date_parts(columns[: form.time_columns], form, source.name, options)
    except pa.ArrowException:
        return None
    text = _plain_text(columns[form.time_columns :])
    if date_parts is None or text is None:
        return None
    body = Cells(source.name, text, row_numbers=np.arange(2, len(text) + 2))
    axis = dated_axis(date_parts, body, options)
    return DatedTable(value_headings, body, axis, axis.notes)


def _first_lines_agree(source: Source, options: ReadOptions, value_headings: list[str]) -> bool:
    """Whether the general way finds the same columns in the first lines, and needs no assumption for that.

    So few lines seldom show whether the day or the month comes first, and here either will do.
    """
    first_lines = Source(source.path, source.content[: source.content.find(b"\n", _OPENING_BYTES)])
    for order in [options.date_order] if options.date_order else ["dmy", "mdy"]:
        with suppress(InputError):
            in_order = options.changed(date_order=order)
            sample = find_table(first_lines, in_order, translated(first_lines, in_order).cells)
            return not sample.notes and sample.headings == value_headings
    return False


def _columns_by_arrow(content: bytes, column_count: int, form: _Form) -> list[Any]:
    """Each column as an Arrow array. Those of values hold each distinct text once."""
    import pyarrow as pa
    from pyarrow import csv

    names = [str(column) for column in range(column_count)]
    types = dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
    if form.time_columns == 1:
        types[names[0]] = pa.timestamp("s") if form.is_iso else pa.string()
    table = csv.read_csv(
        io.BytesIO(content),
        csv.ReadOptions(column_names=names, skip_rows=1),
        csv.ParseOptions(delimiter=form.separator, quote_char=False, ignore_empty_lines=False),
        csv.ConvertOptions(column_types=types),
    )
    return [table[name].combine_chunks() for name in names]


def _date_parts(columns: list[Any], form: _Form, file_name: str, options: ReadOptions) -> Array | None:
    """Rows of (year, month, day, second of the day). The few distinct dates and times are read in the general way."""
    from pyarrow import compute

    if form.time_columns == 2:
        dates, times = columns
    elif form.is_iso:
        return None if columns[0].null_count else date_parts_of(pd.DatetimeIndex(columns[0].to_numpy()))
    else:
        halves = compute.split_pattern(columns[0], form.before_time, max_splits=1)
        dates, times = (compute.list_element(halves, half).dictionary_encode() for half in (0, 1))

    date_texts = dates.dictionary.to_pylist()
    time_texts = times.dictionary.to_pylist()
    if not all(map(re.compile(_DATE).fullmatch, date_texts)) or not all(map(re.compile(_TIME).fullmatch, time_texts)):
        return None
    distinct_dates = Cells(file_name, np.array(date_texts, object)[:, None], np.arange(len(date_texts)))
    distinct_parts, notes = parse_dates(distinct_dates, options.date_order, jalali=options.jalali)
    seconds = np.array([split_time(text)[1] for text in time_texts])
    if notes or (seconds == IMPOSSIBLE_TIME).any():
        return None
    date_parts = np.take(distinct_parts.T.astype(np.int32), dates.indices.to_numpy(), axis=1)
    date_parts[3] = seconds[times.indices.to_numpy()]
    return np.asarray(date_parts.T)


def _plain_text(columns: list[Any]) -> Array | None:
    """The cells as (row, column). None if any is quoted, or is not ASCII."""
    text = np.empty((len(columns[0]), len(columns)), object)
    for position, column in enumerate(columns):
        distinct_texts = [cell.strip() for cell in column.dictionary.to_pylist()]
        if any('"' in cell or not cell.isascii() for cell in distinct_texts):
            return None
        text[:, position] = np.array(distinct_texts, object)[column.indices.to_numpy()]
    return text
