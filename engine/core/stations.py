"""Where the gauges are, and the outline of their basin."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.core.errors import InputError

WGS84_EPSG = 4326
"""The code of longitude and latitude on WGS 84, as mapping libraries take it."""

EARTH_RADIUS_KM = 6371.0
"""The mean radius."""


@dataclass(frozen=True)
class Station:
    """A gauge, or an ungauged point. Longitude and latitude are decimal degrees on WGS 84.

    `id` is what the records call the station, and `name` is what a map shows. `area_km2` is that of a river
    gauge's catchment.
    """

    id: str
    name: str
    lon: float
    lat: float
    altitude_m: float | None = None
    area_km2: float | None = None

    def distance_km(self, other: "Station") -> float:
        """The great-circle distance to another station, by the haversine formula.

            d = 2 R arcsin(sqrt(h)),   h = sin²((φ1 - φ2) / 2) + cos φ1 cos φ2 sin²((λ1 - λ2) / 2)

        with the latitudes φ, the longitudes λ and the Earth's radius R.

        Examples
        --------
        >>> round(Station("a", "a", 0, 0).distance_km(Station("b", "b", 0, 1)), 1)  # one degree of latitude
        111.2
        """
        lat, other_lat, lon_difference = np.radians([self.lat, other.lat, self.lon - other.lon])
        north_south = np.sin((lat - other_lat) / 2) ** 2
        east_west = np.cos(lat) * np.cos(other_lat) * np.sin(lon_difference / 2) ** 2
        return float(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(north_south + east_west)))


def point_at(lon: float, lat: float) -> Station:
    """An ungauged point, named after its position. The position is rounded to 0.001°, which is about 100 m."""
    if not (-180 <= lon <= 180 and -90 <= lat <= 90):
        raise InputError(f"lon {lon:g}, lat {lat:g} is not a position in decimal degrees.")
    name = f"Point {lon:.3f} {lat:.3f}"
    return Station(name, name, round(lon, 3), round(lat, 3))


def side_by_side(lon: ArrayLike) -> np.ndarray:
    """Longitudes for a map. Those of a network across the date line count on past 180, so that it stays in one piece.

    >>> side_by_side([178, -179]).tolist(), side_by_side([-3, 2]).tolist()
    ([178.0, 181.0], [-3.0, 2.0])
    """
    as_given = np.asarray(lon, dtype=float)
    eastward = np.where(as_given < 0, as_given + 360, as_given)
    if as_given.size and np.ptp(eastward) < 180 < np.ptp(as_given):
        return eastward
    return as_given


@dataclass(frozen=True)
class Basin:
    """A basin's outline in longitude and latitude. `wkb` is the polygon as well-known binary, which shapely reads."""

    name: str
    wkb: bytes

    @property
    def mean_name(self) -> str:
        """The name under which the basin's mean record is listed among the stations."""
        return f"{self.name} (basin mean)"
