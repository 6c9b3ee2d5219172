"""Faults of recording rain gauges: years with a coarse resolution, and spikes."""

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.calendars import dates_of
from engine.core.notes import Caution, count, listing
from engine.core.series import annotated, members_of, stations_of, step_of

COARSE_MM = 0.5
_MIN_WET_STEPS = 5
_SPIKE_TIMES_USUAL = 2.5


def tip_sizes(values: Array, year: Array) -> pd.Series:
    """Each year's resolution in mm, or 0 where it shows none.

    A gauge's commonest wet value is one tip, if a fifth of the wet steps have it and no smaller one comes close.
    """
    wet = values > 0
    sizes = {}
    for label, own in pd.Series(values[wet].round(2)).groupby(year[wet]):
        depths, times = np.unique(own, return_counts=True)
        top = int(times.argmax())
        if len(own) >= _MIN_WET_STEPS:
            sizes[label] = depths[top] if times[top] >= max(len(own) / 5, 1.5 * times[:top].max(initial=0)) else 0.0
    return pd.Series(sizes, dtype=float)


def world_record_mm(minutes: Array | float) -> Array:
    """Jennings' envelope of the greatest point rainfalls, 422 mm x hours^0.475."""
    return np.asarray(422 * (np.asarray(minutes) / 60) ** 0.475)


def suspect_spikes(record: xr.DataArray) -> Array:
    """The steps of one station's sub-daily record that look like faults, such as several hours booked on one.

    Such a step holds over 2.5 times the usual annual maximum, with under a twentieth of that in its two neighbours.
    """
    values, year = np.nan_to_num(members_of(record)[0]), dates_of(record).year
    maxima = pd.Series(values).groupby(year).max()
    if (maxima > 0).sum() < 3:
        return np.zeros(0, int)
    beside = np.r_[0, values[:-1]] + np.r_[values[1:], 0]
    lone = (values > _SPIKE_TIMES_USUAL * maxima[maxima > 0].median()) & (beside < values / 20)
    return np.flatnonzero(lone | (values > world_record_mm(step_of(record))))


def screened(record: xr.DataArray, drop: bool) -> xr.DataArray:
    """One station's sub-daily record with its suspect spikes named, and with `drop` set to missing."""
    rows = suspect_spikes(record) if "member" not in record.dims else np.zeros(0, int)
    if not len(rows):
        return record
    rows = rows[np.argsort(-record.values[rows, 0], kind="stable")]
    stamps = dates_of(record).at(rows).iso(with_time=True)
    found = [
        f"{record.values[row, 0]:.3g} mm at {s[:16].replace('T', ' ')}" for row, s in zip(rows, stamps, strict=True)
    ]
    text = f"{stations_of(record)[0]}: {count(len(rows), 'suspect spike')}, with next to no rain before or after"
    if not drop:
        return annotated(record, [Caution(f"{text}: {listing(found, 4)}. Spikes are kept unless you leave them out.")])
    values = record.values.copy()
    values[rows] = np.nan
    return annotated(record.copy(data=values), [f"{text}, left out: {listing(found, 40)}."])
