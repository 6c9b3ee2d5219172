"""The generalised extreme value distribution, with Hosking's sign: k < 0 is a heavy tail (SciPy's `c` is k)."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import exprel, gamma, zeta

from engine.core.arrays import Array

SIGN_CONVENTION = "GEV shape k in Hosking's sign: k < 0 is a heavy tail"
_WIDEST_SHAPE = 0.5  # beyond it the variance is infinite, or the density does not fall to zero at its bound


class Gev(NamedTuple):
    """Location e, scale a and shape k: numbers, or arrays that broadcast."""

    location: Any
    scale: Any
    shape: Any

    def quantile(self, probability: Any) -> Array:
        """e + (a / k) (1 - (-ln p)^k), written so that k = 0 gives Gumbel's e - a ln(-ln p)."""
        reduced = -np.log(-np.log(probability))
        return np.asarray(self.location + self.scale * reduced * exprel(-self.shape * reduced))

    def return_level(self, return_period_y: Any) -> Array:
        """The value exceeded once in T years on average.

        >>> round(float(Gev(20, 10, -0.25).return_level(100)), 1)
        106.3
        """
        return self.quantile(1 - 1 / np.asarray(return_period_y, float))


def _standard_moments(shape: Array) -> tuple[Array, Array, Array]:
    """Mean, standard deviation and skewness for e = 0 and a = 1.

    Near k = 0 the differences of gamma functions cancel, so there a line runs through the Gumbel values.
    """
    edge = 1e-3
    k = np.where(np.abs(shape) < edge, np.where(shape < 0, -edge, edge), shape)
    g1, g2, g3 = gamma(1 + k), gamma(1 + 2 * k), gamma(1 + 3 * k)
    variance = g2 - g1**2
    exact = ((1 - g1) / k, np.sqrt(variance) / np.abs(k), -np.sign(k) * (g3 - 3 * g1 * g2 + 2 * g1**3) / variance**1.5)
    gumbel = (np.euler_gamma, np.pi / np.sqrt(6), 12 * np.sqrt(6) * zeta(3) / np.pi**3)
    mean, sd, skewness = (
        at_zero + (value - at_zero) * (shape / k) for value, at_zero in zip(exact, gumbel, strict=True)
    )
    return mean, sd, skewness


def fit_ncm(samples: Array) -> Gev:
    """The non-central moment estimator, for each sample along the last axis.

    It matches E[H^r] = sum_j C(r, j) b^(r-j) (-a/k)^j Gamma(1 + j k), b = e + a/k, to the sample for r = 1, 2, 3.
    That is the same as matching mean, variance and skewness (divisor n). Skewness falls steadily with k, from
    infinity at k = -1/3, so bisection always finds the one solution. A sample needs three or more unequal values.
    """
    mean, sd = samples.mean(axis=-1), samples.std(axis=-1)
    skewness = np.mean((samples - mean[..., None]) ** 3, axis=-1) / sd**3
    low, high = np.full(np.shape(mean), -1 / 3 + 1e-9), np.full(np.shape(mean), 10.0)
    for _ in range(45):
        shape = (low + high) / 2
        too_heavy = _standard_moments(shape)[2] > skewness
        low, high = np.where(too_heavy, shape, low), np.where(too_heavy, high, shape)
    unit_mean, unit_sd, _ = _standard_moments(shape)
    scale = sd / unit_sd
    return Gev(mean - scale * unit_mean, scale, shape)


def _l_moments(ordered: Array) -> tuple[Array, Array, Array]:
    """Mean, L-scale and L-skewness of samples sorted along the last axis."""
    n = ordered.shape[-1]
    first = np.arange(n) / (n - 1)
    second = first * (np.arange(n) - 1) / (n - 2)
    scale = ordered @ (2 * first - 1) / n
    return ordered.mean(axis=-1), scale, ordered @ (6 * second - 6 * first + 1) / n / scale


def plausible_levels(sample: Array, return_period_y: Array, rng: np.random.Generator, resamples: int = 2000) -> Array:
    """Return levels (resample, period) that could lie behind a sample, by inverting the simulation (fiducial).

    For each set of random probabilities, find the GEV under which they would have given this sample's mean, L-scale
    and L-skewness. The 5% and 95% points of those GEVs' levels are 90% limits. A bootstrap from the fitted GEV
    inherits the low bias of a fitted tail, and holds the true level only about four times in five.
    """
    mean, scale, skewness = _l_moments(np.sort(sample))
    probabilities = np.sort(rng.uniform(1e-12, 1, (resamples, len(sample))))
    low, high = np.full((resamples, 1), -_WIDEST_SHAPE), np.full((resamples, 1), _WIDEST_SHAPE)
    for _ in range(14):
        shape = (low + high) / 2
        unit_mean, unit_scale, unit_skewness = _l_moments(Gev(0, 1, shape).quantile(probabilities)[:, None])
        low, high = np.where(unit_skewness > skewness, shape, low), np.where(unit_skewness > skewness, high, shape)
    stretch = scale / unit_scale
    return Gev(mean - stretch * unit_mean, stretch, shape).return_level(return_period_y)
