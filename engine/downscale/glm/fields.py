"""A latent Gaussian field: it rains where the field is high, and more the higher it is.

Its correlation is (1 - nugget) exp(-(d / range)^power), in each season. d is the distance, lengthened by the
difference in altitude.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import ndtr, ndtri
from scipy.stats import norm

from engine.core.arrays import Array, divide
from engine.downscale.glm.dependence import Evidence
from engine.downscale.glm.sites import Sites

_SEASONS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")
_ORDER, _MIN_SHARED_DAYS = 24, 100
_CUTS, _POINTS, _RHOS = np.linspace(-3, 5, 81), np.linspace(-8, 8, 1601), np.linspace(-0.3, 1, 131)
_GUESS = np.array([0.03, np.log(200), 1.0, 0.0])
_BURN_IN, _THINNING = 30, 6


def _hermite_terms(values: Array) -> Array:
    """The coefficients (order, row) of functions of z, given at `_POINTS`. The last stands for all higher ones."""
    weights, basis = norm.pdf(_POINTS) / norm.pdf(_POINTS).sum(), [np.ones(len(_POINTS)), _POINTS]
    for k in range(1, _ORDER - 1):
        basis.append((_POINTS * basis[-1] - np.sqrt(k) * basis[-2]) / np.sqrt(k + 1))
    terms = (np.array(basis) * weights) @ values.T
    return np.vstack([terms, np.sqrt(np.maximum(values**2 @ weights - np.sum(terms**2, axis=0), 0))])


def _pair_correlations(
    seen: Evidence, rain: Array, means: Array, ratio_at: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """For each pair of gauges, the field's correlation under which the errors of rain correlate as observed, and their
    shared days. `rain` is zero unless wet, and `means` are the wet days' expected depths.

    If two z correlate by rho, two functions of them have the covariance sum of a_k b_k rho^k, which is solved for rho.
    """
    there, cut = seen.state >= 0, np.clip(-ndtri(seen.wet), _CUTS[0], _CUTS[-1])
    shapes = np.where(_CUTS[:, None] < _POINTS, ratio_at(np.minimum(ndtr(-_POINTS) / ndtr(-_CUTS[:, None]), 1)), 0)
    rows, size = np.round((cut - _CUTS[0]) / (_CUTS[1] - _CUTS[0])).astype(int), np.where(there, means, 0)
    products = np.array([(own := size * terms[rows]).T @ own for terms in _hermite_terms(shapes)[1:]])
    errors = np.where(there, rain - seen.wet * means, 0)

    def correlations(covariances: Array, variances: Array) -> Array:
        shared = variances.T @ there
        return np.nan_to_num(divide(covariances, np.sqrt(shared * shared.T)))

    variances = size**2 * np.sum(_hermite_terms(shapes)[1:] ** 2, axis=0)[rows]
    curves = correlations(np.tensordot(_RHOS[:, None] ** np.arange(1, _ORDER + 1), products, 1), variances)
    observed, pairs = correlations(errors.T @ errors, errors**2), np.triu_indices(there.shape[1], 1)
    found = [
        np.interp(observed[i, j], np.maximum.accumulate(curves[:, i, j]), _RHOS) for i, j in zip(*pairs, strict=True)
    ]
    return np.array(found), (there.T @ (1.0 * there))[pairs]


def _ratio_at(ordered: Array, chance: Array) -> Array:
    return np.asarray(ordered[((1 - chance) * (len(ordered) - 1)).astype(int)])


def _correlation(parameters: Array, sites: Sites) -> Array:
    nugget, log_range, power, km_per_100_m = parameters
    distance = np.hypot(sites.km, km_per_100_m * (sites.altitude_m - sites.altitude_m[:, None]) / 100)
    return np.asarray(
        (1 - nugget) * np.exp(-((distance / np.exp(log_range)) ** power)) + nugget * np.eye(len(distance))
    )


@dataclass(frozen=True, eq=False)
class Field:
    """`parameters[season]`: nugget, log of the range in km, power, and the km that 100 m of altitude count for."""

    parameters: Array
    sites: Sites

    @classmethod
    def of(cls, seen: Evidence, rain: Array, means: Array, sites: Sites) -> "Field":
        """Least squares on the pairs' correlations. A slight pull to a guess settles what few gauges leave open."""
        pairs, found = np.triu_indices(sites.gauges, 1), []
        wet = seen.state == 2
        ratio_at = partial(_ratio_at, np.sort(rain[wet] / means[wet]))
        rain = np.where(wet, rain, 0)
        whole_year = _pair_correlations(seen, rain, means, ratio_at)
        for season in range(4):
            rows = seen.season == season
            own, days = _pair_correlations(seen.on(rows), rain[rows], means[rows], ratio_at)
            own, days = (np.where(days >= _MIN_SHARED_DAYS, a, b) for a, b in zip((own, days), whole_year, strict=True))

            def misses(parameters: Array, own: Array = own, days: Array = days) -> Array:
                apart = np.sqrt(days) * (days >= _MIN_SHARED_DAYS) * (_correlation(parameters, sites)[pairs] - own)
                return np.asarray(np.r_[apart, (parameters - _GUESS) * [3, 0.1, 1, 0.03]])

            bounds = ([0.002, 0, 0.3, 0], [0.9, 10, 2, 100])
            found.append(least_squares(misses, _GUESS + np.array([0, 0, 0, 1]), bounds=bounds).x)
        return cls(np.array(found), sites)

    def at(self, sites: Sites) -> "Field":
        return replace(self, sites=sites)

    def table(self) -> pd.DataFrame:
        nugget, log_range, power, climb = self.parameters.T
        columns = {"range_km": np.exp(log_range), "power": power, "nugget": nugget, "km_per_100_m": climb}
        return pd.DataFrame({"season": _SEASONS, **columns})

    @cached_property
    def _correlations(self) -> Array:
        return np.array([_correlation(own, self.sites) for own in self.parameters])

    @cached_property
    def _roots(self) -> Array:
        return np.linalg.cholesky(self._correlations)

    def noise(self, season: Array, rng: np.random.Generator) -> Array:
        """The gauges' noise is the same with or without points."""
        gauges, extra = rng.spawn(2)
        sizes = (self.sites.gauges, len(self.sites.ids) - self.sites.gauges)
        z = np.hstack(
            [own.standard_normal((len(season), size)) for own, size in zip((gauges, extra), sizes, strict=True)]
        )
        for own, root in enumerate(self._roots):
            z[season == own] = z[season == own] @ root.T
        return np.asarray(ndtr(-z)[:, None])

    def noise_given(self, seen: Evidence, members: int, rng: np.random.Generator) -> Array:
        result = np.empty((members, *seen.state.shape))
        for season, correlation in enumerate(self._correlations):
            if (days := seen.season == season).any():
                result[:, days] = _conditional(seen.on(days), np.linalg.inv(correlation), members, rng)
        return np.asarray(ndtr(-result)[:, :, None])

    def outcome(self, wet: Array, any_rain: Array, noise: Array) -> tuple[Array, Array, Array, Array]:
        rains = noise[0] < wet
        return noise[0], wet, any_rain, noise[0][rains] / wet[rains]


