import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.validation.extremes import limit_coverage_pct, mehrabad_errors_pct
from engine.core.calendars import dates_of, time_index
from engine.core.errors import InputError
from engine.core.series import make_series
from engine.idf.curves import RETURN_PERIODS, idf_curves, with_change
from engine.idf.maxima import annual_maxima, window_maxima
from engine.idf.scaling import measured_scaling, typed_scaling
from engine.stats.gev import Gev, fit_ncm
from tests.support import daily_series, showers

RAIN = daily_series(showers(10_958))
SCALING = typed_scaling({360: 0.58, 720: 0.77})


def test_mehrabads_table():
    assert np.abs(mehrabad_errors_pct()).max() < 0.5


@pytest.mark.parametrize("shape", [-0.25, -1e-7, 0, 0.116])
def test_quantiles_agree_with_scipy(shape):
    assert Gev(20, 10, shape).return_level(100) == pytest.approx(stats.genextreme.ppf(0.99, shape, 20, 10))


@given(st.floats(-0.4, 0.4), st.integers(10, 80), st.integers(0, 999))
def test_ncm_matches_the_three_non_central_moments(shape, years, seed):
    sample = stats.genextreme.rvs(shape, 30, 8, size=years, random_state=seed)
    fit = fit_ncm(sample)
    law = stats.genextreme(float(fit.shape), float(fit.location), float(fit.scale))
    assert [law.moment(order) for order in (1, 2, 3)] == pytest.approx(
        [np.mean(sample**r) for r in (1, 2, 3)], rel=1e-4
    )


def test_the_limits_hold_the_truth_about_nine_times_in_ten():
    assert limit_coverage_pct(-0.1, trials=300) == pytest.approx([90, 90], abs=6)


@given(st.integers(0, 999), st.integers(1, 40))
def test_sliding_maxima_agree_with_pandas(seed, width):
    values = showers(300, seed)
    found = window_maxima(values, np.zeros(300, int), np.array([0]), [width])
    assert found[0, 0] == pytest.approx(pd.Series(values).rolling(width).sum().max())


def test_rain_on_either_side_of_midnight_is_corrected_once():
    time = time_index(np.arange(12 * 360 * 24) * 3600, "360_day")
    values = np.zeros((12, 360 * 24))
    values[:, 23:25] = 50 + np.arange(12)[:, None] ** 1.5
    hourly = make_series(values.reshape(-1, 1), time, ["A"], "precip", 60)
    assert annual_maxima(hourly, [60, 1440]).depths[0, 0].tolist() == [50, 100]
    scaling = measured_scaling(hourly, None)
    assert scaling.sliding_factor == pytest.approx(2)
    days = daily_series(values.reshape(-1, 24).sum(axis=1), calendar="360_day")
    routes = idf_curves(hourly, scaling, [10], 1), idf_curves(days, scaling, [10], 1)
    np.testing.assert_allclose(routes[0].depth, routes[1].depth)


def test_a_blank_year_and_one_with_ten_days_are_left_out_and_listed():
    rain, year = RAIN.copy(), dates_of(RAIN).year
    rain[year == 1975] = np.nan
    rain[np.flatnonzero(year == 1980)[10:]] = np.nan
    maxima = annual_maxima(rain, [1440])
    assert len(maxima.years) == 28
    assert "1975, 1980" in maxima.notes[0]


def test_curves_rise_with_duration_and_return_period_and_state_their_making():
    curves = idf_curves(RAIN, SCALING, RETURN_PERIODS, 1)
    assert (np.diff(curves.depth, axis=0) > 0).all()
    assert (np.diff(curves.depth, axis=1) > 0).all()
    assert ((curves.lower < curves.depth) & (curves.depth < curves.upper)).all()
    maxima = pd.Series(RAIN.values[:, 0]).groupby(dates_of(RAIN).year).max().to_numpy()
    np.testing.assert_allclose(curves.depth[-1], 1.13 * fit_ncm(maxima).return_level(RETURN_PERIODS))
    assert "k < 0 is a heavy tail" in curves.about["IDF method"]
    assert any("1.13" in note for note in curves.notes)


def test_a_models_bias_does_not_enter_the_future_curve():
    members = np.array([showers(10_958, seed) for seed in range(1, 6)])
    observed, baseline, future = (
        idf_curves(rain, SCALING, RETURN_PERIODS, 1)
        for rain in (RAIN, daily_series(0.5 * members), daily_series(0.6 * members))
    )
    np.testing.assert_allclose(with_change(observed, baseline, future).depth, 1.2 * observed.depth)
    assert (with_change(observed, baseline, future).upper > 1.2 * observed.upper).all()
    of_the_mean = idf_curves(daily_series(0.5 * members.mean(axis=0)), SCALING, RETURN_PERIODS, 1)
    assert (baseline.depth > 2 * of_the_mean.depth).all()


def test_refusals():
    with pytest.raises(InputError, match="5 complete years; IDF curves need at least 10"):
        annual_maxima(RAIN[:1830], [1440])
    with pytest.raises(InputError, match="need whole years"):
        annual_maxima(RAIN[np.isin(dates_of(RAIN).month, [12, 1, 2])], [1440])
    with pytest.raises(InputError, match="must not fall with duration"):
        typed_scaling({60: 0.8, 120: 0.5})
