"""Every stage for one station: the tables that `rainscale run`, the workbook and the report hold.

To add a stage's table to all three, add an entry to `STATION_TABLES`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd
import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, merge
from engine.core.table import Table, stacked
from engine.core.variables import VARIABLES
from engine.study.cache.stage import Study
from engine.study.comparison.changes import comparison
from engine.study.comparison.methods import changes_by_method, headline_cases, headline_temperature
from engine.study.comparison.models import across_models
from engine.study.comparison.uncertainty import uncertainty_shares
from engine.study.comparison.verdicts import verdicts
from engine.study.downscaling.trust import checks
from engine.study.downscaling.validation import all_scores
from engine.study.drought import indices as drought
from engine.study.drought.sources import indices_with
from engine.study.extremes import idf
from engine.study.findings.pathways import pathways
from engine.study.findings.record import record_findings
from engine.study.findings.warming import WARMING, with_warming
from engine.study.fitting.ranking import ranking
from engine.study.projection.comparison import HEADLINE_KEYS, projected_comparison, projected_verdicts
from engine.study.projection.cross_check import cross_check
from engine.study.projection.flow import flow_ensembles
from engine.study.projection.models import has_models, model_changes, season_summary
from engine.study.projection.scenarios import PROJECTED_VARIABLES, projected_scenarios, usable_scenarios
from engine.study.projection.weather import projected_ensembles
from engine.study.rivers import checks as river_checks
from engine.study.rivers import models as rivers
from engine.study.rivers.catchment import has_catchment
from engine.study.rivers.runs import is_modelled
from engine.study.simulated import ensemble_in_period, runs_for
from engine.workflows.fitting import USUAL_VARIABLES

Subjects = Callable[[Study, str, str], Sequence[str]]
"""Given a study, a station and one of its variables, what a table is computed for.

That is usually the variable itself, or nothing if the table does not apply to it. For a drought table it is the
keys of the indices that go with the variable.
"""


@dataclass(frozen=True)
class StationTable:
    """A table that each station adds rows to.

    Attributes
    ----------
    name
        The name of its CSV file and of its sheet. Entries with the same name fill one table.
    compute
        `compute(study, station, subject)` gives the rows of one subject, or raises `InputError`. Its notes and facts
        go into the report.
    subjects
        Says what to compute it for.
    long
        Whether it is too long for the workbook. It is then only written as CSV, a station at a time.
    optional
        Whether a study may well lack it, so that its refusal is not reported.
    report_columns, report_heading
        The columns that the report prints, if any, and a heading above them.
    """

    name: str
    compute: Callable[[Study, str, str], Table]
    subjects: Subjects
    long: bool = False
    optional: bool = False
    report_columns: tuple[str, ...] = ()
    report_heading: str = ""


@dataclass(frozen=True)
class StationResults:
    """One station's tables by name, and the reasons why any rows are absent."""

    tables: dict[str, Table]
    refusals: Notes


def only_variables(*variables: str) -> Subjects:
    """For a table that applies to records of these variables."""
    return lambda study, station, variable: [variable] if variable in variables else []


def _if_scenarios(study: Study, station: str, variable: str) -> list[str]:
    if not study.inputs.scenarios:
        return []
    only_projected = bool(study.settings.scenarios) and projected_scenarios(study) == list(study.settings.scenarios)
    return [] if only_projected else [variable]


def _if_projected(study: Study, station: str, variable: str) -> list[str]:
    return [variable] if projected_scenarios(study) else []


def _once(study: Study, station: str, variable: str) -> list[str]:
    return [variable] if variable == next(iter(study.inputs.records[station])) else []


def _warming_through_time(study: Study, station: str, variable: str) -> Table:
    return pathways(study, station, headline_temperature(study, station) or WARMING)


def _if_library(study: Study, station: str, variable: str) -> list[str]:
    """Once for a station, whose table has rain and temperature together."""
    first = next((name for name in study.inputs.records[station] if name in PROJECTED_VARIABLES), None)
    return [variable] if variable == first and has_models(study, station) else []


def _library_seasons(study: Study, station: str, variable: str) -> Table:
    return season_summary(model_changes(study, station))


def _if_predictors(study: Study, station: str, variable: str) -> list[str]:
    return [variable] if study.inputs.runs else []


def _if_catchment(study: Study, station: str, variable: str) -> list[str]:
    return [variable] if variable == "flow" and has_catchment(study, station) else []


def _river_scores(study: Study, station: str, variable: str) -> Table:
    return rivers.scores(study, station)


def _river_table(kind: str) -> Callable[[Study, str, str], Table]:
    return lambda study, station, variable: rivers.model_table(study, station, kind)


def _validation_scores(study: Study, station: str, variable: str) -> Table:
    by_model = is_modelled(study, station, variable)
    table = river_checks.validation_scores(study, station) if by_model else all_scores(study, station, variable)
    frame = table.frame.assign(station=station, variable=variable)
    return table.with_frame(frame[["station", "variable", "score", "value", "calibration_value"]])


def _model_checks(study: Study, station: str, variable: str) -> Table:
    by_model = is_modelled(study, station, variable)
    table = river_checks.checks(study, station) if by_model else checks(study, station, variable)
    return table.with_frame(pd.DataFrame({"station": station, "variable": variable, **table.frame}))


