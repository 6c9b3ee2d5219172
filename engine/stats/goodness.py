"""Ranking distributions by the Kolmogorov-Smirnov statistic."""

import numpy as np
import pandas as pd
from scipy import stats

from engine.core.arrays import Array
from engine.core.randomness import generator
from engine.stats.distributions import DISTRIBUTIONS, Distribution
from engine.stats.scores import agreement


def ks_statistic(probabilities: Array) -> Array:
    """The largest distance between fitted and empirical CDF, from the fitted CDF at each value (last axis)."""
    ordered, n = np.sort(probabilities, axis=-1), probabilities.shape[-1]
    steps = np.arange(n + 1) / n
    return np.maximum(steps[1:] - ordered, ordered - steps[:-1]).max(axis=-1)


def best_fit(sample: Array, candidates: list[Distribution]) -> tuple[Distribution, tuple[float, ...]] | None:
    """The candidate with the smallest statistic and its parameters; None if none can be fitted."""
    fits = [(candidate, candidate.fit(sample)) for candidate in candidates if not candidate.obstacle(sample)]
    return min(fits, key=lambda fit: float(ks_statistic(fit[0].law.cdf(sample, *fit[1]))), default=None)


def bootstrap_p_value(distribution: Distribution, sample: Array, rng: np.random.Generator, resamples: int) -> float:
    """How often a sample from the fitted distribution, itself refitted, lies at least as far from its fit."""
    law, parameters = distribution.law, distribution.fit(sample)
    drawn = law.rvs(*parameters, size=(resamples, len(sample)), random_state=rng)
    refits = [values[:, None] for values in distribution.estimator(drawn)]
    farther = ks_statistic(law.cdf(drawn, *refits)) >= ks_statistic(law.cdf(sample, *parameters))
    return float((1 + farther.sum()) / (1 + resamples))


def rank_distributions(sample: Array, seed: int, resamples: int = 999) -> pd.DataFrame:
    """One row per distribution, best first. One that cannot be fitted comes last, with the reason in `failed`.

    `p_value` is the bootstrap's. `p_classical` assumes parameters known beforehand and is far too generous.
    R², mean error and RMSE compare the ordered sample with the fitted quantiles at i / (n + 1).
    """
    ordered = np.sort(sample)
    rows: list[dict[str, object]] = []
    for name, distribution in DISTRIBUTIONS.items():
        if reason := distribution.obstacle(sample):
            rows.append({"distribution": name, "failed": reason})
            continue
        parameters = distribution.fit(sample)
        ks = float(ks_statistic(distribution.law.cdf(sample, *parameters)))
        quantiles = distribution.law.ppf(np.arange(1, len(sample) + 1) / (len(sample) + 1), *parameters)
        rows.append(
            {
                "distribution": name,
                "ks": ks,
                "p_value": bootstrap_p_value(distribution, sample, generator(seed, "ks", name), resamples),
                "p_classical": stats.kstwo.sf(ks, len(sample)),
                **agreement(ordered, quantiles)._asdict(),
                **dict(zip(distribution.parameter_names, parameters, strict=True)),
                "failed": "",
            }
        )
    columns = "distribution ks p_value rank p_classical r2 mean_error rmse shape location scale failed"
    frame = pd.DataFrame(rows).reindex(columns=columns.split()).sort_values("ks", kind="stable", ignore_index=True)
    return frame.assign(rank=frame["ks"].rank(method="first").astype("Int64"))
