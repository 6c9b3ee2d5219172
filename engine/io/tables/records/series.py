"""One variable's series at all of a table's stations: from text to checked numbers in the standard unit."""

import re
from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import NeedsOption
from engine.core.notes import Caution, Note, Notes, count, listing
from engine.core.series import make_series
from engine.core.time.steps import DAY, MONTH
from engine.core.units import conversion_for, conversion_notes, to_standard
from engine.core.variables import VARIABLES
from engine.io.accumulation import without_dust
from engine.io.options import ReadOptions
from engine.io.tables.dates.axis import step_days
from engine.io.tables.headings import read_heading
from engine.io.tables.layouts.dated_table import DatedTable
from engine.io.tables.numbers import NEGATIVE_MISSING_CODES, POSITIVE_MISSING_CODES, parse_numbers
from engine.io.tables.records.locations import SeriesLocation
from engine.io.tables.records.multi_day import without_multi_day_totals
from engine.io.tables.records.placement import dry_steps, lists_wet_steps_only, logs_tips, place_on_axis
from engine.io.tables.records.plausibility import is_impossible
from engine.io.tables.records.rates import is_rate, rain_unit
from engine.io.tables.records.running_totals import differenced, is_running_total, says_running
from engine.io.tables.records.uneven import (
    ask_about_uneven_rates,
    ask_unless_tips,
    gathered,
    gathering_note,
    longer_step_cautions,
)
from engine.io.tables.vocabulary import EVAPORATION_WORDS, normalised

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
    axis = table.axis
    heading = table.headings[location.column]
    is_rain = variable == "precip" and not _names_evaporation(heading)
    subject = f"{file_name}, {location.station}"
    notes: list[Note] = []

    file_unit = location.unit or VARIABLES[variable].unit
    if is_rain:
        file_unit, unit_notes = rain_unit(file_unit, heading, axis.step_minutes, file_name, options)
        notes += unit_notes
    are_depths = variable == "precip" and not is_rate(file_unit)
    may_add_up = is_rain and are_depths and says_running(heading, options)
    are_tips = is_rain and are_depths and logs_tips(row_values, axis.positions[location.rows], axis)
    duplicates = _rule_for_repeats(table, options, are_depths=are_depths, may_add_up=may_add_up, are_tips=are_tips)
    placed = place_on_axis(row_values, location.rows, table, duplicates, are_depths=are_depths and not may_add_up)
    if placed.conflicting_dates:
        notes.append(_conflict_caution(file_name, location.station, placed.conflicting_dates, duplicates))

    values, unit = to_standard(placed.values, variable, file_unit, step_days(axis), file_name)
    lists_wet_steps = is_rain and _lists_wet_steps(row_values, location, table, are_tips=are_tips)
    if is_rain and are_depths:
        is_running, running_notes = is_running_total(values, placed, axis, heading, subject, options)
        notes += running_notes
        if is_running:
            values, lists_wet_steps, running_notes = differenced(values, placed, axis, subject, options)
            notes += running_notes
    if is_rain:
        values, dust_count = without_dust(values)
        if dust_count:
            wording = "{subject}: {values} within rounding of 0 read as dry."
            notes.append(Note("read_dust", wording, subject=subject, values=count(dust_count, "value")))

    impossible = is_impossible(values, variable, axis.step_minutes)
    if impossible.any():
        problem = _first_impossible_cell(impossible[placed.time_of_row], variable, location, table)
        if not options.impossible:
            raise _question_about_impossible(problem, values, impossible, file_unit)
        values = np.where(impossible, np.nan, values)
        notes.append(_impossible_caution(problem, location.station, int(impossible.sum())))

    has_row = placed.has_row
    if axis.uneven:
        if is_rain and not are_depths:
            ask_about_uneven_rates(axis.uneven, file_name)
        if is_rain and axis.uneven.are_events and not options.absent:
            ask_unless_tips(values, axis, file_name)
            lists_wet_steps = True
        values = gathered(values, placed, axis, variable, is_rate=not are_depths)
        has_row = np.bincount(placed.steps, minlength=len(values)) > 0
        notes.append(gathering_note(placed, axis, variable, file_name))

    absent_steps_are_dry = options.absent == "dry" if options.absent else lists_wet_steps
    if variable == "precip" and axis.step_minutes <= DAY and absent_steps_are_dry:
        is_dry, long_spells = dry_steps(values, has_row, axis.step_minutes, is_certain=bool(options.absent))
        values = np.where(is_dry, 0, values)
        has_row = has_row | is_dry
        notes += _wet_step_notes(file_name, subject, long_spells, options)
    if is_rain:
        notes += longer_step_cautions(has_row, axis, subject)
        values, multi_day_notes = without_multi_day_totals(values, location.rows, table, subject, options.multi_day)
        notes += multi_day_notes
    notes += conversion_notes(file_name, variable, file_unit, unit)

    return _StationSeries(
        station=location.station,
        values=values,
        unit=unit,
        steps_without_a_row=len(has_row) - int(np.count_nonzero(has_row)),
        repeated_rows=0 if duplicates == "sum" else placed.repeated_rows - placed.conflicting_dates,
        notes=tuple(notes),
    )


def _names_evaporation(heading: str) -> bool:
    """Evaporation is read in the units of rain, but nothing that is said of the rain holds for it."""
    words = map(normalised, re.findall(r"[^\W_]+", heading))
    return not read_heading(heading).variable and not EVAPORATION_WORDS.isdisjoint(words)


def _rule_for_repeats(
    table: DatedTable, options: ReadOptions, *, are_depths: bool, may_add_up: bool, are_tips: bool
) -> str | None:
    """What a time with several rows takes. Only depths can be summed; beside them, the others take their mean."""
    is_log = table.axis.step_minutes == 1 or table.axis.uneven is not None
    if may_add_up and is_log and options.duplicates is None and not are_tips:
        return "max"
    if options.duplicates == "sum" and options.rain_as == "running":
        return "max"
    if options.duplicates == "sum" and not are_depths:
        return "mean"
    return options.duplicates or ("sum" if are_tips else None)


def _lists_wet_steps(rain: Array, location: SeriesLocation, table: DatedTable, *, are_tips: bool) -> bool:
    if are_tips:  # some loggers also write a 0 now and then
        return bool(np.count_nonzero(rain > 0) >= np.count_nonzero(rain == 0))
    return table.axis.step_minutes <= DAY and lists_wet_steps_only(rain, table.axis.positions[location.rows])


def _wet_step_notes(file_name: str, subject: str, long_spells: int, options: ReadOptions) -> list[Note]:
    note_type = Note if options.absent else Caution
    wording = "{file} lists wet steps only: those between them are read as dry, even if the gauge was out."
    notes = [note_type("read_wet_steps_only", wording, file=file_name)]
    if long_spells:
        wording = (
            "{subject}: {spells} of over a year without a row read as missing. "
            "If no rain fell, say that steps without a row are dry."
        )
        notes.append(Caution("read_long_silence", wording, subject=subject, spells=count(long_spells, "spell")))
    return notes


def _conflict_caution(file_name: str, station: str, date_count: int, duplicates: str | None) -> Caution:
    return Caution(
        "read_conflicting_dates",
        "{file}: {dates} with several values at {station} {outcome}.",
        file=file_name,
        dates=count(date_count, "date"),
        station=station,
        outcome="are missing" if duplicates == "missing" else f"take the {duplicates}",
    )


def _first_impossible_cell(is_impossible_row: Array, variable: str, location: SeriesLocation, table: DatedTable) -> str:
    """The beginning of a message: where the first impossible value stands, and how it is written."""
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
