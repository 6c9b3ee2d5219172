"""Values that are far from what is usual at their gauge."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array, divide
from engine.core.series import step_of
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY
from engine.io.gauge_faults import suspect_spikes
from engine.io.tables.records.plausibility import UNUSUAL_TIMES, dry_years, implausible_rows, without_rows
from engine.quality.interface import Finding, values_of

IMPLAUSIBLE = "Implausible value"
"""The name of the check that finds values which are almost surely wrong."""

DRY_YEAR = "Year without rain"

OUTLIER_SD = 5.5
"""A temperature is suspect beyond this many robust standard deviations."""

_LEAST_USUAL_MAXIMUM_MM = 10
"""Keeps an ordinary storm from standing out in a very dry climate."""
_MIDDLE_90_IN_SD = 3.29
_MIN_VALUES_IN_MONTH = 20


def robust_scores(values: Array, month: Array) -> Array:
    """Departures from each calendar month's median, in standard deviations that outliers cannot inflate.

        z = (x - median) / s,   s = (q95 - q05) / 3.29

    The median and the 5% and 95% points q05 and q95 are those of the value's calendar month. A normal distribution
    has its middle 90% within 3.29 standard deviations.

    Parameters
    ----------
    values, month
        Both of shape (time,).

    Returns
    -------
    Array
        z, of shape (time,). It is 0 for a missing value, and in a month with fewer than 20 values or without spread.

    Examples
    --------
    >>> scores = robust_scores(np.arange(101.0), np.ones(101, int))  # median 50, q05 = 5 and q95 = 95
    >>> round(float(scores[95]), 3)
    1.645
    """
    by_month = pd.Series(values).groupby(month)
    sd = (by_month.transform("quantile", 0.95) - by_month.transform("quantile", 0.05)) / _MIDDLE_90_IN_SD
    sd = sd.where(by_month.transform("count") >= _MIN_VALUES_IN_MONTH)
    return np.nan_to_num(divide(values - by_month.transform("median"), sd))


def unusual_temperatures(record: xr.DataArray) -> Iterator[Finding]:
    """Temperatures that are over 5.5 robust standard deviations from their calendar month's median."""
    values = values_of(record)
    scores = robust_scores(values, dates_of(record).month)
    for row in np.flatnonzero(np.abs(scores) > OUTLIER_SD):
        detail = f"{values[row]:g} °C is {scores[row]:+.1f} sd from its month's usual value."
        yield Finding("Unusual value", row, row, detail)


def unusual_rain(record: xr.DataArray) -> Iterator[Finding]:
    """Rain far above the median annual maximum, lone sub-daily spikes, and years without any rain.

    A record that is too short to have a median annual maximum is not judged.
    """
    depth_mm = values_of(record)
    year = dates_of(record).year
    implausible, usual_maximum_mm = implausible_rows(depth_mm, year, step_of(record))
    if not usual_maximum_mm:
        return
    unusual_above_mm = UNUSUAL_TIMES * max(usual_maximum_mm, _LEAST_USUAL_MAXIMUM_MM)
    high_rows = np.flatnonzero(depth_mm > unusual_above_mm)
    spike_rows = suspect_spikes(record) if step_of(record) < DAY else np.zeros(0, int)
    for row in np.union1d(high_rows, spike_rows):
        if row in implausible:
            check = IMPLAUSIBLE
        elif row in spike_rows:
            check = "Lone spike"
        else:
            check = "Unusual value"
        detail = f"{depth_mm[row]:g} mm, against a usual annual maximum of {usual_maximum_mm:.0f} mm."
        yield Finding(check, row, row, detail)
    for dry_year in dry_years(without_rows(depth_mm, implausible), year):
        rows = np.flatnonzero(year == dry_year)
        yield Finding(DRY_YEAR, rows[0], rows[-1], "The zeros may stand for a gap.")
