"""What the models of all methods share: the facts of the fit, the last limits on values, and the ensemble's labels."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.notes import Caution, Note, Notes, count, merge, prefixed
from engine.core.series import make_series, members_of, notes_of, stations_of
from engine.core.settings import Settings
from engine.core.table import Table
from engine.core.time.calendars import Dates, dates_of
from engine.core.time.steps import DAY
from engine.downscale.interface import Candidates

CEILING_TIMES_RECORD = 4
"""No simulated rain or flow exceeds this multiple of the largest calibration value."""

_NO_WATER_BALANCE = Caution(
    "downscale_no_water_balance",
    "River flow is downscaled by regression, with no water balance: snow, evaporation and reservoirs are not "
    "modelled, so even the sign of a scenario's change can be wrong. A rainfall-runoff model does better: see the "
    "Rivers page, or `rainscale flow`.",
)


def wet_day_note(wet_day_mm: float) -> Note:
    """The note of a method that tells wet days from dry ones by a threshold."""
    return Note(
        "downscale_wet_day_threshold",
        "Rain under {wet_day_mm:g} mm a day counts as dry; a simulated wet day has at least that.",
        wet_day_mm=wet_day_mm,
    )


def candidate_dates(candidates: Candidates) -> Dates:
    """The dates that all stations' candidates share."""
    return dates_of(next(iter(candidates.values())))


@dataclass(frozen=True, eq=False)
class FitSummary:
    """What every model knows of its fit.

    Attributes
    ----------
    variable, unit
        What was downscaled.
    largest
        Each station's largest value in the calibration years. Its keys are the stations of an ensemble, in order.
    about
        The method, its settings and the unit, for exports.
    notes
        Those of the observations and of the fit.
    """

    variable: str
    unit: str
    largest: Mapping[str, float]
    about: Mapping[str, str]
    notes: Notes

    @classmethod
    def of(cls, observed: xr.DataArray, label: str, options: Settings, notes: Iterable[Note]) -> "FitSummary":
        """The summary of a fit to `observed` (time, station), by the method that readers know as `label`."""
        unit = observed.attrs["units"]
        largest = {}
        for station in stations_of(observed):
            largest[station] = float(np.nanmax(members_of(observed.sel(station=[station]))))
        variable_notes = [_NO_WATER_BALANCE] if observed.name == "flow" else []
        return cls(
            variable=str(observed.name),
            unit=unit,
            largest=largest,
            about={"method": label, "method settings": options.described(), "units": unit},
            notes=merge(notes_of(observed), variable_notes, notes),
        )

    def ensemble(
        self,
        values: Array,
        candidates: Candidates,
        seed: int,
        run: str,
        station_notes: Mapping[str, Sequence[Note]] | None = None,
    ) -> xr.DataArray:
        """Label simulated `values` (member, time, station) as an ensemble. This is every `simulate`'s last step.

        Rain and flow are held between zero and the ceiling, in place. `station_notes` are what the method has to say
        about each station's simulation; they get the names of the station and the run in front.
        """
        station_notes = station_notes or {}
        stations = list(self.largest)
        notes = self.notes
        for column, station in enumerate(stations):
            simulated = values[:, :, column]
            new_notes = [*station_notes.get(station, ()), *_missing_day_notes(simulated)]
            if self.variable in ("precip", "flow"):
                new_notes += _hold_within_limits(simulated, self.largest[station])
            subject = f"{station}, {run}" if run else station
            notes = merge(notes, notes_of(candidates[station]), prefixed(subject, new_notes))
        time = candidates[stations[-1]].indexes["time"]
        about = {**self.about, "members": str(len(values)), "seed": str(seed)}
        return make_series(values, time, stations, self.variable, DAY, unit=self.unit, notes=notes, about=about)


def _missing_day_notes(simulated: Array) -> list[Note]:
    missing = int(np.isnan(simulated[0]).sum())
    if not missing:
        return []
    wording = "{days} left missing: no predictors, or a month never observed."
    return [Note("downscale_days_left_missing", wording, days=count(missing, "day"), number=missing)]


def _hold_within_limits(simulated: Array, record: float) -> list[Note]:
    """Clip one station's rain or flow (member, time) in place, and say how many values that changed."""
    ceiling = CEILING_TIMES_RECORD * record
    negative = int(np.sum(simulated < 0))
    too_large = int(np.sum(simulated > ceiling))
    np.clip(simulated, 0, ceiling, out=simulated)

    notes = []
    if negative:
        notes.append(
            Note(
                "downscale_held_at_zero",
                "{counted} below zero set to zero.",
                counted=count(negative, "simulated value"),
                number=negative,
            )
        )
    if too_large:
        notes.append(
            Note(
                "downscale_held_at_ceiling",
                "{counted} held at {times} times the record.",
                counted=count(too_large, "simulated value"),
                number=too_large,
                times=CEILING_TIMES_RECORD,
            )
        )
    return notes


@dataclass(frozen=True, eq=False)
class FittedModel:
    """The base of every method's model."""

    fitted: FitSummary

    @property
    def notes(self) -> Notes:
        """What was assumed, left out or limited in the fit."""
        return self.fitted.notes

    def table(self, frame: pd.DataFrame) -> Table:
        """Rows that describe the model, with the facts and notes of its fit."""
        return Table(frame, self.fitted.about, self.notes)
