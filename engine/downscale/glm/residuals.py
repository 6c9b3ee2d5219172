"""Checks of the two fits on their own residuals."""

import numpy as np
import pandas as pd
from scipy import stats

from engine.core.arrays import Array, divide
from engine.core.calendars import Dates
from engine.downscale.glm.dependence import Evidence

RESIDUALS, RELIABILITY, QUANTILES = "Residuals", "Forecast and observed", "Gamma quantiles"


def _means(residuals: Array, dates: Dates, stations: list[str]) -> pd.DataFrame:
    """Mean residuals by month, year and gauge, with the half-width of the 95% band around zero.

    The band comes from the daily sums, because the gauges of one day err together. It is never narrower than
    that of independent residuals.
    """
    number, values = ~np.isnan(residuals), np.nan_to_num(residuals)
    daily = pd.DataFrame({"n": number.sum(axis=1), "total": values.sum(axis=1), "square": values.sum(axis=1) ** 2})
    by_gauge = pd.DataFrame(
        {"n": number.sum(axis=0), "total": values.sum(axis=0), "square": np.sum(values**2, axis=0)}, stations
    )
    groups = {"month": daily.groupby(dates.month).sum(), "year": daily.groupby(dates.year).sum(), "gauge": by_gauge}
    sums = pd.concat(groups, names=["by", "group"]).query("n > 0").reset_index()
    found = {
        "mean_residual": sums["total"] / sums["n"],
        "band": 1.96 * np.sqrt(sums[["square", "n"]].max(axis=1)) / sums["n"],
    }
    return pd.DataFrame({"by": sums["by"], "group": sums["group"].astype(str), **found})


def residual_tables(
    seen: Evidence, ratios: Array, shape: float, dates: Dates, stations: list[str]
) -> dict[str, pd.DataFrame]:
    """`ratios` are the wet days' amounts over their means, and NaN elsewhere."""
    known, wet = seen.state >= 0, seen.state == 2
    pearson = {
        "Occurrence": np.where(known, divide(wet - seen.wet, np.sqrt(seen.wet * (1 - seen.wet))), np.nan),
        "Amounts": (ratios - 1) * np.sqrt(shape),
    }
    means = pd.concat({name: _means(own, dates, stations) for name, own in pearson.items()}, names=["model"])
    days = pd.DataFrame({"forecast": seen.wet[known], "observed": wet[known]})
    deciles = days.groupby(np.minimum(10 * days["forecast"], 9).astype(int).rename("decile") + 1)
    sample = ratios[~np.isnan(ratios)]
    levels = 1 - np.geomspace(0.99, 1 / len(sample), 120)
    return {
        RESIDUALS: means.reset_index(0).reset_index(drop=True),
        RELIABILITY: deciles.mean().assign(days=deciles.size()).reset_index(),
        QUANTILES: pd.DataFrame(
            {"gamma": stats.gamma.ppf(levels, shape) / shape, "observed": np.quantile(sample, levels)}
        ),
    }
