"""What the predictors are worth at a station, and the warnings about those that its model uses."""

import xarray as xr

from engine.core.notes import Notes
from engine.core.table import Table
from engine.downscale.predictors.candidates import lag_of
from engine.study.cache.stage import Study, stage
from engine.study.downscaling import calibration
from engine.study.downscaling.candidates import candidates_of, reanalysis_of
from engine.study.inputs.runs import Run
from engine.workflows.downscaling.diagnosis import Diagnosis, diagnose, scenario_notes
from engine.workflows.downscaling.screening import screen_predictors


@stage(uses=calibration.CALIBRATION_USES)
def screening(study: Study, station: str, variable: str) -> tuple[Table, Table]:
    """The backward stepwise curve with its knee, and the monthly correlations of the predictors up to the knee."""
    reanalysis = reanalysis_of(study)
    candidates = candidates_of(study, station, variable, reanalysis)
    record = calibration.calibration_record(study, station, variable, reanalysis)
    about = {"calibration": str(calibration.calibration_years(study, station, variable))}
    return screen_predictors(record, candidates, about, study.inputs.notes)


@stage(uses=calibration.MODEL_USES)
def diagnosis(study: Study, station: str, variable: str) -> Diagnosis:
    """Whether the predictors of a station's model are of the right day, explain anything, and hold steady."""
    names = calibration.model(study, station, variable).predictors(station)
    reanalysis = reanalysis_of(study)
    candidates = candidates_of(study, station, variable, reanalysis, only=names)
    lags_in_use = {lag_of(name) for name in names}
    if calibration.method_of(study, variable).sees_neighbouring_days:
        lags_in_use |= {-1, 1}
    return diagnose(
        calibration.calibration_record(study, station, variable, reanalysis),
        candidates,
        lags_in_use=lags_in_use,
        shared=calibration.shared_years(study, station, variable),
        fitted_on=calibration.calibration_years(study, station, variable),
    )


def run_notes(study: Study, station: str, variable: str, run: Run, candidates: xr.DataArray) -> Notes:
    """The notes of the `diagnosis`, and for a scenario what is doubtful about its `candidates`."""
    station_diagnosis = diagnosis(study, station, variable)
    if run.role != "scenario":
        return station_diagnosis.notes
    about_scenario = scenario_notes(
        station_diagnosis,
        candidates,
        station=station,
        variable=variable,
        run=run.label,
        splits_signal=calibration.method_of(study, variable).splits_signal,
    )
    return (*station_diagnosis.notes, *about_scenario)
