"""The method of fragments: a wet day takes the pattern of a similar observed day, scaled to its own total.

Similar means near in depth, in time of year, and in how much fell on the days before and after. The neighbours
decide whether a day's rain comes early or late, which keeps storms whole across the day's end.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from engine.core.arrays import Array
from engine.disaggregate.interface import Sampler, Training, Wet

NEAREST = 12
_DEPTH_WEIGHT = 5.0


def _features(wet: Wet, season: Array) -> Array:
    """One unit of distance is a fifth of the depth, two months, or a dry against an equal neighbour."""
    beside = [np.sqrt(2 * other / (other + wet.depths)) for other in wet.neighbours()]
    angle = 2 * np.pi * season
    return np.column_stack([_DEPTH_WEIGHT * np.log(wet.depths), np.cos(angle), np.sin(angle), *beside])


@dataclass(frozen=True, eq=False)
class Fragments:
    """The observed wet intervals: `shares[case, part]`, and their features."""

    shares: csr_array
    features: Array

    def sampler(self, values: Array, season: Array) -> Sampler:
        wet, factor = Wet.of(values), self.shares.shape[1]
        _, nearest = KDTree(self.features).query(_features(wet, season[wet.positions]), NEAREST)

        def sample(rng: np.random.Generator) -> Wet:
            chosen = self.shares[nearest[np.arange(len(nearest)), rng.integers(NEAREST, size=len(nearest))]]
            rows = np.repeat(np.arange(len(nearest)), np.diff(chosen.indptr))
            return Wet(wet.positions[rows] * factor + chosen.indices, wet.depths[rows] * chosen.data)

        return sample


def fit_fragments(training: Training, coarse: int, fine: int) -> Fragments:
    wet, season, shares = training.cases(coarse, fine)
    return Fragments(csr_array(shares), _features(wet, season))
