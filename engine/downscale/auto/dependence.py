"""How the normal noise must correlate, between days and stations, for the weather to correlate as observed.

A day's value is g(z) = m + sum_k a_k He_k(z) / sqrt(k!). If two z correlate by rho, the covariance of their values is
sum_k a_k b_k rho^k. Summed over the days, that is a polynomial, which is solved for the observed covariance.
"""

from dataclasses import dataclass
from math import factorial

import numpy as np
from numpy.polynomial.hermite_e import hermevander

from engine.core.arrays import Array
from engine.downscale.auto.marginals import Daily
from engine.downscale.simulation import correlation_root, persistent

_ORDER = 8
_POINTS = np.linspace(-4.5, 4.5, 61)
_RHOS = np.linspace(-0.5, 1, 151)
_LAGS = np.array([1, 2, 3, 5, 8, 12, 18, 27, 40, 60, 90, 135])
_SLOW_DAYS = (10, 30, 100, 300)
_MIN_SHARED_DAYS = 100


@dataclass(frozen=True, eq=False)
class Expansion:
    """For each calibration day: its number, the observation, the model's mean and variance, and a_1 to a_8."""

    days: Array
    observed: Array
    mean: Array
    variance: Array
    terms: Array


def expand(daily: Daily, observed: Array, days: Array, power: float = 1) -> Expansion:
    """The expansion of the values raised to `power`."""
    weights = np.exp(-(_POINTS**2) / 2) / np.exp(-(_POINTS**2) / 2).sum()
    values = daily(np.repeat(_POINTS[:, None], len(days), axis=1)) ** power
    basis = hermevander(_POINTS, _ORDER) / np.sqrt([factorial(k) for k in range(_ORDER + 1)])
    terms = values.T @ (basis * weights[:, None])
    return Expansion(days, observed**power, terms[:, 0], weights @ values**2 - terms[:, 0] ** 2, terms[:, 1:])


def _solve(products: Array, covariance: float) -> float:
    curve = np.maximum.accumulate(_RHOS[:, None] ** np.arange(1, _ORDER + 1) @ products)
    return float(np.interp(covariance, curve, _RHOS))


def _shared(a: Expansion, b: Expansion, lag: int = 0) -> tuple[Array, Array]:
    return np.intersect1d(a.days + lag, b.days, assume_unique=True, return_indices=True)[1:]


@dataclass(frozen=True)
class Memory:
    """The noise is the sum of a quick and a slow autoregression; the slow one makes some years wetter than others."""

    quick: float
    slow: float
    slow_share: float

    def colour(self, white: Array) -> Array:
        """Unit-variance noise from two white ones, (2, ..., day)."""
        quick, slow = persistent(white[0], self.quick), persistent(white[1], self.slow)
        return np.asarray(np.sqrt(1 - self.slow_share) * quick + np.sqrt(self.slow_share) * slow)


def fit_memory(own: Expansion) -> Memory:
    """The pair of autoregressions whose correlations are nearest to those that the errors imply at 12 lags."""
    errors = own.observed - own.mean
    errors = (errors - errors.mean()) * np.sqrt(own.variance.mean()) / errors.std()
    found = np.zeros(len(_LAGS))
    for place, lag in enumerate(_LAGS):
        a, b = _shared(own, own, lag)
        if len(a) >= _MIN_SHARED_DAYS:
            found[place] = _solve(np.mean(own.terms[a] * own.terms[b], axis=0), np.mean(errors[a] * errors[b]))
    grids = np.meshgrid(np.linspace(0, 0.98, 50), np.exp(-1 / np.array(_SLOW_DAYS)), np.linspace(0, 1, 101) ** 2)
    quick, slow, share = (grid.reshape(-1, 1) for grid in grids)
    best = np.argmin(np.sum(((1 - share) * quick**_LAGS + share * slow**_LAGS - found) ** 2, axis=1))
    return Memory(float(quick[best, 0]), float(slow[best, 0]), float(share[best, 0]))


def fit_network(stations: list[Expansion], of_errors: bool) -> tuple[Array, int]:
    """A root of the stations' noise correlation, and how many pairs share too few days to have their own.

    Such pairs get the product of their correlations with the station that links them best. For rain the correlation of
    the values is matched; `of_errors` matches that of the errors, since the seasons would swamp it in temperatures.
    """
    matrix = np.where(np.eye(len(stations)), 1.0, np.nan)
    for i, j in zip(*np.triu_indices(len(stations), 1), strict=True):
        a, b = stations[i], stations[j]
        left, right = _shared(a, b)
        means = np.array([a.mean[left], b.mean[right]])
        observed = np.array([a.observed[left], b.observed[right]]) - of_errors * means
        if len(left) >= _MIN_SHARED_DAYS and np.ptp(observed, axis=1).all():
            explained = np.zeros((2, 2)) if of_errors else np.cov(means, bias=True)
            variances = np.diag(explained) + [a.variance[left].mean(), b.variance[right].mean()]  # noqa: RUF005
            covariance = np.corrcoef(observed)[0, 1] * np.sqrt(variances.prod()) - explained[0, 1]
            matrix[i, j] = matrix[j, i] = _solve(np.mean(a.terms[left] * b.terms[right], axis=0), covariance)
    known, unknown = np.nan_to_num(matrix), np.argwhere(np.isnan(matrix))
    for i, j in unknown:
        matrix[i, j] = np.max(known[i] * known[j])
    return correlation_root(matrix), len(unknown) // 2
