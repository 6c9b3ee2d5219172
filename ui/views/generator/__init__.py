"""The sections of the Monthly generator page."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.notes import listing
from engine.downscale.kde.changes import GENERATED_VARIABLES
from ui.server.session import Session
from ui.views.generator.change import choose_change
from ui.views.generator.weather import GeneratedWeather
from ui.widgets.climate_models import pick_model
from ui.widgets.controls import edit
from ui.widgets.messages import plain
from ui.widgets.tabs import for_open_gauge


def settings_panel(session: Session) -> None:
    """The generator's method, and which stations and years it generates."""
    with st.expander("Settings", icon=":material/tune:"):
        session.change(generator=edit(session.settings.generator, "generator", columns=5))


def results(session: Session, top: DeltaGenerator) -> None:
    """The change and the weather that it gives: in a tab for each selected gauge, or for all of them together.

    The page's first sentence goes into `top`.
    """
    suitable = session.gauges_with(*GENERATED_VARIABLES)
    selected = tuple(gauge for gauge in session.gauges if gauge in suitable)
    if session.settings.generator.stations == "singly" or not selected:
        lacking = "The generator needs ten years of monthly or daily rain or temperature."
        for_open_gauge(GENERATED_VARIABLES, lacking, lambda station, _: _show(session, (station,), top))
    else:
        names = listing([session.inputs.name_of(gauge) for gauge in selected])
        st.caption(plain(f"The gauges selected in the sidebar: {names}."))
        _show(session, selected, top)


def _show(session: Session, stations: tuple[str, ...], top: DeltaGenerator) -> None:
    controls = st.container(horizontal=True, gap="medium")
    with controls:
        one_model = pick_model(session.study)
    changes, scenario = choose_change(session, one_model, stations, controls)
    GeneratedWeather(session, one_model, stations, changes, scenario).show(top)
