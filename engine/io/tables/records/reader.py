"""Gauge records from CSV, Excel and SDSM files."""

from dataclasses import replace

import numpy as np

from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Note, listing
from engine.core.series import annotated
from engine.core.stations import Station
from engine.core.units import conversion_for, unit_choices
from engine.core.variables import TEMPERATURES, VARIABLES
from engine.io.contents import Contents
from engine.io.decisions import apply_decisions
from engine.io.options import ReadOptions
from engine.io.sources import Source
from engine.io.spellings import station_key
from engine.io.tables.headings import role_of
from engine.io.tables.layouts.dated_table import DatedTable
from engine.io.tables.layouts.label_columns import with_label_columns
from engine.io.tables.notes import unread_columns_note
from engine.io.tables.preamble.position import position_in
from engine.io.tables.preamble.statements import missing_code
from engine.io.tables.records.evaporation import evaporation_heading, read_evaporation
from engine.io.tables.records.locations import SeriesLocation, locate_series
from engine.io.tables.records.plausibility import plausibility_cautions
from engine.io.tables.records.series import read_series
from engine.io.tables.records.stated import with_stated_meanings, with_stated_traces
from engine.io.tables.stations import station_at

_OWN_EXPORT = "version: Rainscale"  # its comments tell how other files were read, and in which units those were


def read_table_records(source: Source, options: ReadOptions, table: DatedTable) -> Contents:
    """The records in a file's table, with the user's decisions applied.

    Each variable has a series of shape (time, station), in standard units on a regular axis. Beside them are any
    positions that the table gives, and a catchment's evaporation.
    """
    headings, body, label_notes = with_label_columns(table.headings, table.body, table.row_times, options)
    preamble = () if _OWN_EXPORT in "\n".join(table.preamble) else table.preamble
    table = replace(table, headings=headings, body=body, preamble=preamble)
    locations, unread, location_notes = locate_series(table, source.path, options)
    station_count = len({location.station for location in locations})
    if options.station is not None:
        locations = _of_one_station(locations, options.station, source.name)
    if options.unit:
        locations = _with_users_units(locations, options.unit, source.name)
    locations, stated_notes = with_stated_meanings(table, locations, options)
    table = with_stated_traces(table, locations)
    options = options.changed(missing=options.missing or missing_code(table.preamble))

    notes = [*label_notes, *location_notes, *stated_notes]
    heading = evaporation_heading(table, locations)
    evaporation = read_evaporation(table, heading, locations, options) if heading in unread and heading else None
    if evaporation is not None:
        unread.remove(str(heading))
        wording = "{file}: {heading} is taken as potential evaporation, for a model of the river alone."
        notes.append(Note("read_evaporation", wording, file=table.body.name, heading=heading))
    if unread:
        notes.append(unread_columns_note(table.body.name, unread))

    records = []
    for variable in (*VARIABLES, None):  # None stands for the columns whose variable nothing names
        of_variable = [location for location in locations if location.variable == variable]
        if not of_variable:
            continue
        record = read_series(table, of_variable, options, notes=(*table.notes, *notes))
        record = apply_decisions(record, options.decisions)
        records.append(annotated(record, plausibility_cautions(record, dates_assumed=table.dates_assumed)))
    if all(np.isnan(record.values).all() for record in records):
        raise InputError(f"{source.name} holds no values: every one is missing.")
    mentioned = _stations_with_positions(table, locations)
    if not mentioned and station_count == 1:
        mentioned = position_in(table.preamble, locations[0].station)
    return Contents(tuple(records), mentioned=mentioned, evaporation=evaporation)


def _of_one_station(locations: list[SeriesLocation], station: str, file_name: str) -> list[SeriesLocation]:
    """Pick one of several stations, or give its name to the file's only one."""
    stations = list(dict.fromkeys(location.station for location in locations))
    if len(stations) == 1:
        return [replace(location, station=station) for location in locations]
    if station not in stations:
        station = next((other for other in stations if station_key(other) == station_key(station)), station)
    if station not in stations:
        raise NeedsOption(f"{file_name} has no station '{station}'. It has: {listing(stations)}.", "station")
    return [location for location in locations if location.station == station]


def _with_users_units(locations: list[SeriesLocation], units_text: str, file_name: str) -> list[SeriesLocation]:
    """Apply a list of units such as `in, degF`. Each variable takes the first unit that fits it."""
    units = [unit.strip() for unit in units_text.split(",") if unit.strip()]
    unit_by_variable = {location.variable: _first_fitting_unit(location.variable, units) for location in locations}
    for unit in units:
        variables = [str(variable) for variable, taken in unit_by_variable.items() if taken == unit]
        if not variables:
            choices = "; ".join(", ".join(unit_choices(variable)) for variable in unit_by_variable if variable)
            raise NeedsOption(f"{file_name}: '{unit}' is not a unit of what it holds. Known are {choices}.", "unit")
        quantities = {"temperature" if variable in TEMPERATURES else variable for variable in variables}
        if len(quantities) > 1:
            message = f"{file_name}: '{unit}' fits {listing(variables)}. List a unit for each, as in 'mm, {unit}'."
            raise NeedsOption(message, "unit")
    return [replace(location, unit=unit_by_variable[location.variable] or location.unit) for location in locations]


def _first_fitting_unit(variable: str | None, units: list[str]) -> str | None:
    """Any unit fits a variable that is not known yet."""
    return next((unit for unit in units if variable is None or conversion_for(variable, unit)), None)


def _stations_with_positions(table: DatedTable, locations: list[SeriesLocation]) -> tuple[Station, ...]:
    """The stations of a file that repeats their positions on every row. A station's last row counts."""
    roles = [role_of(heading) for heading in table.headings]
    if "lon" not in roles or "lat" not in roles:
        return ()
    last_row_by_station = {location.station: location.rows[-1] for location in locations}
    stations: list[Station] = []
    for station_id, row in last_row_by_station.items():
        cell_by_role = dict(zip(roles, table.body.text[row], strict=True))
        stations += station_at(
            station_id,
            name=cell_by_role.get("name", ""),
            lon=cell_by_role["lon"],
            lat=cell_by_role["lat"],
            altitude=cell_by_role.get("altitude", ""),
        )
    return tuple(stations)
