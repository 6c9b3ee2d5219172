"""From daily rain to a sub-daily ensemble."""

from collections.abc import Callable

import xarray as xr

from engine.core.members import Members
from engine.core.series import stations_of
from engine.disaggregate.ensemble import disaggregate
from engine.disaggregate.interface import Training
from engine.disaggregate.plan import Plan
from engine.disaggregate.registry import steps_for
from engine.workflows.disaggregation.tuned import RatioChoices, chosen_plan, tuning_for

DEFAULT_STEP = 90

TrainingFor = Callable[[str], Training]
"""Gives a station the sub-daily record that it learns from."""
RatiosFor = Callable[[str], RatioChoices]
"""Gives a station what decides its ratios, for the tuned cascade."""


def default_step(coarse_minutes: int, training: Training | None) -> int:
    """90 minutes, or the finest step of a training record that cannot give that."""
    if training is None:
        return DEFAULT_STEP
    steps = steps_for(coarse_minutes, training)
    return DEFAULT_STEP if DEFAULT_STEP in steps else min(steps)


def subdaily_ensemble(
    rain: xr.DataArray,
    training_for: TrainingFor | None,
    ratios_for: RatiosFor,
    *,
    method: str,
    step_minutes: int,
    members: int,
    seed: int,
    day_start_h: int,
) -> Members:
    """Split a record or an ensemble of one or more stations, each with the method fitted for it."""

    def plan_of(station_rain: xr.DataArray) -> Plan:
        station = stations_of(station_rain)[0]
        training = training_for(station) if training_for else None
        return chosen_plan(
            station_rain, step_minutes, method, training, tuning=lambda: tuning_for(station_rain, ratios_for(station))
        )

    return disaggregate(rain, plan_of, members, seed, day_start_h)
