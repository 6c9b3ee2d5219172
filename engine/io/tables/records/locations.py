"""Deciding which cells of a table belong to which station and variable."""

import re
from dataclasses import dataclass, replace
from itertools import product
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Notes, listing
from engine.core.units import is_unit
from engine.io.limits import check_limit
from engine.io.options import ReadOptions
from engine.io.spellings import spelling_note, station_key
from engine.io.tables.dates.undated import without_years
from engine.io.tables.headings import Heading, columns_by_role, read_heading, role_of
from engine.io.tables.layouts.dated_table import DatedTable
from engine.io.tables.preamble.statements import variable_in
from engine.io.tables.quantities import names_another_quantity
from engine.io.tables.records.value_columns import choose_value_columns

_ROWS_SEARCHED_FOR_REPEATED_IDS = 2000
_PLACEHOLDER_HEADING = re.compile(r"[a-zA-Z]\d?")  # x or V1, which name no station

RowsByLabel = dict[str | None, Array]


@dataclass(frozen=True)
class SeriesLocation:
    """Where one station's values of one variable are: in some rows of one column.

    The variable and the unit are None if neither the file nor the user names them.
    """

    station: str
    variable: str | None
    unit: str | None
    column: int
    rows: Array


def locate_series(
    table: DatedTable, path: PurePosixPath, options: ReadOptions
) -> tuple[list[SeriesLocation], list[str], Notes]:
    """The series in a table, the headings and labels of what is not read, and notes on what was decided.

    A table may have a column for each station or each variable, or it may be long, with columns that say of every row
    which station and variable it is of. What the table does not say is taken from the file's `path`.
    """
    file_name = table.body.name
    roles = columns_by_role(table.headings)
    if "member" in roles:
        raise InputError(f"{file_name} holds an ensemble. Ensembles are read from NetCDF.")
    file_heading = read_heading(path.stem)
    stated_variable = options.variable or file_heading.variable or variable_in(table.preamble)
    value_columns, notes = choose_value_columns(table, options, stated_variable)
    station_column = _station_column(table, value_columns, options)
    _ask_if_columns_clash(value_columns, file_name, has_station_column=station_column is not None)

    rows_by_station, spelling_notes = _with_one_spelling(_rows_by_label(table, station_column), table)
    rows_by_variable = _rows_by_label(table, roles.get("variable"))
    series_count = len(rows_by_station) * len(value_columns)
    check_limit("stations", series_count, file_name)
    check_limit("values in a record", series_count * len(table.axis.time), file_name)

    unread = []
    for column, text in enumerate(table.headings):
        if text and not role_of(text) and column not in value_columns:
            unread.append(text)
    for label in list(rows_by_variable):
        if label is not None and not _is_wanted(label, options):
            unread.append(label)
            del rows_by_variable[label]

    locations = []
    for column, heading in value_columns.items():
        column_station = _station_of_column(heading, value_columns, path)
        for station, label in product(rows_by_station, rows_by_variable):
            rows = rows_by_station[station]
            variable = heading.variable
            if label is not None:
                rows = np.intersect1d(rows, rows_by_variable[label], assume_unique=True)
                variable = read_heading(label).variable
            if len(rows) == 0:
                continue
            location = SeriesLocation(
                station=station or column_station,
                variable=options.variable or variable,
                unit=_unit_in_rows(table, roles.get("unit"), rows)
                or _unit_in_heading(heading)
                or _unit_in_label(label),
                column=column,
                rows=rows,
            )
            locations.append(location)
    if not locations:
        raise InputError(f"{file_name} holds no {options.variable or 'rain, flow or temperature'}.")

    locations = [_completed_from_file_name(location, file_heading) for location in locations]
    return locations, list(dict.fromkeys(unread)), (*notes, *spelling_notes)


def _station_column(table: DatedTable, value_columns: dict[int, Heading], options: ReadOptions) -> int | None:
    """The column that names each row's station, if there is one. Without headings it is the first column of text."""
    roles = columns_by_role(table.headings)
    column = roles.get("station", roles.get("name"))
    if not any(table.headings) and not options.column:
        column = next((other for other in range(len(table.headings)) if other not in value_columns), None)
    if column is None or _is_row_id(table, column):
        return None
    return column


def _is_row_id(table: DatedTable, column: int) -> bool:
    """Whether a column has an id for each row, and not for each station: no id and no date comes twice."""
    ids = table.body.text[:_ROWS_SEARCHED_FOR_REPEATED_IDS, column]
    if len(ids) < 2 or len(set(ids)) < len(ids):
        return False
    return len(np.unique(table.row_times)) == table.body.row_count


