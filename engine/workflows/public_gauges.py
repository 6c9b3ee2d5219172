"""Public gauges from GHCN-Daily: finding the nearest, fetching their records, and a station table for them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, count, listing, merge
from engine.core.series import has_value, notes_of, stations_of
from engine.core.stations import EARTH_RADIUS_KM, Station
from engine.core.table import Table
from engine.core.time.aggregate import MIN_SHARE
from engine.core.time.calendars import dates_of
from engine.core.variables import VARIABLES
from engine.io.export import csv_text
from engine.io.ghcn.catalogue import Catalogue
from engine.io.ghcn.service import ServiceUnavailable
from engine.io.items import Item, read_item
from engine.io.options import NO_OPTIONS
from engine.io.sources import Source

CREDIT = "NOAA NCEI GHCN-Daily (CC0)"
STATION_TABLE = "ghcn_stations.csv"
"""The name of the table of positions that goes with the records."""

USUAL_GAUGE_COUNT = 10
USUAL_MIN_YEARS = 1

_COLUMNS = [
    *("station", "name", "distance_km"),
    *("rain_first_year", "rain_last_year", "temperature_first_year", "temperature_last_year"),
    *("lon", "lat", "altitude_m"),
]
_FAR_KM = 100
_MOST_OUTAGES_IN_A_ROW = 3
_LEAST_SHARE_OF_COMPLETE_YEARS = 2 / 3
_YEARS_ARE_SPANS = Note(
    "ghcn_years_are_spans", "The years are the first and the last with a value. There may be long gaps between them."
)


# Finding gauges


def nearest_gauges(
    catalogue: Catalogue,
    place: Station,
    *,
    gauge_count: int = USUAL_GAUGE_COUNT,
    min_years: int = USUAL_MIN_YEARS,
    with_temperature: bool = False,
) -> Table:
    """The gauges nearest to a place, the nearest first, with their distances and their years.

    Parameters
    ----------
    min_years
        The fewest years that a gauge's rain must span. With 0, stations that have only temperature count too.
    with_temperature
        Whether a gauge must have temperature as well, over as many years.
    """
    stations = catalogue.stations
    rain_years = _years_spanned(stations, "rain")
    temperature_years = _years_spanned(stations, "temperature")
    is_suitable = (rain_years >= min_years) & (rain_years + temperature_years > 0)
    if with_temperature:
        is_suitable &= temperature_years >= max(min_years, 1)
    if not is_suitable.any():
        wanted = "rain and temperature" if with_temperature else "rain"
        raise InputError(f"GHCN-Daily lists no gauge with {count(min_years, 'year')} of {wanted}.")
    distances_km = _distances_km(stations[is_suitable], place).nsmallest(gauge_count)
    notes = []
    if distances_km.iloc[0] > _FAR_KM:
        wording = "The nearest such gauge is {distance_km:,.0f} km away, so its climate may be another."
        notes.append(Caution("ghcn_gauges_far", wording, distance_km=float(distances_km.iloc[0])))
    return _gauge_table(catalogue, list(distances_km.index), place, notes)


def named_gauges(catalogue: Catalogue, ids: Sequence[str], place: Station | None) -> Table:
    """The same table for the gauges with these ids, in their order. Without a place, the distances are missing."""
    for station in ids:
        catalogue.check_listed(station)
    return _gauge_table(catalogue, list(dict.fromkeys(ids)), place, notes=[])


def _gauge_table(catalogue: Catalogue, ids: list[str], place: Station | None, notes: Sequence[Note]) -> Table:
    gauges = catalogue.stations.loc[ids]
    gauges = gauges.assign(distance_km=_distances_km(gauges, place).round(2) if place else np.nan)
    return Table(gauges.reset_index()[_COLUMNS], {"source": CREDIT}, merge(notes, catalogue.notes, [_YEARS_ARE_SPANS]))


def _years_spanned(stations: pd.DataFrame, quantity: str) -> pd.Series:
    return (stations[f"{quantity}_last_year"] - stations[f"{quantity}_first_year"] + 1).fillna(0)


def _distances_km(stations: pd.DataFrame, place: Station) -> pd.Series:
    """`Station.distance_km` for a whole table of stations at once."""
    lat = np.radians(stations["lat"])
    place_lat = np.radians(place.lat)
    north_south = np.sin((lat - place_lat) / 2) ** 2
    east_west = np.cos(lat) * np.cos(place_lat) * np.sin(np.radians(stations["lon"] - place.lon) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt((north_south + east_west).clip(upper=1)))


# Fetching their records


@dataclass(frozen=True)
class Gauge:
    """A gauge that has arrived: its position, its file, and the notes on reading that."""

    station: Station
    file: Source
    notes: Notes


@dataclass(frozen=True)
class Delivery:
    """What came of asking for some gauges.

    Attributes
    ----------
    kept
        The ids of those that arrived and were kept.
    failures
        By id, why each of the others was not.
    notes
        The notes on the records that were kept.
    """

    kept: tuple[str, ...]
    failures: Mapping[str, str]
    notes: Notes

    @property
    def failure_message(self) -> str:
        """All the failures as one message, which gives each reason once. It is empty if there are none."""
        ids_by_reason: dict[str, list[str]] = {}
        for station, reason in self.failures.items():
            ids_by_reason.setdefault(reason, []).append(station)
        return " ".join(f"Left out: {listing(ids)}. {reason}" for reason, ids in ids_by_reason.items())


def fetch_gauges(catalogue: Catalogue, ids: Iterable[str], keep: Callable[[Gauge], None]) -> Delivery:
    """Fetch gauges one by one. Each is handed to `keep` as it arrives, so that a later failure cannot lose it.

    A gauge that fails, or that `keep` refuses, does not stop the others. But when the service has been unavailable
    three times in a row, it is not asked again.
    """
    kept = []
    failures = {}
    notes: list[Note] = []
    outages: list[str] = []
    for station in ids:
        if len(outages) >= _MOST_OUTAGES_IN_A_ROW:
            failures[station] = outages[-1]
            continue
        try:
            gauge = _fetch_gauge(catalogue, station)
            keep(gauge)
        except ServiceUnavailable as error:
            failures[station] = str(error)
            outages.append(str(error))
            continue
        except InputError as error:
            failures[station] = str(error)
        else:
            kept.append(station)
            notes += gauge.notes
        outages.clear()
    return Delivery(tuple(kept), failures, merge(notes))


def _fetch_gauge(catalogue: Catalogue, station_id: str) -> Gauge:
    """The file is read here as an upload would be, so that only a usable one is kept."""
    file = catalogue.fetch_record(station_id)
    records = read_item(Item(file.name, "file", (file,)), NO_OPTIONS).records
    if any(stations_of(record) != [station_id] for record in records):
        raise InputError(f"The reply for {file.name} holds the record of another station.")
    row = catalogue.stations.loc[station_id]
    altitude_m = None if pd.isna(row["altitude_m"]) else float(row["altitude_m"])
    station = Station(station_id, row["name"], float(row["lon"]), float(row["lat"]), altitude_m)
    return Gauge(station, file, merge(_gap_cautions(station, records), *map(notes_of, records)))


def _gap_cautions(station: Station, records: Sequence[xr.DataArray]) -> list[Caution]:
    """One caution for all of a gauge's records that are very gappy."""
    descriptions = [_describe_gaps(record) for record in records if has_value(record).any()]
    gappy = [description for description in descriptions if description]
    if not gappy:
        return []
    wording = "{name} ({station}) is very gappy: {gaps}. The other days are missing, not dry."
    return [Caution("ghcn_gappy_record", wording, name=station.name, station=station.id, gaps="; ".join(gappy))]


