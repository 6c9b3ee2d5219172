"""Estimators for the rows of an array of samples. Each gives its parameters in SciPy's order.

The rational approximations are those of Hosking and Wallis (1997), which other programs use too.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import digamma, erfinv, gammaln, poch, polygamma
from scipy.stats import skew

from engine.core.arrays import Array
from engine.stats import gev, profile
from engine.stats.lmoments import l_moments

Parameters = tuple[Array, ...]


def _log_gap(samples: Array) -> Array:
    """ln(mean) - mean(ln x), in a form that keeps its digits when the values are close together."""
    return np.asarray(np.mean((ratios := samples / samples.mean(axis=-1, keepdims=True)) - 1 - np.log(ratios), axis=-1))


def _thom_shape(gap: Array) -> Array:
    return np.asarray((1 + np.sqrt(1 + 4 * gap / 3)) / (4 * gap))


def _gamma_with(shape: Array, samples: Array) -> Parameters:
    return shape, np.zeros(len(samples)), samples.mean(axis=1) / shape


def gamma_thom(samples: Array) -> Parameters:
    """Thom's estimator: shape = (1 + sqrt(1 + 4A/3)) / 4A with A = ln(mean) - mean(ln x)."""
    return _gamma_with(_thom_shape(_log_gap(samples)), samples)


def _gamma_likelihood(samples: Array) -> tuple[Array, Array, Array]:
    """Shape, scale and mean log-likelihood at the maximum, by Newton's method from Thom's estimate."""
    gap, mean = _log_gap(samples), samples.mean(axis=-1)
    shape = _thom_shape(gap)
    for _ in range(4):
        shape = shape * np.exp((np.log(shape) - digamma(shape) - gap) / (shape * polygamma(1, shape) - 1))
    # For a large shape the exact terms cancel, so Stirling's series stands in.
    exact, series = shape * (np.log(shape) - 1) - gammaln(shape), np.log(shape / (2 * np.pi)) / 2 - 1 / (12 * shape)
    return shape, mean / shape, np.where(shape > 1e3, series, exact) - (shape - 1) * gap - np.log(mean)


def gamma_mle(samples: Array) -> Parameters:
    return _gamma_with(_gamma_likelihood(samples)[0], samples)


def gamma_lmom(samples: Array) -> Parameters:
    mean, l_scale, _ = l_moments(np.sort(samples))
    narrow, wide = np.pi * (l_scale / mean) ** 2, 1 - l_scale / mean
    shape = np.where(
        l_scale < mean / 2,
        polyval(narrow, [1, -0.3080]) / polyval(narrow, [0, 1, -0.05812, 0.01765]),
        polyval(wide, [0, 0.7213, -0.5947]) / polyval(wide, [1, -2.1817, 1.2113]),
    )
    return _gamma_with(shape, samples)


def normal_moments(samples: Array) -> Parameters:
    return samples.mean(axis=1), samples.std(axis=1, ddof=1)


def normal_mle(samples: Array) -> Parameters:
    return samples.mean(axis=1), samples.std(axis=1)


def normal_lmom(samples: Array) -> Parameters:
    mean, l_scale, _ = l_moments(np.sort(samples))
    return mean, np.sqrt(np.pi) * l_scale


def lognormal_mle(samples: Array) -> Parameters:
    mean, sd = normal_mle(np.log(samples))
    return sd, np.zeros(len(samples)), np.exp(mean)


def lognormal_lmom(samples: Array) -> Parameters:
    mean, l_scale, _ = l_moments(np.sort(samples))
    sd = 2 * erfinv(l_scale / mean)
    return sd, np.zeros(len(samples)), mean * np.exp(-(sd**2) / 2)


def pearson3_lmom(samples: Array) -> Parameters:
    """Skewness, mean and standard deviation."""
    mean, l_scale, l_skewness = l_moments(np.sort(samples))
    size = np.clip(np.abs(l_skewness), 1e-7, 0.999)
    small, large = 3 * np.pi * size**2, 1 - size
    shape = np.where(
        size < 1 / 3,
        polyval(small, [1, 0.2906]) / polyval(small, [0, 1, 0.1882, 0.0442]),
        polyval(large, [0, 0.36067, -0.59567, 0.25361]) / polyval(large, [1, -2.78861, 2.56096, -0.77045]),
    )
    return 2 * np.sign(l_skewness) / np.sqrt(shape), mean, l_scale * np.sqrt(np.pi * shape) / poch(shape, 0.5)


def pearson3_mle(samples: Array) -> Parameters:
    """A gamma distribution above a bound, mirrored where the sample leans left."""
    side = np.where(skew(samples, axis=1) < 0, -1, 1)
    shape, bound, scale = profile.fit_with_bound(side[:, None] * samples, _gamma_likelihood)
    return 2 * side / np.sqrt(shape), side * (bound + shape * scale), np.sqrt(shape) * scale


def weibull3_mle(samples: Array) -> Parameters:
    return profile.fit_with_bound(samples, profile.weibull)


def fatigue_life3_mle(samples: Array) -> Parameters:
    return profile.fit_with_bound(samples, profile.fatigue_life)


def gev_lmom(samples: Array) -> Parameters:
    location, scale, shape = gev.fit_lmom(samples)
    return shape, location, scale


def gev_mle(samples: Array) -> Parameters:
    location, scale, shape = gev.fit_mle(samples)
    return shape, location, scale
