"""Maxima whose true curves are known, and thirty years of daily rain."""

import numpy as np

from engine.core.maxima import Maxima
from engine.idf.daily_curves import scaled_curves, sliding_day_maxima
from engine.idf.fitting import fit_curves
from engine.idf.method import Method
from engine.idf.scaling import typed_scaling
from engine.stats.gev import Gev
from tests.support import daily_series, showers

DAYS_IN_30_YEARS = 10_958
MINUTES = (10, 30, 60, 180, 720, 1440)
HOURS = np.array(MINUTES) / 60
SHERMAN_MM = HOURS * 20 / (HOURS + 0.2) ** 0.75
TRUTH = Gev(SHERMAN_MM, 0.3 * SHERMAN_MM, -0.1)


def daily_rain():
    return daily_series(showers(DAYS_IN_30_YEARS))


def daily_curves(rain, periods, scaling=None):
    """Curves by simple scaling, by default with typed ratios for 6 and 12 hours."""
    scaling = scaling or typed_scaling({360: 0.58, 720: 0.77})
    day_curves = fit_curves(sliding_day_maxima(rain, scaling), Method(), periods, seed=1)
    return scaled_curves(day_curves, scaling, Method(), seed=1).shown(periods)


def maxima_table(depths_mm, minutes=MINUTES):
    return Maxima("A", np.arange(len(depths_mm)), minutes, np.asarray(depths_mm, float)[None])


def ideal_sample(distribution, years=400):
    """Maxima (year, duration) that follow a distribution as closely as a sample can."""
    plotting_positions = (np.arange(years) + 0.56) / (years + 0.12)
    return distribution.quantile(plotting_positions[:, None])


def true_curves():
    """The curves of an ideal sample of `TRUTH`."""
    return fit_curves(maxima_table(ideal_sample(TRUTH)), Method(), [25], seed=1)
