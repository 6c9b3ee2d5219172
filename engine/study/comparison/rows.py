"""The rows of `comparison.csv`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.core.notes import listing
from engine.core.time.years import Years, spanning
from engine.stats.change import Change
from engine.workflows.downscaling.signal_checks import per_degree_pct


class ComparisonRow(NamedTuple):
    """One indicator at one station under one scenario: in one climate model, or as the mean of several.

    Attributes
    ----------
    scenario, model
        The label of the run, and its climate model. A mean is labelled as in `RCP8.5 (mean of models)`, and lists them.
    period, baseline_period
        The compared years of the scenario and of its historical run.
    key, indicator
        What programs and people call the indicator.
    observed, baseline, future
        Its value in the record, and its means over the members of the two runs. They are in `unit`.
    change, lower, upper
        The change from `baseline` to `future`, and the 5% and 95% points of its uncertainty. They are in `change_unit`,
        as are `natural`, `model_change` and the standard deviations.
    natural
        The change that chance alone exceeds one time in ten.
    warming_c, per_degree_pct
        The scenario's warming at the gauge, and the growth for each degree that a change in per cent implies.
    model_change
        The same change in the climate model's own rain or temperature.
    chance_sd, fit_sd, rate_sd, models_sd
        What each source adds to the uncertainty; see `Change`. It is NaN for a source that adds nothing, or is not
        measured.
    models
        How many climate models the row rests on. It is 0 for published rates and typed figures.
    headline
        The `scenario` of the row that speaks for this one: the mean of models that it is in, or else its own.
    models_agreeing
        How many of the `models` have the sign of the change.
    global_warming_c
        For a scenario without predictors, the world's warming since the baseline.
    """

    station: str
    scenario: str
    model: str
    period: str
    baseline_period: str
    key: str
    indicator: str
    unit: str
    observed: float
    baseline: float
    future: float
    change: float
    lower: float
    upper: float
    change_unit: str
    natural: float
    warming_c: float
    per_degree_pct: float
    model_change: float
    chance_sd: float
    fit_sd: float
    rate_sd: float
    models_sd: float
    models: int
    headline: str
    models_agreeing: int = 1
    global_warming_c: float = np.nan


def change_columns(change: Change, warming_c: float) -> dict[str, Any]:
    """The columns that follow from a change and its warming."""
    return {
        "baseline": float(change.baseline),
        "future": float(change.future),
        "change": float(change.value),
        "lower": float(change.lower),
        "upper": float(change.upper),
        "warming_c": warming_c,
        "per_degree_pct": per_degree_pct(float(change.value), warming_c) if change.scale == "ratio" else np.nan,
        "chance_sd": float(change.in_stated_unit(change.chance)),
        "fit_sd": float(change.in_stated_unit(change.fit)) or np.nan,
        "rate_sd": float(change.in_stated_unit(change.rate)) or np.nan,
        "models_sd": float(change.in_stated_unit(change.models)) or np.nan,
    }


def mean_row(label: str, rows: Sequence[ComparisonRow], change: Change) -> ComparisonRow:
    """The row of the mean of several models, from their rows and the mean of their changes."""
    columns = {
        **rows[0]._asdict(),
        **change_columns(change, float(np.mean([row.warming_c for row in rows]))),
        "scenario": label,
        "model": listing([row.model for row in rows]),
        "period": str(spanning(Years.parse(row.period) for row in rows)),
        "baseline_period": str(spanning(Years.parse(row.baseline_period) for row in rows)),
        "model_change": float(np.mean([row.model_change for row in rows])),
        "models": len(rows),
        "headline": label,
        "models_agreeing": sum(bool(np.sign(row.change) == np.sign(change.value)) for row in rows),
    }
    return ComparisonRow(**columns)
