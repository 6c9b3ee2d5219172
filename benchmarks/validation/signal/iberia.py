"""A real climate model as the truth: CNRM-CM5 over Iberia, in winter.

The model's own historical rain in the cell nearest to each of 11 gauges stands for that gauge's record. Its historical
psl, ta850 and hus850 serve as both the reanalysis and the historical run, and its RCP8.5 run as the scenario. The
answer is the change in its own rain from 1983-2002 to 2081-2100, which the methods do not see.

That answer comes from 20 winters of one run, so it holds chance as well as a change of climate. The last row gives
`auto` the model's rain, which is the answer itself: it shows only whether that signal is kept.
"""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.validation import reference
from benchmarks.validation.reference import Rows
from benchmarks.validation.signal.stated import QUANTITIES, holds_truth, stated_changes, study_of
from benchmarks.validation.signal.truth import change_pct
from engine.core.arrays import Array
from engine.core.digest import digest
from engine.core.predictors import PredictorSet
from engine.core.series import make_series
from engine.core.stations import Station
from engine.core.time.aggregate import on_regular_axis
from engine.core.time.steps import DAY
from engine.core.variables import WET_DAY_MM
from engine.io.options import ReadOptions
from engine.study.inputs.assembly import Inputs, assemble

_CASE = "iberia_value_cmip5"
_MODEL = "CNRM-CM5"
_PREDICTORS = ("psl", "ta850", "hus850")
_KEYS = ("rain", "wet_days", "wettest_day")


@functools.cache
def _files() -> tuple[PredictorSet, PredictorSet, list[Station]]:
    """The historical run, the scenario, and the gauges' positions."""
    inputs = reference.inputs(f"{_CASE}/{_MODEL}_*.nc", f"{_CASE}/stations.csv")
    return inputs.runs["Historical"].predictors, inputs.runs["RCP8.5"].predictors, list(inputs.stations.values())


def _nearest_rain_mm(run: PredictorSet, station: Station) -> Array:
    rain = run.fields["pr"]
    assert rain.lat is not None and rain.lon is not None
    row = np.abs(rain.lat - station.lat).argmin()
    column = np.abs((rain.lon - station.lon + 180) % 360 - 180).argmin()
    return rain.values[:, row, column].astype(float)


def _with_only(run: PredictorSet, names: Sequence[str]) -> PredictorSet:
    return replace(run, fields={name: run.fields[name] for name in names})


def iberia_inputs(*, model_rain: bool = False) -> Inputs:
    """The model's rain as 11 gauges, with its predictors. With `model_rain`, its two runs keep their `pr`."""
    historical, scenario, stations = _files()
    rain_mm = np.column_stack([_nearest_rain_mm(historical, station) for station in stations])
    record = make_series(rain_mm, historical.time, [station.id for station in stations], "precip", DAY)
    names = (*_PREDICTORS, "pr") if model_rain else _PREDICTORS
    runs = [
        (_with_only(historical, _PREDICTORS), ReadOptions(role="reanalysis")),
        (_with_only(historical, names), ReadOptions(role="historical", model=_MODEL)),
        (_with_only(scenario, names), ReadOptions(role="scenario", model=_MODEL, scenario="RCP8.5")),
    ]
    return assemble(digest("iberia as truth", model_rain), [on_regular_axis(record)], stations, runs)


def _winter_means(run: PredictorSet, station: Station) -> dict[str, float]:
    rain_mm = pd.Series(_nearest_rain_mm(run, station))
    winter = run.dates.year + (run.dates.month == 12)
    return {
        "rain": rain_mm.groupby(winter).sum().mean(),
        "wet_days": (rain_mm >= WET_DAY_MM).groupby(winter).sum().mean(),
        "wettest_day": rain_mm.groupby(winter).max().mean(),
    }


def iberia_truths() -> pd.DataFrame:
    """The model's own change in per cent: a row for each gauge and quantity, with `station`, `name`, `key`, `truth`."""
    historical, scenario, stations = _files()
    rows = []
    for station in stations:
        baseline = _winter_means(historical, station)
        future = _winter_means(scenario, station)
        rows += [(station.id, station.name, key, change_pct(baseline[key], future[key])) for key in _KEYS]
    return pd.DataFrame(rows, columns=["station", "name", "key", "truth"])


@functools.cache
def iberia_changes(method: str = "auto", *, model_rain: bool = False, seed: int = 1) -> pd.DataFrame:
    """`iberia_truths` with a method's `change`, `lower`, `upper` and `natural`."""
    study = study_of(iberia_inputs(model_rain=model_rain), method, seed=seed)
    changes = [stated_changes(study, station, _KEYS).assign(station=station) for station in study.inputs.records]
    return iberia_truths().merge(pd.concat(changes), on=["station", "key"], validate="1:1")


def table() -> Rows:
    """Each method's errors over the gauges, in points."""
    cases = {f"`{method}`": iberia_changes(method) for method in ("auto", "sdsm", "dmdm")}
    cases['Saying "no change"'] = iberia_truths().assign(change=0.0)
    cases["`auto` with the model's rain"] = iberia_changes("auto", model_rain=True)
    rows: Rows = [("Change in", "Method", "Mean absolute error", "Worst gauge", "Truths in range")]
    for key in _KEYS:
        for number, (label, changes) in enumerate(cases.items()):
            gauges = changes[changes["key"] == key]
            errors = (gauges["change"] - gauges["truth"]).abs()
            in_range = f"{holds_truth(gauges).sum()} of {len(gauges)}" if "lower" in gauges else ""
            quantity = reference.group_label(QUANTITIES[key], number)
            rows.append((quantity, label, f"{errors.mean():.1f}", f"{errors.max():.1f}", in_range))
    return rows


def gauges_table() -> Rows:
    """At each gauge the model's own change, and that of `auto` without the model's rain, with its range."""
    headings = [heading for key in _KEYS for heading in (f"{QUANTITIES[key]}: truth, %", "`auto`")]
    rows: Rows = [("Gauge", *headings)]
    for name, changes in iberia_changes("auto").groupby("name", sort=False):
        cells = []
        for row in changes.itertuples():
            cells += [f"{row.truth:+.0f}", f"{row.change:+.0f} ({row.lower:+.0f} to {row.upper:+.0f})"]
        rows.append((str(name).title(), *cells))
    return rows
