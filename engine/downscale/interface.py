"""What every downscaler offers: `fit`, and `simulate` on the model that it returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Protocol, runtime_checkable

import xarray as xr
from pydantic import Field

from engine.core.notes import Notes
from engine.core.settings import Settings
from engine.core.stations import Station
from engine.core.table import Table

Candidates = Mapping[str, xr.DataArray]
"""For each station, its daily predictors as (time, predictor). All stations share one time axis."""

WetDay = Annotated[float, Field(gt=0, le=20, title="Wet day from (mm)", json_schema_extra={"variables": ["precip"]})]
"""The setting of the methods that tell wet days from dry ones by a threshold."""


class Model(Protocol):
    """A downscaler that has been fitted to one variable at one or more stations."""

    @property
    def notes(self) -> Notes:
        """What was assumed, left out or limited in the fit."""

    def predictors(self, station: str) -> tuple[str, ...]:
        """The names of the candidates that the model uses at a station."""

    def tables(self) -> Mapping[str, Table]:
        """What was fitted, by title. The first table is shown unfolded."""

    def simulate(
        self, candidates: Candidates, members: int, seed: int, run: str = "", stream: str | None = None
    ) -> xr.DataArray:
        """An ensemble (member, time, station) on the candidates' dates.

        Notes name the `run`. Each `stream` name gets its own noise, and by default that name is the run's.
        """


@runtime_checkable
class SpatialModel(Protocol):
    """A model that can also simulate places without a gauge."""

    def with_points(self, points: Sequence[Station]) -> Model:
        """The same model, whose ensembles have these places as further stations."""


@dataclass(frozen=True)
class Method:
    """A downscaler's entry in the registry: all that the pages, commands and stages know of it.

    Attributes
    ----------
    label
        Its name for readers.
    options
        The class of its settings. The pages build their controls from the fields.
    fit
        ``fit(observed, candidates, options)``. `observed` is daily (time, station), of the calibration years only.
    joint
        A station's model depends on the other stations, so all are always fitted together.
    linked
        Stations that are fitted together get correlated noise.
    sees_neighbouring_days
        It uses the predictors of the day before and the day after without being given lags.
    corrects_model
        It is fitted to a climate model's rain or temperature, not to the reanalysis. So its days cannot be compared
        with observed ones.
    splits_signal
        For rain, it is given a scenario's weather without the warming, and its model is a `SignalModel`.
    rain_only
        It downscales no other variable.
    """

    label: str
    options: type[Settings]
    fit: Callable[[xr.DataArray, Candidates, Any], Model]
    joint: bool = False
    linked: bool = False
    sees_neighbouring_days: bool = False
    corrects_model: bool = False
    splits_signal: bool = False
    rain_only: bool = False

    def takes(self, variable: str) -> bool:
        """Whether the method is offered for a variable."""
        return variable == "precip" or not self.rain_only
