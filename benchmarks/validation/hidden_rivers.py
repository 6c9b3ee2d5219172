"""Scenario flow against the demo's hidden rivers, whose true change is known."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.validation.downscaling import METHODS
from benchmarks.validation.reference import Rows, group_label
from engine.core.time.calendars import dates_of, years_index
from engine.core.time.years import Years
from engine.runoff.registry import LABELS
from engine.study.cache.stage import Study, recent_results
from engine.study.comparison.changes import comparison
from engine.study.demo import demo_inputs
from engine.study.demo.atmosphere import make_drivers
from engine.study.demo.definition import definition, sites
from engine.study.demo.gauges import make_rain, make_temperatures
from engine.study.demo.rivers import make_flow
from engine.study.settings import DownscaleSettings, StudySettings

SCENARIO = "RCP8.5"
_OTHER_SEEDS = (1, 2, 3)


@functools.cache
def hidden_changes(model: str | None = None) -> dict[str, float]:
    """The per cent change in mean flow, from 210 years of the hidden process in a model's 2071-2100."""
    rivers = sites().query("kind == 'river'")
    dates = dates_of(years_index(Years(1891, 2100), "noleap"))
    dates = replace(dates, year=2071 + dates.year % 30)
    mean_flows = []
    for scenario in (None, SCENARIO):
        rng = np.random.default_rng(0)
        drivers = make_drivers(dates, scenario, rng, model)
        rain = make_rain(rivers, dates, drivers, rng)
        temperature = np.mean(make_temperatures(rivers, drivers, rain, rng), axis=0)
        mean_flows.append(make_flow(rivers, rain, temperature, rng).mean(axis=0))
    return dict(zip(rivers.index, 100 * (mean_flows[1] / mean_flows[0] - 1), strict=True))


def first_model_study(seed: int | None = None) -> Study:
    """The demo under RCP8.5 in its first climate model, with the default settings."""
    settings = StudySettings(scenarios=(SCENARIO,), models=(definition().models[0].name,))
    return Study(demo_inputs(seed), settings, recent_results(200))


def flow_change(study: Study, river: str, **changes: Any) -> Any:
    """The comparison's row of the mean flow, under some other settings. Of several climate models, their mean's."""
    other = replace(study, settings=study.settings.changed(**changes))
    return next(comparison(other, river, "flow", ("flow",)).frame.itertuples())


def _with_range(row: Any) -> str:
    return f"{row.change:+.0f}% ({row.lower:+.0f} to {row.upper:+.0f})"


def table() -> Rows:
    """Each river's hidden change beside that of its model, of each structure, and of each regression."""
    study = first_model_study()
    rows: Rows = [("River", "Hidden process", *LABELS.values(), *(f"Regression, `{method}`" for method in METHODS))]
    for river, hidden_pct in hidden_changes().items():
        both, *others = (flow_change(study, river, rivers={"method": choice}) for choice in LABELS)
        others += [
            flow_change(
                study, river, rivers={"method": "regression"}, downscale={"flow": DownscaleSettings(method=name)}
            )
            for name in METHODS
        ]
        rows.append((river, f"{hidden_pct:+.0f}%", _with_range(both), *(f"{row.change:+.0f}%" for row in others)))
    return rows


def seeds_table() -> Rows:
    """The four rivers under other seeds of the demo and in the mean of its climate models."""
    names = [model.name for model in definition().models]
    rows: Rows = [("Demo", "Climate models", "Error of the four changes (points)", "Truth in range")]
    for seed in (None, *_OTHER_SEEDS):
        study = first_model_study(seed)
        for number, models in enumerate((names[:1], names)):
            errors = []
            in_range = 0
            for river in hidden_changes():
                truth = float(np.mean([hidden_changes(model)[river] for model in models]))
                row = flow_change(study, river, models=models)
                errors.append(f"{row.change - truth:+.1f}")
                in_range += row.lower <= truth <= row.upper
            label = group_label(f"Seed {seed}" if seed else "Its own seed", number)
            rows.append((label, "Mean of the three" if number else names[0], ", ".join(errors), f"{in_range} of 4"))
    return rows
