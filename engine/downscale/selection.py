"""Choosing predictors: backward stepwise selection, and correlations by month."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Array, divide

_RIDGE = 1e-8  # keeps the inverse finite where candidates repeat each other
_USUAL_CANDIDATES = 26


@dataclass(frozen=True)
class Selection:
    """`order` lists the candidates' positions from the last one standing to the first one dropped.

    `correlation[i]` is the multiple correlation of the first i + 1 of them; the first `count` are chosen.
    """

    order: list[int]
    correlation: Array
    count: int

    def curve(self, names: Sequence[str]) -> pd.DataFrame:
        """A row per count, naming the candidate that it adds. `names` are in the candidates' own order."""
        counts, ranked = np.arange(1, len(self.order) + 1), [names[position] for position in self.order]
        return pd.DataFrame(
            {"count": counts, "predictor": ranked, "correlation": self.correlation, "chosen": counts <= self.count}
        )


def anomalies(values: Array, groups: Array) -> Array:
    """Departures from each group's mean. Every month has its own intercept, so the seasons must not pick predictors."""
    result = np.array(values, float)
    for group in np.unique(groups):
        rows = groups == group
        result[rows] -= result[rows].mean(axis=0)
    return result


def _correlations(columns: Array) -> Array:
    products = columns.T @ columns
    norms = np.sqrt(np.diag(products))
    return np.nan_to_num(divide(products, np.outer(norms, norms)))


def _knee(correlation: Array, rows: int) -> int:
    """Where the curve lies farthest above its chord, but no later than the count with the best BIC.

    A list shorter than SDSM's usual 26 counts as flat from its end to there; its knee would otherwise cut off useful
    predictors merely because no useless ones were offered.
    """
    counts = np.arange(1, len(correlation) + 1)
    slope = (correlation[-1] - correlation[0]) / (max(len(correlation), _USUAL_CANDIDATES) - 1)
    bic = rows * np.log(np.maximum(1 - correlation**2, 1e-12)) + counts * np.log(rows)
    return int(min(counts[np.argmax(correlation - slope * counts)], counts[np.argmin(bic)]))


def backward_stepwise(predictors: Array, target: Array, given: Array | None = None) -> Selection:
    """Drop the candidate whose loss raises the residual sum of squares least, until one is left.

    Columns must have mean zero. Dropping j costs b_j² / C_jj, with C the inverse correlation matrix, and one sweep
    updates b and C, so nothing is refitted. `given` is a term that stays in the model, such as the day before's value.
    With several targets as columns, their explained shares are averaged.
    """
    columns = np.column_stack([predictors, target])
    if given is not None and given.any():
        columns = columns - np.outer(given, given @ columns) / (given @ given)
    matrix = _correlations(columns)
    size, targets = predictors.shape[1], matrix.shape[1] - predictors.shape[1]
    inverse = np.linalg.inv(matrix[:size, :size] + _RIDGE * np.eye(size))
    slopes = inverse @ matrix[:size, size:]
    explained, standing = float(np.sum(slopes * matrix[:size, size:])) / targets, list(range(size))
    order, curve = [], []
    while standing:
        costs = np.mean(slopes**2, axis=1) / np.diag(inverse)
        drop = int(costs.argmin())
        order.append(standing.pop(drop))
        curve.append(explained)
        explained -= costs[drop]
        pivot, keep = inverse[drop] / inverse[drop, drop], np.arange(len(slopes)) != drop
        slopes = (slopes - np.outer(pivot, slopes[drop]))[keep]
        inverse = (inverse - np.outer(pivot, inverse[drop]))[np.ix_(keep, keep)]
    correlation = np.sqrt(np.clip(curve[::-1], 0, 1))
    return Selection(order[::-1], correlation, _knee(correlation, len(target)))


def monthly_correlations(predictors: Array, names: list[str], target: Array, month: Array) -> pd.DataFrame:
    """Each predictor's correlation with the target by month, alone and with the other predictors held fixed."""
    frames = []
    for number in np.unique(month):
        columns = np.column_stack([predictors, target])[month == number]
        if len(columns) <= len(names) + 2 or np.ptp(columns[:, -1]) == 0:
            continue
        matrix = _correlations(columns - columns.mean(axis=0))
        inverse = np.linalg.inv(matrix + _RIDGE * np.eye(len(matrix)))
        partial = -inverse[-1, :-1] / np.sqrt(np.diag(inverse)[:-1] * inverse[-1, -1])
        found = {"month": number, "predictor": names, "correlation": matrix[-1, :-1], "partial_correlation": partial}
        frames.append(pd.DataFrame(found))
    empty = pd.DataFrame(columns=["month", "predictor", "correlation", "partial_correlation"])
    return pd.concat(frames, ignore_index=True) if frames else empty
