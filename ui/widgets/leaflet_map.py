"""Drawing the gauges with Leaflet. The map needs no internet: Leaflet and the outlines travel inside the page."""

import base64
import functools
import html
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import folium
import geopandas as gpd
import numpy as np
import pandas as pd
from shapely import Point, Polygon, box, intersects
from xstatic.pkg import leaflet

from engine.core.paths import DATA
from engine.core.stations import Basin, Station
from engine.report.figures.style import BLUE, GREEN, ORANGE

HEIGHT_PX = 480
FIELD_OPACITY = 0.75
_SMALL_GAUGE_RADIUS_PX = 4
_MOST_NAMES_OVER_A_FIELD = 20
_ASSUMED_WIDTH_PX = 900  # only the browser knows the width; this serves to place the names
_LON_LAT = 4326  # the EPSG code of plain longitude and latitude

_OUTLINES_WITHIN_DEG = 12  # countries further from the gauges are left out, to keep the page small
_BASIN_TOLERANCE_DEG = 0.002
_MARGIN_SHARE = 0.12  # of the network's extent
_LEAST_MARGIN_DEG = 0.02
_LONE_GAUGE_MARGIN_DEG = 2
_WORLD_BOUNDS = (-170.0, -50.0, 180.0, 70.0)
_LAST_LATITUDE_DEG = 85  # the map's projection ends here

# What a gauge and a name take up on the screen, and how far from its gauge a name stands.
_GAUGE_HALF_SIZE_PX = 4
_LETTER_HALF_WIDTH_PX = 3.4
_NAME_HALF_HEIGHT_PX = 6
_NAME_BESIDE_PX = 12
_NAME_ABOVE_PX = 18

_Bounds = tuple[float, float, float, float]  # west, south, east and north

_STYLE = b"""
.leaflet-container {background: #d5e5f0} .leaflet-interactive:focus {outline: none}
.leaflet-tooltip.name {background: none; border: 0; box-shadow: none; padding: 0 6px; font-size: 12px; color: #333}
.leaflet-tooltip.name::before {display: none}
"""


def gauge_points(records: pd.DataFrame) -> gpd.GeoDataFrame:
    """A point for each gauge that has a position.

    Parameters
    ----------
    records
        Rows of the inventory. They may also have a `shade` for the point, and a `detail` for its tooltip.

    Returns
    -------
    The columns `station`, `name`, `record` (the tooltip's second line), `shade`, `lon`, `lat` and `number`. Tooltips
    are HTML, so the name is escaped. The id stays out of the page: a click reports the number.
    """
    rows = []
    for station, station_records in records.dropna(subset="lon").groupby("station", sort=False):
        first = station_records.iloc[0]
        is_river = (station_records["variable"] == "flow").any()
        usual_shade = GREEN if is_river else BLUE
        usual_detail = f"{first['first_year']}-{first['last_year']}, {first['complete_pct']:.0f}% complete"
        rows.append(
            {
                "station": station,
                "name": first["name"],
                "record": first.get("detail") or usual_detail,
                "shade": first.get("shade") or usual_shade,
                "lon": first["lon"],
                "lat": first["lat"],
            }
        )
    return points_of(rows)


def points_of(rows: list[dict[str, Any]]) -> gpd.GeoDataFrame:
    """Points as `gauge_points` gives them, from rows that have all its columns but the number, with a plain name."""
    frame = pd.DataFrame(rows, columns=["station", "name", "record", "shade", "lon", "lat"]).reset_index(names="number")
    frame["name"] = [_escaped(str(name)) for name in frame["name"]]
    return gpd.GeoDataFrame(frame, geometry=gpd.points_from_xy(frame["lon"], frame["lat"]), crs=_LON_LAT)


def base_map(points: gpd.GeoDataFrame, basin: Basin | None, *, online: bool) -> folium.Map:
    """The countries, the basin and the `gauge_points` with their names. `online` lays OpenStreetMap under them."""
    base = _empty_map(online=online)
    surroundings = box(*points.total_bounds).buffer(_OUTLINES_WITHIN_DEG)
    _add_countries(base, _countries()[_countries().intersects(surroundings)], filled=not online)
    if basin:
        _add_basin(base, basin)
    _add_gauges(base, points)
    bounds = _view_bounds(points)
    _add_names(base, points, bounds)
    _show(base, bounds)
    return base


