"""What tables with a column for each month, day or hour have in common: those columns become rows."""

import re

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.notes import Note, Notes
from engine.core.units import is_unit
from engine.io.options import ReadOptions
from engine.io.tables.cells import Cells
from engine.io.tables.headings import is_flag, read_heading, role_of
from engine.io.tables.layouts.label_columns import with_label_columns
from engine.io.tables.notes import unread_columns_note
from engine.io.tables.preamble.titles import with_titles

_WHOLE_RUNS = (12, 24, 31)  # months, hours, days
_SHORTEST_RUN = min(_WHOLE_RUNS)
_NUMBERED_STATION = re.compile(r"s\W*\d|st|site|g", re.IGNORECASE)  # S1, Station 2, Gauge 3


def numbers_in_headings(headings: list[str]) -> dict[int, int]:
    """The number in each heading that has one, by column. Numbered stations and flags do not count.

    Examples
    --------
    >>> numbers_in_headings(["year", "d1", "d1 flag", "d2", "S3"])
    {1: 1, 3: 2}
    """
    numbers = {}
    for column, heading in enumerate(headings):
        number = re.search(r"\d+", heading)
        if number and not is_flag(heading) and not _NUMBERED_STATION.match(heading):
            numbers[column] = int(number[0])
    return _one_run_of(numbers, headings)


def _one_run_of(numbers: dict[int, int], headings: list[str]) -> dict[int, int]:
    """Where headings such as `Rain01`, `Q01` and `Level2` mix, those of the one long run, or of the one named run."""
    runs: dict[str, dict[int, int]] = {}
    for column, number in numbers.items():
        runs.setdefault(_without_number(headings[column]), {})[column] = number
    long_runs = {name: run for name, run in runs.items() if len(run) >= _SHORTEST_RUN}
    if len(long_runs) > 1:
        long_runs = {name: run for name, run in long_runs.items() if not name or _names_a_variable(name)}
    if len(long_runs) != 1:
        return numbers
    (run,) = long_runs.values()
    return run if len(run) in _WHOLE_RUNS and len(set(numbers.values())) < len(numbers) else numbers


def _names_a_variable(name: str) -> bool:
    """A single letter does not: T1 and Q1 may be anything."""
    return len(name) > 1 and read_heading(name).variable is not None


def _without_number(heading: str) -> str:
    return re.sub(r"\d+", " ", heading, count=1).strip(" _")


def unfold_columns(
    cells: Cells,
    options: ReadOptions,
    *,
    first_data_row: int,
    headings: list[str],
    part: str,
    number_by_column: dict[int, int],
    notes: Notes = (),
) -> Cells:
    """A table with a row for each value, and one row of headings.

    Its columns are those that label a row, such as the station and the year; then the month or day; then the value.

    Parameters
    ----------
    cells
        The table with its titles, which may name the variable and the unit.
    options
        They may name the column of stations.
    first_data_row
        The row below the headings, or 0 if the file has none.
    headings
        One for each column.
    part
        What the columns of values stand for: `month` or `day`.
    number_by_column
        The month or the day of each column of values.
    notes
        Further notes for the result.
    """
    value_columns = list(number_by_column)
    body = cells.rows(slice(first_data_row, None))
    date_columns = [column for column, heading in enumerate(headings) if role_of(heading) in ("date", "year", "month")]
    dates = pd.factorize(np.array(["-".join(row) for row in body.text[:, date_columns]], object), sort=True)[0]
    label_notes: Notes = ()
    if body.row_count:
        headings, body, label_notes = with_label_columns(headings, body, dates, options, value_columns)
    label_columns = []
    unread_headings = []
    for column, heading in enumerate(headings):
        if column in number_by_column or not heading:
            continue
        if role_of(heading):
            label_columns.append(column)
        else:
            unread_headings.append(heading)

    labels = np.repeat(body.text[:, label_columns], len(value_columns), axis=0)
    numbers = np.array([str(number) for number in number_by_column.values()], object)
    rows = np.column_stack([labels, np.tile(numbers, body.row_count), body.text[:, value_columns].ravel()])

    heading_row = max(first_data_row - 1, 0)
    label_headings = [headings[column] for column in label_columns]
    new_headings = [*label_headings, part, _heading_of_values(cells.text[:heading_row], headings, value_columns)]

    layout_note = Note("read_wide_table", "{file}: a column for each {part}.", file=cells.name, part=part)
    all_notes = [*cells.notes, layout_note, *notes, *label_notes]
    if unread_headings:
        all_notes.append(unread_columns_note(cells.name, unread_headings))
    return Cells(
        cells.name,
        text=np.vstack([new_headings, rows]),
        row_numbers=np.append(cells.row_numbers[heading_row], np.repeat(body.row_numbers, len(value_columns))),
        notes=tuple(all_notes),
        padded=True,
        preamble=with_titles(cells, cells.text[:heading_row]).preamble,
    )


def _heading_of_values(title_rows: Array, headings: list[str], value_columns: list[int]) -> str:
    """What the headings or else the titles say is in the table, as a heading such as `precip (mm)`."""
    first_value = read_heading(_without_number(headings[value_columns[0]]))
    year_headings = [heading for heading in headings if role_of(heading) == "year"]
    titles = read_heading(" ".join([*title_rows.ravel(), *year_headings]))
    variable = first_value.variable if _names_a_variable(first_value.text) else titles.variable
    variable = variable or "value"
    if first_value.unit and is_unit(first_value.unit) and first_value.unit != first_value.text:
        return f"{variable} ({first_value.unit})"
    return variable
