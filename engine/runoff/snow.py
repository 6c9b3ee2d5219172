"""CemaNeige (Valéry, Andréassian and Perrin 2014): a degree-day snow model, run in bands of equal area."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.runoff.compiling import compiled
from engine.runoff.parameters import Parameter

PARAMETERS = (
    Parameter("ctg", "Weight of the day before in the snow's cold content", "", 0, 1),
    Parameter("kf", "Melt factor", "mm/°C/day", 0.5, 12, "logarithm"),
)

LAPSE_RATE_C_PER_M = 0.0065
_PRECIPITATION_GRADIENT_PER_M = 0.00041
_BANDS = 5

_ALL_SNOW_BELOW_C = -1.0
_ALL_RAIN_ABOVE_C = 3.0
_FULL_COVER_SHARE = 0.9  # of a year's snowfall
_SLOWEST_MELT = 0.1
_LEAST_FULL_COVER_MM = 1e-6  # only avoids a division by zero where it never snows
_DAYS_PER_YEAR = 365.25


class Snow(NamedTuple):
    """The rain and melt that reach the ground, and the water in the snow at the end of the day, as (day, run) in mm."""

    water_mm: Array
    pack_mm: Array


@dataclass(frozen=True)
class SnowClimate:
    """The weather that a model is calibrated in, reduced to what gives its yearly snowfall at any height.

    Attributes
    ----------
    temperatures_c
        Rising. The last lies far above any day's.
    cold_sums
        At each temperature c, the yearly sum over the days of P max(c - T, 0), in mm °C.
    """

    temperatures_c: Array
    cold_sums: Array

    @classmethod
    def of(cls, precip_mm: Array, temperature_c: Array) -> "SnowClimate":
        """From daily values (day,)."""
        order = np.argsort(temperature_c)
        knots_c = np.r_[temperature_c[order], 1000.0]
        yearly_colder_mm = np.cumsum(precip_mm[order]) * _DAYS_PER_YEAR / len(order)
        return cls(knots_c, np.r_[0, np.cumsum(yearly_colder_mm * np.diff(knots_c))])

    def yearly_snowfall_mm(self, warming_c: Array) -> Array:
        """Where every day is so much warmer. The share of snow falls evenly from all at -1 °C to none at 3 °C.

        >>> climate = SnowClimate.of(np.full(4, 4.0), np.array([-5.0, 1, 10, 20]))
        >>> (climate.yearly_snowfall_mm(np.array([0, -30, 30])) / 365.25).round(6).tolist()
        [1.5, 4.0, 0.0]
        """
        all_rain, all_snow = (
            np.interp(limit_c - warming_c, self.temperatures_c, self.cold_sums)
            for limit_c in (_ALL_RAIN_ABOVE_C, _ALL_SNOW_BELOW_C)
        )
        return np.asarray((all_rain - all_snow) / (_ALL_RAIN_ABOVE_C - _ALL_SNOW_BELOW_C))


def band_heights_m(heights_m: tuple[float, ...]) -> Array:
    """The middle heights of five bands of equal area, above their mean.

    `heights_m` run from the catchment's lowest point to its highest, with equal areas between them.

    >>> band_heights_m((1000, 3000)).round().tolist()
    [-800.0, -400.0, 0.0, 400.0, 800.0]
    """
    middles_m = np.interp((np.arange(_BANDS) + 0.5) / _BANDS, np.linspace(0, 1, len(heights_m)), heights_m)
    return np.asarray(middles_m - middles_m.mean())


def snow_in_bands(
    precip_mm: Array, temperature_c: Array, heights_m: Array, yearly_snowfall_mm: Array, ctg: Array, kf: Array
) -> Snow:
    """The mean over the bands. Each is 6.5 °C colder for each km of height, and has 4.1% more rain for each 100 m.

    Parameters
    ----------
    precip_mm, temperature_c
        The catchment's means, as (day, run).
    heights_m
        Above the catchment's mean, as (band, run).
    yearly_snowfall_mm
        What each band would have with the catchment's mean precipitation, as (band, run). It stays the same in a
        scenario, since it stands for how deep the snow must lie to cover the ground.
    ctg, kf
        The two `PARAMETERS`, as (run,).
    """
    wetness = np.exp(_PRECIPITATION_GRADIENT_PER_M * heights_m)
    wetness /= wetness.mean(axis=0)
    full_cover_mm = np.maximum(_FULL_COVER_SHARE * wetness * yearly_snowfall_mm, _LEAST_FULL_COVER_MM)
    return Snow(*_bands(precip_mm, temperature_c, wetness, LAPSE_RATE_C_PER_M * heights_m, full_cover_mm, ctg, kf))


@compiled
def _bands(
    precip_mm: Array,
    temperature_c: Array,
    wetness: Array,
    cooling_c: Array,
    full_cover_mm: Array,
    ctg: Array,
    kf: Array,
) -> tuple[Array, Array]:
    """Each band starts without snow. Its pack G melts once its temperature, a running mean of the air's, is at 0 °C:

    melt = min(G, kf T) (0.1 + 0.9 min(1, G / full cover))
    """
    days, runs = precip_mm.shape
    bands = len(wetness)
    pack_mm = np.zeros((bands, runs))
    pack_c = np.zeros((bands, runs))
    water_mm = np.zeros((days, runs))
    packs_mm = np.zeros((days, runs))
    for day in range(days):
        for band in range(bands):
            for run in range(runs):
                air_c = temperature_c[day, run] - cooling_c[band, run]
                fall_mm = precip_mm[day, run] * wetness[band, run]
                frozen_share = (_ALL_RAIN_ABOVE_C - air_c) / (_ALL_RAIN_ABOVE_C - _ALL_SNOW_BELOW_C)
                snowfall_mm = fall_mm * min(max(frozen_share, 0.0), 1.0)
                lying_mm = pack_mm[band, run] + snowfall_mm
                snow_c = min(ctg[run] * pack_c[band, run] + (1 - ctg[run]) * air_c, 0.0)
                meltable_mm = min(kf[run] * max(air_c, 0.0), lying_mm) if snow_c == 0 else 0.0
                cover = min(lying_mm / full_cover_mm[band, run], 1.0)
                melt_mm = meltable_mm * (_SLOWEST_MELT + (1 - _SLOWEST_MELT) * cover)

                pack_c[band, run] = snow_c
                pack_mm[band, run] = lying_mm - melt_mm
                water_mm[day, run] += (fall_mm - snowfall_mm + melt_mm) * (1 / bands)
                packs_mm[day, run] += (lying_mm - melt_mm) * (1 / bands)
    return water_mm, packs_mm
