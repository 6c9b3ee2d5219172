"""Tables with a row for each year and a column for each month. The years may be water years, and Jalali."""

import re
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Note
from engine.io.options import ReadOptions
from engine.io.tables.cells import Cells
from engine.io.tables.dates.axis import JALALI_YEARS
from engine.io.tables.dates.parsing import YEAR_PATTERN
from engine.io.tables.headings import role_of
from engine.io.tables.layouts.unfolding import numbers_in_headings, unfold_columns
from engine.io.tables.notes import footer_note
from engine.io.tables.numbers import is_number
from engine.io.tables.vocabulary import is_jalali_month, month_number, normalised

YEAR_OR_SPAN = re.compile(rf"({YEAR_PATTERN})(?:\.0|\s*[-/–]\s*(\d\d|\d{{4}}))?")  # 1990, 1990-91 or 1990/1991
_SHORT_JALALI_SPAN = re.compile(r"(\d\d)\s*[-/–]\s*(\d\d)")  # 75-76
_LAST_SHORT_YEAR_OF_1400S = 20  # 20-21 begins in 1420, and 21-22 in 1321
_FEWEST_NAMED_MONTHS = 3


class _YearLabel(NamedTuple):
    """The year in a row's label. For a span such as 1990-91 it is the earlier one."""

    year: int
    is_span: bool


def month_columns(headings: list[str]) -> dict[int, int]:
    """The month of each column that stands for one. Empty if the table has no column for each month.

    Months are known by their names, or by the numbers 1 to 12 beside a column of years.

    Examples
    --------
    >>> month_columns(["Year", "Oct", "Nov", "Dec", "Total"])
    {1: 10, 2: 11, 3: 12}
    """
    named = {}
    for column, heading in enumerate(headings):
        month = month_number(heading)
        if month:
            named[column] = month
    if len(named) >= _FEWEST_NAMED_MONTHS and len(set(named.values())) == len(named):
        return named
    numbered = numbers_in_headings(headings)
    if sorted(numbered.values()) == list(range(1, 13)) and "year" in map(role_of, headings):
        return numbered
    return {}


def unfold_months(
    cells: Cells, options: ReadOptions, *, first_data_row: int, headings: list[str], month_by_column: dict[int, int]
) -> Cells:
    """A table of years by months as one with a row for each month, under its calendar year.

    In a water year from October to September, the months from January on lie in the next calendar year. A label such
    as 1990-91 shows which years those are. A label such as 1991 does not, and then the user is asked.
    """
    year_column = _year_column(headings, month_by_column)
    label_by_row = _year_labels(cells, first_data_row, year_column, [headings[column] for column in month_by_column])
    _refuse_values_without_a_year(cells, first_data_row, year_column, label_by_row, list(month_by_column))
    notes = []
    footer_rows = cells.rows(slice(max(label_by_row) + 1, None)).without_empty_rows().row_count
    if footer_rows:
        notes.append(footer_note(cells.name, footer_rows))

    first_years = np.array([label.year for label in label_by_row.values()])
    is_span = np.array([label.is_span for label in label_by_row.values()])
    years_ahead = _years_ahead(list(month_by_column.values()))
    if years_ahead.any() and not is_span.all():
        first_month = headings[next(iter(month_by_column))]
        named_after = _water_year_naming(cells.name, headings[year_column], first_month, options)
        if named_after == "end":
            first_years[~is_span] -= 1
        wording = "{file}: each year is taken to be named after its {named_after}."
        notes.append(Note("read_water_year_naming", wording, file=cells.name, named_after=named_after))

    headings = list(headings)
    headings[year_column] = "year"
    unfolded = unfold_columns(
        cells.rows(np.array([*range(first_data_row), *label_by_row])),
        options,
        first_data_row=first_data_row,
        headings=headings,
        part="month",
        number_by_column=month_by_column,
        notes=tuple(notes),
    )
    calendar_years = first_years[:, None] + years_ahead
    unfolded.text[1:, list(unfolded.text[0]).index("year")] = calendar_years.ravel().astype(str)
    return unfolded


def _year_column(headings: list[str], month_by_column: dict[int, int]) -> int:
    """The column that is headed as the year or the date, or else the one before the months: -1 if there is none."""
    for column, heading in enumerate(headings):
        if role_of(heading) in ("year", "date"):
            return column
    return min(month_by_column) - 1


def _year_labels(cells: Cells, first_data_row: int, year_column: int, month_names: list[str]) -> dict[int, _YearLabel]:
    """The label of each row that has one."""
    has_jalali_months = any(map(is_jalali_month, month_names))
    label_by_row = {}
    if year_column >= 0:
        for row in range(first_data_row, cells.row_count):
            label = _read_year_label(cells.text[row, year_column], has_jalali_months)
            if label:
                label_by_row[row] = label
    if not label_by_row:
        raise InputError(f"{cells.name} has a column for each month, and none with the years.")
    if has_jalali_months and any(label.year > JALALI_YEARS.stop for label in label_by_row.values()):
        raise InputError(f"{cells.name} has Jalali months with Gregorian years. Write the years as in 1375.")
    return label_by_row


def _read_year_label(text: str, has_jalali_months: bool) -> _YearLabel | None:
    """Read `1990` or `1990-91`. Persian runs from right to left, so a span may also be `1376-1375` or `76-75`."""
    short_span = _SHORT_JALALI_SPAN.fullmatch(text) if has_jalali_months else None
    if short_span:
        year = _earlier_year(int(short_span[1]), int(short_span[2])) % 100
        century = 1400 if year <= _LAST_SHORT_YEAR_OF_1400S else 1300
        return _YearLabel(century + year, is_span=True)
    label = YEAR_OR_SPAN.fullmatch(text)
    if not label:
        return None
    if not label[2]:
        return _YearLabel(int(label[1]), is_span=False)
    return _YearLabel(_earlier_year(int(label[1]), int(label[2])), is_span=True)


def _earlier_year(left: int, right: int) -> int:
    """The year on the left of a span, or the one before it if the span runs backwards. Either may lack its century."""
    runs_backwards = (left - right) % 100 == 1
    return left - 1 if runs_backwards else left


def _refuse_values_without_a_year(
    cells: Cells, first_data_row: int, year_column: int, label_by_row: dict[int, _YearLabel], value_columns: list[int]
) -> None:
    """Only a footer, such as a row of means, may have values and no year."""
    last_labelled_row = max(label_by_row)
    for row in range(first_data_row, cells.row_count):
        if row in label_by_row or not any(map(is_number, cells.text[row, value_columns])):
            continue
        label = cells.text[row, year_column]
        if row < last_labelled_row or re.match(r"\d", label):
            raise InputError(f"{cells.where(row)}: '{label}' is not a year.")


def _years_ahead(months: list[int]) -> Array:
    """For each month of a row: 1 if it comes after the turn of the year, and otherwise 0."""
    turns_of_year = np.append(0, np.cumsum(np.diff(months) < 0))
    if turns_of_year[-1] > 1:  # the months are in no order of time, so all are of the row's year
        return np.zeros_like(turns_of_year)
    return turns_of_year


def _water_year_naming(file_name: str, year_heading: str, first_month: str, options: ReadOptions) -> str:
    """Whether water years are named after their `start` or their `end`."""
    if options.year_label:
        return options.year_label
    if normalised(year_heading) in ("wateryear", "wy"):
        return "end"
    question = f"{file_name}: its years begin in {first_month}. Are they named after their start or their end?"
    raise NeedsOption(question, "year_label")
