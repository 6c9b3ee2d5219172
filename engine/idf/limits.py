"""The models that could lie behind a record's maxima, by inverting the simulation (fiducial inference).

For each set of random probabilities, find the model under which they would have given the record's own L-moments.
The 5% and 95% points of those models' depths are 90% limits. A bootstrap from the fitted GEV inherits the low bias
of a fitted tail, and holds the true depth only about four times in five.
"""

import numpy as np
from scipy.special import exprel, ndtr, ndtri
from scipy.stats import rankdata

from engine.core.arrays import Array
from engine.core.maxima import Maxima
from engine.idf.models import Method, hours_of, joint_laws, reference_of, scaled
from engine.stats.gev import WIDEST_SHAPE, Gev, from_l_moments, mean_and_l_scale
from engine.stats.lmoments import l_moments

RESAMPLES = 2000


def _reduced_variates(maxima: Maxima, resamples: int, rng: np.random.Generator) -> list[Array]:
    """Sorted Gumbel variates (resample, year) for each duration, as closely tied across durations as the maxima."""
    depths = maxima.depths
    ranks = rankdata(depths, axis=1, nan_policy="omit") / (np.sum(~np.isnan(depths), axis=1, keepdims=True) + 1)
    scores = np.nan_to_num(ndtri(ranks)).reshape(-1, depths.shape[-1])
    _, weights, axes = np.linalg.svd(scores / np.linalg.norm(scores, axis=0), full_matrices=False)
    normal = rng.standard_normal((resamples, depths.shape[1], len(weights))) @ (weights[:, None] * axes)
    variates = -np.log(-np.log(ndtr(np.clip(normal, -7, 7))))
    return [np.sort(variates[:, ~np.isnan(depths[0, :, d]), d]) for d in range(depths.shape[-1])]


def _unit_moments(variates: Array, shape: Array) -> tuple[Array, Array, Array]:
    return l_moments(variates * exprel(-shape[:, None] * variates))


def _shape(variates: list[Array], skewness: Array) -> Array:
    """The shape under which the variates have this mean L-skewness, which is nearly a straight line in the shape."""

    def excess(shape: Array) -> Array:
        return np.asarray(np.mean([_unit_moments(own, shape)[2] for own in variates], axis=0) - skewness)

    last, shape = np.full((2, len(skewness)), [[0.1], [-0.2]])
    last_excess = excess(last)
    for _ in range(3):
        here = excess(shape)
        slope = np.divide(here - last_excess, shape - last, out=np.full(len(shape), -0.6), where=shape != last)
        last, last_excess = shape, here
        shape = np.clip(shape - here / np.minimum(slope, -0.05), -WIDEST_SHAPE, WIDEST_SHAPE)
    return np.asarray(shape)


def plausible_models(maxima: Maxima, method: Method, rng: np.random.Generator, resamples: int = RESAMPLES) -> Gev:
    """Parameters as (resample, duration). Members that are disaggregations of one record are taken in turn."""
    variates, model = _reduced_variates(maxima, resamples, rng), method.settled("joint").model
    member = np.arange(resamples) % len(maxima.depths)
    observed = np.array([l_moments(np.sort(own)) for own in maxima.samples()])[..., member]

    def solve(together: list[int]) -> Gev:
        """The durations that share a shape."""
        own, (means, l_scales, skewness) = [variates[d] for d in together], np.swapaxes(observed[together], 0, 1)
        shape = np.zeros(resamples) if method.distribution == "gumbel" else _shape(own, skewness.mean(axis=0))
        unit_means, unit_scales, _ = np.swapaxes([_unit_moments(one, shape) for one in own], 0, 1)
        scale = l_scales / unit_scales
        return Gev((means - scale * unit_means).T, scale.T, shape[:, None] + 0 * scale.T)

    everything = list(range(len(variates)))
    if model == "independent" or len(variates) == 1:
        return Gev(*np.concatenate([solve([d]) for d in everything], axis=-1))
    if model == "joint":
        fit = solve(everything)
        means, l_scales = mean_and_l_scale(fit)
        means = np.maximum(means, observed[:, 0].T / 10)  # a wild draw from a short record must stay positive
        return from_l_moments(*joint_laws(hours_of(maxima), means, l_scales), fit.shape)
    reference = Gev(*(parameter[:, 0] for parameter in solve([reference_of(maxima)])))
    drawn = [reference.location + reference.scale * _unit_moments(own, reference.shape)[0] for own in variates]
    return scaled(reference, observed[:, 0].T / np.maximum(drawn, observed[-1, 0] / 10).T, maxima, model)
