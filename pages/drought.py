"""SPI and SSI through time."""

import streamlit as st

from engine.core.table import Table
from engine.drought.index import INDEX_NAMES
from engine.report.drought import classes_figure, timeline_figure
from engine.report.style import GREEN, RED, Colours
from engine.study import drought, imported
from engine.study.downscaling import runs_for
from engine.study.runs import OBSERVED
from ui import shell
from ui.controls import edit, for_open_gauge, pick
from ui.imported import shown_instead
from ui.messages import show_notes, with_progress
from ui.results import chart, colours, downloads, show_table

session = shell.enter()


def results(station: str, summary: Table, timelines: Table, shades: Colours) -> None:
    name = f"{station} {summary.frame['index'].iloc[0]}"
    show_notes(summary.notes)
    chart(timeline_figure(timelines.frame, shades))
    st.caption(
        "Below zero is drier than the baseline; the dotted lines bound the drought classes."
        + " For a model, the coloured line is the members' median, the band their 5-95% range, and the grey line one "
        "member. A scenario is measured against its own model's baseline."
        * bool(timelines.frame["median"].notna().any())
    )
    downloads(timelines, f"{name} timelines", "Timelines:")
    st.subheader("Summary", anchor=False)
    chart(classes_figure(summary.frame))
    show_table(summary, f"{name} summary", hide=["station"])


def show(station: str, variables: list[str]) -> None:
    variable, study = pick("Index", variables, "index", INDEX_NAMES.__getitem__), session.study
    runs = runs_for(study, station, variable)[0]
    sources = [OBSERVED, *(run.label for run in runs)]
    for source in with_progress(sources, [f"Computing the index: {source}" for source in sources]):
        drought.index(study, station, variable, source)
    summary, timelines = drought.summaries(study, station, variable), drought.timelines(study, station, variable)
    results(station, summary, timelines, colours())
    with st.expander("Distributions fitted to the record"):
        fitted = drought.standardiser(study, station, variable, OBSERVED)
        show_table(
            Table(fitted.table(), drought.index(study, station, variable, OBSERVED).about, summary.notes),
            f"{station} {variable} fits",
        )


def show_imported(name: str, baseline: str | None) -> None:
    results(name, *imported.drought_tables(session.study, name, baseline), {name: RED, str(baseline): GREEN})


left, right = st.columns([1, 4], vertical_alignment="bottom")
with left:
    own = edit(session.settings.drought, "drought", ["scale"], columns=1)
with right, st.expander("Settings", icon=":material/tune:"):
    session.change(drought=edit(own, "drought", ["distribution", "zeros", "limit"], columns=3))
if not shown_instead(list(INDEX_NAMES), show_imported):
    for_open_gauge(list(INDEX_NAMES), "Drought indices need a daily or monthly record of rain or river flow.", show)
