"""The four-parameter kappa distribution (Hosking and Wallis 1997).

    x(F) = e + (a / k) (1 - ((1 - F^h) / h)^k)

e is the location, a the scale, and k and h are shapes. h = -1 gives the generalised logistic distribution, h = 0 the
GEV and h = 1 the generalised Pareto. So a region can be simulated from it without first choosing among those.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import betaln, exprel

from engine.core.arrays import Array

_ORDERS = np.arange(1, 5)
_SMALLEST_SHAPE = 1e-5
"""Nearer to 0 than this, the L-moments' expressions lose their digits."""
_LOWEST_SHAPES = (-0.99, -1.0)
_HIGHEST_SHAPES = (20.0, 10.0)
_WIDEST_LOGISTIC_SHAPE = 0.99
_NO_MEAN_MISFIT = 10.0


class Kappa(NamedTuple):
    """A kappa distribution."""

    location: float
    scale: float
    k: float
    h: float

    def quantile(self, probability: Array) -> Array:
        """The value that is not exceeded with a probability.

        >>> round(float(Kappa(0, 1, k=0, h=1).quantile(np.array(0.5))), 4)  # the exponential's median is ln 2
        0.6931
        """
        log_probability = np.log(probability)
        reduced = -np.log(-log_probability * exprel(self.h * log_probability))
        return np.asarray(self.location + self.scale * reduced * exprel(-self.k * reduced))


def standard_l_moments(k: float, h: float) -> tuple[float, float, float, float]:
    """The mean, L-scale, L-skewness and L-kurtosis where e is 0 and a is 1.

        l1 = (1 - g1) / k                    t3 = (-g1 + 3 g2 - 2 g3) / (g1 - g2)
        l2 = (g1 - g2) / k                   t4 = (g1 - 6 g2 + 10 g3 - 5 g4) / (g1 - g2)

    Here gr = r B(1 + k, r / h) / h^(1 + k) if h > 0, and r B(1 + k, -k - r / h) / (-h)^(1 + k) if h < 0, where B is the
    beta function.

    >>> [round(value, 3) for value in standard_l_moments(k=0, h=0)]  # Gumbel
    [0.577, 0.693, 0.17, 0.15]
    """
    k = k if abs(k) > _SMALLEST_SHAPE else _SMALLEST_SHAPE
    h = h if abs(h) > _SMALLEST_SHAPE else _SMALLEST_SHAPE
    second_argument = _ORDERS / h if h > 0 else -k - _ORDERS / h
    g1, g2, g3, g4 = (_ORDERS * np.exp(betaln(1 + k, second_argument) - (1 + k) * np.log(abs(h)))).tolist()
    spread = g1 - g2
    return (1 - g1) / k, spread / k, (-g1 + 3 * g2 - 2 * g3) / spread, (g1 - 6 * g2 + 10 * g3 - 5 * g4) / spread


def fit_kappa(l_cv: float, l_skewness: float, l_kurtosis: float) -> Kappa:
    """The kappa distribution with a mean of 1 and these L-moment ratios, or as near to them as it can come.

    None has an L-kurtosis above the generalised logistic's. That distribution is then given, as the source advises.

    >>> [round(value, 2) for value in fit_kappa(0.1103, 0.0279, 0.1366)]
    [0.95, 0.15, 0.12, -0.3]
    """

    def misfit(shapes: Array) -> Array:
        k, h = shapes.tolist()
        if h < 0 and k * h <= -1:
            return np.full(2, _NO_MEAN_MISFIT)
        return np.array(standard_l_moments(k, h)[2:]) - [l_skewness, l_kurtosis]

    logistic_k = -float(np.clip(l_skewness, -_WIDEST_LOGISTIC_SHAPE, _WIDEST_LOGISTIC_SHAPE))
    if l_kurtosis >= (1 + 5 * l_skewness**2) / 6:
        k, h = logistic_k, -1.0
    else:
        pareto_k = np.clip((1 + 3 * logistic_k) / (1 - logistic_k), _LOWEST_SHAPES[0], _HIGHEST_SHAPES[0])
        solution = least_squares(misfit, [pareto_k, 1.0], bounds=(_LOWEST_SHAPES, _HIGHEST_SHAPES), diff_step=1e-4)
        k, h = solution.x.tolist()
    mean, l_scale, _, _ = standard_l_moments(k, h)
    scale = l_cv / l_scale
    return Kappa(location=1 - scale * mean, scale=scale, k=k, h=h)
