"""`rainscale library`: its options, and the printing of its progress and notes."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from engine.cli.commands import say
from engine.projections.library import layout
from engine.projections.library.building.build import PUBLIC_ARCHIVES, build_library


def library(
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The library's folder; by default the one where Rainscale looks unasked."),
    ] = None,
    source: Annotated[
        str,
        typer.Option(
            "--from",
            metavar="FOLDER_OR_URL",
            help="Where the archives' files are, laid out as OWNER/REPOSITORY/COMMIT/PATH.",
        ),
    ] = PUBLIC_ARCHIVES,
) -> None:
    """Build the climate library from public archives, about 300 MB. Run it again to go on after an interruption."""
    say(build_library(out or layout.default_folder(), source, on_progress=_print_progress))


def _print_progress(step: int, steps: int, done: str) -> None:
    print(f"[{step}/{steps}] {done}", file=sys.stderr, flush=True)
