"""The values of an official IDF table: durations down or across, or a row for each duration and return period."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Caution, Note, Notes, listing
from engine.core.time.steps import duration_label
from engine.io.options import NO_OPTIONS
from engine.io.tables.cells import Cells
from engine.io.tables.numbers import is_number, parse_numbers
from engine.io.tables.official import units
from engine.io.tables.official.headings import Heading, Kind, first_named, read_heading
from engine.io.tables.official.text import GAP, text_cells

_CALENDAR_YEARS = (1800, 2200)  # rows that are headed by these are annual maxima
_NEVER_RETURN_PERIODS = {6, 12, 24, 60, 120, 180, 360, 720, 1440}
_MOST_ROWS_UNDER_HEADINGS = 2  # such as a row of units
_LONGEST_DURATION_MIN = 366 * 1440
_ROUNDING_OF_HOURS = 0.05  # 0.08 h is 4% short of the 5 min that it stands for


@dataclass(frozen=True)
class OfficialValues:
    """A table's values as printed.

    Attributes
    ----------
    cells
        A row for each, with the columns `duration_min`, `return_period_y` and `value`.
    unit
        A key of `RAIN_UNITS`.
    """

    cells: pd.DataFrame
    unit: str
    notes: Notes


class _Listed(NamedTuple):
    """A table's cells, one under the other, and the text that says their units."""

    durations: list[Heading]
    periods: list[Heading]
    values: Array
    duration_title: str
    value_title: str
    notes: Notes


def read_official_values(text: str, name: str, unit: str | None, duration_unit: str | None) -> OfficialValues:
    """The first table in the text. `unit` and `duration_unit` overrule what it states.

    Examples
    --------
    >>> table = read_official_values("Depth (mm), 2-yr, 10-yr\\n10 min, 8, 12", "code.csv", None, None)
    >>> table.cells.to_numpy().tolist(), table.unit
    ([[10.0, 2.0, 8.0], [10.0, 10.0, 12.0]], 'mm')
    """
    cells = text_cells(text, name).without_empty_rows()
    listed = _first_table(cells)
    minutes_in_number = 1
    if any(heading.kind == "number" for heading in listed.durations):
        minutes_in_number = units.DURATION_UNITS[units.duration_unit(listed.duration_title, duration_unit, name)]
    duration_min = [value * minutes_in_number if kind == "number" else value for kind, value in listed.durations]
    _check_durations(duration_min, name)
    frame = pd.DataFrame(
        {
            "duration_min": np.round(duration_min),  # 0.17 h is 10 min
            "return_period_y": [heading.value for heading in listed.periods],
            "value": listed.values,
        }
    )
    frame = frame.dropna().drop_duplicates().sort_values(["duration_min", "return_period_y"], ignore_index=True)
    _check_cells(frame, name)
    return OfficialValues(frame, units.rain_unit(listed.value_title, unit, name), listed.notes)


def _first_table(cells: Cells) -> _Listed:
    for row in range(cells.row_count - 1):
        listed = _as_list(cells, row) or _as_grid(cells, row)
        if listed:
            return listed
    raise InputError(
        f"{cells.name}: no table of design storms was found. It needs return periods across, as in 2-yr or T=10, "
        "and durations down, as in 10 min or 1 h; or the other way round."
    )


def _as_list(cells: Cells, heading_row: int) -> _Listed | None:
    """A table with a column each of durations, return periods and values, if its headings are in this row."""
    titles = cells.text[heading_row]
    kinds = [None if re.search(r"\d", title) else first_named(title) for title in titles]
    if "duration" not in kinds or "period" not in kinds:
        return None
    duration_column = kinds.index("duration")
    period_column = kinds.index("period")
    body = cells.rows(slice(heading_row + 1, None))
    durations = _headings_down(body, duration_column)
    periods = _headings_down(body, period_column)
    row_count = min(len(durations), len(periods))
    value_columns = [
        column
        for column in range(max(duration_column, period_column) + 1, len(titles))
        if titles[column] not in ("", GAP)
    ]
    if not row_count or not value_columns or read_heading(titles[value_columns[0]]):
        return None
    values, notes = _numbers(body.rows(slice(row_count)).columns(value_columns[:1]))
    return _Listed(
        durations=durations[:row_count],
        periods=periods[:row_count],
        values=values.ravel(),
        duration_title=titles[duration_column],
        value_title=titles[value_columns[0]],
        notes=(*notes, *_unread_notes(body.rows(slice(row_count, None)), titles[value_columns[1:]].tolist())),
    )


def _as_grid(cells: Cells, heading_row: int) -> _Listed | None:
    """A table of durations against return periods, if the headings of its columns are in this row."""
    titles = cells.text[heading_row].tolist()
    first_row = _first_row_of_values(cells, heading_row)
    if first_row is None:
        return None
    body = cells.rows(slice(first_row, None))
    if read_heading(titles[0]):  # nothing stands above the rows' headings
        if _filled_count(titles) + 1 != _filled_count(body.text[0].tolist()):
            return None
        titles = ["", *titles[:-1]]
    across = {column: heading for column, title in enumerate(titles) if (heading := read_heading(title))}
    if not across or (len(across) == 1 and _kind_of(list(across.values())) == "number"):
        return None
    heading_column = _heading_column(body.text[0, : min(across)].tolist())
    down = _headings_down(body, heading_column)
    if not down or all(_CALENDAR_YEARS[0] < heading.value < _CALENDAR_YEARS[1] for heading in down):
        return None

    rest = body.rows(slice(len(down), None))
    body = body.rows(slice(len(down)))
    _check_row_lengths(body, titles)
    values, notes = _numbers(body.columns(list(across)))
    above = _joined(cells.text[:first_row])
    kind_down, direction_notes = _kind_down(down, list(across.values()), titles[heading_column], cells.name)
    of_rows = [heading for heading in down for _ in across]
    of_columns = list(across.values()) * len(down)
    unread = [title for column, title in enumerate(titles) if column > min(across) and column not in across]
    return _Listed(
        durations=of_rows if kind_down == "duration" else of_columns,
        periods=of_columns if kind_down == "duration" else of_rows,
        values=values.ravel(),
        duration_title=above,
        value_title=f"{above}\n{_joined(body.text[:, : min(across)], cell_format='({})')}",
        notes=(*notes, *direction_notes, *_unread_notes(rest, unread)),
    )


