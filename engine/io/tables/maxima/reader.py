"""Tables of annual maxima: with a column for each duration, or with a row for each year and duration."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.maxima import Maxima
from engine.core.notes import Caution, Note, Notes, listing
from engine.core.stations import Station
from engine.core.time.steps import DAY, duration_label
from engine.io.options import ReadOptions
from engine.io.tables.cells import Cells
from engine.io.tables.headings import columns_by_role, is_flag, role_of
from engine.io.tables.maxima.assembly import assemble_stations
from engine.io.tables.maxima.durations import as_depths_mm, duration_in, durations_in
from engine.io.tables.notes import footer_note
from engine.io.tables.numbers import NEGATIVE_MISSING_CODES, POSITIVE_MISSING_CODES, is_value, parse_numbers

_YEAR_OR_SPAN = re.compile(r"(?P<year>\d{4})(?:\.0|\s*[-/]\s*(?P<next_year>\d\d|\d{4}))?")
_DEPTH_WORD = re.compile(r"depth|rain|precip|intensit|(?<![a-z])mm(?![a-z])", re.IGNORECASE)
_ROWS_SEARCHED_FOR_HEADINGS = 200
_MOST_LABELS_IN_A_ROW = 2  # such as a station and a duration

# For each column of maxima, its duration in minutes, or the duration of each of its rows.
DurationsByColumn = dict[int, Array | int]


class MaximaFile(NamedTuple):
    """The maxima of each station in a file, and the stations whose positions the file gives."""

    maxima: tuple[Maxima, ...]
    stations: tuple[Station, ...] = ()


@dataclass(frozen=True)
class _Columns:
    """Which columns hold what. A table need not have years, stations or a column of durations."""

    year: int | None
    station: int | None
    duration: int | None
    maxima: list[int]
    spare: list[int]


def is_maxima_table(cells: Cells) -> bool:
    """Whether a table has years and only durations beside them, or years and a column of durations."""
    heading_row = _heading_row(cells)
    if heading_row is None:
        return False
    headings = [heading for heading in cells.text[heading_row] if heading]
    roles = columns_by_role(headings)
    value_headings = [heading for heading in headings if role_of(heading) not in ("year", "station", "name")]
    if "year" not in roles or "month" in roles or "date" in roles or not value_headings:
        return False
    if any(map(_heads_durations, value_headings)):
        is_clock_time = "day" in roles or "hour" in roles
        return not is_clock_time or any(heading.lower().startswith("duration") for heading in value_headings)
    if str(DAY) in value_headings and all(heading.isdigit() for heading in value_headings):
        return True  # durations in minutes; other bare numbers may be stations' ids
    if len(value_headings) == 1 and not re.search(r"\d", value_headings[0]):
        return False  # a lone `day` is a part of the date
    return all(map(duration_in, value_headings))


def read_maxima_table(cells: Cells, file_stem: str, options: ReadOptions) -> MaximaFile:
    """The annual maxima in a table, in mm.

    `file_stem` is the file's name without its ending. It names the station if no column does, and the duration of a
    lone column that names none.

    Examples
    --------
    >>> text = np.array([["year", "1h", "24h"], ["2019", "17.5", "41"], ["2020", "14", "52.3"]], object)
    >>> (maxima,) = read_maxima_table(Cells("Hill.csv", text, np.array([1, 2, 3])), "Hill", ReadOptions()).maxima
    >>> maxima.station, maxima.durations, maxima.at(60).tolist()
    ('Hill', (60, 1440), [[17.5, 14.0]])
    """
    headings, body = _headings_and_body(cells)
    columns = _find_columns(headings, body, options)
    notes = list(cells.notes)
    if columns.spare:
        spare_headings = listing([headings[column] for column in columns.spare])
        wording = "{file}: not read, since they hold no depths: {headings}."
        notes.append(Note("read_spare_columns", wording, file=cells.name, headings=spare_headings))
    footer_rows = _count_footer_rows(body, columns.year)
    if footer_rows:
        notes.append(footer_note(cells.name, footer_rows))
        body = body.rows(slice(-footer_rows))

    if columns.duration is None:
        durations, duration_notes = _durations_from_headings(headings, columns.maxima, cells.name, file_stem)
    else:
        row_durations, duration_notes = _durations_from_column(body, columns.duration, headings[columns.duration])
        durations = {columns.maxima[0]: row_durations}
    missing_codes = NEGATIVE_MISSING_CODES | POSITIVE_MISSING_CODES
    values, number_notes = parse_numbers(body.columns(list(durations)), options, missing_codes=missing_codes)
    notes += [*duration_notes, *number_notes]

    row_labels = _row_labels(body, columns, only_station=options.station or file_stem)
    depths = []
    for position, (column, duration_min) in enumerate(durations.items()):
        depth_mm = as_depths_mm(values[:, position], duration_min, headings[column], options.unit, cells.name)
        depths.append(row_labels.assign(duration_min=duration_min, depth_mm=depth_mm))

    rows_by_station = _by_station(pd.concat(depths), options.station, cells.name)
    return MaximaFile(assemble_stations(rows_by_station, cells.name, notes=tuple(notes), fixed_days=options.fixed_days))


def _heads_durations(heading: str) -> bool:
    return heading.lower().startswith("duration") or heading.lower() == "minutes"


def _heads_depths(heading: str) -> bool:
    return not is_flag(heading) and bool(_DEPTH_WORD.search(heading))


def _is_data_row(row: Array) -> bool:
    """Numbers, with a few labels at most. A row of headings may hold numbers too, but then it says `year`."""
    labels = [cell for cell in row if cell and not is_value(cell)]
    return any(map(is_value, row)) and len(labels) <= _MOST_LABELS_IN_A_ROW and "year" not in map(role_of, labels)


def _heading_row(cells: Cells) -> int | None:
    """The nearest row above the data that is more than a title."""
    top_rows = cells.text[:_ROWS_SEARCHED_FOR_HEADINGS]
    first_data_row = next((row for row, texts in enumerate(top_rows) if _is_data_row(texts)), 0)
    for row in reversed(range(first_data_row)):
        if np.count_nonzero(top_rows[row] != "") >= min(2, cells.column_count):
            return row
    return None


def _headings_and_body(cells: Cells) -> tuple[list[str], Cells]:
    heading_row = _heading_row(cells)
    if heading_row is None:
        return [""] * cells.column_count, cells.without_empty_rows()
    return list(cells.text[heading_row]), cells.rows(slice(heading_row + 1, None)).without_empty_rows()


def _find_columns(headings: list[str], body: Cells, options: ReadOptions) -> _Columns:
    roles = columns_by_role(headings)
    year = roles.get("year")
    begins_with_years = len(headings) > 1 and all(map(_YEAR_OR_SPAN.fullmatch, body.text[:3, 0]))
    if year is None and begins_with_years and "station" not in roles:  # a station's id may look like a year
        year = roles.get("date", 0)
    duration = next((column for column, heading in enumerate(headings) if _heads_durations(heading)), None)

    label_columns = (year, duration, roles.get("station"), roles.get("name"), roles.get("date"))
    maxima = [column for column in range(len(headings)) if column not in label_columns]
    if any(headings):
        maxima = [column for column in maxima if headings[column]]
    if options.column:
        maxima = [column for column in maxima if headings[column].lower() == options.column.strip().lower()]
    spare = []
    depth_columns = [column for column in maxima if _heads_depths(headings[column])]
    if duration is not None and len(depth_columns) == 1:
        spare = [column for column in maxima if column not in depth_columns]
        maxima = depth_columns
    if not maxima or body.row_count == 0 or (duration is not None and len(maxima) > 1):
        raise NeedsOption(f"{body.name}: choose the column of maxima. It has: {listing(headings)}.", "column")
    station = roles.get("station", roles.get("name"))
    return _Columns(year=year, station=station, duration=duration, maxima=maxima, spare=spare)


def _count_footer_rows(body: Cells, year_column: int | None) -> int:
    """How many rows come after the last one with a year."""
    if year_column is None:
        return 0
    from_the_bottom = body.text[::-1, year_column]
    return next((rows for rows, text in enumerate(from_the_bottom) if _YEAR_OR_SPAN.fullmatch(text)), 0)


def _durations_from_headings(
    headings: list[str], columns: list[int], file_name: str, file_stem: str
) -> tuple[DurationsByColumn, Notes]:
    """The duration of each column that names one. A lone column without one has that of the file's name, or a day."""
    durations_min, notes = durations_in([headings[column] for column in columns], file_name)
    if durations_min == [None]:
        assumed_min = duration_in(file_stem) or DAY
        wording = "{file}: the column names no duration; read as {duration}."
        caution = Caution("read_duration_assumed", wording, file=file_name, duration=duration_label(assumed_min))
        return {columns[0]: assumed_min}, (*notes, caution)

    durations: DurationsByColumn = {}
    unread = []
    for column, duration_min in zip(columns, durations_min, strict=True):
        if duration_min:
            durations[column] = duration_min
        else:
            unread.append(headings[column])
    if not durations:
        raise InputError(f"{file_name}: no heading names a duration, as 5min, 1h or 24h would: {listing(headings)}.")
    if unread:
        wording = "{file}: not read, since they name no duration: {headings}."
        notes = (*notes, Caution("read_columns_without_duration", wording, file=file_name, headings=listing(unread)))
    return durations, notes


