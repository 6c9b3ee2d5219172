"""From one station's record to the curves and tables of its peaks over a threshold. Durations are in minutes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.notes import Note, merge
from engine.core.series import step_of
from engine.core.table import Table
from engine.core.time.steps import DAY
from engine.idf.curves import Curves
from engine.idf.maxima import year_labels
from engine.idf.method import Method
from engine.idf.peaks.diagnostics import threshold_frame
from engine.idf.peaks.fitting import fit_peak_curves
from engine.idf.peaks.model import annual_period_y, mean_interval_y
from engine.idf.peaks.storms import storms_of
from engine.idf.peaks.threshold import PROPOSED_PER_YEAR, PeakChoices, peak_series, reference_duration

__all__ = ["READING_THRESHOLDS", "PeakChoices", "comparison_table", "fit_peaks", "peaks_table", "threshold_table"]

READING_THRESHOLDS = Note(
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
    return Table(frame, about, merge(series.notes, [READING_THRESHOLDS]))


def comparison_table(of_peaks: Curves, of_maxima: Curves | None, duration: int, intervals_y: Sequence[float]) -> Table:
    """The depths of the same storms by peaks and by annual maxima, with their 90% limits.

    A row is a storm with one of the mean `intervals_y`, and gives its return period among annual maxima too. Depths are
    interpolated in the logarithm of the interval, and are empty beyond the curves.
    """
    wanted_y = np.array(sorted(set(intervals_y)))
    frame = pd.DataFrame(
        {
            "station": of_peaks.station,
            "duration_h": duration / 60,
            "years_between_storms": wanted_y,
            "years_among_maxima": annual_period_y(wanted_y),
            **_depth_columns("peaks", of_peaks, duration, wanted_y),
        }
    )
    about = dict(of_peaks.about)
    if of_maxima is not None:
        frame = frame.assign(**_depth_columns("maxima", of_maxima, duration, wanted_y))
        frame["difference_pct"] = 100 * (frame["peaks_mm"] / frame["maxima_mm"] - 1)
        about["method of the maxima"] = of_maxima.about["IDF method"]
    return Table(frame, about, of_peaks.notes)


def _depth_columns(name: str, curves: Curves, duration: int, intervals_y: Array) -> dict[str, Array]:
    curves = curves.uncrossed().cut([duration], curves.return_periods)
    known_y = np.array(curves.return_periods)
    if not curves.of_peaks:
        known_y = mean_interval_y(known_y)
    lower_mm, upper_mm = curves.limits
    columns = {f"{name}_mm": curves.depth, f"{name}_lower_mm": lower_mm, f"{name}_upper_mm": upper_mm}
    return {
        column: np.interp(np.log(intervals_y), np.log(known_y), depth_mm[0], left=np.nan, right=np.nan)
        for column, depth_mm in columns.items()
    }
