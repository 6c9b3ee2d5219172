"""Simulated rain against the record, whose gaps are filled several times over."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.aggregate import Season
from engine.core.arrays import Array, divide, mean_present, spread
from engine.core.calendars import dates_of
from engine.core.series import stations_of

STATISTICS = ("Mean (mm)", "Sd (mm)", "Maximum (mm)", "Wet share", "Lag-1 correlation", "Lag-2 correlation")
NETWORK = "Network mean"
_SEASONS = {
    "Year": range(1, 13),
    "Dec-Feb": (12, 1, 2),
    "Mar-May": (3, 4, 5),
    "Jun-Aug": (6, 7, 8),
    "Sep-Nov": (9, 10, 11),
}


def _with_mean(values: Array) -> Array:
    return np.concatenate([values, values.mean(axis=-1, keepdims=True)], axis=-1)


def _statistics(values: Array, days: Array, threshold: float) -> Array:
    """From one calendar month's (member, day, site), as (statistic, member, site)."""
    mean, sd = values.mean(axis=1), values.std(axis=1)
    centred, found = values - mean[:, None], [mean, sd, values.max(axis=1), np.mean(values > threshold, axis=1)]
    for lag in (1, 2):
        first = np.flatnonzero(days[lag:] - days[:-lag] == lag)
        products = np.einsum("mds,mds->ms", centred[:, first], centred[:, first + lag])
        found.append(np.nan_to_num(divide(products, len(first) * sd**2)))
    return np.array(found)


def _compared(observed: Array, simulated: Array) -> dict[str, Array]:
    """Members come first in both."""
    (lower, upper), middle = spread(simulated), np.median(observed, axis=0)
    columns = {"observed": middle, "observed_min": observed.min(axis=0), "observed_max": observed.max(axis=0)}
    columns |= {"simulated": np.median(simulated, axis=0), "lower": lower, "upper": upper}
    return {
        name: values.ravel() for name, values in {**columns, "inside": (lower <= middle) & (middle <= upper)}.items()
    }


def _labelled(levels: dict[str, Sequence[object]], columns: dict[str, Array]) -> pd.DataFrame:
    return pd.DataFrame(columns, pd.MultiIndex.from_product(list(levels.values()), names=list(levels))).reset_index()


def _days(observed: xr.DataArray, simulated: xr.DataArray) -> Array:
    return np.asarray(~np.isnan(observed.values[0] + simulated.values[0]).any(axis=1))


def monthly_envelopes(observed: xr.DataArray, simulated: xr.DataArray, threshold: float) -> pd.DataFrame:
    """A row per month, statistic and site; the last site is the mean of the others."""
    dates, known, tables = dates_of(simulated), _days(observed, simulated), []
    sites = [*stations_of(simulated), NETWORK]
    for month in np.unique(dates.month[known]).tolist():
        days = known & (dates.month == month)
        found = (
            np.swapaxes(_statistics(_with_mean(own.values[:, days]), dates.day_number[days], threshold), 0, 1)
            for own in (observed, simulated)
        )
        tables.append(_labelled({"month": [month], "statistic": STATISTICS, "site": sites}, _compared(*found)))
    return pd.concat(tables, ignore_index=True)


def yearly_envelopes(observed: xr.DataArray, simulated: xr.DataArray) -> pd.DataFrame:
    """The network's mean daily rain in each year and season that is nearly whole."""
    dates, known, tables = dates_of(simulated), _days(observed, simulated), []
    means = [own.values.mean(axis=2) for own in (observed, simulated)]
    for name, months in _SEASONS.items():
        days = known & np.isin(dates.month, months)
        years = Season(tuple(months)).year_of(dates.month_number)[days]
        whole = [
            year for year, size in zip(*np.unique(years, return_counts=True), strict=True) if size >= 27 * len(months)
        ]
        if whole:
            found = (pd.DataFrame(own[:, days].T).groupby(years).mean().loc[whole].to_numpy().T for own in means)
            tables.append(_labelled({"season": [name], "year": whole}, _compared(*found)))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=["season", "year", "inside"])


def scores(
    observed: xr.DataArray, simulated: xr.DataArray, monthly: pd.DataFrame, yearly: pd.DataFrame
) -> dict[str, float]:
    """Maxima and correlations are compared on measured days alone, with the simulations' same days."""
    known, year = _days(observed, simulated), dates_of(simulated).year
    measured = ~observed["filled"].values[known]
    starts = np.flatnonzero(np.diff(year[known], prepend=0))

    def maxima(values: Array) -> Array:
        return np.asarray(np.maximum.reduceat(values[known] * measured, starts).sum(axis=0))

    def correlations(values: Array) -> Array:
        matrix = pd.DataFrame(np.where(measured, values[known], np.nan)).corr(min_periods=100).to_numpy()
        return np.asarray(matrix[np.triu_indices(len(matrix), 1)])

    errors = divide(np.mean([maxima(member) for member in simulated.values], axis=0), maxima(observed.values[0])) - 1
    apart = np.mean([correlations(member) for member in simulated.values[:20]], axis=0) - correlations(
        observed.values[0]
    )
    at_gauges = monthly["site"] != NETWORK
    return {
        "inside_at_gauges_pct": 100 * monthly["inside"][at_gauges].mean(),
        "inside_for_the_mean_pct": 100 * monthly["inside"][~at_gauges].mean(),
        "years_inside_pct": 100 * yearly["inside"].mean(),
        "mean_error_pct": 100
        * float(
            divide(
                np.sum(simulated.values.mean(axis=0)[known] * measured), np.sum(observed.values[0, known] * measured)
            )
            - 1
        ),
        "annual_maximum_error_pct": 100 * float(mean_present(errors)),
        "worst_annual_maximum_error_pct": 100 * float(np.nan_to_num(errors)[np.abs(np.nan_to_num(errors)).argmax()]),
        "correlation_error": float(mean_present(np.abs(apart))),
    }
