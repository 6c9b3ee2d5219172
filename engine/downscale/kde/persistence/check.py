"""The check of persistence: how much totals vary in the record and in generated weather, by their length."""

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.downscale.kde.persistence.totals import covariance_of_totals, detrended_anomalies, usable_windows
from engine.downscale.kde.record import MonthlyRecord


def persistence_table(record: MonthlyRecord, generated: Array) -> pd.DataFrame:
    """The sd of rain's totals (mm), and of a temperature's means (°C), over windows from one month up.

    Each member is treated as the record is: it gets the record's gaps, and loses its own trend. `generated_sd` is the
    root mean square over the members. `lower` and `upper` are their 5% and 95% points, so they show how far a record
    of this length strays by chance. `independent_sd` is that of the same values, with each month from another member.

    Parameters
    ----------
    generated
        Values (member, year, month, column) under no change, with as many years as the record spans.
    """
    windows = np.array([1, *usable_windows(record.month_count)])
    frames = []
    for column, (variable, station) in enumerate(record.columns):
        observed = record.timeline[..., [column]]
        members = np.where(np.isnan(observed), np.nan, np.moveaxis(generated[..., column], 0, -1))
        divisor = np.ones(len(windows)) if record.is_rain[column] else windows
        member_sds = _sd_of_totals(members, windows) / divisor[:, None]
        independent_sds = _sd_of_totals(_mixed_between_members(members), windows) / divisor[:, None]
        lower, upper = np.quantile(member_sds, [0.05, 0.95], axis=1)
        quantities = {
            "window_months": windows,
            "observed_sd": _sd_of_totals(observed, windows)[:, 0] / divisor,
            "generated_sd": np.sqrt(np.mean(member_sds**2, axis=1)),
            "lower": lower,
            "upper": upper,
            "independent_sd": np.sqrt(np.mean(independent_sds**2, axis=1)),
        }
        frames.append(pd.DataFrame({"station": station, "variable": variable, **quantities}))
    return pd.concat(frames, ignore_index=True)


def _mixed_between_members(members: Array) -> Array:
    """Values (year, month, member) in which a series moves on to the next member every month, and so has no memory."""
    year, month, member = np.indices(members.shape)
    return np.asarray(members[year, month, (member + 12 * year + month) % members.shape[-1]])


def _sd_of_totals(values: Array, windows: Array) -> Array:
    """As (window, series), from values (year, month, series). NaN where gaps leave too little to tell."""
    anomalies = detrended_anomalies(values)
    variances = np.array([covariance_of_totals(anomalies, anomalies, window) for window in windows])
    return np.sqrt(np.where(variances >= 0, variances, np.nan))
