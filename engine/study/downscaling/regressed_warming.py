"""The warming of a run that has no temperature of its own, from the gauge's temperature as it would be downscaled."""

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.variables import TEMPERATURES
from engine.downscale import auto
from engine.downscale.predictors.candidates import names_of
from engine.downscale.signal.kinds import rises_with_warming
from engine.downscale.signal.model_change import ModelSeries, warming_in_blocks
from engine.downscale.signal.periods import SignalPeriods
from engine.study.cache.stage import Study, stage
from engine.study.downscaling.candidates import CANDIDATES_USES, candidates_of, reanalysis_of
from engine.study.inputs.runs import Run
from engine.workflows.downscaling.calibration import calibration_part, years_in_common


@stage(uses=CANDIDATES_USES)
def _temperature_model(study: Study, station: str, variable: str) -> auto.Auto | None:
    """None if the record cannot be downscaled, or none of its predictors rises with warming."""
    reanalysis = reanalysis_of(study)
    record = study.inputs.record(station, variable)
    try:
        candidates = candidates_of(study, station, variable, reanalysis)
        if not any(rises_with_warming(name) for name in names_of(candidates)):
            return None
        shared = years_in_common(record, reanalysis.label, reanalysis.years)
        return auto.fit(calibration_part(record, shared, None), {station: candidates}, auto.AutoOptions(memory=False))
    except InputError:
        return None


def regressed_warming_k(study: Study, station: str, run: Run, reference: Run, periods: SignalPeriods) -> Array | None:
    """The warming of all of a run's blocks, as the mean over the gauge's temperatures. None if none will do."""
    by_variable = []
    for variable in TEMPERATURES:
        model = _temperature_model(study, station, variable) if variable in study.inputs.records[station] else None
        if model is None:
            continue
        series = []
        for source in (run, reference):
            scores = model.stations[station].scores(
                candidates_of(study, station, variable, source, model.predictors(station))
            )
            series.append(ModelSeries(scores.values[:, 0], scores.dates))
        by_variable.append(warming_in_blocks(series[0], periods.all_blocks.spans, series[1], periods.reference))
    if not by_variable:
        return None
    return np.asarray(np.mean(by_variable, axis=0))
