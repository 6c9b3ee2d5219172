"""Drawing the gauges with Leaflet. The map needs no internet: Leaflet and the backdrop travel inside the page.

A map is a base, which stays, and a layer of gauges and areas, which can change without the map being loaded again.
leaflet_map.js draws both.
"""

import base64
import functools
import json
from pathlib import Path
from typing import Any

import folium
import pandas as pd
import shapely
from folium.template import Template
from xstatic.pkg import leaflet

from engine.core.stations import Basin, Station, side_by_side
from engine.report.figures.style import BLUE, GREEN
from engine.report.maps.geography import CREDIT
from engine.report.maps.shades import AREA_OPACITY, NO_VALUE_SHADE
from engine.report.maps.view import View
from ui.widgets.leaflet_backdrop import as_geojson, backdrop_script, data_address, degrees_per_px

_TILES = {
    "address": "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "credit": '© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a> contributors',
}
_GAUGE_RADIUS_PX = 7
_SMALL_GAUGE_RADIUS_PX = 4.5
_MOST_LARGE_GAUGES = 100
_OUTLINE_TOLERANCE_PX = 0.3


class _Call(folium.MacroElement):
    """A call of one of the functions in leaflet_map.js, on the map or the layer that this is added to."""

    _template = Template(
        "{% macro script(this, kwargs) %}"
        "rainscale.{{ this.function }}({{ this._parent.get_name() }}, '{{ this.content }}');"
        "{% endmacro %}"
    )

    def __init__(self, function: str, content: dict[str, Any]) -> None:
        super().__init__()
        self.function = function
        # Encoded, so that neither a template nor a script can read a user's text.
        self.content = base64.b64encode(json.dumps(content, separators=(",", ":")).encode()).decode()


def gauge_points(records: pd.DataFrame) -> pd.DataFrame:
    """A point for each gauge that has a position.

    Parameters
    ----------
    records
        Rows of the inventory. They may also have a `shade` for the point, a `detail` for its tooltip, and `sure`,
        without which a gauge is a ring.

    Returns
    -------
    The columns `station`, `name`, `record` (the tooltip's second line), `shade`, `lon`, `lat`, `sure` and `number`.
    The id stays out of the page: a click reports the number.
    """
    rivers = set(records.loc[records["variable"] == "flow", "station"])
    gauges = records.dropna(subset="lon").drop_duplicates("station")
    rows = []
    for gauge in gauges.assign(lon=side_by_side(gauges["lon"])).to_dict("records"):
        usual_shade = GREEN if gauge["station"] in rivers else BLUE
        usual_detail = f"{gauge['first_year']}-{gauge['last_year']}, {gauge['complete_pct']:.0f}% complete"
        rows.append({"shade": usual_shade, **gauge, "record": gauge.get("detail") or usual_detail})
    return points_of(rows)


def points_of(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Points as `gauge_points` gives them, from rows that have all its columns but the number, and perhaps `sure`."""
    columns = ["station", "name", "record", "shade", "lon", "lat", "sure"]
    return pd.DataFrame([{"sure": True, **row} for row in rows], columns=columns).reset_index(names="number")


def base_map(view: View, title: str, basin: Basin | None, *, online: bool) -> folium.Map:
    """The backdrop and the basin. `title` names the map for a screen reader. `online` lays OpenStreetMap over it."""
    base = folium.Map(
        tiles=None,
        scrollWheelZoom=False,
        zoomSnap=0.1,
        keyboard=False,  # taking the focus would scroll the page in the middle of a click
    )
    base.default_js = [("leaflet", _embedded("js", "text/javascript")), ("backdrop", backdrop_script(view))]
    base.default_css = [("leaflet_css", _embedded("css", "text/css"))]
    options = {
        "view": view,
        "title": title,
        "credit": CREDIT,
        "tiles": _TILES if online else None,
        "basin": _outline(shapely.from_wkb(basin.wkb), view) if basin else None,
    }
    _Call("start", options).add_to(base)
    return base


def gauge_layer(
    view: View, points: pd.DataFrame, selected: list[str], place: Station | None, areas: pd.DataFrame | None
) -> folium.FeatureGroup:
    """The points over any areas, each a `geometry` and a `shade`. The selected points and the place get a ring."""
    is_small = (points["shade"] == NO_VALUE_SHADE) | (areas is not None or len(points) > _MOST_LARGE_GAUGES)
    gauges = points.assign(
        selected=points["station"].isin(selected),
        radius=is_small.map({True: _SMALL_GAUGE_RADIUS_PX, False: _GAUGE_RADIUS_PX}),
    )
    content = {
        "gauges": gauges.drop(columns="station").to_dict("records"),
        "place": [place.lat, place.lon] if place else None,
        "areas": [] if areas is None else _areas_by_shade(areas, view),
        "opacity": AREA_OPACITY,
    }
    layer = folium.FeatureGroup("Gauges")
    _Call("draw", content).add_to(layer)
    return layer


def _areas_by_shade(areas: pd.DataFrame, view: View) -> list[dict[str, Any]]:
    """Those of one shade are one shape, so that no seams show between them."""
    shapes = []
    for shade, alike in areas.groupby("shade"):
        polygons = [part for part in shapely.get_parts(alike["geometry"].to_numpy()) if part.area > 0]
        geometry = _outline(shapely.MultiPolygon(polygons), view)
        shapes.append({"shade": shade, "hatched": shade == NO_VALUE_SHADE, "geometry": geometry})
    return shapes


def _outline(polygons: shapely.Geometry, view: View) -> dict[str, Any]:
    tolerance_deg = _OUTLINE_TOLERANCE_PX * degrees_per_px(view)
    parts = shapely.simplify(shapely.get_parts(polygons), tolerance_deg)
    return as_geojson(shapely.MultiPolygon([part for part in parts if part.area > 0]), view)


@functools.cache
def _embedded(suffix: str, media_type: str) -> str:
    """Leaflet's script or its style, and then ours, as a `data:` address."""
    paths = [Path(leaflet.BASE_DIR) / f"leaflet.{suffix}", Path(__file__).with_suffix(f".{suffix}")]
    return data_address(media_type, b"\n".join(path.read_bytes() for path in paths))