def _ask_if_columns_clash(value_columns: dict[int, Heading], file_name: str, *, has_station_column: bool) -> None:
    """Several columns of one variable must each name another station. If they do not, the user has to choose one."""
    columns_by_variable: dict[str | None, dict[int, Heading]] = {}
    for column, heading in value_columns.items():
        columns_by_variable.setdefault(heading.variable, {})[column] = heading

    for variable, columns in columns_by_variable.items():
        if len(columns) == 1:
            continue
        if variable:
            stations = {heading.remainder for heading in columns.values()}
        else:
            stations = {heading.remainder or heading.text for heading in columns.values()}
        if has_station_column or "" in stations or len(stations) < len(columns):
            choices = listing([heading.text or str(column + 1) for column, heading in columns.items()])
            raise NeedsOption(f"{file_name}: choose which of these columns to read: {choices}.", "column")


def _rows_by_label(table: DatedTable, column: int | None) -> RowsByLabel:
    """The rows that share each label in a column. Without a column, all rows are under None."""
    if column is None:
        return {None: np.arange(table.body.row_count)}
    labels = table.body.text[:, column]
    is_empty = labels == ""
    if is_empty.any():
        raise InputError(f"{table.body.where(int(is_empty.argmax()))}: '{table.headings[column]}' is empty.")
    return dict(pd.Series(labels, dtype=object).groupby(labels, sort=False).indices)


def _with_one_spelling(rows_by_station: RowsByLabel, table: DatedTable) -> tuple[RowsByLabel, Notes]:
    """Ids that differ only in letter case or blanks, under the first of them. Those with the same dates stay two."""
    merged: RowsByLabel = {}
    first_by_key: dict[str, str] = {}
    notes = []
    for station, rows in rows_by_station.items():
        first = station if station is None else first_by_key.setdefault(station_key(station), station)
        if station is None or first is None or first == station or _share_most_dates(table, merged[first], rows):
            merged[station] = rows
        else:
            merged[first] = np.union1d(merged[first], rows)
            notes.append(spelling_note(station, first))
    return merged, tuple(notes)


def _share_most_dates(table: DatedTable, rows: Array, other_rows: Array) -> bool:
    """Whether two sets of rows are mostly for the same dates and variables."""
    variable_column = columns_by_role(table.headings).get("variable")
    if variable_column is not None:
        variables = table.body.text[:, variable_column]
        if not set(variables[rows]) & set(variables[other_rows]):
            return False
    shared = np.isin(table.row_times[other_rows], table.row_times[rows]).sum()
    return bool(shared > min(len(rows), len(other_rows)) / 2)


def _is_wanted(label: str, options: ReadOptions) -> bool:
    variable = read_heading(label).variable
    return variable is not None and not names_another_quantity(label) and options.variable in (None, variable)


def _unit_in_heading(heading: Heading) -> str | None:
    """The heading's unit. Brackets in a station's name, as in `Hill (north)`, are part of that name."""
    is_station_name = heading.remainder and not heading.variable
    if is_station_name and not is_unit(heading.unit or ""):
        return None
    return heading.unit


def _unit_in_label(label: str | None) -> str | None:
    """The unit in a long table's name for a variable, such as `Rain (in)`."""
    unit = read_heading(label or "").unit
    return unit if unit and is_unit(unit) else None


def _unit_in_rows(table: DatedTable, unit_column: int | None, rows: Array) -> str | None:
    """The one unit that a long table gives for the rows of a series."""
    if unit_column is None:
        return None
    units = set(table.body.text[rows, unit_column]) - {""}
    if len(units) > 1:
        raise InputError(f"{table.body.name}: one series has several units: {listing(sorted(units))}.")
    return next(iter(units), None)


def _station_of_column(heading: Heading, value_columns: dict[int, Heading], path: PurePosixPath) -> str:
    """The station of a column in a table without a station column: from its heading, or else from the file's path."""
    name = heading.remainder if heading.variable or _unit_in_heading(heading) else heading.text
    columns_of_variable = sum(other.variable == heading.variable for other in value_columns.values())
    if columns_of_variable > 1:
        return name
    if heading.remainder and not heading.variable and not _PLACEHOLDER_HEADING.fullmatch(name):
        return name
    return _station_from_path(path)


def _station_from_path(path: PurePosixPath) -> str:
    """`NoviSadPrecOBS.dat` is Novi Sad's; `PRCP.DAT` takes the name of the nearest folder that says more."""
    station = read_heading(without_years(path.stem).strip("_- ")).remainder
    if station:
        return station
    for folder in reversed(path.parent.parts):
        station = without_years(folder).strip("_- ")
        if read_heading(station).remainder:
            return station
    return "station"


def _completed_from_file_name(location: SeriesLocation, file_heading: Heading) -> SeriesLocation:
    """A name such as `rain_in.csv` gives the variable and the unit where the table does not."""
    variable = location.variable or file_heading.variable
    unit = location.unit
    if unit is None and variable == file_heading.variable and is_unit(file_heading.unit or ""):
        unit = file_heading.unit
    return replace(location, variable=variable, unit=unit)
