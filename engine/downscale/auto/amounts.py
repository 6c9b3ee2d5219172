"""The distribution of wet-day rain given a score: observed amounts of similar days, with a fitted tail."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats
from scipy.special import ndtr

from engine.core.arrays import Array

LEVELS = np.linspace(-3, 5, 81)
"""The normal scores at which quantiles are kept."""

_NODES = np.array([0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.93, 0.975, 0.995])
_NEIGHBOURS = 200
_TAIL_FROM = 0.9
_SHAPE_PRIOR = (0.05, 0.1)  # mean and sd: daily rain has a slightly heavy tail almost everywhere


def _tail_shape(excesses: Array) -> float:
    """The generalised Pareto shape (positive is heavy) of excesses with mean 1, drawn towards the prior."""

    def loss(shape: float) -> float:
        prior = ((shape - _SHAPE_PRIOR[0]) / _SHAPE_PRIOR[1]) ** 2 / 2
        return float(prior - stats.genpareto.logpdf(excesses, shape, scale=1 - shape).sum())

    return float(optimize.minimize_scalar(loss, bounds=(0, 0.3)).x)


@dataclass(frozen=True, eq=False)
class Amounts:
    """`quantiles[node, level]` in mm. A score is an expected square root of the amount."""

    nodes: Array
    quantiles: Array
    tail_shape: float
    growth: float

    def at(self, score: Array, level: Array) -> Array:
        """Between nodes quantiles are interpolated; above the last their roots rise with the score."""
        place = np.interp(score, self.nodes, np.arange(len(self.nodes)))
        row = np.minimum(place.astype(int), len(self.nodes) - 2)
        spot = np.clip((level - LEVELS[0]) / (LEVELS[1] - LEVELS[0]), 0, len(LEVELS) - 1.000001)
        column, up, along = spot.astype(int), place - row, spot % 1
        table = self.quantiles
        low, high = (table[r, column] * (1 - along) + table[r, column + 1] * along for r in (row, row + 1))
        return np.asarray(
            (np.sqrt(low * (1 - up) + high * up) + self.growth * np.maximum(score - self.nodes[-1], 0)) ** 2
        )


def fit_amounts(score: Array, rain: Array) -> Amounts:
    """`score` must be held out, or the days would look more alike than new ones will."""
    order = np.argsort(score)
    score, rain, probabilities = score[order], rain[order], ndtr(LEVELS)
    # The slope of the root against the score carries each neighbour's amount to the node's own score.
    slope = max(np.polyfit(score, np.sqrt(rain), 1)[0], 0) if np.ptp(score) > 0 else 0

    nodes, samples = np.quantile(score, _NODES) + 1e-9 * np.arange(len(_NODES)), []
    for node, share in zip(nodes, _NODES, strict=True):
        size = min(len(rain), max(_NEIGHBOURS, int(0.4 * min(share, 1 - share) * len(rain))))
        first = int(np.clip(share * len(rain) - size / 2, 0, len(rain) - size))
        rows = slice(first, first + size)
        samples.append(np.maximum(np.sqrt(rain[rows]) + slope * (node - score[rows]), np.sqrt(rain.min())) ** 2)

    thresholds = np.array([np.quantile(sample, _TAIL_FROM) for sample in samples])
    excesses = [sample[sample >= limit] - limit for sample, limit in zip(samples, thresholds, strict=True)]
    shape = _tail_shape(np.concatenate([own / max(own.mean(), 1e-9) for own in excesses[1::2]]))
    tail = stats.genpareto.ppf(np.maximum(probabilities - _TAIL_FROM, 0) / (1 - _TAIL_FROM), shape, scale=1 - shape)
    table = [
        np.quantile(sample, np.minimum(probabilities, _TAIL_FROM)) + own.mean() * tail
        for sample, own in zip(samples, excesses, strict=True)
    ]
    return Amounts(nodes, np.array(table), shape, float(slope))
