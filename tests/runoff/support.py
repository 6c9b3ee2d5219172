"""A synthetic catchment. Its river comes from the demo's hidden process, which is unlike both structures."""

import functools

import numpy as np
import pandas as pd

from engine.study.demo.rivers import make_flow
from tests.support import showers

AREA_KM2 = 432.0  # so 1 mm a day is 5 m³/s
LATITUDE = 45.0
_GAUGE_IS_WARMER_C = 6  # the hidden process takes its catchment to be so much colder than its gauge


def hidden_flow(days, seed=0):
    """In m³/s, in the weather of a table of `catchment_days`."""
    weather = (days[["precip"]].to_numpy(), days[["tmean"]].to_numpy() + _GAUGE_IS_WARMER_C)
    return make_flow(pd.DataFrame({"area_km2": [AREA_KM2]}), *weather, np.random.default_rng(seed))[:, 0]


@functools.cache
def _catchment_days(years, seed, mean_c):
    time = pd.date_range("1971-01-01", f"{1970 + years}-12-31", name="date")
    rng = np.random.default_rng(seed)
    wetness = np.exp(0.2 * rng.normal(size=years))[time.year - 1971]
    season = np.cos(2 * np.pi * (time.day_of_year.to_numpy() - 200) / 365)
    tmean = mean_c + 10 * season + 2 * np.convolve(rng.normal(size=len(time) + 3), np.full(4, 0.5), "valid")
    days = pd.DataFrame({"precip": (showers(len(time), seed) * wetness).round(1), "tmean": tmean.round(1)}, time)
    return days.assign(flow=hidden_flow(days, seed))


def catchment_days(years=12, seed=0, mean_c=6.0):
    """Rain, temperature and flow from 1971 on. The winters have snow."""
    return _catchment_days(years, seed, mean_c).copy()


def catchment_csv(days):
    headings = {"precip": "rain (mm)", "tmean": "tmean (°C)", "flow": "flow (m3/s)"}
    return days.rename(columns=headings).to_csv().encode()
