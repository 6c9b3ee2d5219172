"""The separate storms of a record, each with its largest depth in a duration (declustering)."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.series import step_of
from engine.core.time.calendars import Dates, dates_of
from engine.idf.peaks.exposure import Exposure

SEPARATION_H = 24.0
"""By default, two peaks are of separate storms if a day lies between them."""

_DECIMALS = 6
"""Differences of a running total carry its rounding, which would part equal depths."""


@dataclass(frozen=True, eq=False)
class Storms:
    """One duration's storms, the largest first. Each array is (storm,).

    Attributes
    ----------
    duration
        In minutes.
    starts
        When each storm's wettest window begins.
    yearly_rates
        What each adds to the number of storms a year; see `Exposure.yearly_rates`.
    touches_gap
        Whether a value is missing in its window. The true depth is then at least the one given.
    """

    duration: int
    depth_mm: Array
    starts: Dates
    yearly_rates: Array
    touches_gap: Array

    def largest(self, number: int) -> "Storms":
        """The first so many."""
        rows = np.arange(number)
        return Storms(
            duration=self.duration,
            depth_mm=self.depth_mm[rows],
            starts=self.starts.at(rows),
            yearly_rates=self.yearly_rates[rows],
            touches_gap=self.touches_gap[rows],
        )


def decluster(positions: Array, depth_mm: Array, least_distance: int) -> Array:
    """The indices of the peaks, largest first: each is the largest depth that is not too near a peak before it.

    The peaks over any threshold are the first of these, so the storms do not change with the threshold.

    Parameters
    ----------
    positions
        In steps, rising.
    least_distance
        In steps. With 1, every depth is a peak.

    Examples
    --------
    >>> decluster(np.array([0, 1, 2, 4]), np.array([30.0, 50, 40, 35]), least_distance=2).tolist()
    [1, 3]
    """
    first_near = np.searchsorted(positions, positions - least_distance, "right")
    after_near = np.searchsorted(positions, positions + least_distance, "left")
    is_taken = np.zeros(len(positions), bool)
    peaks = []
    for index in np.argsort(-depth_mm, kind="stable").tolist():
        if not is_taken[index]:
            peaks.append(index)
            is_taken[first_near[index] : after_near[index]] = True
    return np.array(peaks, int)


def storms_of(rain: xr.DataArray, duration: int, separation_h: float, exposure: Exposure) -> Storms:
    """All storms of one station's record, from windows of `duration` minutes that begin on a wet step.

    Two windows are of one storm if they overlap, or if less than `separation_h` lies between the end of one and the
    start of the other.
    """
    step = step_of(rain)
    width = duration // step
    dates = dates_of(rain)
    step_mm = rain.values[:, 0]
    all_positions = (dates.seconds - dates.seconds[0]) // (60 * step)
    wet_rows = np.flatnonzero(step_mm > 0)
    positions = all_positions[wet_rows]

    running_mm = np.r_[0, np.cumsum(step_mm[wet_rows])]
    window_mm = np.round(running_mm[np.searchsorted(positions, positions + width)] - running_mm[:-1], _DECIMALS)
    peaks = decluster(positions, window_mm, width + int(np.ceil(60 * separation_h / step)))

    measured = all_positions[~np.isnan(step_mm)]
    steps_measured = np.searchsorted(measured, positions[peaks] + width) - np.searchsorted(measured, positions[peaks])
    starts = dates.at(wet_rows[peaks])
    return Storms(
        duration=duration,
        depth_mm=window_mm[peaks],
        starts=starts,
        yearly_rates=exposure.yearly_rates(starts.month),
        touches_gap=steps_measured < width,
    )
