"""What a downscaler that keeps weather and warming apart is told about a scenario."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import xarray as xr

from engine.core.arrays import Array
from engine.downscale.interface import Model
from engine.downscale.signal.model_change import ModelSeries
from engine.downscale.signal.periods import SignalPeriods
from engine.downscale.signal.warming import Moisture


@dataclass(frozen=True, eq=False)
class Signal:
    """One scenario's signal for one variable at one station.

    Attributes
    ----------
    periods
        The reference years, and the scenario's blocks.
    reference_candidates
        The historical run's predictors (time, predictor) in the reference years.
    warming_k
        Of each future block, if it is known.
    moisture
        For rain, the growth of the air's moisture, if it is known.
    model_series
        The model's own values of the variable in the scenario and in the historical run, if their change is to be kept.
    """

    periods: SignalPeriods
    reference_candidates: xr.DataArray
    warming_k: Array | None = None
    moisture: Moisture | None = None
    model_series: tuple[ModelSeries, ModelSeries] | None = None


@runtime_checkable
class SignalModel(Protocol):
    """A model that takes a scenario's weather from the predictors, and its warming apart from them."""

    @property
    def keeps_model_change(self) -> bool:
        """Whether it wants the climate model's own rain or temperature, where there is such."""

    def with_signals(self, signals: Mapping[str, Signal]) -> Model:
        """The same model, whose ensembles follow each station's signal, and state how sure their change is."""
