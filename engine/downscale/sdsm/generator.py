"""SDSM's weather generator at one station."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Array
from engine.core.calendars import Dates
from engine.core.notes import count
from engine.downscale.regression import by_month, predict
from engine.downscale.sdsm.calibration import StationFit
from engine.downscale.sdsm.options import SdsmOptions


def _continues(dates: Dates, known: Array) -> Array:
    """Whether each day follows a simulated day."""
    return np.r_[False, (np.diff(dates.day_number) == 1) & known[:-1]]


def _with_persistence(shocks: Array, weights: Array, continues: Array, restart: Array) -> Array:
    """y(t) = shock(t) + weight(t) y(t-1). After a gap, y(t-1) is the month's mean."""
    values = np.ascontiguousarray(shocks.T)
    for day, (weight, goes_on) in enumerate(zip(weights.tolist(), continues.tolist(), strict=True)):
        values[day] += weight * (values[day - 1] if goes_on else restart[day])
    return values.T


def _wet_days(fit: StationFit, x: Array, dates: Dates, uniforms: Array) -> Array:
    assert fit.occurrence is not None
    probability = predict(fit.occurrence, x, dates.month)
    weights = by_month(fit.occurrence, "persistence")[dates.month]
    if not np.nansum(np.abs(weights)):
        return np.asarray(uniforms < probability)
    after_dry, after_wet = (uniforms < probability).T, (uniforms < probability + weights).T
    wet = after_dry.copy()
    for day in np.flatnonzero(_continues(dates, ~np.isnan(probability))):
        wet[day] = np.where(wet[day - 1], after_wet[day], after_dry[day])
    return np.asarray(wet.T)


def generate(
    fit: StationFit, variable: str, options: SdsmOptions, x: Array, dates: Dates, rngs: Sequence[np.random.Generator]
) -> tuple[Array, list[str]]:
    """One member per generator, as (member, time). The noise is normal with sd SE x sqrt(VI / 12)."""
    month, notes = dates.month, []
    centre = predict(fit.amounts, x, month)
    known = ~np.isnan(centre)
    noise = np.array([rng.standard_normal(len(month)) for rng in rngs])
    noise *= by_month(fit.amounts, "standard_error")[month] * np.sqrt(options.variance_inflation / 12)
    if fit.occurrence is not None:
        wet: Array = _wet_days(fit, x, dates, np.array([rng.random(len(month)) for rng in rngs])) & known
        largest = by_month(fit.amounts, "largest")[month]
        if held := int(np.sum((centre > largest) & wet.any(axis=0))):
            notes.append(f"on {count(held, 'day')} the fitted amount, before noise, was held at the month's record.")
        values = np.zeros(noise.shape)
        amounts = fit.transform.back((np.minimum(centre, largest) + noise)[wet]) * options.bias
        values[wet] = np.maximum(amounts, options.wet_day_mm)
    else:
        values = centre + noise
        if options.uses_lag1(variable):
            weights, restart = (by_month(fit.amounts, name)[month] for name in ("persistence", "mean"))
            values = _with_persistence(values, weights, _continues(dates, known), restart)
        values = fit.transform.back(values)
        values = values * options.bias if variable == "flow" else values
    return np.where(known, values, np.nan), notes
