"""Signs that predictors will mislead: a shifted day, a drift, and values outside the calibration range."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.calendars import Dates
from engine.downscale.selection import anomalies
from engine.downscale.training import Training, neighbour

OFFSET_GAIN = 0.02
WEAK_CORRELATION = 0.15
DRIFT_SD = 0.2
MAX_SHARE_OUTSIDE = 0.05


def correlation_by_lag(data: Training, variable: str) -> dict[int, float]:
    """The adjusted multiple correlation of the record with all predictors of the days t-1, t and t+1."""
    target = data.target[data.rows]
    y, found = anomalies(target**0.25 if variable == "precip" else target, data.dates.month[data.rows]), {}
    for lag in (-1, 0, 1):
        x = neighbour(data.anomalies, data.dates, lag)[data.rows]
        moment = x.T @ y
        r2 = moment @ np.linalg.solve(x.T @ x + 1e-3 * np.eye(len(moment)), moment) / max(y @ y, 1e-12)
        found[lag] = float(np.sqrt(max(1 - (1 - r2) * len(y) / max(len(y) - len(moment), 1), 0)))
    return found


def day_offset(by_lag: dict[int, float]) -> int:
    """The lag that fits clearly better than the same day, or 0."""
    best = max(by_lag, key=by_lag.__getitem__)
    return best if by_lag[best] > by_lag[0] + OFFSET_GAIN else 0


def drifts(data: Training, before: Array, after: Array) -> dict[str, float]:
    """How far each predictor's mean moves between two sets of days, in sd; the largest first."""
    known = ~np.isnan(data.anomalies[:, 0])
    if not (before & known).any() or not (after & known).any():
        return {}
    moves = data.anomalies[after & known].mean(axis=0) - data.anomalies[before & known].mean(axis=0)
    return dict(sorted(zip(data.scale.names, moves.tolist(), strict=True), key=lambda pair: -abs(pair[1])))


@dataclass(frozen=True, eq=False)
class Range:
    """The predictors' least and largest values in each month of the calibration days, as (month, predictor)."""

    names: tuple[str, ...]
    low: Array
    high: Array

    @classmethod
    def of(cls, names: tuple[str, ...], values: Array, month: Array) -> "Range":
        low, high = np.full((2, 13, len(names)), np.nan)
        for number in np.unique(month):
            low[number], high[number] = values[month == number].min(axis=0), values[month == number].max(axis=0)
        margin = 0.02 * np.ptp(values, axis=0)  # a model's dry day may land just below the reanalysis's zero rain
        return cls(names, low - margin, high + margin)

    def worst(self, values: Array, dates: Dates) -> tuple[str, float]:
        """The predictor that is most often outside its month's range, and the share of days."""
        shares = np.mean((values < self.low[dates.month]) | (values > self.high[dates.month]), axis=0)
        return self.names[int(np.argmax(shares))], float(np.max(shares))
