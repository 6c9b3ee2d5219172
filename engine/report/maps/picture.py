"""A map as a picture, for the report and for saving. It needs neither a browser nor a network."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely
from PIL import ImageColor

from engine.core.errors import InputError
from engine.core.notes import count
from engine.core.stations import Basin, side_by_side
from engine.report.maps.canvas import INK, Canvas, text_width, wrapped
from engine.report.maps.geography import CREDIT
from engine.report.maps.shades import AREA_OPACITY, NO_VALUE_SHADE, NOT_SURE, RING_SHADE
from engine.report.maps.sheet import RADIUS_PX, SMALL_RADIUS_PX, Sheet, draw_gauge
from engine.report.maps.view import View, view_of

_SYNTHETIC = "Synthetic demo data"
_WARNING_INK = "#a33f00"
_FAINT_INK = "#5c6168"
_TITLE_SIZE = 13
_LEGEND_SIZE = 10
_SMALL_SIZE = 8
_LINE_SPACING = 1.45
_PADDING_PX = 4
_SWATCH_PX = 14
_LEGEND_GAP_PX = 12
_HEIGHT_SHARES = (0.55, 0.9)  # the map's least and greatest height, as shares of its width
_MOST_NAMED_GAUGES = 40
_MOST_LARGE_GAUGES = 100

_Line = tuple[str, float, str]  # the text, its size and its colour


def map_png(
    points: pd.DataFrame,
    legend: Mapping[str, str],
    title: str,
    *,
    synthetic: bool,
    basin: Basin | None = None,
    areas: pd.DataFrame | None = None,
    caption: str = "",
    width_px: int = 700,
    height_px: int | None = None,
) -> bytes:
    """Gauges on relief, waters and towns, with a legend, a scale bar and the credits. Equal input gives equal bytes.

    Parameters
    ----------
    points
        A row for each gauge, with `lon`, `lat`, a plain `name` and a `shade` as `#rrggbb`. Where the optional column
        `sure` is False, the gauge is a ring. The first rows are the first to be named. The picture says how many
        gauges it does not name, and how many have no position.
    legend
        The colour of each meaning.
    title
        May be empty.
    synthetic
        Whether to mark the picture as showing synthetic data.
    basin
        Its outline is drawn.
    areas
        Polygons under the gauges: a `geometry` in longitude and latitude, and a `shade`. White ones are hatched.
    caption
        Small print under the legend.
    width_px
        How wide the picture is to be shown, which sets the size of its text. It has 2.5 times as many pixels.
    height_px
        Of the map alone. By default it follows the shape of the network.
    """
    placed = points.dropna(subset=["lon", "lat"])
    if placed.empty:
        raise InputError("A map needs a gauge with a position.")
    placed = placed.assign(lon=side_by_side(placed["lon"]), sure=placed.get("sure", True))
    sheet, named = _draw_map(placed, basin, areas, width_px, height_px)

    heading = _lines(title, _TITLE_SIZE, INK, width_px)
    if synthetic:
        heading += _lines(_SYNTHETIC, _LEGEND_SIZE, _WARNING_INK, width_px)
    remarks = [caption, *_omissions(len(points), len(placed), named), f"Map: {CREDIT}."]
    small_print = _lines(" ".join(remarks), _SMALL_SIZE, _FAINT_INK, width_px)
    entries = dict(legend)
    if not placed["sure"].all():
        entries[NOT_SURE] = RING_SHADE
    places = _legend_places(list(entries), width_px)

    map_top = _height(heading) + (_PADDING_PX if heading else 0)
    legend_top = map_top + sheet.canvas.height + _PADDING_PX
    small_print_top = legend_top + max((y + _LEGEND_SIZE for _, y in places), default=0)
    page = Canvas(width_px, small_print_top + _height(small_print) + _PADDING_PX)
    _write(page, heading, 0)
    page.paste(sheet.canvas, map_top)
    for (meaning, shade), (x, y) in zip(entries.items(), places, strict=True):
        _draw_entry(page, x, legend_top + y, meaning, shade, is_area=areas is not None)
    _write(page, small_print, small_print_top)
    return page.png()


def _draw_map(
    points: pd.DataFrame, basin: Basin | None, areas: pd.DataFrame | None, width_px: int, height_px: int | None
) -> tuple[Sheet, int]:
    """The map, and how many gauges are named on it."""
    outline = shapely.from_wkb(basin.wkb) if basin else None
    shapes = [outline] if areas is None else [outline, *areas["geometry"]]
    lon, lat = np.vstack([points[["lon", "lat"]], shapely.get_coordinates(shapes)]).T
    sheet = Sheet(_fitted(view_of(lon, lat), width_px, height_px), width_px)
    sheet.draw_relief()
    sheet.draw_waters()
    if areas is not None:
        sheet.draw_areas(areas)
    if outline:
        sheet.draw_outline(outline)
    sheet.draw_scale_bar()
    radius = RADIUS_PX if len(points) <= _MOST_LARGE_GAUGES and areas is None else SMALL_RADIUS_PX
    sheet.draw_gauges(points[::-1], radius)  # the first lie on top
    named = sheet.name_gauges(points, radius) if len(points) <= _MOST_NAMED_GAUGES else 0
    sheet.draw_towns()
    return sheet, named


def _fitted(view: View, width_px: int, height_px: int | None) -> View:
    """The view, made wider or higher to the map's shape."""
    if height_px:
        height_share = height_px / width_px
    else:
        height_share = float(np.clip(view.height / view.width, *_HEIGHT_SHARES))
    width = max(view.width, view.height / height_share)
    return view.resized(width, width * height_share)


