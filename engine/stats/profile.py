"""Maximum likelihood for distributions with an unknown lower bound, for many samples at once.

The likelihood of these families can grow without limit as the bound nears the smallest value. That spike is not an
estimate, so the search takes the highest local maximum away from it.
"""

from collections.abc import Callable

import numpy as np

from engine.core.arrays import Array

TwoParameterFit = Callable[[Array], tuple[Array, Array, Array]]
"""Positive samples along the last axis -> shape, scale and mean log-likelihood."""

_LOG_GAPS = np.log(np.r_[np.geomspace(1e-3, 100, 21), 316, 1e3, 3162, 1e4])  # from the bound to the least value, in sd
_GOLDEN = (np.sqrt(5) - 1) / 2


def weibull(values: Array) -> tuple[Array, Array, Array]:
    """Two-parameter Weibull, by Newton's method on the logarithm of the shape."""
    logs = np.log(values)
    top = logs.max(axis=-1)
    logs = logs - top[..., None]
    mean = logs.mean(axis=-1)
    shape = np.pi / np.sqrt(6) / logs.std(axis=-1)
    for _ in range(30):
        weights = np.exp(shape[..., None] * logs)
        total, weighted = weights.sum(axis=-1), weights * logs
        first, second = weighted.sum(axis=-1) / total, (weighted * logs).sum(axis=-1) / total
        step = np.clip((first - 1 / shape - mean) / (shape * (second - first**2) + 1 / shape), -1, 1)
        shape = shape * np.exp(-step)
        if np.abs(step).max() < 1e-6:
            break
    log_power = np.log(np.exp(shape[..., None] * logs).mean(axis=-1))
    likelihood = np.log(shape) - log_power + (shape - 1) * mean - top - 1
    return shape, np.exp(top + log_power / shape), likelihood


def fatigue_life(values: Array) -> tuple[Array, Array, Array]:
    """Two-parameter Birnbaum-Saunders. The scale lies between the harmonic and the arithmetic mean."""
    mean, harmonic = values.mean(axis=-1), 1 / (1 / values).mean(axis=-1)
    scale = np.sqrt(mean * harmonic)
    for _ in range(30):
        # Newton's method on the likelihood equation of Birnbaum and Saunders.
        inverse = 1 / (values + scale[..., None])
        k = 1 / inverse.mean(axis=-1)
        slope_k = k**2 * (inverse**2).mean(axis=-1)
        equation = scale**2 - scale * (2 * harmonic + k) + harmonic * (mean + k)
        slope = 2 * scale - 2 * harmonic - k - (scale - harmonic) * slope_k
        updated = np.clip(scale - equation / slope, harmonic, mean)
        change, scale = np.abs(updated / scale - 1).max(), updated
        if change < 1e-10:
            break
    shape = np.sqrt(mean / scale + scale / harmonic - 2)
    terms = np.log(values + scale[..., None]) - 1.5 * np.log(values)
    likelihood = terms.mean(axis=-1) - np.log(2 * shape) - 0.5 * np.log(2 * np.pi * scale) - 0.5
    return shape, scale, likelihood


def fit_with_bound(samples: Array, fit: TwoParameterFit) -> tuple[Array, Array, Array]:
    """Shape, lower bound and scale for each row of `samples`.

    Where the likelihood has no local maximum, the bound is put (mean - min) / (n - 1) below the smallest value,
    which is unbiased for an exponential sample. The bound is never more than 10,000 sd below the smallest value.
    """
    smallest, sd = samples.min(axis=1), samples.std(axis=1)
    scaled = (samples - smallest[:, None]) / sd[:, None]

    def likelihood(log_gap: Array) -> Array:
        return fit(scaled + np.exp(log_gap)[:, None])[2]

    grid = np.array([likelihood(np.full(len(samples), log_gap)) for log_gap in _LOG_GAPS])
    rising = grid[1:] >= grid[:-1]
    peak = rising & np.vstack([~rising[1:], np.ones(len(samples), bool)])
    best = 1 + np.where(peak, grid[1:], -np.inf).argmax(axis=0)

    low, high = _LOG_GAPS[best - 1], _LOG_GAPS[np.minimum(best + 1, len(_LOG_GAPS) - 1)]
    inner = low + _GOLDEN * (high - low)
    height = likelihood(inner)
    for _ in range(16):
        other = low + high - inner
        other_height = likelihood(other)
        better = other_height > height
        worse, inner = np.where(better, inner, other), np.where(better, other, inner)
        height = np.maximum(height, other_height)
        low, high = np.where(worse < inner, worse, low), np.where(worse < inner, high, worse)

    gap = np.where(peak.any(axis=0), np.exp(inner), scaled.mean(axis=1) / (samples.shape[1] - 1))
    shape, scale, _ = fit(scaled + gap[:, None])
    return shape, smallest - gap * sd, scale * sd
