"""One indicator's change at every gauge."""

import streamlit as st

from engine.report.figures import comparison as figures
from engine.study.comparison.groups import headline_rows
from engine.study.comparison.methods import headline_cases
from engine.study.projection import comparison
from ui.server.session import Session
from ui.views.overview.changes import show_change_map
from ui.views.overview.results import cases_in_use, downscaled_changes, projected_changes
from ui.widgets.charts import chart_of, colours
from ui.widgets.messages import show_notes
from ui.widgets.pickers import pick
from ui.widgets.tables import show_table

_HIDDEN_DOWNSCALED = [
    "key",
    "model",
    "period",
    "baseline_period",
    "models",
    "headline",
    "models_agreeing",
    "global_warming_c",
]
_HIDDEN_PROJECTED = ["key", "headline", "model_change", "chance_sd", "fit_sd", "rate_sd", "models_sd"]
_MOST_GAUGES_IN_CHART = 20  # more bars cannot be told apart, and the map and the table have them all


def show_downscaled(session: Session) -> None:
    """One indicator at the selected gauges or at all, on the map and in a chart."""
    study = session.study
    controls = st.container(horizontal=True, vertical_alignment="bottom", gap="large")
    all_gauges = controls.toggle(
        "All gauges", help="Otherwise the selected ones. Each takes a few seconds for each climate model, once."
    )
    stations = list(study.inputs.records) if all_gauges else session.gauges
    cases = cases_in_use(study, headline_cases(study, stations))
    table = downscaled_changes(study, cases)
    with controls:
        indicator = st.selectbox("Indicator", table.frame["indicator"].unique(), width=320)
        changes = headline_rows(table.frame[table.frame["indicator"] == indicator])
        scenarios = list(changes["scenario"].unique())
        scenario = pick("On the map", scenarios, "mapped", str, default=scenarios[-1])
    show_change_map(session, changes[changes["scenario"] == scenario])
    if changes["station"].nunique() > 1:
        chart_of(figures.gauges_figure, changes, colours())
    show_table(table, "changes", hide=[*_HIDDEN_DOWNSCALED, "method"])


def show_projected(session: Session) -> None:
    """One indicator at all gauges, on the map. The indicators on offer are those of the selected gauges."""
    study = session.study
    selected = projected_changes(study, session.gauges, comparison.HEADLINE_KEYS).frame.dropna(subset="change")
    if selected.empty:
        st.info("No change is known at the selected gauges.", icon=":material/info:")
        return
    labels = dict(zip(selected["key"], selected["indicator"], strict=True))
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        key = st.selectbox("Indicator", list(labels), format_func=labels.__getitem__, width=420)
        table = projected_changes(study, list(study.inputs.records), (key,))
        scenarios = list(table.frame["scenario"].unique())
        scenario = pick("On the map", scenarios, "mapped", str, default=scenarios[-1])
    changes = table.frame[table.frame["indicator"] == labels[key]]  # a map must not mix two meanings of an index
    show_change_map(session, changes[changes["scenario"] == scenario], absent="Not known")
    if 1 < changes["station"].nunique() <= _MOST_GAUGES_IN_CHART:
        chart_of(figures.gauges_figure, changes, colours())
    show_notes(table.notes)
    show_table(table, "changes", hide=[*_HIDDEN_PROJECTED, "indicator"])
