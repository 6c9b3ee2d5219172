"""Logs of a tipping bucket that give no depth: a time for each tip, or a count of tips."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import NeedsOption
from engine.core.notes import Note
from engine.core.time.steps import DAY
from engine.core.units import is_unit
from engine.io.options import ReadOptions
from engine.io.tables.headings import read_heading, role_of
from engine.io.tables.layouts.dated_table import DatedTable
from engine.io.tables.notes import unread_columns_note
from engine.io.tables.numbers import is_number
from engine.io.tables.sampling import share_of

_COUNT_HEADING = re.compile(
    r"(?<![a-z])(tips?|tipcount|events?|counts?|counter|(im)?pulses?|pulsos|kippungen|basculements?)(?![a-z])",
    re.IGNORECASE,
)
_ROW_NUMBER_HEADING = re.compile(r"#|no?\.?|nr\.?|record|index|row|", re.IGNORECASE)
_COUNT = re.compile(r"(\d+)([.,]0*)?")
_SHARE_OF_COUNTS = 0.9
_MOST_FALLS_PER_RISE = 0.2  # of a counter, which falls only when it is reset


def with_tips_as_rain(table: DatedTable, options: ReadOptions) -> DatedTable:
    """A log of tips as a table of rain in mm. Any other table is unchanged."""
    if options.tip_mm is None and (table.axis.step_minutes >= DAY or options.unit or options.unusual == "keep"):
        return table
    labels = [column for column, heading in enumerate(table.headings) if role_of(heading)]
    others = [
        column for column in range(len(table.headings)) if column not in labels and not _numbers_rows(table, column)
    ]
    count_column = _count_column(table, others, options)
    if count_column is None and any(share_of(table.body.text[:, column], is_number) for column in others):
        return table
    if count_column is None and options.tip_mm is None and (others or table.axis.is_complete):
        return table
    if options.tip_mm is None:
        holds = "times alone" if count_column is None else f"counts in '{table.headings[count_column]}'"
        message = f"{table.body.name} has {holds}, as a tipping bucket's log does. Give the rain of one tip in mm"
        raise NeedsOption(f"{message}, such as 0.2 or 0.254.", "tip_mm")

    counts = np.full(table.body.row_count, "1", object) if count_column is None else table.body.text[:, count_column]
    depths, adds_up = _depths_of(counts, options.tip_mm)
    wording = "{file}: each tip is read as {tip_mm:g} mm."
    notes = [Note("read_tips", wording, file=table.body.name, tip_mm=options.tip_mm)]
    unread = [table.headings[column] for column in others if column != count_column]
    if unread:
        notes.append(unread_columns_note(table.body.name, unread))
    return replace(
        table,
        headings=[
            *(table.headings[column] for column in labels),
            "cumulative precip (mm)" if adds_up else "precip (mm)",
        ],
        body=replace(table.body, text=np.column_stack([table.body.text[:, labels], depths])),
        notes=(*table.notes, *notes),
    )


def _numbers_rows(table: DatedTable, column: int) -> bool:
    if not _ROW_NUMBER_HEADING.fullmatch(table.headings[column]):
        return False
    cells = table.body.text[:, column]
    return cells[0].isdigit() and cells[-1].isdigit() and abs(int(cells[-1]) - int(cells[0])) == len(cells) - 1


def _count_column(table: DatedTable, columns: list[int], options: ReadOptions) -> int | None:
    """The column of whole numbers that is headed as tips. With `tip_mm`, the rain's or the only one will do too."""
    headings = {column: read_heading(table.headings[column]) for column in columns}
    if options.column:
        headings = {column: heading for column, heading in headings.items() if heading.text == options.column}
    counts = [
        column
        for column, heading in headings.items()
        if heading.variable in (None, "precip")
        and not is_unit(heading.unit or "")
        and share_of(table.body.text[:, column], _COUNT.fullmatch) >= _SHARE_OF_COUNTS
    ]
    headed = [column for column in counts if _COUNT_HEADING.search(headings[column].text)]
    if options.tip_mm is not None:
        of_rain = [column for column in counts if headings[column].variable or len(headings) == 1]
        return next(iter(headed + of_rain), None)
    has_other_rain = any(heading.variable == "precip" for column, heading in headings.items() if column not in headed)
    names_tips = any(re.search("tip|event|kipp|bascul", headings[column].text, re.IGNORECASE) for column in headed)
    if has_other_rain or not (names_tips or len(headings) == 1):
        return None
    return next(iter(headed), None)


def _depths_of(counts: Array, tip_mm: float) -> tuple[Array, bool]:
    """Cells of counts as cells of mm, and whether they add up. Missing codes stay as they are."""
    text_of_row, texts = pd.factorize(counts)
    matches = [_COUNT.fullmatch(text) for text in texts]
    tips = np.array([int(match[1]) if match else np.nan for match in matches])
    depths = np.where(np.isnan(tips), texts, [f"{number * tip_mm:.6f}" for number in tips]).astype(object)
    row_tips = tips[text_of_row]
    changes = np.diff(row_tips[~np.isnan(row_tips)])
    fewer, more = sorted([np.sum(changes < 0), np.sum(changes > 0)])  # the newest row may be the first
    return depths[text_of_row], bool(more > 1 and fewer <= _MOST_FALLS_PER_RISE * more)
