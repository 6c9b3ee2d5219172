"""How far chance moves a design depth: with other years of one climate, and between two periods of it."""

import numpy as np

from engine.core.arrays import Array
from engine.idf.curves import Curves, FittedSample, return_depths_mm
from engine.stats.change import Estimate, sd_of_members_mean, sd_of_period_mean
from engine.stats.gev import ESTIMATORS, Gev, fit_lmom, from_l_moments, mean_and_l_scale

_MOST_MEMBERS = 200
_PAIRS_OF_PERIODS = 3000

USUAL_SHAPE = -0.1
"""Daily rain has a slightly heavy tail almost everywhere."""

_USUAL_SHAPE_YEARS = 100
"""The usual shape weighs as much as this many years of record, since one gauge says little about its tail."""


def estimate_of(curves: Curves) -> Estimate:
    """The depths of a model's curves, with their chance, each as (duration, return period).

    The chance of other years comes from the jackknife: each year in turn is left out of all members. It is taken at the
    duration nearest to a day, as a share of the depth, and serves all durations. Curves of peaks have it in the
    spread of their plausible curves.
    """
    if curves.of_peaks:
        return Estimate(curves.depth, curves.depth * np.log(curves.members).std(axis=0), np.zeros(curves.depth.shape))
    sample = _sample_of(curves)
    maxima_mm = sample.maxima_mm[:_MOST_MEMBERS]
    years = maxima_mm.shape[1]
    others = np.array([np.delete(np.arange(years), year) for year in range(years)])
    depths_mm = _depths_mm(maxima_mm[:, others], sample.estimator, sample.gumbel, curves.return_periods)
    without_each_year = np.log(depths_mm.mean(axis=0))
    pseudo_values = (1 - years) * without_each_year  # as (year, return period), but for a constant
    relative_sd = np.array([sd_of_period_mean(values) for values in pseudo_values.T])

    members_sd = np.zeros(curves.depth.shape) if sample.one_record else sd_of_members_mean(curves.members)
    return Estimate(curves.depth, curves.depth * relative_sd, members_sd)


def natural_variability_pct(
    record: Curves, return_period_y: float, lengths_y: tuple[int, int], rng: np.random.Generator
) -> float:
    """The per cent by which the depths of two periods of an unchanged climate differ, either way, one time in ten.

    Pairs of periods with these `lengths_y` are drawn from a GEV, and fitted as the record was. The GEV has the record's
    mean and L-scale. Its shape is the record's drawn towards the usual one: n / (n + 100) of the way from -0.1.

    A record of peaks gives the GEV of its annual maxima. The periods are then fitted by L-moments of their maxima,
    because the modelled change that this is compared with comes from annual maxima too.
    """
    if record.peak_fit is None:
        sample = _sample_of(record)
        years = sample.maxima_mm.shape[1]
        fit = fit_lmom(sample.maxima_mm)
        estimator = sample.estimator
        gumbel = sample.gumbel
    else:
        years = record.years
        fit = Gev(*(parameter[record.peak_fit.reference] for parameter in record.peak_fit.model.annual_maxima()))
        estimator = "lmom"
        gumbel = bool(fit.shape == 0)
    mean_mm, l_scale_mm = mean_and_l_scale(fit)
    shape = USUAL_SHAPE + (fit.shape.mean() - USUAL_SHAPE) * years / (years + _USUAL_SHAPE_YEARS)
    climate = from_l_moments(mean_mm.mean(), l_scale_mm.mean(), shape)

    first_mm, second_mm = (
        _depths_mm(climate.quantile(rng.random((_PAIRS_OF_PERIODS, length))), estimator, gumbel, (return_period_y,))
        for length in lengths_y
    )
    return float(np.quantile(100 * np.abs(second_mm / first_mm - 1), 0.9))


def _sample_of(curves: Curves) -> FittedSample:
    assert curves.sample is not None, "only curves that were fitted have a chance of their own"
    return curves.sample


def _depths_mm(maxima_mm: Array, estimator: str, gumbel: bool, periods_y: tuple[float, ...]) -> Array:
    """Fit each set of maxima (..., year). L-moments stand in for the likelihood, which is slow and can fail."""
    fit = ESTIMATORS["lmom" if estimator == "mle" else estimator]
    return return_depths_mm(fit(maxima_mm, gumbel), periods_y)
