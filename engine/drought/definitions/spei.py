"""The standardised precipitation-evapotranspiration index (Vicente-Serrano et al. 2010).

It standardises the water balance, rain less potential evaporation, so it sees warming where SPI cannot.
"""

from collections.abc import Collection

import numpy as np
import xarray as xr

from engine.core.arrays import Array, mean_present
from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, merge
from engine.core.series import make_series, members_of, notes_of, stations_of
from engine.core.time.aggregate import has_jalali_months, month_lengths
from engine.core.time.calendars import dates_of
from engine.core.time.steps import MONTH
from engine.core.time.years import Years
from engine.drought.evaporation import hargreaves, monthly_sunshine, thornthwaite
from engine.drought.interface import Derivation, IndexDefinition, Records
from engine.drought.months import Months, by_month
from engine.drought.settings import IndexSettings

_BALANCE = "balance"
_THORNTHWAITE_OVERREACTS = Caution(
    "thornthwaite_overreacts",
    "Thornthwaite's formula overreacts to warming and to hot months. "
    "Hargreaves' needs maximum and minimum temperature.",
)


def needed_variables(available: Collection[str], formula: str | None) -> tuple[str, ...]:
    """The variables that the water balance takes from those available; none if they do not suffice.

    Hargreaves' formula needs tmin and tmax. Thornthwaite's needs tmean, or else takes the mean of those two. With no
    `formula` named, Hargreaves' is preferred.

    >>> needed_variables(["precip", "tmean", "tmin", "tmax"], None)
    ('precip', 'tmin', 'tmax')
    >>> needed_variables(["precip", "tmean"], "hargreaves")
    ()
    """
    with_extremes = ("precip", "tmin", "tmax")
    with_mean = ("precip", "tmean")
    if formula == "hargreaves":
        choices: list[tuple[str, ...]] = [with_extremes]
    elif formula == "thornthwaite":
        choices = [with_mean, with_extremes]
    else:
        choices = [with_extremes, with_mean]
    for variables in choices:
        if all(variable in available for variable in variables):
            return variables
    return ()


def water_balance(
    records: Records,
    latitude: float | None,
    settings: IndexSettings,
    baseline_records: Records,
    baseline_years: Years | None,
) -> xr.DataArray:
    """One station's water balance by month, D = P - n E.

    P is the month's rain (mm), n its number of days, and E its potential evaporation (mm a day).

    Parameters
    ----------
    records
        Rain and temperature, as records or as ensembles. Members of ensembles are paired by their number.
    latitude
        In degrees north. It is refused if it is None.
    settings
        `pet` chooses the formula for E, and `year` the kind of months.
    baseline_records, baseline_years
        The climate that gives Thornthwaite's heat index, so that the index stays fixed while a scenario warms.
        Without years, all of those records count.

    Returns
    -------
    D in mm, (time, station) or (member, time, station), on the rain's months.
    """
    monthly, months = _on_rain_months(records, settings)
    rain = monthly["precip"]
    station = stations_of(rain)[0]
    if latitude is None:
        raise InputError(f"SPEI needs the latitude of {station}. Give it, or a station table.")
    days = month_lengths(rain)
    radiation_mj_m2, daylight_h = monthly_sunshine(latitude, months.dates, days)

    if "tmax" in monthly and settings.pet != "thornthwaite":
        formula = "Hargreaves"
        tmin_c = members_of(monthly["tmin"])
        tmax_c = members_of(monthly["tmax"])
        evaporation_mm_d = hargreaves(tmin_c, tmax_c, radiation_mj_m2)
        formula_notes = _crossed_temperatures(station, tmin_c, tmax_c)
    else:
        formula = "Thornthwaite"
        normals_c = _monthly_normals(baseline_records, baseline_years, settings)
        if np.isnan(normals_c).any():
            raise InputError(f"{station}: Thornthwaite's formula needs baseline temperatures for all twelve months.")
        evaporation_mm_d = thornthwaite(_mean_temperature(monthly), normals_c, daylight_h)
        formula_notes = (_THORNTHWAITE_OVERREACTS,)

    balance_mm = members_of(rain) - evaporation_mm_d * days
    return make_series(
        balance_mm.reshape(rain.shape),
        rain.indexes["time"],
        [station],
        _BALANCE,
        MONTH,
        unit="mm",
        notes=merge(*map(notes_of, monthly.values()), formula_notes),
        about={**rain.attrs["about"], "evaporation": f"{formula}, at latitude {latitude:g}"},
    )


def _variables_for(available: Collection[str], settings: IndexSettings) -> tuple[str, ...]:
    return needed_variables(available, settings.pet)


def _on_rain_months(records: Records, settings: IndexSettings) -> tuple[Records, Months]:
    """The monthly values of the variables that are needed, all on the time axis of the rain."""
    station = stations_of(next(iter(records.values())))[0]
    variables = needed_variables(records, settings.pet)
    if not variables:
        wanted = "tmax and tmin" if settings.pet == "hargreaves" else "tmean, or tmax and tmin"
        raise InputError(f"SPEI needs rain and {wanted}; {station} has {', '.join(records)}.")
    rain, year_rule = by_month(records["precip"], settings)
    dates = dates_of(rain)
    monthly = {"precip": rain}
    for variable in variables[1:]:
        temperature, _ = by_month(records[variable], settings)
        if dates_of(temperature).calendar != dates.calendar or has_jalali_months(temperature) != year_rule.jalali:
            raise InputError(f"{station}: rain and temperature are in different calendars.")
        monthly[variable] = temperature.reindex(time=rain["time"])
    return monthly, Months(dates, year_rule)


def _mean_temperature(monthly: Records) -> Array:
    """In °C, (member, month): tmean, or the mean of tmin and tmax."""
    temperatures_c = [members_of(series) for variable, series in monthly.items() if variable != "precip"]
    return np.asarray(np.mean(temperatures_c, axis=0))


def _monthly_normals(records: Records, years: Years | None, settings: IndexSettings) -> Array:
    """The mean temperature (°C) of each calendar month, over all members. A month below 0 °C counts as 0 °C."""
    monthly, months = _on_rain_months(records, settings)
    warmth_c = np.maximum(_mean_temperature(monthly), 0)
    if years:
        warmth_c = np.where(months.within(years), warmth_c, np.nan)
    return np.array([mean_present(warmth_c[:, months.dates.month == month]) for month in range(1, 13)])


def _crossed_temperatures(station: str, tmin_c: Array, tmax_c: Array) -> Notes:
    """A caution if the record, or the first member, has months with tmax below tmin."""
    crossed_months = int(np.sum(tmax_c[0] < tmin_c[0]))
    if not crossed_months:
        return ()
    caution = Caution(
        "spei_crossed_temperatures",
        "{station}: the maximum temperature is below the minimum in {months} of the months, which are left out.",
        station=station,
        months=crossed_months,
    )
    return (caution,)


DEFINITION = IndexDefinition(
    abbreviation="SPEI",
    meaning="rain less evaporation",
    variable="precip",
    derivation=Derivation(
        quantity=_BALANCE,
        label="water balance",
        variables=_variables_for,
        compute=water_balance,
        settings=("pet", "latitude"),
    ),
    can_be_negative=True,
    distribution="loglogistic",
    drought_words="drought with evaporation",
)
