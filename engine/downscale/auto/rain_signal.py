"""Applying a scenario's warming to the rain that its weather alone would bring.

A wet day's rain x is multiplied by::

    exp(a + c h(x))

h is the day's heaviness, from 0 for drizzle to 1 for the heaviest two days of a year. a, one for each season, and c are
solved for each block of years so that the seasons' means and the heavy days each meet their own change. That change is
the model's own if its rain is loaded. Otherwise it is the weather's change times the growth that the warming gives.

Rarer storms are too few in a model's run to be measured. If its heavy days outgrow its ordinary ones, h goes on rising
beyond 1 and carries that trend to them, as far as the trend stands out from the run's chance.

Which days are wet is always left to the weather. A model drizzles, so its own count of wet days rises with its amounts.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from engine.core.arrays import Array, divide
from engine.core.notes import Caution, Note, Notes
from engine.core.signal_facts import QUANTITIES, Quantity, SignalErrors
from engine.core.time.calendars import Dates
from engine.downscale.auto.rain import RainDistribution
from engine.downscale.auto.rain_climate import Heaviness, RainClimate
from engine.downscale.auto.scores import Scores
from engine.downscale.grouping import SEASONS, season_number
from engine.downscale.signal.interface import Signal
from engine.downscale.signal.model_change import HEAVY_SHARE, RainChange, rain_change

_GROWING_SHARE = 0.1
"""Warming adds rain to this share of all days, the wettest. Energy limits how much more water evaporates, so ordinary
days gain nothing. The mean then grows by 1 to 3% per K, as it does over the globe."""

_RATE_SD_PER_K: dict[Quantity, float] = {"mean": 0.035, "wet_days": 0.02, "heavy_days": 0.03}
"""How well those rates are known at one place. So the mean's range is about -4 to 8% per K, which holds a place where
all rain grows with the vapour, and the heavy days' is from 2 to 12%."""

_MODEL_SD_PER_K: dict[Quantity, float] = {"mean": 0.01, "heavy_days": 0.015}
"""How far a gauge's change may lie from its grid cell's, and a rare storm's from that of the heavy days."""

_ROUGH_MOISTURE_WIDENING = 1.5  # of the rates' sd, where the moisture comes from a standardised humidity's spread
_CHANCE_GAINED_BY_REACH = 0.3
"""Carrying the trend to a rare storm carries its chance too, which then is this much larger than the heavy days'."""

_STEEPEST = 1.0
"""The bound of c, at which heavy days grow 2.7 times as much as drizzle. Within it, days keep their order."""


@dataclass(frozen=True, eq=False)
class RainAdjustment:
    """What a signal does to each day of a run.

    Attributes
    ----------
    log_factor, steepness, reach
        a, c, and how far h goes on beyond 1, as (day,).
    heaviness
        Gives h.
    errors
        For each future block, how sure its change is.
    """

    log_factor: Array
    steepness: Array
    reach: Array
    heaviness: Heaviness
    errors: list[dict[Quantity, SignalErrors]]
    notes: Notes

    def applied_to(self, rain_mm: Array) -> Array:
        """One member's rain (day,) with the warming."""
        wet = np.flatnonzero(rain_mm > 0)
        heaviness = self.heaviness.of(rain_mm[wet], self.reach[wet])
        warmed_mm = rain_mm.copy()
        warmed_mm[wet] *= np.exp(self.log_factor[wet] + self.steepness[wet] * heaviness)
        return warmed_mm


class _Goal(NamedTuple):
    """What a block's rain is to have: each season's mean, and the mean of the heavy days, in mm."""

    mean_mm: Array
    heavy_mm: float


def rain_adjustment(distribution: RainDistribution, reference: Scores, run: Scores, signal: Signal) -> RainAdjustment:
    """Solve each future block of a run against the reference years, and draw smooth curves through the blocks."""
    before = _climate(distribution, reference.values, reference.dates)
    heaviness = before.heaviness()
    periods = signal.periods
    log_factors = np.zeros((len(periods.future), SEASONS))
    steepness = np.zeros(len(periods.future))
    reach = np.zeros(len(periods.future))
    errors = []
    notes: list[Note] = []

    for block, years in enumerate(periods.future):
        scores = run.in_years(years)
        if not len(scores.values):
            errors.append(dict.fromkeys(QUANTITIES, SignalErrors()))
            continue
        weather = _climate(distribution, scores.values, scores.dates)
        block_errors = _errors_by_rates(distribution, scores, weather, reference, signal, block)
        change = None
        if signal.model_series is not None:
            scenario, historical = signal.model_series
            change = rain_change(scenario, years, historical, periods.reference)
            if change is None:
                wording = (
                    "the model's own rain has too many gaps for {years}, so those years follow the warming instead."
                )
                notes.append(Caution("signal_model_rain_lacking", wording, years=years))
        if change is None:
            goal = _goal_by_rates(weather, signal, block)
        else:
            goal = _Goal(before.mean_mm * np.exp(change.mean), before.heavy_mean_mm() * np.exp(change.heavy_days))
            reach[block] = _reach(change, signal, block)
            block_errors |= _errors_by_model(change, reach[block], _degrees(signal, block))
        errors.append(block_errors)
        log_factors[block], steepness[block] = _solve(weather, goal, heaviness.of(weather.rain_mm, reach[block]))
        if abs(steepness[block]) == _STEEPEST:
            wording = "the change of {years} is too uneven to keep whole; the mean is kept, and the heavy days in part."
            notes.append(Caution("signal_kept_in_part", wording, years=years))

    weights = periods.future_blocks.weights(run.dates.year)
    season = season_number(run.dates.month)
    return RainAdjustment(
        log_factor=np.sum(weights * log_factors.T[season], axis=1),
        steepness=weights @ steepness,
        reach=np.clip(weights @ reach, 0, 1),
        heaviness=heaviness,
        errors=errors,
        notes=tuple(notes),
    )


