"""Applying a scenario's signal to temperature or flow."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, mean_present
from engine.core.signal_facts import Quantity, SignalErrors
from engine.downscale.auto.scores import Scores
from engine.downscale.grouping import SEASONS, season_number
from engine.downscale.signal.interface import Signal
from engine.downscale.signal.model_change import temperature_change
from engine.downscale.signal.periods import seasonal_means

_LOCAL_SD_PER_K = 0.1
"""How far a gauge's warming may lie from its grid cell's, for each K."""

_REGRESSION_SD = 0.15
"""How far the true change may lie from that of a regression on days, as a share of it."""


@dataclass(frozen=True, eq=False)
class ScoreAdjustment:
    """What is added to each day's score, as (day,); and for each future block, how sure its change is."""

    shift: Array
    errors: list[dict[Quantity, SignalErrors]]


def score_adjustment(reference: Scores, run: Scores, signal: Signal) -> ScoreAdjustment:
    """Make each season of each block warm as the model's own temperature does.

    Without that, and for flow, the regression's change stands, with its errors.
    """
    periods = signal.periods
    before = seasonal_means(reference.values[:, 0], reference.dates, periods.reference)
    shifts = np.zeros((len(periods.future), SEASONS))
    errors: list[dict[Quantity, SignalErrors]] = []
    for block, years in enumerate(periods.future):
        scores = run.in_years(years)
        if not len(scores.values):
            errors.append({"mean": SignalErrors()})
        elif signal.model_series is None:
            fit_sd = np.linalg.norm(scores.errors_of_shift(reference))
            rate_sd = _REGRESSION_SD * abs(scores.values.mean() - reference.values.mean())
            errors.append({"mean": SignalErrors(fit=float(fit_sd), rate=float(rate_sd))})
        else:
            scenario, historical = signal.model_series
            change_k, chance_k = temperature_change(scenario, years, historical, periods.reference)
            by_weather_k = seasonal_means(scores.values[:, 0], scores.dates, years) - before
            shifts[block] = np.nan_to_num(change_k - by_weather_k)
            local_sd_k = _LOCAL_SD_PER_K * abs(np.nan_to_num(mean_present(change_k)))
            errors.append({"mean": SignalErrors(rate=float(local_sd_k), chance=np.nan_to_num(chance_k))})

    weights = periods.future_blocks.weights(run.dates.year)
    return ScoreAdjustment(np.sum(weights * shifts.T[season_number(run.dates.month)], axis=1), errors)
