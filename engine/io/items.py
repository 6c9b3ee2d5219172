"""The one reading path of pages and commands.

`data_among` passes over the files that hold no data, `sort_sources` groups the rest into items, and `read_item` reads
each item by itself.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from engine.io.contents import Contents
from engine.io.formats import maps, sdsm, sdsm_ensembles
from engine.io.formats.agencies.registry import (
    agency_maxima,
    agency_positions,
    agency_suffixes,
    is_paperwork,
    translated,
)
from engine.io.formats.model_runs.grouping import run_names
from engine.io.formats.model_runs.names import REANALYSIS_NAME
from engine.io.formats.model_runs.reader import read_grids, read_places, read_run_table
from engine.io.judgement import judged
from engine.io.options import ReadOptions
from engine.io.sources import Source
from engine.io.tables.files.workbooks import EXCEL_SUFFIXES
from engine.io.tables.layouts.finder import find_table
from engine.io.tables.layouts.tidy import read_tidy_table
from engine.io.tables.maxima.fixed_step import with_fixed_step
from engine.io.tables.maxima.reader import is_maxima_table, read_maxima_table
from engine.io.tables.records.reader import read_table_records
from engine.io.tables.stations import is_station_table, read_stations

Kind = Literal["file", "sdsm", "grid", "out", "shapes"]
"""One table or NetCDF file; a run of SDSM predictors; a run of gridded predictors; an SDSM ensemble; a map."""

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn")
_DATA_SUFFIXES = {*_TEXT_SUFFIXES, *EXCEL_SUFFIXES, ".nc", ".nc4", *maps.SUFFIXES, *sdsm_ensembles.SUFFIXES}


@dataclass(frozen=True)
class Item:
    """What is read as one: a single table or ensemble, the parts of a map, or all the files of a run of predictors."""

    name: str
    kind: Kind
    sources: tuple[Source, ...]


def data_among(sources: Sequence[Source]) -> list[Source]:
    """The files that may hold data, by their names. A lone file is tried whatever its name."""
    if len(sources) == 1:
        return list(sources)
    suffixes = _DATA_SUFFIXES | agency_suffixes()
    all_names = {source.name.lower() for source in sources}
    return [source for source in sources if source.suffix in suffixes and not is_paperwork(source, all_names)]


def sort_sources(sources: Sequence[Source], loaded: Sequence[Item] = ()) -> list[Item]:
    """Group files into items, in the order of their first files. More files of a `loaded` run get that run's name."""
    sdsm_runs = _sdsm_runs(sources)
    grid_runs = run_names(sources, {item.name: item.sources for item in loaded if item.kind == "grid"})
    name_counts = Counter(source.name for source in sources)
    shapefile_stems: dict[str, str] = {}
    groups: dict[tuple[str, Kind], list[Source]] = {}
    for source in sources:
        if source in sdsm_runs:
            groups.setdefault((sdsm_runs[source], "sdsm"), []).append(source)
        elif source.suffix in maps.SHAPEFILE_SUFFIXES:
            stem = shapefile_stems.setdefault(source.path.stem.lower(), source.path.stem)  # Map.SHP goes with map.dbf
            groups.setdefault((f"{stem}.shp", "shapes"), []).append(source)
        elif source.suffix in maps.SUFFIXES:
            groups.setdefault((source.name, "shapes"), []).append(source)
        elif source.suffix in sdsm_ensembles.SUFFIXES:
            groups.setdefault((f"{source.path.stem}.OUT", "out"), []).append(source)
        elif source in grid_runs:
            groups.setdefault((grid_runs[source], "grid"), []).append(source)
        else:
            name = str(source.path) if name_counts[source.name] > 1 else source.name
            groups[name, "file"] = [source]
    return [Item(name, kind, tuple(group)) for (name, kind), group in groups.items()]


def _sdsm_runs(sources: Sequence[Source]) -> dict[Source, str]:
    """The name of the run, for each file that is one of SDSM's predictors.

    Files that share a folder and a prefix are a run if one of them is surely a predictor: its code is one that no
    gauge's file would have, or its prefix names a reanalysis.
    """
    files_by_run: dict[tuple[str, str], list[Source]] = {}
    runs = set()
    for source in sources:
        name = sdsm.split_name(source)
        if name is None:
            continue
        run = (source.path.parent.name, name.prefix)
        files_by_run.setdefault(run, []).append(source)
        if name.is_sdsm_code and (name.code not in sdsm.GAUGE_CODES or REANALYSIS_NAME.search(name.prefix)):
            runs.add(run)

    runs_in_folder = Counter(folder for folder, _ in runs)
    names: dict[Source, str] = {}
    for folder, prefix in runs:
        only_prefix_shows_reanalysis = REANALYSIS_NAME.search(prefix) and not REANALYSIS_NAME.search(folder)
        if not folder or runs_in_folder[folder] > 1 or only_prefix_shows_reanalysis:
            full_name = f"{prefix} {folder}".strip()
        else:
            full_name = folder
        names |= dict.fromkeys(files_by_run[folder, prefix], full_name)
    return names


def read_item(item: Item, options: ReadOptions) -> Contents:
    """Records, maxima, stations or predictors, whichever the item holds. A table is predictors only if given a role."""
    contents = _read(item, options)
    if contents.predictors is None:
        return judged(contents, item.name, options)
    # A run is judged where it is used, against the gauge.
    return replace(contents, predictors=replace(contents.predictors, keep_unusual=options.unusual == "keep"))


def _read(item: Item, options: ReadOptions) -> Contents:
    if item.kind == "sdsm":
        return Contents(predictors=sdsm.read_sdsm_set(item.name, item.sources, options))
    if item.kind == "grid":
        return read_grids(item.name, item.sources, options)
    if item.kind == "shapes":
        from engine.io.formats.maps.features import read_map  # slow to import

        return read_map(item.name, item.sources, options)
    if item.kind == "out":
        return Contents(records=(sdsm_ensembles.read_out(item.sources, options),))

    source = item.sources[0]
    positions = agency_positions(source)
    if positions is not None:
        return Contents(mentioned=positions)
    if source.is_netcdf:
        return read_places(source, options)
    if options.role:
        return Contents(predictors=read_run_table(source, options))
    return agency_maxima(source, options) or _read_table(source, options)


def _read_table(source: Source, options: ReadOptions) -> Contents:
    """A text file or a workbook of records, annual maxima or stations."""
    tidy_table = read_tidy_table(source, options)
    if tidy_table:
        return read_table_records(source, options, tidy_table)

    translation = translated(source, options)
    cells = translation.cells
    if options.maxima or is_maxima_table(cells):
        tables = read_maxima_table(cells, source.path.stem, options).maxima
        return Contents(maxima=tuple(with_fixed_step(table, options) for table in tables))
    if is_station_table(cells):
        return read_stations(cells, options)
    if translation.wet_only and options.absent is None:
        options = options.changed(absent="dry")
    contents = read_table_records(source, options, find_table(source, options, cells))
    return replace(contents, mentioned=(*translation.stations, *contents.mentioned))
