"""A command's result: put together station by station, written to a file, or handed to Python."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
import xarray as xr

from engine.core.errors import InputError
from engine.core.members import Members
from engine.core.notes import Caution, Notes, combined_facts, merge
from engine.core.series import at_station, notes_of, stations_of
from engine.core.stations import Station
from engine.core.table import Table, long_table, stacked
from engine.io.export import csv_text, write_file
from engine.io.formats.ensembles import ensemble_bytes, ensemble_dataset
from engine.io.formats.sdsm_ensembles import out_and_sim
from engine.io.formats.swmm import swmm_file
from engine.report.workbook import workbook_bytes

TABLE_SUFFIXES = (".csv", ".xlsx")
_MOST_ROWS = 20_000_000


@dataclass(frozen=True)
class Ensembles:
    """An ensemble for each variable, or sub-daily rain that is made a member at a time.

    `table` is what the command was asked to print besides. `file_notes` say how to use the file that was written.
    `positions` are those that the command has settled itself, as of ungauged points.
    """

    series: Sequence[xr.DataArray] | Members
    table: Table | None = None
    file_notes: Notes = ()
    positions: Sequence[Station] = ()

    @property
    def described(self) -> Sequence[xr.DataArray]:
        """Arrays with the axes and attributes of the ensembles, though perhaps not all their members."""
        return [self.series.first] if isinstance(self.series, Members) else self.series

    @property
    def notes(self) -> Notes:
        return merge(*map(notes_of, self.described), self.file_notes)

    @property
    def about(self) -> dict[str, str]:
        return combined_facts(ensemble.attrs["about"] for ensemble in self.described)

    def whole(self) -> Sequence[xr.DataArray]:
        return [self.series.whole()] if isinstance(self.series, Members) else self.series


@dataclass(frozen=True, kw_only=True)
class TableWithEnsembles(Table):
    """A table whose ensembles are made only if a NetCDF file is asked for.

    It is printed beside that file, unless it `is_their_copy`.
    """

    ensembles: Callable[[], Sequence[xr.DataArray]]
    is_their_copy: bool = False
    positions: Sequence[Station] = ()


def is_written_to(result: Table, out: Path | None) -> bool:
    """Whether a table's values go into the file `out`, and so are not printed."""
    if out is not None and isinstance(result, TableWithEnsembles) and out.suffix.lower() == ".nc":
        return result.is_their_copy
    return out is not None


def left_out(station: str, error: InputError) -> Caution:
    """The caution for a station that was refused while others ran."""
    return Caution("station_left_out", "{station} is left out. {reason}", station=station, reason=str(error))


def for_each_station(stations: Sequence[str], compute: Callable[[str], Table]) -> Table:
    """One table for all stations. A station that is refused is named and the rest go on, unless all are refused."""
    tables = []
    refusals = {}
    for station in stations:
        try:
            tables.append(compute(station))
        except InputError as error:
            refusals[station] = error
    if not tables:
        raise next(iter(refusals.values()))
    table = stacked(tables)
    cautions = [left_out(station, error) for station, error in refusals.items()]
    return replace(table, notes=merge(table.notes, cautions))


def for_each_record(records: Sequence[xr.DataArray], compute: Callable[[xr.DataArray], Table]) -> Table:
    """As `for_each_station`, with each station's own series."""
    record_of = {station: record for record in records for station in stations_of(record)}
    return for_each_station(list(record_of), lambda station: compute(at_station(record_of[station], station)))


def write_result(
    result: Table | Ensembles, title: str, out: Path, given_positions: Callable[[], Sequence[Station]] = tuple
) -> Table | Ensembles:
    """Write a result in the format that the file's ending names. It comes back with any notes on that file.

    `given_positions` reads the positions in the command's files, which only NetCDF has a place for.
    """
    if isinstance(result, TableWithEnsembles) and out.suffix.lower() == ".nc":
        ensembles = result.ensembles()
        write_file(out, ensemble_bytes(ensembles, [*given_positions(), *result.positions]))
        return replace(result, notes=merge(result.notes, *map(notes_of, ensembles)))
    if isinstance(result, Table):
        _write_table(result, title, out)
        return result
    suffix = out.suffix.lower()
    if suffix in TABLE_SUFFIXES:
        _write_table(_as_table(result.whole()), title, out)
    elif suffix == ".out":
        _write_sdsm(result.whole(), out)
    elif suffix == ".dat" and isinstance(result.series, Members):
        content, notes = swmm_file(result.series)
        write_file(out, content)
        return replace(result, file_notes=merge(notes))
    else:
        write_file(out, ensemble_bytes(result.series, [*given_positions(), *result.positions]))
    return result


def _write_table(table: Table, title: str, out: Path) -> None:
    if out.suffix.lower() == ".xlsx":
        write_file(out, workbook_bytes({title: table}))
    else:
        write_file(out, csv_text(table, with_provenance=False).encode())


def _as_table(ensembles: Sequence[xr.DataArray]) -> Table:
    rows = sum(ensemble.size for ensemble in ensembles)
    if rows > _MOST_ROWS:
        raise InputError(f"{rows:,} rows are too many for a table. Use NetCDF.")
    return stacked([long_table(ensemble) for ensemble in ensembles])


def _write_sdsm(ensembles: Sequence[xr.DataArray], out: Path) -> None:
    if len(ensembles) > 1:
        raise InputError("An .OUT file holds one variable. Choose one with --variable.")
    values, description = out_and_sim(ensembles[0])
    write_file(out, values)
    write_file(out.with_suffix(".SIM"), description)


def as_python(result: Table | Ensembles) -> pd.DataFrame | xr.Dataset:
    """A table as a DataFrame, or ensembles as a Dataset with CF's attributes. The notes go in `attrs`."""
    if isinstance(result, Table):
        frame = result.frame.reset_index(drop=True)
        frame.attrs = {"notes": list(result.notes), "about": dict(result.about)}
        return frame
    dataset = ensemble_dataset(result.whole())
    dataset.attrs["notes"] = list(result.notes)
    if result.table is not None:
        dataset.attrs["table"] = as_python(result.table)
    return dataset
