"""The ranking's statistics against SciPy's and statsmodels', and the size of the bootstrap test."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import lilliefors, normal_ad

from benchmarks.validation.drought import rejections_pct
from engine.stats.distributions import DISTRIBUTIONS
from engine.stats.goodness import bootstrap_p_value, rank_distributions


@pytest.fixture
def rain():
    return np.random.default_rng(0).gamma(3, 15, 40)


def test_the_ranking_agrees_with_scipys_test_and_lists_a_failure(rain):
    sample = rain - 30
    table = rank_distributions(sample, seed=1, resamples=99).set_index("distribution")
    normal = table.loc["normal"]
    scipys = stats.kstest(sample, stats.norm(sample.mean(), sample.std(ddof=1)).cdf)
    assert normal["ks"] == pytest.approx(scipys.statistic)
    assert normal["p_classical"] == pytest.approx(scipys.pvalue)
    assert normal["anderson_darling"] == pytest.approx(normal_ad(sample)[0])
    assert normal["aic"] == pytest.approx(4 + 2 * stats.norm.nnlf(stats.norm.fit(sample), sample))
    assert table["rank"].dropna().tolist() == [1, 2, 3, 4, 5, 6, 7]
    assert table["ks"].dropna().is_monotonic_increasing
    assert table.loc["gamma", "failed"] == "it needs values above zero"


def test_the_bootstrap_p_value_agrees_with_lilliefors(rain):
    ours = bootstrap_p_value(DISTRIBUTIONS["normal"], rain, np.random.default_rng(0), 4000)
    assert ours == pytest.approx(lilliefors(rain)[1], abs=0.03)  # its sampling error is at most 0.008


def test_the_bootstrap_rejects_a_true_distribution_as_often_as_it_says():
    bootstrap_pct, classical_pct = rejections_pct("gamma", trials=1000)
    assert 3 <= bootstrap_pct <= 7  # 5%, with a sampling error of 0.7 points
    assert classical_pct < 1
