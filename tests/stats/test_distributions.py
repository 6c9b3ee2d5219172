"""The distributions and their estimators."""

import numpy as np
import pytest
from lmoments3 import distr
from scipy import stats

from benchmarks.validation.drought import TRUTHS, likelihood_gains
from engine.stats.distributions import DISTRIBUTIONS


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_every_estimator_recovers_the_truth(name):
    distribution = DISTRIBUTIONS[name]
    truth = distribution.family(*TRUTHS[name])
    perfect_sample = truth.ppf((np.arange(3000) + 0.5) / 3000)
    probabilities = [0.02, 0.5, 0.98]
    for estimator in distribution.estimators:
        fitted = distribution.family(*distribution.with_estimator(estimator).fit(perfect_sample))
        np.testing.assert_allclose(fitted.ppf(probabilities), truth.ppf(probabilities), rtol=0.005)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_the_likelihood_reaches_scipys(name):
    assert likelihood_gains(name, trials=5).min() > -1e-6


@pytest.mark.parametrize("size", [10, 40, 500])
def test_gumbel_agrees_with_lmoments3_and_scipy(size):
    gumbel = DISTRIBUTIONS["gumbel"]
    for sample in stats.gumbel_r.rvs(40, 12, size=(10, size), random_state=size):
        assert gumbel.fit(sample) == pytest.approx(tuple(distr.gum.lmom_fit(sample).values()), rel=1e-9)
        assert gumbel.with_estimator("mle").fit(sample) == pytest.approx(stats.gumbel_r.fit(sample), rel=1e-5)
        by_moments = stats.gumbel_r(*gumbel.with_estimator("moments").fit(sample))
        assert (by_moments.mean(), by_moments.std()) == pytest.approx((sample.mean(), sample.std(ddof=1)))


def test_gumbels_likelihood_is_found_for_samples_that_are_far_from_it():
    rng = np.random.default_rng(0)
    for sample in (rng.pareto(1, 60), -rng.pareto(1.5, 60), 1e6 + rng.normal(size=60), rng.poisson(1, 60) + 0.0):
        fitted = DISTRIBUTIONS["gumbel"].with_estimator("mle").fit(sample)
        assert stats.gumbel_r.nnlf(fitted, sample) <= stats.gumbel_r.nnlf(stats.gumbel_r.fit(sample), sample) + 1e-6


def test_the_log_logistic_is_fisks():
    values = np.linspace(50, 900, 9)
    ours = DISTRIBUTIONS["loglogistic"].family(-0.25, 240, 40)
    fisk = stats.fisk(4, 80, 160)
    np.testing.assert_allclose(ours.cdf(values), fisk.cdf(values))
    np.testing.assert_allclose(ours.pdf(values), fisk.pdf(values))


def test_l_moments_that_exclude_a_value_give_way_unless_asked_for():
    skewed = 10 + stats.gamma.ppf((np.arange(29) + 0.5) / 29, 3, scale=15) ** 2 / 300
    low_outlier = 1
    sample = np.r_[low_outlier, skewed]
    pearson = DISTRIBUTIONS["pearson3"]
    assert pearson.family.cdf(low_outlier, *pearson.with_estimator("lmom").fit(sample)) == 0
    assert pearson.family.cdf(low_outlier, *pearson.fit(sample)) > 0


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_does_not_fall_onto_the_smallest_value(seed):
    sample = stats.weibull_min.rvs(0.7, 100, 50, size=30, random_state=seed)
    _, bound, _ = DISTRIBUTIONS["weibull3"].fit(sample)
    assert sample.min() - bound > 0.01 * sample.std()
