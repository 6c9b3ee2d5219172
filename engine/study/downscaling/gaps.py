"""Refusing an ensemble that has no values, or mostly none."""

import numpy as np
import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import listing, with_code
from engine.core.series import notes_of, stations_of
from engine.core.time.calendars import dates_of
from engine.study.inputs.runs import Run

_MOST_DAYS_MISSING = 0.5


def refuse_empty(ensemble: xr.DataArray, run: Run, *, in_every_year: bool) -> None:
    """Refuse an ensemble (member, time, station) of which a station lacks over half of its days.

    Calendar months with no value at all do not count, since a record may be of one season. Nor, unless
    `in_every_year`, do such years: the years that are compared may be others.
    """
    dates = dates_of(ensemble)
    first_member = ensemble.isel(member=0, missing_dims="ignore").transpose("time", "station").values
    for station, missing in zip(stations_of(ensemble), np.isnan(first_member).T, strict=True):
        if not missing.any():
            continue
        counted = np.isin(dates.month, dates.month[~missing])
        if not in_every_year:
            counted &= np.isin(dates.year, dates.year[~missing])
        if missing.all() or missing[counted].mean() > _MOST_DAYS_MISSING:
            raise InputError(
                f"{station}, {run.label}: {missing.sum():,} of {len(missing):,} days would have no {ensemble.name}. "
                f"{_likely_cause(ensemble, run)}"
            )


def _likely_cause(ensemble: xr.DataArray, run: Run) -> str:
    cure = "Add the missing files, or leave those fields out."
    gap_notes = with_code(notes_of(ensemble), "predictors_with_gaps")
    if gap_notes:
        return f"{gap_notes[0]} {cure}"
    for other in (run, run.historical):
        fields = other.predictors.fields if other else {}
        gappy = [
            name for name, field in fields.items() if np.isnan(field.values).mean() > _MOST_DAYS_MISSING / len(fields)
        ]
        if other and gappy:
            return f"{other.predictors.name} lacks many values of {listing(gappy)}. {cure}"
    return "Do the record, the run that is fitted on and this run cover the same months of the year?"
