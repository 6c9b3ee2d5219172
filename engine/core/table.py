"""Tabular results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.calendars import dates_of
from engine.core.notes import Notes, combined_facts, merge
from engine.core.series import notes_of, stations_of, step_of
from engine.core.steps import DAY


@dataclass(frozen=True)
class Table:
    """Rows of results, with the facts of their making (method, settings, seed, units) and their notes."""

    frame: pd.DataFrame
    about: Mapping[str, str] = field(default_factory=dict)
    notes: Notes = ()

    def with_frame(self, frame: pd.DataFrame) -> "Table":
        return Table(frame, self.about, self.notes)


def stacked(tables: Sequence[Table]) -> Table:
    """The rows of several tables under each other."""
    return Table(
        pd.concat([table.frame for table in tables], ignore_index=True),
        combined_facts(table.about for table in tables),
        merge(*(table.notes for table in tables)),
    )


def long_table(series: xr.DataArray) -> Table:
    """`time, station, variable, value`, station by station; also `filled` and `member` where those apply."""
    stations, times = stations_of(series), dates_of(series).iso(with_time=step_of(series) < DAY)
    members = series.sizes.get("member", 1)
    frame = pd.DataFrame(
        {
            "time": times * (len(stations) * members),
            "station": np.tile(np.repeat(stations, len(times)), members),
            "variable": str(series.name),
            "value": np.swapaxes(series.values, -1, -2).ravel(),
        }
    )
    if "filled" in series.coords:
        frame["filled"] = np.tile(series["filled"].values.T.ravel(), members)
    if "member" in series.dims:
        frame["member"] = np.repeat(series["member"].values, len(times) * len(stations))
    return Table(frame, {**series.attrs["about"], "units": series.attrs["units"]}, notes_of(series))
