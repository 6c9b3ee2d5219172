"""The warming as a headline of its own, for a gauge that has no record of temperature."""

from typing import Any

import numpy as np
import pandas as pd

from engine.core.notes import Note, merge
from engine.core.table import Table
from engine.core.variables import TEMPERATURES
from engine.projections.local_change import LocalChange
from engine.stats.change import Change, mean_of_models
from engine.study.cache.stage import Study
from engine.study.comparison.groups import headline_rows
from engine.study.comparison.verdicts import SMALL_CHANGE, verdict_of, with_lone_verdicts
from engine.study.projection import estimates, scenarios
from engine.study.projection.flow import flow_pair

WARMING = "warming"
"""The `key` of these rows."""

_EQUAL_MONTHS = np.full(12, 1 / 12)
_NOT_MEASURED = (
    "observed",
    "baseline",
    "future",
    "natural",
    "per_degree_pct",
    "model_change",
    "chance_sd",
    "fit_sd",
    "rate_sd",
    "models_sd",
)
_NOTE = Note(
    "warming_without_record",
    "The gauge has no temperatures to compare, so the warming is that of the climate models or of the published rates. "
    "One climate model gives it no range. It counts as large if all of its range lies above {small:g} °C.",
    small=SMALL_CHANGE["°C"],
)


def warming_rows(study: Study, station: str, changes: pd.DataFrame) -> pd.DataFrame:
    """For each scenario that speaks in the rows of a comparison, a row of its warming at the station, if known."""
    changes = changes[changes["station"] == station]
    not_storms_first = changes.sort_values("key", key=lambda keys: keys == "storm", kind="stable")
    one_per_scenario = not_storms_first.drop_duplicates("scenario")  # a storm may have a baseline of its own
    rows = []
    for row in headline_rows(one_per_scenario).to_dict("records"):
        if np.isnan(row["warming_c"]):
            continue
        if np.isnan(row["global_warming_c"]):
            runs = one_per_scenario[
                (one_per_scenario["headline"] == row["scenario"]) & (one_per_scenario["models"] == 1)
            ]
            warming = _of_climate_models(runs["warming_c"].tolist())
        else:
            warming = _of_projection(_local_change(study, station, row["scenario"]))
        labels = {"key": WARMING, "indicator": "Warming", "unit": "°C", "change_unit": "°C"}
        rows.append({**row, **dict.fromkeys(_NOT_MEASURED, np.nan), **labels, **warming})
    return pd.DataFrame(rows, columns=changes.columns)


def with_warming(study: Study, station: str, verdicts: Table) -> Table:
    """A table of verdicts, with `warming_rows` for the scenarios in which the station has no temperature's change."""
    frame = verdicts.frame
    is_temperature = (frame["station"] == station) & frame["key"].isin(TEMPERATURES)
    added = warming_rows(study, station, frame[~frame["headline"].isin(frame.loc[is_temperature, "headline"])])
    if added.empty:
        return verdicts
    words = [verdict_of(row) for row in added.assign(natural=_natural_c(added)).itertuples()]
    added = with_lone_verdicts(added, words, tried_on=added["methods_tried_on"])
    return Table(pd.concat([frame, added], ignore_index=True), verdicts.about, merge(verdicts.notes, [_NOTE]))


def _natural_c(warmings: pd.DataFrame) -> pd.Series:
    """With no record to give the natural variability, only a warming whose whole range is not small stands out."""
    return pd.Series(np.where(warmings["lower"] > SMALL_CHANGE["°C"], 0.0, np.nan), warmings.index)


def _of_climate_models(warmings_c: list[float]) -> dict[str, Any]:
    changes = [Change("difference", 0.0, warming_c, chance=0.0) for warming_c in warmings_c]
    change = mean_of_models(changes) if len(changes) > 1 else changes[0]
    return {
        "change": float(change.value),
        "lower": float(change.lower),
        "upper": float(change.upper),
        "models_agreeing": int(np.sum(np.sign(warmings_c) == np.sign(change.value))),
    }


def _of_projection(change: LocalChange) -> dict[str, Any]:
    estimate = estimates.mean_estimate(change, "tmean", _EQUAL_MONTHS)
    return {
        "change": estimate.change,
        "lower": estimate.lower,
        "upper": estimate.upper,
        "model": estimate.basis,
        "models": len(estimate.by_model),
        "models_agreeing": estimate.models_agreeing,
    }


def _local_change(study: Study, station: str, scenario: str) -> LocalChange:
    """The change that the station's rain follows, or else its river."""
    if "precip" not in study.inputs.records[station]:
        return flow_pair(study, station, scenario).change
    return scenarios.change_of(study, station, scenario, scenarios.baseline_records(study, station, ["precip"]))
