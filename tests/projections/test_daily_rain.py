"""Changing daily rain by quantile."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.projections.daily_rain import change_by_quantile
from tests.projections import synthetic
from tests.support import showers

YEARS = 40
YEAR = np.repeat(np.arange(YEARS), 360)
SEASON = np.tile(np.repeat(np.arange(4), 90), YEARS)


def changed(rain_mm, totals, storm, year=YEAR):
    result = change_by_quantile(rain_mm, SEASON, year, np.array([totals]), np.array([storm]))
    return result.rain_mm[0], result.storm_misses[0]


def day_of_50_years(rain_mm):
    return synthetic.day_of_50_years(rain_mm.reshape(YEARS, -1).max(axis=1))


@given(st.integers(0, 1000), st.lists(st.floats(0.7, 1.3), min_size=4, max_size=4), st.floats(0.95, 1.5))
def test_the_totals_and_the_storm_each_meet_their_change(seed, totals, storm):
    rain_mm = showers(len(YEAR), seed)
    changed_mm, _ = changed(rain_mm, totals, storm)
    np.testing.assert_allclose(np.bincount(SEASON, changed_mm) / np.bincount(SEASON, rain_mm), totals)
    assert day_of_50_years(changed_mm) / day_of_50_years(rain_mm) == pytest.approx(storm, abs=0.03)
    np.testing.assert_array_equal(changed_mm > 0, rain_mm > 0)
    for season in range(4):
        in_order_mm = changed_mm[season == SEASON][np.argsort(rain_mm[season == SEASON])]
        assert np.diff(in_order_mm).min() > -1e-9


def test_no_change_changes_nothing():
    rain_mm = showers(len(YEAR))
    np.testing.assert_allclose(changed(rain_mm, [1] * 4, 1)[0], rain_mm, rtol=1e-12)


def test_equal_changes_scale_every_day_alike():
    rain_mm = showers(len(YEAR))
    np.testing.assert_allclose(changed(rain_mm, [1.2] * 4, 1.2)[0], 1.2 * rain_mm, rtol=1e-9)


def test_gaps_stay_gaps_and_an_incomplete_year_gives_no_maximum():
    rain_mm = showers(len(YEAR))
    rain_mm[400:700] = np.nan
    changed_mm, miss = changed(rain_mm, [0.9] * 4, 1.2, np.where(YEAR == 1, -1, YEAR))
    np.testing.assert_array_equal(np.isnan(changed_mm), np.isnan(rain_mm))
    assert np.nansum(changed_mm) == pytest.approx(0.9 * np.nansum(rain_mm))
    assert miss < 0.01


def test_a_storm_that_the_totals_leave_no_room_for_is_reported():
    rain_mm = np.zeros(len(YEAR))
    rain_mm[::360] = np.random.default_rng(0).gumbel(20, 5, YEARS)  # each year's rain falls on one day
    changed_mm, miss = changed(rain_mm, [0.8] * 4, 1.3)
    assert changed_mm.sum() == pytest.approx(0.8 * rain_mm.sum())
    assert miss > 0.03


@pytest.mark.parametrize(("rain_mm", "total"), [(np.zeros(len(YEAR)), 1.1), (showers(len(YEAR)), 0.0)])
def test_no_rain_before_or_after_is_no_fault(rain_mm, total):
    assert changed(rain_mm, [total] * 4, 1.1)[0].max() == 0
