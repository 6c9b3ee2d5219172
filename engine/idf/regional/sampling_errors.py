"""How far chance moves the L-moments of gauges that share their storms.

Three statistics are followed: ln(mean), ln(L-CV) and the L-skewness. The size of their errors at one gauge is simulated
from the region's GEV, since a record that has missed its great storm would understate it. How the errors hang together
between gauges, durations and statistics is measured: each error is a sum over years of that year's influence, and the
influences of one year are alike where one storm gave many gauges their maximum.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from engine.core.arrays import Array, divide, mean_present
from engine.core.randomness import DEFAULT_SEED, generator
from engine.stats.gev import Gev, mean_and_l_scale
from engine.stats.lmoments import l_moments

LOG_MEAN, LOG_L_CV, L_SKEWNESS = range(3)
_SIMULATED_RECORDS = 1000
_USUAL_MAXIMA = Gev(location=1.0, scale=0.25, shape=-0.1)
_SMALLEST_MEAN = 0.05
"""Keeps the logarithm of a wild simulated mean finite. The true mean is 1."""


@dataclass(frozen=True)
class SamplingErrors:
    """The errors of a region's statistics. The first axis of each array is the statistic.

    Attributes
    ----------
    bias, one_year_sd
        As (3, duration). A record of n years has the standard deviation one_year_sd / √n.
    influences
        As (3, gauge, duration, year). Each record's have a mean of 0 and a mean square of 1; a missing year has 0.
    years
        The length of each record, as (gauge, duration).
    """

    bias: Array
    one_year_sd: Array
    influences: Array
    years: Array

    def by_year(self, gauges: slice = slice(None)) -> Array:
        """Each year's part (3, duration, year) in the error of some gauges' mean, weighted by their years.

        The error's variance is the sum of the squares of these parts.
        """
        station_years = self.years[gauges].sum(axis=0)
        return np.asarray((self.one_year_sd / station_years)[..., None] * self.influences[:, gauges].sum(axis=1))

    @property
    def sharing(self) -> Array:
        """By how many times shared storms raise the variance (3, duration) of each regional statistic."""
        return np.asarray(np.sum(self.influences.sum(axis=1) ** 2, axis=-1) / self.years.sum(axis=0))

    @property
    def independent_years(self) -> Array:
        """The length (duration,) of one record that is worth as much as the region's.

        It goes by the statistic that is shared most. The great storms that would show how far the L-skewness is shared
        are often not on record, while the mean's sharing shows in every year.
        """
        return np.asarray(self.years.sum(axis=0) / np.maximum(self.sharing.max(axis=0), 1))

    def regional_by_year(self) -> Array:
        """`by_year` of all gauges, scaled to the errors of the `independent_years`."""
        parts = self.by_year()
        sd = np.sqrt(np.sum(parts**2, axis=-1))
        wanted_sd = self.one_year_sd / np.sqrt(self.independent_years)
        return np.asarray(parts * np.nan_to_num(divide(wanted_sd, sd))[..., None])


def sampling_errors(depths_mm: Array, growth: Gev) -> SamplingErrors:
    """The errors of maxima (gauge, duration, year) that follow a GEV with a mean of 1 and parameters (duration,)."""
    years = np.sum(~np.isnan(depths_mm), axis=-1)
    usual_years = round(float(years[years > 0].mean()))
    # The same records serve every region: they stand for a table, and no result should move with the seed for them.
    probabilities = np.sort(generator(DEFAULT_SEED, "sampling errors").random((_SIMULATED_RECORDS, usual_years)))
    records = Gev(*(parameter[:, None, None] for parameter in growth)).quantile(probabilities)
    mean, l_scale, l_skewness = l_moments(records)
    log_mean = np.log(np.maximum(mean, _SMALLEST_MEAN))
    one_year_sd = np.std([log_mean, np.log(l_scale) - log_mean, l_skewness], axis=-1) * np.sqrt(usual_years)

    log_l_cv_bias = np.log(np.mean(l_scale / np.exp(log_mean), axis=-1) / mean_and_l_scale(growth)[1])
    l_skewness_bias = l_skewness.mean(axis=-1) - gev_l_skewness(growth.shape)
    bias = np.array([log_mean.mean(axis=-1), log_l_cv_bias, l_skewness_bias])
    return SamplingErrors(bias, one_year_sd, _influences(depths_mm), years)


def gev_l_skewness(shape: Array) -> Array:
    """The L-skewness of a GEV with the shape k: 2 (1 - 3^-k) / (1 - 2^-k) - 3.

    >>> round(float(gev_l_skewness(np.array(0.0))), 4)
    0.1699
    """
    return np.asarray(2 * np.log2(3) * exprel(-shape * np.log(3)) / exprel(-shape * np.log(2)) - 3)


def _influences(depths_mm: Array) -> Array:
    """How much each maximum moves its record's three statistics, standardised.

    The influence of the i-th smallest value x on the probability-weighted moment b_r is, but for a constant,
    x F^r + (r / n) Σ x' F'^(r - 1). Here F = (i - 1/2) / n, and the sum is over the larger values, with half of x.
    Only the ranks are taken from the record: x is the usual value of its rank, so that no one storm sets the sharing.
    """
    order = np.argsort(depths_mm, kind="stable")
    step = divide(1, np.sum(~np.isnan(depths_mm), axis=-1, keepdims=True))
    probability = step * (np.arange(depths_mm.shape[-1]) + 0.5)
    probability[probability > 1] = np.nan
    ordered = _USUAL_MAXIMA.quantile(probability)

    def sum_of_larger(values: Array) -> Array:
        return np.asarray(np.nansum(values, axis=-1, keepdims=True) - np.nancumsum(values, axis=-1) + values / 2)

    def mean(values: Array) -> Array:
        return mean_present(values, axis=-1)[..., None]

    on_b1 = ordered * probability + step * sum_of_larger(ordered)
    on_b2 = ordered * probability**2 + 2 * step * sum_of_larger(ordered * probability)
    on_l2 = 2 * on_b1 - ordered
    on_l3 = 6 * on_b2 - 6 * on_b1 + ordered
    l_scale = mean(ordered * (2 * probability - 1))
    l_cv = divide(l_scale, mean(ordered))
    l_skewness = divide(mean(ordered * (6 * probability**2 - 6 * probability + 1)), l_scale)

    influences = np.array([ordered, on_l2 - l_cv * ordered, on_l3 - l_skewness * on_l2])
    influences -= mean(influences)
    standardised = np.nan_to_num(divide(influences, np.sqrt(mean(influences**2))))
    return np.take_along_axis(standardised, np.argsort(order)[None], axis=-1)
