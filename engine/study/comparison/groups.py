"""The scenarios that several climate models share, whose changes are also given as one mean."""

from collections.abc import Iterable

import pandas as pd

from engine.study.cache.stage import Study
from engine.study.inputs.runs import Run
from engine.study.periods import period_of

_NEAR_YEARS = 5
"""Futures that end within this many years of each other count as one, since some models stop a year or two early."""


def shared_scenarios(study: Study, runs: Iterable[Run]) -> dict[str, list[Run]]:
    """The scenario runs that two or more models have for about the same years, by the label of their mean."""
    groups: dict[str, list[Run]] = {}
    for run in runs:
        if run.historical is None:
            continue
        group = groups.setdefault(run.mean_label, [])
        if not group or abs(period_of(study, run).last - period_of(study, group[0]).last) <= _NEAR_YEARS:
            group.append(run)
    return {label: group for label, group in groups.items() if len(group) > 1}


def single_runs(changes: pd.DataFrame) -> pd.DataFrame:
    """The rows of a comparison that are each of one run."""
    return changes[changes["models"] == 1]


def headline_rows(changes: pd.DataFrame) -> pd.DataFrame:
    """The rows of a comparison that speak for a scenario: the means of models, and the runs that are in no mean."""
    return changes[changes["headline"] == changes["scenario"]]
