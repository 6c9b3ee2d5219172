"""One variable's series at all of a table's stations: from text to checked numbers in the standard unit."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import NeedsOption
from engine.core.notes import Caution, Note, Notes, count, listing
from engine.core.series import make_series
from engine.core.time.steps import DAY, MONTH
from engine.core.units import conversion_for, to_standard
from engine.core.variables import VARIABLES
from engine.io.options import ReadOptions
from engine.io.tables.dates.axis import step_days
from engine.io.tables.layouts.dated_table import DatedTable
from engine.io.tables.numbers import NEGATIVE_MISSING_CODES, POSITIVE_MISSING_CODES, parse_numbers
from engine.io.tables.records.locations import SeriesLocation
from engine.io.tables.records.placement import lists_wet_steps_only, place_on_axis
from engine.io.tables.records.plausibility import is_impossible

_LEAST_SHARE_OF_ZEROS_IN_RAIN = 0.1
_MANY_WET_STEPS = 300  # so many depths in mm would hardly all be whole numbers
_SHARE_OF_STRAY_VALUES = 0.01  # if more of the values are impossible, the variable or the unit is wrong


@dataclass(frozen=True)
class _StationSeries:
    """One station's values on the table's axis, and what was met on the way."""

    station: str
    values: Array
    unit: str
    steps_without_a_row: int
    repeated_rows: int
    notes: Notes


def read_series(table: DatedTable, locations: list[SeriesLocation], options: ReadOptions, notes: Notes) -> xr.DataArray:
    """The series of shape (time, station) at some locations, which are all of one variable.

    It carries the given `notes`, followed by those of its reading. Its attribute `columns` lists the headings read.
    """
    file_name = table.body.name
    columns = sorted({location.column for location in locations})
    numbers, number_notes = _parse_columns(table, columns, locations, options)
    variable, variable_notes = _settle_variable(locations, numbers, file_name)
    all_notes = [*notes, *number_notes, *variable_notes]
    if variable == "precip" and locations[0].unit is None and table.axis.step_minutes <= DAY:
        all_notes += _whole_number_cautions(numbers, file_name)

    stations = []
    for location in locations:
        values = numbers[location.rows, columns.index(location.column)]
        station = _station_series(values, variable, location, table, options)
        stations.append(station)
        all_notes += station.notes
    units = sorted({station.unit for station in stations})
    if len(units) > 1:
        raise NeedsOption(f"{file_name} mixes flow in {' and '.join(units)}. Choose one column.", "column")
    all_notes += _summary_notes(stations, variable, file_name)

    series = make_series(
        np.column_stack([station.values for station in stations]),
        time=table.axis.time,
        stations=[station.station for station in stations],
        variable=variable,
        step_minutes=table.axis.step_minutes,
        unit=units[0],
        notes=all_notes,
    )
    headings = [table.headings[column] or f"column {column + 1}" for column in columns]
    return series.assign_attrs(columns=listing(headings, 4))


def _parse_columns(
    table: DatedTable, columns: list[int], locations: list[SeriesLocation], options: ReadOptions
) -> tuple[Array, Notes]:
    """The columns' numbers in the file's unit, of shape (row, column). Other series' rows are NaN."""
    first = locations[0]
    has_one_unit = all(location.unit == first.unit for location in locations)
    return parse_numbers(
        table.body.columns(columns),
        options,
        allow_traces=first.variable in (None, "precip"),
        missing_codes=_missing_codes(first.variable, first.unit, table.axis.step_minutes),
        words_are_missing=True,
        unit=first.unit if has_one_unit else None,
        rows=np.concatenate([location.rows for location in locations]),
    )


