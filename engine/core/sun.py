"""The sun's radiation and the length of the day, from which evaporation is estimated. FAO-56 is Allen et al. (1998)."""

import numpy as np

from engine.core.arrays import Array
from engine.core.time.calendars import Dates, day_number

EVAPORATED_MM_PER_MJ_M2 = 0.408
"""One over the latent heat of vaporisation."""

_SOLAR_CONSTANT_MJ_M2_MIN = 0.082


def solar_day(dates: Dates, days_later: Array | int = 0) -> Array:
    """The day of the year, from 1, some days after each date. A 360-day year is stretched to 365 days.

    `days_later` of shape (n, 1) gives (n, date).
    """
    day_of_year = dates.day_number - day_number(dates.year, 1, 1, dates.calendar) + days_later + 1
    return np.asarray(day_of_year * (365 / 360) if dates.calendar == "360_day" else day_of_year)


def sunshine(latitude: float, day_of_year: Array) -> tuple[Array, Array]:
    """Radiation at the top of the atmosphere, and hours of daylight (FAO-56, equations 21 and 34).

        Ra = (24 x 60 / π) Gsc dr (ω sin φ sin δ + cos φ cos δ sin ω)        N = 24 ω / π

    Gsc is the solar constant, dr the inverse relative distance to the sun, φ the latitude, δ the sun's declination
    and ω the hour angle of sunset. In the polar night ω is 0, and under the midnight sun it is π.

    Parameters
    ----------
    latitude
        In degrees north.
    day_of_year
        1 for 1 January; any shape.

    Returns
    -------
    Ra in MJ/m² a day, and N in hours, both shaped as `day_of_year`.

    Examples
    --------
    3 September at 20° S:

    >>> [round(float(value), 1) for value in sunshine(-20, np.array(246))]
    [32.2, 11.7]
    """
    year_angle = 2 * np.pi * day_of_year / 365
    latitude_rad = np.radians(latitude)
    declination = 0.409 * np.sin(year_angle - 1.39)
    inverse_distance = 1 + 0.033 * np.cos(year_angle)
    sunset_angle = np.arccos(np.clip(-np.tan(latitude_rad) * np.tan(declination), -1, 1))
    sine_term = sunset_angle * np.sin(latitude_rad) * np.sin(declination)
    cosine_term = np.cos(latitude_rad) * np.cos(declination) * np.sin(sunset_angle)
    radiation_mj_m2 = 24 * 60 / np.pi * _SOLAR_CONSTANT_MJ_M2_MIN * inverse_distance * (sine_term + cosine_term)
    daylight_h = 24 / np.pi * sunset_angle
    return radiation_mj_m2, daylight_h