def _first_row_of_values(cells: Cells, heading_row: int) -> int | None:
    for row in range(heading_row + 1, min(heading_row + 2 + _MOST_ROWS_UNDER_HEADINGS, cells.row_count)):
        if any(map(is_number, cells.text[row, 1:])):
            return row
    return None


def _filled_count(row: list[str]) -> int:
    return sum(cell not in ("", GAP) for cell in row)


def _heading_column(first_cells: list[str]) -> int:
    """Of the columns before the values, the first that names a duration or return period, or else the last."""
    headings = [read_heading(cell) for cell in first_cells]
    named = [column for column, heading in enumerate(headings) if heading and heading.kind != "number"]
    return named[0] if named else len(first_cells) - 1


def _headings_down(body: Cells, column: int) -> list[Heading]:
    """The headings in a column, down to the first row that has none."""
    headings = []
    for text in body.text[:, column]:
        heading = read_heading(text)
        if heading is None:
            break
        headings.append(heading)
    return headings


def _check_row_lengths(body: Cells, titles: list[str]) -> None:
    """Refuse a row whose values may stand under the wrong headings."""
    width = max(column for column, title in enumerate(titles) if title not in ("", GAP)) + 1
    for row, cells in enumerate(body.text.tolist()):
        if GAP in cells[:width] or any(map(is_number, cells[width:])):
            raise InputError(f"{body.where(row)} has not as many values as there are headings. Write - for a gap.")


def _kind_of(headings: list[Heading]) -> Kind | None:
    """What all the headings are, given that a bare number is what the others are. None if they disagree."""
    kinds = {heading.kind for heading in headings} - {"number"}
    if len(kinds) > 1:
        return None
    return kinds.pop() if kinds else "number"


def _kind_down(down: list[Heading], across: list[Heading], corner: str, name: str) -> tuple[Kind, Notes]:
    """Whether the rows are durations or return periods. Between bare numbers, the title above the rows decides."""
    kinds = (_kind_of(down), _kind_of(across))
    if kinds in (("duration", "period"), ("duration", "number"), ("number", "period")):
        return "duration", ()
    if kinds in (("period", "duration"), ("period", "number"), ("number", "duration")):
        return "period", ()
    kind = first_named(corner)
    periods = across if kind == "duration" else down
    if kinds != ("number", "number") or kind is None or any(value in _NEVER_RETURN_PERIODS for _, value in periods):
        raise InputError(
            f"{name}: it is not clear which are the durations and which the return periods. "
            "Write them as in 10 min and 2-yr."
        )
    note = Note(
        "official_direction_assumed",
        "{name}: the headings are bare numbers. Those {where} were read as return periods in years.",
        name=name,
        where="across" if kind == "duration" else "down",
    )
    return kind, (note,)


def _numbers(cells: Cells) -> tuple[Array, Notes]:
    try:
        return parse_numbers(cells, NO_OPTIONS)
    except NeedsOption as question:  # its cure is an option that only records have
        problem = str(question).rsplit(". ", 1)[0]
        raise InputError(f"{problem}. Write numbers with a decimal point, and - for a gap.") from None


def _joined(text: Array, cell_format: str = "{}") -> str:
    return "\n".join(" ".join(cell_format.format(cell) for cell in row if cell not in ("", GAP)) for row in text)


def _unread_notes(rest: Cells, unread_titles: list[str]) -> list[Note]:
    """Name the columns beside the table, and the first row of numbers below it."""
    notes = []
    titles = [title for title in unread_titles if title not in ("", GAP)]
    if titles:
        wording = "{name}: these columns were not read: {titles}."
        notes.append(Note("official_columns_unread", wording, name=rest.name, titles=listing(titles)))
    rows_with_numbers = [row for row, cells in enumerate(rest.text) if any(map(is_number, cells[1:]))]
    if rows_with_numbers:
        kind = Caution if rows_with_numbers[0] == 0 else Note  # the very next row is likely one of the table's own
        wording = "{place}: the table ends above this row. The numbers from here on were not read."
        notes.append(kind("official_rows_unread", wording, place=rest.where(rows_with_numbers[0])))
    return notes


def _check_durations(duration_min: list[float], name: str) -> None:
    for minutes in duration_min:
        if minutes > _LONGEST_DURATION_MIN or abs(minutes - round(minutes)) > _ROUNDING_OF_HOURS * minutes:
            raise InputError(f"{name} has a duration of {minutes:g} min. It must be whole minutes, and at most a year.")


def _check_cells(frame: pd.DataFrame, name: str) -> None:
    if frame.empty:
        raise InputError(f"{name} has headings but no values.")
    rows_by_problem = {
        "has two different values": frame.duplicated(["duration_min", "return_period_y"]),
        "has a value that is not above zero": frame["value"] <= 0,
    }
    for problem, has_problem in rows_by_problem.items():
        if has_problem.any():
            duration_min, period_y, _ = frame[has_problem].iloc[0]
            raise InputError(f"{name} {problem} at {duration_label(duration_min)}, {period_y:g} years.")
