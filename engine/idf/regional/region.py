"""The gauges that are pooled for one site: its region of influence."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.core.arrays import Array, divide, mean_present
from engine.core.maxima import Maxima
from engine.core.stations import Station
from engine.core.time.steps import DAY
from engine.idf.maxima import MIN_YEARS
from engine.idf.regional.network import Network, great_circle_km
from engine.idf.regional.screening import Suspect
from engine.stats.lmoments import LMomentRatios, l_moment_ratios

MOST_GAUGES = 20
"""Hosking and Wallis (1997) find little gain from larger regions."""
FEWEST_SITE_YEARS = 5
SAME_PLACE_KM = 1.0
_OTHER_CLIMATE_RATIO = 2.0
"""A gauge whose mean maximum differs from the site's by more than this factor has other storms."""
_COPY_SHARE = 0.8
_FEWEST_VALUES_OF_COPY = 5

TOO_SHORT = f"under {MIN_YEARS} years"
ALL_ALIKE = "its maxima are all alike"
OTHER_CLIMATE = "another climate"
REPEATED = "repeats another gauge"


@dataclass(frozen=True, eq=False)
class Region:
    """A site's pooled gauges, nearest first. Each duration has its own nearest ones.

    Attributes
    ----------
    site
        Its name. If it is a gauge, it is the first of the `names`.
    depths
        The pooled maxima in mm, as (gauge, duration, year). NaN where a gauge is not pooled.
    passed_over
        For each duration, why nearer gauges than the last pooled one are not pooled, by their names.
    suspects
        The impossible years of the pooled gauges, which `depths` lacks.
    """

    site: str
    is_gauged: bool
    names: tuple[str, ...]
    distances_km: Array
    durations: tuple[int, ...]
    depths: Array
    passed_over: tuple[dict[str, str], ...]
    suspects: tuple[Suspect, ...]

    @cached_property
    def ratios(self) -> LMomentRatios:
        """As (gauge, duration). The size is 0 where a gauge is not pooled."""
        return l_moment_ratios(self.depths)

    @property
    def neighbour_count(self) -> int:
        """How many gauges are pooled besides the site."""
        return len(self.names) - self.is_gauged

    @property
    def station_years(self) -> Array:
        """As (duration,)."""
        return np.asarray(self.ratios.size.sum(axis=0))

    @property
    def main_column(self) -> int:
        """The duration that stands for all in notes: the one with most gauges, and of those the nearest to a day."""
        gauge_counts = np.count_nonzero(self.ratios.size, axis=0)
        return int(np.lexsort((np.abs(np.log(np.array(self.durations) / DAY)), -gauge_counts))[0])

    def rows_at(self, column: int) -> Array:
        """The gauges that are pooled at one of the durations."""
        return np.flatnonzero(self.ratios.size[:, column])

    def ratios_at(self, column: int) -> LMomentRatios:
        """Those gauges' ratios, as (gauge,)."""
        return self.ratios.at((self.rows_at(column), column))


def without_suspects(maxima: Maxima, network: Network) -> Maxima:
    """A gauge's maxima without the years that the network's screening found impossible."""
    depths = maxima.depths.copy()
    for suspect in network.suspects:
        if suspect.station == maxima.station:
            depths[:, suspect.cells(maxima.durations, maxima.years).T] = np.nan
    is_kept = ~np.isnan(depths[0]).all(axis=1)
    return replace(maxima, years=maxima.years[is_kept], depths=depths[:, is_kept])


def gauge_region(network: Network, record: Maxima) -> Region:
    """The region of a gauge, at its record's durations. The record takes the place of the network's of that name."""
    years = np.union1d(network.years, record.years)
    site_mm = np.full((len(record.durations), len(years)), np.nan)
    site_mm[:, np.searchsorted(years, record.years)] = record.depths[0].T
    place = network.positions.get(record.station)
    return _region(network, record.station, place, record.durations, years, mean_present(site_mm, axis=1), site_mm)


def point_region(network: Network, point: Station, durations: tuple[int, ...], index_mm: Array) -> Region:
    """The region of an ungauged point, whose mean maxima (duration,) have been estimated."""
    return _region(network, point.id, point, durations, network.years, index_mm, None)


