"""A synthetic climate library with known patterns, and synthetic records to project."""

import json

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special, stats

from engine.projections.library import layout
from tests.support import showers

LON, LAT = 10.0, 50.5
"""A position in the library's western cells. East of 12.5 the rain's rates have the other sign."""

MODELS = 20
WINTER_PCT = np.linspace(-1, 5, MODELS)
SUMMER_PCT = -8.0
"""The CMIP5 models' rain for each K. Spring and autumn do not change."""

ANNUAL_CMIP6_PCT = -3.0
WARMING_PER_K = 1.5
WETTEST_DAY_PCT = np.linspace(4, 6, 10)


def write_library(folder, models=MODELS):
    folder.mkdir(parents=True, exist_ok=True)
    grid = {"lat": [48.75, 51.25], "lon": [8.75, 11.25, 13.75]}
    east_west = np.array([1, 1, -1]) * np.ones((2, 1))
    names = [f"Synthetic-{number}" for number in range(models)]

    winter = WINTER_PCT[:models]
    none = np.zeros(models)
    rain = np.column_stack([(winter + SUMMER_PCT) / 4, winter, none, none + SUMMER_PCT, none])[..., None, None]
    coords = {"model": names, "season": ["ANN", "DJF", "MAM", "JJA", "SON"], **grid}
    _write_patterns(folder / layout.CMIP5_PATTERNS, rain * east_west, coords)

    rain = np.full((models, 4, 1, 1), ANNUAL_CMIP6_PCT) * east_west
    rain[1:, 2] = np.nan  # only the first model has run SSP3-7.0
    coords = {"model": names, "scenario": ["ssp126", "ssp245", "ssp370", "ssp585"], **grid}
    _write_patterns(folder / layout.CMIP6_PATTERNS, rain, coords)

    for name, experiment in ((layout.CMIP5_WARMING, "rcp85"), (layout.CMIP6_WARMING, "ssp585")):
        warming = {"model": names, "exp": experiment, "period": "2081-2100", "mean": np.linspace(3, 7, models)}
        pd.DataFrame(warming).to_csv(folder / name, index=False)

    levels = {str(level): 100 * ((1 + WETTEST_DAY_PCT / 100) ** level - 1) for level in (1.5, 2.0, 3.0, 4.0)}
    wettest = pd.DataFrame({"abbrevs": "SYN", "model": list("abcdefghij"), **levels})
    wettest.loc[0, "4.0"] = np.nan  # a level that the model does not reach
    wettest.to_csv(folder / layout.WETTEST_DAY, index=False)
    outline = {"type": "Polygon", "coordinates": [[[0, 40], [12.5, 40], [12.5, 60], [0, 60], [0, 40]]]}
    region = {"type": "Feature", "properties": {"Acronym": "SYN", "Name": "Synthetic Land"}, "geometry": outline}
    (folder / layout.REGIONS).write_text(json.dumps({"type": "FeatureCollection", "features": [region]}))
    return folder


def _write_patterns(path, rain_pct, coords):
    warming = np.where(np.isnan(rain_pct), np.nan, WARMING_PER_K)
    xr.Dataset({"pr_change": (list(coords), rain_pct), "tas_change": (list(coords), warming)}, coords).to_netcdf(path)


def days(seed=0):
    """Rain and temperatures of 1961-1990, whose global warming is 0.36 K."""
    dates = pd.date_range("1961-01-01", "1990-12-31", name="date")
    rng = np.random.default_rng(seed)
    mean_c = 10 - 8 * np.cos(2 * np.pi * dates.day_of_year / 365) + rng.normal(0, 3, len(dates))
    columns = {"precip_mm": showers(len(dates), seed), "tmin": mean_c - 5, "tmax": mean_c + 5}
    return pd.DataFrame(columns, dates).round(1)


def months(seed=0):
    return days(seed).resample("MS").agg({"precip_mm": "sum", "tmin": "mean", "tmax": "mean"}).round(2)


def files(record, position=True):
    """A record as the gauge Alder, with or without a station table."""
    contents = {"Alder.csv": record.to_csv()}
    if position:
        contents["stations.csv"] = f"id,lon,lat\nAlder,{LON},{LAT}\n"
    return contents


def day_of_50_years(maxima_mm):
    """From SciPy's L-moments and GEV, with Hosking's approximation of the shape, so that no code of ours is in it."""
    mean, l_scale, l_skewness = stats.lmoment(maxima_mm, [1, 2, 3])
    z = 2 / (3 + l_skewness) - np.log(2) / np.log(3)
    shape = 7.859 * z + 2.9554 * z**2
    scale = l_scale * shape / ((1 - 2**-shape) * special.gamma(1 + shape))
    return stats.genextreme.ppf(0.98, shape, mean - scale * (1 - special.gamma(1 + shape)) / shape, scale)
