"""A microcanonical cascade with observed weights, fitted for each level and season.

Each level splits an interval in two, or in three or five where the final step needs it. The weights are those of an
observed interval of the same level and season, with neighbours of the same class and of about the same depth.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.disaggregate.interface import Sampler, Training, Wet

NEAREST = 10
_MIN_IN_CLASS = 40
_NEIGHBOUR_BOUNDS = (0, 1 / 3, 1)  # a neighbour is dry, much smaller, smaller or larger
_SIDES = len(_NEIGHBOUR_BOUNDS) + 1


def _classes(wet: Wet, season: Array) -> Array:
    """Each step's class as (rule, step), by ever looser rules. The last has one class."""
    before, after = (np.searchsorted(_NEIGHBOUR_BOUNDS, other / wet.depths) for other in wet.neighbours())
    quarter, beside = (4 * season + 1 / 3).astype(int) % 4, before * _SIDES + after
    halves = ((season >= 1 / 3) & (season < 5 / 6)) * _SIDES**2  # May to October
    position = 2 * (before > 0) + (after > 0)
    rules = np.array([quarter * _SIDES**2 + beside, halves + beside, beside, position, 0 * beside])
    return np.asarray(rules + 4 * _SIDES**2 * np.arange(len(rules))[:, None])


def _keys(classes: Array, depths: Array) -> Array:
    """Rises with the class, and within it with the depth."""
    return np.asarray(classes + depths / (1 + depths))


@dataclass(frozen=True, eq=False)
class Level:
    """Observed `weights[case, part]`. `cases` lists each under every rule, in the order of `keys`."""

    weights: Array
    cases: Array
    keys: Array

    def split(self, wet: Wet, season: Array, rng: np.random.Generator) -> Wet:
        classes = _classes(wet, season)
        starts = np.searchsorted(self.keys, np.arange(classes.max(initial=0) + 2))
        enough = np.diff(starts)[classes] >= _MIN_IN_CLASS
        enough[-1] = True
        own = classes[enough.argmax(axis=0), np.arange(len(wet.depths))]
        # A gauge repeats its small depths, and all cases of an equal depth are equally near.
        keys = _keys(own, wet.depths)
        low, high = np.searchsorted(self.keys, keys - 1e-9), np.searchsorted(self.keys, keys + 1e-9)
        first = np.where(high - low >= NEAREST, low, (low + high - NEAREST) // 2)
        width = np.maximum(high - low, NEAREST)
        first = np.clip(first, starts[own], starts[own + 1] - width)
        return wet.split(self.weights[self.cases[first + rng.integers(width)]])


def _fit_level(training: Training, coarse: int, fine: int) -> Level:
    wet, season, weights = training.cases(coarse, fine)
    keys = _keys(_classes(wet, season), wet.depths).ravel()
    order = np.argsort(keys, kind="stable")
    return Level(weights, order % len(weights), keys[order])


@dataclass(frozen=True, eq=False)
class FittedCascade:
    levels: tuple[Level, ...]

    def sampler(self, values: Array, season: Array) -> Sampler:
        def sample(rng: np.random.Generator) -> Wet:
            wet, factor = Wet.of(values), 1
            for level in self.levels:
                wet = level.split(wet, season[wet.positions // factor], rng)
                factor *= level.weights.shape[1]
            return wet

        return sample


def fit_fitted_cascade(training: Training, coarse: int, fine: int) -> FittedCascade:
    levels = []
    while coarse > fine:
        parts = next(parts for parts in range(2, coarse + 1) if coarse // fine % parts == 0)
        levels.append(_fit_level(training, coarse, coarse // parts))
        coarse //= parts
    return FittedCascade(tuple(levels))
