"""Simple scaling: one GEV shape at all durations, with location and scale in proportion to the mean maximum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.aggregate import daily
from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Notes
from engine.core.series import members_of, stations_of, step_of
from engine.core.steps import DAY, duration_label
from engine.idf.maxima import Maxima, annual_maxima, window_maxima, year_labels

SLIDING_FACTOR = 1.13
"""Hershfield's mean ratio of sliding 24-hour maxima to maxima of fixed days."""

USUAL_DURATIONS = (5, 10, 15, 30, 60, 120, 180, 360, 720, DAY)


@dataclass(frozen=True)
class Scaling:
    """From maxima of fixed days to sliding maxima of each duration: depth x sliding_factor x ratio.

    `ratios` is (duration,), or (member, duration) where each member has its own; it is 1 at 24 hours.
    `maxima` are the sliding maxima that the ratios were taken from, if any were, and `station` is where they
    were measured, if they were.
    """

    durations: tuple[int, ...]
    ratios: Array
    sliding_factor: float
    source: str
    notes: Notes = ()
    maxima: Maxima | None = None
    station: str | None = None

    @property
    def factor_measured(self) -> bool:
        return self.station is not None


def durations_for(step_minutes: int) -> tuple[int, ...]:
    """The usual durations that a step can resolve, and the step itself."""
    usual = {duration for duration in (*USUAL_DURATIONS, 90) if duration % step_minutes == 0}
    return tuple(sorted((usual if step_minutes % 45 == 0 else usual - {90}) | {step_minutes}))


def ratios_of(maxima: Maxima) -> Array:
    """Each member's mean annual maximum at each duration over that at 24 hours."""
    return np.asarray(maxima.depths.mean(axis=1) / maxima.at(DAY).mean(axis=1, keepdims=True))


def measured_scaling(record: xr.DataArray, durations: Sequence[int] | None, start_month: int = 1) -> Scaling:
    """Ratios and sliding factor from one station's sub-daily record."""
    station = stations_of(record)[0]
    if step_of(record) >= DAY:
        raise InputError(f"Scaling ratios need a sub-daily record; {station} is not one.")
    maxima = annual_maxima(record, sorted({*(durations or durations_for(step_of(record))), DAY}), start_month)
    days = daily(record.fillna(0))  # gaps count as in the sliding windows, so the two maxima compare
    fixed = [window_maxima(values, year_labels(days, start_month), maxima.years, [1]) for values in members_of(days)]
    if not np.any(fixed):
        raise InputError(f"{station} has no rain to measure scaling ratios on.")
    factor = float(maxima.at(DAY).mean() / np.mean(fixed))
    source = f"{station}'s {duration_label(step_of(record))} record"
    return Scaling(maxima.durations, ratios_of(maxima).mean(axis=0), factor, source, maxima.notes, maxima, station)


def typed_scaling(ratios: Mapping[int, float], sliding_factor: float = SLIDING_FACTOR) -> Scaling:
    """Ratios of depth to the 24-hour depth, as a user gives them."""
    table = dict(sorted({DAY: 1.0, **ratios}.items()))
    values = np.array(list(table.values()))
    if table[DAY] != 1 or not np.isfinite(values).all() or values[0] <= 0 or (np.diff(values) < 0).any():
        raise InputError("Scaling ratios must be above 0, must not fall with duration, and must be 1 at 24 h.")
    notes = ["Durations other than 24 h are modelled, from the ratios given."] * bool(ratios)
    return Scaling(tuple(table), values, sliding_factor, "given ratios" if ratios else "daily maxima", tuple(notes))


def moment_table(maxima: Maxima) -> pd.DataFrame:
    """E[H^r] for r = 1, 2, 3 by duration. Under simple scaling each is a straight line on log-log axes."""
    hours = np.array(maxima.durations) / 60
    moments = {order: np.mean(maxima.depths**order, axis=(0, 1)) for order in (1, 2, 3)}
    return pd.concat(
        [pd.DataFrame({"order": order, "duration_h": hours, "moment": values}) for order, values in moments.items()],
        ignore_index=True,
    )
