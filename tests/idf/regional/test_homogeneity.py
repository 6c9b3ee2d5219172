"""Discordancy, heterogeneity and goodness of fit. The book's own regions are in tests/validation."""

import numpy as np
import pytest
from scipy import stats

from engine.idf.regional.growth import growth_gev
from engine.idf.regional.homogeneity import critical_discordancy, discordancy, family_l_kurtosis, region_tests
from engine.stats import generalised_logistic
from engine.stats.lmoments import l_moment_ratios
from tests.idf.regional.support import GROWTH

PROBABILITIES = (np.arange(50_000) + 0.5) / 50_000


@pytest.mark.parametrize(
    ("family", "distribution"),
    [
        ("Generalised logistic", generalised_logistic.FAMILY(-0.15)),
        ("GEV", stats.genextreme(-0.1)),
        ("Lognormal", stats.lognorm(0.5)),
        ("Pearson III", stats.gamma(2)),
        ("Generalised Pareto", stats.genpareto(-0.2)),
    ],
)
def test_each_familys_l_kurtosis(family, distribution):
    ratios = l_moment_ratios(10 + distribution.ppf(PROBABILITIES))
    assert family_l_kurtosis(family, ratios.l_skewness) == pytest.approx(ratios.l_kurtosis, abs=1e-3)


def test_discordancy_averages_one_and_finds_the_odd_gauge():
    samples = GROWTH.quantile(np.random.default_rng(1).random((15, 60)))
    samples[4] = 1 + (samples[4] - 1) / 4
    values = discordancy(l_moment_ratios(samples))
    assert values.mean() == pytest.approx(1)
    assert np.flatnonzero(values > critical_discordancy(15)).tolist() == [4]
    assert np.isnan(discordancy(l_moment_ratios(samples[:4]))).all()


def test_h_and_z_are_standard_in_homogeneous_gev_regions():
    rng = np.random.default_rng(2)
    tests = [region_tests(l_moment_ratios(GROWTH.quantile(rng.random((10, 40)))), rng, 100) for _ in range(40)]
    for values in ([test.heterogeneity[0] for test in tests], [test.z_by_family["GEV"] for test in tests]):
        assert abs(np.mean(values)) < 0.5
        assert 0.6 < np.std(values) < 1.4


def test_two_climates_are_heterogeneous():
    rng = np.random.default_rng(3)
    growth = growth_gev(np.repeat([0.12, 0.24], 6)[:, None], np.full((12, 1), 0.2))
    assert (
        region_tests(l_moment_ratios(growth.quantile(rng.random((12, 40)))), rng).verdict == "definitely heterogeneous"
    )
