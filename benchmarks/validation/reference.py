"""Reading the public reference records, which are kept outside the project."""

import os
from pathlib import Path

import xarray as xr

from engine.cli.files import records_in
from engine.io.options import ReadOptions
from engine.io.sources import load
from engine.study.inputs import Inputs
from engine.study.workspace import Workspace

VARIABLE = "RAINSCALE_REFERENCE_DATA"


def folder() -> Path:
    return Path(os.environ[VARIABLE])


def record(name: str, **options: str) -> xr.DataArray:
    return records_in(folder() / name, ReadOptions().changed(**options))[0]


def inputs(*patterns: str, start: str | None = None) -> Inputs:
    """The files that match, read as the Data page reads them."""
    sources = [source for pattern in patterns for path in sorted(folder().glob(pattern)) for source in load(path)]
    outcome = Workspace().add(sources, ReadOptions(start=start))
    assert not outcome.refusals, outcome.refusals
    return outcome.workspace.inputs
