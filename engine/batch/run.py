"""A whole study, from what it is pointed at to a folder of results. `rainscale run` and `rainscale.run` call this."""

import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from engine.batch.checkpoint import Checkpoint
from engine.batch.opening import NoteListener, open_for_run
from engine.batch.outputs import file_names_of, write_ensembles, write_results
from engine.batch.version import code_version
from engine.batch.workers import compute_stations
from engine.core.digest import digest
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, count, listing, merge
from engine.core.table import Table
from engine.core.time.years import Years
from engine.io.export import write_file
from engine.projections.library.layout import find_library
from engine.projections.scenarios import usual_spelling
from engine.study.cache.stage import Study
from engine.study.periods import check_periods
from engine.study.records.doubts import doubts_about
from engine.study.settings import StudySettings
from engine.study.storage.saved import SavedStudy

_CHECKPOINTS_FOLDER = ".finished"
_LIBRARY_NOT_USED = Note(
    "library_not_used", "The study was saved without the climate library, so it uses none. Add --library to use one."
)


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """How to run a study.

    Attributes
    ----------
    out
        The folder for the results.
    stations
        Those to compute. Empty means all.
    future, baseline, method, members, seed, year_start
        Each overrules the study's setting, unless it is None. `method` is the downscaling method of every variable.
    start
        The first date of those files in a folder or zip that state none.
    scenarios
        Those to compare, in place of the study's, unless it is empty.
    library
        A climate library. It is used even by a study that was saved without one.
    ensembles
        Whether to write the ensembles of the compared years.
    workers
        The most local processes to use.
    scheduler
        The address of a Dask scheduler, to be used instead of local processes.
    """

    out: Path
    stations: Sequence[str] = ()
    future: Years | None = None
    baseline: Years | None = None
    method: str | None = None
    members: int | None = None
    seed: int | None = None
    year_start: int | None = None
    start: str | None = None
    scenarios: Sequence[str] = ()
    library: Path | None = None
    ensembles: bool = True
    workers: int = 1
    scheduler: str | None = None

    def applied_to(self, settings: StudySettings) -> StudySettings:
        """A study's settings, overruled by these options."""
        overruling = {
            "future": self.future,
            "baseline": self.baseline,
            "members": self.members,
            "seed": self.seed,
            "year_start": self.year_start,
            "scenarios": [usual_spelling(name) for name in self.scenarios] or None,
        }
        settings = settings.changed(**{name: value for name, value in overruling.items() if value is not None})
        if self.method:
            settings = settings.with_method(self.method)
        return settings


class Progress(NamedTuple):
    """A station has ended, as number `done` of `total`. Those from an interrupted run count as done."""

    station: str
    done: int
    total: int
    failed: bool


@dataclass(frozen=True)
class RunResult:
    """The tables of the workbook by name, and a caution for each station that failed unexpectedly."""

    tables: dict[str, Table]
    failures: Notes


def run_study(
    study: str,
    options: RunOptions,
    *,
    on_notes: NoteListener = lambda notes: None,
    on_progress: Callable[[Progress], None] = lambda progress: None,
) -> RunResult:
    """Compute every stage for the stations of a study, and write the tables, the ensembles and the report.

    Each finished station is kept as a checkpoint in the folder of results. After an interruption or a failed station,
    the same call computes only the stations that are missing. The checkpoints are removed once all have succeeded.

    Parameters
    ----------
    study
        `demo`, or the path of a saved study, a TOML file, or a folder or zip of data files.
    options
        Where to write, what to overrule, and where to compute.
    on_notes, on_progress
        Are told what the user should know, as it arises.
    """
    out = options.out
    saved = open_for_run(study, start=options.start, out=out, on_notes=on_notes)
    settings = options.applied_to(saved.choices.settings)
    choices = replace(saved.choices, settings=settings, use_library=saved.choices.use_library or bool(options.library))
    library = find_library(options.library)
    if library and not choices.use_library:
        on_notes([_LIBRARY_NOT_USED])
    saved = replace(saved, choices=choices).with_library(library)
    whole_study = Study(saved.inputs, settings)
    check_periods(whole_study)
    stations = _stations_to_run(study, list(saved.inputs.records), options.stations)
    on_notes(merge(doubts_about(whole_study, stations), saved.inputs.notes))

    paths = _checkpoint_paths(saved, stations, options)
    failures = _compute_missing(saved, paths, options, on_notes=on_notes, on_progress=on_progress)
    checkpoints = {station: Checkpoint(path) for station, path in paths.items() if path.exists()}
    inputs_with_failures = replace(saved.inputs, notes=(*saved.inputs.notes, *failures))
    tables = write_results(Study(inputs_with_failures, settings), checkpoints, out)

    on_notes([note for table in tables.values() for note in table.notes if isinstance(note, Caution)])
    on_notes([refusal for checkpoint in checkpoints.values() for refusal in checkpoint.refusals])
    on_notes([Note("results_written", "Results are in {out}; start with report.html.", out=str(out))])
    if not failures:
        shutil.rmtree(out / _CHECKPOINTS_FOLDER, ignore_errors=True)
    return RunResult(tables, failures)


def _stations_to_run(study: str, recorded: list[str], asked: Sequence[str]) -> Sequence[str]:
    for station in asked:
        if station not in recorded:
            raise InputError(f"There is no station '{station}'. The stations are: {listing(recorded)}.")
    if not recorded:
        raise InputError(f"{study} holds no gauge records.")
    return asked or recorded


def _checkpoint_paths(saved: SavedStudy, stations: Sequence[str], options: RunOptions) -> dict[str, Path]:
    """By station, where its checkpoint belongs.

    The folder is named for all that the results depend on. The checkpoints of any other run are removed, because
    their ensembles are about to be written over.
    """
    settings_text = saved.choices.settings.model_dump_json()
    run_key = digest(code_version(), saved.inputs.digest, settings_text, options.ensembles)[:16]
    all_runs = options.out / _CHECKPOINTS_FOLDER
    for folder in all_runs.glob("*"):
        if folder.name != run_key:
            shutil.rmtree(folder, ignore_errors=True)
    file_names = file_names_of(saved.inputs.records)
    return {station: all_runs / run_key / f"{file_names[station]}.zip" for station in stations}


def _compute_missing(
    saved: SavedStudy,
    checkpoint_paths: dict[str, Path],
    options: RunOptions,
    *,
    on_notes: NoteListener,
    on_progress: Callable[[Progress], None],
) -> Notes:
    """Compute the stations that have no checkpoint yet, and write their files. Returns a caution for each failure."""
    missing = [station for station, path in checkpoint_paths.items() if not path.exists()]
    total = len(checkpoint_paths)
    done = total - len(missing)
    if done:
        on_notes([Note("run_resumed", "{stations} done earlier; going on.", stations=count(done, "station"))])
    file_names = file_names_of(saved.inputs.records)
    failures = []
    for station, files in compute_stations(
        saved, missing, with_ensembles=options.ensembles, workers=options.workers, scheduler=options.scheduler
    ):
        if files.failure:
            wording = "{station} failed and is left out: {error}"
            failures.append(Caution("station_failed", wording, station=station, error=files.failure))
        else:
            write_ensembles(files.ensembles, file_names[station], options.out)
            write_file(checkpoint_paths[station], files.checkpoint)  # last, since it marks the station as finished
        done += 1
        on_progress(Progress(station, done, total, failed=bool(files.failure)))
    return tuple(failures)
