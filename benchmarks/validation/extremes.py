"""IDF curves against a published table and a known truth, and the cascade against real sub-daily rain."""

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.aggregate import daily
from engine.core.arrays import Array, spread
from engine.core.calendars import dates_of
from engine.core.series import members_of, step_of
from engine.core.steps import DAY
from engine.disaggregate import ensemble
from engine.disaggregate.statistics import rain_statistics
from engine.idf.curves import RETURN_PERIODS, scaled_depths
from engine.stats.gev import Gev, plausible_levels

MEHRABAD_MM_H = np.array(
    [
        [2.642, 3.529, 4.053, 4.508, 5.044, 5.413],
        [1.770, 2.360, 2.710, 3.020, 3.370, 3.627],
        [1.141, 1.531, 1.750, 1.950, 2.189, 2.349],
    ]
)
"""Table 7 of Arfa and Nasseri: 6, 12 and 24 h by 2 to 100 years."""


def mehrabad_errors_pct() -> Array:
    """The parameters were back-fitted from the table, so this checks the formulas, not the estimator."""
    depths = scaled_depths(Gev(24.19, 9.03, 0.116), np.array([0.5774, 0.7728, 1]), RETURN_PERIODS)
    return np.asarray(100 * (depths / np.array([[6], [12], [24]]) / MEHRABAD_MM_H - 1))


def limit_coverage_pct(shape: float, trials: int = 1000) -> Array:
    """How often the 90% limits from 40 years hold the true 10- and 100-year depths."""
    truth, periods, rng = Gev(25.0, 8.0, shape), np.array([10.0, 100.0]), np.random.default_rng(0)
    levels, hits = truth.return_level(periods), np.zeros(2)
    for sample in truth.quantile(rng.random((trials, 40))):
        lower, upper = spread(plausible_levels(sample, periods, rng, 300))
        hits += (lower <= levels) & (levels <= upper)
    return 100 * hits / trials


def cascade_errors(record: xr.DataArray, step: int, members: int = 20) -> dict[str, float]:
    """Fitted to the first half's daily totals and scored on the second half, in per cent; and the totals' drift."""
    days = daily(record)
    width, half = step // step_of(record), days.sizes["time"] // 2
    values = members_of(record)[0, : days.sizes["time"] * DAY // step_of(record)]
    truth = values.reshape(-1, DAY // step, width).sum(axis=2)[half:]
    truth[np.isnan(truth).any(axis=1)] = np.nan
    scored = days.isel(time=slice(half, half + len(truth))).copy(data=truth.sum(axis=1, keepdims=True))
    year = dates_of(scored).year

    def statistics(fine: Array) -> dict[str, float]:
        maxima = pd.Series(np.fmax.reduce(fine, axis=1)).groupby(year).max()
        return {**rain_statistics(fine.ravel(), step), "annual_maximum": maxima.mean()}

    made = list(ensemble.realisations(scored, ensemble.fit(days.isel(time=slice(half))), step, members, seed=1))
    errors = 100 * (pd.DataFrame(map(statistics, made)).mean() / pd.Series(statistics(truth)) - 1)
    drift = max(np.nanmax(np.abs(fine.sum(axis=1) - truth.sum(axis=1))) for fine in made)
    return {**errors.to_dict(), "total_drift_mm": float(drift)}
