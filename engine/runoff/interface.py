"""What every structure offers: its parameters, and a run from liquid water to flow."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.runoff.parameters import Parameter, Values


@dataclass(frozen=True)
class Water:
    """Where the water that reaches the ground goes. All arrays are (day, run), in mm.

    Attributes
    ----------
    flow_mm, evaporation_mm, leakage_mm
        What leaves the catchment: by the river, into the air, and underground.
    stores_mm
        What each store holds at the end of the day, the soil's first.
    runoff_mm, arrivals_mm
        What enters the unit hydrographs, and what comes out of each.
    """

    flow_mm: Array
    evaporation_mm: Array
    leakage_mm: Array
    stores_mm: tuple[Array, ...]
    runoff_mm: Array
    arrivals_mm: tuple[Array, ...]

    @property
    def held_mm(self) -> Array:
        """All the water in the stores and on its way between them."""
        on_its_way_mm = np.cumsum(self.runoff_mm - sum(self.arrivals_mm), axis=0)
        return np.asarray(sum(self.stores_mm) + on_its_way_mm)


@dataclass(frozen=True)
class Structure:
    """A model of soil and routing.

    Attributes
    ----------
    parameters
        The first says how deep the soil is.
    run
        ``run(water_mm, potential_evaporation_mm, values)``. Both arrays are (day, run), and the water is rain and melt.
    """

    label: str
    parameters: tuple[Parameter, ...]
    run: Callable[[Array, Array, Values], Water]
