"""The sections of the Drought page. A `key` such as `spi` names an index in the registry."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from engine.core.errors import InputError
from engine.core.notes import count, with_code
from engine.core.table import Table
from engine.drought.classes import dry_classes
from engine.drought.registry import INDICES, indexed_variables
from engine.drought.response import RIVER_INDEX, SCALES, Response
from engine.drought.settings import IndexSettings
from engine.drought.summary import TREND_LEVEL
from engine.report.figures import drought as figures
from engine.report.figures.style import GREEN, RED, Colours
from engine.study.cache.stage import Study
from engine.study.drought import imported, indices, network, sources
from engine.study.inputs.runs import OBSERVED
from engine.workflows.projection.weather import ORIGIN_CODES
from ui.server.session import Session
from ui.views.drought import network_map
from ui.widgets.charts import chart, chart_of, colours
from ui.widgets.climate_models import pick_model, pick_source
from ui.widgets.controls import edit
from ui.widgets.downloads import table_downloads
from ui.widgets.imported import shown_instead
from ui.widgets.messages import needs, plain, refusals, show_notes, with_progress
from ui.widgets.pickers import pick
from ui.widgets.position import ask_position
from ui.widgets.tables import show_table
from ui.widgets.tabs import for_open_gauge, sections
from ui.widgets.words import in_words

Tables = Callable[[str], Table]
"""Gives the table of a kind, such as `summary` or `events`."""

_MAIN_SETTINGS = ["scale", "annual"]
_OBVIOUS_COLUMNS = ["station", "index"]  # the page already says these; downloads keep them


def choose_settings(session: Session) -> None:
    """The scale in the open, and the other settings behind a button."""
    fields = IndexSettings.model_fields
    other_settings = [name for name, field in fields.items() if field.title and name not in _MAIN_SETTINGS]
    left, right = st.columns([2, 3], vertical_alignment="bottom")
    with left:
        settings = edit(session.settings.drought, "drought", _MAIN_SETTINGS, columns=2)
    with right, st.popover("Settings", icon=":material/tune:"):
        session.change(drought=edit(settings, "drought", other_settings, columns=2))


def show_indices(session: Session) -> None:
    """The results for an imported ensemble if the visitor wants one, or else for the gauge whose tab is open."""
    variables = indexed_variables()
    if shown_instead(variables, partial(_show_imported, session)):
        return
    lacking = "Drought indices need a daily or monthly record of rain or river flow."
    for_open_gauge(variables, lacking, lambda station, _: _show_gauge(session, station))


def _pick_index(keys: list[str]) -> str:
    if not keys:
        raise InputError("These data lack a variable that their drought index needs.")
    return str(pick("Index", keys, "index", lambda key: f"{INDICES[key].abbreviation}: {INDICES[key].meaning}"))


def _show_gauge(session: Session, station: str) -> None:
    with st.container(horizontal=True, gap="large"):
        key = _pick_index(sources.offered_indices(session.study, station))
        study = pick_model(session.study)
    if key not in sources.indices_with(study, station, INDICES[key].variable):
        ask_position(session, station, f"{INDICES[key].abbreviation} needs the gauge's position.")
        return
    runs, _ = sources.runs_of(study, station, key)
    source_names = [OBSERVED, *(run.label for run in runs)]
    for source in with_progress(source_names, [f"Computing the index: {source}" for source in source_names]):
        indices.index(study, station, key, source)
    tables = partial(indices.table, study, station, key)
    show_notes(tables("summary").notes)
    tabs: dict[str, Callable[[], None]] = {
        **_common_tabs(f"{station} {sources.index_name(study, station, key)}", tables, colours()),
        "All scales": partial(_all_scales, study, station, key, source_names),
        "Map": partial(network_map.show, session, study, station, key),
        "River and rain": partial(_river_and_rain, study, station),
        "Fits": partial(_fits, study, station, key),
    }
    sections("drought-part", tabs)


def _show_imported(session: Session, name: str, baseline_name: str | None) -> None:
    key = _pick_index(imported.offered_indices(session.study, name))
    tables = partial(imported.table, session.study, name, baseline_name, key)
    show_notes(tables("summary").notes)
    source_colours = {name: RED}
    if baseline_name:
        source_colours[baseline_name] = GREEN
    sections("drought-imported-part", _common_tabs(name, tables, source_colours))


def _common_tabs(file_name: str, tables: Tables, source_colours: Colours) -> dict[str, Callable[[], None]]:
    """The tabs that gauges and imported ensembles both have. `file_name` begins the names of their downloads."""
    return {
        "Timelines": partial(_timelines, file_name, tables, source_colours),
        "Events": partial(_events, file_name, tables, source_colours),
        "Trend and decades": partial(_trend_and_decades, file_name, tables, source_colours),
    }


def _timelines(file_name: str, tables: Tables, source_colours: Colours) -> None:
    timelines = tables("timeline")
    summary = tables("summary")
    chart_of(figures.timeline_figure, timelines.frame, source_colours)
    caption = "Below zero is drier than the baseline; the shaded bands are the classes of drought."
    if timelines.frame["median"].notna().any():
        caption += (
            " For a model, the coloured line is the members' median, the band their 5-95% range, and the grey line "
            "one member."
        )
    caption += "".join(f" {note}" for note in with_code(timelines.notes, *ORIGIN_CODES))
    st.caption(caption)
    table_downloads(timelines, f"{file_name} timelines", "Timelines:")
    st.subheader("Summary", anchor=False)
    chart_of(figures.classes_figure, summary.frame)
    show_table(summary, f"{file_name} summary", hide=[*_OBVIOUS_COLUMNS, *_blank_columns(summary)])


def _events(file_name: str, tables: Tables, source_colours: Colours) -> None:
    summary = tables("summary")
    events = tables("events")
    if "events_per_decade" in summary.frame:
        chart_of(figures.frequency_figure, summary.frame, source_colours)
    st.caption(
        "An event starts when the index reaches moderate drought and lasts until it is back at zero, unless the "
        "settings say otherwise. Severity is the sum of its values. One that touches a gap or an end is cut short. "
        "Where drought is nearly constant the events merge, so they are fewer and longer."
    )
    source = pick_source("Events of", list(summary.frame["scenario"]), "events-source")
    rows = events.frame[events.frame["scenario"] == source].dropna(axis=1, how="all")
    if rows.empty:
        st.info("There is no drought event in this series.", icon=":material/info:")
        return
    chart(figures.events_figure(rows, source_colours[source]))
    worst_first = events.with_frame(rows.sort_values("severity", ascending=False, kind="stable"))
    show_table(worst_first, f"{file_name} {source} events", hide=[*_OBVIOUS_COLUMNS, "scenario", "period"])


def _trend_and_decades(file_name: str, tables: Tables, source_colours: Colours) -> None:
    decades = tables("decades")
    class_counts = tables("classes")
    with refusals():
        trend = tables("trend")
        st.markdown(_trend_sentence(trend.frame.iloc[0]))
        show_table(trend, f"{file_name} trend", hide=[*_OBVIOUS_COLUMNS, *_blank_columns(trend)])
        st.caption(
            "Sen's slope and the Mann-Kendall test on yearly means, allowing for their likeness from year to year."
        )
    if len(decades.frame):
        chart(figures.decades_figure(decades.frame, source_colours))
        table_downloads(decades, f"{file_name} decades", "Decades:")
    st.subheader("Counts by class", anchor=False)
    by_class = class_counts.frame.pivot_table(
        values="count", index=["station", "scenario", "period", "index"], columns="class", sort=False
    )
    show_table(class_counts.with_frame(by_class.reset_index()), f"{file_name} classes", hide=_OBVIOUS_COLUMNS)


def _trend_sentence(trend: pd.Series) -> str:
    verdict = "a trend" if trend["p_trend"] < TREND_LEVEL else "no trend that stands out from chance"
    change = f"{trend['per_decade']:+.2f} a decade, p = {trend['p_trend']:.2g}"
    return f"{plain(trend['scenario'])}, {trend['period']}: **{verdict}** ({change})."


def _blank_columns(table: Table) -> list[str]:
    return [column for column in table.frame if table.frame[column].isna().all()]


def _all_scales(study: Study, station: str, key: str, source_names: list[str]) -> None:
    source = pick_source("Series", source_names, "scales-source")
    with st.spinner("Computing every scale…", show_time=True):
        by_scale = indices.by_scale(study, station, key, source, SCALES)
    chart(figures.scales_figure(by_scale, source if source == OBSERVED else f"{source}, one member"))
    st.caption("Short scales show what soils and crops feel; long ones, reservoirs and groundwater.")


def _fits(study: Study, station: str, key: str) -> None:
    index = indices.record_index(study, station, key)
    st.caption(plain(f"Fitted to the record of {index.about['baseline']}, for the windows that end in each month."))
    fits = index.standardiser.table(station)
    if len(fits):
        fits["distribution"] = fits["distribution"].map(in_words)
    show_table(Table(fits, index.about, index.notes), f"{station} {index.name} fits")


def _river_and_rain(study: Study, station: str) -> None:
    name_of = study.inputs.name_of
    rivers = sorted(study.inputs.rivers, key=lambda river: river != station)  # the open gauge first
    if not rivers or not network.rain_gauges_for(study, rivers[0]):
        needs("This needs a record of river flow and one of rain.")
        return
    with st.container(horizontal=True, gap="large"):
        river = st.selectbox("River", rivers, format_func=name_of, width=260)
        gauges = network.rain_gauges_for(study, river)
        gauge = st.selectbox(
            "Rain gauge",
            gauges,
            index=gauges.index(station) if station in gauges else 0,
            format_func=name_of,
            width=260,
            help="Nearest to the river first.",
        )
        scales = sorted({1, study.settings.drought.months})
        river_scale = pick(f"Scale of {RIVER_INDEX.abbreviation}", scales, "river-scale", str)
    with st.spinner("Comparing…", show_time=True):
        response = network.river_response(study, river, gauge, river_scale)
    _show_response(response, river, gauge)
    st.page_link("pages/rivers.py", label="The same for each scenario is on the Rivers page", icon=":material/waves:")


def _show_response(response: Response, river: str, gauge: str) -> None:
    best = response.correlations.frame.iloc[0]
    lag_months = int(best["lag_months"])
    when = f"{count(lag_months, 'month')} earlier" if lag_months else "the same month"
    st.markdown(
        f"{response.river_name} follows **{response.rain_name} of {when}** best, with r = {best['correlation']:.2f} "
        f"over {best['months']:g} months. The two are in the same class in {response.scores['same_class_pct']:.0f}% "
        f"of them (kappa {response.scores['kappa']:.2f}; 0 is chance and 1 is perfect)."
    )
    rain_label = f"{response.rain_name}, {gauge}"
    river_label = f"{response.river_name}, {river}"
    chart(figures.overlay_figure(response.pairs.frame, rain_label, river_label))
    chart(figures.correlations_figure(response.correlations.frame, response.river_name))
    with st.container(horizontal=True):
        table_downloads(response.pairs, f"{river} {gauge} paired", "Series:")
        table_downloads(response.correlations, f"{river} {gauge} correlations", "Correlations:")
    breaks = " and ".join(f"±{-dry_class.bound:g}" for dry_class in reversed(dry_classes(response.river_name)))
    st.caption(
        f"Months by class. Both indices are put in {RIVER_INDEX.abbreviation}'s classes, which break at {breaks}."
    )
    show_table(response.classes, f"{river} {gauge} agreement")
    show_notes(response.classes.notes)
