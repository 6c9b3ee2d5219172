"""The reference networks, as the fit of the depth ratios and its validation need them."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.validation import reference
from engine.core.arrays import Array
from engine.core.maxima import SLIDING_FACTOR, Maxima
from engine.core.series import make_series
from engine.core.time.steps import DAY
from engine.idf.estimated_ratios.features import Features, features_of_rain
from engine.idf.estimated_ratios.model import HOURLY_DURATIONS, INDEX_PERIOD_Y, SUBHOURLY_DURATIONS
from engine.idf.limits import plausible_models
from engine.idf.maxima import annual_maxima
from engine.idf.method import Method
from engine.idf.sliding import as_sliding
from engine.stats.gev import Gev, fit_lmom

PERIODS_Y = np.array([2, INDEX_PERIOD_Y, 5, 10, 25, 100])
"""The return periods at which the gauges' curves are compared."""

_FEWEST_CANADIAN_YEARS = 15
_RESAMPLES = 300
_DRY_MM = 450
_WINTER_RAIN_SHARE = 0.3
"""Of the year's rain, in May to September."""


@dataclass(frozen=True, eq=False)
class HourlyGauge:
    """A gauge of the United States with daily totals and measured maxima.

    Attributes
    ----------
    rain
        The daily record as it is published, with its few suspect days.
    maxima
        Sliding maxima of `HOURLY_DURATIONS`, without the suspect years.
    log_ratios
        The logarithm of their means over that of 24 hours, taken as 1.13 fixed days, as (duration,).
    log_ratio_variances
        Their variances by chance, from the spread between the years.
    features, day_mm, plausible_day_mm
        Of the daily record without the suspect years: its features, its 24-hour curve at `PERIODS_Y`, and the curves
        (resample, return period) that are as plausible.
    """

    state: str
    longitude: float
    latitude: float
    has_dry_winter_rain: bool
    rain: xr.DataArray
    maxima: Maxima
    log_ratios: Array
    log_ratio_variances: Array
    features: Features
    day_mm: Array
    plausible_day_mm: Array

    @functools.cached_property
    def measured_mm(self) -> Array:
        """The depths (duration, each of `PERIODS_Y`) of each duration's own GEV."""
        return levels_mm(fit_lmom(self.maxima.depths[0].T))


def levels_mm(fit: Gev) -> Array:
    """The depths at `PERIODS_Y`, which make a new last axis."""
    return Gev(*(np.asarray(parameter)[..., None] for parameter in fit)).return_level(PERIODS_Y)


@functools.cache
def us_gauges() -> tuple[HourlyGauge, ...]:
    """The 148 gauges of idf_us_hourly_network."""
    folder = reference.folder() / "idf_us_hourly_network"
    stations = pd.read_csv(folder / "stations.csv", index_col="id")
    maxima = pd.read_csv(folder / "annual_maxima.csv.gz")
    with xr.open_dataset(folder / "daily.nc") as dataset:
        daily_mm = dataset["pr"].to_pandas().T
    return tuple(
        _us_gauge(str(station), stations.loc[station], rows, daily_mm[station])
        for station, rows in maxima.groupby("id")
    )


def _us_gauge(station: str, place: pd.Series, rows: pd.DataFrame, daily_mm: pd.Series) -> HourlyGauge:
    def as_record(depth_mm: pd.Series) -> xr.DataArray:
        return make_series(depth_mm.to_numpy()[:, None], depth_mm.index, [station], "precip", DAY)

    sound = rows[rows["suspect"] == 0]
    clock_hours_mm = sound[[f"h{duration // 60}" for duration in HOURLY_DURATIONS]].to_numpy()
    maxima = as_sliding(Maxima(station, sound["year"].to_numpy(), HOURLY_DURATIONS, clock_hours_mm[None], step=60))
    sound_rain = as_record(daily_mm.mask(daily_mm.index.year.isin(rows["year"][rows["suspect"] == 1])))
    day_maxima = as_sliding(annual_maxima(sound_rain, [DAY]))
    hours_mm = maxima.depths[0]
    day_mm = SLIDING_FACTOR * sound[["calendar_day"]].to_numpy()
    yearly_departures = hours_mm / hours_mm.mean(axis=0) - day_mm / day_mm.mean()
    return HourlyGauge(
        state=place["state"],
        longitude=place["lon"],
        latitude=place["lat"],
        has_dry_winter_rain=place["may_sep_share"] < _WINTER_RAIN_SHARE and place["p_mm_yr"] < _DRY_MM,
        rain=as_record(daily_mm),
        maxima=maxima,
        log_ratios=np.log(hours_mm.mean(axis=0) / day_mm.mean()),
        log_ratio_variances=yearly_departures.var(axis=0, ddof=1) / len(sound),
        features=features_of_rain(sound_rain, place["lat"]),
        day_mm=levels_mm(fit_lmom(day_maxima.at(DAY)[0])),
        plausible_day_mm=levels_mm(plausible_models(day_maxima, Method(), np.random.default_rng(0), _RESAMPLES))[:, 0],
    )


@functools.cache
def canadian_gauges() -> tuple[Maxima, ...]:
    """The maxima under an hour, of 1 hour and of 24 hours, at the gauges that have 15 years with all of them."""
    durations = (*SUBHOURLY_DURATIONS, 60, DAY)
    columns = [f"min{duration}" for duration in durations]
    table = pd.read_csv(reference.folder() / "idf_canada_network/annual_maxima.csv.gz", dtype={"id": str})
    return tuple(
        Maxima(str(station), rows["year"].to_numpy(), durations, rows[columns].to_numpy()[None])
        for station, rows in table.dropna(subset=columns).groupby("id")
        if len(rows) >= _FEWEST_CANADIAN_YEARS
    )
