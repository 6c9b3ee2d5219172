"""Whether pooling does better than single gauges in a region, on years that neither has seen."""

import numpy as np

from engine.core.arrays import Array, divide, mean_present
from engine.core.randomness import DEFAULT_SEED, generator
from engine.idf.regional.growth import Growth, growth_gev, own_weights, regional_mean
from engine.idf.regional.sampling_errors import LOG_L_CV
from engine.stats.lmoments import LMomentRatios, l_moment_ratios

RARE_PERIODS_Y = (20.0, 50.0, 100.0)
_ROUNDS = 10
_FOLDS = 3
_FEWEST_FITTED_YEARS = 6


def quantile_score(observed: Array, depth: Array, return_period_y: Array | float) -> Array:
    """The loss of a design depth q against an annual maximum x, whose mean is least for the true depth.

    It is p (x - q) where x is the larger, and (1 - p) (q - x) otherwise, with p = 1 - 1 / T.

    >>> quantile_score(np.array([30.0, 60.0]), np.array(50.0), 10).round(6).tolist()
    [2.0, 9.0]
    """
    excess = observed - depth
    return np.asarray(excess * ((excess >= 0) - 1 / return_period_y))


def pooling_gain(growth: Growth) -> float:
    """The share by which pooling lowers the quantile score of the region's gauges at 20, 50 and 100 years.

    A third of the calendar years is held out at all gauges at once, since they share storms. Each gauge is fitted to
    the other years, alone and pooled, and scored on the held-out ones. The years are dealt out 10 times, and each third
    is held out in turn. All gauges and durations count, so that no single storm decides. The deal is always the same,
    so the choice of method does not move with the seed.
    """
    region = growth.region
    year_count = region.depths.shape[-1]
    rng = generator(DEFAULT_SEED, "held-out years")
    periods = np.array(RARE_PERIODS_Y)[:, None, None, None, None]
    relative_depths = region.depths / region.ratios.mean[..., None]
    scores = np.zeros((2, len(RARE_PERIODS_Y)))
    for _ in range(_ROUNDS):
        is_held_out = (rng.permutation(year_count) % _FOLDS == np.arange(_FOLDS)[:, None])[:, None, None]
        ratios = l_moment_ratios(np.where(is_held_out, np.nan, relative_depths))
        is_fitted = (ratios.size >= _FEWEST_FITTED_YEARS) & ~np.isnan(ratios.l_skewness)
        ratios = LMomentRatios(ratios.size * is_fitted, *(np.where(is_fitted, value, np.nan) for value in ratios[1:]))
        held_out = np.where(is_held_out & is_fitted[..., None], relative_depths, np.nan)
        for row, (l_cv, l_skewness) in enumerate([_alone(ratios, region.durations), _pooled(ratios, growth)]):
            factors = growth_gev(l_cv[..., None], l_skewness[..., None], growth.gumbel).return_level(periods)
            losses = quantile_score(held_out, ratios.mean[..., None] * factors, periods)
            scores[row] += np.nansum(losses, axis=(1, 2, 3, 4))
    return float(np.nan_to_num(1 - divide(scores[1], scores[0]).mean()))


def _alone(ratios: LMomentRatios, durations: tuple[int, ...]) -> tuple[Array, Array]:
    """Each gauge's ratios as the joint model has them: the L-CV on a power law of the duration, and one L-skewness."""

    def mean(values: Array) -> Array:
        return mean_present(values, axis=-1)[..., None]

    log_l_cv = np.log(ratios.l_cv)
    log_duration = np.where(np.isnan(log_l_cv), np.nan, np.log(durations))
    log_duration -= mean(log_duration)
    slope = np.nan_to_num(divide(mean(log_duration * log_l_cv), mean(log_duration**2)))
    return np.exp(mean(log_l_cv) + slope * log_duration), mean(ratios.l_skewness)


def _pooled(ratios: LMomentRatios, growth: Growth) -> tuple[Array, Array]:
    """Each gauge's ratios as `fit_growth` would give them, but for the smoothing across durations."""
    regional_l_cv = regional_mean(ratios.l_cv, ratios.size)[:, None]
    weights = own_weights(growth.between_sd[LOG_L_CV], growth.errors.one_year_sd[LOG_L_CV], ratios.size)
    l_cv = regional_l_cv + weights * (ratios.l_cv - regional_l_cv)
    return l_cv, regional_mean(ratios.l_skewness, ratios.size)[:, None]
