"""A catchment's rain and temperature, as records or ensembles, made ready for the model: on one axis and gapless."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from scipy.ndimage import binary_opening

from engine.core.arrays import Array, mean_present
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, count, merge
from engine.core.series import has_value, is_ensemble, members_of, notes_of, stations_of, step_of
from engine.core.sun import solar_day, sunshine
from engine.core.time.aggregate import MIN_SHARE, on_regular_axis
from engine.core.time.calendars import Dates, dates_of, month_names
from engine.core.time.steps import DAY, step_label
from engine.core.variables import EVAPORATION, VARIABLES
from engine.runoff.weather import Weather

Records = Mapping[str, xr.DataArray]
"""One place's records or ensembles, by variable: `precip`, and its temperatures or else `EVAPORATION`."""

LONGEST_FILLED_GAP_DAYS = 31
_SHORTEST_WEATHER_DAYS = 360
_LOWEST_SEASONAL_LATITUDE = 20  # nearer the equator, the rains can make the summer the cool season
_OPPOSITE_SEASONS = -0.3  # the correlation of the daily temperature with the sun's radiation


@dataclass(frozen=True)
class Forcing:
    """The weather on every day from the first that has all its parts to the last.

    Attributes
    ----------
    is_filled
        For each day, whether any of its weather is a month's normal in place of a missing value.
    is_blank
        Whether it lies in a gap so long that its flow is not given. The normals only carry the stores across.
    """

    weather: Weather
    time: pd.Index
    is_ensemble: bool
    is_filled: Array
    is_blank: Array
    notes: Notes

    @property
    def dates(self) -> Dates:
        """Of its days."""
        return dates_of(self.time)


def temperatures_among(variables: Collection[str]) -> tuple[str, ...]:
    """The variables that give a mean temperature: itself, or else the daily high and low. Empty if none do."""
    if "tmean" in variables:
        return ("tmean",)
    return ("tmax", "tmin") if "tmax" in variables and "tmin" in variables else ()


def forcing_of(records: Records, latitude: float | None) -> Forcing:
    """With a temperature, which needs the `latitude`, or else with the given evaporation."""
    temperatures = temperatures_among(records)
    parts = _on_shared_days([records[variable] for variable in ("precip", *(temperatures or [EVAPORATION]))])
    rain = parts[0]
    dates = dates_of(rain)
    is_filled = np.any([np.isnan(members_of(part)).any(axis=0) for part in parts], axis=0)
    is_blank = binary_opening(is_filled, np.ones(LONGEST_FILLED_GAP_DAYS + 1))
    precip_mm, *others = (_filled(part, dates.month) for part in parts)
    place = stations_of(rain)[0]
    cautions = []
    if temperatures:
        assert latitude is not None
        temperature_c = np.mean(others, axis=0)
        radiation_mj_m2, _ = sunshine(latitude, solar_day(dates))
        weather = Weather(precip_mm, temperature_c, radiation_mj_m2[:, None])
        cautions = _hemisphere_cautions(place, latitude, temperature_c[:, 0], radiation_mj_m2)
    else:
        weather = Weather(precip_mm, potential_mm=others[0])
    notes = merge(cautions, *map(notes_of, parts), _gap_notes(place, is_filled, is_blank))
    return Forcing(weather, rain.indexes["time"], any(map(is_ensemble, parts)), is_filled, is_blank, notes)


def _label(series: xr.DataArray) -> str:
    return VARIABLES[str(series.name)].label.lower() if series.name in VARIABLES else EVAPORATION


def _on_shared_days(parts: list[xr.DataArray]) -> list[xr.DataArray]:
    place = stations_of(parts[0])[0]
    for part in parts:
        if step_of(part) != DAY:
            raise InputError(
                f"{place}: a river's model needs daily weather, and the {_label(part)} is {step_label(step_of(part))}."
            )
    if len({dates_of(part).calendar for part in parts}) > 1:
        raise InputError(f"{place}: the rain and the {_label(parts[-1])} are in different calendars.")
    if len({part.sizes["member"] for part in parts if is_ensemble(part)}) > 1:
        raise InputError(f"{place}: the rain and the {_label(parts[-1])} have different numbers of members.")
    regular = [part if (np.diff(dates_of(part).day_number) == 1).all() else on_regular_axis(part) for part in parts]
    aligned = regular
    if not all(np.array_equal(dates_of(part).key, dates_of(regular[0]).key) for part in regular):
        aligned = list(xr.align(*regular, join="inner", exclude=["station"]))
    whole_days = np.flatnonzero(np.all([has_value(part) for part in aligned], axis=0))
    if len(whole_days) < _SHORTEST_WEATHER_DAYS:
        raise InputError(
            f"{place}: the rain and the {_label(parts[-1])} share {count(len(whole_days), 'day')}, and a river's "
            "model needs a year of them at least."
        )
    return [part.isel(time=slice(whole_days[0], whole_days[-1] + 1)) for part in aligned]


def _filled(series: xr.DataArray, month: Array) -> Array:
    """The values as (day, member). A missing one is the mean of that calendar month's others."""
    values = members_of(series).T
    is_missing = np.isnan(values)
    if not is_missing.any():
        return values
    normals = np.array([mean_present(values[month == number]) for number in range(1, 13)])
    if np.isnan(normals).any():
        lacking = month_names(1 + np.flatnonzero(np.isnan(normals)))
        raise InputError(
            f"{stations_of(series)[0]} has no {_label(series)} in {lacking}, and a river's model needs whole years."
        )
    return np.where(is_missing, normals[month - 1, None], values)


def _hemisphere_cautions(place: str, latitude: float, temperature_c: Array, radiation_mj_m2: Array) -> list[Caution]:
    """A latitude of the wrong sign puts the evaporation in the wrong season, and a calibration hides that."""
    if abs(latitude) < _LOWEST_SEASONAL_LATITUDE or np.ptp(temperature_c) == 0:
        return []
    if np.corrcoef(temperature_c, radiation_mj_m2)[0, 1] > _OPPOSITE_SEASONS:
        return []
    wording = (
        "{place} is warmest in the winter of latitude {latitude:g}, so the river's evaporation is wrong. South of the "
        "equator, a latitude is negative."
    )
    return [Caution("river_other_hemisphere", wording, place=place, latitude=latitude)]


def _gap_notes(place: str, is_filled: Array, is_blank: Array) -> list[Note]:
    notes = []
    short_days = int(np.sum(is_filled & ~is_blank))
    if short_days:
        kind = Caution if short_days > (1 - MIN_SHARE) * len(is_filled) else Note
        wording = "{place}: on {days}, missing weather is filled with the month's normal. Those days are not scored."
        notes.append(kind("river_weather_filled", wording, place=place, days=count(short_days, "day")))
    if is_blank.any():
        wording = "{place}: {days} lie in gaps of the weather of over a month, and have no modelled flow."
        notes.append(Caution("river_weather_gaps", wording, place=place, days=count(int(is_blank.sum()), "day")))
    return notes
