"""The generalised Pareto distribution of excesses over a threshold (Coles 2001, chapter 4).

    F(y) = 1 - (1 - k y / a)^(1 / k)

y is the excess and a the scale, in one unit, and k is the shape. k has the sign of Hosking and Wallis (1997), as in
`engine.stats.gev`: k < 0 is a heavy tail, and Coles's ξ is -k. k = 0 is the exponential distribution.

Several samples may share one shape. They are taken to be views of the same events, such as one gauge's storms at
several durations, so together they weigh as much as one of them.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import exprel, logsumexp, softmax

from engine.core.arrays import Array
from engine.stats.gev import WIDEST_SHAPE, ZERO_SHAPE

_BISECTIONS = 45
_SHAPE_TOLERANCE = 1e-7
_SHAPE_CELLS = 80
_SCALE_CELLS = 60
_SCALE_REACH = 6.0
"""The grid of ln a reaches this many times 1 / sqrt(n) to either side of the likeliest scale."""


class Excesses(NamedTuple):
    """A sample's positive `values`, and how much each counts in the likelihood. Equal `weights` are all 1."""

    values: Array
    weights: Array

    @classmethod
    def of(cls, values: Array, weights: Array | None = None) -> "Excesses":
        """Unequal weights w are scaled to add up to (Σw)² / Σw², the size of an unweighted sample that says as much."""
        if weights is None:
            weights = np.ones(len(values))
        return cls(values, weights * weights.sum() / (weights @ weights))

    @property
    def mean(self) -> float:
        """The weighted mean."""
        return float(np.average(self.values, weights=self.weights))


class ShapePrior(NamedTuple):
    """What is known of the shape beforehand, as a normal distribution. An `sd` of 0 fixes the shape."""

    mean: float
    sd: float

    def log_density(self, shape: Any) -> Array:
        """But for a constant."""
        return np.asarray(-0.5 * ((shape - self.mean) / self.sd) ** 2)


ANY_SHAPE = ShapePrior(0.0, np.inf)
EXPONENTIAL = ShapePrior(0.0, 0.0)


def excess_once_in(count: Any, scale: Any, shape: Any) -> Array:
    """The excess that one in m excesses passes: y = (a / k) (1 - m^-k), which is a ln m at k = 0.

    >>> round(float(excess_once_in(16, scale=10, shape=-0.25)), 6)
    40.0
    """
    log_count = np.log(count)
    return np.asarray(scale * log_count * exprel(-shape * log_count))


def log_likelihood(sample: Excesses, scale: Any, shape: Any) -> Array:
    """Σ w (-ln a + (1 / k - 1) ln(1 - k y / a)), for scales and shapes that broadcast; -inf beyond the upper bound.

    >>> float(log_likelihood(Excesses.of(np.array([1.0, 2.0])), scale=1, shape=0))
    -3.0
    """
    scale = np.asarray(scale, float)[..., None]
    shape = np.asarray(shape, float)[..., None]
    standardised = sample.values / scale
    with np.errstate(all="ignore"):
        reduced = np.where(np.abs(shape) < ZERO_SHAPE, standardised, -np.log1p(-shape * standardised) / shape)
        total = ((shape - 1) * reduced - np.log(scale)) @ sample.weights
    return np.where(np.isfinite(total), total, -np.inf)


def likeliest_scale(sample: Excesses, shape: Any) -> Array:
    """The scale of greatest likelihood at each given shape k < 1. It solves mean(y / (a - k y)) = 1 / (1 - k).

    The left side falls as a grows, so bisection finds the one solution. At k = 0 it is the mean excess:

    >>> round(float(likeliest_scale(Excesses.of(np.array([1.0, 2.0, 6.0])), shape=0)), 6)
    3.0
    """
    shape = np.asarray(shape, float)
    shares = sample.weights / sample.weights.sum()
    low = np.maximum(shape, 0) * sample.values.max()
    high = low + (1 - shape) * sample.mean
    for _ in range(_BISECTIONS):
        scale = (low + high) / 2
        ratios = sample.values / (scale[..., None] - shape[..., None] * sample.values)
        is_too_small = (1 - shape) * (ratios @ shares) > 1
        low = np.where(is_too_small, scale, low)
        high = np.where(is_too_small, high, scale)
    return np.asarray(high)