def _missing_codes(variable: str | None, unit: str | None, step_minutes: int) -> frozenset[float]:
    """The usual codes, without those that can be real values of this variable."""
    codes = NEGATIVE_MISSING_CODES
    if variable != "flow" and step_minutes <= MONTH:  # a river can carry 999.9, and a year can bring as much rain
        codes |= POSITIVE_MISSING_CODES
    is_in_tenths = unit and conversion_for("tmean", unit) == conversion_for("tmean", "0.1 °C")
    if is_in_tenths and variable not in ("precip", "flow"):  # -99 tenths of a degree is a cold day
        codes -= {-99.0}
    return codes


def _settle_variable(locations: list[SeriesLocation], numbers: Array, file_name: str) -> tuple[str, Notes]:
    """The variable, and a note if it or its unit had to be assumed."""
    variable = locations[0].variable
    if variable is None:
        return _assume_variable(locations[0].unit, numbers, file_name)
    if all(location.unit is not None for location in locations):
        return variable, ()
    note_type = Caution if variable == "flow" else Note  # a wrong unit of flow does not show in the values
    wording = "{file} gives no unit for {variable}: read as {unit}."
    note = note_type("read_unit_assumed", wording, file=file_name, variable=variable, unit=VARIABLES[variable].unit)
    return variable, (note,)


def _assume_variable(unit: str | None, numbers: Array, file_name: str) -> tuple[str, Notes]:
    """The only variable that the unit fits; or else rain, for a lone column or for columns with dry days."""
    variables_of_unit = [variable for variable in VARIABLES if unit and conversion_for(variable, unit)]
    if len(variables_of_unit) == 1:
        return variables_of_unit[0], ()
    unit_allows_rain = not unit or "precip" in variables_of_unit
    is_lone_column = numbers.shape[1] == 1
    has_dry_days = np.sum(numbers == 0) > _LEAST_SHARE_OF_ZEROS_IN_RAIN * np.sum(~np.isnan(numbers))
    if not (unit_allows_rain and (is_lone_column or has_dry_days)):
        raise NeedsOption(f"{file_name} does not say which variable it holds.", "variable")
    wording = "{file} does not name its variable: read as precipitation in {unit}."
    return "precip", (Caution("read_variable_assumed", wording, file=file_name, unit=unit or "mm"),)


def _whole_number_cautions(rain: Array, file_name: str) -> list[Caution]:
    """A caution for rain without a unit that may be in tenths of a millimetre or hundredths of an inch."""
    wet = rain[rain > 0]
    if len(wet) <= _MANY_WET_STEPS or (wet % 1).any():
        return []
    wording = "{file}: all its rain is whole numbers. If those are tenths or hundredths, set the unit."
    return [Caution("read_whole_number_rain", wording, file=file_name)]


def _station_series(
    row_values: Array, variable: str, location: SeriesLocation, table: DatedTable, options: ReadOptions
) -> _StationSeries:
    """Put the values of a location's rows on the axis, convert them, and check that they are possible."""
    file_name = table.body.name
    notes: list[Note] = []
    values, repeated_rows, conflicting_dates = place_on_axis(row_values, location.rows, table, options.duplicates)
    if conflicting_dates:
        notes.append(_conflict_caution(file_name, location.station, conflicting_dates, options.duplicates))

    positions = table.axis.positions[location.rows]
    lacks_a_row = np.bincount(positions, minlength=len(values)) == 0
    is_daily_or_finer_rain = variable == "precip" and table.axis.step_minutes <= DAY
    if is_daily_or_finer_rain and _absent_steps_are_dry(row_values, positions, options):
        listed_span = slice(positions.min(), positions.max())
        values[listed_span][lacks_a_row[listed_span]] = 0
        lacks_a_row[listed_span] = False
        note_type = Note if options.absent else Caution
        wording = "{file} lists wet steps only: those between them are read as dry, even if the gauge was out."
        notes.append(note_type("read_wet_steps_only", wording, file=file_name))

    file_unit = location.unit or VARIABLES[variable].unit
    values, unit = to_standard(values, variable, file_unit, step_days(table.axis), file_name)
    impossible = is_impossible(values, variable, table.axis.step_minutes)
    if impossible.any():
        problem = _first_impossible_cell(impossible, variable, location, table)
        if not options.impossible:
            raise _question_about_impossible(problem, values, impossible, file_unit)
        values = np.where(impossible, np.nan, values)
        notes.append(_impossible_caution(problem, location.station, int(impossible.sum())))
    if conversion_for(variable, file_unit) != conversion_for(variable, unit):
        wording = "{file}: {variable} converted from {given} to {unit}."
        notes.append(Note("read_converted", wording, file=file_name, variable=variable, given=file_unit, unit=unit))

    return _StationSeries(
        station=location.station,
        values=values,
        unit=unit,
        steps_without_a_row=int(lacks_a_row.sum()),
        repeated_rows=repeated_rows - conflicting_dates,
        notes=tuple(notes),
    )


