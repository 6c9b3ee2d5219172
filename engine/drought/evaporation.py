"""Potential evaporation from temperature, and the monthly water balance that SPEI standardises."""

from collections.abc import Collection, Mapping

import numpy as np
import xarray as xr

from engine.core.aggregate import has_jalali_months, month_lengths
from engine.core.arrays import Array, mean_present
from engine.core.calendars import dates_of, day_number
from engine.core.errors import InputError
from engine.core.notes import Caution, merge
from engine.core.series import make_series, members_of, notes_of, stations_of
from engine.core.settings import Years
from engine.core.steps import MONTH
from engine.drought.settings import BALANCE, IndexSettings
from engine.drought.windows import Months, by_month

Shelf = Mapping[str, xr.DataArray]
_OVERREACTS = Caution(
    "Thornthwaite's formula overreacts to warming and to hot months. Hargreaves' needs tmax and tmin."
)


def sun(latitude: float, day_of_year: Array) -> tuple[Array, Array]:
    """Radiation at the top of the atmosphere in MJ/m² a day, and hours of daylight (FAO-56, equations 21 and 34).

    >>> [round(float(value), 1) for value in sun(-20, np.array(246))]
    [32.2, 11.7]
    """
    angle, lat = 2 * np.pi * day_of_year / 365, np.radians(latitude)
    declination = 0.409 * np.sin(angle - 1.39)
    sunset = np.arccos(np.clip(-np.tan(lat) * np.tan(declination), -1, 1))
    height = sunset * np.sin(lat) * np.sin(declination) + np.cos(lat) * np.cos(declination) * np.sin(sunset)
    return 24 * 60 / np.pi * 0.082 * (1 + 0.033 * np.cos(angle)) * height, 24 / np.pi * sunset


def hargreaves(tmin: Array, tmax: Array, radiation: Array) -> Array:
    """In mm a day: 0.0023 x 0.408 Ra (T + 17.8) sqrt(tmax - tmin), which is FAO-56's equation 52."""
    width = np.where(tmax >= tmin, tmax - tmin, np.nan)
    return np.asarray(0.0023 * 0.408 * radiation * np.maximum((tmin + tmax) / 2 + 17.8, 0) * np.sqrt(width))


def thornthwaite(tmean: Array, normals: Array, daylight: Array) -> Array:
    """In mm a day: 16 (10 T / I)^a in 30 days of 12 hours, with the heat index I of the twelve monthly normals."""
    heat = np.sum((normals / 5) ** 1.514)
    power = np.polyval([6.75e-7, -7.71e-5, 1.792e-2, 0.49239], heat)
    return np.asarray(16 * (10 * np.maximum(tmean, 0) / max(heat, 1e-9)) ** power / 30 * daylight / 12 * (heat > 0))


def needed(held: Collection[str], formula: str | None) -> tuple[str, ...]:
    """The variables that SPEI takes from those held; none if they do not suffice."""
    both = ("tmin", "tmax") if "tmin" in held and "tmax" in held else ()
    mean = ("tmean",) if "tmean" in held else ()
    temperatures = {None: both or mean, "hargreaves": both, "thornthwaite": mean or both}[formula]
    return ("precip", *temperatures) if temperatures and "precip" in held else ()


def _aligned(shelf: Shelf, settings: IndexSettings) -> tuple[Shelf, Months]:
    """Monthly values on the rain's months."""
    station, names = stations_of(next(iter(shelf.values())))[0], needed(shelf, settings.pet)
    if not names:
        wanted = "tmax and tmin" if settings.pet == "hargreaves" else "tmean, or tmax and tmin"
        raise InputError(f"SPEI needs rain and {wanted}; {station} has {', '.join(shelf)}.")
    rain, rule = by_month(shelf["precip"], settings)
    found = {name: by_month(shelf[name], settings)[0] for name in names[1:]}
    if any(
        dates_of(own).calendar != dates_of(rain).calendar or has_jalali_months(own) != rule.jalali
        for own in found.values()
    ):
        raise InputError(f"{station}: rain and temperature are in different calendars.")
    return {"precip": rain, **{name: own.reindex(time=rain["time"]) for name, own in found.items()}}, Months(
        dates_of(rain), rule
    )


def _mean_temperature(monthly: Shelf) -> Array:
    return np.asarray(np.mean([members_of(own) for name, own in monthly.items() if name != "precip"], axis=0))


def water_balance(
    shelf: Shelf, latitude: float | None, settings: IndexSettings, reference: Shelf, baseline: Years | None
) -> xr.DataArray:
    """One station's rain minus potential evaporation, by month. `reference` gives Thornthwaite's heat index."""
    monthly, months = _aligned(shelf, settings)
    rain, dates, notes = monthly["precip"], months.dates, merge(*map(notes_of, monthly.values()))
    station, days = stations_of(rain)[0], month_lengths(rain)
    if latitude is None:
        raise InputError(f"SPEI needs the latitude of {station}. Give it, or a station table.")
    first = dates.day_number - day_number(dates.year, 1, 1, dates.calendar)
    every = (first[:, None] + np.arange(31) + 1) * (365 / 360 if dates.calendar == "360_day" else 1)
    radiation, daylight = (np.sum(own * (np.arange(31) < days[:, None]), axis=1) / days for own in sun(latitude, every))
    if "tmax" in monthly and settings.pet != "thornthwaite":
        tmin, tmax = members_of(monthly["tmin"]), members_of(monthly["tmax"])
        formula, daily = "Hargreaves", hargreaves(tmin, tmax, radiation)
        if crossed := int(np.sum(tmax[0] < tmin[0])):
            notes = merge(
                notes, [Caution(f"{station}: tmax is below tmin in {crossed} of the months, which are left out.")]
            )
    else:
        past, past_months = _aligned(reference, settings)
        warmth = np.where(
            past_months.within(baseline) if baseline else True, np.maximum(_mean_temperature(past), 0), np.nan
        )
        normals = np.array([mean_present(warmth[:, past_months.dates.month == month]) for month in range(1, 13)])
        if np.isnan(normals).any():
            raise InputError(f"{station}: Thornthwaite's formula needs baseline temperatures for all twelve months.")
        formula, daily = "Thornthwaite", thornthwaite(_mean_temperature(monthly), normals, daylight)
        notes = merge(notes, [_OVERREACTS])
    values = (members_of(rain) - daily * days)[..., None]
    about = {**rain.attrs["about"], "evaporation": f"{formula}, at latitude {latitude:g}"}
    values = values if rain.ndim == 3 else values[0]
    return make_series(values, rain.indexes["time"], [station], BALANCE, MONTH, unit="mm", notes=notes, about=about)
