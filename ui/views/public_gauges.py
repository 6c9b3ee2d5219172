"""The part of the Stations page that finds public gauges anywhere in the world, and loads them as a visitor's files."""

import pandas as pd
import streamlit as st

from engine.core.errors import InputError
from engine.core.notes import count, listing, merge
from engine.core.stations import Station, point_at
from engine.core.table import Table
from engine.io.ghcn.catalogue import Catalogue, catalogue_at
from engine.io.ghcn.service import service_address
from engine.report.figures.style import BLUE, PINK
from engine.study.inputs.workspace import Workspace
from engine.workflows.public_gauges import (
    CREDIT,
    STATION_TABLE,
    USUAL_GAUGE_COUNT,
    USUAL_MIN_YEARS,
    Delivery,
    Gauge,
    fetch_gauges,
    nearest_gauges,
    station_table,
)
from ui.server.hosting import is_online
from ui.server.session import MY_FILES, Session
from ui.widgets import station_map
from ui.widgets.leaflet_map import points_of
from ui.widgets.messages import plain, refusals, show_notes, show_refusal, with_progress
from ui.widgets.tables import show_table

_SWITCH_KEY = "public-finding"
_LON_KEY = "public-lon"
_LAT_KEY = "public-lat"
_ASKED_KEY = "public-asked"  # a longitude and a latitude that wait to be looked up
_PLACE_KEY = "public-place"  # the place whose gauges are listed
_REFUSAL_KEY = "public-refusal"  # why the last search failed
_CHOSEN_KEY = "public-chosen"
_DELIVERY_KEY = "public-delivery"
_ARRIVED_KEY = "public-arrived"  # the gauges that were loaded since the list of chosen ones was drawn
_MAP_COUNT_KEY = "public-map-count"

_MOST_GAUGES = 50
_SHADES = {"public gauge": PINK, "in your files": BLUE}
_HIDDEN_COLUMNS = ("lon", "lat")


def switch(session: Session) -> bool:
    """Whether the page is to show the finder. With no records there is nothing else to show, so it is on."""
    if not is_online():
        return False
    has_no_records = not session.inputs.records
    if has_no_records:
        st.session_state[_SWITCH_KEY] = True
    return st.toggle("Find public gauges", key=_SWITCH_KEY, disabled=has_no_records)


def offline_hint() -> None:
    """Say what a server that is not online leaves out."""
    if not is_online():
        st.caption("The host can switch on public gauges and a background map, with `rainscale app --online`.")


def finder(session: Session) -> None:
    """A map of the world and a search. Under them are the gauges that were found, and a button that loads them."""
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.markdown("Click a place to list the nearest public gauges. Click a gauge to choose it.")
        st.button("Whole world", icon=":material/public:", type="tertiary", on_click=_show_the_world)
        online = station_map.background_switch()
    map_area = st.container()
    gauges = _search()
    if gauges is not None:
        _choose_and_load(session, gauges.frame)
    with map_area:
        _draw_map(session, gauges, online=online)
    _show_delivery(session)
    if gauges is not None:
        show_table(gauges, "public gauges", hide=_HIDDEN_COLUMNS)
        show_notes(gauges.notes)
    st.caption(f"Public gauges: {CREDIT}.")


# Searching


