"""SDSM behind the common interface. Stations are fitted and simulated independently."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.calendars import dates_of
from engine.core.randomness import generator
from engine.core.series import at_station, stations_of
from engine.core.table import Table
from engine.downscale.candidates import pair
from engine.downscale.interface import Candidates
from engine.downscale.regression import equation_rows
from engine.downscale.sdsm.calibration import StationFit, calibrate
from engine.downscale.sdsm.generator import generate
from engine.downscale.sdsm.options import SdsmOptions
from engine.downscale.simulation import Fitted, FittedModel


@dataclass(frozen=True, eq=False)
class Sdsm(FittedModel):
    options: SdsmOptions
    fits: Mapping[str, StationFit]

    def predictors(self, station: str) -> tuple[str, ...]:
        return self.fits[station].predictors

    def tables(self) -> dict[str, Table]:
        equations, curves = [], []
        for station, fitted in self.fits.items():
            parts = {"occurrence": fitted.occurrence, "amount" if fitted.occurrence else "value": fitted.amounts}
            for part, found in parts.items():
                if found:
                    rows = equation_rows(found, fitted.predictors)
                    equations.append(pd.DataFrame({"station": station, "equation": part, **rows}))
            if selection := fitted.selection:
                curves.append(pd.DataFrame({"station": station, **selection.curve(fitted.candidates)}))
        frames = {"Equations": equations, "Selection": curves}
        return {title: self.table(pd.concat(found, ignore_index=True)) for title, found in frames.items() if found}

    def simulate(self, candidates: Candidates, members: int, seed: int, run: str = "") -> xr.DataArray:
        dates, variable, notes = dates_of(candidates[next(iter(self.fits))]), self.fitted.variable, {}
        values = np.empty((members, len(dates.year), len(self.fits)))
        for column, (station, fitted) in enumerate(self.fits.items()):
            x = candidates[station].sel(predictor=list(fitted.predictors)).values
            rngs = [generator(seed, "sdsm", station, variable, run, member) for member in range(members)]
            values[:, :, column], notes[station] = generate(fitted, variable, self.options, x, dates, rngs)
        return self.fitted.ensemble(values, candidates, seed, run, notes)


def fit(observed: xr.DataArray, candidates: Candidates, options: SdsmOptions) -> Sdsm:
    """Calibrate on every date that the observations and the candidates share."""
    variable = str(observed.name)
    fits = {
        station: calibrate(pair(at_station(observed, station), candidates[station]), variable, options)
        for station in stations_of(observed)
    }
    notes = [note for fitted in fits.values() for note in fitted.notes]
    if variable == "precip":
        notes.append(
            f"Rain under {options.wet_day_mm:g} mm a day counts as dry; a simulated wet day has at least that."
        )
    return Sdsm(Fitted.of(observed, "SDSM", options, notes), options, fits)
