"""What a study hands to the drought workflow: the indices on offer, their data, and their years.

A `source` is `OBSERVED` for the gauge's record, or the label of a run. A `key` names an index in the registry.
"""

from engine.core.notes import Notes
from engine.core.series import annotated, years_of
from engine.core.time.years import Years
from engine.drought.interface import Records
from engine.drought.registry import INDICES, possible_indices
from engine.drought.settings import IndexSettings
from engine.study.cache.stage import Study
from engine.study.inputs.runs import OBSERVED, Run
from engine.study.periods import PERIOD_SETTINGS, period_of, shown_runs
from engine.study.simulated import SIMULATED_USES, ensemble, reanalysis_years, runs_for
from engine.workflows.drought.baseline import Baseline, IndexRequest
from engine.workflows.drought.cautions import within_season

INDEX_SETTINGS = ("drought", "year_start")
"""What a stage names in its `uses` to call `shared_settings`, `latitude_of` or the functions that list indices."""

RECORD_USES = (*INDEX_SETTINGS, *PERIOD_SETTINGS)
"""What a stage names to call any function here for the record."""

RUN_USES = (*RECORD_USES, *SIMULATED_USES)
"""What a stage names to call any function here for a run."""


def shared_settings(study: Study) -> IndexSettings:
    """The study's settings for drought indices, with the month in which its years start."""
    return study.settings.drought.changed(year_start=study.settings.year_start)


def latitude_of(study: Study, station: str) -> float | None:
    """The latitude from the station table, or else the one in the settings."""
    position = study.inputs.stations.get(station)
    return position.lat if position else study.settings.drought.latitude


def offered_indices(study: Study, station: str) -> list[str]:
    """The keys of the indices that a gauge's records allow."""
    return [definition.key for definition in possible_indices(study.inputs.records[station])]


def indices_with(study: Study, station: str, variable: str) -> list[str]:
    """The keys of the indices that a report on a variable has unasked: those for which all that is needed is known."""
    keys = []
    for definition in possible_indices(study.inputs.records[station]):
        needs_latitude = definition.derivation is not None and definition.derivation.needs_latitude
        lacks_latitude = needs_latitude and latitude_of(study, station) is None
        if definition.variable == variable and not lacks_latitude:
            keys.append(definition.key)
    return keys


def request_for(study: Study, station: str, key: str) -> IndexRequest:
    """An index at a station, with the study's settings."""
    return IndexRequest(INDICES[key], shared_settings(study), latitude_of(study, station))


def request_in_season(study: Study, station: str, key: str) -> tuple[IndexRequest, Notes]:
    """As `request_for`, with the scale cut to the season, and a caution, where the record has no whole years."""
    record = study.inputs.record(station, INDICES[key].variable)
    return within_season(request_for(study, station, key), record)


def index_name(study: Study, station: str, key: str) -> str:
    """The index as it is shown at a station, as in `SPI-12`."""
    request, _ = request_in_season(study, station, key)
    return request.definition.name_with(request.settings)


def described_years(study: Study, station: str, variable: str, source: str) -> Years:
    """The years that a source's variable is summarised over.

    For a run these are its compared years. For the record they are the models' baseline if it covers that, and
    otherwise all its years; without models, the chosen baseline if there is one.
    """
    if source != OBSERVED:
        run = study.inputs.runs[source]
        if run.role == "reanalysis":
            return reanalysis_years(study, station, variable)
        return period_of(study, run)
    record_years = years_of(study.inputs.record(station, variable))
    model_baselines = [period_of(study, run) for run in shown_runs(study) if run.role == "historical"]
    if not model_baselines:
        return study.settings.baseline or record_years
    return model_baselines[0] if record_years.holds(model_baselines[0]) else record_years


def runs_of(study: Study, station: str, key: str) -> tuple[list[Run], Notes]:
    """The runs for which everything behind an index can be simulated, and why others are absent."""
    by_variable = [runs_for(study, station, variable) for variable in variables_behind(study, station, key)]
    return min(by_variable, key=lambda runs_and_notes: len(runs_and_notes[0]))


def records_of(study: Study, station: str, key: str, source: str) -> Records:
    """The records, or a run's ensembles, that an index is computed from."""
    variables = variables_behind(study, station, key)
    if source != OBSERVED:
        return {variable: ensemble(study, station, variable, source) for variable in variables}
    records = {}
    for variable in variables:
        record = study.inputs.record(station, variable)
        records[variable] = annotated(record, scenario=OBSERVED, period=years_of(record))
    return records


def baseline_source(study: Study, source: str) -> str:
    """The source that a source is measured against: for a scenario its model's historical run, otherwise itself."""
    run = study.inputs.runs.get(source)
    if run and run.historical and study.settings.drought.fitted_to == "baseline":
        return run.historical.label
    return source


def baseline_of(study: Study, station: str, request: IndexRequest, source: str) -> Baseline:
    """A source as a baseline, in the years that it is summarised over."""
    definition = request.definition
    return Baseline(
        request,
        records_of(study, station, definition.key, source),
        described_years(study, station, definition.variable, source),
        years_are_optional=source == OBSERVED and study.settings.baseline is None,
    )


def variables_behind(study: Study, station: str, key: str) -> tuple[str, ...]:
    """The variables that an index takes. If they do not suffice, its main one, and the index gives the reason."""
    definition = INDICES[key]
    variables = definition.variables_among(study.inputs.records[station], study.settings.drought)
    return variables or (definition.variable,)
