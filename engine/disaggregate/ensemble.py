"""Disaggregating whole series and ensembles, a member at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.calendars import dates_of, time_index
from engine.core.errors import InputError
from engine.core.members import MAX_VALUES, Members
from engine.core.notes import Caution, Notes, combined_facts, merge
from engine.core.randomness import generator
from engine.core.series import annotated, at_station, derived, members_of, stations_of, step_of
from engine.core.steps import DAY, duration_label
from engine.disaggregate.cascade import CascadeTo, fit_cascade
from engine.disaggregate.interface import Splitter, Training, Wet, season_in
from engine.disaggregate.registry import AUTO, DEFAULT_TRAINED, LABELS, PAPER, TRAINED, check_step

_BEYOND = 1.5


@dataclass(frozen=True, eq=False)
class Plan:
    """A method fitted for a pair of steps. `deepest_mm` is the largest coarse total that it was trained on."""

    method: str
    splitter: Splitter
    coarse: int
    fine: int
    about: dict[str, str]
    notes: Notes
    deepest_mm: float = np.inf

    @property
    def factor(self) -> int:
        return self.coarse // self.fine

    def notes_for(self, series: xr.DataArray) -> Notes:
        deepest = np.nanmax(series.values, initial=0)
        text = (
            f"{stations_of(series)[0]} has up to {deepest:.0f} mm in {duration_label(self.coarse)}, and the training "
            f"record only {self.deepest_mm:.0f} mm. The heaviest storms take their pattern from much lighter ones."
        )
        kind = str if "member" in series.dims else Caution  # some member of a large ensemble always goes further
        return merge(self.notes, [kind(text)] * bool(deepest > _BEYOND * self.deepest_mm))


def _on_full_axis(series: xr.DataArray) -> tuple[Array, Array]:
    """One station's members with skipped dates as NaN, and where the series' own steps are."""
    seconds = dates_of(series).seconds
    rows = (seconds - seconds[0]) // (60 * step_of(series))
    members = members_of(series)
    full = np.full((len(members), rows[-1] + 1), np.nan)
    full[:, rows] = members
    return full, rows


def plan_for(series: xr.DataArray, fine: int, method: str = AUTO, training: Training | None = None) -> Plan:
    """For one station's rain. Auto is the method of fragments, or without training the paper's cascade."""
    station, coarse = stations_of(series)[0], step_of(series)
    if series.name != "precip":
        raise InputError(f"Only rain can be disaggregated; this is {series.name}.")
    if method not in LABELS:
        raise InputError(f"'{method}' is not a method of disaggregation. Choose from: {', '.join(LABELS)}.")
    if method in TRAINED and training is None:
        raise InputError(f"{LABELS[method]}: this needs a sub-daily record to train on.")
    if training is None or method == PAPER:
        check_step(coarse, fine, None)
        cascade = fit_cascade(_on_full_axis(series)[0], coarse, station)
        hours = ["The cascade's hours are added up from 45-minute steps, each taken to fall evenly."] * (fine == 60)
        about = {"disaggregation": "microcanonical cascade from daily data", "step": duration_label(fine)}
        return Plan(PAPER, CascadeTo(cascade, fine), coarse, fine, about, merge(cascade.notes, hours))
    check_step(coarse, fine, training)
    chosen, years = DEFAULT_TRAINED if method == AUTO else method, training.years
    about = {
        "disaggregation": LABELS[chosen].lower(),
        "trained on": f"{training.station}, {len(years)} years in {years[0]}-{years[-1]}",
        "step": duration_label(fine),
    }
    modelled = f"Sub-daily rain is modelled, with the storms of {training.station} as patterns."
    splitter, deepest = TRAINED[chosen].fit(training, coarse, fine), float(np.nanmax(training.slots.at(coarse)))
    return Plan(chosen, splitter, coarse, fine, about, merge([modelled], training.notes), deepest)


def realisations(series: xr.DataArray, plan: Plan, members: int, seed: int) -> Iterator[Wet]:
    """The wet steps of one station's fine members, one member at a time. They use the input's members in turn."""
    full, rows = _on_full_axis(series)
    season, own_row = np.zeros(full.shape[1]), np.zeros(full.shape[1], int)
    season[rows], own_row[rows] = season_in(dates_of(series)), np.arange(len(rows))
    purpose = (plan.method, stations_of(series)[0], series.attrs["about"].get("scenario", ""))
    for member in range(members):
        if member == 0 or len(full) > 1:
            sample = plan.splitter.sampler(full[member % len(full)], season)
        positions, depths = sample(generator(seed, *purpose, member))
        yield Wet(own_row[positions // plan.factor] * plan.factor + positions % plan.factor, depths)


def disaggregate(
    series: xr.DataArray, plan_of: Callable[[xr.DataArray], Plan], members: int, seed: int, day_start_h: int = 0
) -> Members:
    """A sub-daily ensemble. `plan_of` is given each station's series. A day begins `day_start_h` after its date."""
    parts = [at_station(series, station) for station in stations_of(series)]
    empty = [len(parts) > 1 and bool(np.isnan(own.values).all()) for own in parts]
    if all(empty):
        raise InputError("The record holds no values.")
    if day_start_h and step_of(series) != DAY:
        raise InputError("The hour at which the day starts applies to daily rain; this record has its own times.")
    plans = {column: plan_of(own) for column, own in enumerate(parts) if not empty[column]}
    fine, factor = next((plan.fine, plan.factor) for plan in plans.values())
    shape = (series.sizes["time"] * factor, len(parts))
    if np.prod(shape) > MAX_VALUES / 2:
        raise InputError(f"One member would take {np.prod(shape) * 8 / 1e9:.1f} GB. Ask for fewer stations.")

    def each() -> Iterator[Array]:
        streams = {column: realisations(parts[column], plan, members, seed) for column, plan in plans.items()}
        for member in range(members):
            values = np.full(shape, np.nan)
            for column, stream in streams.items():
                coarse = members_of(parts[column])
                values[:, column] = next(stream).filled(coarse[member % len(coarse)], factor).ravel()
            yield values

    notes = merge(
        *(plan.notes_for(parts[column]) for column, plan in plans.items()),
        [f"{name} has no values and stays missing." for name, no in zip(stations_of(series), empty, strict=True) if no],
        ["Each station is split on its own, so storms do not coincide within the day."] * (len(plans) > 1),
    )
    if (given := series.sizes.get("member", 1)) not in (1, members):
        notes = merge(notes, [f"The input has {given} members; the {members} made here take them in turn."])
    dates = dates_of(series)
    seconds = (dates.seconds[:, None] + 3600 * day_start_h + np.arange(factor) * fine * 60).ravel()
    first = derived(series, next(each())[None], time_index(seconds, dates.calendar), fine, notes)
    facts = combined_facts(plan.about for plan in plans.values()) | {"disaggregation seed": str(seed)}
    facts |= {"day starts": f"{day_start_h:+d} h from the midnight of its date"} if day_start_h else {}
    return Members(annotated(first, members=members, **facts), members, each)
