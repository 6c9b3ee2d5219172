"""How the excesses change with the threshold (Coles 2001, section 4.3).

Where the generalised Pareto distribution holds, the mean excess is a straight line in the threshold, and the shape is
level.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from engine.core.arrays import band_90
from engine.idf.peaks.storms import Storms
from engine.idf.peaks.threshold import PROPOSED_PER_YEAR, Peaks, peaks_at_rate
from engine.stats import pareto

_RATES_PER_YEAR = (15, 12, 10, 8, 6.5, 4, 3, 2.5, 2, 1.5, 1, 0.7, 0.5)
_EVEN_PROBABILITIES = np.tile(np.arange(1, 200) / 200, (2, 1))
_Z_95 = ndtri(0.95)


def threshold_frame(storms: Storms, used: Peaks, station: str) -> pd.DataFrame:
    """A row for each of several thresholds, rising, from 15 storms a year to one in two years.

    The shape is the likelihood's own, so that it shows what the peaks say. All limits are 90% limits. The column
    `choice` marks the proposed threshold, and the `used` one if that is another.
    """
    proposed = peaks_at_rate(storms, PROPOSED_PER_YEAR, station)
    candidates = [*(peaks_at_rate(storms, rate, station) for rate in _RATES_PER_YEAR), proposed, used]
    by_threshold = {peaks.threshold_mm: peaks for peaks in candidates}
    choices = {used.threshold_mm: "given", proposed.threshold_mm: "proposed"}
    rows = [
        {"station": station, "duration_h": storms.duration / 60, **_row(peaks), "choice": choices.get(threshold_mm, "")}
        for threshold_mm, peaks in sorted(by_threshold.items())
    ]
    return pd.DataFrame(rows)


def _row(peaks: Peaks) -> dict[str, float]:
    sample = peaks.excesses
    variance = np.average((sample.values - sample.mean) ** 2, weights=sample.weights)
    margin_mm = _Z_95 * np.sqrt(variance / (sample.weights.sum() - 1))
    shape = pareto.likeliest_shape([sample])
    _, plausible_shapes = pareto.plausible_parameters([sample], pareto.ANY_SHAPE, _EVEN_PROBABILITIES)
    lower_shape, upper_shape = band_90(plausible_shapes)
    return {
        "threshold_mm": peaks.threshold_mm,
        "peaks": len(sample.values),
        "peaks_per_year": peaks.per_year,
        "mean_excess_mm": sample.mean,
        "mean_excess_lower_mm": max(sample.mean - margin_mm, 0),
        "mean_excess_upper_mm": sample.mean + margin_mm,
        "scale_mm": float(pareto.likeliest_scale(sample, shape)),
        "shape_k": shape,
        "shape_lower_k": min(float(lower_shape), shape),
        "shape_upper_k": max(float(upper_shape), shape),
    }