def _distributions(study: Study, station: str, variable: str) -> Table:
    table = ranking(study, station, variable).table
    return table.with_frame(table.frame.assign(variable=variable))


def _idf_curves(study: Study, station: str, variable: str) -> Table:
    return idf.idf_table(study, station)


def _drought_table(kind: str) -> Callable[[Study, str, str], Table]:
    return lambda study, station, index_key: drought.table(study, station, index_key, kind)


STATION_TABLES = (
    StationTable("comparison", comparison, _if_scenarios),
    StationTable("comparison", projected_comparison, _if_projected),
    StationTable("pathways", _warming_through_time, _once, optional=True),
    StationTable("library_seasons", _library_seasons, _if_library),
    StationTable("validation", _validation_scores, _if_predictors),
    StationTable("checks", _model_checks, _if_predictors),
    StationTable(
        "river_scores",
        _river_scores,
        _if_catchment,
        report_columns=("model", "scored_on", "years", "kge", "kge_of_low_flows", "volume_error_pct"),
        report_heading="How well the river's model follows the record",
    ),
    StationTable("river_balance", _river_table("balance"), _if_catchment),
    StationTable("river_parameters", _river_table("parameters"), _if_catchment),
    StationTable("distributions", _distributions, only_variables(*USUAL_VARIABLES)),
    StationTable("drought", _drought_table("summary"), indices_with),
    StationTable("drought_timelines", _drought_table("timeline"), indices_with, long=True),
    StationTable("drought_events", _drought_table("events"), indices_with, long=True),
    StationTable("drought_decades", _drought_table("decades"), indices_with),
    StationTable("drought_trends", _drought_table("trend"), indices_with),
    StationTable("idf", _idf_curves, only_variables("precip")),
    StationTable("findings", record_findings, only_variables(*VARIABLES)),
)

LONG_TABLES = tuple(table.name for table in STATION_TABLES if table.long)


def station_results(study: Study, station: str) -> StationResults:
    """Whatever the station's records allow. One stage's refusal does not stop the others."""
    parts_by_name: dict[str, list[Table]] = {}
    refusals = []
    for variable in study.inputs.records[station]:
        for table in STATION_TABLES:
            for subject in table.subjects(study, station, variable):
                try:
                    part = table.compute(study, station, subject)
                except InputError as error:
                    if not table.optional:
                        refusals.append(refusal_note(error))
                else:
                    parts_by_name.setdefault(table.name, []).append(part)
    tables = {name: stacked(parts) for name, parts in parts_by_name.items()}
    if "comparison" in tables:
        tables |= _summaries_of_changes(study, station, tables["comparison"])
    return StationResults(tables, merge(refusals))


def refusal_note(error: InputError) -> Caution:
    """A stage's refusal, as the caution that stands in for its result."""
    return Caution("stage_refused", "{reason}", reason=str(error))


def _summaries_of_changes(study: Study, station: str, changes: Table) -> dict[str, Table]:
    """The tables that set a station's changes against other climate models and other methods."""
    is_projected = changes.frame["scenario"].isin(projected_scenarios(study))
    tables = {}
    if not is_projected.all():
        tables = _summaries_of_downscaled(study, station, changes.with_frame(changes.frame[~is_projected]))
    if is_projected.any():
        own = projected_verdicts(
            changes.with_frame(changes.frame[is_projected & changes.frame["key"].isin(HEADLINE_KEYS)])
        )
        tables["verdicts"] = stacked([tables["verdicts"], own] if "verdicts" in tables else [own])
    if "verdicts" in tables:
        tables["verdicts"] = with_warming(study, station, tables["verdicts"])
    return tables


def _summaries_of_downscaled(study: Study, station: str, changes: Table) -> dict[str, Table]:
    optional = {"climate_models": across_models(changes, study.inputs), "cross_check": cross_check(study, changes)}
    tables = {name: table for name, table in optional.items() if table}
    try:
        by_method = changes_by_method(study, headline_cases(study, [station], every_model=True))
    except InputError:  # the comparison has given the reason
        return tables
    tables["verdicts"] = verdicts(by_method)
    tables["uncertainty"] = uncertainty_shares(by_method, study.inputs)
    return tables


def station_ensembles(study: Study, station: str) -> dict[str, list[xr.DataArray]]:
    """By the label of each run that is shown, the compared years of every variable that can be simulated.

    Then the ensembles of each projected scenario, if the station's records allow them.
    """
    by_run: dict[str, list[xr.DataArray]] = {}
    for variable in study.inputs.records[station]:
        runs, _ = runs_for(study, station, variable)
        for run in runs:
            by_run.setdefault(run.label, []).append(ensemble_in_period(study, station, variable, run))
    if any(variable in PROJECTED_VARIABLES for variable in study.inputs.records[station]):
        for scenario in usable_scenarios(study)[0]:
            by_run[scenario] = projected_ensembles(study, station, scenario)
    for scenario in usable_scenarios(study)[0]:
        for flow in flow_ensembles(study, station, scenario):
            by_run.setdefault(scenario, []).append(flow)
    return by_run
