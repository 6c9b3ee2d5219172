"""SDSM behind the common interface. Stations are fitted and simulated independently."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.calendars import dates_of
from engine.core.notes import Caution, Notes, merge, prefixed
from engine.core.randomness import generator
from engine.core.series import at_station, make_series, notes_of, stations_of
from engine.core.steps import DAY
from engine.core.table import Table
from engine.downscale.candidates import pair
from engine.downscale.interface import Candidates
from engine.downscale.regression import equation_rows
from engine.downscale.sdsm.calibration import StationFit, calibrate
from engine.downscale.sdsm.generator import generate
from engine.downscale.sdsm.options import SdsmOptions

_NO_WATER_BALANCE = Caution(
    "River flow is downscaled by regression, with no water balance: snow, evaporation and reservoirs are not "
    "modelled, so a scenario's flow is a rough guide only."
)


@dataclass(frozen=True, eq=False)
class Sdsm:
    variable: str
    unit: str
    options: SdsmOptions
    fits: Mapping[str, StationFit]
    notes: Notes

    @property
    def about(self) -> dict[str, str]:
        return {"method": "SDSM", "method settings": self.options.described(), "units": self.unit}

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
                counts = np.arange(1, len(fitted.ranked) + 1)
                curve = {"count": counts, "predictor": fitted.ranked, "correlation": selection.correlation}
                curves.append(pd.DataFrame({"station": station, **curve, "chosen": counts <= selection.count}))
        frames = {"Selection": curves, "Equations": equations}
        return {
            title: Table(pd.concat(found, ignore_index=True), self.about, self.notes)
            for title, found in frames.items()
            if found
        }

    def simulate(self, candidates: Candidates, members: int, seed: int, run: str = "") -> xr.DataArray:
        time = candidates[next(iter(self.fits))].indexes["time"]
        dates, values, notes = dates_of(time), np.empty((members, len(time), len(self.fits))), self.notes
        for column, (station, fitted) in enumerate(self.fits.items()):
            x = candidates[station].sel(predictor=list(fitted.predictors)).values
            rngs = [generator(seed, "sdsm", station, self.variable, run, member) for member in range(members)]
            values[:, :, column], found = generate(fitted, self.variable, self.options, x, dates, rngs)
            own = prefixed(f"{station}, {run}" if run else station, found)
            notes = merge(notes, notes_of(candidates[station]), own)
        about = {**self.about, "members": str(members), "seed": str(seed)}
        return make_series(values, time, list(self.fits), self.variable, DAY, unit=self.unit, notes=notes, about=about)


def fit(observed: xr.DataArray, candidates: Candidates, options: SdsmOptions) -> Sdsm:
    """Calibrate on every date that the observations and the candidates share."""
    variable = str(observed.name)
    fits = {
        station: calibrate(pair(at_station(observed, station), candidates[station]), variable, options)
        for station in stations_of(observed)
    }
    general: list[str] = [_NO_WATER_BALANCE] if variable == "flow" else []
    if variable == "precip":
        general = [f"Rain under {options.wet_day_mm:g} mm a day counts as dry; a simulated wet day has at least that."]
    notes = merge(notes_of(observed), general, *(fitted.notes for fitted in fits.values()))
    return Sdsm(variable, observed.attrs["units"], options, fits, notes)