def shaded_map(points: gpd.GeoDataFrame, cells: pd.DataFrame, *, online: bool) -> folium.Map:
    """Gauges over a field. `cells` has each centre `lon`, `lat`, its size `cell_lon`, `cell_lat` and a `shade`."""
    half_width = cells["cell_lon"] / 2
    half_height = cells["cell_lat"] / 2
    squares = box(
        cells["lon"] - half_width, cells["lat"] - half_height, cells["lon"] + half_width, cells["lat"] + half_height
    )
    field = gpd.GeoDataFrame({"shade": cells["shade"].to_numpy()}, geometry=list(squares), crs=_LON_LAT)
    base = _empty_map(online=online)
    surroundings = box(*field.total_bounds).buffer(_OUTLINES_WITHIN_DEG)
    _add_countries(base, _countries()[_countries().intersects(surroundings)], filled=not online)

    def style_of(cell: dict[str, Any]) -> dict[str, Any]:
        return {"stroke": False, "fillColor": cell["properties"]["shade"], "fillOpacity": FIELD_OPACITY}

    folium.GeoJson(field, style_function=style_of, interactive=False, smooth_factor=0).add_to(base)
    _add_gauges(base, points, radius=_SMALL_GAUGE_RADIUS_PX)
    bounds = tuple(field.total_bounds.tolist())
    if len(points) <= _MOST_NAMES_OVER_A_FIELD:
        _add_names(base, points, bounds)
    _show(base, bounds)
    return base


def place_ring(place: Station) -> folium.FeatureGroup:
    """As `selection_rings`, around a place that is no gauge."""
    rings = folium.FeatureGroup("Selected")
    _inert_circle(place, radius=10, color=ORANGE, weight=3, className="place").add_to(rings)
    return rings


def world_map(points: gpd.GeoDataFrame, place: Station | None, *, online: bool) -> folium.Map:
    """All the countries, with any points and a mark at the place. The first view is of those, or else of the world."""
    base = _empty_map(online=online)
    _add_countries(base, _all_countries_as_geojson(), filled=not online)
    if points.empty:
        _show(base, _WORLD_BOUNDS)
        return base
    _add_gauges(base, points)
    in_view = points.geometry
    if place:
        _inert_circle(place, radius=2, color="#222222", weight=4, className="place").add_to(base)
        in_view = gpd.GeoSeries([*in_view, Point(place.lon, place.lat)])
    bounds = _view_bounds(in_view)
    _add_names(base, points, bounds)
    _show(base, bounds)
    return base


def selection_rings(points: gpd.GeoDataFrame, selected: list[str]) -> folium.FeatureGroup:
    """A ring around each selected gauge. As a layer apart, it can change without the map being loaded again."""
    rings = folium.FeatureGroup("Selected")
    for point in points[points["station"].isin(selected)].itertuples():
        _inert_circle(point, radius=10, color=ORANGE, weight=3).add_to(rings)
    return rings


def _escaped(text: str) -> str:
    """Every sign but letters and digits as an HTML entity, so that neither a template nor a script can read it."""
    return "".join(sign if sign.isalnum() else f"&#{ord(sign)};" for sign in text)


@functools.cache
def _embedded(file_name: str, media_type: str, appended: bytes = b"") -> str:
    """One of Leaflet's files as a `data:` address."""
    content = (Path(leaflet.BASE_DIR) / file_name).read_bytes() + appended
    return f"data:text/{media_type};base64,{base64.b64encode(content).decode()}"


@functools.cache
def _countries() -> gpd.GeoDataFrame:
    return gpd.read_file(DATA / "outlines.geojson")


@functools.cache
def _all_countries_as_geojson() -> str:
    """Kept, because making it takes as long as all the rest of a map."""
    return str(_countries().to_json(separators=(",", ":")))


def _empty_map(*, online: bool) -> folium.Map:
    base = folium.Map(
        tiles="OpenStreetMap" if online else None,
        control_scale=True,
        scrollWheelZoom=False,
        zoomSnap=0.25,
        keyboard=False,  # taking the focus would scroll the page in the middle of a click
    )
    base.default_js = [("leaflet", _embedded("leaflet.js", "javascript"))]
    base.default_css = [("leaflet_css", _embedded("leaflet.css", "css", _STYLE))]
    return base


