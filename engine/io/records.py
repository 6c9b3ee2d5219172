"""Gauge records from CSV, Excel and SDSM files."""

from dataclasses import replace

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.calendars import dates_of, days_in_month
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Caution, Notes, count, listing
from engine.core.series import annotated, make_series
from engine.core.steps import DAY, MONTH
from engine.core.units import conversion_for, to_standard, unit_choices
from engine.core.variables import TEMPERATURES, VARIABLES
from engine.io.axis import Axis
from engine.io.cells import Cells
from engine.io.columns import Track, find_tracks
from engine.io.layout import DatedTable, find_table
from engine.io.numbers import parse_numbers
from engine.io.options import ReadOptions
from engine.io.quality import doubts
from engine.io.sources import Source

WORLD_RECORD_DAY_MM = 1825


def step_days(axis: Axis) -> Array | float:
    """The length of each step in days, for units that are rates."""
    if axis.step_minutes != MONTH:
        return axis.step_minutes / DAY
    dates = dates_of(axis.time)
    return days_in_month(dates.year, dates.month, dates.calendar)


def impossible(values: Array, variable: str, step_minutes: int) -> Array:
    """Values that no gauge can have measured."""
    if variable in TEMPERATURES:
        return (values < -95) | (values > 65)
    if variable == "precip":
        return (values < 0) | (values > WORLD_RECORD_DAY_MM * max(1.0, step_minutes / DAY) ** 0.5)
    return values < 0


def place(values: Array, rows: Array, table: DatedTable) -> tuple[Array, int]:
    """The values of some rows on the table's axis, and how many rows repeated an earlier one exactly."""
    positions, placed = table.axis.positions[rows], np.full(len(table.axis.time), np.nan)
    placed[positions[::-1]] = values[::-1]
    clash = ~((placed[positions] == values) | (np.isnan(placed[positions]) & np.isnan(values)))
    if clash.any():
        again = int(clash.argmax())
        first = table.body.row_numbers[rows[int(np.argmax(positions == positions[again]))]]
        raise InputError(f"{table.body.where(rows[again])} has the date of row {first} but another value.")
    return placed, len(positions) - len(np.unique(positions))


def _pick_station(tracks: list[Track], wanted: str | None, name: str) -> list[Track]:
    stations = list(dict.fromkeys(track.station for track in tracks))
    if wanted is None:
        return tracks
    if wanted not in stations and len(stations) > 1:
        raise NeedsOption(f"{name} has no station '{wanted}'. It has: {listing(stations)}.", "station")
    return [replace(track, station=wanted) for track in tracks if len(stations) == 1 or track.station == wanted]


def _with_units(tracks: list[Track], given: str | None, name: str) -> list[Track]:
    """Apply the user's units, as in `in, degF`: each variable takes the first that can be its own."""
    units = [unit.strip() for unit in (given or "").split(",") if unit.strip()]
    taken = {
        track.variable: next(
            (unit for unit in units if not track.variable or conversion_for(track.variable, unit)), None
        )
        for track in tracks
    }
    for unit in units:
        takers = [str(variable) for variable, own in taken.items() if own == unit]
        if len({variable in TEMPERATURES or variable for variable in takers}) > 1:
            raise NeedsOption(
                f"{name}: '{unit}' fits {listing(takers)}. List a unit for each, as in 'mm, {unit}'.", "unit"
            )
        if not takers:
            known = "; ".join(", ".join(unit_choices(variable)) for variable in taken if variable)
            raise NeedsOption(f"{name}: '{unit}' is not a unit of what it holds. Known are {known}.", "unit")
    return [replace(track, unit=taken[track.variable] or track.unit) for track in tracks]