def _omissions(gauges: int, placed: int, named: int) -> list[str]:
    remarks = []
    if 0 < named < placed or named == 0 < placed <= _MOST_NAMED_GAUGES:
        remarks.append(f"Not named: {count(placed - named, 'gauge')}.")
    if placed < gauges:
        remarks.append(f"Without a position, and not shown: {count(gauges - placed, 'gauge')}.")
    return remarks


def _lines(text: str, size: float, colour: str, width_px: int) -> list[_Line]:
    return [(line, size, colour) for line in wrapped(text, size, width_px - 2 * _PADDING_PX)]


def _height(lines: list[_Line]) -> float:
    return sum(size * _LINE_SPACING for _, size, _ in lines)


def _write(page: Canvas, lines: list[_Line], top: float) -> None:
    for text, size, colour in lines:
        page.text(_PADDING_PX, top + size * _LINE_SPACING / 2, text, size, colour)
        top += size * _LINE_SPACING


def _legend_places(meanings: list[str], width_px: int) -> list[tuple[float, float]]:
    """Where each entry starts, and its middle below the legend's top. The entries fill rows."""
    row_height = _LEGEND_SIZE * _LINE_SPACING + 1
    x: float = _PADDING_PX
    y = row_height / 2
    places = []
    for meaning in meanings:
        width = _SWATCH_PX + text_width(meaning, _LEGEND_SIZE)
        if x > _PADDING_PX and x + width > width_px:
            x = _PADDING_PX
            y += row_height
        places.append((x, y))
        x += width + _LEGEND_GAP_PX
    return places


def _draw_entry(page: Canvas, x: float, y: float, meaning: str, shade: str, *, is_area: bool) -> None:
    if is_area and meaning != NOT_SURE:
        page.square(x + 5, y, 5, _FAINT_INK)
        page.square(x + 5, y, 4.5, _as_on_paper(shade))
        if shade == NO_VALUE_SHADE:
            page.hatch(shapely.box(x, y - 5, x + 10, y + 5), _FAINT_INK)
    else:
        draw_gauge(page, x + 5, y, 5, shade, sure=meaning != NOT_SURE)
    page.text(x + _SWATCH_PX, y, meaning, _LEGEND_SIZE)


def _as_on_paper(shade: str) -> str:
    """An area's colour, as pale as the map shows it."""
    channels = [round(AREA_OPACITY * channel + (1 - AREA_OPACITY) * 255) for channel in ImageColor.getrgb(shade)[:3]]
    return "#" + bytes(channels).hex()
