"""Several climate models under one scenario: their disagreement, told apart from the chance in each one's run."""

import numpy as np
import pandas as pd

from engine.core.notes import Note
from engine.core.table import Table
from engine.study.comparison.groups import single_runs
from engine.study.inputs.assembly import Inputs

_NOTE = Note(
    "across_models",
    "Each model counts once. between_models_sd is the sd of the models' changes; between_members_sd is the sd that "
    "chance alone gives one model's change, averaged over the models as a variance.",
)


def across_models(comparison: Table, inputs: Inputs) -> Table | None:
    """The climate models' changes, summarised for each station, scenario, period and indicator.

    Parameters
    ----------
    comparison
        Rows of the stage `comparison`.
    inputs
        They tell which runs share a scenario.

    Returns
    -------
    Table or None
        The number of models; the mean, lowest, highest and sd of their changes; and the root of the mean of the
        variances that chance gives them. None if no scenario has two models.
    """
    changes = single_runs(comparison.frame)
    changes = changes.assign(scenario=[inputs.runs[label].scenario for label in changes["scenario"]])
    groups = changes.groupby(["station", "scenario", "period", "indicator", "change_unit"], sort=False)
    summary: pd.DataFrame = groups.agg(
        models=("model", "nunique"),
        change=("change", "mean"),
        lowest_model=("change", "min"),
        highest_model=("change", "max"),
        between_models_sd=("change", "std"),
        between_members_sd=("chance_sd", lambda sds: np.sqrt(np.mean(sds**2))),
    )
    if summary["models"].max() < 2:
        return None
    return Table(summary.reset_index(), comparison.about, (*comparison.notes, _NOTE))
