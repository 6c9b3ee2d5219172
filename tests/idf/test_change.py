import numpy as np
from scipy import stats

from engine.idf.change import future_periods, modelled_change, with_change, with_uplift
from engine.idf.curves import RETURN_PERIODS
from engine.stats.gev import Gev
from tests.idf.support import DAYS_IN_30_YEARS, daily_curves, daily_rain, true_curves
from tests.support import daily_series, showers


def model_members_mm():
    return np.array([showers(DAYS_IN_30_YEARS, seed) for seed in range(1, 6)])


def test_a_models_bias_does_not_enter_the_future_curve():
    observed = daily_curves(daily_rain(), RETURN_PERIODS)
    baseline = daily_curves(daily_series(0.5 * model_members_mm()), RETURN_PERIODS)
    future = daily_curves(daily_series(0.6 * model_members_mm()), RETURN_PERIODS)
    changed = with_change(observed, modelled_change(baseline, future), [future])
    np.testing.assert_allclose(changed.depth, 1.2 * observed.depth)
    assert (changed.limits[1] > 1.2 * observed.limits[1]).all()


def test_an_ensembles_curve_is_not_that_of_its_mean_rain():
    of_members = daily_curves(daily_series(model_members_mm()), RETURN_PERIODS)
    of_mean_rain = daily_curves(daily_series(model_members_mm().mean(axis=0)), RETURN_PERIODS)
    assert (of_members.depth > 2 * of_mean_rain.depth).all()


def test_todays_storm_comes_more_often_after_an_uplift():
    today = true_curves()
    periods_y = future_periods(today, with_uplift(today, warming_c=2, per_degree_pct=7))
    expected_y = 1 / stats.genextreme.sf(Gev(1, 0.3, -0.1).return_level(50) / 1.07**2, -0.1, 1, 0.3)
    np.testing.assert_allclose(periods_y[:, today.return_periods.index(50)], expected_y, rtol=0.02)
