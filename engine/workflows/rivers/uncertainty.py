"""How sure a change of a river is, found by trying the model on the record's weather with that scenario's change."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from engine.core.arrays import Array, divide, mean_present
from engine.core.notes import Note
from engine.core.signal_facts import SignalErrors
from engine.workflows.rivers.model import RiverModel
from engine.workflows.rivers.statistics import Statistic

RAIN_RESPONSE_ERROR = 0.25
"""The standard deviation of the model's response to a change of rain, as a share of that response."""

_WARMING_RESPONSE_ERROR = 0.5
"""The same for the warming. No record can test it, and formulas of evaporation differ in it by a factor of two."""

RANGE_NOTE = Note(
    "river_ranges",
    "A river's range holds the uncertainty of its rain and temperature, the differences between good sets of "
    "parameters, and an allowance for what every model of a catchment may get wrong. It assumes that dams, abstraction "
    "and the land stay as they were.",
)

_RATIO_LIMITS = (0.1, 10)
"""A trial's ratio is held within these. Where a river all but dries up, its logarithm would grow without sense."""

_TRIED_FACTOR = 1.1
_TRIED_WARMING_C = 1.0


class Response(NamedTuple):
    """How a statistic's change depends on what is not known. All are on its scale: the logarithm, for a ratio.

    Attributes
    ----------
    parameters_sd
        Between the good sets of parameters of all the structures.
    structure_sd
        For what all of them may get wrong.
    per_log_rain, per_degree
        How far it moves if the scenario's rain is multiplied by e, and if the scenario is 1 °C warmer.
    """

    parameters_sd: float
    structure_sd: float
    per_log_rain: float
    per_degree: float

    @property
    def model_sd(self) -> float:
        """Of the river's model alone."""
        return float(np.hypot(self.parameters_sd, self.structure_sd))

    def with_weather(self, rain: SignalErrors, temperature: SignalErrors) -> SignalErrors:
        """The model's own errors, together with those that it takes over from its weather."""
        fit, rate, chance = np.hypot(self.per_log_rain * np.array(rain), self.per_degree * np.array(temperature))
        return SignalErrors(float(np.hypot(fit, self.parameters_sd)), float(np.hypot(rate, self.structure_sd)), chance)


@dataclass(frozen=True)
class Trials:
    """Flows on the record's days, as ensembles.

    Attributes
    ----------
    today_by_set, future_by_set
        Under each good set of parameters.
    variants
        Of the model itself: today, with the warming alone, with the whole change, wetter than that, and warmer.
    """

    today_by_set: xr.DataArray
    future_by_set: xr.DataArray
    variants: xr.DataArray

    def response(self, statistic: Statistic, start_month: int) -> Response:
        """The errors and the slopes of one statistic's change."""

        def changes(flows: xr.DataArray, todays_flows: xr.DataArray) -> Array:
            after, before = (
                mean_present(statistic.yearly(flow, start_month).values, axis=1) for flow in (flows, todays_flows)
            )
            if statistic.scale == "ratio":
                return np.asarray(np.log(np.nan_to_num(divide(after, before), nan=1).clip(*_RATIO_LIMITS)))
            return np.asarray(after - before)

        _, warmed, future, wetter, warmer = changes(self.variants, self.variants.isel(member=[0]))
        return Response(
            parameters_sd=float(np.std(changes(self.future_by_set, self.today_by_set), ddof=1)),
            structure_sd=float(np.hypot(_WARMING_RESPONSE_ERROR * warmed, RAIN_RESPONSE_ERROR * (future - warmed))),
            per_log_rain=float((wetter - future) / np.log(_TRIED_FACTOR)),
            per_degree=float((warmer - future) / _TRIED_WARMING_C),
        )


def try_change(model: RiverModel, rain_factor: float, warming_c: float) -> Trials:
    """The trials for a scenario that multiplies the year's rain by a factor, and warms it by some degrees."""
    forcing = model.river.forcing
    today = forcing.weather
    by_set = [
        np.hstack([fit.flow_by_set_mm(weather) for fit in model.structures.values()])
        for weather in (today, today.changed(rain_factor, warming_c))
    ]
    variants = today.changed(
        np.array([1, 1, rain_factor, _TRIED_FACTOR * rain_factor, rain_factor]),
        np.array([0, warming_c, warming_c, warming_c, warming_c + _TRIED_WARMING_C]),
    )
    return Trials(*(model.as_series(flow_mm, forcing, {}) for flow_mm in (*by_set, model.flow_mm(variants))))
