"""From one station's record to the curves and tables of its peaks over a threshold. Durations are in minutes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.notes import Note, merge
from engine.core.series import step_of
from engine.core.table import Table
from engine.core.time.steps import DAY
from engine.idf.curves import Curves
from engine.idf.maxima import year_labels
from engine.idf.method import Method
from engine.idf.peaks.diagnostics import threshold_frame
from engine.idf.peaks.fitting import fit_peak_curves
from engine.idf.peaks.storms import storms_of
from engine.idf.peaks.threshold import PROPOSED_PER_YEAR, PeakChoices, peak_series, reference_duration

__all__ = ["PeakChoices", "fit_peaks", "peaks_table", "threshold_table"]

_READING_THRESHOLDS = Note(
    "peaks_reading_thresholds",
    "Above a threshold that is high enough, the mean excess is a straight line and the shape is level, within their "
    "limits. The proposed one is the highest that {rate:g} storms a year pass.",
    rate=PROPOSED_PER_YEAR,
)


def fit_peaks(
    rain: xr.DataArray,
    durations: Sequence[int],
    peaks: PeakChoices,
    method: Method,
    return_periods: Sequence[float],
    seed: int,
    start_month: int = 1,
) -> Curves:
    """The curves of a daily or sub-daily record's peaks, as measured on its fixed steps; see `fit_peak_curves`."""
    return fit_peak_curves(peak_series(rain, durations, peaks, start_month), method, return_periods, seed)


def peaks_table(rain: xr.DataArray, durations: Sequence[int], peaks: PeakChoices, start_month: int = 1) -> Table:
    """Each duration's peaks as measured, in the order of time. `time` is the start of a storm's wettest window.

    `return_period_y` is the record's own mean interval between such storms: about its years / (rank - 1/2).
    """
    series = peak_series(rain, durations, peaks, start_month)
    frames = []
    for over_threshold in series.by_duration:
        storms = over_threshold.storms
        frame = pd.DataFrame(
            {
                "station": series.station,
                "duration_h": storms.duration / 60,
                "time": storms.starts.iso(with_time=step_of(rain) < DAY),
                "year": year_labels(storms.starts, start_month),
                "depth_mm": storms.depth_mm,
                "threshold_mm": over_threshold.threshold_mm,
                "return_period_y": 1 / (np.cumsum(storms.yearly_rates) - storms.yearly_rates / 2),
            }
        )
        frames.append(frame.iloc[np.argsort(storms.starts.seconds)])
    return Table(pd.concat(frames, ignore_index=True), {**series.about, "units": "mm, as measured"}, series.notes)


def threshold_table(
    rain: xr.DataArray, peaks: PeakChoices, start_month: int = 1, durations: Sequence[int] = (DAY,)
) -> Table:
    """The mean excess and the shape against the threshold, at 24 hours or else the longest of `durations`."""
    duration = reference_duration(durations)
    series = peak_series(rain, [duration], peaks, start_month)
    storms = storms_of(rain, duration, peaks.hours_apart, series.exposure)
    about = {
        **series.about,
        "units": "mm, as measured",
        "shape": "by maximum likelihood within ±0.5, in Hosking's sign: k < 0 is a heavy tail",
        "limits": "90%",
    }
    frame = threshold_frame(storms, series.by_duration[0], series.station)
    return Table(frame, about, merge(series.notes, [_READING_THRESHOLDS]))
