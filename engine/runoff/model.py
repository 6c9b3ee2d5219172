"""A catchment's model: the adjustment of its weather, its snow, and one structure of soil and routing."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.runoff import snow
from engine.runoff.interface import Structure, Water
from engine.runoff.parameters import Parameter, Values
from engine.runoff.snow import LAPSE_RATE_C_PER_M, SnowClimate
from engine.runoff.weather import Weather

RAIN_FACTOR = Parameter("rain_factor", "The catchment's precipitation over the given one", "", 0.3, 3.5, "logarithm")
SHIFT = Parameter("shift", "The catchment's temperature less the given one", "°C", -12, 4)
RELIEF = Parameter("relief", "Height of the upper third of the catchment above the middle third", "m", 0, 900)

SPIN_UP_DAYS = 730
"""A run begins with its first two years, and then starts over with the stores as those leave them."""

_THIRDS = np.array([-1.0, 0.0, 1.0])


@dataclass(frozen=True)
class Simulation:
    """All that a run gives. The arrays are (day, run) in mm, and begin with the `spin_up_days`."""

    precip_mm: Array
    potential_mm: Array
    pack_mm: Array
    water: Water
    spin_up_days: int

    @property
    def flow_mm(self) -> Array:
        """On the weather's own days."""
        return self.water.flow_mm[self.spin_up_days :]

    def balance_mm(self) -> dict[str, Array]:
        """The terms of the water balance on the weather's own days, and the water that lies as `snow`.

        precipitation = evaporation + flow + leakage + storage
        """
        terms = {
            "precipitation": self.precip_mm,
            "potential_evaporation": self.potential_mm,
            "evaporation": self.water.evaporation_mm,
            "flow": self.water.flow_mm,
            "leakage": self.water.leakage_mm,
            "storage": np.diff(self.water.held_mm + self.pack_mm, axis=0, prepend=np.nan),
            "snow": self.pack_mm,
        }
        return {name: values[self.spin_up_days :] for name, values in terms.items()}


@dataclass(frozen=True)
class Layout:
    """A model without the values of its parameters.

    Attributes
    ----------
    snow_climate
        None if the weather has no temperature. There is then no snow.
    heights_m
        The bands' heights above their mean, as (band,). If they are None, there are three bands, and `RELIEF` is
        calibrated.
    """

    structure: Structure
    snow_climate: SnowClimate | None = None
    heights_m: Array | None = None

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """Those that must be given values."""
        parameters = [*self.structure.parameters, RAIN_FACTOR]
        if self.snow_climate is not None:
            parameters += [SHIFT, *snow.PARAMETERS]
            if self.heights_m is None:
                parameters.append(RELIEF)
        return tuple(parameters)

    def simulate(self, weather: Weather, values: Values) -> Simulation:
        """Many sets of values in one series of weather, or one set in many members."""
        runs = max(weather.member_count, len(values[RAIN_FACTOR.name]))
        values = {name: np.broadcast_to(value, runs).astype(float) for name, value in values.items()}
        spin_up_days = min(SPIN_UP_DAYS, weather.day_count)
        weather = weather.on_days(np.r_[np.arange(spin_up_days), np.arange(weather.day_count)])
        weather = weather.changed(values[RAIN_FACTOR.name], values.get(SHIFT.name, 0.0))

        precip_mm = _for_each_run(weather.precip_mm, runs)
        potential_mm = _for_each_run(weather.potential_evaporation_mm(), runs)
        water_mm, pack_mm = self._snow(precip_mm, weather, values)
        water = self.structure.run(water_mm, potential_mm, values)
        return Simulation(precip_mm, potential_mm, pack_mm, water, spin_up_days)

    def _snow(self, precip_mm: Array, weather: Weather, values: Values) -> snow.Snow:
        if self.snow_climate is None:
            return snow.Snow(precip_mm, np.broadcast_to(0.0, precip_mm.shape))
        assert weather.temperature_c is not None
        runs = precip_mm.shape[1]
        if self.heights_m is None:
            heights_m = np.outer(_THIRDS, values[RELIEF.name])
        else:
            heights_m = np.outer(self.heights_m, np.ones(runs))
        warming_c = values[SHIFT.name] - LAPSE_RATE_C_PER_M * heights_m
        snowfall_mm = values[RAIN_FACTOR.name] * self.snow_climate.yearly_snowfall_mm(warming_c)
        temperature_c = _for_each_run(weather.temperature_c, runs)
        return snow.snow_in_bands(precip_mm, temperature_c, heights_m, snowfall_mm, values["ctg"], values["kf"])


def _for_each_run(values: Array, runs: int) -> Array:
    """As one block of (day, run) in memory, which is what the recursions are compiled for."""
    if values.shape[1] != runs:
        values = np.repeat(values, runs, axis=1)
    return np.ascontiguousarray(values, float)
