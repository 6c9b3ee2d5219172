"""What the comparison asks of an indicator."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np
import xarray as xr

from engine.core.notes import Notes
from engine.core.series import in_years, make_series, years_of
from engine.core.time.steps import DAY
from engine.stats.change import Change
from engine.study.cache.stage import Study
from engine.study.downscaling.model_fields import model_series
from engine.study.inputs.runs import Run, historical_of
from engine.study.periods import period_of


class Observed(NamedTuple):
    """An indicator in the record, in its unit."""

    value: float
    notes: Notes


class Modelled(NamedTuple):
    """An indicator's change in one scenario, with the facts and notes of the ensembles behind it."""

    change: Change
    about: Mapping[str, str]
    notes: Notes


class Measure(Protocol):
    """One indicator at one station."""

    def observed(self) -> Observed:
        """Its value in the record."""

    def natural(self, future_length_y: int, baseline_length_y: int) -> float:
        """The change between two such periods that chance alone exceeds one time in ten, in the change's unit."""

    def modelled(self, scenario: Run) -> Modelled:
        """Its change from the scenario's historical run."""

    def in_climate_model(self, scenario: Run) -> float:
        """The same change in the model's own rain or temperature, with no downscaling. NaN if that is not to be had."""


def raw_periods(study: Study, station: str, variable: str, scenario: Run) -> tuple[xr.DataArray, xr.DataArray] | None:
    """The model's own daily values in the baseline and in the future, or None if it has none in those years."""
    pair = model_series(study, station, variable, scenario)
    if pair is None:
        return None
    periods = []
    for series, run in zip(pair, (scenario, historical_of(scenario)), strict=True):
        time = run.predictors.time[np.isin(run.predictors.dates.month, series.dates.month)]
        all_years = make_series(series.values[:, None], time, [station], variable, DAY)
        if not years_of(all_years).holds(period_of(study, run)):
            return None
        periods.append(in_years(all_years, period_of(study, run)))
    future, baseline = periods
    return baseline, future
