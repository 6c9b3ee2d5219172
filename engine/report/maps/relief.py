"""The shading of hills and mountains in a view. It is stored as square tiles in plain longitude and latitude."""

import io
import math
import zipfile

import numpy as np
from PIL import Image

from engine.report.maps.geography import FOLDER
from engine.report.maps.view import View, latitude, northing

PIXELS_PER_DEG = 30
TILE_DEG = 30
FLAT_GREY = 200
"""The grey of level ground. A slope in the light is brighter, and one in the shadow darker."""

_BORDER_PX = 3  # beyond the view, for the interpolation at its edges


def tile_name(row: int, column: int) -> str:
    """Rows count from the North Pole, and columns from 180° W."""
    return f"{row}-{column}.jpg"


def relief(view: View, width_px: int) -> Image.Image:
    """A grey picture of exactly the view, in Mercator's projection."""
    height_px = max(round(width_px * view.height / view.width), 1)
    coarsening = 2 ** int(np.clip(np.log2(PIXELS_PER_DEG * view.width / width_px), 0, 2))
    px_per_deg = PIXELS_PER_DEG / coarsening
    left, right = (np.array([view.west, view.east]) + 180) * px_per_deg
    top, bottom = (90 - np.array([view.north, view.south])) * px_per_deg
    first_x = math.floor(left) - _BORDER_PX
    first_y = math.floor(top) - _BORDER_PX
    source = _stored(first_x, first_y, math.ceil(right) + _BORDER_PX, math.ceil(bottom) + _BORDER_PX, coarsening)

    box = (left - first_x, top - first_y, right - first_x, bottom - first_y)
    rows_px = max(2 * height_px, math.ceil(bottom - top))
    by_latitude = np.asarray(source.resize((width_px, rows_px), Image.Resampling.BICUBIC, box))
    row_middles = (np.arange(height_px) + 0.5) / height_px
    lat = latitude(northing(view.north) - row_middles * view.height)
    rows = (view.north - lat) / (view.north - view.south) * rows_px
    return Image.fromarray(by_latitude[rows.astype(int)])


def _stored(left: int, top: int, right: int, bottom: int, coarsening: int) -> Image.Image:
    """That part of the world's picture, made coarser by a factor. Beyond the date line the world is repeated."""
    side_px = TILE_DEG * PIXELS_PER_DEG // coarsening
    part = Image.new("L", (right - left, bottom - top), FLAT_GREY)
    with zipfile.ZipFile(FOLDER / "relief.zip") as archive:
        for row in range(max(top // side_px, 0), min(bottom // side_px + 1, 180 // TILE_DEG)):
            for column in range(left // side_px, right // side_px + 1):
                tile = Image.open(io.BytesIO(archive.read(tile_name(row, column % (360 // TILE_DEG)))))
                tile.draft("L", (side_px, side_px))  # a JPEG file can be read at a half or a quarter of its size
                part.paste(tile, (column * side_px - left, row * side_px - top))
    return part
