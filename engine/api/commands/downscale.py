"""`rainscale downscale`."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

from pydantic import Field

from engine.api.catchments import lone_area
from engine.api.command import ensemble_command
from engine.api.inputs import Input, positions_in
from engine.api.model_runs import refuse_misread_model
from engine.api.options import Items, Seed, fill_help, named_values, split_items
from engine.api.points import points_in
from engine.api.predictors import ModelUnits, chosen_set, predictor_sets
from engine.api.results import Ensembles
from engine.core.errors import InputError
from engine.core.predictors import PredictorSet
from engine.core.series import annotated
from engine.core.time.calendars import calendar_named
from engine.core.time.years import Years
from engine.core.variables import VARIABLES
from engine.downscale.registry import METHODS, method_named
from engine.io.formats.model_runs.names import model_in
from engine.io.options import ReadOptions
from engine.study.cache.stage import Study
from engine.study.generators import glm
from engine.study.inputs.assembly import assemble
from engine.study.inputs.runs import evident_role
from engine.study.rivers.settings import RiverMethod
from engine.study.settings import DownscaleSettings, StudySettings
from engine.study.simulated import all_stations

_STUDY_DEFAULTS = StudySettings()
_DEFAULTS = DownscaleSettings()

_LATEST_START_OF_A_PAST_RUN = 1990
"""A run that begins by this year, and that nothing marks as a scenario, is taken as a historical one."""


class _RunInRole(NamedTuple):
    """A run of predictors, with the options that give its role and its model."""

    predictors: PredictorSet
    options: ReadOptions


@ensemble_command("The NetCDF file to write, or X.OUT for SDSM's .OUT and .SIM, or X.csv or X.xlsx for a table.")
@fill_help(methods=", ".join(METHODS))
def downscale(
    obs: Input,
    *,
    predictors: Input | None = None,
    method: str = "auto",
    calibrate: Years | None = _DEFAULTS.calibration,
    stations: Input | None = None,
    scenario: Input | None = None,
    historical: Input | None = None,
    run: str | None = None,
    members: int = _STUDY_DEFAULTS.members,
    seed: Seed = _STUDY_DEFAULTS.seed,
    use: Items = (),
    lags: Items = (),
    cells: int = _DEFAULTS.cells,
    standardise: str = _DEFAULTS.standardise,
    set: Items = (),
    at: Items = (),
    years: Annotated[int, Field(ge=1, le=5000)] | None = None,
    flow: RiverMethod = _STUDY_DEFAULTS.rivers.method,
    area: float | None = None,
    latitude: Annotated[float | None, Field(ge=-90, le=90)] = None,
    predictors_start: str | None = None,
    scenario_start: str | None = None,
    scenario_calendar: str | None = None,
    model_unit: str | None = None,
    historical_unit: str | None = None,
    scenario_unit: str | None = None,
    reading: ReadOptions,
) -> Ensembles:
    """Fit a downscaling model and write an ensemble over the dates of the predictors, or of the scenario.

    Parameters
    ----------
    obs
        Daily rain, temperature or river flow at one or more gauges.
    predictors
        The reanalysis; for qdm the climate model. glm can do without.
    method
        One of: {methods}.
    calibrate
        The years to fit on, as in 1961-1990; else all that the record and the predictors share.
    stations
        A station table; gridded predictors need one.
    scenario
        A climate model's run to simulate instead.
    historical
        That model's historical run, to standardise by.
    run
        Part of the name of one of several runs in `scenario`.
    members
        How many series to simulate.
    seed
        The same seed gives the same numbers.
    use
        Only these candidates, as in p500,shum.
    lags
        Days by which to shift predictors, as in 0,1.
    cells
        1 or 4 grid cells around each gauge.
    standardise
        A climate model's predictors by year or by month.
    set
        A setting of the method, as NAME=VALUE.
    at
        An ungauged point for the GLM: LON,LAT or LON,LAT,ALTITUDE.
    years
        For glm without predictors: how many.
    flow
        A river that has rain and temperature comes from its rainfall-runoff model: gr4j, ihacres or the mean of both.
        regression downscales it directly.
    area
        For the model of a lone river whose flow is in m³/s, its catchment's area in km².
    latitude
        For the model of a river that has no position.
    predictors_start
        The first date of `predictors`, if no folder name gives the years.
    scenario_start
        The first date of `scenario`, if no folder name gives the years.
    scenario_calendar
        standard, 365_day or 360_day.
    model_unit
        The true unit of a climate model's rain or temperature, where its files state a wrong one or none.
    historical_unit
        The same, for its historical run alone.
    scenario_unit
        The same, for its scenario alone.
    """
    if scenario is None and (historical or run):
        raise InputError("--historical and --run go with --scenario.")
    if predictors is None and (method != "glm" or scenario or use or lags):
        raise InputError("Give --predictors. Only --method glm runs without them, and then with no scenario.")
    if (at and method != "glm") or (years and predictors):
        raise InputError("--at is for --method glm, and --years for glm without --predictors.")

    downscale_settings = _DEFAULTS.changed(
        method=method,
        options=named_values(set),
        calibration=calibrate,
        predictors=split_items(use),
        lags=split_items(lags) or _DEFAULTS.lags,
        cells=cells,
        standardise=standardise,
    )
    downscaler = method_named(method)
    method_options = downscaler.options().changed(**downscale_settings.options)  # refuses a bad one before any reading
    settings = _STUDY_DEFAULTS.changed(
        members=members, seed=seed, downscale=dict.fromkeys(VARIABLES, downscale_settings)
    )

    records = obs.records_of(reading, ["precip"]) if downscaler.rain_only else obs.records(reading)
    if not downscaler.takes(str(records[0].name)):
        raise InputError(f"{downscaler.label} is for rain only; this is {records[0].name}.")
    places = positions_in(stations)
    points = points_in(at)

    if predictors is None:
        study = Study(assemble("command", records, places, []), settings.changed(glm={"options": method_options}))
        simulated = annotated(glm.simulated(study, members, years, points), study.inputs.omissions)
        return Ensembles([simulated], positions=points)

    units = ModelUnits(model_unit, historical_unit, scenario_unit, keep_unusual=reading.unusual == "keep")
    training_sets = predictor_sets(
        predictors,
        ReadOptions(role="reanalysis", start=predictors_start),
        start_option="predictors_start",
        units=units,
        usual_role="historical" if downscaler.corrects_model else "reanalysis",
    )
    model_runs = []
    if scenario is not None:
        calendar = calendar_named(scenario_calendar) if scenario_calendar else None
        dating = ReadOptions(role="scenario", start=scenario_start, calendar=calendar)
        model_runs = _model_runs(
            scenario, historical, name_part=run, dating=dating, units=units, other_sets=training_sets
        )
    if downscaler.corrects_model:
        runs = _without_reanalysis(predictors, training_sets, model_runs)
    else:
        reanalysis = chosen_set(training_sets, "reanalysis", predictors)
        runs = [_RunInRole(reanalysis, ReadOptions(role="reanalysis")), *model_runs]

    inputs = assemble("command", records, places, runs)
    recorded = {variable for by_variable in inputs.records.values() for variable in by_variable}
    variables = [variable for variable in VARIABLES if variable in recorded]
    simulated_run = list(inputs.runs)[-1]  # the runs are ordered: reanalysis, historical, scenario
    settings = settings.changed(
        drought={"latitude": latitude}, rivers={"method": flow, "catchments": lone_area(inputs, area, obs.name)}
    )
    study = Study(inputs, settings)
    refuse_misread_model(study, simulated_run, units)
    return Ensembles(all_stations(study, variables, simulated_run, points), positions=points)


def _model_runs(
    scenario: Input,
    historical: Input | None,
    *,
    name_part: str | None,
    dating: ReadOptions,
    units: ModelUnits,
    other_sets: Sequence[PredictorSet],
) -> list[_RunInRole]:
    """The run to simulate, after its historical run if there is one.

    That is the one given as `historical`, or else one of the same model beside the scenario or among `other_sets`.
    """
    scenario_sets = predictor_sets(scenario, dating, start_option="scenario_start", units=units)
    simulated = chosen_set(scenario_sets, "scenario", scenario, name_part)
    model = model_in(simulated.name)
    as_historical = ReadOptions(role="historical", model=model)
    as_scenario = ReadOptions(role="scenario", model=model)

    past: PredictorSet | None
    if historical is not None:
        past_sets = predictor_sets(historical, dating.changed(start=None), units=units, usual_role="historical")
        past = chosen_set(past_sets, "historical", historical)
    else:
        past = _historical_run_of(simulated, [*scenario_sets, *other_sets])
    if past is not None:
        return [_RunInRole(past, as_historical), _RunInRole(simulated, as_scenario)]
    if _may_be_historical(simulated) and simulated.dates.years.first <= _LATEST_START_OF_A_PAST_RUN:
        return [_RunInRole(simulated, as_historical)]
    return [_RunInRole(simulated, as_scenario)]


def _historical_run_of(scenario: PredictorSet, sets: Sequence[PredictorSet]) -> PredictorSet | None:
    """The first other run of the same model that may be its historical one."""
    for predictors in sets:
        same_model = model_in(predictors.name) == model_in(scenario.name)
        if same_model and predictors.name != scenario.name and _may_be_historical(predictors):
            return predictors
    return None


def _may_be_historical(predictors: PredictorSet) -> bool:
    return evident_role(predictors) in ("historical", None)


def _without_reanalysis(
    predictors: Input, training_sets: Sequence[PredictorSet], model_runs: list[_RunInRole]
) -> list[_RunInRole]:
    """The runs of a method that corrects a climate model. For it, --predictors is that model's own run."""
    if any(run.options.role == "historical" for run in model_runs):
        return model_runs
    training = chosen_set(training_sets, "historical", predictors)
    if model_runs:
        as_historical = model_runs[0].options.changed(role="historical")
        return [_RunInRole(training, as_historical), *model_runs]
    if evident_role(training) == "scenario":
        return [_RunInRole(training, ReadOptions(role="scenario"))]
    return [_RunInRole(training, ReadOptions(role="historical"))]
