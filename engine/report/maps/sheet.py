"""The map itself on a picture: the backdrop, the shaded areas, the gauges and the scale bar."""

import math

import numpy as np
import pandas as pd
import shapely
from PIL import ImageOps

from engine.core.stations import EARTH_RADIUS_KM
from engine.report.maps.canvas import INK, PAPER, Canvas, text_width
from engine.report.maps.geography import geography, towns
from engine.report.maps.labels import Room
from engine.report.maps.lettering import can_be_drawn
from engine.report.maps.relief import FLAT_GREY, relief
from engine.report.maps.shades import AREA_OPACITY, NO_VALUE_SHADE
from engine.report.maps.view import View, latitude, northing

RADIUS_PX = 5.5
SMALL_RADIUS_PX = 3.5

_LAND = "#f1efe9"
_SHADOW = "#6f6a60"
_WATER = "#cfe2ef"
_RIVER = "#8dbad9"
_BORDER = "#9a8f9c"
_TOWN = "#6a6f76"
_RIM = "#3c4148"
_NAME_SIZE = 10
_TOWN_SIZE = 8.5
_LINE_SPACING = 1.25
_TOWNS_TRIED = 300
_TOWN_CLEARANCE_PX = 14
_AREA_PER_TOWN_PX = 16_000
_SCALE_BAR_SHARE = 0.22  # of the map's width, at most


def draw_gauge(canvas: Canvas, x: float, y: float, radius: float, shade: str, *, sure: bool = True) -> None:
    """A disc in the gauge's colour, or a ring if its result is not sure."""
    canvas.dot(x, y, radius, _RIM)
    canvas.dot(x, y, radius - 0.7, shade)
    if not sure:
        canvas.dot(x, y, radius * 0.45, _RIM)
        canvas.dot(x, y, radius * 0.45 - 0.4, PAPER)


def round_length_km(longest_km: float) -> float:
    """The longest of 1, 2 or 5 times a power of ten that is no longer.

    >>> round_length_km(73)
    50
    """
    power = 10 ** math.floor(math.log10(longest_km))
    return max(factor * power for factor in (1, 2, 5) if factor * power <= longest_km)


class Sheet:
    """A map of a view, `width` pixels wide. Draw on it from the bottom layer up."""

    def __init__(self, view: View, width: float) -> None:
        self._view = view
        self._px_per_deg = width / view.width
        self.canvas = Canvas(width, view.height * self._px_per_deg)
        self._room = Room(self.canvas.width, self.canvas.height)

    def draw_relief(self) -> None:
        """The land, with its hills."""
        grey = relief(self._view, round(2 * self.canvas.width))
        self.canvas.cover(ImageOps.colorize(grey, _SHADOW, PAPER, _LAND, midpoint=FLAT_GREY))

    def draw_waters(self) -> None:
        """The sea, lakes and rivers, and the borders."""
        shapes = geography(self._view, 0.4 / self._px_per_deg)
        self.canvas.stroke(self._projected(shapes.rivers), _RIVER, 0.8)
        self.canvas.fill(self._projected(shapes.water), _WATER)
        self.canvas.stroke(self._projected(shapes.borders), _BORDER, 0.8)

    def draw_areas(self, areas: pd.DataFrame) -> None:
        """Polygons, each with its `geometry` and its `shade`."""
        for shade, alike in areas.groupby("shade"):
            shapes = self._projected(shapely.get_parts(alike["geometry"].to_numpy()))
            if shade == NO_VALUE_SHADE:
                self.canvas.hatch(shapes, _TOWN)
            else:
                self.canvas.fill(shapes, str(shade), AREA_OPACITY)

    def draw_outline(self, polygon: shapely.Geometry) -> None:
        """The edge of a basin or a region."""
        self.canvas.stroke(self._projected(polygon.boundary), _RIM, 1)

    def draw_scale_bar(self) -> None:
        """In the lower left corner. It is true at the latitude of the map's middle."""
        middle_lat = latitude(northing(self._view.north) - self._view.height / 2)
        km_per_px = math.radians(EARTH_RADIUS_KM) * math.cos(math.radians(middle_lat)) / self._px_per_deg
        length_km = round_length_km(_SCALE_BAR_SHARE * self.canvas.width * km_per_px)
        left = 8
        right = left + length_km / km_per_px
        y = self.canvas.height - 8
        self.canvas.stroke(shapely.LineString([(left, y - 4), (left, y), (right, y), (right, y - 4)]), INK, 1)
        label = f"{length_km:g} km"
        self.canvas.text(left + 4, y - 7, label, _TOWN_SIZE, halo=True)
        self._room.take(0, y - 14, max(right, left + 4 + text_width(label, _TOWN_SIZE)), self.canvas.height)

    def draw_gauges(self, points: pd.DataFrame, radius: float) -> None:
        """Each at its `lon` and `lat`, in its `shade`, and as a ring unless it is `sure`."""
        for point, (x, y) in zip(points.itertuples(), self._positions(points), strict=True):
            drawn_radius = min(radius, SMALL_RADIUS_PX) if point.shade == NO_VALUE_SHADE else radius
            draw_gauge(self.canvas, x, y, drawn_radius, point.shade, sure=point.sure)
            self._room.take(x - radius, y - radius, x + radius, y + radius)

    def name_gauges(self, points: pd.DataFrame, radius: float) -> int:
        """Write each `name` that there is room for, and that the font can draw. Gives how many are written."""
        written = 0
        for name, (x, y) in zip(points["name"], self._positions(points), strict=True):
            written += self._write_beside(x, y, radius, str(name), _NAME_SIZE, INK)
        return written

    def draw_towns(self) -> None:
        """The largest towns that there is room for."""
        candidates = towns(self._view, _TOWNS_TRIED)
        still_wanted = round(self.canvas.width * self.canvas.height / _AREA_PER_TOWN_PX)
        for name, (x, y) in zip(candidates["name"], self._positions(candidates), strict=True):
            if still_wanted <= 0:
                break
            if self._room.is_free(x - 3, y - 3, x + 3, y + 3) and self._write_beside(x, y, 2, name, _TOWN_SIZE, _TOWN):
                self.canvas.square(x, y, 1.3, _TOWN)
                clearance = _TOWN_CLEARANCE_PX
                self._room.take(x - clearance, y - clearance, x + clearance, y + clearance)
                still_wanted -= 1

    def _write_beside(self, x: float, y: float, radius: float, name: str, size: float, colour: str) -> bool:
        if not can_be_drawn(name):
            return False
        place = self._room.place(x, y, radius, text_width(name, size), _LINE_SPACING * size)
        if place:
            self.canvas.text(*place, name, size, colour, halo=True)
        return place is not None

    def _positions(self, places: pd.DataFrame) -> np.ndarray:
        return self._to_pixels(places[["lon", "lat"]].to_numpy(dtype=float))

    def _projected(self, shapes: shapely.Geometry | np.ndarray) -> shapely.Geometry:
        return shapely.transform(shapes, self._to_pixels)

    def _to_pixels(self, lon_lat: np.ndarray) -> np.ndarray:
        x = lon_lat[:, 0] - self._view.west
        y = northing(self._view.north) - northing(lon_lat[:, 1])
        return np.column_stack([x, y]) * self._px_per_deg
