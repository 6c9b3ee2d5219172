"""What the regressions of `auto` see."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.calendars import Dates
from engine.downscale.training import Training, neighbour, with_memory

_PATTERNS = 16
_MULTIPLIED = 12
# Below 1, so the penalty holds these terms back more than the plain ones.
_SEASONAL_WEIGHT, _PRODUCT_WEIGHT = 0.5, 0.3


def season(dates: Dates) -> Array:
    """Cosine and sine of the time of year."""
    angle = 2 * np.pi * (dates.month - 1 + dates.day / 31) / 12
    return np.column_stack([np.cos(angle), np.sin(angle)])


@dataclass(frozen=True, eq=False)
class Features:
    """Predictors of the days t-1, t and t+1, and their leading patterns times the season and times each other.

    For flow the predictors' fading means replace the neighbouring days. Only rain gets the products of patterns;
    they level off at two standard deviations, so that a scenario cannot run away along a square.
    """

    patterns: Array
    sd: Array
    variable: str

    @classmethod
    def of(cls, data: Training, variable: str) -> "Features":
        x = data.anomalies[data.rows]
        variances, vectors = np.linalg.eigh(x.T @ x / len(x))
        return cls(vectors[:, -_PATTERNS:], np.sqrt(np.maximum(variances[-_PATTERNS:], 0.05)), variable)

    def __call__(self, anomalies: Array, dates: Dates) -> Array:
        return np.hstack(self._parts(anomalies, dates))

    def times(self, weights: Array, anomalies: Array, dates: Dates) -> Array:
        """The features times a matrix, without laying a century of them side by side."""
        parts = self._parts(anomalies, dates)
        blocks = np.split(weights, np.cumsum([part.shape[1] for part in parts[:-1]]))
        return np.asarray(sum(part @ block for part, block in zip(parts, blocks, strict=True)))

    def _parts(self, anomalies: Array, dates: Dates) -> list[Array]:
        if self.variable == "flow":
            parts = [with_memory(anomalies, dates)]
        else:
            parts = [anomalies, neighbour(anomalies, dates, -1), neighbour(anomalies, dates, 1)]
        leading, cycle = anomalies @ self.patterns, season(dates)
        if self.variable == "precip":
            held = 2 * np.tanh(leading / self.sd / 2)[:, -_MULTIPLIED:]
            first, second = np.triu_indices(held.shape[1])
            parts.append(_PRODUCT_WEIGHT * (held[:, first] * held[:, second] - 0.7 * (first == second)))
        leading *= _SEASONAL_WEIGHT
        within_month = (dates.day / 31 - 0.5)[:, None] * cycle  # the seasons' slope, which monthly means leave out
        intercept = np.full((len(cycle), 1), 30.0)  # so large that the penalty hardly touches it
        return [*parts, leading * cycle[:, :1], leading * cycle[:, 1:], 10 * within_month, intercept]