def _absent_steps_are_dry(rain: Array, positions: Array, options: ReadOptions) -> bool:
    if options.absent:
        return options.absent == "dry"
    return lists_wet_steps_only(rain, positions)


def _conflict_caution(file_name: str, station: str, date_count: int, duplicates: str | None) -> Caution:
    return Caution(
        "read_conflicting_dates",
        "{file}: {dates} with several values at {station} {outcome}.",
        file=file_name,
        dates=count(date_count, "date"),
        station=station,
        outcome="are missing" if duplicates == "missing" else f"take the {duplicates}",
    )


def _first_impossible_cell(impossible: Array, variable: str, location: SeriesLocation, table: DatedTable) -> str:
    """The beginning of a message: where the first impossible value stands, and how it is written."""
    is_impossible_row = impossible[table.axis.positions[location.rows]]
    row = location.rows[is_impossible_row.argmax()]
    return f"{table.body.where(row)}: '{table.body.text[row, location.column]}' is impossible for {variable}"


def _impossible_caution(problem: str, station: str, value_count: int) -> Caution:
    return Caution(
        "read_impossible_as_missing",
        "{problem}. At {station}, {impossible} read as missing.",
        problem=problem,
        station=station,
        impossible=count(value_count, "such value"),
    )


def _question_about_impossible(problem: str, values: Array, impossible: Array, file_unit: str) -> NeedsOption:
    """One impossible number is likely a missing code, a few are slips, and many mean a wrong variable or unit."""
    if len(np.unique(values[impossible])) == 1:
        return NeedsOption(f"{problem}. Mend it, or name it as the missing code.", "missing")
    if impossible.sum() < _SHARE_OF_STRAY_VALUES * np.sum(~np.isnan(values)):
        others = impossible.sum() - 1
        return NeedsOption(f"{problem}, like {others} more. Mend them, or have them read as missing.", "impossible")
    return NeedsOption(f"{problem} in {file_unit}. Check the variable and the unit.", "unit")


def _summary_notes(stations: list[_StationSeries], variable: str, file_name: str) -> list[Note]:
    """The notes that are given once for all stations. Their counts are those of the station that has most."""
    notes = []
    if stations[0].unit == "mm/day":
        notes.append(Note("read_flow_as_depth", "{file}: flow is a depth and stays in mm/day.", file=file_name))
    absent_steps = max(station.steps_without_a_row for station in stations)
    if absent_steps:
        wording = "{file}: {steps} without a row read as missing."
        notes.append(Note("read_absent_steps", wording, file=file_name, steps=count(absent_steps, "step")))
    repeated_rows = max(station.repeated_rows for station in stations)
    if repeated_rows:
        wording = "{file}: {rows} repeating an earlier date and value read once."
        notes.append(Note("read_repeated_rows", wording, file=file_name, rows=count(repeated_rows, "row")))
    empty = [station.station for station in stations if np.isnan(station.values).all()]
    if empty:
        wording = "{file}: no {variable} values for {stations}."
        notes.append(Caution("read_no_values", wording, file=file_name, variable=variable, stations=listing(empty)))
    return notes
