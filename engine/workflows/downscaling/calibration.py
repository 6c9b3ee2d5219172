"""Which years of a record a downscaler is fitted on, and the fit itself."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Note, merge
from engine.core.series import annotated, make_series, notes_of, stations_of, step_of, with_places, years_of
from engine.core.stations import Station
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY, step_label
from engine.core.time.years import Years
from engine.core.variables import WET_DAY_MM, variable_in_words
from engine.downscale.interface import Candidates, Method, Model
from engine.downscale.predictors.pairing import pair, values_on
from engine.downscale.predictors.training import usable_part


def years_in_common(record: xr.DataArray, run_label: str, run_years: Years) -> Years:
    """The years that one station's record shares with a run. A record that is not daily, or shares none, is refused."""
    station = stations_of(record)[0]
    if step_of(record) != DAY:
        raise InputError(f"Downscaling needs a daily record; {station}'s is {step_label(step_of(record))}.")
    shared = years_of(record).overlap(run_years)
    if shared is None:
        raise InputError(f"{station} ({years_of(record)}) and {run_label} ({run_years}) share no years.")
    return shared


def years_to_fit(station: str, shared: Years, chosen: Years | None) -> Years:
    """The chosen calibration years as far as they are `shared` by record and run; by default, all shared years."""
    if chosen is None:
        return shared
    years = shared.overlap(chosen)
    if years is None:
        raise InputError(f"{station}: the calibration years {chosen} are outside those available, {shared}.")
    return years


def calibration_part(
    record: xr.DataArray, shared: Years, chosen: Years | None, without: Years | None = None
) -> xr.DataArray:
    """One station's record in the years to fit, with the years `without` blanked out for validation.

    No other observation ever reaches a fit.
    """
    station = stations_of(record)[0]
    years = years_to_fit(station, shared, chosen)
    dates = dates_of(record)
    if without:
        is_held_out = record.time.copy(data=dates.within(without))
        record = record.where(~is_held_out)
    notes = []
    if chosen is not None and chosen != years:
        wording = "{station}: of the calibration years {chosen}, only {years} have data."
        notes.append(Note("downscale_calibration_shortened", wording, station=station, chosen=chosen, years=years))
    return annotated(record.isel(time=dates.within(years)), notes)


def check_can_be_fitted(record: xr.DataArray, candidates: xr.DataArray) -> None:
    """Refuse one station's calibration record if it has too few days, wet days or usable predictors."""
    usable_part(pair(record, candidates), WET_DAY_MM if record.name == "precip" else None)


def fit_model(
    records: Sequence[xr.DataArray],
    candidates: Candidates,
    method: Method,
    options: Mapping[str, object],
    places: Mapping[str, Station],
) -> Model:
    """Fit a method to one variable at one or more stations.

    Parameters
    ----------
    records
        Each station's calibration part. They need not cover the same dates.
    candidates
        Each station's predictors from the run that is fitted on.
    options
        Those of the method's settings that differ from its defaults.
    places
        The stations' positions by name, as far as they are known.
    """
    observed = records[0] if len(records) == 1 else _on_one_axis(records, candidates)
    notes = merge(*(notes_of(series) for series in (*records, *candidates.values())))
    settings = method.options().changed(**options)
    return method.fit(with_places(annotated(observed, notes), places), candidates, settings)


def _on_one_axis(records: Sequence[xr.DataArray], candidates: Candidates) -> xr.DataArray:
    """The records as one series (time, station), on the candidates' dates."""
    variable = str(records[0].name)
    if len({record.units for record in records}) > 1:
        raise InputError(
            f"The gauges give {variable_in_words(variable)} in different units, so they cannot be fitted together."
        )
    stations = [stations_of(record)[0] for record in records]
    time = candidates[stations[0]].indexes["time"]
    values = np.column_stack([values_on(record, dates_of(time)) for record in records])
    return make_series(values, time, stations, variable, DAY, unit=records[0].units)
