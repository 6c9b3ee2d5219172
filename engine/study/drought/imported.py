"""Drought indices of ensembles that were made elsewhere, such as SDSM's .OUT files."""

from dataclasses import replace

from engine.core.errors import InputError
from engine.core.notes import Note
from engine.core.series import stations_of, subject_of, years_of
from engine.core.table import Table
from engine.core.time.years import Years
from engine.drought.interface import Records
from engine.drought.registry import possible_indices
from engine.study.cache.stage import Study, stage
from engine.study.drought.sources import INDEX_SETTINGS, request_for
from engine.workflows.drought.analysis import Analysis, analyse_change, analyse_station, are_comparable
from engine.workflows.drought.baseline import IndexRequest
from engine.workflows.drought.cautions import fitted_to_itself
from engine.workflows.drought.tables import table_of_sources


def related_ensembles(study: Study, name: str) -> Records:
    """By variable, an imported ensemble and the others of the same station, scenario and size."""
    ensemble = study.inputs.ensembles[name]
    return {
        str(other.name): other
        for other in study.inputs.ensembles.values()
        if subject_of(other) == subject_of(ensemble) and other.shape == ensemble.shape
    }


def offered_indices(study: Study, name: str) -> list[str]:
    """The keys of the indices that go with an imported ensemble's variable, and that the related ensembles allow."""
    variable = study.inputs.ensembles[name].name
    possible = possible_indices(related_ensembles(study, name))
    return [definition.key for definition in possible if definition.variable == variable]


@stage(uses=(*INDEX_SETTINGS, "baseline", "future"))
def analyses(study: Study, name: str, baseline_name: str | None, key: str) -> dict[str, Analysis]:
    """By name, the index of the baseline ensemble if there is one, and of the ensemble that is measured against it.

    As for downscaled runs, the fit takes the study's baseline years and the summary its future years. Each is by
    default its ensemble's last 30 years. An ensemble with no baseline at all keeps all its years.
    """
    ensembles = study.inputs.ensembles
    baseline = study.settings.baseline
    future = study.settings.future
    request = request_for(study, stations_of(ensembles[name])[0], key)
    records = related_ensembles(study, name)
    if baseline_name is None:
        return {name: _named(_analyse_alone(request, records, baseline, future), name)}

    if not are_comparable(ensembles[name], ensembles[baseline_name]):
        raise InputError(f"{name} and {baseline_name} differ in variable or unit.")
    baseline_records = related_ensembles(study, baseline_name)
    before, after = analyse_change(request, records, baseline_records, baseline=baseline, future=future)
    return {baseline_name: _named(before, baseline_name), name: _named(after, name)}


@stage(uses=(analyses,))
def table(study: Study, name: str, baseline_name: str | None, key: str, kind: str) -> Table:
    """One of `workflows.drought.tables.TABLE_KINDS`, for an imported ensemble after its baseline ensemble."""
    return table_of_sources(kind, analyses(study, name, baseline_name, key))


def _analyse_alone(request: IndexRequest, records: Records, baseline: Years | None, future: Years | None) -> Analysis:
    """An ensemble without a baseline ensemble. It may be of the past, so a future that it lacks is no fault."""
    notes: list[Note] = []
    if baseline is None:
        notes.append(fitted_to_itself("Choose a baseline ensemble."))
    ensemble = request.main_series(records)
    if future is not None and not years_of(ensemble).holds(future):
        notes.append(
            Note(
                "drought_future_not_covered",
                "{subject} covers {available}, so the chosen future {future} does not apply to it.",
                subject=subject_of(ensemble),
                available=years_of(ensemble),
                future=future,
            )
        )
        future = None
    return analyse_station(request, records, baseline=baseline, future=future).with_notes(tuple(notes))


def _named(analysis: Analysis, name: str) -> Analysis:
    """With the ensemble's name as the scenario in its facts."""
    index = analysis.index
    return replace(analysis, index=replace(index, about={**index.about, "scenario": name}))
