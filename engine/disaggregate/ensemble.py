"""Disaggregating whole series and ensembles."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.calendars import dates_of, time_index
from engine.core.errors import InputError
from engine.core.notes import merge
from engine.core.randomness import generator
from engine.core.series import annotated, at_station, derived, members_of, stations_of, step_of
from engine.core.steps import duration_label
from engine.disaggregate.cascade import Cascade, check_steps, fit_cascade

MAX_VALUES = 400_000_000


def _on_full_axis(series: xr.DataArray) -> tuple[Array, Array]:
    """One station's members with skipped dates as NaN, and where the series' own steps are."""
    seconds = dates_of(series).seconds
    rows = (seconds - seconds[0]) // (60 * step_of(series))
    members = members_of(series)
    full = np.full((len(members), rows[-1] + 1), np.nan)
    full[:, rows] = members
    return full, rows


def fit(series: xr.DataArray) -> Cascade:
    """The cascade of one station's rain."""
    if series.name != "precip":
        raise InputError(f"Only rain can be disaggregated; this is {series.name}.")
    return fit_cascade(_on_full_axis(series)[0], step_of(series), stations_of(series)[0])


def realisations(series: xr.DataArray, cascade: Cascade, step_minutes: int, members: int, seed: int) -> Iterator[Array]:
    """One station's fine members, one at a time, each with a row per coarse step. They use the input's in turn."""
    check_steps(step_of(series), step_minutes)
    full, rows = _on_full_axis(series)
    purpose = ("cascade", stations_of(series)[0], series.attrs["about"].get("scenario", ""))
    for member in range(members):
        fine = cascade.split(full[member % len(full)], step_minutes, generator(seed, *purpose, member))
        yield fine.reshape(full.shape[1], -1)[rows]


def disaggregate(
    series: xr.DataArray, step_minutes: int, members: int, seed: int, cascades: Mapping[str, Cascade] | None = None
) -> xr.DataArray:
    """A sub-daily ensemble (member, time, station). Each station's cascade is fitted to its own series unless given."""
    check_steps(step_of(series), step_minutes)
    stations, dates, factor = stations_of(series), dates_of(series), step_of(series) // step_minutes
    shape = (members, series.sizes["time"] * factor, len(stations))
    if np.prod(shape) > MAX_VALUES:
        raise InputError(f"The result would take {np.prod(shape) * 8 / 1e9:.1f} GB. Ask for fewer members or stations.")
    values, notes = np.full(shape, np.nan), merge()
    for column, station in enumerate(stations):
        own = at_station(series, station)
        if np.isnan(own.values).all() and len(stations) > 1:
            notes = merge(notes, [f"{station} has no values and stays missing."])
            continue
        cascade = cascades[station] if cascades else fit(own)
        notes = merge(notes, cascade.notes)
        for member, fine in enumerate(realisations(own, cascade, step_minutes, members, seed)):
            values[member, :, column] = fine.ravel()
    if (given := series.sizes.get("member", 1)) not in (1, members):
        notes = merge(notes, [f"The input has {given} members; the {members} made here take them in turn."])
    seconds = (dates.seconds[:, None] + np.arange(factor) * step_minutes * 60).ravel()
    result = derived(series, values, time_index(seconds, dates.calendar), step_minutes, notes)
    facts = {"step": duration_label(step_minutes), "members": members, "cascade seed": seed}
    return annotated(result, disaggregation="microcanonical cascade from daily data", **facts)
