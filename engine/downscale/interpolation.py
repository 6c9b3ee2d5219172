"""A series at an ungauged point, by inverse distance weighting that keeps the extremes.

Weighted means of daily values give too many wet days and too small maxima. So they only put the days in order: within
each calendar month, the values themselves come from the weighted mean of the gauges' quantile functions.
"""

import numpy as np
import pandas as pd

from engine.core.arrays import Array, divide, mean_present
from engine.core.calendars import Dates
from engine.core.stations import Station

NEIGHBOURS = 8
_POWER = 2


def _weights(point: Station, gauges: list[Station]) -> Array:
    distances = np.array([max(point.distance_km(gauge), 1e-3) for gauge in gauges])
    return np.where(distances <= np.sort(distances)[:NEIGHBOURS][-1], distances**-_POWER, 0)


def _weighted(values: Array, weights: Array) -> Array:
    return divide(np.nan_to_num(values) @ weights, ~np.isnan(values) @ weights)


def interpolate(point: Station, gauges: list[Station], values: Array, dates: Dates, is_rain: bool) -> Array:
    """`values` is (day, gauge). A day on which none of the nearest gauges has a value stays missing."""
    weights, result = _weights(point, gauges), np.full(len(values), np.nan)
    for month in np.unique(dates.month):
        rows = np.flatnonzero(dates.month == month)
        own, means = values[rows], mean_present(values[rows], axis=0)
        # Relative to each gauge's mean, so that the order does not depend on which gauges reported.
        order = _weighted(own / np.where(means > 0, means, 1) if is_rain else own - means, weights)
        rows, order = rows[~np.isnan(order)], order[~np.isnan(order)]
        levels = (pd.Series(order).rank().to_numpy() - 0.5) / max(len(rows), 1)
        used = np.flatnonzero((weights > 0) & ~np.isnan(means))
        if len(rows):
            quantiles = np.array([np.nanquantile(own[:, gauge], levels, method="hazen") for gauge in used])
            result[rows] = np.average(quantiles, axis=0, weights=weights[used]) * ((order > 0) | (not is_rain))
    return result


def leave_one_out(gauges: list[Station], values: Array, dates: Dates, is_rain: bool) -> pd.DataFrame:
    """Each gauge made from the others, against its own record. For rain, plain weighting is scored beside it."""
    rows = []
    for column, gauge in enumerate(gauges):
        others, rest, truth = (
            [one for one in gauges if one is not gauge],
            np.delete(values, column, axis=1),
            values[:, column],
        )
        made = {
            "": interpolate(gauge, others, rest, dates, is_rain),
            "plain_": _weighted(rest, _weights(gauge, others)),
        }
        both = ~np.isnan(truth) & ~np.isnan(made[""])
        row: dict[str, object] = {"station": gauge.id, "nearest_km": min(map(gauge.distance_km, others))}
        if both.sum() > 30 and np.ptp(truth[both]) and np.ptp(made[""][both]):
            error = (made[""] - truth)[both]
            row |= {
                "daily_correlation": np.corrcoef(made[""][both], truth[both])[0, 1],
                "rmse": np.sqrt(np.mean(error**2)),
            }
            row |= (
                {"mean_error_pct": 100 * error.sum() / truth[both].sum()} if is_rain else {"mean_error": error.mean()}
            )
            if is_rain:
                maxima = pd.DataFrame({**made, "truth": truth})[both].groupby(dates.year[both]).max().mean()
                row |= {f"{kind}annual_maximum_error_pct": 100 * (maxima[kind] / maxima["truth"] - 1) for kind in made}
        rows.append(row)
    return pd.DataFrame(rows)
