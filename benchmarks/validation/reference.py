"""Reading the public reference records, which are kept outside the project, and calling R."""

import functools
import os
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from engine.api.inputs import Input
from engine.core.arrays import Array
from engine.core.maxima import Maxima
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.io.sources import load
from engine.study.inputs.assembly import Inputs
from engine.study.inputs.workspace import Workspace

COUNTRIES = Path(__file__).with_name("countries.geojson")
"""Natural Earth's 1:50m countries (public domain), simplified. They tell land from sea."""

VARIABLE = "RAINSCALE_REFERENCE_DATA"
Rows = list[Sequence[object]]
"""A table, its headings first."""


def folder() -> Path:
    """Where the reference records are."""
    return Path(os.environ[VARIABLE])


def records(name: str, **options: str | None) -> list[xr.DataArray]:
    """Every variable of a reference file, read as the commands read it."""
    return Input(folder() / name, "file").records(NO_OPTIONS.changed(**options))


@functools.lru_cache(maxsize=8)
def record(name: str, **options: str) -> xr.DataArray:
    """The first variable of a reference file."""
    return records(name, **options)[0]


def maxima(pattern: str) -> Maxima:
    """The table of annual maxima in the file that matches."""
    return Input(next(folder().glob(pattern)), "file").maxima(NO_OPTIONS)[0]


def inputs(*patterns: str, start: str | None = None) -> Inputs:
    """The files that match, read as the Data page reads them."""
    paths = [path for pattern in patterns for path in sorted(folder().glob(pattern))]
    outcome = Workspace().add([source for path in paths for source in load(path)], ReadOptions(start=start))
    assert not outcome.refusals, outcome.refusals
    return outcome.workspace.inputs


def run_r(script: str, **matrices: Array) -> Array:
    """Run R where each matrix is a file of its name. The script writes its numbers to the file `result`."""
    with tempfile.TemporaryDirectory() as workplace:
        for name, values in matrices.items():
            np.savetxt(Path(workplace) / name, values)
        subprocess.run(["Rscript", "-e", script.strip().replace("\n", ";")], cwd=workplace, check=True)
        return np.loadtxt(Path(workplace) / "result")


def group_label(label: str, row_in_group: int) -> str:
    """A table names a group of rows in its first row only."""
    return label if row_in_group == 0 else ""
