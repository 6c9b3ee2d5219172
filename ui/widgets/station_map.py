"""The map of the gauges as a control: it reports the gauge or the place that is clicked."""

import html
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import shapely
import streamlit as st

from engine.core.notes import count, listing
from engine.core.stations import Basin, Station
from engine.report.figures.style import BLUE, GREEN
from engine.report.maps import map_png
from engine.report.maps.shades import AREA_OPACITY, NO_VALUE_SHADE, NOT_SURE, RING_SHADE
from engine.report.maps.view import View, view_of
from ui.server.hosting import is_online
from ui.server.session import current
from ui.widgets.downloads import download
from ui.widgets.leaflet_backdrop import HEIGHT_PX
from ui.widgets.leaflet_map import base_map, gauge_layer, gauge_points
from ui.widgets.messages import plain

NEEDS_POSITIONS = "The map needs a station table with the columns id, lon and lat, whose ids match the records'."
_USUAL_SHADES = {"rain or temperature gauge": BLUE, "river gauge": GREEN}
_USUAL_TITLE = "Map of the gauges"
_SAME_PLACE_DEG = 1e-6
_WORLD = View(-170.0, -50.0, 180.0, 70.0)

_SWATCH = "display:inline-block;box-sizing:border-box;width:.9em;height:.9em;vertical-align:-.1em;margin-right:.35em"
_DISC = "border-radius:50%;border:1px solid #777;background:{}"
_SQUARE = f"border:1px solid #777;opacity:{AREA_OPACITY};background:{{}}"
_HATCHING = "repeating-linear-gradient(135deg,#888 0 1.5px,transparent 1.5px 4px)"
_RING = f"border-radius:50%;border:.24em solid {RING_SHADE};background:#fff"
_SELECTED = "border-radius:50%;border:2px solid #e69f00"


@dataclass(frozen=True)
class _Map:
    """What a map shows. `shades` is its legend, and `title` its name for a screen reader."""

    points: pd.DataFrame
    shades: Mapping[str, str]
    title: str
    online: bool
    selected: list[str] = field(default_factory=list)
    basin: Basin | None = None
    place: Station | None = None
    areas: pd.DataFrame | None = None
    view: View | None = None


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
    title: str = _USUAL_TITLE,
    areas: pd.DataFrame | None = None,
) -> None:
    """Draw a map on which a gauge can be clicked.

    Parameters
    ----------
    records
        Rows of the inventory, as `leaflet_map.gauge_points` takes them.
    selected
        The gauges that get a ring.
    on_gauge
        Is called with the id of the gauge that is clicked.
    shades
        The legend: the colour of each meaning. By default, the kinds of gauge.
    online
        Whether to lay OpenStreetMap under the gauges.
    title
        Names the map for a screen reader. The map is loaded again when it changes.
    areas
        Polygons under the gauges: a `geometry` and a `shade`.
    """
    points = gauge_points(records)

    def report_gauge() -> None:
        map_state = st.session_state[key] or {}
        feature = map_state.get("last_active_drawing") or {}
        number = feature.get("properties", {}).get("number")
        if number is not None:
            on_gauge(points["station"].iloc[number])

    events = ["last_active_drawing", "last_object_clicked_count"]  # the count shows a second click on the same gauge
    shown = _Map(points, shades or _USUAL_SHADES, title, online, selected, current().inputs.basin, areas=areas)
    _draw(shown, key=key, events=events, on_event=report_gauge)
    _name_the_unplaced(records)


def choose_place(
    records: pd.DataFrame,
    selected: list[str],
    key: str,
    on_place: Callable[[float, float], None],
    shades: Mapping[str, str] | None = None,
    *,
    online: bool,
) -> None:
    """Like `choose`, but a click anywhere calls `on_place` with its longitude and latitude."""
    points = gauge_points(records)
    shown = _Map(points, shades or _USUAL_SHADES, _USUAL_TITLE, online, selected, current().inputs.basin)
    _draw(shown, key=key, events=["last_clicked"], on_event=lambda: _report_place(key, on_place))
    _name_the_unplaced(records)