def _region(
    network: Network,
    site: str,
    place: Station | None,
    durations: tuple[int, ...],
    years: Array,
    index_mm: Array,
    site_mm: Array | None,
) -> Region:
    """Take the nearest usable gauges until each duration has `MOST_GAUGES`."""
    columns = [column for column, duration in enumerate(durations) if duration in network.durations]
    network_columns = [network.durations.index(durations[column]) for column in columns]
    cells = np.ix_(np.array(columns, int), np.searchsorted(years, network.years))
    all_distances_km = network.distances_km(place)
    pool = _Pool(len(durations), len(years))
    if site_mm is not None:
        pool.add(site, site_mm, np.array([place.lon, place.lat] if place else [np.nan, np.nan]), distance_km=0.0)

    passed_over: tuple[dict[str, str], ...] = tuple({} for _ in durations)
    rows = network.nearest(place)
    for row, has_years, reasons in zip(rows, *_first_look(network, rows, durations, index_mm), strict=True):
        name = network.names[row]
        has_room = pool.gauge_counts < MOST_GAUGES
        if not has_room.any():
            break
        if name == site and site_mm is not None:
            continue
        is_wanted = has_room & has_years
        is_usable = is_wanted & (reasons == "")
        if is_usable.any():
            depths_mm = np.full((len(durations), len(years)), np.nan)
            depths_mm[cells] = network.depths[row, network_columns]
            depths_mm[~is_usable] = np.nan
            depths_mm = pool.without_repeats(depths_mm, network.lon_lat[row])
            is_repeated = is_usable & ~_can_be_pooled(depths_mm)
            reasons[is_repeated] = REPEATED
            depths_mm[is_repeated] = np.nan
            if (is_usable & ~is_repeated).any():
                pool.add(name, depths_mm, network.lon_lat[row], all_distances_km[row])
        for column in np.flatnonzero(is_wanted & (reasons != "")):
            passed_over[column][name] = reasons[column]

    suspects = [suspect for suspect in network.suspects if suspect.sound_from > durations[0]]
    return Region(
        site=site,
        is_gauged=site_mm is not None,
        names=tuple(pool.names),
        distances_km=np.array(pool.distances_km),
        durations=durations,
        depths=pool.depths[..., ~np.isnan(pool.depths).all(axis=(0, 1))],
        passed_over=passed_over,
        suspects=tuple(suspect for name in pool.names for suspect in suspects if suspect.station == name),
    )


def _first_look(network: Network, rows: Array, durations: tuple[int, ...], index_mm: Array) -> tuple[Array, Array]:
    """For some gauges, as (gauge, duration): whether it has any year, and why it cannot be pooled, or else ""."""
    is_in_network = np.isin(durations, network.durations)
    columns = np.where(is_in_network, np.searchsorted(network.durations, durations), 0)
    gauges = network.ratios.at(np.ix_(rows, columns))
    mean_ratio = divide(gauges.mean, index_mm)
    reasons = np.full(mean_ratio.shape, "", object)
    reasons[(mean_ratio > _OTHER_CLIMATE_RATIO) | (mean_ratio < 1 / _OTHER_CLIMATE_RATIO)] = OTHER_CLIMATE
    reasons[np.isnan(gauges.l_cv)] = ALL_ALIKE
    reasons[gauges.size < MIN_YEARS] = TOO_SHORT
    return is_in_network & (gauges.size > 0), reasons


def _can_be_pooled(depths_mm: Array) -> Array:
    """Whether each duration has ten years that are not all alike."""
    is_long_enough = np.sum(~np.isnan(depths_mm), axis=1) >= MIN_YEARS
    return np.asarray(is_long_enough & (np.fmax.reduce(depths_mm, axis=1) > np.fmin.reduce(depths_mm, axis=1)))


class _Pool:
    """The gauges that have been taken so far."""

    def __init__(self, duration_count: int, year_count: int) -> None:
        self.names: list[str] = []
        self.distances_km: list[float] = []
        self.lon_lat = np.zeros((0, 2))
        self.depths = np.zeros((0, duration_count, year_count))
        self.gauge_counts = np.zeros(duration_count, int)

    def add(self, name: str, depths_mm: Array, lon_lat: Array, distance_km: float) -> None:
        self.names.append(name)
        self.distances_km.append(distance_km)
        self.lon_lat = np.vstack([self.lon_lat, lon_lat])
        self.depths = np.concatenate([self.depths, depths_mm[None]])
        self.gauge_counts += ~np.isnan(depths_mm).all(axis=1)

    def without_repeats(self, depths_mm: Array, lon_lat: Array) -> Array:
        """A gauge's maxima without those that the pool has from the same place, or from a copy of the record."""
        present = ~np.isnan(depths_mm)
        pooled_mm = self.depths[:, present]
        in_common = ~np.isnan(pooled_mm)
        equal_counts = np.sum(pooled_mm == depths_mm[present], axis=1)
        is_copy = equal_counts >= np.maximum(_COPY_SHARE * in_common.sum(axis=1), _FEWEST_VALUES_OF_COPY)
        is_twin = is_copy | (great_circle_km(self.lon_lat, lon_lat) <= SAME_PLACE_KM)
        new_mm = depths_mm.copy()
        new_mm[present] = np.where(in_common[is_twin].any(axis=0), np.nan, depths_mm[present])
        return new_mm
