"""The drought stages."""

from dataclasses import replace

import pandas as pd

from engine.core.aggregate import season_of
from engine.core.notes import Caution, Notes, merge
from engine.core.series import annotated, years_of
from engine.core.settings import Years
from engine.core.table import Table, stacked
from engine.core.variables import VARIABLES
from engine.drought.index import INDEX_NAMES, Index, IndexSettings, Standardiser, fit_standardiser, standardise
from engine.drought.summary import summary, timeline
from engine.study.calibration import shared_years
from engine.study.downscaling import ensemble, runs_for
from engine.study.periods import period_of, shown_runs
from engine.study.runs import OBSERVED
from engine.study.stage import Study, stage


def _settings(study: Study, station: str, variable: str) -> tuple[IndexSettings, Notes]:
    """The study's settings, with the scale cut to the season where the record has no whole years."""
    settings, season = study.settings.drought, season_of(study.inputs.record(station, variable))
    if season.whole_year or settings.scale <= len(season.months):
        return settings, ()
    name, months = INDEX_NAMES[variable], len(season.months)
    note = Caution(f"{name}-{settings.scale} needs whole years. The data cover {season}, so {name}-{months} is shown.")
    return settings.changed(scale=months), (note,)


def index_name(study: Study, station: str, variable: str) -> str:
    return f"{INDEX_NAMES[variable]}-{_settings(study, station, variable)[0].scale}"


def years_shown(study: Study, station: str, variable: str, source: str) -> Years:
    """The years that a source is summarised over. For the record, the models' baseline if it covers that."""
    if source != OBSERVED:
        run = study.inputs.runs[source]
        return shared_years(study, station, variable) if run.role == "reanalysis" else period_of(study, run)
    own = years_of(study.inputs.record(station, variable))
    baselines = [period_of(study, run) for run in shown_runs(study) if run.role == "historical"]
    if not baselines:
        return study.settings.baseline or own
    return baselines[0] if own.holds(baselines[0]) else own


@stage(ignoring="year_start subdaily idf")
def standardiser(study: Study, station: str, variable: str, source: str) -> Standardiser:
    """Fitted to the record, or to a run that serves as a baseline."""
    series = (
        study.inputs.record(station, variable) if source == OBSERVED else ensemble(study, station, variable, source)
    )
    settings, notes = _settings(study, station, variable)
    fitted = fit_standardiser(series, settings, years_shown(study, station, variable, source))
    if source != OBSERVED:
        ratio = fitted.variation / fit_standardiser(study.inputs.record(station, variable), settings).variation
        if not 3 / 4 <= ratio <= 4 / 3:  # about twice the sampling error of 30 years
            text = (
                f"{station}, {source}: downscaled {VARIABLES[variable].label.lower()} varies {ratio:.0%} as much "
                "from year to year as the record, so changes in drought are likely "
                f"{'over' if ratio < 1 else 'under'}stated."
            )
            notes = merge(notes, [Caution(text)])
    return replace(fitted, notes=merge(notes, fitted.notes))


@stage(ignoring="year_start subdaily idf")
def index(study: Study, station: str, variable: str, source: str) -> Index:
    """The index of the record or of each member of a run. A scenario is measured against its own model's baseline."""
    if source == OBSERVED:
        record = study.inputs.record(station, variable)
        series, reference = annotated(record, scenario=OBSERVED, period=years_of(record)), source
    else:
        run = study.inputs.runs[source]
        series, reference = ensemble(study, station, variable, source), (run.historical or run).label
    return standardise(series, standardiser(study, station, variable, reference))


def _indices(study: Study, station: str, variable: str) -> tuple[dict[str, Index], Notes]:
    runs, reason = runs_for(study, station, variable)
    return {source: index(study, station, variable, source) for source in [OBSERVED, *(r.label for r in runs)]}, reason


@stage(ignoring="year_start subdaily idf")
def timelines(study: Study, station: str, variable: str) -> Table:
    """Month by month, for the record and for every run shown."""
    indices, reason = _indices(study, station, variable)
    tables = []
    for source, found in indices.items():
        frame = pd.DataFrame({"station": station, "scenario": source, "index": found.name, **timeline(found)})
        if source != OBSERVED:
            frame = frame[found.dates.within(study.inputs.runs[source].years)]
        tables.append(Table(frame, found.about, merge(found.notes, reason)))
    return stacked(tables)


@stage(ignoring="year_start subdaily idf")
def summaries(study: Study, station: str, variable: str) -> Table:
    """A row for the record and for every run shown, over the compared years."""
    indices, reason = _indices(study, station, variable)
    tables = []
    for source, found in indices.items():
        years = years_shown(study, station, variable, source)
        row = {"station": station, "scenario": source, "period": str(years), "index": found.name}
        about = {**found.about, "period": str(years)}
        tables.append(Table(pd.DataFrame([row | summary(found, years)]), about, merge(found.notes, reason)))
    return stacked(tables)
