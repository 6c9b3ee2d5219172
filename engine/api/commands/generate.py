"""`rainscale generate`."""

from collections.abc import Sequence
from typing import Annotated, Literal

import xarray as xr
from pydantic import Field

from engine.api.command import ensemble_command
from engine.api.inputs import Input, positions_in
from engine.api.model_runs import ClimateModel, ModelRun
from engine.api.options import Items, Seed
from engine.api.predictors import ModelUnits
from engine.api.results import Ensembles, left_out
from engine.core.errors import InputError
from engine.core.notes import Caution, Note
from engine.core.series import joined, stations_of, years_of
from engine.core.table import stacked
from engine.core.time.years import Years
from engine.downscale.kde.changes import Changes, Per
from engine.downscale.kde.options import BandwidthChoice, KdeMethod
from engine.downscale.kde.typed_changes import parse_changes
from engine.io.options import ReadOptions
from engine.study.cache.stage import Study
from engine.study.generators import monthly as generator
from engine.study.inputs.assembly import Inputs, assemble
from engine.study.settings import StudySettings

TableName = Literal["normals", "tests", "correlations", "persistence", "shape", "stress"]

_STUDY_DEFAULTS = StudySettings()
_DEFAULTS = _STUDY_DEFAULTS.generator
_RAIN_NOT_CHANGED = Caution(
    "generator_rain_not_changed",
    "The climate model's files hold no rain, so the rain is today's. That does not mean that it will stay so.",
)
_FLOW_NOT_GENERATED = Note("generator_no_flow", "River flow is not generated.")


@ensemble_command("X.nc for NetCDF, or X.csv or X.xlsx for a table.")
def generate(
    monthly: Input,
    *,
    change: Items = (),
    historical: Input | None = None,
    scenario: Input | None = None,
    future: Years | None = None,
    per: Per = _DEFAULTS.per,
    baseline: Years | None = None,
    years: int = _DEFAULTS.years,
    first_year: int | None = _DEFAULTS.first_year,
    method: KdeMethod = _DEFAULTS.method,
    bandwidth: BandwidthChoice = _DEFAULTS.bandwidth,
    together: Literal["singly", "jointly", "basin"] = _DEFAULTS.stations,
    stations: Input | None = None,
    table: TableName | None = None,
    latitude: float | None = _STUDY_DEFAULTS.drought.latitude,
    members: Annotated[int, Field(ge=1, le=100_000)] = _STUDY_DEFAULTS.members,
    seed: Seed = _STUDY_DEFAULTS.seed,
    model_unit: str | None = None,
    historical_unit: str | None = None,
    scenario_unit: str | None = None,
    reading: ReadOptions,
) -> Ensembles:
    """A monthly ensemble of rain and temperature from a record and a change in its normals.

    Parameters
    ----------
    monthly
        Ten years or more of monthly or daily rain or temperature.
    change
        As in precip=-5%, tmean=+1.4 or precip:JJA=-20%. For its variable it takes the place of a model's change.
    historical
        A climate model's rain and temperature in the past.
    scenario
        The same in the future; the change is between them.
    future
        The scenario's years; else its last 30.
    per
        How finely to take that change.
    baseline
        The years of the normals, as in 1981-2010.
    years
        How many to generate.
    first_year
        By default the one after the record.
    method
        balanced reaches any change, and keeps the variance and the persistence.
        paper is that of Ghamghami and Ghahreman (2013).
    bandwidth
        The width of the kernel: by the rule 1.06 n^(-1/5), or by cross-validation.
    together
        For several stations: each by itself, jointly with their correlation, or as a basin's mean.
    stations
        A station table, for a model's grid.
    table
        Also give this table. shape is the curve of the shape parameter S.
    latitude
        For the stress test's SPEI.
    members
        How many series to generate.
    seed
        The same seed gives the same numbers.
    model_unit
        The true unit of a climate model's rain or temperature, where its files state a wrong one or none.
    historical_unit
        The same, for its historical run alone.
    scenario_unit
        The same, for its scenario alone.
    """
    if (historical is None) != (scenario is None) or (future and scenario is None):
        raise InputError("--historical and --scenario go together, and --future goes with them.")
    typed_changes = parse_changes(change)
    records = monthly.records(reading)
    if any("member" in record.dims for record in records):
        raise InputError(f"{monthly.name} holds an ensemble; the generator learns from a record.")
    inputs = assemble("command", records, positions_in(stations), [])

    settings = _DEFAULTS.changed(
        method=method, bandwidth=bandwidth, stations=together, years=years, first_year=first_year, per=per
    )
    if together == "singly" and not first_year:  # the stations' ensembles must share their dates
        settings = settings.changed(first_year=_last_year(inputs, baseline) + 1)
    study = Study(
        inputs,
        _STUDY_DEFAULTS.changed(seed=seed, baseline=baseline, generator=settings, drought={"latitude": latitude}),
    )
    model = None
    if historical is not None and scenario is not None:
        units = ModelUnits(model_unit, historical_unit, scenario_unit, keep_unusual=reading.unusual == "keep")
        model = ClimateModel(
            historical=ModelRun(historical, "historical", baseline, units),
            scenario=ModelRun(scenario, "scenario", future, units),
            units=units,
        )

    notes = list(inputs.omissions)
    if any(record.name == "flow" for record in records):
        notes.append(_FLOW_NOT_GENERATED)
    return _generate_all(study, model, typed_changes, members=members, table=table, notes=notes)


def _last_year(inputs: Inputs, baseline: Years | None) -> int:
    """The last year that the generator learns from, at any station."""
    if baseline is not None:
        return baseline.last
    return max(years_of(record).last for by_variable in inputs.records.values() for record in by_variable.values())


def _generate_all(
    study: Study,
    model: ClimateModel | None,
    typed_changes: Changes,
    *,
    members: int,
    table: TableName | None,
    notes: Sequence[Note],
) -> Ensembles:
    """All stations' ensembles, with some `notes`. A station that is refused is named, and the rest go on."""
    groups: list[tuple[str, ...]]
    if study.settings.generator.stations == "singly":
        groups = [(station,) for station in study.inputs.records]
    else:
        groups = [tuple(study.inputs.records)]

    parts_by_variable: dict[str, list[xr.DataArray]] = {}
    tables = []
    refusals = {}
    cautions = []
    for group in groups:
        try:
            model_changes = model.change_at(study, group) if model else {}
            changes = {**model_changes, **typed_changes}
            ensembles = generator.ensembles(study, group, changes, members)
            if model and "precip" not in changes and any(ensemble.name == "precip" for ensemble in ensembles):
                cautions.append(_RAIN_NOT_CHANGED)
            if table == "stress":
                tables += [generator.stress_test(study, group, site) for site in stations_of(ensembles[0])]
            elif table == "persistence":
                tables.append(generator.persistence_check(study, group))
            elif table == "shape":
                tables.append(generator.strength_curves(study, group, changes))
            elif table is not None:
                tables.append(getattr(generator.checks_of(study, group, changes), table))
        except InputError as error:
            refusals[group[0]] = error
            continue
        for ensemble in ensembles:
            parts_by_variable.setdefault(str(ensemble.name), []).append(ensemble)
    if not parts_by_variable:
        raise next(iter(refusals.values()))

    if model:
        notes = [*notes, *model.notes]
    all_notes = [*notes, *cautions, *(left_out(station, error) for station, error in refusals.items())]
    series = [joined(parts, all_notes) for parts in parts_by_variable.values()]
    return Ensembles(series, table=stacked(tables) if tables else None)
