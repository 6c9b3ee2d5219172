"""The Drought page's tabs that follow the record and each run through time."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd
import streamlit as st

from engine.core.notes import with_code
from engine.core.table import Table
from engine.drought.response import SCALES
from engine.drought.summary import TREND_LEVEL
from engine.report.figures import drought as figures
from engine.report.figures import time_axis
from engine.report.figures.style import Colours
from engine.report.scenario_names import scenario_in_words
from engine.study.cache.stage import Study
from engine.study.drought import indices, sources
from engine.study.inputs.runs import OBSERVED
from engine.workflows.projection.weather import ORIGIN_CODES
from ui.widgets.charts import chart, chart_of, colours
from ui.widgets.climate_models import pick_model, pick_source
from ui.widgets.downloads import table_downloads
from ui.widgets.messages import plain, refusals, show_notes, with_progress
from ui.widgets.tables import show_table
from ui.widgets.words import in_words

_OBVIOUS_COLUMNS = ["station", "index"]  # the page already says these; downloads keep them


class Results(NamedTuple):
    """The indices of a gauge or of an imported ensemble.

    Attributes
    ----------
    file_name
        It begins the names of the downloads.
    table
        Gives the table of a kind, such as `summary` or `events`.
    """

    file_name: str
    table: Callable[[str], Table]
    colours: Colours


def of_one_model(study: Study, station: str, key: str) -> Results:
    """A gauge's record and the runs of the climate model that the visitor picks."""
    study = pick_model(study)
    names = _source_names(study, station, key)
    for source in with_progress(names, [f"Computing the index: {scenario_in_words(name)}" for name in names]):
        indices.index(study, station, key, source)
    file_name = f"{station} {sources.index_name(study, station, key)}"
    return Results(file_name, lambda kind: indices.table(study, station, key, kind), colours())


def _source_names(study: Study, station: str, key: str) -> list[str]:
    runs, _ = sources.runs_of(study, station, key)
    return [OBSERVED, *(run.label for run in runs)]


def summary_table(results: Results) -> None:
    """A row for the record and for each run."""
    summary = results.table("summary")
    show_table(summary, f"{results.file_name} summary", hide=[*_OBVIOUS_COLUMNS, *_blank_columns(summary)])


def timeline_chart(table: Table, source_colours: Colours) -> None:
    """The index through time, and how to read it."""
    chart_of(figures.timeline_figure, table.frame, source_colours, time_axis.was_dated_in_jalali(table.notes))
    caption = "Below zero is drier than the baseline; the shaded bands are the classes of drought."
    if table.frame["median"].notna().any():
        caption += (
            " For a model, the coloured line is the members' median, the band their 5-95% range, and the grey line "
            "one member."
        )
    caption += "".join(f" {note}" for note in with_code(table.notes, *ORIGIN_CODES))
    st.caption(caption)


def timelines(results: Results) -> None:
    """A panel for the record and for each run."""
    table = results.table("timeline")
    timeline_chart(table, results.colours)
    table_downloads(table, f"{results.file_name} timelines", "Timelines:")
    show_notes(table.notes)


def events(results: Results) -> None:
    """How often droughts come and how long they last, and each drought of one series."""
    summary = results.table("summary")
    table = results.table("events")
    if "events_per_decade" in summary.frame:
        chart_of(figures.frequency_figure, summary.frame, results.colours)
    st.caption(
        "An event starts when the index reaches moderate drought and lasts until it is back at zero, unless the "
        "settings say otherwise. A time without any rain or flow does not end it. Severity is the sum of its values. "
        "One that touches a gap or an end is cut short. Where drought is nearly constant the events merge, so they "
        "are fewer and longer."
    )
    source = pick_source("Events of", list(summary.frame["scenario"]), "events-source")
    rows = table.frame[table.frame["scenario"] == source].dropna(axis=1, how="all")
    if rows.empty:
        st.info("There is no drought event in this series.", icon=":material/info:")
    else:
        chart(figures.events_figure(rows, results.colours[source]))
        worst_first = table.with_frame(rows.sort_values("severity", ascending=False, kind="stable"))
        show_table(worst_first, f"{results.file_name} {source} events", hide=[*_OBVIOUS_COLUMNS, "scenario", "period"])
    show_notes(table.notes)


def trend_and_decades(results: Results) -> None:
    """Whether the index has a trend, its means by decade, and the counts by class."""
    file_name = results.file_name
    decades = results.table("decades")
    class_counts = results.table("classes")
    timeline = results.table("timeline").frame
    with refusals():
        trend = results.table("trend")
        st.markdown(_trend_sentence(trend.frame.iloc[0], timeline))
        show_table(trend, f"{file_name} trend", hide=[*_OBVIOUS_COLUMNS, *_blank_columns(trend)])
        st.caption(
            "Sen's slope and the Mann-Kendall test on yearly means, allowing for their likeness from year to year."
        )
    if len(decades.frame):
        chart(figures.decades_figure(decades.frame, results.colours, "jalali_month" in timeline))
        table_downloads(decades, f"{file_name} decades", "Decades:")
    st.subheader("Counts by class", anchor=False)
    by_class = class_counts.frame.pivot_table(
        values="count", index=["station", "scenario", "period", "index"], columns="class", sort=False
    )
    show_table(class_counts.with_frame(by_class.reset_index()), f"{file_name} classes", hide=_OBVIOUS_COLUMNS)
    show_notes(class_counts.notes)


def _trend_sentence(trend: pd.Series, timeline: pd.DataFrame) -> str:
    """With the series' years in its own calendar."""
    years = time_axis.years_of_months(timeline["time"][timeline["scenario"] == trend["scenario"]].tolist())
    verdict = "**a trend**" if trend["p_trend"] < TREND_LEVEL else "no trend that stands out from chance"
    change = f"{trend['per_decade']:+.2f} a decade, p = {trend['p_trend']:.2g}"
    return f"{plain(scenario_in_words(trend['scenario']))}, {years[0]}-{years[-1]}: {verdict} ({change})."


def _blank_columns(table: Table) -> list[str]:
    return [column for column in table.frame if table.frame[column].isna().all()]


def all_scales(study: Study, station: str, key: str) -> None:
    """One series at every scale."""
    with st.container(horizontal=True, gap="large"):
        study = pick_model(study)
        source = pick_source("Series", _source_names(study, station, key), "scales-source")
    with st.spinner("Computing every scale…", show_time=True):
        by_scale = indices.by_scale(study, station, key, source, SCALES)
    title = source if source == OBSERVED else f"{scenario_in_words(source)}, one member"
    chart(figures.scales_figure(by_scale, title))
    st.caption("Short scales show what soils and crops feel; long ones, reservoirs and groundwater.")
    show_notes(next(iter(by_scale.values())).notes)


def fits(study: Study, station: str, key: str) -> None:
    """The record's distribution in each calendar month."""
    index = indices.record_index(study, station, key)
    st.caption(plain(f"Fitted to the record of {index.about['baseline']}, for the windows that end in each month."))
    rows = index.standardiser.table(station)
    if len(rows):
        rows["distribution"] = rows["distribution"].map(in_words)
    show_table(Table(rows, index.about, index.notes), f"{station} {index.name} fits")
    show_notes(index.notes)
