import numpy as np
import pytest
from scipy.signal import lfilter

from engine.study.comparison.variability import natural_variability


@pytest.mark.parametrize("lag1", [0, 0.4])
def test_an_unchanged_climate_leaves_the_natural_band_one_time_in_ten(lag1):
    """Each climate has a record of 40 years, a baseline of its last 30, and a future of 30 more."""
    climates = 6000  # the share then has a standard error of 0.004
    annual_values = lfilter([1], [1, -lag1], np.random.default_rng(0).normal(size=(climates, 120)))
    natural = np.array([natural_variability(years[10:50], 30, 30) for years in annual_values])
    change = annual_values[:, 90:].mean(axis=1) - annual_values[:, 20:50].mean(axis=1)
    assert 0.06 < np.mean(np.abs(change) > natural) < 0.13


@pytest.mark.parametrize("annual_values", [np.arange(9.0), np.r_[np.arange(9.0), np.nan], np.ones(30)])
def test_too_few_years_or_equal_ones_give_no_band(annual_values):
    assert np.isnan(natural_variability(annual_values, 30, 30))
