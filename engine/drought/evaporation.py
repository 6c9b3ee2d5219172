"""Potential evaporation from air temperature. FAO-56 is Allen et al. (1998)."""

import numpy as np

from engine.core.arrays import Array
from engine.core.sun import EVAPORATED_MM_PER_MJ_M2, solar_day, sunshine
from engine.core.time.calendars import Dates

_THORNTHWAITE_EXPONENT = (6.75e-7, -7.71e-5, 1.792e-2, 0.49239)  # a cubic in the heat index, highest power first
_LEAST_HEAT_INDEX = 1e-9  # only avoids a division by zero where every month freezes
_LONGEST_MONTH_DAYS = 31


def monthly_sunshine(latitude: float, first_days: Dates, lengths_d: Array) -> tuple[Array, Array]:
    """The means of `sunshine` over the days of each month. A 360-day year is stretched to 365 days.

    Parameters
    ----------
    latitude
        In degrees north.
    first_days, lengths_d
        Each month's first day, and its number of days.

    Returns
    -------
    Radiation in MJ/m² a day, and daylight in hours, each (month,).
    """
    offsets = np.arange(_LONGEST_MONTH_DAYS)
    day_of_year = np.ascontiguousarray(solar_day(first_days, offsets[:, None]).T)
    in_month = offsets < lengths_d[:, None]
    radiation_mj_m2, daylight_h = sunshine(latitude, day_of_year)
    return np.sum(radiation_mj_m2 * in_month, axis=1) / lengths_d, np.sum(daylight_h * in_month, axis=1) / lengths_d


def hargreaves(tmin_c: Array, tmax_c: Array, radiation_mj_m2: Array) -> Array:
    """Hargreaves' potential evaporation (FAO-56, equation 52).

        E = 0.0023 x 0.408 Ra (T + 17.8) sqrt(Tmax - Tmin),  with T = (Tmin + Tmax) / 2

    Parameters
    ----------
    tmin_c, tmax_c
        The mean daily minimum and maximum temperatures in °C.
    radiation_mj_m2
        Ra, the radiation at the top of the atmosphere in MJ/m² a day.

    Returns
    -------
    E in mm a day. It is 0 below T = -17.8 °C, and NaN where Tmax is below Tmin.

    Examples
    --------
    Example 20 of FAO-56:

    >>> round(float(hargreaves(np.array(14.8), np.array(26.6), np.array(40.6))), 1)
    5.0
    """
    range_c = np.where(tmax_c >= tmin_c, tmax_c - tmin_c, np.nan)
    warmth_c = np.maximum((tmin_c + tmax_c) / 2 + 17.8, 0)
    return np.asarray(0.0023 * EVAPORATED_MM_PER_MJ_M2 * radiation_mj_m2 * warmth_c * np.sqrt(range_c))


def thornthwaite(tmean_c: Array, normals_c: Array, daylight_h: Array) -> Array:
    """Potential evaporation by Thornthwaite (1948).

        E = 16 (10 T / I)^a / 30 x N / 12,  with the heat index I = Σ (Tm / 5)^1.514

    The exponent a is a cubic in I. The first factor is the evaporation in 30 days of 12 hours.

    Parameters
    ----------
    tmean_c
        T, each month's mean temperature in °C, (member, month).
    normals_c
        Tm, the normal temperatures of the twelve calendar months in °C, none below 0.
    daylight_h
        N, the hours of daylight, (month,).

    Returns
    -------
    E in mm a day, (member, month). It is 0 in a month below 0 °C, and wherever I is 0.

    Examples
    --------
    Where every month has 5 °C, I is 12 and a is 0.698, which gives 43.3 mm in 30 days:

    >>> round(30 * float(thornthwaite(np.array(5.0), np.full(12, 5.0), np.array(12.0))), 1)
    43.3
    """
    heat_index = np.sum((normals_c / 5) ** 1.514)
    exponent = np.polyval(_THORNTHWAITE_EXPONENT, heat_index)
    standard_month_mm = 16 * (10 * np.maximum(tmean_c, 0) / max(heat_index, _LEAST_HEAT_INDEX)) ** exponent
    evaporation_mm_d = standard_month_mm / 30 * daylight_h / 12
    if heat_index > 0:
        return np.asarray(evaporation_mm_d)
    return np.where(np.isnan(evaporation_mm_d), np.nan, 0.0)
