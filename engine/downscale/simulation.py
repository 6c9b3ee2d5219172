"""What the methods share when simulating: noise, the last limits, and the ensemble's wrapping."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter

from engine.core.arrays import Array
from engine.core.notes import Caution, Notes, count, merge, prefixed
from engine.core.series import make_series, members_of, notes_of, stations_of
from engine.core.settings import Settings
from engine.core.steps import DAY
from engine.core.table import Table
from engine.downscale.interface import Candidates

CEILING_TIMES_RECORD = 4
"""No simulated rain or flow exceeds this multiple of the largest calibration value."""

_NO_WATER_BALANCE = Caution(
    "River flow is downscaled by regression, with no water balance: snow, evaporation and reservoirs are not "
    "modelled, so even the sign of a scenario's change can be wrong."
)


def persistent(white: Array, memory: float) -> Array:
    """Unit-variance noise along the last axis whose neighbours correlate by `memory`, from its first value on."""
    start = (1 - np.sqrt(1 - memory**2)) * white[..., :1]
    return np.asarray(lfilter([np.sqrt(1 - memory**2)], [1, -memory], white, zi=start)[0])


def correlation_root(matrix: Array) -> Array:
    """R with R R' near a correlation matrix that was estimated pair by pair, and so may not be a valid one."""
    values, vectors = np.linalg.eigh(matrix)
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    return np.asarray(root / np.linalg.norm(root, axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class Fitted:
    """What every model knows of its making. `largest` is each station's record in the calibration years."""

    variable: str
    unit: str
    largest: Mapping[str, float]
    about: Mapping[str, str]
    notes: Notes

    @classmethod
    def of(cls, observed: xr.DataArray, label: str, options: Settings, notes: Iterable[str]) -> "Fitted":
        largest = {key: float(np.nanmax(members_of(observed.sel(station=[key])))) for key in stations_of(observed)}
        about = {"method": label, "method settings": options.described(), "units": observed.attrs["units"]}
        general = [_NO_WATER_BALANCE] if observed.name == "flow" else []
        return cls(
            str(observed.name), observed.attrs["units"], largest, about, merge(notes_of(observed), general, notes)
        )

    def ensemble(
        self,
        values: Array,
        candidates: Candidates,
        seed: int,
        run: str,
        own_notes: Mapping[str, list[str]] | None = None,
    ) -> xr.DataArray:
        """Wrap (member, time, station), holding rain and flow between zero and the ceiling."""
        notes = self.notes
        for column, (station, largest) in enumerate(self.largest.items()):
            own, found = values[:, :, column], list((own_notes or {}).get(station, ()))
            if missing := int(np.isnan(own[0]).sum()):
                found.append(f"{count(missing, 'day')} left missing: no predictors, or a month never observed.")
            if self.variable in ("precip", "flow"):
                ceiling = CEILING_TIMES_RECORD * largest
                if negative := int(np.sum(own < 0)):
                    found.append(f"{count(negative, 'simulated value')} below zero set to zero.")
                if above := int(np.sum(own > ceiling)):
                    found.append(f"{count(above, 'simulated value')} held at {CEILING_TIMES_RECORD} times the record.")
                np.clip(own, 0, ceiling, out=own)
            notes = merge(
                notes, notes_of(candidates[station]), prefixed(f"{station}, {run}" if run else station, found)
            )
        time = candidates[station].indexes["time"]
        about = {**self.about, "members": str(len(values)), "seed": str(seed)}
        return make_series(
            values, time, list(self.largest), self.variable, DAY, unit=self.unit, notes=notes, about=about
        )


@dataclass(frozen=True, eq=False)
class FittedModel:
    """The base of every method's model."""

    fitted: Fitted

    @property
    def notes(self) -> Notes:
        return self.fitted.notes

    def table(self, frame: pd.DataFrame) -> Table:
        return Table(frame, self.fitted.about, self.notes)