def choose_anywhere(
    points: pd.DataFrame,
    selected: list[str],
    key: str,
    *,
    place: Station | None,
    on_place: Callable[[float, float], None],
    on_gauge: Callable[[str], None],
    shades: Mapping[str, str],
    online: bool,
) -> None:
    """Draw the points, or else the world. A click on one of the points calls `on_gauge`, and any other `on_place`.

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
            _report_place(key, on_place)

    view = _WORLD
    if place and len(points):
        view = view_of([*points["lon"], place.lon], [*points["lat"], place.lat])
    shown = _Map(points, shades, "Map of public gauges", online, selected, place=place, view=view)
    _draw(shown, key=key, events=["last_clicked", "last_object_clicked_count"], on_event=report_click)


def show_points(points: pd.DataFrame, selected: list[str], key: str, shades: Mapping[str, str]) -> None:
    """Draw a map only to be looked at. `points` are from `leaflet_map.points_of`."""
    shown = _Map(points, shades, _USUAL_TITLE, background_switch(), selected, current().inputs.basin)
    _draw(shown, key=key, events=[], on_event=lambda: None)


def choose_on_field(
    points: pd.DataFrame,
    cells: pd.DataFrame,
    key: str,
    *,
    place: Station,
    on_place: Callable[[float, float], None],
    shades: Mapping[str, str],
    title: str,
) -> None:
    """Draw gauges over a field, on which a click calls `on_place`.

    `cells` has each centre `lon`, `lat`, its size `cell_lon`, `cell_lat` and a `shade`. `shades` is their legend.
    """
    centres = cells[["lon", "lat"]].to_numpy()
    half_sizes = cells[["cell_lon", "cell_lat"]].to_numpy() / 2
    squares = shapely.box(*(centres - half_sizes).T, *(centres + half_sizes).T)
    areas = pd.DataFrame({"geometry": squares, "shade": cells["shade"].to_numpy()})
    view = View(*shapely.total_bounds(squares).tolist())
    shown = _Map(points, shades, title, background_switch(), place=place, areas=areas, view=view)
    _draw(shown, key=key, events=["last_clicked"], on_event=lambda: _report_place(key, on_place))


def image_download(
    records: pd.DataFrame,
    shades: Mapping[str, str],
    title: str,
    *,
    areas: pd.DataFrame | None = None,
    caption: str = "",
) -> None:
    """A button that saves what `choose` shows as a picture. `records` have a `shade`, and the title names the file."""
    inputs = current().inputs
    gauges = records.drop_duplicates("station")

    def as_png() -> bytes:
        return map_png(
            gauges, shades, title, synthetic=inputs.synthetic, basin=inputs.basin, areas=areas, caption=caption
        )

    download("Save the map as an image", title, "png", as_png, synthetic=inputs.synthetic)


def _last_click(key: str) -> dict[str, float] | None:
    """The `lng` and `lat` of the last click on a map."""
    map_state = st.session_state[key] or {}
    return map_state.get("last_clicked")


def _report_place(key: str, on_place: Callable[[float, float], None]) -> None:
    click = _last_click(key)
    if click:
        on_place((click["lng"] + 180) % 360 - 180, click["lat"])  # Leaflet counts on past the date line


def _name_the_unplaced(records: pd.DataFrame) -> None:
    unplaced = list(records.loc[records["lon"].isna(), "station"].unique())
    if unplaced:
        st.caption(
            plain(f"Not on the map, for lack of a position: {count(len(unplaced), 'gauge')} ({listing(unplaced)}).")
        )


def _draw(shown: _Map, *, key: str, events: list[str], on_event: Callable[[], None]) -> None:
    """Only the listed `events` come back from the browser, so that moving the map does not run the page again."""
    view = shown.view or _view_of_all(shown)
    # Streamlit serves a component only if a page is the first to import it, and the warm-up imports this module.
    from streamlit_folium import st_folium

    st_folium(
        base_map(view, shown.title, shown.basin, online=shown.online),
        key=key,
        height=HEIGHT_PX,
        use_container_width=True,
        returned_objects=events,
        feature_group_to_add=gauge_layer(view, shown.points, shown.selected, shown.place, shown.areas),
        on_change=on_event,
    )
    st.html(_legend(shown))


def _view_of_all(shown: _Map) -> View:
    shapes = [shapely.from_wkb(shown.basin.wkb)] if shown.basin else []
    if shown.areas is not None:
        shapes += list(shown.areas["geometry"])
    corners = shapely.bounds(np.array(shapes, object)).reshape(-1, 2)
    return view_of(*np.vstack([shown.points[["lon", "lat"]], corners]).T)


def _legend(shown: _Map) -> str:
    styles = {}
    for meaning, shade in shown.shades.items():
        if shown.areas is None:
            styles[meaning] = _DISC.format("none" if shade == NO_VALUE_SHADE else shade)
        else:
            styles[meaning] = _SQUARE.format(_HATCHING if shade == NO_VALUE_SHADE else shade)
    if not shown.points["sure"].all():
        styles[NOT_SURE] = _RING
    if shown.place or shown.points["station"].isin(shown.selected).any():
        styles["selected"] = _SELECTED
    entries = [
        f'<span><span style="{_SWATCH};{style}"></span>{html.escape(meaning)}</span>'
        for meaning, style in styles.items()
    ]
    return f'<div style="display:flex;flex-wrap:wrap;gap:.1em 1.1em;font-size:.9rem">{" ".join(entries)}</div>'
