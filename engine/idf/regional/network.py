"""The annual maxima of many gauges, side by side and screened."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.core.arrays import Array
from engine.core.maxima import Maxima
from engine.core.notes import Notes
from engine.core.stations import EARTH_RADIUS_KM, Station
from engine.idf.regional.screening import Suspect, suspects_of
from engine.stats.lmoments import LMomentRatios, l_moment_ratios

FURTHEST_KM = 250
"""A gauge further away is no neighbour."""
_SCREENING_GAUGES = 20


@dataclass(frozen=True, eq=False)
class Network:
    """Gauges that may be pooled.

    Attributes
    ----------
    names
        The gauges' ids.
    positions
        By id. It may lack some of the gauges, and hold others that have too few years to be among them.
    durations, years
        All that any gauge has, rising. Durations are in minutes.
    depths
        Sliding maxima in mm, as (gauge, duration, year). NaN where there is none, and in the years of the `suspects`.
    """

    names: tuple[str, ...]
    positions: Mapping[str, Station]
    durations: tuple[int, ...]
    years: Array
    depths: Array
    suspects: tuple[Suspect, ...] = ()
    notes: Notes = ()

    @classmethod
    def of(cls, records: Sequence[Maxima], positions: Mapping[str, Station], notes: Notes = ()) -> "Network":
        """The network of some gauges' sliding maxima, without their impossible years. Their order does not matter."""
        records = sorted(records, key=lambda record: record.station)
        durations = tuple(sorted({duration for record in records for duration in record.durations}))
        years = np.array(sorted({int(year) for record in records for year in record.years}), int)
        depths = np.full((len(records), len(durations), len(years)), np.nan)
        for gauge, record in enumerate(records):
            rows = np.searchsorted(durations, record.durations)
            depths[gauge][np.ix_(rows, np.searchsorted(years, record.years))] = record.depths[0].T
        names = tuple(record.station for record in records)
        return cls(names, dict(positions), durations, years, depths, notes=notes)._screened()

    @cached_property
    def ratios(self) -> LMomentRatios:
        """Each gauge's years, mean and L-moment ratios, as (gauge, duration)."""
        return l_moment_ratios(self.depths)

    @cached_property
    def lon_lat(self) -> Array:
        """In degrees, as (gauge, 2). NaN for a gauge with no position."""
        stations = [self.positions.get(name) for name in self.names]
        places = [(np.nan, np.nan) if station is None else (station.lon, station.lat) for station in stations]
        return np.array(places, float).reshape(-1, 2)

    @property
    def has_positions(self) -> bool:
        """Whether any gauge has a position."""
        return not np.isnan(self.lon_lat).all()

    def distances_km(self, place: Station | None) -> Array:
        """From a place to each gauge. NaN where either has no position."""
        if place is None:
            return np.full(len(self.names), np.nan)
        return great_circle_km(self.lon_lat, np.array([place.lon, place.lat]))

    def nearest(self, place: Station | None) -> Array:
        """The rows of the gauges within `FURTHEST_KM`, nearest first. With no positions it is all, longest first."""
        if not self.has_positions:
            return np.argsort(-self.ratios.size.max(axis=1, initial=0), kind="stable")
        distances_km = self.distances_km(place)
        order = np.argsort(distances_km, kind="stable")
        return np.asarray(order[distances_km[order] <= FURTHEST_KM])

    def record(self, name: str) -> Maxima:
        """One gauge's screened maxima."""
        depths = self.depths[self.names.index(name)]
        rows = np.flatnonzero(~np.isnan(depths).all(axis=1))
        columns = np.flatnonzero(~np.isnan(depths).all(axis=0))
        durations = tuple(self.durations[row] for row in rows)
        return Maxima(name, self.years[columns], durations, depths[np.ix_(rows, columns)].T[None])

    def _screened(self) -> "Network":
        if not self.names:
            return self
        depths = self.depths.copy()
        suspects = []
        for gauge, name in enumerate(self.names):
            nearby = np.union1d(self.nearest(self.positions.get(name))[:_SCREENING_GAUGES], [gauge])
            faults = suspects_of(
                name, self.depths[gauge], self.depths[nearby], durations=self.durations, years=self.years
            )
            for suspect in faults:
                depths[gauge][suspect.cells(self.durations, self.years)] = np.nan
            suspects += faults
        return replace(self, depths=depths, suspects=tuple(suspects))


def great_circle_km(lon_lat: Array, other_lon_lat: Array) -> Array:
    """`Station.distance_km` for arrays (..., 2) of positions in degrees, which broadcast.

    >>> great_circle_km(np.array([[0, 1], [0, 0]]), np.array([0, 0])).round(1).tolist()
    [111.2, 0.0]
    """
    lon, lat = np.moveaxis(np.radians(lon_lat), -1, 0)
    other_lon, other_lat = np.moveaxis(np.radians(other_lon_lat), -1, 0)
    north_south = np.sin((lat - other_lat) / 2) ** 2
    east_west = np.cos(lat) * np.cos(other_lat) * np.sin((lon - other_lon) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(north_south + east_west, 1))))
