"""Open-Meteo's CSV files and workbooks.

A table of the locations comes first. Under it is a table for each step that was asked for: 15 minutes, hours, days.
Headings carry their units. Sub-daily rain is the sum of the step before its time.
"""

import re

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Note, listing
from engine.core.units import conversion_for
from engine.io.formats.agencies import stamps
from engine.io.formats.agencies.interface import Translation
from engine.io.formats.agencies.tabular import Meaning, ProviderTable, is_named, known_by_headings, point_labels

_HEADINGS = r"(?:location_id )?latitude longitude elevation utc_offset_seconds"
_VARIABLE_BY_NAME = {
    "precipitation(?:_sum)?": "precip",
    "rain(?:_sum)?": "precip",  # without snow, so it is only read where there is no other
    "temperature_2m(?:_mean)?(?!_max|_min)": "tmean",
    "temperature_2m_max": "tmax",
    "temperature_2m_min": "tmin",
    "river_discharge": "flow",
}
_KEYS = ("location_id", "time")
_UNIX_TIME = re.compile(r"-?\d+")
_UNIX_SECONDS = range(-(10**10), 10**10)
_UTC_OFFSETS_S = range(-86_400, 86_400)


def _translate(whole: ProviderTable) -> Translation:
    locations, tables = _parts(whole)
    table = _table_to_read(tables)
    location_rows = _location_rows(table, locations)
    labels = point_labels(locations["longitude"][location_rows], locations["latitude"][location_rows])
    labels["altitude"] = locations["elevation"][location_rows]

    dates = table["time"]
    if _UNIX_TIME.fullmatch(dates[0]):
        offsets_s = stamps.whole_numbers(locations, locations["utc_offset_seconds"], _UTC_OFFSETS_S, "an offset")
        seconds = stamps.whole_numbers(table, dates, _UNIX_SECONDS, "a time") + offsets_s[location_rows]
        dates = stamps.iso_minutes(seconds.astype("datetime64[s]"))

    notes = []
    others = [heading for other in tables if other is not table for heading in other.headings if heading not in _KEYS]
    if any(others):
        wording = "{file} has another table, which is read if you choose one of its columns: {columns}."
        columns = listing([heading for heading in others if heading])
        notes.append(Note("open_meteo_other_table", wording, file=table.name, columns=columns))
    kind = "file of Open-Meteo, which holds a model's estimates for a grid cell"
    meanings = _meanings(table)
    return table.translation(kind, dates, meanings, labels=labels, keys=_KEYS, notes=notes, stamps_end=True)


def _parts(whole: ProviderTable) -> tuple[ProviderTable, list[ProviderTable]]:
    """The table of locations, and the tables of values."""
    time_column = 1 if "location_id" in whole else 0
    starts = [row for row, text in enumerate(whole.body.text[:, time_column]) if text.endswith("time")]
    ends = [*starts[1:], whole.body.row_count]
    if not starts or starts[0] == 0:
        raise InputError(f"{whole.name} begins as a file of Open-Meteo, but lacks its location or its values.")
    parts = [whole.body.rows(slice(start, end)) for start, end in zip(starts, ends, strict=True)]
    return whole.rows(slice(starts[0])), [ProviderTable.under_first_row(whole.file, cells) for cells in parts]


def _table_to_read(tables: list[ProviderTable]) -> ProviderTable:
    """The one with the user's column; or else with the variable, which is rain unless named; or else the longest."""
    options = tables[0].file.options

    def merit(table: ProviderTable) -> tuple[bool, bool, bool, int]:
        variables = {variable for name, variable in _VARIABLE_BY_NAME.items() if _columns(table, name, variable)}
        has_column = any(is_named(heading, options.column) for heading in table.headings) if options.column else False
        return has_column, (options.variable or "precip") in variables, bool(variables), table.body.row_count

    return max(tables, key=merit)


def _location_rows(table: ProviderTable, locations: ProviderTable) -> Array:
    """For each row of values, its row in the table of locations."""
    if "location_id" not in table:
        return np.zeros(table.body.row_count, int)
    row_by_id = {location: row for row, location in enumerate(locations["location_id"])}
    rows = np.array([row_by_id.get(location, -1) for location in table["location_id"]])
    table.refuse_first(rows < 0, table["location_id"], "one of the file's locations")
    return rows


def _columns(table: ProviderTable, name: str, variable: str) -> dict[str, Meaning]:
    """The column of that name; or else those of that name and a model's, as in `precipitation_sum_EC_Earth3P_HR`."""
    for ending in ("", r"_\w+"):
        meanings = {}
        for heading in table.headings:
            match = re.fullmatch(rf"{name}{ending} \((?:.*°)?(.+)\)", heading)
            if match and conversion_for(variable, match[1]):
                meanings[heading] = Meaning(variable, f"°{match[1]}" if "°" in heading else match[1])
        if meanings:
            return meanings
    return {}


def _meanings(table: ProviderTable) -> dict[str, Meaning]:
    options = table.file.options
    meanings: dict[str, Meaning] = {}
    for name, variable in _VARIABLE_BY_NAME.items():
        columns = _columns(table, name, variable)
        if len(columns) > 1 and not options.column and options.variable in (None, variable):
            raise NeedsOption(f"{table.name} holds several models. Choose one of: {listing(list(columns))}.", "column")
        meanings |= columns
    return meanings


AGENCY = known_by_headings(_HEADINGS, _translate)
