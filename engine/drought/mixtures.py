"""H = q + (1 - q) F(x) for many samples at once: F is fitted to the values above zero, and q is the share of zeros."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.special import ndtr, ndtri

from engine.core.arrays import Array
from engine.stats.distributions import Distribution
from engine.stats.goodness import ks_statistic

T = TypeVar("T")
UNDEFINED = -1
_VALUES_IN_CHUNK = 60_000


def _in_chunks(work: Callable[[slice], T], rows: Array) -> list[T]:
    """On two threads, which NumPy and SciPy let run side by side."""
    size = max(_VALUES_IN_CHUNK // rows.shape[1], 1)
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(work, [slice(first, first + size) for first in range(0, len(rows), size)]))


def _empirical_cdf(sample: Array, values: Array) -> Array:
    """Gringorten's positions, joined by straight lines of the normal score, and continued by the outer quarters'."""
    knots, first, times = np.unique(sample, return_index=True, return_counts=True)
    scores = ndtri((first + (times + 1) / 2 - 0.44) / (len(sample) + 0.12))
    inner = max(len(knots) // 4, 1)
    below = (scores[inner] - scores[0]) / (knots[inner] - knots[0]) * np.minimum(values - knots[0], 0)
    above = (scores[-1] - scores[-1 - inner]) / (knots[-1] - knots[-1 - inner]) * np.maximum(values - knots[-1], 0)
    return np.asarray(ndtr(np.interp(values, knots, scores) + below + above))


@dataclass(frozen=True, eq=False)
class Mixtures:
    """For each row: q, the position of its distribution among the candidates, and its parameters (parameter, row).

    Without candidates the index is non-parametric, and `samples` holds each row's values, padded with NaN.
    """

    candidates: Sequence[Distribution]
    zero_share: Array
    family: Array
    parameters: Array
    samples: Array | None

    def _probabilities(self, values: Array, rows: Array) -> Array:
        found = np.full(values.shape, np.nan)
        for position, candidate in enumerate(self.candidates):
            own, size = self.family[rows] == position, len(candidate.parameter_names)
            found[own] = candidate.cdf_rows(values[own], self.parameters[:size, rows[own]])
        if self.samples is not None:
            for place in np.flatnonzero(self.family[rows] != UNDEFINED):
                sample = self.samples[rows[place]]
                found[place] = _empirical_cdf(sample[~np.isnan(sample)], values[place])
        return found

    def scores(self, values: Array, rows: Array, zero_weight: float) -> Array:
        """The normal quantile of H for values (row, any). A zero gets q times `zero_weight`."""
        result = np.empty(values.shape)

        def fill(part: slice) -> None:
            q, own = self.zero_share[rows[part], None], values[part]
            found = self._probabilities(own, rows[part])
            result[part] = ndtri(np.where((own == 0) & (q > 0), zero_weight * q + 0 * found, q + (1 - q) * found))

        _in_chunks(fill, values)
        return result


def fit_mixtures(samples: Array, candidates: Sequence[Distribution], *, zeros: bool) -> Mixtures:
    """Fit each row of `samples`, in which NaN is absent. With `zeros`, those are counted apart.

    Of several candidates a row takes that with the smallest K-S statistic, among those that allow all its values.
    """
    parts = _in_chunks(lambda rows: _fit(samples[rows], candidates, zeros), samples)
    zero_share, family, parameters, ordered = zip(*parts, strict=True)
    kept = None if candidates else np.vstack(ordered)
    return Mixtures(candidates, np.hstack(zero_share), np.hstack(family), np.hstack(parameters), kept)


def _fit(samples: Array, candidates: Sequence[Distribution], zeros: bool) -> tuple[Array, Array, Array, Array]:
    present = np.sum(~np.isnan(samples), axis=1)
    ordered = np.sort(np.where(samples > 0, samples, np.nan) if zeros else samples, axis=1)
    sizes = np.sum(~np.isnan(ordered), axis=1)
    family, parameters = np.full(len(samples), UNDEFINED), np.full((3, len(samples)), np.nan)
    distance = np.full(len(samples), np.inf)
    for size in np.unique(sizes[sizes >= 3]):
        rows = np.flatnonzero(sizes == size)
        block = ordered[rows, :size]
        if not candidates:
            family[rows[np.sum(np.diff(block) > 0, axis=1) >= 2]] = 0
        for position, candidate in enumerate(candidates):
            if not (able := candidate.varied(block)).any():
                continue
            own, found, miss = rows[able], candidate.fit_rows(block[able]), np.zeros(able.sum())
            if len(candidates) > 1:
                probabilities = candidate.cdf_rows(block[able], found)
                miss = ks_statistic(probabilities) + ((probabilities[:, 0] <= 0) | (probabilities[:, -1] >= 1))
            better = (miss < distance[own]) & np.isfinite(found).all(axis=0)
            family[own[better]], distance[own[better]] = position, miss[better]
            parameters[: len(found), own[better]] = found[:, better]
    return 1 - sizes / np.maximum(present, 1), family, parameters, ordered
