"""Which years a downscaler is scored on, and its scores on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Note, Notes, merge
from engine.core.series import notes_of
from engine.core.table import Table
from engine.core.time.years import Years
from engine.downscale.validation import Validation, validate

FREE_RUNNING = Note(
    "downscale_free_running", "A climate model makes its own weather, so distributions are compared here, not dates."
)
NOT_HELD_OUT = Note(
    "downscale_calibration_scores",
    "The scores of the calibration years are not held out: the method was fitted on those years, so they flatter it.",
)

_BLOCKS = 4
_LAST_PART = 3  # with no years to spare, the last third of the calibration years is held back
_MIN_SCORED_YEARS = 2


class Fold(NamedTuple):
    """The years to score, and those to take out of the calibration for it; None if they were never in it."""

    scored: Years
    without: Years | None


class ValidationPlan(NamedTuple):
    """What is fitted on and what is scored.

    Attributes
    ----------
    folds
        The held-out years, in order.
    scheme
        Says it in a sentence.
    calibration
        The years to score with the very fit that was made on them. With one fold, that is the fold's fit; with
        several, the fit to all calibration years.
    """

    folds: list[Fold]
    scheme: str
    calibration: Fold


def plan_validation(station: str, shared: Years, fitted_on: Years, by_blocks: bool) -> ValidationPlan:
    """Choose the years to score. They are the same for all methods.

    By periods, they are the longer stretch of the `shared` years that the calibration leaves free, or else the
    calibration's last third. By blocks, each quarter of the calibration is scored by a fit to the rest.

    Examples
    --------
    >>> plan_validation("Sira", Years(1961, 2000), fitted_on=Years(1961, 1990), by_blocks=False).scheme
    'Fitted on 1961-1990 and scored on 1991-2000'
    >>> plan_validation("Sira", Years(1961, 1990), fitted_on=Years(1961, 1990), by_blocks=False).scheme
    'Fitted on 1961-1980 and scored on 1981-1990'
    """
    after = Years(fitted_on.last + 1, shared.last)
    before = Years(shared.first, fitted_on.first - 1)
    free = before if before.length > after.length else after
    whole_fit = Fold(fitted_on, without=None)
    if not by_blocks and free.length >= _MIN_SCORED_YEARS:
        return ValidationPlan([Fold(free, without=None)], f"Fitted on {fitted_on} and scored on {free}", whole_fit)

    parts = _BLOCKS if by_blocks else _LAST_PART
    if fitted_on.length < parts * _MIN_SCORED_YEARS:
        raise InputError(f"{station} has {fitted_on.length} years, too few to hold some back for validation.")
    if by_blocks:
        folds = []
        for years in np.array_split(np.arange(fitted_on.first, fitted_on.last + 1), _BLOCKS):
            block = Years(int(years[0]), int(years[-1]))
            folds.append(Fold(block, without=block))
        return ValidationPlan(
            folds, f"Each of {_BLOCKS} blocks of {fitted_on} scored by a fit to the others", whole_fit
        )
    scored = fitted_on.latest(fitted_on.length // _LAST_PART)
    rest = Years(fitted_on.first, scored.first - 1)
    scheme = f"Fitted on {rest} and scored on {scored}"
    return ValidationPlan([Fold(scored, without=scored)], scheme, calibration=Fold(rest, without=scored))


@dataclass(frozen=True)
class HeldOut:
    """A method's scores on years that it was not fitted on.

    Attributes
    ----------
    scheme
        Says in words what was fitted on and what was scored.
    validation
        The years that were scored.
    """

    scheme: str
    validation: Years
    result: Validation
    about: dict[str, str]
    notes: Notes

    def table(self) -> Table:
        """A row for each score."""
        scores = self.result.scores
        return Table(pd.DataFrame({"score": list(scores), "value": list(scores.values())}), self.about, self.notes)


def score_held_out(
    record: xr.DataArray,
    ensembles: Sequence[xr.DataArray],
    plan: ValidationPlan,
    *,
    calibration_record: xr.DataArray,
    dated: bool,
) -> HeldOut:
    """Score one station's whole `record` against `ensembles`: one for each fold of the plan, in its scored years.

    For `calibration_record` and `dated`, see `engine.downscale.validation.validate`.
    """
    scored = Years(plan.folds[0].scored.first, plan.folds[-1].scored.last)
    notes = merge(*(notes_of(ensemble) for ensemble in ensembles))
    if not dated:
        notes = merge([FREE_RUNNING], notes)
    return HeldOut(
        scheme=plan.scheme,
        validation=scored,
        result=validate(record, xr.concat(ensembles, "time"), calibration_record, dated=dated),
        about={**ensembles[0].attrs["about"], "period": str(scored), "validation": plan.scheme},
        notes=notes,
    )


class CalibrationScores(NamedTuple):
    """A method's scores by name on the `years` that it was fitted on. They are not held out."""

    years: Years
    scores: dict[str, float]
    notes: Notes


def score_calibration(
    calibration_record: xr.DataArray, ensemble: xr.DataArray, years: Years, *, dated: bool
) -> CalibrationScores:
    """Score an `ensemble` of the calibration `years` against the record that its model was fitted to.

    If those years have too few complete months, there are no scores and a note says so.
    """
    try:
        scores = validate(calibration_record, ensemble, calibration_record, dated=dated).scores
    except InputError as error:
        wording = "The calibration years {years} are not scored. {reason}"
        note = Note("downscale_calibration_not_scored", wording, years=years, reason=str(error))
        return CalibrationScores(years, {}, (note,))
    return CalibrationScores(years, scores, merge([NOT_HELD_OUT], notes_of(ensemble)))


def scores_table(held_out: HeldOut, calibration: CalibrationScores) -> Table:
    """A row for each score: its held-out `value`, and its `calibration_value` in the years that were fitted on."""
    table = held_out.table()
    values = [calibration.scores.get(name, np.nan) for name in table.frame["score"]]
    about = {**table.about, "calibration_value": f"Fitted and scored on {calibration.years}, not held out"}
    return Table(table.frame.assign(calibration_value=values), about, merge(table.notes, calibration.notes))
