"""Reading what a command is pointed at."""

import functools
from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from engine.core.errors import InputError, NeedsOption
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import listing
from engine.core.predictors import PredictorSet, Role
from engine.core.series import annotated, stations_of
from engine.core.stations import Station
from engine.io.cells import read_cells
from engine.io.ensembles import read_rain_members
from engine.io.headings import read_heading
from engine.io.items import DATA_SUFFIXES, Contents, Item, read_item, sort_sources
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.io.sources import load
from engine.io.stations import read_stations
from engine.study.runs import evident_role


@functools.lru_cache(maxsize=1)
def _read(item: Item, options: ReadOptions) -> Contents:
    """A command may ask a file for maxima, and then for records."""
    return read_item(item, options)


def _items(path: Path) -> list[Item]:
    sources = load(path)
    return sort_sources([source for source in sources if source.suffix in DATA_SUFFIXES or len(sources) == 1])


def _contents(path: Path, options: ReadOptions) -> list[Contents]:
    items = [item for item in _items(path) if item.kind in ("file", "out")]
    if len(items) > 1 and options.variable:
        items = [item for item in items if read_heading(item.sources[0].path.stem).variable in (None, options.variable)]
    return [_read(item, options) for item in items]


def maxima_in(path: Path, options: ReadOptions) -> list[Maxima]:
    """The tables of annual maxima at a path, if it holds those and no records."""
    if any(source.is_netcdf for item in _items(path) for source in item.sources):
        return []
    found = _contents(path, options)
    return [] if any(own.records for own in found) else [table for own in found for table in own.maxima]


def rain_in(path: Path, options: ReadOptions) -> dict[str, Members]:
    """Rain by station. An ensemble in NetCDF is read a member at a time."""
    sources = [source for item in _items(path) for source in item.sources]
    lazy = read_rain_members(sources[0], options) if len(sources) == 1 and sources[0].is_netcdf else None
    found = [lazy] if lazy else map(Members.of, records_of(path, options, ["precip"]))
    return {station: own.at(station) for own in found for station in stations_of(own.first)}


def records_in(path: Path, options: ReadOptions) -> list[xr.DataArray]:
    """The records of a file, or of the files in a folder or archive."""
    found = _contents(path, options)
    records = [record for contents in found for record in contents.records]
    if not records:
        what = ", only annual maxima" * any(contents.maxima for contents in found)
        raise InputError(
            f"{path.name} holds no gauge record of {options.variable or 'rain, flow or temperature'}{what}."
        )
    return records


def records_of(path: Path, options: ReadOptions, preferred: Sequence[str]) -> list[xr.DataArray]:
    """The records of the first variable in `preferred` that the path holds."""
    records = records_in(path, options)
    held = list(dict.fromkeys(str(record.name) for record in records))
    variable = next((name for name in preferred if name in held), held[0])
    note = [f"{path.name} holds {listing(held)}; {variable} is used. Use --variable for another."] * (len(held) > 1)
    chosen = [annotated(record, note) for record in records if record.name == variable]
    stations = [station for record in chosen for station in stations_of(record)]
    if len(set(stations)) < len(stations):
        raise InputError(f"{path.name} holds several records of {variable} for one station. Give one file.")
    return chosen


def stations_in(path: Path) -> list[Station]:
    return [station for source in load(path) for station in read_stations(read_cells(source, NO_OPTIONS), NO_OPTIONS)]


def predictor_sets(path: Path, options: ReadOptions, flags: str) -> list[PredictorSet]:
    """Every run of predictors at a path; a lone table counts as one. `flags` begins this path's date options."""
    items = _items(path)
    runs = [item for item in items if item.kind in ("sdsm", "grid")]
    if not runs and all(source.suffix == ".dat" for item in items for source in item.sources):
        runs = [Item(path.stem, "sdsm", tuple(source for item in items for source in item.sources))]
    try:
        found = [read_item(item, options).predictors for item in runs or (items if len(items) == 1 else [])]
    except NeedsOption as question:
        raise (
            NeedsOption(str(question), f"{flags}_start") if question.option == "start" else InputError(question)
        ) from None
    if not any(found):
        raise InputError(
            f"{path.name} holds no predictors: no SDSM files such as ncepmslpgl.dat, and no gridded NetCDF."
        )
    return [predictors for predictors in found if predictors]


def the_set(sets: Sequence[PredictorSet], role: Role, path: Path, name: str | None = None) -> PredictorSet:
    """The only set, the one whose name holds `name`, or the one whose name or years show the role."""
    if name is None and len(sets) == 1:
        return sets[0]
    fitting = [one for one in sets if (name.lower() in one.name.lower() if name else evident_role(one) == role)]
    if len(fitting) != 1:
        cure = "Name one with --run" if role == "scenario" else "Point at its own folder"
        raise InputError(f"{path.name} holds {listing([one.name for one in sets])}: which is the {role}? {cure}.")
    return fitting[0]
