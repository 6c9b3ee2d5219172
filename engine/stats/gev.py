"""The generalised extreme value distribution, with Hosking's sign: k < 0 is a heavy tail (SciPy's `c` is k)."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import exprel, gamma, zeta

from engine.core.arrays import Array

SIGN_CONVENTION = "GEV shape k in Hosking's sign: k < 0 is a heavy tail"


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


def return_level_limits(
    fit: Gev, years: int, return_period_y: Array, rng: np.random.Generator, resamples: int = 1000
) -> tuple[Array, Array]:
    """90% limits from a parametric bootstrap of (estimate - truth) / (estimate - location + scale).

    Dividing by the estimate's own reach above the location makes the error nearly free of the parameters. Plain
    percentiles would miss the truth far too often at long return periods, where moment estimates run low.
    """
    refits = fit_ncm(fit.quantile(rng.uniform(1e-12, 1, (resamples, years))))
    refits = Gev(*(parameter[:, None] for parameter in refits))
    level, levels = fit.return_level(return_period_y), refits.return_level(return_period_y)
    errors = (levels - level) / (np.abs(levels - refits.location) + refits.scale)
    low, high = np.quantile(errors, [0.05, 0.95], axis=0)
    reach = np.abs(level - fit.location) + fit.scale
    return level - high * reach, level - low * reach
