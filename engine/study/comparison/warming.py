"""The warming of each compared scenario at a gauge."""

import numpy as np

from engine.core.signal_facts import warming_between
from engine.study.cache.stage import Study
from engine.study.comparison.groups import shared_scenarios
from engine.study.downscaling.signal import warming_facts
from engine.study.inputs.runs import Run, historical_of
from engine.study.periods import compared_scenarios, period_of
from engine.study.simulated import downscaled_record


def warming_of(study: Study, station: str, variable: str, scenario: Run) -> float:
    """The warming in K from the baseline to the future, as the ensembles of a variable state it. NaN if unknown."""
    study, station, variable = downscaled_record(study, station, variable)
    historical = historical_of(scenario)
    baseline, future = (
        {**warming_facts(study, station, variable, whole_run), "period": str(period_of(study, run))}
        for run, whole_run in ((historical, study.inputs.whole_run(historical)), (scenario, scenario))
    )
    warming_k = warming_between(baseline, future, station)
    return np.nan if warming_k is None else warming_k


def modelled_warming(study: Study, station: str) -> dict[str, float]:
    """The warming in K behind the rain of each compared scenario, and of each mean of models, where it is known."""
    scenarios = compared_scenarios(study)
    by_label = {run.label: warming_of(study, station, "precip", run) for run in scenarios}
    for name, group in shared_scenarios(study, scenarios).items():
        by_label[name] = float(np.mean([by_label[run.label] for run in group]))
    return {label: warming_k for label, warming_k in by_label.items() if not np.isnan(warming_k)}
