"""Tabs of which only the open one is computed: one for each selected gauge, and one for each section of a page."""

from collections.abc import Callable, Mapping, Sequence

import streamlit as st

from engine.core.variables import VARIABLES
from ui.server.link_picks import picks
from ui.server.session import current
from ui.widgets.messages import needs, plain, refusals

_MOST_VARIABLES_NAMED = 2


def for_open_gauge(
    variables: Sequence[str], lacking: str, show: Callable[[str, list[str]], None], *, named: bool = False
) -> None:
    """Draw a tab for each selected gauge that has one of the variables. The same gauge stays open on other pages.

    Parameters
    ----------
    lacking
        What to say if no gauge at all has one of the variables.
    show
        Fills the open tab. It is given the gauge, and those of the variables that the gauge has.
    named
        Whether `show` names the gauge. A lone gauge then gets no tab.
    """
    session = current()
    suitable = session.gauges_with(*variables)
    if not suitable:
        needs(lacking)
        return
    gauges = [gauge for gauge in session.gauges if gauge in suitable]
    if not gauges:
        _ask_for_a_gauge(variables)
        return
    inputs = session.inputs

    def fill(gauge: str) -> None:
        with refusals():
            show(gauge, [variable for variable in variables if variable in inputs.records[gauge]])

    if named and len(gauges) == 1:
        fill(gauges[0])
        return
    label_of_gauge = {gauge: plain(inputs.name_of(gauge)) for gauge in gauges}
    gauge_of_label = {label: gauge for gauge, label in label_of_gauge.items()}
    key = f"tabs-{gauges}"

    def remember_open_gauge() -> None:
        session.choices.opened = gauge_of_label.get(st.session_state[key])

    open_label = label_of_gauge.get(session.choices.opened or "")
    tabs = st.tabs(list(gauge_of_label), default=open_label, key=key, on_change=remember_open_gauge)
    for gauge, tab in zip(gauges, tabs, strict=True):
        if tab.open:
            with tab:
                fill(gauge)


def sections(key: str, parts: Mapping[str, Callable[[], None]]) -> None:
    """Draw a tab for each title in `parts`, and fill the open one by calling its function. Links name it `tab`."""
    titles = list(parts)
    linked_title = picks().take("tab", titles)
    if linked_title:
        st.session_state[key] = linked_title
    tabs = st.tabs(titles, key=key, on_change="rerun")
    for tab, (title, show) in zip(tabs, parts.items(), strict=True):
        if tab.open:
            picks().show("tab", title, default=titles[0])
            with tab, refusals():
                show()


def _ask_for_a_gauge(variables: Sequence[str]) -> None:
    if len(variables) > _MOST_VARIABLES_NAMED:
        wanted = "a record"
    else:
        wanted = " or ".join(VARIABLES[variable].label.lower() for variable in variables)
    st.info(f"Select a gauge with {wanted}, in the sidebar or on the map.", icon=":material/info:")
    st.page_link("pages/stations.py", label="Open the map", icon=":material/map:")
