"""How a river's index follows the rain's."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.core.arrays import divide
from engine.core.errors import InputError
from engine.drought.classes import class_labels, classify, drought_bound
from engine.drought.index import Index

SCALES = (*range(1, 13), 15, 18, 24, 36, 48)
LAGS = range(13)
_MIN_SHARED = 60


def _series(index: Index, lag: int = 0) -> pd.Series:
    return pd.Series(index.values[0], index.dates.month_number + lag)


def paired(rain: Index, river: Index, lag: int = 0) -> pd.DataFrame:
    """The months in which both have a value, with the rain's taken from `lag` months earlier."""
    frame = pd.DataFrame({"time": pd.Series(river.dates.iso(), river.dates.month_number)})
    return frame.assign(rain=_series(rain, lag), river=_series(river)).dropna()


def correlations(rain_by_scale: Mapping[int, Index], river: Index) -> pd.DataFrame:
    """A row per scale and lag, the highest correlation first."""
    rows = []
    for scale, rain in rain_by_scale.items():
        for lag in LAGS:
            x, y = _series(rain, lag).reindex(river.dates.month_number).to_numpy(), river.values[0]
            if (shared := ~np.isnan(x + y)).sum() >= _MIN_SHARED:
                found = np.corrcoef(x[shared], y[shared])[0, 1]
                rows.append({"scale": scale, "lag_months": lag, "correlation": found, "months": shared.sum()})
    if not rows:
        raise InputError(f"The rain and {river.station}'s flow share fewer than {_MIN_SHARED} months of their indices.")
    return pd.DataFrame(rows).sort_values("correlation", ascending=False, kind="stable", ignore_index=True)


def agreement(pairs: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, float]]:
    """Months by the class of rain and of river, and how well they agree.

    The two indices have different classes, so both are put in SSI's, which makes a perfect agreement possible.
    """
    rain, river = (classify(pairs[name].to_numpy(), "SSI") for name in ("rain", "river"))
    labels = class_labels("SSI")
    counts = np.bincount(rain * len(labels) + river, minlength=len(labels) ** 2).reshape(len(labels), -1)
    same, chance = np.trace(counts) / len(pairs), counts.sum(axis=0) @ counts.sum(axis=1) / len(pairs) ** 2
    dry = pairs[["rain", "river"]] <= drought_bound("SSI")
    scores = {"same_class_pct": 100 * same, "kappa": divide(same - chance, 1 - chance)}
    scores["river_droughts_with_dry_rain_pct"] = divide(100 * dry.all(axis=1).sum(), dry["river"].sum())
    frame = pd.DataFrame(counts, columns=[f"River: {label.lower()}" for label in labels])
    return pd.DataFrame({"rain": labels, **frame}), {name: float(value) for name, value in scores.items()}
