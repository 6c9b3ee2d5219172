"""Where the gauges are."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Station:
    """A gauge. Longitude and latitude are decimal degrees on WGS 84."""

    id: str
    name: str
    lon: float
    lat: float
    altitude_m: float | None = None

    def distance_km(self, other: "Station") -> float:
        """The great-circle distance, by the haversine formula."""
        lat, other_lat, dlon = np.radians([self.lat, other.lat, self.lon - other.lon])
        haversine = np.sin((lat - other_lat) / 2) ** 2 + np.cos(lat) * np.cos(other_lat) * np.sin(dlon / 2) ** 2
        return float(2 * 6371.0 * np.arcsin(np.sqrt(haversine)))


@dataclass(frozen=True)
class Basin:
    """An outline in longitude and latitude, as well-known binary."""

    name: str
    wkb: bytes

    @property
    def mean_name(self) -> str:
        return f"{self.name} (basin mean)"
