"""Calibrating SDSM at one station."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.calendars import month_names
from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, count, listing, prefixed
from engine.core.variables import TEMPERATURES
from engine.downscale.candidates import Paired
from engine.downscale.regression import MAX_PERSISTENCE, Equation, fit_equations, rows_needed
from engine.downscale.sdsm.options import SdsmOptions
from engine.downscale.selection import Selection, anomalies, backward_stepwise
from engine.downscale.transforms import Transform, fit_transform

MIN_DAYS = 365
_MIN_PREDICTOR_SHARE = 0.8
_WEAK_CORRELATION = 0.15


@dataclass(frozen=True, eq=False)
class StationFit:
    """`occurrence` is None for an unconditional variable. `ranked` names the candidates in the selection's order."""

    predictors: tuple[str, ...]
    ranked: tuple[str, ...]
    selection: Selection | None
    transform: Transform
    amounts: list[Equation]
    occurrence: list[Equation] | None
    largest: float
    predictor_range: tuple[Array, Array]
    notes: Notes


def _usable(data: Paired, notes: list[str]) -> Array:
    """The positions of the candidates that vary and have values on most days."""
    enough = (~np.isnan(data.predictors)).mean(axis=0) >= _MIN_PREDICTOR_SHARE
    usable = enough & (np.fmax.reduce(data.predictors, axis=0) > np.fmin.reduce(data.predictors, axis=0))
    if not usable.any():
        raise InputError(f"{data.station}: every predictor is constant or mostly missing in the calibration years.")
    if not usable.all():
        names = [name for name, ok in zip(data.names, usable, strict=True) if not ok]
        notes.append(
            f"left out as constant or missing on over {1 - _MIN_PREDICTOR_SHARE:.0%} of days: {listing(names)}."
        )
    return np.flatnonzero(usable)


def _pooling_notes(equations: list[Equation], days: str) -> list[str]:
    pooled = [
        month
        for equation in equations
        if equation.fitted_on != tuple(sorted(equation.months))
        for month in equation.months
    ]
    held = [month for equation in equations if equation.persistence == MAX_PERSISTENCE for month in equation.months]
    return [
        *([f"too few {days} in {month_names(pooled)}, so neighbouring months were pooled."] if pooled else []),
        *([f"the lag-1 term was held at {MAX_PERSISTENCE} in {month_names(held)} to stay stable."] if held else []),
    ]


def calibrate(data: Paired, variable: str, options: SdsmOptions) -> StationFit:
    """Select predictors and fit the equations. For rain, one set of predictors serves occurrence and amount."""
    conditional, lag1, name = variable == "precip", options.uses_lag1(variable), options.transform_for(variable)
    if variable in TEMPERATURES and name not in ("none", "inverse_normal"):
        raise InputError(f"The transform '{name}' does not suit temperatures, which can be negative. Choose none.")
    if len(data.target) < MIN_DAYS:
        raise InputError(
            f"{data.station} has {count(len(data.target), 'day')} with a value and predictors in the calibration "
            f"years; at least {MIN_DAYS} are needed."
        )
    notes: list[str] = []
    columns = _usable(data, notes)
    rows = ~np.isnan(data.predictors[:, columns]).any(axis=1)
    if not rows.all():
        notes.append(f"{count(int((~rows).sum()), 'calibration day')} left out for a missing predictor.")
    rows &= ~np.isnan(data.previous) | (not lag1)
    x, y, month = data.predictors[rows][:, columns], data.target[rows], data.dates.month[rows]
    wet = y >= options.wet_day_mm if conditional else np.ones(len(y), bool)
    if wet.sum() < rows_needed(1) or np.ptp(y[wet]) == 0:
        found = count(int(wet.sum()), "wet day" if conditional else "usable day")
        raise InputError(f"{data.station} has {found} to calibrate on; it needs {rows_needed(1)}, not all equal.")

    transform = fit_transform(name, y[wet])
    previous = None
    if lag1:
        before = data.previous[rows]
        previous = (before >= options.wet_day_mm).astype(float) if conditional else transform.forward(before)

    selection, chosen = None, np.arange(len(columns))
    ranked = chosen
    if options.stepwise:
        # The fourth root of all days, dry ones included, speaks for occurrence and amount at once.
        target = np.where(wet, y, 0) ** 0.25 if conditional else transform.forward(y)
        given = None if previous is None else anomalies(previous, month)
        selection = backward_stepwise(anomalies(x, month), anomalies(target, month), given)
        ranked = np.array(selection.order)
        chosen = ranked[: selection.count]
        if (strength := selection.correlation[selection.count - 1]) < _WEAK_CORRELATION and not lag1:
            notes.append(Caution(f"the predictors explain almost nothing (r = {strength:.2f}). Are the dates right?"))
    if wet.sum() < rows_needed(len(chosen)):
        raise InputError(
            f"{data.station}: {count(len(chosen), 'predictor')} need {rows_needed(len(chosen))} "
            f"{'wet ' if conditional else ''}days and there are {wet.sum()}. Choose fewer predictors or more years."
        )

    x, covered = x[:, chosen], set(month.tolist())
    amounts = fit_equations(
        x[wet], transform.forward(y[wet]), month[wet], options.period, covered, None if conditional else previous
    )
    notes += _pooling_notes(amounts, "wet days" if conditional else "days")
    occurrence = None
    if conditional:
        occurrence = fit_equations(x, wet.astype(float), month, options.period, covered, previous)
        notes += _pooling_notes(occurrence, "days")
    if (years := len(y) / (30.4 * len(covered))) < 10:
        notes.append(Caution(f"calibrated on only {years:.0f} years' worth of days; ten or more are advisable."))
    margin = 0.02 * np.ptp(x, axis=0)  # a model's dry day may land just below the reanalysis's zero rain
    return StationFit(
        predictors=tuple(data.names[column] for column in columns[chosen]),
        ranked=tuple(data.names[column] for column in columns[ranked]),
        selection=selection,
        transform=transform,
        amounts=amounts,
        occurrence=occurrence,
        largest=float(y.max()),
        predictor_range=(x.min(axis=0) - margin, x.max(axis=0) + margin),
        notes=prefixed(data.station, notes),
    )
