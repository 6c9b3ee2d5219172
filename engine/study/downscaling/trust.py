"""Can I trust this? The named checks of a station's model."""

from engine.core.errors import InputError
from engine.core.notes import Caution, merge, with_code
from engine.core.table import Table
from engine.study.cache.stage import Study, stage
from engine.study.comparison.changes import comparison
from engine.study.comparison.groups import single_runs
from engine.study.downscaling import calibration
from engine.study.downscaling.screening import diagnosis
from engine.study.downscaling.validation import validation
from engine.study.periods import PERIOD_SETTINGS, compared_scenarios
from engine.workflows.downscaling.signal_checks import moisture_check, signal_checks
from engine.workflows.downscaling.trust import (
    Check,
    checks_frame,
    length_check,
    predictor_checks,
    range_check,
    score_checks,
)


@stage(uses=(*PERIOD_SETTINGS, *calibration.CALIBRATION_USES, validation, diagnosis, comparison))
def checks(study: Study, station: str, variable: str) -> Table:
    """A row for each check: of the record's length, the held-out scores, the predictors, and the scenarios' signal."""
    held_out = validation(study, station, variable)
    rows = [length_check(calibration.calibration_years(study, station, variable).length)]
    rows += score_checks(held_out.result.scores, study.inputs.record(station, variable).units)

    scenarios = compared_scenarios(study)
    if not calibration.method_of(study, variable).corrects_model:
        station_diagnosis = diagnosis(study, station, variable)
        rows += predictor_checks(station_diagnosis, variable)
        for run in scenarios:
            names = station_diagnosis.calibration_range.names
            candidates = calibration.method_inputs(study, station, variable, run, only=names)
            rows.append(range_check(station_diagnosis, candidates, run.label))

    notes = held_out.notes
    if scenarios and variable != "flow":
        try:
            rows += _signal_checks(study, station, variable)
        except InputError as error:
            wording = "The scenarios' signal is not checked. {reason}"
            notes = merge(notes, [Caution("signal_not_checked", wording, reason=str(error))])
    return Table(checks_frame(rows), held_out.about, notes)


def _signal_checks(study: Study, station: str, variable: str) -> list[Check]:
    changes = comparison(study, station, variable, ("rain", "wettest_day", variable))
    rows = signal_checks(single_runs(changes.frame))
    if variable != "precip":
        return rows

    method = calibration.method_of(study, variable)
    if method.corrects_model:
        sees_moisture = moisture_check(True, "It corrects the model's own rain")
    elif with_code(changes.notes, "signal_unknown"):
        sees_moisture = moisture_check(False, "The predictors give neither the warming nor the moisture")
    elif method.splits_signal:
        sees_moisture = moisture_check(True, "The warming is applied apart from the weather")
    elif diagnosis(study, station, variable).has_absolute_humidity:
        sees_moisture = moisture_check(True, "Specific humidity is among its predictors")
    else:
        sees_moisture = moisture_check(False, "No specific humidity is among its predictors")
    return [sees_moisture, *rows]
