"""One station's work, wherever it is done."""

from dataclasses import dataclass, field

import xarray as xr

from engine.batch.checkpoint import checkpoint_bytes
from engine.core.errors import InputError
from engine.core.notes import merge
from engine.core.series import step_of
from engine.core.time.steps import step_label
from engine.io.formats.ensembles import ensemble_bytes
from engine.report.document import section_of
from engine.study.cache.stage import Study
from engine.study.chain import StationResults, refusal_note, station_ensembles, station_results


@dataclass(frozen=True)
class StationFiles:
    """What a station's work gave. It is handed back as bytes, so that workers need no disk in common.

    Attributes
    ----------
    checkpoint
        The station's tables and its part of the report.
    ensembles
        By the label of each run, its NetCDF file.
    failure
        The unexpected error that ended the work, if any. There are then no files.
    """

    checkpoint: bytes = b""
    ensembles: dict[str, bytes] = field(default_factory=dict)
    failure: str = ""


def compute_station(study: Study, station: str, *, with_ensembles: bool) -> StationFiles:
    """Run every stage for a station. This never raises, because the other stations must still be done."""
    try:
        return _station_files(study, station, with_ensembles)
    except Exception as error:
        return StationFiles(failure=f"{type(error).__name__}: {error}")


def _station_files(study: Study, station: str, with_ensembles: bool) -> StationFiles:
    results = station_results(study, station)
    ensemble_files = {}
    if with_ensembles:
        try:
            by_run = _one_step_each(station_ensembles(study, station))
            positions = study.inputs.stations.values()
            ensemble_files = {label: ensemble_bytes(ensembles, positions) for label, ensembles in by_run.items()}
        except InputError as error:
            results = StationResults(results.tables, merge(results.refusals, [refusal_note(error)]))
    return StationFiles(checkpoint_bytes(results, section_of(study, station, results)), ensemble_files)


def _one_step_each(by_run: dict[str, list[xr.DataArray]]) -> dict[str, list[xr.DataArray]]:
    """A file has one time axis. So monthly temperatures beside daily rain go under a label such as `RCP8.5 monthly`."""
    by_file: dict[str, list[xr.DataArray]] = {}
    for label, ensembles in by_run.items():
        for ensemble in ensembles:
            step = step_of(ensemble)
            name = label if step == step_of(ensembles[0]) else f"{label} {step_label(step)}"
            by_file.setdefault(name, []).append(ensemble)
    return by_file
