"""Where the uncertainty of a change comes from: the scenario, the model, the method, chance, or the response."""

import pandas as pd

from engine.core.notes import Note, merge
from engine.core.table import Table
from engine.runoff.registry import LABELS as RIVER_MODELS
from engine.study.comparison.groups import single_runs
from engine.study.inputs.assembly import Inputs

_BLANK_SHARE_NOTE = Note(
    "share_not_measured",
    "A blank share was not measured, because the study has only one of that kind, or the method "
    "does not give it. It is not zero.",
)


def uncertainty_shares(by_method: Table, inputs: Inputs) -> Table:
    """Each source's per cent of the variance of a change, for each station and indicator.

    A share is 100 V / (the sum of the five V). All variances V but one are of the method in use:

    scenario
        Between the scenarios' means over the climate models.
    climate_model
        Between the models within a scenario, averaged over the scenarios.
    method
        Between the methods, in the first climate model, averaged over the scenarios.
    chance
        What the chance in a model's single run gives its change, averaged over the runs.
    response
        The same for the errors of the fit and of the rate for each degree.

    Parameters
    ----------
    by_method
        From `changes_by_method`.
    inputs
        They tell which runs share a scenario.

    Returns
    -------
    Table
        A column `SOURCE_pct` for each source. It is NaN, and left out of the sum, if the study has one of that kind.
    """
    changes = single_runs(by_method.frame)
    changes = changes.assign(scenario=[inputs.runs[label].scenario for label in changes["scenario"]])
    groups = changes.groupby(["station", "indicator"], sort=False)
    variances = pd.DataFrame([_variances(rows) for _, rows in groups])
    shares_pct = 100 * variances.div(variances.sum(axis=1), axis=0).add_suffix("_pct")
    subjects = groups.head(1)[["station", "indicator"]].reset_index(drop=True)
    return Table(subjects.join(shares_pct), by_method.about, merge(by_method.notes, [_BLANK_SHARE_NOTE]))


def _variances(rows: pd.DataFrame) -> dict[str, float]:
    """The five variances of one indicator at one station. The method in use and the first model come first."""
    in_use = rows[rows["method"] == rows["method"].iloc[0]]
    in_first_model = rows[rows["model"] == rows["model"].iloc[0]]
    if in_first_model["method"].nunique() > 1:  # the mean of a river's structures is no method beside them
        in_first_model = in_first_model[in_first_model["method"] != RIVER_MODELS["both"]]
    models_of_each_scenario = in_use.groupby(["scenario", "model"])["change"].mean().groupby("scenario")
    response = (in_use[["fit_sd", "rate_sd"]] ** 2).sum(axis=1).mean()
    return {
        "scenario": models_of_each_scenario.mean().var(),
        "climate_model": models_of_each_scenario.var().mean(),
        "method": in_first_model.groupby(["scenario", "period"])["change"].var().mean(),
        "chance": (in_use["chance_sd"] ** 2).mean(),
        "response": response or float("nan"),
    }
