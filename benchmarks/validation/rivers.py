"""Downscaled river flow against the demo's hidden rivers."""

from dataclasses import replace

import numpy as np

from benchmarks.validation.downscaling import METHODS
from benchmarks.validation.reference import Rows
from engine.core.time.calendars import dates_of, years_index
from engine.core.time.years import Years
from engine.study.cache.stage import Study
from engine.study.comparison.changes import comparison
from engine.study.demo import demo_inputs
from engine.study.demo.atmosphere import make_drivers
from engine.study.demo.definition import definition, sites
from engine.study.demo.gauges import make_rain, make_temperatures
from engine.study.demo.rivers import make_flow
from engine.study.settings import DownscaleSettings, StudySettings

SCENARIO = "RCP8.5"


def hidden_changes() -> dict[str, float]:
    """The per cent change in mean flow, from 210 years of the hidden process in the first model's 2071-2100."""
    rivers = sites().query("kind == 'river'")
    dates = dates_of(years_index(Years(1891, 2100), "noleap"))
    dates = replace(dates, year=2071 + dates.year % 30)
    mean_flows = []
    for scenario in (None, SCENARIO):
        rng = np.random.default_rng(0)
        drivers = make_drivers(dates, scenario, rng)
        rain = make_rain(rivers, dates, drivers, rng)
        temperature = np.mean(make_temperatures(rivers, drivers, rain, rng), axis=0)
        mean_flows.append(make_flow(rivers, rain, temperature, rng).mean(axis=0))
    return dict(zip(rivers.index, 100 * (mean_flows[1] / mean_flows[0] - 1), strict=True))


def downscaled_change(river: str, method: str) -> float:
    """The per cent change in mean flow that a method gives for the first climate model."""
    settings = StudySettings(scenarios=(SCENARIO,), models=(definition().models[0].name,))
    study = Study(demo_inputs(), settings.changed(downscale={"flow": DownscaleSettings(method=method)}))
    frame = comparison(study, river, "flow").frame
    return float(frame.loc[(frame["key"] == "flow") & (frame["scenario"] == SCENARIO), "change"].item())


def table() -> Rows:
    """Each river's hidden change beside that of each method."""
    rows: Rows = [("River", "Hidden process", *(f"`{method}`" for method in METHODS))]
    for river, hidden_pct in hidden_changes().items():
        changes_pct = [hidden_pct, *(downscaled_change(river, method) for method in METHODS)]
        rows.append((river, *(f"{change:+.0f}%" for change in changes_pct)))
    return rows
