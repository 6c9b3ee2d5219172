"""`rainscale.run`. The command `rainscale run` has its options in `engine.cli.study`; both call `engine.batch`."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from engine.api.options import Items, Option, split_items
from engine.api.results import as_python
from engine.batch.run import RunOptions, run_study
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Note, merge
from engine.core.table import Table
from engine.core.time.years import Years
from engine.study.comparison.changes import ComparisonRow


def run(
    study: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] = "results",
    station: str | Iterable[str] | None = None,
    future: str | tuple[int, int] | None = None,
    baseline: str | tuple[int, int] | None = None,
    method: str | None = None,
    members: int | None = None,
    seed: int | None = None,
    year_start: int | None = None,
    start: str | None = None,
    scenario: str | Iterable[str] | None = None,
    library: str | os.PathLike[str] | None = None,
    ensembles: bool = True,
    workers: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Run a whole study: write its tables, ensembles and report. Call it again to go on after an interruption.

    Parameters
    ----------
    study
        "demo", or the path of a saved study, a TOML file, or a folder or zip of data files.
    out
        The folder for tables, ensembles and the report.
    station
        Only this station, or these.
    future
        As in "2071-2100" or (2071, 2100); else the study's, or each scenario's last 30 years.
    baseline
        As in "1976-2005"; else the study's, or the last 30 historical years.
    method
        The downscaling method; by default the study's, or auto.
    members
        By default the study's, or 30.
    seed
        The same seed gives the same results.
    year_start
        The month in which years begin.
    start
        The first date of a folder's files that state none.
    scenario
        Only this scenario, or these: runs, or built-in ones such as "ssp245".
    library
        The climate library's folder; else that of RAINSCALE_LIBRARY, or the default one.
    ensembles
        Write the ensembles of the compared years.
    workers
        Local processes. Each further process imports your script again, so a script that asks for more than one must
        make this call under `if __name__ == "__main__":`. That is why the default is 1, unlike the command's.
    scheduler
        A Dask scheduler, as in "tcp://HOST:8786".

    Returns
    -------
    pandas.DataFrame
        The table of `comparison.csv`. If nothing can be compared, it has the columns and no rows. `attrs["notes"]`
        holds its notes and all that the command would print. A station that fails unexpectedly raises nothing: it is
        named there in a caution with the code `station_failed`.
    """
    if not isinstance(study, str | os.PathLike):
        raise InputError(f"study must be 'demo' or a path, not {type(study).__name__}.")
    options = RunOptions(
        out=_checked("out", Path, out, default=Path("results")),
        stations=split_items(_checked("station", Items, station, default=())),
        future=_checked("future", Years, future),
        baseline=_checked("baseline", Years, baseline),
        method=_checked("method", str, method),
        members=_checked("members", int, members),
        seed=_checked("seed", int, seed),
        year_start=_checked("year_start", int, year_start),
        start=_checked("start", str, start),
        scenarios=split_items(_checked("scenario", Items, scenario, default=())),
        library=_checked("library", Path, library),
        ensembles=_checked("ensembles", bool, ensembles, default=True),
        workers=_checked("workers", int, workers, default=1, lowest=1),
        scheduler=_checked("scheduler", str, scheduler),
    )
    notes: list[Note] = []
    try:
        result = run_study(os.fspath(study), options, on_notes=notes.extend)
    except NeedsOption as question:
        raise NeedsOption(f"{question} Use {question.option}=...", question.option) from None
    no_rows = Table(pd.DataFrame(columns=ComparisonRow._fields))
    comparison = result.tables.get("comparison", no_rows)
    return as_python(Table(comparison.frame, comparison.about, merge(comparison.notes, notes)))


def _checked(name: str, kind: Any, value: Any, *, default: Any = None, lowest: int | None = None) -> Any:
    """An argument as the type `kind`, by the rules that every Python call shares."""
    return Option(name, kind, help="", default=default, lowest=lowest).checked(value)
