"""The sentence with which the Downscale page opens."""

import pandas as pd

from engine.core.errors import InputError
from engine.core.time.years import Years
from engine.core.variables import VARIABLES
from engine.study.cache.stage import Study
from engine.study.downscaling.yearly import yearly_table
from engine.study.inputs.runs import OBSERVED, REANALYSIS
from engine.study.periods import shown_runs
from ui.widgets.messages import plain


def headline(study: Study, station: str, variable: str) -> str:
    """How the downscaled past compares with the record, in the years that both have. It is Markdown."""
    subject = f"{VARIABLES[variable].label.lower()} at {plain(study.inputs.name_of(station))}"
    try:
        return _against_the_record(study, station, variable, subject) or _purpose(subject)
    except InputError:  # the tab of the ensembles reports it
        return _purpose(subject)


def _purpose(subject: str) -> str:
    return f"Downscaling turns large-scale weather into daily {subject}."


def _against_the_record(study: Study, station: str, variable: str, subject: str) -> str | None:
    past = next((run for run in shown_runs(study) if run.role != "scenario"), None)
    if past is None:
        return None
    observed = yearly_table(study, station, variable, OBSERVED)
    downscaled = yearly_table(study, station, variable, past.label)
    by_year = [table.frame.set_index("year")["value"] for table in (observed, downscaled)]
    shared = pd.concat(by_year, axis=1, join="inner").dropna()
    if shared.empty or observed.about["months"] != downscaled.about["months"]:
        return None
    observed_mean, downscaled_mean = (_amount(mean, variable, observed.about["units"]) for mean in shared.mean())
    months = observed.about["months"]
    if months != "all":
        span = f" in {months}"
    else:
        span = " a year" if variable == "precip" else ""
    origin = "the reanalysis" if past.label == REANALYSIS else f"the past of {plain(past.model)}"
    years = Years(int(shared.index.min()), int(shared.index.max()))
    return (
        f"Downscaled from {origin}, {subject} averages **{downscaled_mean}**{span}, "
        f"against **{observed_mean}** measured in the same complete years of {years}."
    )


def _amount(value: float, variable: str, unit: str) -> str:
    number_format = {"precip": ",.0f", "flow": ",.2f"}.get(variable, ".1f")
    return f"{value:{number_format}} {unit}"
