"""Knowing a table that has a column for each month, each year or each day of the month."""

import re
from dataclasses import replace

import numpy as np

from engine.core.notes import Caution
from engine.io.options import ReadOptions
from engine.io.tables.cells import Cells
from engine.io.tables.dates.parsing import is_date
from engine.io.tables.headings import role_of
from engine.io.tables.layouts.month_columns import YEAR_OR_SPAN, month_columns, unfold_months
from engine.io.tables.layouts.unfolding import numbers_in_headings, unfold_columns
from engine.io.tables.numbers import is_number
from engine.io.tables.preamble.titles import without_top_rows
from engine.io.tables.vocabulary import month_number

_ROWS_SEARCHED_FOR_HEADINGS = 50
_MOST_ROWS_OF_MONTHS = 50  # twelve months, with room for totals and footers
_ROWS_SEARCHED_FOR_FULL_DATES = 39
_DAYS = list(range(1, 32))
_MONTH = r"(?P<month>0?[1-9]|1[0-2])"
_FIRST_OF_A_MONTH = (
    re.compile(rf"(?P<year>\d{{4}})[-./]{_MONTH}[-./]0?1(?: 00:00(?::00)?)?"),
    re.compile(rf"0?1[-./]{_MONTH}[-./](?P<year>\d{{4}})"),
    re.compile(rf"{_MONTH}[-./]0?1[-./](?P<year>\d{{4}})"),
)
_DATE_WITH_A_DAY = re.compile(r"\d+\D+\d+\D+(?!0?1$)\d|^\d{8}")  # 1990-07-01 may stand for its month


def unfold_wide_table(cells: Cells, options: ReadOptions) -> Cells:
    """A table with a column for each month, year or day, as one with a row for each value. Any other is unchanged.

    Examples
    --------
    >>> text = np.array([["Year", "Nov", "Dec", "Jan"], ["1990-91", "26", "34", "28"]], object)
    >>> unfold_wide_table(Cells("rain.csv", text, np.array([1, 2])), ReadOptions()).text.tolist()
    [['year', 'month', 'value'], ['1990', '11', '26'], ['1990', '12', '34'], ['1991', '1', '28']]
    """
    cells = _with_years_down_the_side(cells)
    for row, texts in enumerate(cells.text[:_ROWS_SEARCHED_FOR_HEADINGS]):
        headings = list(texts)
        day_by_column = _day_columns(cells, row)
        if day_by_column:
            cells = _with_months_for_dates(cells, row)
            headings = list(cells.text[row])
            is_kept = np.any(cells.text != "", axis=1)
            is_kept[:row] = True  # so that the headings stay in their row
            return unfold_columns(
                cells.rows(is_kept),
                options,
                first_data_row=row + 1,
                headings=headings,
                part="day",
                number_by_column=day_by_column,
            )
        month_by_column = month_columns(headings)
        if month_by_column and "month" not in map(role_of, headings):
            return unfold_months(
                cells, options, first_data_row=row + 1, headings=headings, month_by_column=month_by_column
            )
    below_titles = _below_titles(cells)
    unfolded = _unfold_without_headings(below_titles, options)
    return cells if unfolded is below_titles else unfolded


def _below_titles(cells: Cells) -> Cells:
    """The rows from the first that begins with a year, unless the row above them may be their headings."""
    top_rows = cells.text[:_ROWS_SEARCHED_FOR_HEADINGS]
    first = next((row for row, texts in enumerate(top_rows) if YEAR_OR_SPAN.fullmatch(texts[0])), 0)
    titles = [texts for texts in top_rows[:first] if any(texts)]
    if not titles or np.sum(top_rows[first] != "") < 1 + 12:
        return cells
    if np.sum(titles[-1] != "") >= np.sum(top_rows[first] != "") - 1:
        return cells
    return without_top_rows(cells, first)


def _day_columns(cells: Cells, heading_row: int) -> dict[int, int]:
    """The day of each column, if the headings count from 1 to 31 and the rows are months. Otherwise empty."""
    headings = list(cells.text[heading_row])
    day_by_column = numbers_in_headings(headings)
    if list(day_by_column.values()) != _DAYS:
        return {}
    if _first_days_as_months(cells, heading_row):
        return day_by_column
    roles = [role_of(heading) for heading in headings]
    if "day" in roles or ("month" not in roles and "date" not in roles):
        return {}
    first_rows = cells.text[heading_row + 1 :][:_ROWS_SEARCHED_FOR_FULL_DATES]
    dates = first_rows[:, [role == "date" for role in roles]].ravel()
    if any(map(_DATE_WITH_A_DAY.search, dates)):  # the rows are days, so the columns are 31 stations
        return {}
    return day_by_column


