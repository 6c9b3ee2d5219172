import numpy as np
import pytest
from scipy.signal import lfilter

from engine.core.signal_facts import SignalErrors
from engine.stats.change import Change, Estimate, mean_of_models, sd_of_period_mean


@pytest.mark.parametrize(("lag1", "trend"), [(0, 0), (0.3, 0), (0, 0.2)])
def test_the_range_holds_the_true_change_nine_times_in_ten(lag1, trend):
    climates = 2000
    years = lfilter([1], [1, -lag1], np.random.default_rng(0).normal(size=(climates, 2, 60)))[:, :, 30:]
    years[:, 1] += 3 + trend * (np.arange(30) - 14.5)
    values = years.mean(axis=2)
    sds = np.apply_along_axis(sd_of_period_mean, 2, years)
    baseline, future = (Estimate(values[:, period], sds[:, period], 0) for period in (0, 1))
    change = Change.between(baseline, future, "difference", SignalErrors())
    assert 0.86 < np.mean((change.lower < 3) & (change.upper > 3)) < 0.94


def test_the_sources_add_as_variances_and_the_models_own_chance_replaces_the_ensembles():
    baseline = future = Estimate(10.0, years_sd=1.0, members_sd=0.0)
    change = Change.between(baseline, future, "difference", SignalErrors(fit=3, rate=4, chance=12))
    assert change.sd == pytest.approx(13)


@pytest.mark.parametrize("future_pct", [0.0, 2.0, 99.0, 100.0])
def test_the_range_of_a_share_stays_between_none_and_all(future_pct):
    change = Change("share", baseline=16.0, future=future_pct, chance=2.0)
    assert -16 <= change.lower <= change.value <= change.upper <= 84
    assert change.lower < change.upper


def test_models_that_differ_only_by_chance_narrow_the_range_and_a_shared_error_stays():
    mean = mean_of_models([Change("difference", 0.0, future, chance=2.0, rate=3.0) for future in (9, 10, 10, 11)])
    assert (mean.value, mean.chance, mean.rate, mean.models) == pytest.approx((10, 1, 3, 0))


def test_the_mean_of_ratios_is_not_swayed_by_a_wet_models_bias():
    mean = mean_of_models([Change("ratio", 100.0, 110.0, chance=0.1), Change("ratio", 900.0, 810.0, chance=0.1)])
    assert mean.value == pytest.approx(0)
