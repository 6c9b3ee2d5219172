"""The relief, waters and towns around a view, packed for the browser."""

import base64
import functools
import io
import json
import math
from typing import Any

import numpy as np
import shapely

from engine.report.maps.geography import geography, towns
from engine.report.maps.relief import PIXELS_PER_DEG, relief
from engine.report.maps.view import View

HEIGHT_PX = 480

# The backdrop fills a map of any of these widths, with some room for moving about.
_NARROWEST_PX = 340
_USUAL_WIDTH_PX = 1000
_WIDEST_PX = 1700
_ROOM = 1.25
_LEAST_WINDOW_DEG = 4
_WIDEST_WINDOW_DEG = 540

_TOLERANCE_PX = 0.7
_RELIEF_WIDTHS_PX = (900, 2000)
_JPEG_QUALITY = 70
_TOWNS_IN_VIEW = 400
_TOWNS_AROUND = 200


def data_address(media_type: str, content: bytes) -> str:
    """A file as an address that holds it."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def degrees_per_px(view: View) -> float:
    """The scale at which a map of the usual size shows the view."""
    return max(view.width / _USUAL_WIDTH_PX, view.height / HEIGHT_PX)


def as_geojson(shape: shapely.Geometry, view: View) -> dict[str, Any]:
    """With no more decimals than a map of the view can show."""
    decimals = math.ceil(-math.log10(degrees_per_px(view) / 3))
    rounded = shapely.transform(shape, functools.partial(np.round, decimals=decimals))
    geojson: dict[str, Any] = json.loads(shapely.to_geojson(rounded))
    return geojson


@functools.lru_cache(maxsize=24)
def backdrop_script(view: View) -> str:
    """The address of a script that sets `rainscaleBackdrop`. It is kept, as making it takes longer than a page."""
    window = _window_around(view)
    shapes = geography(window, _TOLERANCE_PX * degrees_per_px(view))
    places = towns(view, _TOWNS_IN_VIEW).combine_first(towns(window, _TOWNS_AROUND))  # still the largest first
    backdrop = {
        "window": window,
        "relief": _relief_address(window),
        "water": as_geojson(shapes.water, view),
        "rivers": as_geojson(shapes.rivers, view),
        "borders": as_geojson(shapes.borders, view),
        "towns": places[["name", "lon", "lat"]].round(3).to_numpy().tolist(),
    }
    script = f"window.rainscaleBackdrop = {json.dumps(backdrop, separators=(',', ':'))}"
    return data_address("text/javascript", script.encode())


def _window_around(view: View) -> View:
    width = _ROOM * max(view.width, view.height * _WIDEST_PX / HEIGHT_PX)
    height = _ROOM * max(view.height, view.width * HEIGHT_PX / _NARROWEST_PX)
    return view.resized(float(np.clip(width, _LEAST_WINDOW_DEG, _WIDEST_WINDOW_DEG)), max(height, _LEAST_WINDOW_DEG))


def _relief_address(window: View) -> str:
    width_px = int(np.clip(2 * PIXELS_PER_DEG * window.width, *_RELIEF_WIDTHS_PX))
    content = io.BytesIO()
    relief(window, width_px).save(content, "JPEG", quality=_JPEG_QUALITY)
    return data_address("image/jpeg", content.getvalue())
