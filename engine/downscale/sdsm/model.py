"""SDSM behind the common interface. Stations are fitted and simulated independently."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.notes import Note
from engine.core.randomness import generator
from engine.core.series import at_station, stations_of
from engine.core.table import Table
from engine.downscale.interface import Candidates
from engine.downscale.predictors.pairing import pair
from engine.downscale.sdsm.calibration import StationFit, calibrate
from engine.downscale.sdsm.equations import equation_table
from engine.downscale.sdsm.generator import generate
from engine.downscale.sdsm.options import SdsmOptions
from engine.downscale.simulation import FitSummary, FittedModel, candidate_dates, wet_day_note


@dataclass(frozen=True, eq=False)
class Sdsm(FittedModel):
    """SDSM as calibrated at each of its stations."""

    options: SdsmOptions
    stations: Mapping[str, StationFit]

    def predictors(self, station: str) -> tuple[str, ...]:
        """The names of the predictors in a station's equations."""
        return self.stations[station].predictors

    def tables(self) -> dict[str, Table]:
        """The equations, and the curve of the stepwise selection if there was one."""
        equation_frames = []
        selection_frames = []
        for station, station_fit in self.stations.items():
            if station_fit.occurrence:
                parts = {"occurrence": station_fit.occurrence, "amount": station_fit.amounts}
            else:
                parts = {"value": station_fit.amounts}
            for part, equations in parts.items():
                rows = equation_table(equations, station_fit.predictors)
                equation_frames.append(pd.DataFrame({"station": station, "equation": part, **rows}))
            if station_fit.selection:
                curve = station_fit.selection.curve(station_fit.candidates)
                selection_frames.append(pd.DataFrame({"station": station, **curve}))
        tables = {"Equations": self.table(pd.concat(equation_frames, ignore_index=True))}
        if selection_frames:
            tables["Selection"] = self.table(pd.concat(selection_frames, ignore_index=True))
        return tables

    def simulate(
        self, candidates: Candidates, members: int, seed: int, run: str = "", stream: str | None = None
    ) -> xr.DataArray:
        """An ensemble (member, time, station) on the candidates' dates, with independent noise at each station."""
        dates = candidate_dates(candidates)
        variable = self.fitted.variable
        values = np.empty((members, len(dates.year), len(self.stations)))
        station_notes = {}
        for column, (station, station_fit) in enumerate(self.stations.items()):
            predictors = candidates[station].sel(predictor=list(station_fit.predictors)).values
            streams = [generator(seed, "sdsm", station, variable, stream or run, member) for member in range(members)]
            values[:, :, column], station_notes[station] = generate(
                station_fit, predictors, dates, variable=variable, options=self.options, streams=streams
            )
        return self.fitted.ensemble(values, candidates, seed, run, station_notes)


def fit(observed: xr.DataArray, candidates: Candidates, options: SdsmOptions) -> Sdsm:
    """Calibrate each station of `observed` (time, station) on every date that it shares with its candidates."""
    variable = str(observed.name)
    stations = {}
    notes: list[Note] = []
    for station in stations_of(observed):
        paired = pair(at_station(observed, station), candidates[station])
        stations[station] = calibrate(paired, variable, options)
        notes += stations[station].notes
    if variable == "precip":
        notes.append(wet_day_note(options.wet_day_mm))
    return Sdsm(FitSummary.of(observed, "SDSM", options, notes), options, stations)
