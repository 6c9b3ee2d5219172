"""The files that a run leaves: CSV tables, the workbook, the report and the ensembles."""

import codecs
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from engine.batch.checkpoint import Checkpoint
from engine.core.table import Table, stacked
from engine.io.export import csv_text, safe_name, write_file
from engine.report.document import report_parts
from engine.report.tables import station_notes_table, workbook_tables
from engine.report.workbook import workbook_bytes
from engine.study.cache.stage import Study
from engine.study.chain import LONG_TABLES


def file_names_of(stations: Iterable[str]) -> dict[str, str]:
    """By station, a name for its files. The names are distinct even where a file system ignores case.

    >>> file_names_of(["Latian river", "latian/river"])
    {'Latian river': 'Latian_river', 'latian/river': 'latian_river_'}
    """
    names = {}
    taken = set()
    for station in stations:
        name = safe_name(station)
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        names[station] = name
    return names


def write_ensembles(files_by_run: Mapping[str, bytes], station_file_name: str, out: Path) -> None:
    """Write one station's NetCDF files as `ensembles/STATION/RUN.nc`."""
    for label, content in files_by_run.items():
        write_file(out / "ensembles" / station_file_name / f"{safe_name(label)}.nc", content)


def write_results(study: Study, checkpoints: Mapping[str, Checkpoint], out: Path) -> dict[str, Table]:
    """Put the stations' checkpoints together as CSV files, a workbook and a report. Returns the workbook's tables.

    A CSV file begins with a byte order mark, by which Excel knows it for UTF-8.
    """
    results = {station: checkpoint.results() for station, checkpoint in checkpoints.items()}
    tables = workbook_tables(study, [each.tables for each in results.values()])
    for name, table in tables.items():
        if name != "settings":
            write_file(out / f"{name}.csv", codecs.BOM_UTF8 + csv_text(table, with_provenance=True).encode())
    for name in LONG_TABLES:
        holders = [checkpoint for checkpoint in checkpoints.values() if name in checkpoint.table_names]
        if holders:
            write_file(out / f"{name}.csv", _long_csv(holders, name))
    write_file(out / "results.xlsx", workbook_bytes(tables | station_notes_table(study, results)))
    parts = report_parts(study, list(checkpoints), lambda station: checkpoints[station].section(), results.__getitem__)
    write_file(out / "report.html", (part.encode() for part in parts))
    return tables


def _long_csv(checkpoints: Sequence[Checkpoint], name: str) -> Iterator[bytes]:
    """A table that is too long to hold at once: first its notes and heading, then a station at a time."""
    heading = stacked([_without_rows(checkpoint.table(name)) for checkpoint in checkpoints])
    yield codecs.BOM_UTF8 + csv_text(heading, with_provenance=True).encode()
    for checkpoint in checkpoints:
        frame = checkpoint.table(name).frame.reindex(columns=heading.frame.columns)
        _, rows = csv_text(Table(frame), with_provenance=False).split("\n", 1)
        yield rows.encode()


def _without_rows(table: Table) -> Table:
    return table.with_frame(table.frame[:0].copy())  # a copy, so that the rows' memory is freed
