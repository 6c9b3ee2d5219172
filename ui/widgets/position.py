"""Asking for the position of a gauge, or the area of a catchment, that no file gives."""

import streamlit as st

from engine.study.rivers.settings import LARGEST_AREA_KM2
from ui.server.session import Session
from ui.widgets.messages import plain, show_refusal


def ask_position(session: Session, gauge: str, reason: str) -> None:
    """A form for the latitude and the longitude. `reason` says what they are needed for."""
    with st.container(border=True):
        st.markdown(f"**Where is {plain(session.inputs.name_of(gauge))}?** {reason}")
        position_form(session, gauge)


def position_form(session: Session, gauge: str) -> None:
    """The form alone. It starts from the position that was typed before, if any."""
    typed = next((position for position in session.choices.positions if position.id == gauge), None)
    typed_lat, typed_lon = (typed.lat, typed.lon) if typed else (None, None)
    with st.form(f"position-{session.key}-{gauge}", border=False):
        row = st.container(horizontal=True, vertical_alignment="bottom")
        lat = row.number_input(
            "Latitude", -90.0, 90.0, typed_lat, format="%g", width=190, placeholder="South is negative"
        )
        lon = row.number_input(
            "Longitude", -180.0, 180.0, typed_lon, format="%g", width=190, placeholder="West is negative"
        )
        submitted = row.form_submit_button("Use this position", type="secondary" if typed else "primary")
    if not submitted:
        return
    if lat is None or lon is None:
        show_refusal("Give both the latitude and the longitude, in decimal degrees.")
        return
    session.place(gauge, lon, lat)
    st.rerun()


def ask_area(session: Session, river: str) -> None:
    """A form for the one figure that a record in m³/s lacks."""
    with st.container(border=True), st.form(f"area-{session.key}-{river}", border=False):
        st.markdown(
            f"**How large is the catchment of {plain(session.inputs.name_of(river))}?** Its flow is in m³/s, and the "
            "model needs it as a depth. An outline of the basin on the Data page would do too."
        )
        row = st.container(horizontal=True, vertical_alignment="bottom")
        area_km2 = row.number_input("Area (km²)", 0.0, float(LARGEST_AREA_KM2), None, format="%g", width=190)
        submitted = row.form_submit_button("Use this area", type="primary")
    if submitted and not area_km2:
        show_refusal("Give the area above the gauge, in km².")
    elif submitted:
        session.describe_catchment(river, area_km2=area_km2)
        st.rerun()
