"""Things in a record that are possible but suspect. They are pointed out, never changed."""

import datetime as dt

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.calendars import dates_of
from engine.core.notes import Caution, Notes, listing
from engine.core.series import has_value, stations_of, step_of
from engine.core.steps import DAY, MONTH

_SPIKE_TIMES_USUAL_MAXIMUM = 6
_NEVER_A_DRY_YEAR_MM = 100


def _rain_doubts(station: str, values: pd.Series, year: np.ndarray, keys: np.ndarray, step: int) -> list[str]:
    by_year, notes = values.groupby(year), []
    full = by_year.count() >= 0.9 * by_year.count().max()
    totals, maxima = by_year.sum()[full], by_year.max()[full]
    if len(totals) < 5 or not totals.any():
        return []
    if totals[totals > 0].median() > _NEVER_A_DRY_YEAR_MM and (dry := totals.index[totals == 0].tolist()):
        notes.append(f"{station} has no rain at all in {listing(dry)}. If those zeros stand for gaps, blank them.")
    usual = maxima[maxima > 0].median()
    if step <= DAY and (spikes := np.flatnonzero(values > _SPIKE_TIMES_USUAL_MAXIMUM * max(usual, 10))).size:
        found = [
            f"{values[row]:g} mm on {keys[row] // 10_000}-{keys[row] // 100 % 100:02}-{keys[row] % 100:02}"
            for row in spikes
        ]
        notes.append(f"{station}: {listing(found, 4)}, against a usual annual maximum of {usual:.0f} mm. Is that real?")
    return notes


def doubts(record: xr.DataArray, *, dates_assumed: bool) -> Notes:
    """Years of zeros, spikes, and assumed dates that run into the future."""
    dates, notes = dates_of(record), []
    if dates_assumed and (last := dates.year[has_value(record)].max(initial=0)) > dt.date.today().year:
        notes.append(f"{listing(stations_of(record))}: the record would run to {last}. Is its first date right?")
    if record.name == "precip" and step_of(record) <= MONTH:
        for station, values in zip(stations_of(record), record.values.T, strict=True):
            notes += _rain_doubts(station, pd.Series(values), dates.year, dates.key, step_of(record))
    return tuple(map(Caution, notes))