def _climate(distribution: RainDistribution, scores: Array, dates: Dates) -> RainClimate:
    return RainClimate.of(distribution.amounts, *distribution.second_stage(scores, dates), season_number(dates.month))


def _goal_by_rates(weather: RainClimate, signal: Signal, block: int) -> _Goal:
    """Heavy days grow as the air's moisture. For the means, a day grows by a share of the 7% per K of saturated air::

        share = ln(0.1 / p) / ln(0.1 / p_heavy), held between 0 and 1

    p is the share of all days that are wetter, and p_heavy is two days a year. So the mean grows most where the rain
    falls on few days.
    """
    moisture = signal.moisture
    if moisture is None:
        return _Goal(weather.mean_mm, weather.heavy_mean_mm())
    wetter_share = np.clip(weather.share_of_wetter_days(), HEAVY_SHARE, _GROWING_SHARE)
    share_of_rate = np.log(_GROWING_SHARE / wetter_share) / np.log(_GROWING_SHARE / HEAVY_SHARE)
    return _Goal(
        mean_mm=weather.times(np.exp(share_of_rate * moisture.log_saturation[block][:, None])).mean_mm,
        heavy_mm=weather.times(np.exp(moisture.log_growth[block][:, None])).heavy_mean_mm(),
    )


def _solve(weather: RainClimate, goal: _Goal, heaviness: Array) -> tuple[Array, float]:
    """a (season,) and c. For any c, a follows from the seasons' means; and the heavy days rise with c."""

    def log_factors(steepness: float) -> Array:
        tilted = weather.times(np.exp(steepness * heaviness))
        return np.nan_to_num(np.log(divide(goal.mean_mm, tilted.mean_mm)))

    def heavy_excess(steepness: float) -> float:
        factors = np.exp(log_factors(steepness)[:, None] + steepness * heaviness)
        return weather.times(factors).heavy_mean_mm() / goal.heavy_mm - 1

    if abs(heavy_excess(0)) < 1e-9:
        steepness = 0.0
    elif heavy_excess(-_STEEPEST) >= 0:
        steepness = -_STEEPEST
    elif heavy_excess(_STEEPEST) <= 0:
        steepness = _STEEPEST
    else:
        steepness = float(brentq(heavy_excess, -_STEEPEST, _STEEPEST, xtol=1e-4))
    return log_factors(steepness), steepness


def _degrees(signal: Signal, block: int) -> float:
    """The size of the warming, or of the one that the moisture implies if that is larger."""
    sizes = [0.0]
    if signal.warming_k is not None:
        sizes.append(abs(signal.warming_k[block]))
    if signal.moisture is not None:
        sizes.append(abs(signal.moisture.implied_warming_k[block]))
    return float(max(sizes))


def _reach(change: RainChange, signal: Signal, block: int) -> float:
    """``s² / (s² + chance²)``, where s is how much the heavy days' growth differs between places at this warming."""
    signal_variance = (_RATE_SD_PER_K["heavy_days"] * _degrees(signal, block)) ** 2
    return float(np.nan_to_num(divide(signal_variance, signal_variance + change.chance["heavy_days"] ** 2)))


def _errors_by_model(change: RainChange, reach: float, degrees: float) -> dict[Quantity, SignalErrors]:
    chance = dict(change.chance)
    chance["heavy_days"] *= 1 + _CHANCE_GAINED_BY_REACH * reach
    return {
        quantity: SignalErrors(rate=_MODEL_SD_PER_K[quantity] * degrees, chance=np.nan_to_num(sd))
        for quantity, sd in chance.items()
    }


def _errors_by_rates(
    distribution: RainDistribution, scores: Scores, weather: RainClimate, reference: Scores, signal: Signal, block: int
) -> dict[Quantity, SignalErrors]:
    """The fit's error is the jackknife's: what each fold's error of the slopes does to the block's rain.

    `weather` is the climate of the block's `scores` as they were fitted.
    """
    as_fitted = weather.log_summary()
    by_fold = [
        _climate(distribution, scores.values + error, scores.dates).log_summary() - as_fitted
        for error in scores.errors_of_shift(reference)
    ]
    fit_sd = np.linalg.norm(by_fold, axis=0)

    degrees = _degrees(signal, block)
    if signal.moisture is not None and signal.moisture.source == "humidity_spread":
        degrees *= _ROUGH_MOISTURE_WIDENING
    return {
        quantity: SignalErrors(fit=float(sd), rate=_RATE_SD_PER_K[quantity] * degrees)
        for quantity, sd in zip(QUANTITIES, fit_sd, strict=True)
    }
