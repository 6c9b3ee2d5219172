"""A river's change in a projected scenario, with a range that holds its model's errors beside the climate's."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import mean_present
from engine.core.notes import merge
from engine.core.series import notes_of
from engine.stats.change import Scale, widened
from engine.study.cache.stage import Study
from engine.study.projection.drought import ProjectedIndex, index_per_log_flow
from engine.study.projection.estimates import Estimate, basis_of, drought_estimate, of_members
from engine.study.projection.flow import flow_pair, model_response
from engine.workflows.rivers.statistics import Statistic, mean_flow

_WEATHER = ("precip", "tmean")


def flow_estimate(study: Study, river: str, scenario: str, statistic: Statistic) -> tuple[Estimate, float]:
    """The change of a yearly statistic, and its modelled value before the change."""
    pair = flow_pair(study, river, scenario)
    before, after = (statistic.yearly(flow["flow"], study.settings.year_start) for flow in (pair.today, pair.future))
    today = float(mean_present(before.values))
    by_member = mean_present(after.values, axis=1)
    changes = 100 * (by_member / today - 1) if statistic.scale == "ratio" else by_member - today
    estimate = of_members(changes, basis_of(pair.change, _WEATHER), merge(notes_of(pair.future["flow"]), after.notes))
    model_sd = model_response(study, river, pair.change, statistic).model_sd
    return _widened(estimate, 100.0 if statistic.scale == "ratio" else today, statistic.scale, model_sd), today


def low_flow_time_estimate(study: Study, river: str, key: str, index: ProjectedIndex) -> Estimate:
    """Of the time in drought. An error in the mean flow moves the index, and with it the share's normal quantile."""
    response = model_response(study, river, index.change, mean_flow(study.inputs.record(river, "flow")))
    model_sd = response.model_sd * np.abs(index_per_log_flow(study, river, key))
    return _widened(drought_estimate(index, _WEATHER), index.today_pct, "share", model_sd)


def _widened(estimate: Estimate, today: float, scale: Scale, sd: float) -> Estimate:
    """`today` is in the change's unit: 100 for a change in per cent."""
    lower, upper = widened(today + estimate.change, today + estimate.lower, today + estimate.upper, scale, sd)
    return replace(estimate, lower=lower - today, upper=upper - today)
