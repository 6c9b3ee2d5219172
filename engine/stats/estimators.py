"""Estimators of the distributions' parameters.

Each takes samples as (sample, value), and gives each parameter as (sample,), in SciPy's order: the shape if there is
one, the location and the scale. Location and scale are in the values' unit. l1, l2 and t3 are the mean, the L-scale
and the L-skewness. The rational approximations are those of Hosking and Wallis (1997), which other programs use too.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import digamma, erfinv, gammaln, poch, polygamma
from scipy.stats import skew

from engine.core.arrays import Array
from engine.stats import gev
from engine.stats.lmoments import l_moments
from engine.stats.profile_likelihood import ShapeAndScale, fit_fatigue_life, fit_weibull, fit_with_bound

Parameters = tuple[Array, ...]

_GAMMA_NEWTON_ROUNDS = 4
_LARGE_GAMMA_SHAPE = 1e3  # beyond it the exact terms of the likelihood cancel, so Stirling's series stands in
_PEARSON3_L_SKEWNESS_RANGE = (1e-7, 0.999)  # in size; at 0 the gamma shape would be infinite, and at 1 zero


def gamma_thom(samples: Array) -> Parameters:
    """The gamma distribution by the approximation to maximum likelihood of Thom (1958). Values must be above zero.

        shape = (1 + sqrt(1 + 4 A / 3)) / (4 A),  with A = ln(mean) - mean(ln x)

    The location is 0, and the scale is the mean over the shape.

    Examples
    --------
    For 1 and 4, A is ln(2.5 / 2) = 0.2231:

    >>> [round(parameter.item(), 3) for parameter in gamma_thom(np.array([[1.0, 4.0]]))]
    [2.397, 0.0, 1.043]
    """
    return _gamma_with_shape(_thom_shape(_log_mean_ratio(samples)), samples)


def gamma_mle(samples: Array) -> Parameters:
    """The gamma distribution by maximum likelihood. Values must be above zero.

    The shape solves ln(shape) - ψ(shape) = A, where ψ is the digamma function. The rest is as in `gamma_thom`.
    """
    return _gamma_with_shape(_fit_gamma(samples).shape, samples)


def gamma_lmom(samples: Array) -> Parameters:
    """The gamma distribution by L-moments.

    The shape solves l2 / l1 = Γ(shape + 1/2) / (sqrt(π) Γ(shape + 1)), by a rational approximation on each side of
    l2 / l1 = 1/2. The location is 0, and the scale is the mean over the shape.
    """
    mean, l_scale, _ = l_moments(np.sort(samples))
    z = np.pi * (l_scale / mean) ** 2
    shape_if_narrow = polyval(z, [1, -0.3080]) / polyval(z, [0, 1, -0.05812, 0.01765])
    z = 1 - l_scale / mean
    shape_if_wide = polyval(z, [0, 0.7213, -0.5947]) / polyval(z, [1, -2.1817, 1.2113])
    return _gamma_with_shape(np.where(l_scale < mean / 2, shape_if_narrow, shape_if_wide), samples)


def normal_moments(samples: Array) -> Parameters:
    """The normal distribution by the mean, and the standard deviation with the divisor n - 1."""
    return samples.mean(axis=1), samples.std(axis=1, ddof=1)


def normal_mle(samples: Array) -> Parameters:
    """The normal distribution by maximum likelihood: the mean, and the standard deviation with the divisor n."""
    return samples.mean(axis=1), samples.std(axis=1)


def normal_lmom(samples: Array) -> Parameters:
    """The normal distribution by L-moments: the mean is l1, and the standard deviation sqrt(π) l2."""
    mean, l_scale, _ = l_moments(np.sort(samples))
    return mean, np.sqrt(np.pi) * l_scale


def lognormal_mle(samples: Array) -> Parameters:
    """The log-normal distribution by maximum likelihood. Values must be above zero.

    The shape is the standard deviation of ln x, the location is 0, and the scale is exp(mean(ln x)).
    """
    mean_log, sd_log = normal_mle(np.log(samples))
    return sd_log, np.zeros(len(samples)), np.exp(mean_log)


def lognormal_lmom(samples: Array) -> Parameters:
    """The log-normal distribution by L-moments.

    The shape s solves l2 / l1 = erf(s / 2), the location is 0, and the scale is l1 exp(-s² / 2).
    """
    mean, l_scale, _ = l_moments(np.sort(samples))
    sd_log = 2 * erfinv(l_scale / mean)
    return sd_log, np.zeros(len(samples)), mean * np.exp(-(sd_log**2) / 2)


def pearson3_lmom(samples: Array) -> Parameters:
    """The Pearson III distribution by L-moments. Its parameters are the skewness, the mean and the standard deviation.

        skewness = 2 sign(t3) / sqrt(a)        sd = l2 sqrt(π a) Γ(a) / Γ(a + 1/2)

    a is the shape of the underlying gamma distribution. It follows from |t3| by a rational approximation on each side
    of |t3| = 1/3.
    """
    mean, l_scale, l_skewness = l_moments(np.sort(samples))
    size = np.clip(np.abs(l_skewness), *_PEARSON3_L_SKEWNESS_RANGE)
    z = 3 * np.pi * size**2
    shape_if_mild = polyval(z, [1, 0.2906]) / polyval(z, [0, 1, 0.1882, 0.0442])
    z = 1 - size
    shape_if_strong = polyval(z, [0, 0.36067, -0.59567, 0.25361]) / polyval(z, [1, -2.78861, 2.56096, -0.77045])
    gamma_shape = np.where(size < 1 / 3, shape_if_mild, shape_if_strong)
    skewness = 2 * np.sign(l_skewness) / np.sqrt(gamma_shape)
    sd = l_scale * np.sqrt(np.pi * gamma_shape) / poch(gamma_shape, 0.5)
    return skewness, mean, sd


def pearson3_mle(samples: Array) -> Parameters:
    """The Pearson III distribution by maximum likelihood: its skewness, mean and standard deviation.

    It is fitted as a gamma distribution above a bound, to the mirrored values where a sample is skewed to the left.
    """
    direction = np.where(skew(samples, axis=1) < 0, -1, 1)
    gamma_shape, bound, gamma_scale = fit_with_bound(direction[:, None] * samples, _fit_gamma)
    skewness = 2 * direction / np.sqrt(gamma_shape)
    mean = direction * (bound + gamma_shape * gamma_scale)
    return skewness, mean, np.sqrt(gamma_shape) * gamma_scale


def weibull3_mle(samples: Array) -> Parameters:
    """The Weibull distribution with a lower bound, by maximum likelihood. See `fit_with_bound`."""
    return fit_with_bound(samples, fit_weibull)


def fatigue_life3_mle(samples: Array) -> Parameters:
    """The fatigue-life distribution with a lower bound, by maximum likelihood. See `fit_with_bound`."""
    return fit_with_bound(samples, fit_fatigue_life)


def gev_lmom(samples: Array) -> Parameters:
    """`gev.fit_lmom`, with the parameters in SciPy's order."""
    fit = gev.fit_lmom(samples)
    return fit.shape, fit.location, fit.scale


