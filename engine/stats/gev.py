"""The generalised extreme value distribution, with Hosking's sign: k < 0 is a heavy tail (SciPy's `c` is k)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import exprel, gamma, zeta
from scipy.stats import skew

from engine.core.arrays import Array
from engine.stats.lmoments import l_moments
from engine.stats.newton import maximise

SIGN_CONVENTION = "GEV shape k in Hosking's sign: k < 0 is a heavy tail"
WIDEST_SHAPE = 0.5  # beyond it the variance is infinite, or the density does not fall to zero at its bound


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


def _from_moments(mean: Array, sd: Array, skewness: Array | None) -> Gev:
    """Skewness falls steadily with k, from infinity at k = -1/3, so bisection always finds the one solution."""
    shape = np.zeros(np.shape(mean))
    low, high = shape - 1 / 3 + 1e-9, shape + 10.0
    for _ in range(0 if skewness is None else 45):
        shape = (low + high) / 2
        too_heavy = _standard_moments(shape)[2] > skewness
        low, high = np.where(too_heavy, shape, low), np.where(too_heavy, high, shape)
    unit_mean, unit_sd, _ = _standard_moments(shape)
    return Gev(mean - sd / unit_sd * unit_mean, sd / unit_sd, shape)


def fit_ncm(samples: Array, gumbel: bool = False) -> Gev:
    """The non-central moment estimator.

    It matches E[H^r] = sum_j C(r, j) b^(r-j) (-a/k)^j Gamma(1 + j k), b = e + a/k, to the sample for r = 1, 2, 3.
    That is the same as matching mean, variance and skewness with the divisor n.
    """
    return _from_moments(samples.mean(axis=-1), samples.std(axis=-1), None if gumbel else skew(samples, axis=-1))


def fit_moments(samples: Array, gumbel: bool = False) -> Gev:
    """Mean, variance and skewness with the usual corrections for a small sample."""
    skewness = None if gumbel else skew(samples, axis=-1, bias=False)
    return _from_moments(samples.mean(axis=-1), samples.std(axis=-1, ddof=1), skewness)


def from_l_moments(mean: Array, l_scale: Array, shape: Array) -> Gev:
    """The GEV of a given shape that has this mean and L-scale."""
    scale = l_scale / (np.log(2) * exprel(-shape * np.log(2)) * gamma(1 + shape))
    tiny = np.abs(shape) < 1e-7
    unit_mean = np.where(tiny, np.euler_gamma, (1 - gamma(1 + shape)) / np.where(tiny, 1, shape))
    return Gev(mean - scale * unit_mean, scale, shape)


def mean_and_l_scale(fit: Gev) -> tuple[Array, Array]:
    """The mean and the L-scale of a GEV."""
    unit = from_l_moments(np.zeros(()), np.ones(()), fit.shape)
    l_scale = fit.scale / unit.scale
    return fit.location - l_scale * unit.location, l_scale


def _shape_for(l_skewness: Array) -> Array:
    """Solves t3 = 2 (1 - 3^-k) / (1 - 2^-k) - 3 by Newton's method, from Hosking's approximation."""

    def excess(k: Array) -> Array:
        return np.asarray(np.log(np.log2(3) * exprel(-k * np.log(3)) / exprel(-k * np.log(2))) - target)

    target = np.log((3 + np.clip(l_skewness, -0.9, 0.98)) / 2)
    c = np.exp(-target) - np.log(2) / np.log(3)
    shape = 7.859 * c + 2.9554 * c**2
    for _ in range(5):
        here = excess(shape)
        shape = shape - here * 1e-6 / (excess(shape + 1e-6) - here)
    return np.asarray(shape)


def fit_lmom(samples: Array, gumbel: bool = False) -> Gev:
    """Hosking's L-moment estimator."""
    mean, l_scale, l_skewness = l_moments(np.sort(samples))
    return from_l_moments(mean, l_scale, np.zeros(np.shape(mean)) if gumbel else _shape_for(l_skewness))


def shaped_mle(samples: Array, start: Gev, log_density: Callable[[Array, Array], Array], fixed: bool = False) -> Gev:
    """Maximum likelihood for the rows of `samples`, in a family whose density is one of y = -ln(1 - k z) / k and k.

    z is the value less the location, over the scale. NaN where there is no maximum with k between -1 and 1.
    With `fixed`, k stays 0.
    """
    scaled = (samples - start.location[:, None]) / start.scale[:, None]

    def likelihood(parameters: Array, rows: Array) -> Array:
        shape = np.zeros(1) if fixed else parameters[:, 2:]
        z = (scaled[rows] - parameters[:, :1]) * np.exp(-parameters[:, 1:2])
        reduced = np.where(np.abs(shape) < 1e-9, z, -np.log1p(-shape * z) / shape)
        height = np.mean(log_density(reduced, shape), axis=1) - parameters[:, 1]
        return np.where(np.isfinite(height) & (np.abs(shape).max(axis=-1) < 1), height, -np.inf)

    # A start under which some value is impossible, or nearly so, is moved towards k = 0.
    reach = (start.shape[:, None] * scaled).max(axis=1)
    shape = np.clip(start.shape / np.maximum(reach / 0.8, 1), -0.7, 0.7)
    found, reached = maximise(likelihood, np.column_stack([0 * shape, 0 * shape, shape][: 3 - fixed]))
    found[~reached] = np.nan
    shape = 0 * found[:, 0] if fixed else found[:, 2]
    return Gev(start.location + start.scale * found[:, 0], start.scale * np.exp(found[:, 1]), shape)


def fit_mle(samples: Array, gumbel: bool = False) -> Gev:
    """Maximum likelihood, from the L-moment estimate. NaN where there is no maximum with k between -1 and 1."""
    flat = samples.reshape(-1, samples.shape[-1])
    fit = shaped_mle(flat, fit_lmom(flat, gumbel), lambda y, k: (k - 1) * y - np.exp(-y), gumbel)
    return Gev(*(parameter.reshape(samples.shape[:-1]) for parameter in fit))


ESTIMATORS = {"lmom": fit_lmom, "moments": fit_moments, "ncm": fit_ncm, "mle": fit_mle}
"""Each fits every sample along the last axis, with `gumbel` at k = 0. A sample needs three or more unequal values."""
