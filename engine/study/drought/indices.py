"""The stages that give a gauge's drought indices, for its record and for the downscaled runs.

A `source` is `OBSERVED` or the label of a run, and a `key` such as `spi` names an index in the registry. The record
has stages of its own, so that a change to the downscaling does not compute it again.
"""

from engine.core.notes import Caution, merge
from engine.core.table import Table
from engine.drought.index import Index
from engine.drought.registry import INDICES
from engine.drought.standardiser import Standardiser
from engine.study.cache.stage import Study, stage
from engine.study.drought import sources
from engine.study.inputs.runs import OBSERVED
from engine.study.projection.drought import projected_analyses, projected_index
from engine.workflows.drought.analysis import Analysis
from engine.workflows.drought.baseline import fit_baseline, index_against, indices_at_scales
from engine.workflows.drought.cautions import variation_caution
from engine.workflows.drought.tables import table_of_sources

_KINDS_OF_A_CHANGING_CLIMATE = ("trend", "decades")
_SCENARIO_FITTED_TO_ITSELF = Caution(
    "drought_fitted_to_itself", "A scenario is fitted to itself here, so any future looks normal."
)


@stage(uses=sources.RECORD_USES)
def record_index(study: Study, station: str, key: str) -> Index:
    """The index of a gauge's record."""
    request, season_notes = sources.request_in_season(study, station, key)
    baseline = sources.baseline_of(study, station, request, OBSERVED)
    return index_against(baseline.records, baseline, fit_baseline(baseline).with_notes(season_notes))


@stage(uses=sources.RUN_USES)
def run_standardiser(study: Study, station: str, key: str, run: str) -> Standardiser:
    """The fit to a run that serves as a baseline, with its members pooled."""
    request, season_notes = sources.request_in_season(study, station, key)
    baseline = sources.baseline_of(study, station, request, run)
    standardiser = fit_baseline(baseline)
    if study.inputs.runs[run].role == "scenario":
        return standardiser.with_notes(merge(season_notes, [_SCENARIO_FITTED_TO_ITSELF]))
    observed = sources.baseline_of(study, station, request, OBSERVED)
    return standardiser.with_notes(merge(season_notes, variation_caution(f"{station}, {run}", baseline, observed)))


@stage(uses=(*sources.RUN_USES, record_index, run_standardiser))
def index(study: Study, station: str, key: str, source: str) -> Index:
    """The index of the record, or of each member of a run. A scenario is measured against its model's baseline."""
    if source == OBSERVED:
        return record_index(study, station, key)
    baseline_run = sources.baseline_source(study, source)
    standardiser = run_standardiser(study, station, key, baseline_run)
    baseline = sources.baseline_of(study, station, sources.request_for(study, station, key), baseline_run)
    return index_against(sources.records_of(study, station, key, source), baseline, standardiser)


@stage(uses=sources.RECORD_USES)
def record_by_scale(study: Study, station: str, key: str, scales: tuple[int, ...]) -> dict[int, Index]:
    """The index of the record at those of the scales that the data allow."""
    baseline = sources.baseline_of(study, station, sources.request_for(study, station, key), OBSERVED)
    return indices_at_scales(baseline.records, baseline, scales)


@stage(uses=(*sources.RUN_USES, record_by_scale))
def by_scale(study: Study, station: str, key: str, source: str, scales: tuple[int, ...]) -> dict[int, Index]:
    """The index of the record, or of a run's first member, at those of the scales that the data allow."""
    if source == OBSERVED:
        return record_by_scale(study, station, key, scales)
    request = sources.request_for(study, station, key)
    baseline = sources.baseline_of(study, station, request, sources.baseline_source(study, source))
    return indices_at_scales(sources.records_of(study, station, key, source), baseline, scales)


@stage(uses=(*sources.RUN_USES, index, projected_index))
def table(study: Study, station: str, key: str, kind: str) -> Table:
    """One of `workflows.drought.tables.TABLE_KINDS`, for the record and for every scenario that is shown.

    A projected scenario is one steady climate, so it has no trend and no decades.
    """
    runs, absent_runs = sources.runs_of(study, station, key)
    analyses = {}
    for source in [OBSERVED, *(run.label for run in runs)]:
        source_index = index(study, station, key, source)
        analysis = Analysis(
            source_index,
            all_years=source_index.dates.years if source == OBSERVED else study.inputs.runs[source].years,
            period=sources.described_years(study, station, INDICES[key].variable, source),
        )
        analyses[source] = analysis.with_notes(absent_runs)
    if kind not in _KINDS_OF_A_CHANGING_CLIMATE:
        projected, absent_scenarios = projected_analyses(study, station, key, staggered=kind == "timeline")
        analyses[OBSERVED] = analyses[OBSERVED].with_notes(absent_scenarios)
        analyses |= projected
    return table_of_sources(kind, analyses)
