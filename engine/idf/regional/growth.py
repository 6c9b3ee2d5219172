"""A site's growth curve: its annual maxima over their mean, as a GEV with the region's L-moment ratios.

At one duration of a homogeneous region this is the regional L-moment algorithm of Hosking and Wallis (1997). Two things
are added. The ratios are smoothed across durations. And as far as the gauges' L-CVs differ by more than chance, a
gauged site's own L-CV is given weight.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, divide
from engine.core.time.steps import DAY
from engine.idf.method import Method
from engine.idf.regional.region import Region
from engine.idf.regional.sampling_errors import (
    L_SKEWNESS,
    LOG_L_CV,
    LOG_MEAN,
    SamplingErrors,
    gev_l_skewness,
    sampling_errors,
)
from engine.stats.gev import WIDEST_SHAPE, Gev, from_l_moments

_DURATION_SD = {LOG_L_CV: 0.2, L_SKEWNESS: 0.04}
"""How much a region's true statistic is expected to vary with the duration."""
_DURATION_RANGE = 2.0
"""In ln(duration): durations that differ by a factor of 7 are still much alike."""
_SAME_STORM_RANGE = 1.5
"""In ln(duration): the errors of near durations are alike, because the same storms gave their maxima."""
_LEVEL_SD = 10.0
"""So wide that the smoothing has no opinion on the level."""
_USUAL_ONE_YEAR_SD = {LOG_L_CV: 0.8, L_SKEWNESS: 0.6}
_USUAL_BETWEEN_SD = {LOG_L_CV: 0.1, L_SKEWNESS: 0.03}
"""How much the true statistic is expected to vary between neighbours, before their records are seen."""
_BETWEEN_SD_GRID = np.linspace(0.05, 8, 160)
_ERROR_GROWTH_WITH_L_SKEWNESS = 2.0
"""The slope of ln(standard error) against a GEV's L-skewness near 0.2, for the L-CV and the L-skewness alike."""
_HIGHEST_L_CV = 0.9
_SHAPES = np.linspace(WIDEST_SHAPE, -WIDEST_SHAPE, 1001)
_L_SKEWNESS_OF_SHAPES = gev_l_skewness(_SHAPES)


@dataclass(frozen=True)
class Growth:
    """A site's growth curves, and what their errors are made of.

    Attributes
    ----------
    log_l_cv, l_skewness
        The site's, as (duration,).
    own_weight
        The weight of the site's own L-CV against the region's, as (duration,). 0 at an ungauged point.
    between_sd
        By statistic, the standard deviation of its true value between the region's gauges.
    smoothers
        By statistic, the matrix that smooths it across durations.
    """

    region: Region
    gumbel: bool
    log_l_cv: Array
    l_skewness: Array
    own_weight: Array
    between_sd: dict[int, float]
    smoothers: dict[int, Array]
    errors: SamplingErrors

    @property
    def fit(self) -> Gev:
        """A GEV with a mean of 1 for each duration."""
        return growth_gev(np.exp(self.log_l_cv), self.l_skewness, self.gumbel)


class Draws(NamedTuple):
    """Growth curves that could be the site's, and for each the true mean over the measured one; (draw, duration)."""

    growth: Gev
    mean_factor: Array


def growth_gev(l_cv: Array, l_skewness: Array, gumbel: bool = False) -> Gev:
    """The GEV with a mean of 1 and these ratios. Its shape is kept within ±0.5.

    >>> round(float(growth_gev(np.array(0.1103), np.array(0.0279)).return_level(100)), 2)
    1.46
    """
    shape = np.zeros(np.shape(l_cv)) if gumbel else np.interp(l_skewness, _L_SKEWNESS_OF_SHAPES, _SHAPES)
    return from_l_moments(np.ones(()), np.minimum(l_cv, _HIGHEST_L_CV), shape)


def regional_mean(values: Array, years: Array) -> Array:
    """The mean over gauges of a statistic (..., gauge, duration), weighted by their years. NaN counts for nothing."""
    weights = np.where(np.isnan(values), 0, years)
    return divide(np.sum(np.nan_to_num(values) * weights, axis=-2), weights.sum(axis=-2))


