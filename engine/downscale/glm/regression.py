"""Fitting one of the two models: logistic for occurrence, or gamma with a log link for amounts."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit

from engine.core.arrays import Array
from engine.downscale.glm.covariates import CONSTANT, factors

_RIDGE = 1e-3  # keeps a coefficient finite in a month that is never wet
_OWN_TERMS = {CONSTANT: 1.0, "cos1": 0.3, "sin1": 0.3, "cos2": 0.2, "sin2": 0.2, "wet_own1": 0.3}
"""The terms that each gauge may correct, with the size that such a correction is expected to have."""
_OWN_STRENGTH = 0.2


@dataclass(frozen=True, eq=False)
class Cases:
    """The values to fit, in the order of their days, and the covariates at any (day, site)."""

    logistic: bool
    y: Array
    day: Array
    site: Array
    covariates: Mapping[str, Array]

    def columns(self, terms: Sequence[str], rows: slice = slice(None)) -> Array:
        """As (term, case)."""
        day, site, taken = self.day[rows], self.site[rows], {}
        for name in {name for term in terms for name in factors(term)}:
            grid = self.covariates[name]
            taken[name] = grid[day * (grid.shape[0] > 1), site * (grid.shape[1] > 1)]
        result = np.empty((len(terms), len(day)))
        for column, (first, *other) in zip(result, map(factors, terms), strict=True):
            np.multiply(taken[first], taken[other[0]] if other else 1, out=column)
        return result

    def score(self, eta: Array, rows: slice | Array = slice(None)) -> tuple[Array, Array]:
        """Each case's derivative of the log-likelihood by the linear predictor, and its information, at shape 1."""
        if self.logistic:
            p = expit(eta)
            return self.y[rows] - p, p * (1 - p)
        return self.y[rows] * np.exp(-eta) - 1, np.ones(len(eta))

    def likelihood(self, eta: Array, rows: slice | Array = slice(None)) -> float:
        y = self.y[rows]
        return float(
            np.sum(log_expit((2 * y - 1) * eta) if self.logistic else -y * np.exp(-np.maximum(eta, -50)) - eta)
        )

    def newton(
        self, x: Array, start: Array, penalty: Any = _RIDGE, offset: Any = 0, rows: slice | Array = slice(None)
    ) -> tuple[Array, float]:
        """The coefficients of `x` (term, case) at the maximum, and the log-likelihood there."""

        def height(beta: Array) -> float:
            return self.likelihood(beta @ x + offset, rows) - float(np.sum(penalty * beta**2)) / 2

        beta, best = start, height(start)
        for _ in range(50):
            residual, weight = self.score(beta @ x + offset, rows)
            gradient, weighted = x @ residual - penalty * beta, x * np.sqrt(weight) if self.logistic else x
            step = np.linalg.solve(weighted @ weighted.T + penalty * np.eye(len(beta)), gradient)
            expected = step @ gradient / 2
            while (reached := height(beta + step)) < best - 1e-9 and np.abs(step).max() > 1e-9:
                step /= 2
            beta, best = beta + step, reached
            if expected < 0.02:  # what is left after such a step is about its square
                break
        return beta, best

    def start(self, size: int) -> Array:
        mean = self.y.mean()
        return np.r_[np.log(mean / (1 - mean + 1e-9) if self.logistic else mean), np.zeros(size - 1)]


def coefficient_table(cases: Cases, terms: Sequence[str]) -> pd.DataFrame:
    """The fit by statsmodels, with standard errors that allow for the dependence between a day's gauges."""
    from statsmodels.genmod import families, generalized_linear_model  # slow to import

    x = cases.columns(terms)
    start = cases.newton(x, cases.start(len(terms)))[0]
    family = families.Binomial() if cases.logistic else families.Gamma(families.links.Log())
    with warnings.catch_warnings(action="ignore"):  # about separation, in a month that is never wet
        fitted = generalized_linear_model.GLM(cases.y, x.T, family, hasconst=True).fit(
            start, maxiter=2, method="newton", max_start_irls=0, cov_type="cluster", cov_kwds={"groups": cases.day}
        )
    return pd.DataFrame(
        {"term": terms, "coefficient": fitted.params, "standard_error": fitted.bse, "p": fitted.pvalues}
    )


@dataclass(frozen=True, eq=False)
class Linear:
    """A linear predictor with `coefficients[term, site]`."""

    terms: tuple[str, ...]
    coefficients: Array

    def __call__(self, covariates: Mapping[str, Array]) -> Array:
        total = np.zeros((len(covariates["cos1"]), self.coefficients.shape[1]))
        for term, beta in zip(self.terms, self.coefficients, strict=True):
            first, *other = factors(term)
            total += beta * covariates[first] * (covariates[other[0]] if other else 1)
        return total


def with_gauge_effects(cases: Cases, shared: Linear) -> Linear:
    """Each gauge corrects the level, the seasons, its own persistence, and the strength of the whole predictor."""
    own_terms, eta = list(_OWN_TERMS), shared(cases.covariates)[cases.day, cases.site]
    terms = tuple(dict.fromkeys([*shared.terms, *own_terms]))
    coefficients = np.pad(shared.coefficients, ((0, len(terms) - len(shared.terms)), (0, 0)))
    x, penalty = cases.columns(own_terms), np.array([*_OWN_TERMS.values(), _OWN_STRENGTH]) ** -2.0
    for site in np.unique(cases.site):
        rows = np.flatnonzero(cases.site == site)
        centre = eta[rows].mean()
        own = np.vstack([x[:, rows], eta[rows] - centre])
        *corrections, strength = cases.newton(own, np.zeros(len(own)), penalty, eta[rows], rows)[0]
        coefficients[:, site] *= 1 + strength
        coefficients[[terms.index(term) for term in own_terms], site] += corrections
        coefficients[terms.index(CONSTANT), site] -= strength * centre
    return Linear(terms, coefficients)
