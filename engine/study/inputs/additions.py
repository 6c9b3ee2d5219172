"""What a user adds to the files: positions, decisions of quality control, results sent on, and ungauged points.

A result that is sent on is kept as a NetCDF file, so that it can be saved with the study.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import xarray as xr

from engine.core.digest import digest
from engine.core.notes import Caution, merge, without_code
from engine.core.series import annotated, at_station, stations_of, trimmed
from engine.core.stations import Station
from engine.io.decisions import Decision
from engine.io.formats.ensembles import ensemble_bytes
from engine.io.formats.netcdf_records import read_netcdf_records
from engine.io.options import NO_OPTIONS
from engine.io.sources import Source
from engine.study.inputs.assembly import UNPLACED, Inputs, ensemble_name, unplaced_notes
from engine.study.records.basin import with_basin
from engine.study.records.decisions import with_decisions
from engine.study.records.points import with_points

FILLED = "filled.nc"
"""The name of the sent result that holds the rain records with their gaps filled."""

_FILLED_IN_USE = Caution(
    "filled_records_in_use",
    "Gaps in the rain records are filled with one imputation of the GLM. Filled days are modelled.",
)


def as_file(name: str, ensembles: Sequence[xr.DataArray]) -> Source:
    """Ensembles as the NetCDF file in which they are sent on."""
    return Source(PurePosixPath(name), ensemble_bytes(ensembles))


def with_positions(inputs: Inputs, positions: Sequence[Station]) -> Inputs:
    """The inputs with typed positions, for those gauges that no file places."""
    placed = {position.id: position for position in positions if position.id not in inputs.stations}
    placed = {
        gauge: position for gauge, position in placed.items() if gauge in inputs.records or gauge in inputs.maxima
    }
    if not placed:
        return inputs
    stations = {**inputs.stations, **placed}
    notes = merge(without_code(inputs.notes, UNPLACED), unplaced_notes(inputs.records, stations))
    return replace(inputs, digest=digest(inputs.digest, placed), stations=stations, notes=notes)


def with_additions(
    inputs: Inputs, decisions: Sequence[Decision], files: Sequence[Source], points: Sequence[Station]
) -> Inputs:
    """What was read, with all that a user has done to it.

    The order matters: the basin's mean and the ungauged points are derived from the checked and filled records.

    Parameters
    ----------
    inputs
        The files as they were read.
    decisions
        The values to leave out.
    files
        The results that were sent on.
    points
        The ungauged points to interpolate to.
    """
    if decisions:
        inputs = with_decisions(inputs, decisions)
    if files:
        inputs = with_sent_results(inputs, files)
    inputs = with_basin(inputs)
    if points:
        inputs = with_points(inputs, points)
    return inputs


def with_sent_results(inputs: Inputs, files: Sequence[Source]) -> Inputs:
    """The first member of the file `FILLED` stands in for the rain records. Other files are further ensembles."""
    records = dict(inputs.records)
    ensembles = dict(inputs.ensembles)
    notes = inputs.notes
    for file in files:
        for station, ensemble in _ensembles_in(file):
            if file.name != FILLED:
                ensembles[ensemble_name(ensemble)] = ensemble
            elif station in records:
                filled = _filled_record(ensemble, records[station]["precip"])
                records[station] = {**records[station], "precip": filled}
                notes = merge(notes, [_FILLED_IN_USE])
    new_digest = digest(inputs.digest, [file.digest for file in files])
    return replace(inputs, digest=new_digest, records=records, ensembles=ensembles, notes=notes)


def _ensembles_in(file: Source) -> Iterator[tuple[str, xr.DataArray]]:
    """Each station of each variable in a NetCDF file, with its series."""
    for ensemble in read_netcdf_records(file, NO_OPTIONS):
        for station in stations_of(ensemble):
            yield station, at_station(ensemble, station)


def _filled_record(imputations: xr.DataArray, measured: xr.DataArray) -> xr.DataArray:
    """The first imputation as a record. It carries the notes of the measured record, not those of the model."""
    record = imputations.isel(member=0, drop=True).assign_attrs(about={}, notes=measured.notes)
    return trimmed(annotated(record, [_FILLED_IN_USE]))
