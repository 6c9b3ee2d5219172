"""What every downscaler offers: `fit`, and `simulate` on the model that it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Protocol

import xarray as xr
from pydantic import Field

from engine.core.notes import Notes
from engine.core.settings import Settings
from engine.core.table import Table

Candidates = Mapping[str, xr.DataArray]
"""For each station, its daily predictors as (time, predictor). All stations share one time axis."""

WetDay = Annotated[float, Field(gt=0, le=20, title="Wet day from (mm)", json_schema_extra={"variables": ["precip"]})]
"""The setting of the methods that tell wet days from dry ones by a threshold."""


class Model(Protocol):
    @property
    def notes(self) -> Notes: ...

    def predictors(self, station: str) -> tuple[str, ...]:
        """The candidates that the model uses at a station."""

    def tables(self) -> Mapping[str, Table]:
        """What was fitted, by title. The first table is shown unfolded."""

    def simulate(self, candidates: Candidates, members: int, seed: int, run: str = "") -> xr.DataArray:
        """An ensemble (member, time, station) on the candidates' dates. Each `run` name gets its own noise."""


@dataclass(frozen=True)
class Method:
    """`fit(observed, candidates, options)` takes daily (time, station) values of the calibration years only.

    `joint`: a station's own model depends on the other stations. `linked`: stations that are fitted together get
    correlated noise. `corrects_model`: it is fitted to a climate model's own rain or temperature, not to the
    reanalysis, so its days cannot be compared with observed ones.
    """

    label: str
    options: type[Settings]
    fit: Callable[[xr.DataArray, Candidates, Any], Model]
    joint: bool = False
    linked: bool = False
    sees_neighbouring_days: bool = False
    corrects_model: bool = False
    rain_only: bool = False

    def takes(self, variable: str) -> bool:
        return variable == "precip" or not self.rain_only
