"""What the two kinds of dependence between sites share."""

from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.downscale.glm.sites import Sites


class Evidence(NamedTuple):
    """Grids of (day, site): the chances of a wet day and of any rain, and what was seen.

    `state` is 2 for wet, 1 for light rain, 0 for dry and -1 for unknown. `chance` is that of passing a wet amount.
    """

    season: Array
    wet: Array
    any_rain: Array
    state: Array
    chance: Array

    def on(self, days: Array) -> "Evidence":
        return Evidence(*(grid[days] for grid in self))


class Dependence(Protocol):
    """Noise is (day, kind, site), with as many kinds as the dependence needs."""

    def at(self, sites: Sites) -> "Dependence": ...

    def table(self) -> pd.DataFrame: ...

    def noise(self, season: Array, rng: np.random.Generator) -> Array: ...

    def noise_given(self, seen: Evidence, members: int, rng: np.random.Generator) -> Array:
        """(member, day, kind, site), given the sites that reported."""

    def outcome(self, wet: Array, any_rain: Array, noise: Array) -> tuple[Array, Array, Array, Array]:
        """From one day's chances (member, site) and noise (kind, member, site): a uniform value, the two chances that
        it is held against, and for the wet sites, the chance of passing their amount.
        """
