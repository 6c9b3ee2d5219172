"""Ranking distributions by the Kolmogorov-Smirnov statistic."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from engine.core.arrays import Array
from engine.core.randomness import generator
from engine.stats.distributions import DISTRIBUTIONS, ESTIMATOR_WORDS, Distribution
from engine.stats.scores import agreement

LEVEL = 0.05
_COLUMNS = (
    "distribution ks p_value rank p_classical anderson_darling aic r2 mean_error rmse estimator shape location scale "
    "failed"
)


def ks_statistic(probabilities: Array) -> Array:
    """The largest distance between fitted and empirical CDF, from the fitted CDF at each value (last axis)."""
    ordered, n = np.sort(probabilities, axis=-1), probabilities.shape[-1]
    steps = np.arange(n + 1) / n
    return np.maximum(steps[1:] - ordered, ordered - steps[:-1]).max(axis=-1)


def anderson_darling(probabilities: Array) -> float:
    """A², which weighs the tails more. NaN if the fit calls a value impossible."""
    p, n = np.sort(probabilities), len(probabilities)
    if p[0] <= 0 or p[-1] >= 1:
        return np.nan
    return float(-n - np.mean((2 * np.arange(n) + 1) * (np.log(p) + np.log1p(-p[::-1]))))


def bootstrap_p_value(distribution: Distribution, sample: Array, rng: np.random.Generator, resamples: int) -> float:
    """How often a sample from the fitted distribution, itself refitted, lies at least as far from its fit."""
    law, parameters = distribution.law, distribution.fit(sample)
    drawn = law.rvs(*parameters, size=(resamples, len(sample)), random_state=rng)
    drawn = np.maximum(drawn, 1e-300) if distribution.positive_only else drawn
    distances = ks_statistic(distribution.cdf_rows(drawn, distribution.fit_rows(drawn)))
    return float((1 + np.sum(distances >= ks_statistic(law.cdf(sample, *parameters)))) / (1 + resamples))


def _aic(distribution: Distribution, sample: Array) -> float:
    """Always at the likelihood's maximum, whichever estimator is ranked."""
    likelihood = distribution.law.logpdf(sample, *distribution.by("mle").fit(sample)).sum()
    return float(2 * distribution.free - 2 * likelihood) if np.isfinite(likelihood) else np.nan


def rank_distributions(
    sample: Array, seed: int, resamples: int = 999, candidates: Sequence[Distribution] = tuple(DISTRIBUTIONS.values())
) -> pd.DataFrame:
    """One row per distribution, best first. One that cannot be fitted comes last, with the reason in `failed`.

    `p_value` is the bootstrap's. `p_classical` assumes parameters known beforehand and is far too generous.
    R², mean error and RMSE compare the ordered sample with the fitted quantiles at i / (n + 1).
    """
    ordered = np.sort(sample)
    rows: list[dict[str, object]] = []
    for distribution in candidates:
        name, law = distribution.name, distribution.law
        if reason := distribution.obstacle(sample):
            rows.append({"distribution": name, "failed": reason})
            continue
        parameters = distribution.fit(sample)
        probabilities = law.cdf(ordered, *parameters)
        quantiles = law.ppf(np.arange(1, len(sample) + 1) / (len(sample) + 1), *parameters)
        ks = float(ks_statistic(probabilities))
        rows.append(
            {
                "distribution": name,
                "ks": ks,
                "p_value": bootstrap_p_value(distribution, sample, generator(seed, "ks", name), resamples),
                "p_classical": stats.kstwo.sf(ks, len(sample)),
                "anderson_darling": anderson_darling(probabilities),
                "aic": _aic(distribution, sample),
                **agreement(ordered, quantiles)._asdict(),
                "estimator": ESTIMATOR_WORDS[distribution.estimate(sample[None])[1][0]],
                **dict(zip(distribution.parameter_names, parameters, strict=True)),
                "failed": "",
            }
        )
    frame = pd.DataFrame(rows).reindex(columns=_COLUMNS.split()).sort_values("ks", kind="stable", ignore_index=True)
    return frame.assign(rank=frame["ks"].rank(method="first").astype("Int64"))


def rivals(ranking: pd.DataFrame) -> list[str]:
    """Those that cannot be told from the leader: not rejected, and with an AIC at most 2 above its own."""
    others, leader = ranking.iloc[1:], ranking.iloc[0]
    close = others["aic"] <= (np.inf if np.isnan(leader["aic"]) else leader["aic"] + 2)
    return list(others["distribution"][close & (others["p_value"] >= LEVEL)])
