"""A river's change in a projected scenario, with a range that holds its model's errors beside the climate's."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, divide
from engine.core.errors import InputError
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
    """The change of a yearly statistic, and its modelled value before the change.

    It is the median of the climate models, since in a dry river one wet model can outweigh all the others.
    """
    pair = flow_pair(study, river, scenario)
    before, after = (statistic.yearly(flow["flow"], study.settings.year_start) for flow in (pair.today, pair.future))
    _, rows_before, rows_after = np.intersect1d(before.years, after.years, return_indices=True)
    by_year_before, by_year_after = before.values[0, rows_before], after.values[:, rows_after]
    if not len(by_year_before):
        raise InputError(f"{river} has no year with that value both today and in {scenario}.")
    today = float(by_year_before.mean())
    by_member = by_year_after.mean(axis=1)
    is_ratio = statistic.scale == "ratio"
    changes = 100 * (divide(by_member, today) - 1) if is_ratio else by_member - today
    estimate = of_members(changes, basis_of(pair.change, _WEATHER), merge(notes_of(pair.future["flow"]), after.notes))
    sd = np.hypot(
        model_response(study, river, pair.change, statistic).model_sd,
        _sd_of_few_years(by_year_before, np.median(by_year_after, axis=0), statistic.scale),
    )
    middle = replace(estimate, change=float(np.median(changes)))
    return _widened(middle, 100.0 if is_ratio else today, statistic.scale, float(sd)), today


def _sd_of_few_years(before: Array, after: Array, scale: Scale) -> float:
    """How far the change would move with other years of the same climate, from the same years (year,) in both."""
    if scale == "ratio":
        before, after = divide(before, before.mean()), divide(after, after.mean())
    return float(np.nan_to_num(np.std(after - before) / np.sqrt(max(len(before) - 1, 1))))


def low_flow_time_estimate(study: Study, river: str, key: str, index: ProjectedIndex) -> Estimate:
    """Of the time in drought. An error in the mean flow moves the index, and with it the share's normal quantile."""
    response = model_response(study, river, index.change, mean_flow(study.inputs.record(river, "flow")))
    model_sd = response.model_sd * np.abs(index_per_log_flow(study, river, key))
    return _widened(drought_estimate(index, _WEATHER), index.today_pct, "share", model_sd)


def _widened(estimate: Estimate, today: float, scale: Scale, sd: float) -> Estimate:
    """`today` is in the change's unit: 100 for a change in per cent."""
    lower, upper = widened(today + estimate.change, today + estimate.lower, today + estimate.upper, scale, sd)
    return replace(estimate, lower=lower - today, upper=upper - today)
