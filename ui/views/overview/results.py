"""What the Overview shows, from the server's cache or else computed side by side. Nothing here draws."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from engine.core.digest import digest
from engine.core.errors import InputError
from engine.core.notes import merge, with_code
from engine.core.table import Table, stacked
from engine.core.variables import VARIABLES
from engine.runoff.registry import STRUCTURES
from engine.study.cache.stage import Study
from engine.study.chain import refusal_note
from engine.study.comparison.methods import (
    Case,
    changes_by_method,
    headline_cases,
    headline_changes,
    headline_temperature,
    method_in_use,
)
from engine.study.comparison.verdicts import verdicts
from engine.study.findings.pathways import pathways
from engine.study.findings.record import record_findings
from engine.study.findings.warming import WARMING, with_warming
from engine.study.periods import compared_models, compared_scenarios, with_model
from engine.study.projection import comparison
from engine.study.projection.cross_check import DISAGREES, cross_check
from engine.study.projection.scenarios import projected_scenarios
from ui.server.cache import cached, cached_after, is_cached


def cache_key(study: Study, *arguments: object) -> str:
    """The key of something that depends on all the study's data and settings."""
    return digest("overview", study.inputs.digest, study.settings, *arguments)


def cases_in_use(study: Study, cases: Sequence[Case]) -> list[Case]:
    """Without the second opinions."""
    return [case for case in cases if case.method == method_in_use(study, case.station, case.variable)]


def downscaled_changes(study: Study, cases: Sequence[Case], meanwhile: Callable[[], None] | None = None) -> Table:
    """The cases' changes in one table. They are computed side by side.

    SDSM's come late, because they are quick. A river's single structures come last, because they only wait for its
    mean.
    """
    slow_first = sorted(cases, key=lambda case: (case.method in STRUCTURES, case.method == "sdsm"))
    parts = [partial(headline_changes, study, case) for case in slow_first]
    table: Table = cached_after(cache_key(study, cases), parts, lambda: changes_by_method(study, cases), meanwhile)
    return table


def projected_changes(study: Study, stations: Sequence[str], only: tuple[str, ...] = ()) -> Table:
    """The stations' changes, computed side by side."""
    key = digest("projected", study.inputs.digest, study.settings, stations, only)
    records = comparison.projected_records(study, stations, only)
    parts = [partial(comparison.projected_comparison, study, *record, only) for record in records]
    table: Table = cached_after(key, parts, lambda: comparison.projected_changes(study, stations, only))
    return table


def cases_at(study: Study, station: str, selected: Sequence[str], *, every_method: bool = False) -> list[Case]:
    """Those behind a gauge's findings: its own and, if it is no river itself, the first selected river's."""
    rivers = [gauge for gauge in (station, *selected) if "flow" in study.inputs.records[gauge]]
    return headline_cases(study, [station, *rivers[:1]], every_method=every_method)


def downscaled_verdicts(study: Study, cases: Sequence[Case], meanwhile: Callable[[], None] | None = None) -> Table:
    """The verdicts on the cases. They are refused if the first case's gauge has none."""
    by_method = downscaled_changes(study, cases, meanwhile)
    table: Table = cached(cache_key(study, cases, "verdicts"), lambda: verdicts(by_method))
    if cases[0].station not in set(table.frame["station"]):
        raise InputError(table.notes[0])  # the notes begin with the reasons for what is missing
    return table


def projected_verdicts(study: Study, station: str) -> Table:
    """The verdicts on a gauge's scenarios without predictors."""
    return comparison.projected_verdicts(projected_changes(study, [station], comparison.HEADLINE_KEYS))


def first_verdicts(study: Study, cases: Sequence[Case], meanwhile: Callable[[], None] | None = None) -> Table:
    """What is ready soonest: the first climate model by the method in use, without a river beside a rain gauge."""
    in_use = cases_in_use(study, cases)
    first_cases = [case for case in in_use if case.variable != "flow"] or in_use
    first_model = with_model(study, compared_models(study)[0])
    return with_warming(first_model, cases[0].station, downscaled_verdicts(first_model, first_cases, meanwhile))


def findings(study: Study, station: str, cases: Sequence[Case]) -> Table:
    """The verdicts on all of a gauge's scenarios. `cases` are from `cases_at`, or empty if none is downscaled."""
    if cases and not has_findings(study, station, cases):
        downscaled_changes(study, cases)  # here, so that its parts run side by side
    table: Table = cached(findings_key(study, station, cases), partial(_findings, study, station, cases))
    return table


def has_findings(study: Study, station: str, cases: Sequence[Case]) -> bool:
    """Whether the `findings` are there without a wait."""
    return is_cached(findings_key(study, station, cases))


def findings_key(study: Study, station: str, cases: Sequence[Case]) -> str:
    """It stands for all that the `findings` rest on."""
    return cache_key(study, station, cases, "findings")


def _findings(study: Study, station: str, cases: Sequence[Case]) -> Table:
    tables = [downscaled_verdicts(study, cases)] if cases else []
    refusals = []
    if projected_scenarios(study):
        try:
            tables.append(projected_verdicts(study, station))
        except InputError as error:
            if not tables:
                raise
            refusals.append(refusal_note(error))
    table = with_warming(study, station, stacked(tables))
    second_opinion = cross_check(study, tables[0]) if cases else None
    disagreements = with_code(second_opinion.notes, DISAGREES) if second_opinion else ()
    return Table(table.frame, table.about, merge(refusals, table.notes, disagreements))


def warming_key(study: Study, station: str) -> str:
    """The indicator that the chart through time shows at first."""
    return headline_temperature(study, station) or WARMING


def findings_of_records(study: Study, station: str) -> Table:
    """What a gauge's records show by themselves: rain first, then flow and the temperatures."""
    variables = [variable for variable in VARIABLES if variable in study.inputs.records[station]]
    tables = [record_findings(study, station, variable) for variable in variables]
    notes = merge(*(table.notes for table in tables))
    filled = [table for table in tables if len(table.frame)] or tables[:1]
    return Table(stacked(filled).frame, tables[0].about, notes)


def compute_all(study: Study, station: str, selected: Sequence[str]) -> None:
    """Compute what the Overview shows of a gauge before anything is clicked, so that it is in the cache."""
    cases = cases_at(study, station, selected) if compared_scenarios(study) else []
    findings(study, station, cases)
    findings_of_records(study, station)
    with suppress(InputError):  # the page then says why there is no chart
        pathways(study, station, warming_key(study, station))
