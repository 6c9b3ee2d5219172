"""The kappa distribution and sample L-moment ratios, against SciPy."""

import numpy as np
import pytest
from scipy import stats

from engine.stats.kappa import Kappa, fit_kappa
from engine.stats.lmoments import l_moment_ratios

PROBABILITIES = (np.arange(200_000) + 0.5) / 200_000


@pytest.mark.parametrize(("k", "h"), [(0.12, -0.3), (-0.2, 0.4), (0, 0), (0.3, 1), (-0.1, -1)])
def test_quantiles_are_scipys(k, h):
    probabilities = np.array([0.01, 0.5, 0.999])
    expected = stats.kappa4.ppf(probabilities, float(h), float(k), loc=2, scale=3)
    np.testing.assert_allclose(Kappa(2, 3, k, h).quantile(probabilities), expected)


@pytest.mark.parametrize("ratios", [(0.11, 0.03, 0.14), (0.2, 0.17, 0.15), (0.2, 0.3, 0.12), (0.15, -0.1, 0.05)])
def test_a_fit_has_the_ratios_that_it_was_given(ratios):
    sample = l_moment_ratios(fit_kappa(*ratios).quantile(PROBABILITIES))
    np.testing.assert_allclose(sample[1:], (1, *ratios), atol=1e-3)


def test_above_the_logistic_line_the_fit_is_the_logistic():
    assert fit_kappa(0.2, 0.2, 0.3)[2:] == (-0.2, -1)


def test_sample_ratios_with_gaps_are_scipys():
    samples = np.random.default_rng(0).gumbel(30, 8, (3, 25))
    samples[1, ::3] = np.nan
    for row, sample in enumerate(samples):
        mean, l_scale, l_skewness, l_kurtosis = stats.lmoment(sample[~np.isnan(sample)])
        expected = (np.sum(~np.isnan(sample)), mean, l_scale / mean, l_skewness, l_kurtosis)
        np.testing.assert_allclose(l_moment_ratios(samples).at(row), expected)


def test_equal_values_and_empty_samples_have_no_ratios():
    assert np.isnan(l_moment_ratios(np.array([[7.1] * 9, [np.nan] * 9])).l_cv).all()
