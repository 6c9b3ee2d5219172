"""`rainscale run`: its options, and the printing of what `engine.batch` reports."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from engine.api.options import split_items
from engine.batch.run import Progress, RunOptions, run_study
from engine.batch.workers import usable_cores
from engine.cli.commands import say
from engine.core.time.years import Years

_SOME_STATION_FAILED = 1
"""The exit status. A refusal has 2."""


def run(
    study: Annotated[str, typer.Argument(help="demo, a saved study, a TOML file, or a folder or zip of data files.")],
    out: Annotated[Path, typer.Option(help="The folder for tables, ensembles and the report.")] = Path("results"),
    station: Annotated[list[str] | None, typer.Option(help="Only these stations.")] = None,
    future: Annotated[str | None, typer.Option(help="As in 2071-2100; else each scenario's last 30 years.")] = None,
    baseline: Annotated[str | None, typer.Option(help="As in 1976-2005; else the last 30 historical years.")] = None,
    method: Annotated[str | None, typer.Option(help="The downscaling method; by default auto.")] = None,
    members: Annotated[int | None, typer.Option(help="By default the study's, or 30.")] = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same results.")] = None,
    year_start: Annotated[int | None, typer.Option(help="The month in which years begin.")] = None,
    start: Annotated[str | None, typer.Option(help="The first date of a folder's files that state none.")] = None,
    scenario: Annotated[list[str] | None, typer.Option(help="Only these scenarios: runs, or built-in ones.")] = None,
    library: Annotated[Path | None, typer.Option(help="The climate library; else RAINSCALE_LIBRARY's.")] = None,
    ensembles: Annotated[bool, typer.Option(help="Write the ensembles of the compared years.")] = True,
    workers: Annotated[int | None, typer.Option(min=1, help="Local processes; by default one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler, as in tcp://HOST:8786.")] = None,
) -> None:
    """Run a whole study: tables, ensembles and a report. Run it again to go on after an interruption."""
    options = RunOptions(
        out=out,
        stations=split_items(station or []),
        future=Years.parse(future) if future else None,
        baseline=Years.parse(baseline) if baseline else None,
        method=method,
        members=members,
        seed=seed,
        year_start=year_start,
        start=start,
        scenarios=split_items(scenario or []),
        library=library,
        ensembles=ensembles,
        workers=workers or usable_cores(),
        scheduler=scheduler,
    )
    result = run_study(study, options, on_notes=say, on_progress=_print_progress)
    if result.failures:
        raise typer.Exit(_SOME_STATION_FAILED)


def _print_progress(progress: Progress) -> None:
    line = f"[{progress.done}/{progress.total}] {progress.station}"
    if progress.failed:
        line += " failed"
    print(line, file=sys.stderr, flush=True)
