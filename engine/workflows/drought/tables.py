"""The tables of a drought index, as the command, the pages and the report show them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.notes import merge
from engine.core.table import Table, stacked
from engine.core.time.years import Years
from engine.drought.events import event_list
from engine.drought.index import Index
from engine.drought.summary import class_counts, decades, summary, timeline, trend
from engine.workflows.drought.analysis import Analysis


@dataclass(frozen=True)
class TableKind:
    """`rows` makes a table of an index over some years.

    A table that describes `one_climate` would mix a scenario's early years with its late ones, so it holds only the
    compared period. The others follow the index through all its years.
    """

    rows: Callable[[Index, Years], pd.DataFrame]
    one_climate: bool = False
    has_period_column: bool = True


TABLE_KINDS = {
    "timeline": TableKind(timeline, has_period_column=False),
    "summary": TableKind(summary, one_climate=True),
    "classes": TableKind(class_counts, one_climate=True),
    "events": TableKind(event_list),
    "decades": TableKind(decades),
    "trend": TableKind(trend),
}


def drought_table(kind: str, analysis: Analysis, *, period_only: bool = False) -> Table:
    """One of `TABLE_KINDS`, after the columns `station` and `index`.

    With `period_only`, even a table that follows the index through time is cut to the analysis's period.
    """
    table_kind = TABLE_KINDS[kind]
    index = analysis.index
    years = analysis.all_years
    notes = index.notes
    if table_kind.one_climate or period_only:
        years = analysis.period
        notes = merge(notes, analysis.period_notes)
    frame = _labelled(table_kind.rows(index, years), index)
    period = str(years) if analysis.period_label is None else analysis.period_label
    return Table(frame, {**index.about, "period": period}, notes)


def table_of_sources(kind: str, analyses: Mapping[str, Analysis]) -> Table:
    """`drought_table` of the record and of runs, under each other. The column `scenario` says which each row is of."""
    tables = []
    for source, analysis in analyses.items():
        table = drought_table(kind, analysis)
        table.frame.insert(1, "scenario", source)
        if TABLE_KINDS[kind].has_period_column:
            table.frame.insert(2, "period", table.about["period"])
        tables.append(table)
    return stacked(tables)


def values_table(analysis: Analysis, *, with_members: bool, period_only: bool = False) -> Table:
    """`time, station, scale, value`, member by member; also `member` and `jalali_month` where those apply."""
    index = analysis.index
    months = index.months
    values = index.values
    about = index.about
    notes = index.notes
    if period_only:
        in_period = months.within(analysis.period)
        months = months.at(in_period)
        values = values[:, in_period]
        about = {**about, "period": str(analysis.period)}
        notes = merge(notes, analysis.period_notes)
    times = months.dates.iso()
    frame = pd.DataFrame(
        {
            "time": times * index.member_count,
            "station": index.station,
            "scale": index.settings.months,
            "value": values.ravel(),
        }
    )
    if with_members:
        frame["member"] = np.repeat(np.arange(index.member_count) + 1, len(times))
    if months.rule.jalali:
        frame["jalali_month"] = np.tile(months.labels, index.member_count)
    return Table(frame, about, notes)


def fits_table(index: Index) -> Table:
    """The distribution and the parameters of each calendar month, after the columns `station` and `index`."""
    return Table(_labelled(index.standardiser.table(index.station), index), index.about, index.notes)


def _labelled(rows: pd.DataFrame, index: Index) -> pd.DataFrame:
    rows = rows.reset_index(drop=True)
    return pd.DataFrame({"station": index.station, "index": index.name}, rows.index).join(rows)