def own_weights(between_sd: float, one_year_sd: Array, years: Array) -> Array:
    """The weight of a gauge's own statistic against its region's: b² / (b² + s² / n).

    b is the standard deviation of the true value between gauges, and s / √n the error of n years at one gauge.

    >>> round(float(own_weights(0.1, np.array(0.8), np.array(16))), 2)
    0.2
    """
    return np.asarray(years * between_sd**2 / (years * between_sd**2 + one_year_sd**2))


def fit_growth(region: Region, method: Method) -> Growth:
    """Pool a region's L-moment ratios.

    The method gives the distribution. Its model says how durations hang together: `independent` pools each alone,
    `scaling` and `power_law` give all the growth curve of 24 hours or else the longest, and `joint` smooths them.
    """
    gumbel = method.distribution == "gumbel"
    ratios = region.ratios
    regional_l_cv = regional_mean(ratios.l_cv, ratios.size)
    regional_l_skewness = regional_mean(ratios.l_skewness, ratios.size)
    smoothers = {statistic: _smoother(region, statistic, method) for statistic in (LOG_L_CV, L_SKEWNESS)}
    l_skewness = smoothers[L_SKEWNESS] @ regional_l_skewness
    errors = sampling_errors(region.depths, growth_gev(regional_l_cv, l_skewness))
    between_sd = {
        LOG_L_CV: _between_sd(ratios.l_cv / regional_l_cv, errors, LOG_L_CV),
        L_SKEWNESS: _between_sd(ratios.l_skewness, errors, L_SKEWNESS),
    }

    own_weight = np.zeros(len(region.durations))
    l_cv = regional_l_cv
    if region.is_gauged:
        own_weight = own_weights(between_sd[LOG_L_CV], errors.one_year_sd[LOG_L_CV], ratios.size[0])
        l_cv = regional_l_cv + own_weight * (ratios.l_cv[0] - regional_l_cv)
    return Growth(
        region=region,
        gumbel=gumbel,
        log_l_cv=smoothers[LOG_L_CV] @ np.log(l_cv),
        l_skewness=l_skewness,
        own_weight=own_weight,
        between_sd=between_sd,
        smoothers=smoothers,
        errors=errors,
    )


def ungauged_gev(region: Region, method: Method) -> Gev:
    """`fit_growth(...).fit` of an ungauged point, without the work that only its limits need."""
    ratios = region.ratios
    log_l_cv = _smoother(region, LOG_L_CV, method) @ np.log(regional_mean(ratios.l_cv, ratios.size))
    l_skewness = _smoother(region, L_SKEWNESS, method) @ regional_mean(ratios.l_skewness, ratios.size)
    return growth_gev(np.exp(log_l_cv), l_skewness, method.distribution == "gumbel")


def draw_growth(growth: Growth, draws: int, rng: np.random.Generator) -> Draws:
    """Growth curves and means that could be the site's true ones.

    They allow for three errors: the chance of the years on record, the site's difference from its region, and what the
    smoothing across durations hides. For the first, each calendar year gets one random multiplier of its influence,
    which all gauges and durations share. So a storm that twenty gauges measured counts once.
    """
    errors = growth.errors
    durations = growth.region.durations
    multipliers = rng.standard_normal((draws, errors.influences.shape[-1]))
    regional = multipliers @ np.swapaxes(errors.regional_by_year(), 1, 2) + errors.bias[:, None]
    site_errors = np.zeros(regional.shape)
    if growth.region.is_gauged:
        site_errors = multipliers @ np.swapaxes(errors.by_year(slice(1)), 1, 2) + errors.bias[:, None]

    # Chance is measured under the fitted curve, but acted under the true one, and a heavier tail brings larger errors.
    heavier_tail = -regional[L_SKEWNESS]
    error_scale = np.exp(_ERROR_GROWTH_WITH_L_SKEWNESS * heavier_tail)
    regional *= error_scale
    site_errors *= error_scale

    def error_of(statistic: int, own_weight: Array | float) -> Array:
        smoother = growth.smoothers[statistic]
        by_chance = (1 - own_weight) * regional[statistic] + own_weight * site_errors[statistic]
        difference = (1 - own_weight) * growth.between_sd[statistic] * rng.standard_normal((draws, 1))
        variances, axes = np.linalg.eigh(_duration_covariance(durations, statistic))
        by_duration = rng.standard_normal((draws, len(durations))) @ (axes * np.sqrt(np.maximum(variances, 0))).T
        return np.asarray((by_chance + by_duration) @ smoother.T - by_duration + difference)

    l_cv_factor = np.exp(-error_of(LOG_L_CV, growth.own_weight))
    l_cv = np.exp(growth.log_l_cv) * l_cv_factor
    mean_factor = np.exp(
        -site_errors[LOG_MEAN] / error_scale * l_cv_factor
    )  # a mean's error is in proportion to the L-CV
    l_skewness = growth.l_skewness - error_of(L_SKEWNESS, 0.0)
    return Draws(growth_gev(l_cv, l_skewness, growth.gumbel), mean_factor)