def _search() -> Table | None:
    """Draw the controls of the search, and give the gauges near the place, if there is one."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _coordinates_form()
        gauge_count = st.number_input(
            "Gauges to list", 1, _MOST_GAUGES, USUAL_GAUGE_COUNT, key="public-count", width=130, persist_state="session"
        )
        min_years = st.number_input(
            "Years at least", 0, 300, USUAL_MIN_YEARS, key="public-years", width=130, persist_state="session"
        )
        with_temperature = st.checkbox("With temperature", key="public-temperature", persist_state="session")
    with st.container(), refusals():  # a container, so that a message does not move the controls that follow
        _move_to_asked_place()
        if _REFUSAL_KEY in st.session_state:
            show_refusal(st.session_state[_REFUSAL_KEY])
        place = st.session_state.get(_PLACE_KEY)
        if place:
            return nearest_gauges(
                _catalogue(), place, gauge_count=gauge_count, min_years=min_years, with_temperature=with_temperature
            )
    return None


def _coordinates_form() -> None:
    form = st.form("public-search", border=False, width="content")
    with form, st.container(horizontal=True, vertical_alignment="bottom", width="content"):
        lon = st.number_input(
            "Longitude", -180.0, 180.0, None, format="%.3f", key=_LON_KEY, width=120, persist_state="session"
        )
        lat = st.number_input(
            "Latitude", -90.0, 90.0, None, format="%.3f", key=_LAT_KEY, width=120, persist_state="session"
        )
        if st.form_submit_button("Find gauges", icon=":material/search:"):
            st.session_state[_ASKED_KEY] = (lon, lat)


def _ask_for_clicked_place(lon: float, lat: float) -> None:
    st.session_state[_LON_KEY] = round(lon, 3)
    st.session_state[_LAT_KEY] = round(lat, 3)
    st.session_state[_ASKED_KEY] = (lon, lat)


def _move_to_asked_place() -> None:
    """A search that fails is not repeated unasked. Its refusal is put aside, as a new map runs the page once more."""
    if _ASKED_KEY not in st.session_state:
        return
    lon, lat = st.session_state[_ASKED_KEY]
    _start_afresh()
    try:
        if lon is None or lat is None:
            raise InputError("Give both a longitude and a latitude, or click the map.")
        with st.spinner("Fetching the list of gauges. The first search on a server takes a while…", show_time=True):
            _catalogue()
        st.session_state[_PLACE_KEY] = point_at(lon, lat)
    except InputError as error:
        st.session_state[_REFUSAL_KEY] = str(error)
    del st.session_state[_ASKED_KEY]  # only now, so that a search that was interrupted goes on in the next run


def _start_afresh() -> None:
    """Drop the messages, and ask for a new map, which has forgotten its last click."""
    st.session_state.pop(_REFUSAL_KEY, None)
    st.session_state.pop(_DELIVERY_KEY, None)
    st.session_state[_MAP_COUNT_KEY] = st.session_state.get(_MAP_COUNT_KEY, 0) + 1


def _show_the_world() -> None:
    _start_afresh()
    st.session_state.pop(_PLACE_KEY, None)


def _catalogue() -> Catalogue:
    return catalogue_at(service_address())


# The map


def _draw_map(session: Session, gauges: Table | None, *, online: bool) -> None:
    place = st.session_state.get(_PLACE_KEY)
    points = points_of([]) if gauges is None or place is None else _gauge_points(session, gauges.frame, place)
    station_map.choose_anywhere(
        points,
        selected=st.session_state.get(_CHOSEN_KEY, []),
        key=f"public-map-{st.session_state.get(_MAP_COUNT_KEY, 0)}",
        place=place,
        on_place=_ask_for_clicked_place,
        on_gauge=_choose_or_drop,
        shades=_SHADES,
        online=online,
    )


def _gauge_points(session: Session, gauges: pd.DataFrame, place: Station) -> pd.DataFrame:
    loaded = session.workspace.inputs.records
    rows = []
    for gauge in gauges.to_dict("records"):
        degrees_east = (gauge["lon"] - place.lon + 180) % 360 - 180  # so that the date line does not part neighbours
        rows.append(
            {
                "station": gauge["station"],
                "name": gauge["name"],
                "record": _years_text(gauge),
                "shade": _SHADES["in your files" if gauge["station"] in loaded else "public gauge"],
                "lon": place.lon + degrees_east,
                "lat": gauge["lat"],
            }
        )
    return points_of(rows)


def _years_text(gauge: dict[str, object]) -> str:
    """As in `rain 1951-2020, temperature 1973-2020`."""
    spans = []
    for quantity in ("rain", "temperature"):
        if pd.notna(gauge[f"{quantity}_first_year"]):
            spans.append(f"{quantity} {gauge[f'{quantity}_first_year']}-{gauge[f'{quantity}_last_year']}")
    return ", ".join(spans)


def _choose_or_drop(station: str) -> None:
    chosen = st.session_state.get(_CHOSEN_KEY, [])
    if station in chosen:
        st.session_state[_CHOSEN_KEY] = [other for other in chosen if other != station]
    else:
        st.session_state[_CHOSEN_KEY] = [*chosen, station]


# Loading


def _choose_and_load(session: Session, gauges: pd.DataFrame) -> None:
    labels = {gauge.station: f"{gauge.name} ({gauge.station})" for gauge in gauges.itertuples()}
    arrived = st.session_state.pop(_ARRIVED_KEY, ())  # what stays chosen is what is worth another try
    earlier = st.session_state.get(_CHOSEN_KEY, [])
    st.session_state[_CHOSEN_KEY] = [station for station in earlier if station in labels and station not in arrived]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.multiselect("Gauges to load", list(labels), format_func=labels.__getitem__, key=_CHOSEN_KEY)
        pressed = st.button("Load into my files", type="primary", icon=":material/download:", disabled=not chosen)
    with st.container():
        if session.source != MY_FILES:
            st.caption(plain(f"The pages then show {MY_FILES}. {session.source} stays under Study, in the sidebar."))
        if pressed:
            _load_all(session, {station: labels[station] for station in chosen})
            st.rerun()  # the sidebar was drawn before the gauges came


def _load_all(session: Session, labels: dict[str, str]) -> None:
    """Load the gauges and select them. A click elsewhere ends this run, so each arrival is noted at once."""
    arrived: list[Gauge] = []

    def keep(gauge: Gauge) -> None:
        _add_to_files(session, gauge)
        arrived.append(gauge)
        ids = tuple(other.station.id for other in arrived)
        st.session_state[_ARRIVED_KEY] = ids
        st.session_state[_DELIVERY_KEY] = Delivery(ids, {}, merge(*(other.notes for other in arrived)))

    stations = with_progress(list(labels), [f"Fetching {label}" for label in labels.values()])
    delivery = fetch_gauges(_catalogue(), stations, keep)
    st.session_state[_DELIVERY_KEY] = delivery
    for station in reversed(delivery.kept):
        session.put_first(station)


def _add_to_files(session: Session, gauge: Gauge) -> None:
    """If the gauge is refused, nothing changes."""
    workspace = session.workspace
    if workspace.inputs.synthetic:
        raise InputError("Your files hold synthetic demo data, which real gauges do not join. Remove those first.")
    files = [gauge.file]
    if gauge.station.id not in workspace.inputs.stations:  # a position that the visitor has given stands
        files.append(station_table(_stations_loaded_earlier(workspace), gauge.station))
    outcome = workspace.add(files)
    if outcome.refusals:
        raise InputError(outcome.refusals[0])
    if outcome.workspace.entries[gauge.file.name].question:
        raise InputError("Another of your files has a record of the same station. Remove it first, on the Data page.")
    session.load(outcome.workspace)


def _stations_loaded_earlier(workspace: Workspace) -> tuple[Station, ...]:
    entry = workspace.entries.get(STATION_TABLE)
    return entry.contents.stations if entry and entry.contents else ()


def _show_delivery(session: Session) -> None:
    """What came of the last loading, unless its gauges have been removed since."""
    delivery: Delivery | None = st.session_state.get(_DELIVERY_KEY)
    with st.container():
        if delivery is None or not set(delivery.kept) <= set(session.workspace.inputs.records):
            return
        if delivery.failures:
            show_refusal(delivery.failure_message)
        if delivery.kept:
            message = f"Loaded {count(len(delivery.kept), 'gauge')} into {MY_FILES}: {listing(delivery.kept)}."
            st.success(plain(message), icon=":material/check_circle:")
        show_notes(delivery.notes)