def _describe_gaps(record: xr.DataArray) -> str | None:
    """None unless the record is very gappy.

    That is when it lacks over a tenth of the days from its first value to its last, and under two thirds of its years
    are complete. A long record with one break is not.
    """
    days_with_value = np.flatnonzero(has_value(record))
    share_of_days = len(days_with_value) / (np.ptp(days_with_value) + 1)
    years, days_in_year = np.unique(dates_of(record).year[days_with_value], return_counts=True)
    complete_years = int(np.sum(days_in_year >= MIN_SHARE * 365))
    years_spanned = np.ptp(years) + 1
    if share_of_days >= MIN_SHARE or complete_years >= _LEAST_SHARE_OF_COMPLETE_YEARS * years_spanned:
        return None
    variable = VARIABLES[str(record.name)].label.lower()
    return (
        f"{variable} has a value on {share_of_days:.0%} of the days of {years[0]}-{years[-1]}, "
        f"with {count(complete_years, 'complete year')}"
    )


# Their station table


def station_table(earlier: Sequence[Station], station: Station) -> Source:
    """The file `STATION_TABLE` with one more station. Its `earlier` rows stay, as a user may have mended one."""
    stations = list(earlier)
    if all(other.id != station.id for other in earlier):
        stations.append(station)
    rows = [(row.id, row.name, row.lon, row.lat, row.altitude_m, CREDIT) for row in stations]
    frame = pd.DataFrame(rows, columns=["id", "name", "lon", "lat", "altitude", "credit"])
    text = csv_text(Table(frame), with_provenance=False)
    if ";" in text or "|" in text:  # in a name, these would be taken for the separator
        text = f"sep=,\n{text}"
    return Source(PurePosixPath(STATION_TABLE), text.encode(), origin=STATION_TABLE)