def _duration_covariance(durations: tuple[int, ...], statistic: int) -> Array:
    gaps = np.subtract.outer(np.log(durations), np.log(durations))
    return np.asarray(_DURATION_SD[statistic] ** 2 * np.exp(-((gaps / _DURATION_RANGE) ** 2) / 2))


def _smoother(region: Region, statistic: int, method: Method) -> Array:
    """The matrix S that turns a statistic (duration,) into its smooth values.

    Under the joint model it is that of kriging along ln(duration): S = C (C + E)⁻¹. C is the covariance of the true
    values, and E that of the regional ones' errors. So a duration with few station-years leans on the others.
    """
    durations = region.durations
    identity = np.eye(len(durations))
    if method.model == "independent" or len(durations) == 1:
        return identity
    if method.model in ("scaling", "power_law"):
        return identity[[durations.index(DAY) if DAY in durations else -1] * len(durations)]
    covariance = _duration_covariance(durations, statistic) + _LEVEL_SD**2
    years = region.station_years
    error_correlation = np.exp(-np.abs(np.subtract.outer(np.log(durations), np.log(durations))) / _SAME_STORM_RANGE)
    error_covariance = _USUAL_ONE_YEAR_SD[statistic] ** 2 * error_correlation / np.maximum.outer(years, years)
    smoother = np.linalg.solve(covariance + error_covariance, covariance).T
    return np.asarray(smoother / smoother.sum(axis=1, keepdims=True))


def _between_sd(values: Array, errors: SamplingErrors, statistic: int) -> float:
    """The standard deviation b of a statistic's true value between gauges, from their values (gauge, duration).

    The values' variance is expected to be b² plus that of chance, which is less where gauges share storms. A few gauges
    say little about b, so this is its root mean square given the variance, under an exponential prior. The variance is
    taken as chi-squared, with one degree of freedom fewer than there are gauges.
    """
    years = errors.years
    weights = years / years.sum(axis=0)
    gauge_counts = np.count_nonzero(years, axis=0)
    variance = regional_mean((values - regional_mean(values, years)) ** 2, years)
    of_each_gauge = errors.one_year_sd[statistic] ** 2 * gauge_counts / years.sum(axis=0)
    in_common = np.sum(errors.by_year()[statistic] ** 2, axis=-1)
    by_chance = np.maximum(of_each_gauge - in_common, 0)

    freedom = gauge_counts - 1
    candidates = _USUAL_BETWEEN_SD[statistic] * _BETWEEN_SD_GRID
    expected = by_chance @ freedom + candidates**2 * ((1 - np.sum(weights**2, axis=0)) @ freedom)
    log_posterior = -_BETWEEN_SD_GRID - freedom.max() / 2 * (np.log(expected) + variance @ freedom / expected)
    posterior = np.exp(log_posterior - log_posterior.max())
    return float(np.sqrt(np.average(candidates**2, weights=posterior)))
