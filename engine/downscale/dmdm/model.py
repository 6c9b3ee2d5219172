"""DMDM behind the common interface. Stations are fitted and simulated independently."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.notes import Note
from engine.core.randomness import generator
from engine.core.series import at_station, stations_of
from engine.core.table import Table
from engine.downscale.dmdm.calibration import StationFit, calibrate, station_predictors
from engine.downscale.dmdm.options import DmdmOptions
from engine.downscale.interface import Candidates
from engine.downscale.noise import autoregressive
from engine.downscale.predictors.anomalies import FADING_MEAN_DAYS
from engine.downscale.predictors.training import prepare_training
from engine.downscale.simulation import FitSummary, FittedModel, candidate_dates, wet_day_note

_WITHIN_RANGE = Note(
    "dmdm_prediction_limited", "A learner's prediction, before noise, is held within the range that it was fitted on."
)
_NAME_ENDINGS = ("", *(f", {days}-day mean" for days in FADING_MEAN_DAYS))
"""For each block of a station's predictors, what follows a candidate's name in the table."""


def _chosen_predictors(station_fit: StationFit) -> list[tuple[str, str, str]]:
    """For each chosen predictor: whether it serves occurrence or amount, its candidate, and its name's ending."""
    names = station_fit.scale.names
    chosen = []
    for part, regression in (("occurrence", station_fit.occurrence), ("amount", station_fit.amount)):
        if regression is None:
            continue
        for column in regression.inputs.columns:
            block, position = divmod(column, len(names))
            chosen.append((part, names[position], _NAME_ENDINGS[block]))
    return chosen


@dataclass(frozen=True, eq=False)
class Dmdm(FittedModel):
    """DMDM as calibrated at each of its stations."""

    options: DmdmOptions
    stations: Mapping[str, StationFit]

    def predictors(self, station: str) -> tuple[str, ...]:
        """The candidates that a station's occurrence or amount uses, each once."""
        return tuple(dict.fromkeys(name for _, name, _ in _chosen_predictors(self.stations[station])))

    def tables(self) -> dict[str, Table]:
        """The ranking of the learners, and the chosen predictors."""
        rankings = []
        predictor_rows = []
        for station, station_fit in self.stations.items():
            rankings.append(pd.DataFrame({"station": station, **station_fit.ranking}))
            for part, name, ending in _chosen_predictors(station_fit):
                predictor_rows.append({"station": station, "model_of": part, "predictor": name + ending})
        return {
            "Learners": self.table(pd.concat(rankings, ignore_index=True)),
            "Predictors": self.table(pd.DataFrame(predictor_rows)),
        }

    def simulate(
        self, candidates: Candidates, members: int, seed: int, run: str = "", stream: str | None = None
    ) -> xr.DataArray:
        """An ensemble (member, time, station) on the candidates' dates, with independent noise at each station."""
        dates = candidate_dates(candidates)
        variable = self.fitted.variable
        values = np.empty((members, len(dates.year), len(self.stations)))
        for column, (station, station_fit) in enumerate(self.stations.items()):
            anomalies = station_fit.scale.anomalies(candidates[station], dates, needed=self.predictors(station))
            predictors = station_predictors(anomalies, dates, variable)
            streams = [generator(seed, "dmdm", station, variable, stream or run, member) for member in range(members)]
            values[:, :, column] = self._weather(station_fit, predictors, dates.month, streams)
        return self.fitted.ensemble(values, candidates, seed, run)

    def _weather(
        self, station_fit: StationFit, predictors: Array, month: Array, streams: Sequence[np.random.Generator]
    ) -> Array:
        """One station's values as (member, day): the prediction plus normal noise, with the transform undone."""
        days = len(predictors)
        white = np.array([stream.standard_normal(days) for stream in streams])
        noise = station_fit.error_sd[month] * autoregressive(white, station_fit.persistence)
        values = station_fit.transform.back(station_fit.amount.predict(predictors, month) + noise)
        if station_fit.occurrence is None:
            return values
        uniforms = np.array([stream.random(days) for stream in streams])
        wet = uniforms < station_fit.occurrence.predict(predictors, month)
        return np.asarray(np.maximum(values, self.options.wet_day_mm) * wet)  # a missing day stays NaN


def fit(observed: xr.DataArray, candidates: Candidates, options: DmdmOptions) -> Dmdm:
    """Calibrate each station of `observed` (time, station) on every date that it shares with its candidates."""
    variable = str(observed.name)
    notes = []
    if variable in ("precip", "flow"):
        notes.append(_WITHIN_RANGE)
    if variable == "precip":
        notes.append(wet_day_note(options.wet_day_mm))
    stations = {}
    for station in stations_of(observed):
        training = prepare_training(at_station(observed, station), candidates[station], options.wet_day_mm)
        stations[station] = calibrate(training, variable, options)
        notes += training.notes
    return Dmdm(FitSummary.of(observed, "DMDM", options, notes), options, stations)
