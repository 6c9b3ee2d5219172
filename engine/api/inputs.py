"""Reading what a command is pointed at."""

import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import xarray as xr

from engine.api.in_memory import InMemory, source_of
from engine.core.errors import InputError, NeedsOption
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import Note, listing
from engine.core.series import annotated, stations_of
from engine.core.stations import Station
from engine.io.formats.model_runs.reader import read_as_records
from engine.io.formats.netcdf_records import (
    holds_record_variable,
    netcdf_positions,
    read_rain_members,
)
from engine.io.items import Contents, Item, data_among, read_item, sort_sources
from engine.io.judgement import judged
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.io.sources import load
from engine.io.spellings import station_key
from engine.io.tables.files.reader import read_cells
from engine.io.tables.headings import read_heading
from engine.io.tables.stations import read_stations
from engine.study.inputs.assembly import assemble

_MAIN_INPUTS = ("file", "obs", "daily", "monthly", "catchment")
UNNAMED_GAUGE = "gauge"
"""The station of a pandas or xarray object that names none."""


class Input:
    """A file, a folder or an archive, or a pandas or xarray object. Nothing is read until it is asked for.

    Attributes
    ----------
    name
        What messages call it.
    path
        None for an object in memory.
    """

    def __init__(self, data: str | os.PathLike[str] | InMemory, option_name: str) -> None:
        self.path: Path | None = None
        self._data = data
        self._last_read: dict[int, tuple[ReadOptions, Contents]] = {}
        if isinstance(data, str | os.PathLike):
            self.path = Path(data)
            self.name = self.path.name
        elif isinstance(data, InMemory):
            self.name = _name_of(data, option_name)
        else:
            raise InputError(
                f"{option_name} must be a path, a pandas object or an xarray object, not {type(data).__name__}."
            )

    @cached_property
    def items(self) -> list[Item]:
        """Its files, grouped into what is read as one."""
        if isinstance(self._data, str | os.PathLike):
            return sort_sources(data_among(load(Path(self._data))))
        return sort_sources([source_of(self._data, self.name)])

    def contents(self, options: ReadOptions) -> list[Contents]:
        """What each table, ensemble or map file holds. Of several files, those of other variables are passed over.

        Grids are read as records if nothing else holds any.
        """
        items = [item for item in self.items if item.kind in ("file", "out", "shapes")]
        if len(items) > 1 and options.variable:
            items = [item for item in items if _variable_in_name(item) in (None, options.variable)]
        all_contents = [self._read(item, options) for item in items]
        if any(contents.records or contents.maxima for contents in all_contents):
            return all_contents
        grids = [item for item in self.items if item.kind == "grid" and any(map(holds_record_variable, item.sources))]
        return [*all_contents, *(self._read(item, options) for item in grids)]

    def maxima(self, options: ReadOptions) -> list[Maxima]:
        """The tables of annual maxima, if it holds those and no records."""
        if any(source.is_netcdf for item in self.items for source in item.sources):
            return []
        all_contents = self.contents(options)
        if any(contents.records for contents in all_contents):
            return []
        return [table for contents in all_contents for table in contents.maxima]

    def records(self, options: ReadOptions) -> list[xr.DataArray]:
        """The records or ensembles of every variable."""
        all_contents = self.contents(options)
        records = [record for contents in all_contents for record in contents.records]
        if not records:
            wanted = options.variable or "rain, flow or temperature"
            instead = ", only annual maxima" if any(contents.maxima for contents in all_contents) else ""
            raise InputError(f"{self.name} holds no gauge record of {wanted}{instead}.")
        decided_stations = {decision.station for decision in options.decisions}
        held_stations = {station for record in records for station in stations_of(record)}
        if decided_stations and not decided_stations & {None, *held_stations}:
            names = listing(sorted(map(str, decided_stations)))
            raise InputError(f"--leave-out is for {names}, which {self.name} does not hold.")
        return records

    def records_of(self, options: ReadOptions, preferred: Sequence[str]) -> list[xr.DataArray]:
        """The records of one variable: the first in `preferred` that it holds, or else the first that it holds."""
        records = self.records(options)
        variables = list(dict.fromkeys(str(record.name) for record in records))
        variable = next((name for name in preferred if name in variables), variables[0])
        chosen = [record for record in records if record.name == variable]
        if len(variables) > 1:
            note = Note(
                "variable_chosen",
                "{name} holds {variables}; {variable} is used. Use --variable for another.",
                name=self.name,
                variables=listing(variables),
                variable=variable,
            )
            chosen = [annotated(record, [note]) for record in chosen]
        stations = [station for record in chosen for station in stations_of(record)]
        if len(set(map(station_key, stations))) == len(stations):
            return chosen
        joined = assemble("command", chosen, [], [])  # a station that is spread over several files
        return [joined.subdaily.get(station, by_variable[variable]) for station, by_variable in joined.records.items()]

    def rain(self, options: ReadOptions) -> dict[str, Members]:
        """Rain by station. An ensemble in NetCDF is read a member at a time."""
        sources = [source for item in self.items for source in item.sources]
        ensemble = None
        if len(sources) == 1 and sources[0].is_netcdf:
            ensemble = read_rain_members(sources[0], options)
        parts = [ensemble] if ensemble else [Members.of(record) for record in self.records_of(options, ["precip"])]
        return {station: part.at(station) for part in parts for station in stations_of(part.first)}

    def stations(self) -> list[Station]:
        """The positions in a table or a map file; in an archive of records, those in its station table."""
        items = [item for item in self.items if "station" in item.name.lower()] or self.items
        stations: list[Station] = []
        for item in items:
            if item.kind == "shapes":
                stations += self._map_stations(item)
        for item in items:
            if item.kind == "file":
                stations += read_stations(read_cells(item.sources[0], NO_OPTIONS), NO_OPTIONS).stations
        return stations

    def _map_stations(self, item: Item) -> tuple[Station, ...]:
        """The reading options are the main file's, so a question about the map's ids is answered in the map."""
        try:
            return self._read(item, NO_OPTIONS).stations
        except NeedsOption as question:
            raise InputError(f"{question} Name that attribute 'station' in the map.") from None

    def own_positions(self, options: ReadOptions) -> list[Station]:
        """The positions that come with its records, or in a station table among its files."""
        sources = [source for item in self.items for source in item.sources]
        if len(sources) == 1 and sources[0].is_netcdf:  # it may be a large ensemble, which is not read for this
            return list(netcdf_positions(sources[0], options))
        all_contents = self.contents(options)
        mentioned = [position for contents in all_contents for position in contents.mentioned]
        return [*mentioned, *(position for contents in all_contents for position in contents.stations)]

    def _read(self, item: Item, options: ReadOptions) -> Contents:
        """Each item's last reading is kept, because a command may ask for maxima, records and positions in turn."""
        last = self._last_read.get(id(item))
        if last is None or last[0] != options:
            last = self._last_read[id(item)] = (options, _contents_of(item, options))
        return last[1]


def _contents_of(item: Item, options: ReadOptions) -> Contents:
    """A command that wants a record takes a grid for one, even a model's. With several cells it asks for a position."""
    if item.kind != "grid":
        return read_item(item, options)
    contents = read_as_records(list(filter(holds_record_variable, item.sources)), options)
    return judged(contents, item.name, options)


def _name_of(data: InMemory, option_name: str) -> str:
    """An xarray object that was opened from a file keeps that file's name, which may tell its station or scenario."""
    if isinstance(data, xr.Dataset | xr.DataArray) and "source" in data.encoding:
        return Path(data.encoding["source"]).stem
    return UNNAMED_GAUGE if option_name in _MAIN_INPUTS else option_name


def _variable_in_name(item: Item) -> str | None:
    return read_heading(item.sources[0].path.stem).variable


def positions_in(stations: Input | None) -> list[Station]:
    """The positions of an optional `--stations`."""
    return stations.stations() if stations else []
