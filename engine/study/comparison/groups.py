"""The scenarios that several climate models share, whose changes are also given as one mean."""

from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from engine.core.time.years import Years
from engine.study.cache.stage import Study
from engine.study.inputs.runs import Run
from engine.study.periods import period_of


def shared_scenarios(study: Study, runs: Iterable[Run]) -> dict[str, list[Run]]:
    """The scenario runs that two or more models have for the same years, by the label of their mean.

    That label is the scenario's name, with the years if the scenario is shared in more than one period.
    """
    groups: dict[tuple[str, Years], dict[str, Run]] = defaultdict(dict)
    for run in runs:
        if run.historical is not None:
            groups[run.scenario, period_of(study, run)].setdefault(run.model, run)
    shared = {key: list(by_model.values()) for key, by_model in groups.items() if len(by_model) > 1}

    names = [name for name, _ in shared]
    return {name if names.count(name) == 1 else f"{name} {years}": group for (name, years), group in shared.items()}


def labels_behind_means(study: Study, runs: Iterable[Run]) -> list[str]:
    """The labels of the runs for which a mean of models speaks."""
    return [run.label for group in shared_scenarios(study, runs).values() for run in group]


def single_runs(changes: pd.DataFrame) -> pd.DataFrame:
    """The rows of a comparison that are each of one run."""
    return changes[changes["models"] == 1]


def headline_rows(changes: pd.DataFrame) -> pd.DataFrame:
    """The rows of a comparison that speak for a scenario: the means of models, and the runs that are in no mean."""
    return changes[changes["in_mean"] == ""]
