"""The change per degree beside the downscaled change, as a second opinion that shares none of its data."""

from typing import Any

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, merge
from engine.core.table import Table
from engine.core.time.years import Years
from engine.core.variables import TEMPERATURES
from engine.projections.local_change import local_change
from engine.projections.scenarios import PATHWAYS
from engine.projections.warming import past_warming_k
from engine.study.cache.stage import Study
from engine.study.comparison.groups import headline_rows
from engine.study.projection import estimates, scenarios
from engine.study.projection.estimates import Estimate

DISAGREES = "cross_check_disagrees"
"""The code of the caution on two ranges that do not meet."""

_KEYS = ("storm", "rain", *TEMPERATURES)

_NOTE = Note(
    "cross_check",
    "The cross-check is the change for each degree times the IPCC's global warming between the same two periods. It "
    "uses no predictors. Without the climate library it has no figure for mean rain.",
)


def cross_check(study: Study, downscaled: Table) -> Table | None:
    """For the storm, the rain and the temperatures of each RCP and SSP in a comparison. None if there are none.

    `ranges_overlap` is False where the two disagree beyond both their ranges, which also gets a caution.
    """
    pathway_of = {}
    for run in study.inputs.scenarios:
        if run.scenario in PATHWAYS:
            pathway_of[run.label] = pathway_of[run.mean_label] = run.scenario

    rows = []
    notes: list[Note] = []
    for row in headline_rows(downscaled.frame).itertuples():
        if row.key not in _KEYS or row.scenario not in pathway_of:
            continue
        try:
            estimate = _estimate(study, row, pathway_of[row.scenario])
        except InputError:  # the run goes on beyond the IPCC's years
            continue
        if np.isnan(estimate.change) or np.isnan(row.change):
            continue
        overlap = bool(estimate.lower <= row.upper and row.lower <= estimate.upper)
        rows.append(
            {
                **{name: getattr(row, name) for name in ("station", "scenario", "period", "key", "indicator")},
                **{name: getattr(row, name) for name in ("change_unit", "change", "lower", "upper")},
                "check": estimate.change,
                "check_lower": estimate.lower,
                "check_upper": estimate.upper,
                "check_basis": estimate.basis,
                "ranges_overlap": overlap,
            }
        )
        notes += estimate.notes
        if not overlap:
            wording = (
                "{station}, {scenario}: for '{indicator}', the downscaled range and the cross-check's do not meet."
            )
            values = {"station": row.station, "scenario": row.scenario, "indicator": row.indicator}
            notes.append(Caution(DISAGREES, wording, **values))
    if not rows:
        return None
    return Table(pd.DataFrame(rows), downscaled.about, merge(notes, [_NOTE]))


def _estimate(study: Study, row: Any, pathway: str) -> Estimate:
    baseline = Years.parse(row.baseline_period)
    past_k = past_warming_k(np.arange(baseline.first, baseline.last + 1))
    change = local_change(pathway, Years.parse(row.period), past_k, scenarios.place_of(study, row.station), {})
    if row.key == "storm":
        return estimates.storm_estimate(change)
    variable = "precip" if row.key == "rain" else row.key
    return estimates.mean_estimate(
        change, variable, estimates.month_weights(study.inputs.record(row.station, variable))
    )
