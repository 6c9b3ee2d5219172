import numpy as np
import pytest
from scipy import stats

from engine.core.errors import InputError
from engine.core.settings import Years
from engine.drought.index import IndexSettings, fit_standardiser, standardise, window_label
from engine.drought.summary import summary
from engine.stats.distributions import DISTRIBUTIONS
from engine.stats.goodness import bootstrap_p_value, rank_distributions
from tests.support import monthly_series

RAIN = np.random.default_rng(0).gamma(3, 15, 360)
JULY = slice(6, None, 12)


def index_of(values, baseline=None, variable="precip", **settings):
    fitted = fit_standardiser(
        monthly_series(values if baseline is None else baseline, variable=variable), IndexSettings(**settings)
    )
    return standardise(monthly_series(values, variable=variable), fitted)


def with_values(where, value):
    values = RAIN.copy()
    values[np.arange(360)[where]] = value
    return values


@pytest.mark.parametrize("distribution", [*DISTRIBUTIONS, "best"])
@pytest.mark.parametrize(("variable", "name"), [("precip", "SPI-12"), ("flow", "SSI-12")])
def test_the_baseline_is_standard_normal(distribution, variable, name):
    found = index_of(RAIN, variable=variable, distribution=distribution)
    assert found.name == name
    assert (np.nanmean(found.values), np.nanstd(found.values)) == pytest.approx((0, 1), abs=0.06)


def test_the_index_is_the_exact_normal_quantile():
    found = index_of(RAIN, scale=1, distribution="normal")
    np.testing.assert_allclose(found.values[0, JULY], stats.zscore(RAIN[JULY], ddof=1), atol=1e-9)


def test_a_month_that_is_always_dry_is_undefined():
    found = index_of(with_values(JULY, 0), scale=1)
    assert np.flatnonzero(np.isnan(found.values[0])).tolist() == list(range(6, 360, 12))
    assert "undefined in Jul, where every baseline value is zero" in found.notes[0]


@pytest.mark.parametrize(("rule", "expected"), [("classical", 0.84), ("centred", -0.25)])
def test_24_dry_julys_in_30(rule, expected):
    found = index_of(with_values(slice(6, 24 * 12, 12), 0), scale=1, zeros=rule)
    assert found.values[0, 6] == pytest.approx(expected, abs=0.005)
    assert "zeros are common in Jul" in found.notes[0]


@pytest.mark.parametrize("distribution", ["gamma", "weibull3", "fatigue_life3"])
def test_values_far_outside_the_baseline_are_limited_marked_and_counted(distribution):
    found = index_of(with_values([0, 1], [20 * RAIN.max(), 0]), RAIN, scale=1, distribution=distribution)
    assert found.values[0, 0] == 5
    assert -5 <= found.values[0, 1] < -2
    assert found.limited[0].tolist() == (np.abs(found.values[0]) == 5).tolist()
    assert f"{found.limited.sum()} value" in found.notes[0]


def test_a_drier_future_is_in_drought_for_each_member():
    found = index_of(np.array([0.7 * RAIN, RAIN]), RAIN)
    assert np.nanmean(found.values, axis=1) == pytest.approx([-2, 0], abs=0.5)
    assert summary(found, Years(1971, 2000))["in_drought_pct"] == pytest.approx(
        100 * np.mean(found.values[:, 11:] <= -1)
    )


def test_a_blank_month_blanks_every_window_that_holds_it():
    found = index_of(with_values([100], np.nan), scale=3)
    assert np.flatnonzero(np.isnan(found.values[0])).tolist() == [0, 1, 100, 101, 102]


def test_short_records_and_absent_baselines():
    with pytest.raises(InputError, match="at least 10"):
        index_of(RAIN[:12], scale=1)
    assert "30 or more are advisable" in index_of(RAIN[:240]).notes[0]
    with pytest.raises(InputError, match="not within the years available, 1990-2019"):
        fit_standardiser(monthly_series(RAIN, 1990), IndexSettings(), Years(1961, 1990))


def test_windows_are_labelled_by_their_months():
    assert window_label(7, 6) == "Feb-Jul"


@pytest.mark.parametrize(("name", "shape"), [("weibull3", 2.5), ("fatigue_life3", 0.4)])
@pytest.mark.parametrize("seed", range(4))
def test_three_parameter_fits_reach_scipys_likelihood(name, shape, seed):
    law = DISTRIBUTIONS[name].law
    sample = law.rvs(shape, 100, 150, size=80, random_state=seed)
    theirs = law.fit(sample, shape, loc=90, scale=150)
    assert law.logpdf(sample, *DISTRIBUTIONS[name].fit(sample)).sum() >= law.logpdf(sample, *theirs).sum() - 1e-4


def test_the_bound_does_not_fall_onto_the_smallest_value():
    sample = stats.weibull_min.rvs(0.7, 100, 50, size=30, random_state=0)
    assert sample.min() - DISTRIBUTIONS["weibull3"].fit(sample)[1] > 0.01 * sample.std()


def test_the_ranking_agrees_with_scipys_test_and_lists_a_failure():
    sample = RAIN[:40] - 30
    table = rank_distributions(sample, seed=1, resamples=99).set_index("distribution")
    reference = stats.kstest(sample, stats.norm(sample.mean(), sample.std(ddof=1)).cdf)
    assert table.loc["normal", ["ks", "p_classical"]].tolist() == pytest.approx([reference.statistic, reference.pvalue])
    assert table["rank"].dropna().tolist() == [1, 2, 3]
    assert table["ks"].dropna().is_monotonic_increasing
    assert table.loc["gamma", "failed"] == "it needs values above zero"


def test_the_bootstrap_p_value_agrees_with_lilliefors():
    from statsmodels.stats.diagnostic import lilliefors

    ours = bootstrap_p_value(DISTRIBUTIONS["normal"], RAIN[:40], np.random.default_rng(0), 4000)
    assert ours == pytest.approx(lilliefors(RAIN[:40])[1], abs=0.03)
