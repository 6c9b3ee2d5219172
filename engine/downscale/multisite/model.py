"""The multisite model behind the common interface."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.notes import Note, merge
from engine.core.randomness import generator
from engine.core.series import at_station, stations_of
from engine.core.settings import Settings
from engine.core.table import Table
from engine.core.time.calendars import MONTH_NAMES, month_names
from engine.core.variables import WET_DAY_MM
from engine.downscale.interface import Candidates, WetDay
from engine.downscale.multisite.calibration import NetworkFit, calibrate
from engine.downscale.multisite.pool import PredictorPool
from engine.downscale.noise import autoregressive
from engine.downscale.predictors.training import prepare_training
from engine.downscale.simulation import FitSummary, FittedModel, candidate_dates


class MultisiteOptions(Settings):
    """The settings of the multisite model."""

    wet_day_mm: WetDay = WET_DAY_MM


@dataclass(frozen=True, eq=False)
class Multisite(FittedModel):
    """The multisite model as calibrated on a network."""

    options: MultisiteOptions
    pool: PredictorPool
    network: NetworkFit

    def predictors(self, station: str) -> tuple[str, ...]:
        """The candidates that a station gives to the pool. There are none if other stations gave all its cells."""
        return tuple(source.name for source in self.pool.sources if source.station == station)

    def tables(self) -> dict[str, Table]:
        """Each month's predictors, with the station in whose cell they lie."""
        rows = []
        for number, month_fit in self.network.months.items():
            for source in dict.fromkeys(self.pool.source_of(column) for column in month_fit.columns):
                rows.append({"month": MONTH_NAMES[number - 1], "predictor": source.name, "cell_of": source.station})
        return {"Predictors": self.table(pd.DataFrame(rows))}

    def simulate(
        self, candidates: Candidates, members: int, seed: int, run: str = "", stream: str | None = None
    ) -> xr.DataArray:
        """An ensemble (member, time, station) on the candidates' dates, with noise that links the stations."""
        dates = candidate_dates(candidates)
        predictors = self.pool.predictors(candidates, dates)
        values = np.empty((members, len(predictors), len(self.fitted.largest)))
        for member in range(members):
            noise = generator(seed, "multisite", self.fitted.variable, stream or run, member)
            values[member] = self._weather(predictors, dates.month, noise)
        return self.fitted.ensemble(values, candidates, seed, run)

    def _weather(self, predictors: Array, month: Array, stream: np.random.Generator) -> Array:
        """One member, as (day, station)."""
        days = len(predictors)
        stations = len(self.fitted.largest)
        amount_noise = autoregressive(stream.standard_normal((stations, days)), self.network.persistence).T
        occurrence_noise = np.empty(0)
        if self.fitted.variable == "precip":
            occurrence_noise = stream.standard_normal((days, stations))

        weather = np.full((days, stations), np.nan)
        for number, month_fit in self.network.months.items():
            rows = np.flatnonzero((month == number) & ~np.isnan(predictors[:, 0]))
            chosen = predictors[:, month_fit.columns][rows]
            expected = month_fit.amount.expected(chosen)
            residuals = month_fit.amount.residuals(amount_noise[rows])
            if month_fit.occurrence is None:
                values = self._in_units(expected + residuals)
            else:
                amounts_mm = self._in_units(np.minimum(expected, month_fit.amount.largest) + residuals)
                wet = month_fit.occurrence.is_wet(chosen, occurrence_noise[rows])
                values = np.maximum(amounts_mm, self.options.wet_day_mm) * wet
            weather[rows] = np.where(month_fit.is_observed, values, np.nan)
        return weather

    def _in_units(self, transformed: Array) -> Array:
        """Undo each station's transform of (day, station)."""
        stations = zip(self.network.transforms, transformed.T, strict=True)
        return np.column_stack([transform.back(column) for transform, column in stations])


def fit(observed: xr.DataArray, candidates: Candidates, options: MultisiteOptions) -> Multisite:
    """Calibrate all stations of `observed` (time, station) together, on the days when any of them has a value."""
    variable = str(observed.name)
    trainings = []
    for station in stations_of(observed):
        trainings.append(prepare_training(at_station(observed, station), candidates[station], options.wet_day_mm))
    pool = PredictorPool.fit(trainings, candidates, fading_means=variable == "flow")

    dates = candidate_dates(candidates)
    predictors = pool.predictors(candidates, dates)
    targets = np.column_stack([training.target for training in trainings])
    rows = ~np.isnan(predictors[:, 0]) & ~np.isnan(targets).all(axis=1)
    network = calibrate(predictors[rows], targets[rows], dates.month[rows], variable, options.wet_day_mm)

    notes = list(merge(*(training.notes for training in trainings)))
    pooled_months = [number for number, month_fit in network.months.items() if month_fit.pooled]
    if pooled_months:
        wording = "Some stations have too few days in {months}; neighbouring months were pooled."
        notes.append(Note("multisite_months_pooled", wording, months=month_names(pooled_months)))
    if variable == "precip":
        wording = "Rain under {wet_day_mm:g} mm a day counts as dry; a fitted amount is held at the month's record."
        notes.append(Note("multisite_rain_limits", wording, wet_day_mm=options.wet_day_mm))
    return Multisite(FitSummary.of(observed, "Multisite", options, notes), options, pool, network)
