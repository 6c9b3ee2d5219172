"""The part of the world that a map shows, in the Mercator projection that Leaflet and the pictures share."""

from typing import Any, NamedTuple

import numpy as np

LAST_LATITUDE_DEG = 85.0
"""The projection ends here."""

_MARGIN_SHARE = 0.12  # of the network's extent
_LEAST_MARGIN_DEG = 0.05
_LONE_GAUGE_MARGIN_DEG = 1.0


def northing(lat: Any) -> Any:
    """Mercator's y = ln tan(45° + φ/2) of the latitude φ, in degrees, so that it has the scale of the longitude.

    >>> round(float(northing(60)), 2)
    75.46
    """
    lat = np.clip(lat, -LAST_LATITUDE_DEG, LAST_LATITUDE_DEG)
    return np.degrees(np.arcsinh(np.tan(np.radians(lat))))


def latitude(y: Any) -> Any:
    """The inverse of `northing`."""
    return np.degrees(np.arctan(np.sinh(np.radians(y))))


class View(NamedTuple):
    """A rectangle in degrees. Across the date line, `east` counts on past 180."""

    west: float
    south: float
    east: float
    north: float

    @property
    def width(self) -> float:
        """In degrees of longitude."""
        return self.east - self.west

    @property
    def height(self) -> float:
        """On the map, in the unit of `width`."""
        return float(northing(self.north) - northing(self.south))

    def resized(self, width: float, height: float) -> "View":
        """The view of that size around the same middle."""
        lon = (self.west + self.east) / 2
        y = (northing(self.south) + northing(self.north)) / 2
        south, north = np.clip(latitude([y - height / 2, y + height / 2]), -LAST_LATITUDE_DEG, LAST_LATITUDE_DEG)
        return View(lon - width / 2, float(south), lon + width / 2, float(north))


def view_of(lon: Any, lat: Any) -> View:
    """A view of all these positions, with a margin."""
    tight = View(float(np.min(lon)), float(np.min(lat)), float(np.max(lon)), float(np.max(lat)))
    extent = max(tight.width, tight.height)
    if extent > 0:
        margin = max(_MARGIN_SHARE * extent, _LEAST_MARGIN_DEG)
    else:
        margin = _LONE_GAUGE_MARGIN_DEG
    return tight.resized(tight.width + 2 * margin, tight.height + 2 * margin)
