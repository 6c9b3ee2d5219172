"""The generalised Pareto distribution, against SciPy and known answers."""

import numpy as np
import pytest
from scipy import stats

from engine.stats import pareto
from engine.stats.lmoments import l_moments
from engine.stats.pareto import Excesses, ShapePrior


def sample_of(shape, size=200, seed=0):
    return Excesses.of(stats.genpareto(-shape, scale=8).rvs(size, random_state=seed))


@pytest.mark.parametrize("shape", [-0.25, 0.0, 0.2])
def test_maximum_likelihood_agrees_with_scipy(shape):
    sample = sample_of(shape)
    their_shape, _, their_scale = stats.genpareto.fit(sample.values, floc=0)
    fitted_shape = pareto.likeliest_shape([sample])
    scale = pareto.likeliest_scale(sample, fitted_shape)
    assert (fitted_shape, scale) == pytest.approx((-their_shape, their_scale), abs=1e-3)
    theirs = stats.genpareto(-fitted_shape, scale=scale)
    assert pareto.log_likelihood(sample, scale, fitted_shape) == pytest.approx(theirs.logpdf(sample.values).sum())
    assert pareto.excess_once_in(50, scale, fitted_shape) == pytest.approx(theirs.isf(1 / 50))


def test_a_weight_of_two_fits_like_a_value_that_is_there_twice():
    values = sample_of(-0.1, 40).values
    weighted = Excesses.of(values, np.r_[np.full(10, 2.0), np.ones(30)])
    repeated = Excesses.of(np.r_[values, values[:10]])
    assert pareto.likeliest_shape([weighted]) == pytest.approx(pareto.likeliest_shape([repeated]), abs=1e-5)
    assert weighted.weights.sum() == pytest.approx(50**2 / 70)


def test_the_prior_rules_a_small_sample_and_yields_to_a_large_one():
    prior = ShapePrior(-0.1, 0.1)
    assert pareto.likeliest_shape([sample_of(0.2, 12)], prior) == pytest.approx(-0.1, abs=0.06)
    assert pareto.likeliest_shape([sample_of(0.2, 5000)], prior) == pytest.approx(0.2, abs=0.03)


def test_the_l_moment_shape_follows_from_the_samples_l_moments():
    sample = sample_of(-0.2)
    mean, l_scale, _ = l_moments(np.sort(sample.values))
    assert pareto.l_moment_shape(sample) == pytest.approx(mean / l_scale - 2)


def test_an_exponential_scale_has_its_exact_limits():
    sample = sample_of(0.0, 25)
    probabilities = np.array([0.05, 0.5, 0.95])
    scales, shapes = pareto.plausible_parameters([sample], pareto.EXPONENTIAL, np.tile(probabilities, (2, 1)))
    assert scales[:, 0] == pytest.approx(2 * sample.values.sum() / stats.chi2.isf(probabilities, 50), rel=0.003)
    assert not shapes.any()


def test_one_sample_given_twice_says_no_more_than_once():
    sample = sample_of(-0.1, 50)
    probabilities = np.random.default_rng(0).random((2, 200))
    _, once = pareto.plausible_parameters([sample], pareto.ANY_SHAPE, probabilities)
    _, twice = pareto.plausible_parameters([sample, sample], pareto.ANY_SHAPE, probabilities)
    assert np.array_equal(once, twice)
