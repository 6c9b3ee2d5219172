"""A climate model's runs in a command: the units that the user states for them, and the refusal of wrong ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import xarray as xr

from engine.api.inputs import Input
from engine.api.predictors import ModelUnits, chosen_set, predictor_sets
from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.model_units import MODEL_FIELDS, model_conversion
from engine.core.notes import Note, listing, merge, without_code
from engine.core.predictors import MONTHLY_PREDICTORS, Origin, Role
from engine.core.series import at_station, notes_of, stations_of, step_of
from engine.core.time.steps import MONTH
from engine.core.time.years import Years
from engine.downscale.kde.changes import GENERATED_VARIABLES, GROUP_COUNTS, Changes
from engine.downscale.predictors.misread_models import MisreadModel, ModelClimate, misreading
from engine.io.formats.model_runs.reader import file_units, model_records
from engine.io.options import ReadOptions
from engine.study.cache.stage import Study
from engine.study.downscaling.calibration import method_of
from engine.study.downscaling.model_checks import daily_normals, kept_caution, misreadings, pairing_cautions
from engine.study.generators import monthly as generator
from engine.study.inputs.runs import Run
from engine.workflows.monthly_generator import RunNormals, change_between_runs, run_normals


def refuse_misread_model(study: Study, label: str, units: ModelUnits) -> None:
    """Ask for the true unit if the run with that label looks misread at most gauges. A lone gauge is left out later."""
    run = study.inputs.runs[label]
    if run.historical:
        _refuse_two_models(run.predictors.origin, run.historical.predictors.origin, units)
    errors = []
    for variable in MODEL_FIELDS:
        stations = [station for station, records in study.inputs.records.items() if variable in records]
        any_scale = not method_of(study, variable).corrects_model
        by_station = [misreadings(study, station, variable, run, any_scale=any_scale) for station in stations]
        misread = [found for found in by_station if found]
        if 2 * len(misread) > len(stations):
            errors += misread[0]
    if errors and not units.keep_unusual:
        raise _question(errors, units, run_count=2 if run.historical else 1)


def _refuse_two_models(scenario: Origin, historical: Origin, units: ModelUnits) -> None:
    for caution in pairing_cautions(scenario, historical):
        if caution.code == "runs_of_two_models" and not units.keep_unusual:
            raise InputError(
                f"{caution} Give the same model's historical run, or --unusual keep if they are one model."
            )


def _question(errors: Sequence[MisreadModel], units: ModelUnits, run_count: int) -> NeedsOption:
    """One question for all the fields that are wrong in the same runs. Its answer keeps the units stated so far."""
    roles = errors[0].roles
    is_for_all = len(roles) == run_count and not units.historical and not units.scenario
    stated = units.model if is_for_all else units.of(roles[0])
    option = "model_unit" if is_for_all else f"{roles[0]}_unit"
    cures = [error.cure for error in errors if error.cure and error.roles == roles]
    all_units = ", ".join(dict.fromkeys([stated, *cures] if stated else cures))
    answer = f"state the unit as '{all_units}'" if cures else "state the true unit"
    return NeedsOption(f"{errors[0].finding} If the values are right, set unusual to keep; if not, {answer}.", option)


class ModelRun:
    """One run of a climate model: series at named places, or a grid. It is read once, however many stations ask."""

    def __init__(self, data: Input, role: Role, years: Years | None, units: ModelUnits) -> None:
        self._data = data
        self._role = role
        self._years = years
        self._units = units
        self.notes: list[Note] = []

    @property
    def origin(self) -> Origin:
        """What the attributes of its grids say."""
        return self._contents.predictors.origin if isinstance(self._contents, Run) else Origin()

    def normals(self, study: Study, stations: Sequence[str]) -> RunNormals:
        """Of each variable that the run has, at those of the stations that have a record of it."""
        normals: dict[str, list[Array]] = {}
        for variable in GENERATED_VARIABLES:
            gauges = [station for station in stations if variable in study.inputs.records[station]]
            for gauge in gauges:
                series = self._series(study, gauge, variable)
                if series is not None:
                    normals.setdefault(variable, []).append(run_normals(series, self._years))
                    if isinstance(self._contents, Run):
                        self.notes += without_code(notes_of(series), MONTHLY_PREDICTORS)
        return normals

    def climate(self, study: Study, station: str, variable: str) -> ModelClimate | None:
        """What its unit is judged by. None if it lacks the variable."""
        series = self._series(study, station, variable)
        normals = None if series is None else daily_normals(series)
        if series is None or normals is None:
            return None
        contents = self._contents
        if isinstance(contents, Run):
            fields = contents.predictors.fields
            unit = next(fields[name].file_unit for name in MODEL_FIELDS[variable] if name in fields)
            is_monthly = contents.predictors.monthly
        else:
            unit = self._file_units.get(variable, "")
            is_monthly = step_of(series) == MONTH
        return ModelClimate(
            run=self._data.name,
            role=self._role,
            field=MODEL_FIELDS[variable][0],
            normals=normals,
            file_unit=unit if model_conversion(variable, unit) else "",
            monthly=is_monthly,
        )

    @property
    def _options(self) -> ReadOptions:
        return self._units.reading(ReadOptions(), self._role)

    @cached_property
    def _file_units(self) -> dict[str, str]:
        sources = [source for item in self._data.items for source in item.sources if source.is_netcdf]
        return {name: unit for source in sources for name, unit in file_units(source, self._options).items()}

    @cached_property
    def _contents(self) -> list[xr.DataArray] | Run:
        items = self._data.items
        if not any(item.kind == "grid" for item in items):
            try:
                if len(items) == 1 and items[0].sources[0].is_netcdf:
                    return list(model_records(items[0].sources[0], self._options.changed(role=self._role)).records)
                return self._data.records(self._options)
            except NeedsOption as question:
                if question.option == "unit":
                    raise NeedsOption(str(question), f"{self._role}_unit") from None
            except InputError:
                pass  # it may be a run of predictors
        sets = predictor_sets(self._data, ReadOptions(role="scenario"), units=self._units, usual_role=self._role)
        grid = chosen_set(sets, self._role, self._data)
        return Run(self._data.name, "scenario", "", grid, grid.dates.years)

    def _series(self, study: Study, station: str, variable: str) -> xr.DataArray | None:
        """From the grid, from the station's namesake, or from the run's only place. None if it lacks the variable."""
        contents = self._contents
        if isinstance(contents, Run):
            if not any(name in contents.predictors.fields for name in MODEL_FIELDS[variable]):
                return None
            return generator.model_series(study, station, variable, contents)

        record = next((record for record in contents if record.name == variable), None)
        if record is None:
            return None
        places = stations_of(record)
        if station in places:
            return at_station(record, station)
        if len(places) > 1:
            raise InputError(f"{self._data.name} holds {listing(places)}, and no station named '{station}'.")
        return record


@dataclass(frozen=True)
class ClimateModel:
    """The two runs between which the monthly generator's change is taken."""

    historical: ModelRun
    scenario: ModelRun
    units: ModelUnits

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed or left out on the way to the changes that have been taken."""
        pairing = pairing_cautions(self.scenario.origin, self.historical.origin)
        return merge(self.historical.notes, self.scenario.notes, pairing)

    def change_at(self, study: Study, stations: Sequence[str]) -> Changes:
        """The change of the stations' mean normals."""
        _refuse_two_models(self.scenario.origin, self.historical.origin, self.units)
        errors = [error for station in stations for error in self._misreadings(study, station)]
        if errors and not self.units.keep_unusual:
            raise _question(errors, self.units, run_count=2)
        self.scenario.notes += map(kept_caution, errors)
        changes = change_between_runs(
            self.historical.normals(study, stations),
            self.scenario.normals(study, stations),
            GROUP_COUNTS[study.settings.generator.per],
        )
        if not changes:
            raise InputError("--historical and --scenario share no rain or temperature with the record.")
        return changes

    def _misreadings(self, study: Study, station: str) -> list[MisreadModel]:
        errors = []
        for variable in GENERATED_VARIABLES:
            record = study.inputs.records[station].get(variable)
            if record is None:
                continue
            climates = [run.climate(study, station, variable) for run in (self.historical, self.scenario)]
            known = [climate for climate in climates if climate]
            if error := misreading(variable, station, daily_normals(record), known, any_scale=True):
                errors.append(error)
        return errors
