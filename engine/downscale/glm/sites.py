"""Where rain is modelled: the gauges, followed by any ungauged points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import legvander

from engine.core.arrays import Array
from engine.core.stations import Station

NEARBY_KM = 50


@dataclass(frozen=True, eq=False)
class Sites:
    """The first `gauges` of `ids` have records. Without `places` all are taken to be equally far apart."""

    ids: tuple[str, ...]
    gauges: int
    places: tuple[Station, ...] = ()

    def with_points(self, points: Sequence[Station]) -> "Sites":
        return Sites((*self.ids, *(point.id for point in points)), self.gauges, (*self.places, *points))

    @cached_property
    def km(self) -> Array:
        if not self.places:
            return np.asarray(NEARBY_KM * (1 - np.eye(len(self.ids))))
        return np.array([[one.distance_km(other) for other in self.places] for one in self.places])

    def from_gauges(self, values: Array) -> Array:
        """Values (..., gauge) at all sites: a point takes their mean, weighted by inverse squared distance."""
        weights = np.maximum(self.km[: self.gauges, self.gauges :], 0.01) ** -2.0
        return np.concatenate([values, values @ (weights / weights.sum(axis=0))], axis=-1)

    @cached_property
    def altitude_m(self) -> Array:
        """Zero throughout unless every gauge has one. A point without one takes its neighbours'."""
        known = np.array([place.altitude_m for place in self.places] or [None] * len(self.ids), float)
        if np.isnan(known[: self.gauges]).any():
            return np.zeros(len(known))
        return np.where(np.isnan(known), self.from_gauges(known[: self.gauges]), known)

    @cached_property
    def nearby(self) -> Array:
        """The weight (gauge, site) of each gauge in a site's neighbourhood, before it is normalised."""
        km = self.km[: self.gauges]
        return np.asarray(np.exp(-np.minimum((km - km.min(axis=0)) / NEARBY_KM, 30)))

    def coordinates(self) -> dict[str, Array]:
        """Those that vary, with the gauges running from -1 to 1."""
        if not self.places:
            return {}
        east = (np.array([place.lon for place in self.places]) - self.places[0].lon + 180) % 360
        raw = {"east": east, "north": np.array([place.lat for place in self.places]), "altitude": self.altitude_m}
        ranges = {name: (own[: self.gauges].min(), np.ptp(own[: self.gauges])) for name, own in raw.items()}
        return {name: 2 * (raw[name] - low) / width - 1 for name, (low, width) in ranges.items() if width}

    def covariates(self) -> dict[str, Array]:
        """Legendre and Fourier terms. Beyond the gauges they keep their value at the network's edge."""
        found: dict[str, Array] = {}
        for name, values in self.coordinates().items():
            x = np.clip(values, -1, 1)
            found |= {f"{name}{degree}": column for degree, column in enumerate(legvander(x, 3).T) if degree}
            found |= {f"{name}_sin": np.sin(np.pi * x), f"{name}_cos": np.cos(np.pi * x)}
        return found
