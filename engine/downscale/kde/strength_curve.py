"""The mean after resampling against the strength S, the shape parameter of Ghamghami and Ghahreman (2013, figure 2)."""

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.downscale.kde.balanced import BalancedMonth, ranking_values
from engine.downscale.kde.changes import GROUP_OF_MONTH
from engine.downscale.kde.generator import MonthlyGenerator
from engine.downscale.kde.resampling import rank_weights

_USUAL_STRENGTHS = np.geomspace(0.2, 5, 41)
_STEPS_BEYOND = 10
_ROOM_BEYOND_FITTED = 2.0
"""The curve goes on to this many times the fitted S, and to that part of it."""


def strength_table(model: MonthlyGenerator) -> pd.DataFrame:
    """A curve for each column and each period that has an S of its own, with a row for each strength.

    The periods are the months under `balanced`, and under `paper` those for which the change is given. Rain is the
    period's total (mm), and a temperature its mean (°C). `squared_error` is (resampled - target)², which `paper` makes
    zero. `fitted` marks the row of the generator's own S.
    """
    record = model.record
    normals = record.normals
    frames = []
    for column, (variable, station) in enumerate(record.columns):
        for period, months in _periods(model, variable).items():
            fitted_strength = model.months[months[0]].strength[column]
            strengths = _strengths_around(fitted_strength)
            month_weight = 1 if record.is_rain[column] else 1 / len(months)
            resampled = month_weight * sum(_resampled_means(model, month, column, strengths) for month in months)
            target = month_weight * model.targets[months, column].sum()
            curve = {
                "station": station,
                "variable": variable,
                "period": period,
                "strength": strengths,
                "normal": month_weight * normals[months, column].sum(),
                "target": target,
                "resampled": resampled,
                "squared_error": (resampled - target) ** 2,
                "fitted": strengths == fitted_strength,
            }
            frames.append(pd.DataFrame(curve))
    return pd.concat(frames, ignore_index=True)


def _periods(model: MonthlyGenerator, variable: str) -> dict[str, list[int]]:
    """The months that share one S, by the name of their period."""
    names = model.record.month_names
    group_count = 12 if isinstance(model.months[0], BalancedMonth) else len(model.changes[variable])
    if group_count == 1:
        return {"Year": list(range(12))}
    if group_count == 12:
        return {name: [month] for month, name in enumerate(names)}
    from_december = np.roll(np.arange(12), 1)
    seasons = [from_december[GROUP_OF_MONTH[4][from_december] == season].tolist() for season in range(4)]
    return {f"{names[months[0]]}-{names[months[-1]]}": months for months in seasons}


def _strengths_around(fitted_strength: float) -> Array:
    """The usual strengths and the fitted one, and more where that lies near or beyond their ends."""
    parts = [_USUAL_STRENGTHS, np.array([fitted_strength])]
    lowest = fitted_strength / _ROOM_BEYOND_FITTED
    highest = fitted_strength * _ROOM_BEYOND_FITTED
    if lowest < _USUAL_STRENGTHS[0]:
        parts.append(np.geomspace(lowest, _USUAL_STRENGTHS[0], _STEPS_BEYOND, endpoint=False))
    if highest > _USUAL_STRENGTHS[-1]:
        parts.append(np.geomspace(highest, _USUAL_STRENGTHS[-1], _STEPS_BEYOND, endpoint=False))
    return np.unique(np.concatenate(parts))


def _resampled_means(model: MonthlyGenerator, month: int, column: int, strengths: Array) -> Array:
    """One month's mean under each strength. `balanced` ranks whole years, and `paper` each column by itself."""
    sample = model.record.samples[month]
    if isinstance(model.months[month], BalancedMonth):
        ranked_by = ranking_values(sample, model.record.is_rain)
    else:
        ranked_by = sample[:, column]
    return np.asarray(sample[ranked_by.argsort(kind="stable"), column] @ rank_weights(len(sample), strengths))
