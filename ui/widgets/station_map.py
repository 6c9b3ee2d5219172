"""The map of the gauges as a control: it reports the gauge or the place that is clicked."""

from collections.abc import Callable, Mapping

import folium
import geopandas as gpd
import pandas as pd
import streamlit as st
from streamlit_folium import st_folium

from engine.core.stations import Station
from engine.report.figures.style import BLUE, GREEN, ORANGE
from ui.server.hosting import is_online
from ui.server.session import current
from ui.widgets.leaflet_map import (
    FIELD_OPACITY,
    HEIGHT_PX,
    base_map,
    gauge_points,
    place_ring,
    selection_rings,
    shaded_map,
    world_map,
)

NEEDS_POSITIONS = "The map needs a station table with the columns id, lon and lat, whose ids match the records'."
_USUAL_SHADES = {"rain or temperature gauge": BLUE, "river gauge": GREEN}
_SAME_PLACE_DEG = 1e-6


def background_switch() -> bool:
    """Whether the visitor wants OpenStreetMap under the gauges. It is offered only on a server that is online."""
    return is_online() and st.toggle("Background map (needs internet)", key="online", persist_state="session")


def choose(
    records: pd.DataFrame,
    selected: list[str],
    key: str,
    on_gauge: Callable[[str], None],
    shades: Mapping[str, str] | None = None,
    *,
    online: bool = False,
) -> None:
    """Draw a map on which a gauge can be clicked.

    Parameters
    ----------
    records
        Rows of the inventory. They may also have a `shade` for the point, and a `detail` for its tooltip.
    selected
        The gauges that get a ring.
    on_gauge
        Is called with the id of the gauge that is clicked.
    shades
        The legend: the colour of each meaning. By default, the kinds of gauge.
    online
        Whether to lay OpenStreetMap under the gauges.
    """
    points = gauge_points(records)

    def report_gauge() -> None:
        map_state = st.session_state[key] or {}
        feature = map_state.get("last_active_drawing") or {}
        number = feature.get("properties", {}).get("number")
        if number is not None:
            on_gauge(points["station"].iloc[number])

    events = ["last_active_drawing", "last_object_clicked_count"]  # the count shows a second click on the same gauge
    base = base_map(points, current().inputs.basin, online=online)
    _draw(base, selection_rings(points, selected), key=key, events=events, on_event=report_gauge)
    st.html(_legend(shades or _USUAL_SHADES))


def choose_place(
    records: pd.DataFrame, selected: list[str], key: str, on_place: Callable[[float, float], None], *, online: bool
) -> None:
    """Like `choose`, but a click anywhere calls `on_place` with its longitude and latitude."""

    def report_place() -> None:
        click = _last_click(key)
        if click:
            on_place(_on_the_globe(click["lng"]), click["lat"])

    points = gauge_points(records)
    base = base_map(points, current().inputs.basin, online=online)
    _draw(base, selection_rings(points, selected), key=key, events=["last_clicked"], on_event=report_place)
    st.html(_legend(_USUAL_SHADES))


def choose_anywhere(
    points: gpd.GeoDataFrame,
    selected: list[str],
    key: str,
    *,
    place: Station | None,
    on_place: Callable[[float, float], None],
    on_gauge: Callable[[str], None],
    shades: Mapping[str, str],
    online: bool,
) -> None:
    """Draw a map of the whole world. A click on one of the points calls `on_gauge`, and any other `on_place`.

    `points` are from `leaflet_map.points_of`, and there may be none. `place` gets a mark.
    """

    def report_click() -> None:
        click = _last_click(key)
        if not click:
            return
        # Leaflet reports a click on a small circle at the circle's very centre.
        offsets_deg = (points["lon"] - click["lng"]).abs() + (points["lat"] - click["lat"]).abs()
        clicked = points.loc[offsets_deg < _SAME_PLACE_DEG, "station"]
        if len(clicked):
            on_gauge(clicked.iloc[-1])  # of several gauges at one place, the one that is drawn on top
        else:
            on_place(_on_the_globe(click["lng"]), click["lat"])

    events = ["last_clicked", "last_object_clicked_count"]
    base = world_map(points, place, online=online)
    _draw(base, selection_rings(points, selected), key=key, events=events, on_event=report_click)
    st.html(_legend(shades))


def show_points(points: gpd.GeoDataFrame, selected: list[str], key: str, shades: Mapping[str, str]) -> None:
    """Draw a map only to be looked at. `points` are from `leaflet_map.points_of`."""
    base = base_map(points, current().inputs.basin, online=background_switch())
    _draw(base, selection_rings(points, selected), key=key, events=[], on_event=lambda: None)
    st.html(_legend(shades))


def choose_on_field(
    points: gpd.GeoDataFrame,
    cells: pd.DataFrame,
    key: str,
    *,
    place: Station,
    on_place: Callable[[float, float], None],
    shades: Mapping[str, str],
) -> None:
    """Draw a `leaflet_map.shaded_map`, on which a click calls `on_place`. `shades` is the field's legend."""

    def report_place() -> None:
        click = _last_click(key)
        if click:
            on_place(_on_the_globe(click["lng"]), click["lat"])

    base = shaded_map(points, cells, online=background_switch())
    _draw(base, place_ring(place), key=key, events=["last_clicked"], on_event=report_place)
    swatch = f'<span style="color:{{}};opacity:{FIELD_OPACITY};font-size:1.4em">■</span>&nbsp;{{}}'
    st.html(" &nbsp; ".join([*(swatch.format(shade, meaning) for meaning, shade in shades.items()), _legend({})]))


def _last_click(key: str) -> dict[str, float] | None:
    """The `lng` and `lat` of the last click on a map."""
    map_state = st.session_state[key] or {}
    return map_state.get("last_clicked")


def _on_the_globe(lon: float) -> float:
    """Leaflet counts on past the date line."""
    return (lon + 180) % 360 - 180


def _draw(
    base: folium.Map, rings: folium.FeatureGroup, *, key: str, events: list[str], on_event: Callable[[], None]
) -> None:
    """Only the listed `events` come back from the browser, so that moving the map does not run the page again."""
    st_folium(
        base,
        key=key,
        height=HEIGHT_PX,
        use_container_width=True,
        returned_objects=events,
        feature_group_to_add=rings,
        on_change=on_event,
    )


def _legend(shades: Mapping[str, str]) -> str:
    entries = []
    for meaning, shade in shades.items():
        entries.append(f'<span style="color:{shade};text-shadow:0 0 1px #555;font-size:1.2em">●</span> {meaning}')
    entries.append(f'<span style="color:{ORANGE}">◯</span> selected')
    entries.append('<span style="opacity:.7">Outlines: Natural Earth</span>')
    return " &nbsp; ".join(entries)
