"""A change through time: the comparison, repeated for one future period after another."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from engine.core.errors import InputError
from engine.core.notes import Note, listing, merge
from engine.core.table import Table, stacked
from engine.core.time.years import Years
from engine.projections.scenarios import PATHWAYS
from engine.projections.warming import COVERED_YEARS
from engine.study.cache.stage import Study, stage
from engine.study.comparison.changes import comparison
from engine.study.comparison.groups import headline_rows
from engine.study.findings.warming import WARMING, warming_rows
from engine.study.periods import compared_scenarios, period_of
from engine.study.projection.comparison import projected_comparison, variable_of
from engine.study.projection.scenarios import future_of, projected_scenarios

COLUMNS = [
    "station",
    "scenario",
    "period",
    "baseline_period",
    "key",
    "indicator",
    "baseline",
    "change",
    "lower",
    "upper",
    "change_unit",
]

TIMELESS = "pathways_timeless"
"""The code of the note on the scenarios that have no years."""

_STEP_YEARS = 10
_NO_TIME = (
    "A chart through time needs an RCP or an SSP, or a climate model's run that is longer than the compared years."
)
_METHOD_NOTE = Note(
    "pathways_method",
    "Each point is the comparison of one period with the baseline, by the same method and with the same range as the "
    "chosen future. Neighbouring periods share years, so their chance is alike.",
)


def periods_within(span: Years, chosen: Years) -> list[Years]:
    """Periods as long as the `chosen` one that lie a decade apart within the `span`, and that one itself.

    >>> [str(period) for period in periods_within(Years(2041, 2099), Years(2070, 2099))]
    ['2041-2070', '2051-2080', '2061-2090', '2070-2099']
    """
    first_end = span.first + chosen.length - 1
    ends = {end for end in range(first_end, span.last + 1) if end % _STEP_YEARS == 0}
    ends |= {span.last, chosen.last}
    return [Years(end - chosen.length + 1, end) for end in sorted(ends)]


@stage(uses=(comparison, projected_comparison))
def pathways(study: Study, station: str, key: str) -> Table:
    """A row for each scenario and period, with the change of the indicator that has this `key`.

    A warming level and a what-if have no years, and so no rows. A note names them.
    """
    tables = [*_of_runs(study, station, key), *_of_pathways(study, station, key)]
    if not tables:
        raise InputError(_NO_TIME)
    table = stacked(tables)
    frame = table.frame[COLUMNS].dropna(subset="change")
    frame = frame[frame.groupby("scenario")["period"].transform("size") > 1]
    if frame.empty:
        raise InputError(_NO_TIME)
    notes = [_METHOD_NOTE]
    timeless = [name for name in projected_scenarios(study) if name not in PATHWAYS]
    if timeless:
        notes.append(Note(TIMELESS, "Not drawn, having no years: {names}.", names=listing(timeless)))
    about = {"units": "in the table", "limits": "5% and 95% points of the change's uncertainty"}
    return Table(frame.reset_index(drop=True), about, merge(study.inputs.notes, notes))


def _of_runs(study: Study, station: str, key: str) -> list[Table]:
    """In the years that all the compared runs have, and only of those runs, so that a mean keeps its models."""
    runs = compared_scenarios(study)
    if not runs:
        return []
    span = Years(max(run.years.first for run in runs), min(run.years.last for run in runs))
    chosen = period_of(study, runs[0])
    if span.length <= chosen.length:
        return []
    chosen = chosen if span.holds(chosen) else span.latest(chosen.length)
    variable, compared_key = _compared(study, station, key)
    at_present = comparison(study, station, variable, (compared_key,)).frame
    lines = set(zip(at_present["scenario"], at_present["model"], strict=True))
    tables = []
    for period in periods_within(span, chosen):
        with suppress(InputError):  # a run that comes in slices of time has nothing between them
            changes = comparison(_in_period(study, period), station, variable, (compared_key,)).frame
            same_line = [line in lines for line in zip(changes["scenario"], changes["model"], strict=True)]
            tables.append(_rows_of(study, station, key, changes[same_line]))
    return tables


def _of_pathways(study: Study, station: str, key: str) -> list[Table]:
    names = [name for name in projected_scenarios(study) if name in PATHWAYS]
    chosen = future_of(study)
    if not names or not COVERED_YEARS.holds(chosen):
        return []
    variable, compared_key = _compared(study, station, key)
    only_pathways = replace(study, settings=study.settings.changed(scenarios=names))
    tables = []
    for period in periods_within(COVERED_YEARS, chosen):
        in_period = _in_period(only_pathways, period)
        changes = projected_comparison(in_period, station, variable, (compared_key,)).frame
        tables.append(_rows_of(in_period, station, key, changes))
    return tables


def _compared(study: Study, station: str, key: str) -> tuple[str, str]:
    """The record and the indicator to compare. The warming is stated with any indicator, so it takes a quick one."""
    if key != WARMING:
        return variable_of(key), key
    return ("precip", "rain") if "precip" in study.inputs.records[station] else ("flow", "flow")


def _in_period(study: Study, period: Years) -> Study:
    return replace(study, settings=study.settings.changed(future=period))


def _rows_of(study: Study, station: str, key: str, changes: pd.DataFrame) -> Table:
    return Table(warming_rows(study, station, changes) if key == WARMING else headline_rows(changes))