def _first_days_as_months(cells: Cells, heading_row: int) -> tuple[int, list[str]] | None:
    """A column, under any heading, whose dates are all like 01/07/1990 or 1990-07-01; and its cells as 1990-07."""
    headings = cells.text[heading_row]
    if {"day", "month"} & set(map(role_of, headings)):
        return None
    for column, texts in enumerate(cells.text[heading_row + 1 :].T):
        if not any(map(is_date, texts[:2])):
            continue
        dates = [text for text in texts if text[:1].isdigit()]
        for pattern in _FIRST_OF_A_MONTH:
            if dates and all(map(pattern.fullmatch, dates)):
                months = [pattern.sub(r"\g<year>-\g<month>", text) for text in texts]
                could_be_days = len({month[:4] for month in months if month[:1].isdigit()}) == 1
                if could_be_days and pattern is not _FIRST_OF_A_MONTH[0] and "1" in headings:  # of gauges 1 to 31
                    return None
                return column, months
    return None


def _with_months_for_dates(cells: Cells, heading_row: int) -> Cells:
    relabelled = _first_days_as_months(cells, heading_row)
    if relabelled is None:
        return cells
    column, months = relabelled
    text = cells.text.copy()
    text[heading_row:, column] = ["date", *months]
    return replace(cells, text=text)


def _with_years_down_the_side(cells: Cells) -> Cells:
    """A table with months down its side and years along its top, the other way round. Any other is unchanged."""
    for row, texts in enumerate(cells.text[:_ROWS_SEARCHED_FOR_HEADINGS]):
        if cells.row_count - row >= _MOST_ROWS_OF_MONTHS:
            continue
        year_columns = [column for column, text in enumerate(texts) if YEAR_OR_SPAN.fullmatch(text)]
        if len(year_columns) < 2 or year_columns[0] == 0:
            continue
        side_column = year_columns[0] - 1
        headings = ["year", *cells.text[row + 1 :, side_column]]
        side_says_months = role_of(texts[side_column]) == "month" or any(map(month_number, headings))
        if side_says_months and month_columns(headings):
            title_row = np.full(len(headings), "", object)
            title_row[0] = " ".join(cells.text[:row].ravel())
            text = np.vstack([title_row, headings, cells.text[row:, year_columns].T])
            return Cells(
                cells.name, text, np.full(len(text), cells.row_numbers[row]), cells.notes, preamble=cells.preamble
            )
    return cells


def _unfold_without_headings(cells: Cells, options: ReadOptions) -> Cells:
    """Rows of a year and twelve values, with their total or not; or of a year, a month and 31 values."""
    if cells.column_count < 2:
        return cells
    second_cell = cells.text[0, 1]
    if not all(map(YEAR_OR_SPAN.fullmatch, cells.text[:3, 0])) or not is_number(second_cell):
        return cells

    if cells.column_count in (1 + 12, 1 + 12 + 1) and _rows_differ_in(cells, leading_columns=1):
        wording = "{file} has no headings; its columns are read as the year and its twelve months in order."
        caution = Caution("read_months_assumed", wording, file=cells.name)
        return unfold_months(
            replace(cells, notes=(*cells.notes, caution)),
            options,
            first_data_row=0,
            headings=["year", *[""] * 12, "the last column"][: cells.column_count],
            month_by_column={month: month for month in range(1, 13)},
        )
    if cells.column_count == 2 + len(_DAYS) and second_cell.isdigit() and _rows_differ_in(cells, leading_columns=2):
        return unfold_columns(
            cells,
            options,
            first_data_row=0,
            headings=["year", "month", *[""] * len(_DAYS)],
            part="day",
            number_by_column={day + 1: day for day in _DAYS},
        )
    return cells


def _rows_differ_in(cells: Cells, leading_columns: int) -> bool:
    """Whether no two rows begin alike."""
    beginnings = {tuple(row) for row in cells.text[:, :leading_columns]}
    return len(beginnings) == cells.row_count
