"""The headline changes, by the downscaling method in use and by others as a second opinion."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from engine.core.errors import InputError
from engine.core.notes import Caution, merge
from engine.core.table import Table, stacked
from engine.downscale.registry import METHODS
from engine.drought.registry import INDICES
from engine.runoff.registry import LABELS as RIVER_MODELS
from engine.runoff.registry import STRUCTURES
from engine.study.cache.stage import Study
from engine.study.comparison.changes import comparison
from engine.study.downscaling.calibration import method_name
from engine.study.downscaling.candidates import has_model_values
from engine.study.inputs.runs import REANALYSIS
from engine.study.periods import compared_models, compared_scenarios, with_model
from engine.study.rivers.runs import is_modelled

_TEMPERATURES = ("tmean", "tmax", "tmin")

HEADLINES = ("storm", "rain", "flow", *INDICES, "wettest_day", *_TEMPERATURES)
"""The keys of the indicators that the Overview and the report put into words, the most important first."""

_HEADLINE_VARIABLES = ("precip", "flow")


class Case(NamedTuple):
    """One record, simulated by one method, in one climate model or by default in all that are compared."""

    station: str
    variable: str
    method: str
    model: str | None = None


def method_in_use(study: Study, station: str, variable: str) -> str:
    """The downscaler of a record, or the structure of a river's model."""
    return study.settings.rivers.method if is_modelled(study, station, variable) else method_name(study, variable)


def _label_of(method: str) -> str:
    return RIVER_MODELS.get(method) or METHODS[method].label


def methods_for(study: Study, station: str, variable: str, *, every: bool = False) -> list[str]:
    """The method in use; the first other one that is fitted on a reanalysis, or `every` such one; and then those that
    correct the climate model, if it has its own values of the variable. For a modelled river, the others are the
    single structures."""
    in_use = method_in_use(study, station, variable)
    if in_use in RIVER_MODELS:
        return list(dict.fromkeys([in_use, *STRUCTURES]))
    others = {name: method for name, method in METHODS.items() if name != in_use and method.takes(variable)}
    regressions = []
    if REANALYSIS in study.inputs.runs:
        regressions = [name for name, method in others.items() if not method.corrects_model]
    corrections = []
    if all(has_model_values(study, station, variable, run) for run in compared_scenarios(study)):
        corrections = [name for name, method in others.items() if method.corrects_model]
    return [in_use, *(regressions if every else regressions[:1]), *corrections]


def headline_cases(
    study: Study, stations: Sequence[str], *, every_method: bool = False, every_model: bool = False
) -> list[Case]:
    """The cases behind the stations' headlines: rain, flow and one temperature, or all where there is nothing else.

    The other methods are tried on the first of several climate models, unless they are wanted for `every_model`.
    """
    models = compared_models(study)
    second_opinion_on = models[0] if len(models) > 1 and not every_model else None
    narrowed = with_model(study, second_opinion_on) if second_opinion_on else study
    cases = []
    for station in dict.fromkeys(stations):
        for variable in _headline_variables(study, station):
            in_use, *others = methods_for(narrowed, station, variable, every=every_method)
            cases.append(Case(station, variable, in_use))
            cases += [Case(station, variable, method, second_opinion_on) for method in others]
    return cases


def headline_temperature(study: Study, station: str) -> str | None:
    """The temperature that speaks for the warming: the mean if the gauge has it, or else the maximum or minimum."""
    return next((variable for variable in _TEMPERATURES if variable in study.inputs.records[station]), None)


def _headline_variables(study: Study, station: str) -> list[str]:
    recorded = list(study.inputs.records[station])
    water = [variable for variable in recorded if variable in _HEADLINE_VARIABLES]
    temperature = headline_temperature(study, station)
    if not water:
        return recorded
    return [*water, temperature] if temperature else water


def headline_changes(study: Study, case: Case, only: tuple[str, ...] = HEADLINES) -> Table:
    """The rows of `comparison` for one case and the indicators `only`, with a column that names the method."""
    if case.model is not None:
        study = with_model(study, case.model)
    if case.method in RIVER_MODELS:
        study = replace(
            study, settings=study.settings.changed(rivers=study.settings.rivers.changed(method=case.method))
        )
    elif case.method != method_name(study, case.variable):
        study = replace(study, settings=study.settings.with_method(case.method))
    table = comparison(study, case.station, case.variable, only)
    return table.with_frame(table.frame.assign(method=_label_of(case.method)))


def changes_by_method(study: Study, cases: Sequence[Case]) -> Table:
    """The `headline_changes` of all cases. For each record the method in use must come first.

    Another method adds rows only for the indicators that the method in use gives, and adds no notes. A case that is
    refused is named in a caution, unless all are. If the method in use is refused, no other is tried on that record.
    """
    tables = []
    errors = []
    cautions = []
    refused_records = set()
    keys_of_record: dict[tuple[str, str], set[str]] = {}
    for case in cases:
        record = (case.station, case.variable)
        if record in refused_records:
            continue
        in_use = case.method == method_in_use(study, case.station, case.variable)
        try:
            table = headline_changes(study, case)
        except InputError as error:
            errors.append(error)
            cautions.append(_refusal(case, error, in_use=in_use))
            if in_use:
                refused_records.add(record)
            continue
        keys = keys_of_record.setdefault(record, set(table.frame["key"]))
        if not in_use:
            table = Table(table.frame[table.frame["key"].isin(keys)])
        tables.append(table)
    if not tables:
        raise errors[0]
    table = stacked(tables)
    return replace(table, notes=merge(cautions, table.notes))


def _refusal(case: Case, error: InputError, *, in_use: bool) -> Caution:
    if in_use:
        return Caution("comparison_refused", "{reason}", station=case.station, reason=str(error))
    method = _label_of(case.method)
    return Caution("other_method_refused", "{method}: {reason}", station=case.station, method=method, reason=str(error))