def _durations_from_column(body: Cells, column: int, heading: str) -> tuple[Array, Notes]:
    """The duration of each row, in minutes."""
    label_of_row, labels = pd.factorize(body.text[:, column])
    durations_min, notes = durations_in(list(labels), body.name, common_heading=heading)
    if None in durations_min:
        label = labels[durations_min.index(None)]
        raise InputError(f"{body.name}: '{label}' is not a duration. Write it as in 5min or 1h.")
    return np.array(durations_min)[label_of_row], notes


def _row_labels(body: Cells, columns: _Columns, only_station: str) -> pd.DataFrame:
    """Each row's station, year and number in the file. Without a column of years, the years count from 1."""
    stations = only_station if columns.station is None else body.text[:, columns.station]
    years = np.arange(1, body.row_count + 1) if columns.year is None else _read_years(body, columns.year)
    return pd.DataFrame({"station": stations, "year": years, "row_number": body.row_numbers})


def _read_years(body: Cells, column: int) -> Array:
    """The year of each row. A span such as 1990-91 is named after its end."""
    years = []
    for row, text in enumerate(body.text[:, column]):
        label = _YEAR_OR_SPAN.fullmatch(text)
        if not label:
            raise InputError(f"{body.where(row)}: '{text}' is not a year.")
        first_year = int(label["year"])
        years.append(first_year + 1 if label["next_year"] else first_year)
    return np.array(years)


def _by_station(depths: pd.DataFrame, wanted_station: str | None, file_name: str) -> dict[str, pd.DataFrame]:
    """The rows of each station, or only those of the one that the user wants."""
    rows_by_station = dict(list(depths.groupby("station", sort=False)))
    if not wanted_station:
        return rows_by_station
    if wanted_station not in rows_by_station:
        stations = listing(list(rows_by_station))
        raise NeedsOption(f"{file_name} has no station '{wanted_station}'. It has: {stations}.", "station")
    return {wanted_station: rows_by_station[wanted_station]}