def _assume_variable(tracks: list[Track], values: Array, name: str) -> tuple[str, Notes]:
    """Rain, for a lone column or for columns with dry days; or what the unit leaves as the only choice."""
    unit = tracks[0].unit
    fitting = [variable for variable in VARIABLES if unit and conversion_for(variable, unit)]
    if len(fitting) == 1:
        return fitting[0], ()
    lone = len({track.column for track in tracks}) == 1
    if (not unit or "precip" in fitting) and (lone or np.sum(values == 0) > 0.1 * np.sum(~np.isnan(values))):
        return "precip", (Caution(f"{name} does not name its variable: read as precipitation in {unit or 'mm'}."),)
    raise NeedsOption(f"{name} does not say which variable it holds.", "variable")


def _series(table: DatedTable, tracks: list[Track], options: ReadOptions, notes: list[str]) -> xr.DataArray:
    name, variable, axis = table.body.name, tracks[0].variable, table.axis
    columns = sorted({track.column for track in tracks})
    rain, nines = variable in (None, "precip"), variable != "flow" and axis.step_minutes <= MONTH
    numbers, number_notes = parse_numbers(table.columns(columns), options, traces=rain, nines=nines)
    notes += number_notes
    if variable is None:
        variable, assumed = _assume_variable(tracks, numbers, name)
        notes += assumed
    elif any(track.unit is None for track in tracks):
        kind = Caution if variable == "flow" else str
        notes.append(kind(f"{name} gives no unit for {variable}: read as {VARIABLES[variable].unit}."))

    series, units, absent, repeated = [], set(), 0, 0
    for track in tracks:
        placed, repeats = place(numbers[track.rows, columns.index(track.column)], track.rows, table)
        values, unit = to_standard(placed, variable, track.unit or VARIABLES[variable].unit, step_days(axis), name)
        if (wrong := impossible(values, variable, axis.step_minutes)).any():
            row = track.rows[int(np.argmax(wrong[axis.positions[track.rows]]))]
            raise NeedsOption(
                f"{table.body.where(row)}: '{table.body.text[row, track.column]}' is impossible for {variable} in "
                f"{track.unit or unit}. Check the variable and the unit, or name it as the missing code.",
                "unit" if len(np.unique(values[wrong])) > 1 else "missing",
            )
        if track.unit and conversion_for(variable, track.unit) != conversion_for(variable, unit):
            notes.append(f"{name}: {variable} converted from {track.unit} to {unit}.")
        series.append(values)
        units.add(unit)
        absent, repeated = max(absent, len(values) - len(track.rows) + repeats), max(repeated, repeats)
    if len(units) > 1:
        raise NeedsOption(f"{name} mixes flow in {' and '.join(sorted(units))}. Choose one column.", "column")
    if "mm/day" in units:
        notes.append(f"{name}: flow is a depth and stays in mm/day.")
    if absent:
        notes.append(f"{name}: {count(absent, 'step')} without a row read as missing.")
    if repeated:
        notes.append(f"{name}: {count(repeated, 'row')} repeating an earlier date and value read once.")
    stations = [track.station for track in tracks]
    if empty := [station for station, values in zip(stations, series, strict=True) if np.isnan(values).all()]:
        notes.append(Caution(f"{name}: no {variable} values for {listing(empty)}."))
    stacked = np.column_stack(series)
    record = make_series(stacked, axis.time, stations, variable, axis.step_minutes, unit=units.pop(), notes=notes)
    return annotated(record, doubts(record, dates_assumed=table.dates_assumed))


def read_table_records(source: Source, options: ReadOptions, cells: Cells | None = None) -> list[xr.DataArray]:
    """One series (time, station) per variable in the file, in standard units on a regular axis."""
    table = find_table(source, options, cells)
    tracks, notes = find_tracks(table, source.path, options)
    tracks = _with_units(_pick_station(tracks, options.station, source.name), options.unit, source.name)
    variables = [variable for variable in (*VARIABLES, None) if any(track.variable == variable for track in tracks)]
    records = [
        _series(table, [track for track in tracks if track.variable == variable], options, [*table.notes, *notes])
        for variable in variables
    ]
    if all(np.isnan(record.values).all() for record in records):
        raise InputError(f"{source.name} holds no values: every one is missing.")
    return records