def gev_mle(samples: Array) -> Parameters:
    """`gev.fit_mle`, with the parameters in SciPy's order."""
    fit = gev.fit_mle(samples)
    return fit.shape, fit.location, fit.scale


def gumbel_lmom(samples: Array) -> Parameters:
    """The Gumbel distribution by L-moments: the scale is l2 / ln 2, and the location is l1 less 0.5772 scales.

    >>> [round(parameter.item(), 3) for parameter in gumbel_lmom(np.array([[1.0, 2.0, 3.0]]))]
    [1.445, 0.962]
    """
    fit = gev.fit_lmom(samples, gumbel=True)
    return fit.location, fit.scale


def gumbel_moments(samples: Array) -> Parameters:
    """The Gumbel distribution by moments: the scale is sqrt(6) / π standard deviations, with the divisor n - 1."""
    fit = gev.fit_moments(samples, gumbel=True)
    return fit.location, fit.scale


def gumbel_mle(samples: Array) -> Parameters:
    """The Gumbel distribution by maximum likelihood: `gev.fit_mle` with the shape held at 0."""
    fit = gev.fit_mle(samples, gumbel=True)
    return fit.location, fit.scale


def _log_mean_ratio(samples: Array) -> Array:
    """A = ln(mean) - mean(ln x), in a form that keeps its digits when the values are close together."""
    ratios = samples / samples.mean(axis=-1, keepdims=True)
    return np.asarray(np.mean(ratios - 1 - np.log(ratios), axis=-1))


def _thom_shape(log_mean_ratio: Array) -> Array:
    return np.asarray((1 + np.sqrt(1 + 4 * log_mean_ratio / 3)) / (4 * log_mean_ratio))


def _gamma_with_shape(shape: Array, samples: Array) -> Parameters:
    """The gamma distribution of this shape that has the sample's mean."""
    return shape, np.zeros(len(samples)), samples.mean(axis=1) / shape


def _fit_gamma(samples: Array) -> ShapeAndScale:
    """Maximum likelihood, by Newton's method on the logarithm of the shape, from Thom's estimate."""
    log_mean_ratio = _log_mean_ratio(samples)
    mean = samples.mean(axis=-1)
    shape = _thom_shape(log_mean_ratio)
    for _ in range(_GAMMA_NEWTON_ROUNDS):
        residual = np.log(shape) - digamma(shape) - log_mean_ratio
        shape = shape * np.exp(residual / (shape * polygamma(1, shape) - 1))
    exact_terms = shape * (np.log(shape) - 1) - gammaln(shape)
    stirling_terms = np.log(shape / (2 * np.pi)) / 2 - 1 / (12 * shape)
    shape_terms = np.where(shape > _LARGE_GAMMA_SHAPE, stirling_terms, exact_terms)
    return ShapeAndScale(shape, mean / shape, shape_terms - (shape - 1) * log_mean_ratio - np.log(mean))
