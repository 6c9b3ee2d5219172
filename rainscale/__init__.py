"""Rainscale in Python: a function for each command that computes, with the command's name and options.

    import rainscale

    curves = rainscale.idf("daily.csv", train="hourly.csv", seed=1)
    curves.attrs["notes"]

Each function takes a path, a pandas object or an xarray object. It returns the command's table as a DataFrame, or its
ensemble as a Dataset. What this module lists is public; the package `engine` is not.
"""

from engine import __version__
from engine.api.commands.run import run
from engine.api.functions import (
    basin,
    check,
    disaggregate,
    downscale,
    drought,
    fill,
    fit,
    flow,
    gauges,
    generate,
    idf,
    interpolate,
    project,
    read,
)
from engine.core.errors import InputError
from engine.core.notes import Caution, Note

__all__ = [
    "Caution",
    "InputError",
    "Note",
    "__version__",
    "basin",
    "check",
    "disaggregate",
    "downscale",
    "drought",
    "fill",
    "fit",
    "flow",
    "gauges",
    "generate",
    "idf",
    "interpolate",
    "project",
    "read",
    "run",
]