def _show(base: folium.Map, bounds: _Bounds) -> None:
    west, south, east, north = bounds
    south, north = np.clip([south, north], -_LAST_LATITUDE_DEG, _LAST_LATITUDE_DEG).tolist()
    base.fit_bounds([[south, west], [north, east]])


def _add_countries(base: folium.Map, countries: gpd.GeoDataFrame | str, *, filled: bool) -> None:
    style = {"color": "#9aa3ab", "weight": 1, "fillColor": "#f5f3ee", "fillOpacity": 1 if filled else 0}
    if len(countries):
        folium.GeoJson(countries, style_function=lambda _: style, interactive=False).add_to(base)


def _add_basin(base: folium.Map, basin: Basin) -> None:
    outline = gpd.GeoSeries.from_wkb([basin.wkb], crs=_LON_LAT).simplify(_BASIN_TOLERANCE_DEG)
    style = {"color": BLUE, "weight": 2, "fillOpacity": 0.08}
    folium.GeoJson(outline, style_function=lambda _: style, interactive=False).add_to(base)


def _add_gauges(base: folium.Map, points: gpd.GeoDataFrame, radius: int = 7) -> None:
    marker = folium.CircleMarker(
        radius=radius, fill=True, fill_opacity=0.95, weight=1, color="#555555", className="gauge"
    )
    folium.GeoJson(
        points[["number", "name", "record", "shade", "geometry"]],
        marker=marker,
        style_function=lambda feature: {"fillColor": feature["properties"]["shade"]},
        tooltip=folium.GeoJsonTooltip(["name", "record"], labels=False),
    ).add_to(base)


def _add_names(base: folium.Map, points: gpd.GeoDataFrame, bounds: _Bounds) -> None:
    west, south, east, north = bounds
    for point, side in _name_sides(points, height_deg=north - south, width_deg=east - west):
        anchor = _inert_circle(point, radius=1, opacity=0).add_to(base)
        folium.Tooltip(point.name, sticky=False, permanent=True, direction=side, className="name").add_to(anchor)


def _inert_circle(point: Any, **style: Any) -> folium.CircleMarker:
    """A circle that lets clicks through to the gauge under it."""
    circle = folium.CircleMarker([point.lat, point.lon], fill=False, **style)
    circle.options["interactive"] = False
    return circle


def _view_bounds(points: gpd.GeoDataFrame | gpd.GeoSeries) -> _Bounds:
    """West, south, east and north of the first view: all the gauges, and a margin."""
    west, south, east, north = points.total_bounds
    if len(points) > 1:
        margin = max(_MARGIN_SHARE * max(north - south, east - west), _LEAST_MARGIN_DEG)
    else:
        margin = _LONE_GAUGE_MARGIN_DEG
    return west - margin, south - margin, east + margin, north + margin


def _name_sides(points: gpd.GeoDataFrame, height_deg: float, width_deg: float) -> Iterator[tuple[Any, str]]:
    """For each gauge in turn, the first side on which its name covers no gauge or name, if there is one."""
    mercator_stretch = 1 / np.cos(np.radians(points["lat"].mean()))
    px_per_deg = min(HEIGHT_PX / height_deg / mercator_stretch, _ASSUMED_WIDTH_PX / width_deg)
    xs = points["lon"] * px_per_deg
    ys = points["lat"] * px_per_deg * mercator_stretch
    occupied = [_rectangle(x, y, _GAUGE_HALF_SIZE_PX, _GAUGE_HALF_SIZE_PX) for x, y in zip(xs, ys, strict=True)]
    for point, x, y in zip(points.itertuples(), xs, ys, strict=True):
        half_width = _LETTER_HALF_WIDTH_PX * len(html.unescape(point.name))
        centres = {
            "left": (x - half_width - _NAME_BESIDE_PX, y),
            "right": (x + half_width + _NAME_BESIDE_PX, y),
            "top": (x, y + _NAME_ABOVE_PX),
            "bottom": (x, y - _NAME_ABOVE_PX),
        }
        for side, (name_x, name_y) in centres.items():
            name_area = _rectangle(name_x, name_y, half_width, _NAME_HALF_HEIGHT_PX)
            if not intersects(name_area, occupied).any():
                occupied.append(name_area)
                yield point, side
                break


def _rectangle(x: float, y: float, half_width: float, half_height: float) -> Polygon:
    return box(x - half_width, y - half_height, x + half_width, y + half_height)