def _conditional(seen: Evidence, precision: Array, members: int, rng: np.random.Generator) -> Array:
    """The field (member, day, site). Gibbs sampling, over all days at once, settles it at the gauges that were not
    wet; the sites that did not report are then drawn exactly.
    """
    wet_cut, any_cut = -ndtri(seen.wet), -ndtri(seen.any_rain)
    low = np.where(seen.state == 1, any_cut, -np.inf).T
    high = np.choose(seen.state + 1, [np.inf, np.maximum(any_cut, -6), wet_cut, np.inf]).T
    start = -ndtri(
        np.choose(
            seen.state + 1, [0.5, (1 + seen.any_rain) / 2, (seen.wet + seen.any_rain) / 2, seen.wet * seen.chance]
        )
    )
    z, sd, kept = np.clip(start, -6, 6).T.copy(), np.diag(precision) ** -0.5, []
    open_days = [np.flatnonzero(column != 2) for column in seen.state.T]
    for sweep in range(_BURN_IN + _THINNING * (members - 1) + 1):
        for site, days in enumerate(open_days):
            mean = (z[site] - sd[site] ** 2 * (precision[site] @ z))[days]
            below, above = (ndtr((bound[site, days] - mean) / sd[site]) for bound in (low, high))
            drawn = mean + sd[site] * ndtri(below + (above - below) * rng.random(len(days)))
            z[site, days] = np.clip(np.nan_to_num(drawn, posinf=8, neginf=-8), low[site, days], high[site, days])
        if sweep >= _BURN_IN and (sweep - _BURN_IN) % _THINNING == 0:
            kept.append(z.T.copy())
    result = np.array(kept)
    patterns, which = np.unique(seen.state < 0, axis=0, return_inverse=True)
    for number, unknown in enumerate(patterns):
        days, covariance = np.flatnonzero(which == number), np.linalg.inv(precision[np.ix_(unknown, unknown)])
        own = result[:, days]
        mean = -own[..., ~unknown] @ precision[np.ix_(~unknown, unknown)] @ covariance
        own[..., unknown] = mean + rng.standard_normal(mean.shape) @ np.linalg.cholesky(covariance).T
        result[:, days] = own
    return result
