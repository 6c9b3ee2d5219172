"""The weather that drives a catchment, and the evaporation that follows from it."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.sun import EVAPORATED_MM_PER_MJ_M2

_NO_EVAPORATION_BELOW_C = -5


@dataclass(frozen=True)
class Weather:
    """Daily values without gaps, each as (day, member) or, if all members share it, as (day, 1).

    It has either a temperature and the radiation, or a potential evaporation.

    Attributes
    ----------
    radiation_mj_m2
        At the top of the atmosphere.
    """

    precip_mm: Array
    temperature_c: Array | None = None
    radiation_mj_m2: Array | None = None
    potential_mm: Array | None = None

    @property
    def day_count(self) -> int:
        """Its length."""
        return len(self.precip_mm)

    @property
    def member_count(self) -> int:
        """1 for a record."""
        return max(values.shape[1] for values in self._arrays().values())

    def on_days(self, days: Array | slice) -> "Weather":
        """Some of its days, in any order."""
        return Weather(**{name: values[days] for name, values in self._arrays().items()})

    def of_members(self, members: slice) -> "Weather":
        """Some of its members."""
        arrays = self._arrays()
        return Weather(**{name: array[:, members] if array.shape[1] > 1 else array for name, array in arrays.items()})

    def mean_of_members(self) -> "Weather":
        """As one member."""
        return Weather(**{name: values.mean(axis=1, keepdims=True) for name, values in self._arrays().items()})

    def changed(self, rain_factor: Array | float, warming_c: Array | float) -> "Weather":
        """With more rain, and warmer. Arrays (run,) make so many members of a record."""
        temperature_c = None if self.temperature_c is None else self.temperature_c + warming_c
        return replace(self, precip_mm=self.precip_mm * rain_factor, temperature_c=temperature_c)

    def potential_evaporation_mm(self) -> Array:
        """Oudin's if there is a temperature, and otherwise the one that was given."""
        if self.temperature_c is not None and self.radiation_mj_m2 is not None:
            return oudin(self.temperature_c, self.radiation_mj_m2)
        assert self.potential_mm is not None
        return self.potential_mm

    def _arrays(self) -> dict[str, Array]:
        return {name: values for name, values in vars(self).items() if values is not None}


def oudin(temperature_c: Array, radiation_mj_m2: Array) -> Array:
    """The potential evaporation of Oudin and others (2005), in mm a day.

        E = 0.408 Ra max(T + 5, 0) / 100

    T is the day's mean temperature, and Ra the radiation at the top of the atmosphere.

    Examples
    --------
    >>> oudin(np.array([-8.0, 20.0]), np.array(40.0)).round(2).tolist()
    [0.0, 4.08]
    """
    mm_per_degree = EVAPORATED_MM_PER_MJ_M2 * radiation_mj_m2 / 100
    return np.asarray(mm_per_degree * np.maximum(temperature_c - _NO_EVAPORATION_BELOW_C, 0))
