"""Drawing in the pixels of a page. The picture has more than those, so that it is smooth and prints sharply."""

import io
from collections.abc import Iterable

import numpy as np
import shapely
from PIL import Image, ImageDraw

from engine.report.maps.lettering import as_drawn, font

INK = "#22262b"
PAPER = "#ffffff"

_DRAWN_PER_PX = 5
_SMOOTHING = 2  # so the saved picture has 2.5 pixels to one of the page


def text_width(text: str, size: float) -> float:
    """How wide one line is drawn."""
    return font(round(size * _DRAWN_PER_PX)).getlength(as_drawn(text)) / _DRAWN_PER_PX


def wrapped(text: str, size: float, width: float) -> list[str]:
    """The text in lines that fit that width."""
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


class Canvas:
    """A white sheet. x runs to the right and y downwards."""

    def __init__(self, width: float, height: float) -> None:
        self.width = width
        self.height = height
        self._image = Image.new("RGB", (round(width * _DRAWN_PER_PX), round(height * _DRAWN_PER_PX)), PAPER)
        self._pen = ImageDraw.Draw(self._image)

    def cover(self, picture: Image.Image) -> None:
        """Stretch a picture over the whole sheet."""
        self._image.paste(picture.resize(self._image.size, Image.Resampling.BILINEAR))

    def paste(self, other: "Canvas", y: float) -> None:
        """Lay another sheet on this one, at its left edge."""
        self._image.paste(other._image, (0, round(y * _DRAWN_PER_PX)))

    def fill(self, shape: shapely.Geometry, colour: str, opacity: float = 1) -> None:
        """Colour the inside of polygons."""
        self._image.paste(colour, mask=self._mask(shape, opacity))

    def hatch(self, shape: shapely.Geometry, colour: str) -> None:
        """Draw thin slanting lines inside polygons."""
        mask = self._mask(shape, 1)
        pen = ImageDraw.Draw(mask)
        for x in range(0, mask.width + mask.height, 5 * _DRAWN_PER_PX):
            pen.line([x, 0, x - mask.height, mask.height], fill=0, width=3 * _DRAWN_PER_PX)  # the gaps between them
        self._image.paste(colour, mask=mask)

    def stroke(self, lines: shapely.Geometry, colour: str, width: float) -> None:
        """Draw lines."""
        for line in shapely.get_parts(lines):
            self._pen.line(_drawn(line.coords), fill=colour, width=round(width * _DRAWN_PER_PX))

    def dot(self, x: float, y: float, radius: float, colour: str) -> None:
        """Draw a filled circle."""
        self._pen.ellipse(_drawn([(x - radius, y - radius), (x + radius, y + radius)]), fill=colour)

    def square(self, x: float, y: float, half_side: float, colour: str) -> None:
        """Draw a filled square around a point."""
        self._pen.rectangle(_drawn([(x - half_side, y - half_side), (x + half_side, y + half_side)]), fill=colour)

    def text(self, x: float, y: float, text: str, size: float, colour: str = INK, *, halo: bool = False) -> None:
        """Write one line, which starts at x and has its middle at y. A `halo` keeps it legible on a map."""
        self._pen.text(
            (x * _DRAWN_PER_PX, y * _DRAWN_PER_PX),
            as_drawn(text),
            fill=colour,
            font=font(round(size * _DRAWN_PER_PX)),
            anchor="lm",
            stroke_width=_DRAWN_PER_PX if halo else 0,
            stroke_fill=PAPER,
        )

    def png(self) -> bytes:
        """The sheet as a file."""
        content = io.BytesIO()
        self._image.reduce(_SMOOTHING).save(content, "PNG")
        return content.getvalue()

    def _mask(self, shape: shapely.Geometry, opacity: float) -> Image.Image:
        mask = Image.new("L", self._image.size)
        pen = ImageDraw.Draw(mask)
        polygons = [part for part in shapely.get_parts(shape) if part.area > 0]
        for polygon in sorted(polygons, key=lambda part: -shapely.Polygon(part.exterior).area):  # holes may hold others
            pen.polygon(_drawn(polygon.exterior.coords), fill=round(255 * opacity))
            for hole in polygon.interiors:
                pen.polygon(_drawn(hole.coords), fill=0)
        return mask


def _drawn(positions: Iterable[tuple[float, ...]]) -> list[float]:
    return (np.array(list(positions)) * _DRAWN_PER_PX).ravel().tolist()