def likeliest_shape(samples: Sequence[Excesses], prior: ShapePrior = ANY_SHAPE) -> float:
    """The shape within ±0.5 at which the samples' mean log-likelihood plus the prior's log density is greatest.

    Each sample has its own `likeliest_scale`. With `ANY_SHAPE` this is maximum likelihood.
    """
    if prior.sd == 0:
        return prior.mean

    def cost(shape: float) -> float:
        heights = [log_likelihood(sample, likeliest_scale(sample, shape), shape) for sample in samples]
        return -float(np.mean(heights) + prior.log_density(shape))

    bounds = (-WIDEST_SHAPE, WIDEST_SHAPE)
    return float(minimize_scalar(cost, bounds=bounds, method="bounded", options={"xatol": _SHAPE_TOLERANCE}).x)


def l_moment_shape(sample: Excesses) -> float:
    """k = l1 / l2 - 2, from the mean l1 and the L-scale l2 (Hosking and Wallis 1997). The scale is then (1 + k) l1.

    l2 is half the mean difference between two of the values.

    >>> round(l_moment_shape(Excesses.of(np.array([1.0, 2.0, 6.0]))), 6)
    -0.2
    """
    order = np.argsort(sample.values)
    values = sample.values[order]
    weights = sample.weights[order]
    total = weights.sum()
    below_less_above = 2 * np.cumsum(weights) - weights - total
    l_scale = (weights * values) @ below_less_above / (total**2 - weights @ weights)
    return float(sample.mean / l_scale - 2)


def plausible_parameters(samples: Sequence[Excesses], prior: ShapePrior, probabilities: Array) -> tuple[Array, Array]:
    """Scales and shapes from their posterior distribution, which is worked out on a grid.

    The shape has the given prior within ±0.5, and ln a has a flat one.

    Parameters
    ----------
    probabilities
        Uniform random numbers, as (2, draw). The first row picks the shape, and the second every sample's scale.

    Returns
    -------
    The scales as (draw, sample), and the shapes as (draw,).
    """
    shape_edges = np.linspace(-WIDEST_SHAPE, WIDEST_SHAPE, _SHAPE_CELLS + 1)
    shapes = np.array([prior.mean]) if prior.sd == 0 else _middles(shape_edges)
    grids = [_scale_grid(sample, shapes) for sample in samples]

    cell_of_draw = np.zeros(probabilities.shape[1], int)
    if prior.sd:
        log_evidence = np.mean([logsumexp(heights, axis=1) for _, heights in grids], axis=0)
        cumulative = np.cumsum(softmax(log_evidence + prior.log_density(shapes)))
        cell_of_draw = np.searchsorted(cumulative[:-1], probabilities[0])

    log_scales = np.empty((len(cell_of_draw), len(samples)))
    for cell in np.unique(cell_of_draw):
        draws = cell_of_draw == cell
        for index, (edges, heights) in enumerate(grids):
            cumulative = np.r_[0, np.cumsum(softmax(heights[cell]))]
            log_scales[draws, index] = np.interp(probabilities[1, draws], cumulative, edges[cell])
    return np.exp(log_scales), shapes[cell_of_draw]


def _middles(edges: Array) -> Array:
    return np.asarray((edges[..., 1:] + edges[..., :-1]) / 2)


def _scale_grid(sample: Excesses, shapes: Array) -> tuple[Array, Array]:
    """For each shape, the edges of cells of ln a, and the log-likelihood in their middles."""
    offsets = np.linspace(-_SCALE_REACH, _SCALE_REACH, _SCALE_CELLS + 1) / np.sqrt(sample.weights.sum())
    edges = np.log(likeliest_scale(sample, shapes))[:, None] + offsets
    scales = np.exp(_middles(edges))
    heights = [log_likelihood(sample, row, shape) for row, shape in zip(scales, shapes, strict=True)]
    return edges, np.array(heights)
