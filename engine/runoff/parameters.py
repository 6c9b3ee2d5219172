"""A model's parameters, and the ranges in which they are searched."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.core.arrays import Array

Values = Mapping[str, Array]
"""By the parameter's name, its value in each run, as (run,)."""


@dataclass(frozen=True)
class Parameter:
    """One number that the calibration sets.

    Attributes
    ----------
    name, meaning, unit
        What programs call it, and how tables explain it.
    spacing
        How the search spreads between `lowest` and `highest`: evenly, evenly in the logarithm, or by the cube, which
        gives most of its trials to small values and can still reach zero.
    """

    name: str
    meaning: str
    unit: str
    lowest: float
    highest: float
    spacing: Literal["even", "logarithm", "cube"] = "even"

    def at(self, position: Array) -> Array:
        """The values at positions from 0 to 1 in its range.

        >>> Parameter("x1", "Soil store", "mm", 10, 1000, "logarithm").at(np.array([0, 0.5, 1])).round().tolist()
        [10.0, 100.0, 1000.0]
        """
        if self.spacing == "logarithm":
            return np.asarray(self.lowest * (self.highest / self.lowest) ** position)
        if self.spacing == "cube":
            position = position**3
        return self.lowest + (self.highest - self.lowest) * position


def values_at(parameters: Sequence[Parameter], positions: Array) -> dict[str, Array]:
    """The values at positions (parameter, run) from 0 to 1 in the parameters' ranges."""
    return {parameter.name: parameter.at(row) for parameter, row in zip(parameters, positions, strict=True)}
