"""The stages that calibrate a river's model, and that score and describe it."""

from engine.core.errors import InputError
from engine.core.notes import with_code
from engine.core.table import Table
from engine.core.time.years import Years
from engine.runoff.calibration import Calibrated
from engine.runoff.registry import structures_in
from engine.study.cache.stage import Study, stage
from engine.study.rivers.catchment import CATCHMENT_USES, Catchment, catchment_notes, catchment_of
from engine.study.rivers.settings import REGRESSION
from engine.study.rivers.weather import catchment_records
from engine.workflows.rivers import tables
from engine.workflows.rivers.cautions import UNUSABLE
from engine.workflows.rivers.forcing import forcing_of
from engine.workflows.rivers.model import RiverModel, calibrate_structure
from engine.workflows.rivers.river import River
from engine.workflows.rivers.scores import scores_table, years_to_test_on
from engine.workflows.rivers.uncertainty import Trials, try_change

_TABLES = {
    "days": tables.days_table,
    "balance": tables.balance_table,
    "parameters": tables.parameters_table,
    "regime": tables.regime_table,
    "duration": tables.duration_table,
}


@stage(uses=())
def _river(study: Study, catchment: Catchment) -> River:
    inputs = study.inputs
    return River(
        flow=inputs.record(catchment.river, "flow"),
        forcing=forcing_of(catchment_records(inputs, catchment), catchment.latitude),
        area_km2=catchment.area_km2,
        heights_m=catchment.heights_m,
        notes=catchment_notes(inputs, catchment),
    )


@stage(uses=("seed",))
def _calibrated(study: Study, catchment: Catchment, structure: str, years: Years) -> Calibrated:
    return calibrate_structure(_river(study, catchment), structure, years, study.settings.seed)


@stage(uses=(_calibrated,))
def calibrated_model(study: Study, catchment: Catchment, choice: str, years: Years | None = None) -> RiverModel:
    """The model of one structure or of `both`, calibrated on some years; by default on the catchment's own."""
    river = _river(study, catchment)
    years = river.calibration_years(years or catchment.calibration)
    structures = {name: _calibrated(study, catchment, name, years) for name in structures_in(choice)}
    return RiverModel(river, structures, years, study.settings.seed)


RIVER_MODEL_USES = (*CATCHMENT_USES, calibrated_model)
"""What a stage names in its `uses` to call a plain function here."""


def structure_choice(study: Study) -> str:
    """The structure in the settings, or `both`. The model can still be looked at while scenarios use the regression."""
    method = study.settings.rivers.method
    return "both" if method == REGRESSION else method


def river_model(study: Study, river: str) -> RiverModel:
    """A river's model as the settings have it."""
    return calibrated_model(study, catchment_of(study, river), structure_choice(study))


def model_for_scenarios(study: Study, river: str) -> RiverModel:
    """`river_model`, which is refused if it does not follow the river."""
    model = river_model(study, river)
    for caution in with_code(model.notes, UNUSABLE):
        raise InputError(caution)
    return model


@stage(uses=RIVER_MODEL_USES)
def scores(study: Study, river: str) -> Table:
    """The model's scores. If it is calibrated on all years, they are of a second one that leaves out the last third."""
    model = river_model(study, river)
    years = years_to_test_on(model.river, model.years)
    if years != model.years:
        model = calibrated_model(study, catchment_of(study, river), structure_choice(study), years)
    return scores_table(model)


@stage(uses=RIVER_MODEL_USES)
def model_table(study: Study, river: str, kind: str) -> Table:
    """The model's `days`, its water `balance`, its `parameters`, its `regime` or its flow-`duration` curve."""
    return _TABLES[kind](river_model(study, river))


@stage(uses=(calibrated_model,))
def _trials(study: Study, catchment: Catchment, choice: str, rain_factor: float, warming_c: float) -> Trials:
    return try_change(calibrated_model(study, catchment, choice), rain_factor, warming_c)


def trials(study: Study, river: str, rain_factor: float, warming_c: float) -> Trials:
    """The model's trials of a scenario's change."""
    return _trials(study, catchment_of(study, river), structure_choice(study), rain_factor, warming_c)
