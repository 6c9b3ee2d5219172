"""Transforms that bring amounts nearer to a normal distribution, each fitted to a sample and reversible."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import optimize, special, stats

from engine.core.arrays import Array

TransformName = Literal["none", "fourth_root", "log", "inverse_normal", "box_cox"]


@dataclass(frozen=True)
class Power:
    """(x + offset) ^ exponent, or the logarithm for exponent 0. Box-Cox differs only by a linear rescaling."""

    exponent: float
    offset: float = 0.0

    def forward(self, values: Array) -> Array:
        return np.log(values + self.offset) if self.exponent == 0 else (values + self.offset) ** self.exponent

    def back(self, values: Array) -> Array:
        if self.exponent == 1:
            return values - self.offset
        if self.exponent == 0:
            return np.exp(np.minimum(values, 50)) - self.offset
        return np.maximum(values, 0) ** (1 / self.exponent) - self.offset


@dataclass(frozen=True, eq=False)
class InverseNormal:
    """Normal scores of the sample's ranks. The way back stays within the sample's range."""

    levels: Array
    scores: Array

    def forward(self, values: Array) -> Array:
        return np.asarray(np.interp(values, self.levels, self.scores))

    def back(self, values: Array) -> Array:
        return np.asarray(np.interp(values, self.scores, self.levels))


Transform = Power | InverseNormal


def fit_transform(name: TransformName, sample: Array) -> Transform:
    """Where a sample holds zeros, the logarithm and Box-Cox first add 1% of its mean."""
    if name in ("none", "fourth_root"):
        return Power(1.0 if name == "none" else 0.25)
    if name == "inverse_normal":
        levels, counts = np.unique(sample, return_counts=True)
        return InverseNormal(levels, special.ndtri((np.cumsum(counts) - (counts - 1) / 2) / (len(sample) + 1)))
    offset = 0.01 * float(sample.mean()) if sample.min() <= 0 else 0.0
    if name == "log":
        return Power(0.0, offset)
    # A negative exponent would send large noise to infinity on the way back.
    best = optimize.minimize_scalar(lambda power: -stats.boxcox_llf(power, sample + offset), bounds=(0, 1)).x
    return Power(round(float(best), 2), offset)
