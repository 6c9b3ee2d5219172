"""Fitting distributions to a sample, ranking them, and saying what the ranking means.

The samples come from `engine.workflows.fitting_samples`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, count, merge
from engine.core.table import Table
from engine.stats.distributions import DISTRIBUTIONS, Estimator
from engine.stats.goodness import LEVEL, rank_distributions, rivals
from engine.workflows.fitting_samples import Sample

USUAL_VARIABLES = ("precip", "flow")
"""The variables that are fitted where the user names none."""

MIN_VALUES = 10
MAX_VALUES = 50_000
_FEW_VALUES = 30  # with fewer, the K-S test has little power
_RESAMPLES_UP_TO = {300: 999, 3000: 199, MAX_VALUES: 99}  # by sample size, because each resample is refitted
_Z_99 = 2.6  # the lag-1 correlation of n independent values lies within ±2.6 / sqrt(n) 99 times in 100
_HARMLESS_CORRELATION = 0.2


@dataclass(frozen=True)
class Ranking:
    """A sample, and a table of the distributions that were fitted to it, best first."""

    table: Table
    sample: Sample

    @property
    def verdict(self) -> str:
        """Which distribution fits best, and whether that means anything, in a few sentences."""
        fits = self.table.frame.dropna(subset="ks")
        if fits.empty:
            return "No distribution could be fitted."
        leader = DISTRIBUTIONS[fits["distribution"].iloc[0]].label
        is_rejected = fits["p_value"] < LEVEL
        if len(fits) == 1:
            outcome = "rejects" if is_rejected.all() else "does not reject"
            return f"The test {outcome} {leader} at the {LEVEL:.0%} level."

        sentences = [f"{leader} lies closest to the {len(self.sample.values):,} values."]
        if is_rejected.all():
            sentences.append(f"But the test rejects every fit at the {LEVEL:.0%} level.")
            return " ".join(sentences)
        rival_labels = [DISTRIBUTIONS[name].label for name in rivals(fits)]
        if rival_labels:
            sentences.append(f"The data cannot tell it from: {', '.join(rival_labels)}.")
        ending = ", the leader among them." if is_rejected.iloc[0] else "."
        sentences.append(
            f"The test rejects {is_rejected.sum()} of the {len(fits)} fits at the {LEVEL:.0%} level{ending}"
        )
        return " ".join(sentences)


def rank_sample(sample: Sample, distributions: Sequence[str], estimator: Estimator | None, seed: int) -> Ranking:
    """Fit distributions to a sample and rank them by the Kolmogorov-Smirnov statistic.

    Parameters
    ----------
    sample
        From 10 to 50,000 values.
    distributions
        Keys of `DISTRIBUTIONS`.
    estimator
        Used for the distributions that have it; by default each one's usual estimator.
    seed
        For the bootstrap samples behind the p-values.
    """
    size = len(sample.values)
    if not MIN_VALUES <= size <= MAX_VALUES:
        raise InputError(
            f"{sample.name} has {count(size, 'usable value')}; "
            f"fitting needs at least {MIN_VALUES}, and takes up to {MAX_VALUES:,}."
        )
    resamples = next(number for largest_size, number in _RESAMPLES_UP_TO.items() if size <= largest_size)
    candidates = [DISTRIBUTIONS[name].with_estimator(estimator) for name in distributions]
    frame = rank_distributions(sample.values, seed, resamples, candidates)
    frame.insert(0, "station", sample.name)
    about = {
        **sample.about,
        "fit": f"Kolmogorov-Smirnov ranking; p_value from {resamples} refitted bootstrap samples",
        "fitted to": sample.description,
        "units": sample.unit,
        "seed": str(seed),
        "parameters": "SciPy's shape, loc and scale; for gev and loglogistic a shape below 0 is a heavy upper tail",
    }
    notes = merge(sample.notes, _fit_notes(sample, frame), _persistence_caution(sample))
    return Ranking(Table(frame, about, notes), sample)


def _fit_notes(sample: Sample, fits: pd.DataFrame) -> list[Note]:
    """Which fits failed, whether the sample is too small to rank them, and which call one of its values impossible."""
    notes = [
        Note(
            "fit_failed",
            "{name}: {distribution} failed: {reason}.",
            name=sample.name,
            distribution=DISTRIBUTIONS[str(fit.distribution)].label,
            reason=fit.failed,
        )
        for fit in fits.itertuples()
        if fit.failed
    ]
    if len(sample.values) < _FEW_VALUES:
        notes.append(
            Note(
                "fit_few_values",
                "{name}: with {values} values the K-S test can hardly tell distributions apart.",
                name=sample.name,
                values=len(sample.values),
            )
        )
    excludes_a_value = fits["ks"].notna() & fits["anderson_darling"].isna()
    if excludes_a_value.any():
        notes.append(
            Note(
                "fit_value_outside_range",
                "{name}: a value lies outside the fitted range of {distributions}, so Anderson-Darling is blank.",
                name=sample.name,
                distributions=", ".join(DISTRIBUTIONS[name].label for name in fits["distribution"][excludes_a_value]),
            )
        )
    return notes


def _persistence_caution(sample: Sample) -> list[Note]:
    """A caution if successive ranks are clearly correlated, since the test takes the values to be independent."""
    ranks = pd.Series(sample.values).rank()
    if ranks.nunique() <= 2:
        return []
    lag1 = ranks.autocorr()
    if lag1 > max(_Z_99 / np.sqrt(len(ranks)), _HARMLESS_CORRELATION):
        wording = "{name}: successive values are alike (r = {lag1:.2f}). That makes the p-values too low."
        return [Caution("fit_persistence", wording, name=sample.name, lag1=float(lag1))]
    return []
