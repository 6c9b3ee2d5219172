"""Calibrating SDSM at one station."""

from dataclasses import dataclass

import numpy as np

from engine.core.calendars import month_names
from engine.core.errors import InputError
from engine.core.notes import Notes, count, prefixed
from engine.core.variables import TEMPERATURES
from engine.downscale.candidates import Paired
from engine.downscale.regression import MAX_PERSISTENCE, Equation, fit_equations, rows_needed
from engine.downscale.sdsm.options import SdsmOptions
from engine.downscale.selection import Selection, anomalies, backward_stepwise
from engine.downscale.training import usable_part
from engine.downscale.transforms import Transform, fit_transform


@dataclass(frozen=True, eq=False)
class StationFit:
    """`occurrence` is None for an unconditional variable."""

    predictors: tuple[str, ...]
    candidates: tuple[str, ...]
    selection: Selection | None
    transform: Transform
    amounts: list[Equation]
    occurrence: list[Equation] | None
    notes: Notes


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
    data, notes = usable_part(data, options.wet_day_mm if conditional else None)
    rows = ~np.isnan(data.previous) | (not lag1)
    x, y, month = data.predictors[rows], data.target[rows], data.dates.month[rows]
    wet = y >= options.wet_day_mm if conditional else np.ones(len(y), bool)
    if wet.sum() < rows_needed(1):
        raise InputError(f"{data.station} has too few values on consecutive days for a lag-1 term.")

    transform = fit_transform(name, y[wet])
    previous = None
    if lag1:
        before = data.previous[rows]
        previous = (before >= options.wet_day_mm).astype(float) if conditional else transform.forward(before)

    selection, chosen = None, np.arange(len(data.names))
    if options.stepwise:
        # The fourth root of all days, dry ones included, speaks for occurrence and amount at once.
        target = np.where(wet, y, 0) ** 0.25 if conditional else transform.forward(y)
        given = None if previous is None else anomalies(previous, month)
        selection = backward_stepwise(anomalies(x, month), anomalies(target, month), given)
        chosen = np.array(selection.order[: selection.count])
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
    return StationFit(
        predictors=tuple(data.names[column] for column in chosen),
        candidates=tuple(data.names),
        selection=selection,
        transform=transform,
        amounts=amounts,
        occurrence=occurrence,
        notes=prefixed(data.station, notes),
    )
