"""The sections of the Stations page."""

from functools import partial

import streamlit as st

from engine.core.errors import InputError
from engine.core.table import long_table
from engine.report.figures.records import completeness_figure, record_figure
from engine.study.records.basin import weights_table
from engine.study.records.points import interpolation_errors
from ui.server.session import Session
from ui.views.station_colours import colouring, offered_results
from ui.widgets import station_map
from ui.widgets.charts import chart, chart_of_inputs
from ui.widgets.downloads import table_downloads
from ui.widgets.lead import lead
from ui.widgets.messages import needs, refusals, show_notes, show_refusal
from ui.widgets.pickers import pick, pick_listed
from ui.widgets.tables import show_table
from ui.widgets.words import in_words

_REFUSAL_KEY = "point-refusal"


def network_map(session: Session) -> None:
    """A result of the records, in a sentence and on the map.

    A click selects a gauge for all pages or, when that is switched on, adds an ungauged point.
    """
    sentence_place = st.container()
    has_positions = session.inventory.frame["lon"].notna().any()
    results = offered_results(session)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        result = pick_listed("Show", list(results), "result", results.__getitem__, width=220)
        adding = has_positions and st.toggle("Add ungauged points", key="adding")
        online = has_positions and station_map.background_switch()
    colours = colouring(session, result)
    with sentence_place:
        lead(colours.sentence)
    if not has_positions:
        needs(station_map.NEEDS_POSITIONS)
        return
    key = f"map-{session.inputs.digest[:12]}-{adding}"
    if adding:
        add_point = partial(_add_clicked_point, session)
        station_map.choose_place(colours.gauges, session.gauges, key, add_point, colours.legend, online=online)
        st.caption("Click where you need a series, or type the position.")
        reason = st.session_state.pop(_REFUSAL_KEY, None)
        if reason:
            show_refusal(reason)
        _coordinates_form(session)
    else:
        station_map.choose(colours.gauges, session.gauges, key, session.put_first, colours.legend, online=online)
        st.caption("Point at a gauge for its value. Click it, or choose it in the sidebar, to select it for all pages.")
        station_map.image_download(colours.gauges, colours.legend, colours.subject)
    show_notes(colours.notes)


def ungauged_points(session: Session) -> None:
    """A point's series, at first the newest point's, and how well the gauges can be interpolated from each other."""
    inputs = session.inputs
    if not inputs.ungauged:
        return
    st.subheader("Ungauged points", anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        point = pick("Point", inputs.ungauged, "point", str, default=inputs.ungauged[-1])
        variable = pick("Variable", list(inputs.records[point]), "variable")
        st.button("Remove this point", icon=":material/delete:", on_click=session.remove_point, args=(point,))
    record = inputs.record(point, variable)
    show_notes(record.notes)
    chart(record_figure(record, point))
    table_downloads(long_table(record), f"{point} {variable}", "Daily series:")
    st.markdown("**How large is the error?** Each gauge below was left out and made from the others in the same way.")
    with st.spinner("Leaving each gauge out…", show_time=True):
        errors = interpolation_errors(session.study, variable)
    show_table(errors, f"{variable} leave-one-out")


def basin_weights(session: Session) -> None:
    """Each gauge's share of the basin, if an outline is loaded."""
    if not session.inputs.weights:
        return
    weights = weights_table(session.inputs)
    inside = list(weights.frame.loc[weights.frame["inside"], "station"])
    st.subheader("The basin's Thiessen weights", anchor=False)
    st.button("Select the gauges inside it", on_click=session.choices.select, args=(inside,), disabled=not inside)
    show_table(weights, "basin weights")
    st.caption("The basin's mean is in the list of gauges, and works on every page.")


def record_lengths(session: Session) -> None:
    """How long and how complete each record is, as a chart and a table."""
    inventory = session.inventory
    chart_of_inputs(completeness_figure)
    labelled = inventory.frame.assign(variable=inventory.frame["variable"].map(in_words))
    show_table(inventory.with_frame(labelled), "records")
    show_notes(inventory.notes)


def _add_clicked_point(session: Session, lon: float, lat: float) -> None:
    """This runs before the page is drawn, so a refusal is put aside, to be shown under the map."""
    try:
        session.add_point(lon, lat)
    except InputError as error:
        st.session_state[_REFUSAL_KEY] = str(error)


def _coordinates_form(session: Session) -> None:
    first_gauge = next(iter(session.inputs.stations.values()))
    with st.form("point", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        lon = st.number_input("Longitude", -180.0, 180.0, value=first_gauge.lon, step=0.01, format="%.3f", width=170)
        lat = st.number_input("Latitude", -90.0, 90.0, value=first_gauge.lat, step=0.01, format="%.3f", width=170)
        submitted = st.form_submit_button("Add this point")
    if submitted:
        with refusals():
            session.add_point(lon, lat)
            st.rerun()
