"""Drought classes, and tables drawn from an index."""

import numpy as np
import pandas as pd

from engine.core.arrays import Array, divide, mean_present, spread
from engine.core.settings import Years
from engine.drought.index import Index

CLASSES = {
    "SPI": (("Extreme drought", -2.0), ("Severe drought", -1.5), ("Moderate drought", -1.0)),
    "SSI": (("Severe drought", -1.46), ("Moderate drought", -0.52)),
}
"""Each class with its upper bound, which belongs to it. SSI's are those of Jahangir and others."""


def classes_of(name: str) -> tuple[tuple[str, float], ...]:
    return CLASSES[name.split("-")[0]]


def drought_bound(name: str) -> float:
    """A month is in drought if it is in any class."""
    return classes_of(name)[-1][1]


def share_at_most(index: Index, bound: float, years: Years) -> Array:
    """For each member, the per cent of months with a value in `years` that lie at or below `bound`."""
    values = index.values[:, index.dates.within(years)]
    return divide(100 * np.sum(values <= bound, axis=1), np.sum(~np.isnan(values), axis=1))


def timeline(index: Index) -> pd.DataFrame:
    """`value` is the record's index or the first member's; the median and the 5-95% band are over the members."""
    lower, upper = spread(index.values)
    ensemble = {"median": np.median(index.values, axis=0), "lower": lower, "upper": upper}
    columns = ensemble if len(index.values) > 1 else dict.fromkeys(ensemble, np.nan)
    return pd.DataFrame({"time": index.dates.iso(), "value": index.values[0], "limited": index.limited[0], **columns})


def summary(index: Index, years: Years) -> dict[str, object]:
    """Mean index, time in drought and in each class, and the worst value: each member's own, then their mean."""
    inside = index.dates.within(years)
    values = index.values[:, inside]
    if np.isnan(values).all():
        return {}
    row: dict[str, object] = {"mean_index": float(mean_present(values))}
    row["in_drought_pct"] = float(share_at_most(index, drought_bound(index.name), years).mean())
    below = 0.0
    for label, bound in classes_of(index.name):
        share = float(share_at_most(index, bound, years).mean())
        row[f"{label.split()[0].lower()}_pct"], below = share - below, share
    row["worst"] = float(np.nanmin(values, axis=1).mean())
    row["worst_month"] = np.array(index.dates.iso())[inside][np.nanargmin(values[0])][:7] if len(values) == 1 else ""
    return row
