"""The time in drought today and in each scenario, by one index: the comparison's own rows, and their classes."""

import math
from typing import Any

import pandas as pd

from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, merge
from engine.core.table import Table, stacked
from engine.drought.registry import INDICES
from engine.drought.summary import class_shares
from engine.study.cache.stage import Study
from engine.study.comparison.groups import headline_rows, shared_scenarios
from engine.study.comparison.indicators import indicators_of
from engine.study.comparison.methods import Case, headline_cases, headline_changes, method_in_use
from engine.study.comparison.verdicts import verdicts
from engine.study.drought import indices, sources
from engine.study.inputs.runs import OBSERVED, historical_of
from engine.study.periods import compared_scenarios
from engine.study.projection.comparison import projected_comparison, projected_verdicts
from engine.study.projection.drought import projected_analyses, projected_index

MEASURED_TODAY = "Today, measured"
MODELLED_TODAY = "Today, modelled"


def cases_of(study: Study, station: str, key: str, *, second_opinions: bool = True) -> list[Case]:
    """The method in use and then the others that the Overview asks; none if the index has no downscaled scenario."""
    variable = INDICES[key].variable
    runs, _ = sources.runs_of(study, station, key)
    if not any(run.role == "scenario" for run in runs):
        return []
    if key not in {indicator.key for indicator in indicators_of(study, station, variable)}:
        return []
    if not second_opinions:
        return [Case(station, variable, method_in_use(study, station, variable))]
    return [case for case in headline_cases(study, [station]) if case.variable == variable]


def changes(study: Study, station: str, key: str, *, second_opinions: bool = True) -> Table:
    """The comparison's row for each scenario whose change is known, with its verdict. There may be none.

    Where several climate models share a scenario, the row is of their mean. Without `second_opinions`, the figures
    are the same and a verdict rests on the method in use alone.
    """
    tables = []
    cases = cases_of(study, station, key, second_opinions=second_opinions)
    if cases:
        tables.append(_downscaled_verdicts(study, cases, key))
    projected, _ = projected_analyses(study, station, key)
    if projected:
        table = projected_comparison(study, station, INDICES[key].variable, (key,))
        tables.append(table.with_frame(projected_verdicts(table).frame.dropna(subset="change")))
    return stacked(tables) if tables else Table(pd.DataFrame())


def _downscaled_verdicts(study: Study, cases: list[Case], key: str) -> Table:
    in_use, *others = cases
    table = headline_changes(study, in_use, (key,))
    frames = [table.frame]
    refusals: Notes = ()
    for case in others:
        try:
            frames.append(headline_changes(study, case, (key,)).frame)
        except InputError as error:
            caution = Caution("other_method_refused", "Another method gives no opinion: {reason}", reason=str(error))
            refusals = merge(refusals, [caution])
    judged = verdicts(table.with_frame(pd.concat(frames, ignore_index=True)))
    return Table(headline_rows(judged.frame), table.about, merge(table.notes, refusals))


def shares(study: Study, station: str, key: str, change_table: Table) -> Table:
    """The time in drought and in each dry class: in the record, in each modelled baseline, and in each scenario.

    The totals and their ranges are those of `change_table`, from `changes`. A baseline stands before the first
    scenario that is measured from it, unless it is the record's own.
    """
    record_years = sources.described_years(study, station, INDICES[key].variable, OBSERVED)
    record_index = indices.record_index(study, station, key)
    record_shares = class_shares(record_index, record_years)
    rows = [_row(MEASURED_TODAY, str(record_years), sum(record_shares.values()), record_shares)]
    last_baseline = rows[0]
    for change in change_table.frame.to_dict("records"):
        baseline_shares, future_shares = _modelled_shares(study, station, key, change["scenario"])
        baseline = _row(MODELLED_TODAY, change["baseline_period"], change["baseline"], baseline_shares)
        if not math.isclose(baseline["in_drought_pct"], last_baseline["in_drought_pct"]):
            rows.append(baseline)
            last_baseline = baseline
        row = _row(change["scenario"], change["period"], change["future"], future_shares)
        row["in_drought_lower_pct"] = change["baseline"] + change["lower"]
        row["in_drought_upper_pct"] = change["baseline"] + change["upper"]
        rows.append(row)
    frame = pd.DataFrame(rows)
    frame.insert(0, "station", station)
    frame.insert(3, "index", record_index.name)
    return change_table.with_frame(frame)


def _row(scenario: str, period: str, total_pct: float, shares_pct: dict[str, float]) -> dict[str, Any]:
    return {"scenario": scenario, "period": period, **shares_pct, "in_drought_pct": total_pct}


def _modelled_shares(study: Study, station: str, key: str, scenario: str) -> tuple[dict[str, float], dict[str, float]]:
    """The per cent of time in each dry class, before a scenario and in it. For a mean of models, their means."""
    runs = compared_scenarios(study)
    group = shared_scenarios(study, runs).get(scenario) or [run for run in runs if run.label == scenario]
    if not group:
        projected = projected_index(study, station, key, scenario)
        today, future = projected.today, projected.future
        return class_shares(today, today.dates.years), class_shares(future, future.dates.years)
    baselines = [historical_of(run).label for run in group]
    futures = [run.label for run in group]
    return _mean_shares(study, station, key, baselines), _mean_shares(study, station, key, futures)


def _mean_shares(study: Study, station: str, key: str, runs: list[str]) -> dict[str, float]:
    by_run = []
    for run in runs:
        years = sources.described_years(study, station, INDICES[key].variable, run)
        by_run.append(class_shares(indices.index(study, station, key, run), years))
    return {str(column): float(mean) for column, mean in pd.DataFrame(by_run).mean().items()}
