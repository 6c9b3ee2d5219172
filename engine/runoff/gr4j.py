"""GR4J (Perrin, Michel and Andréassian 2003): a soil store, two unit hydrographs and a routing store."""

import numpy as np

from engine.core.arrays import Array
from engine.runoff import unit_hydrographs
from engine.runoff.compiling import compiled
from engine.runoff.interface import Structure, Water
from engine.runoff.parameters import Parameter, Values

_SHARE_THROUGH_STORE = 0.9
_SOIL_AT_START = 0.3
_ROUTING_STORE_AT_START = 0.5

_PARAMETERS = (
    Parameter("x1", "Capacity of the soil store", "mm", 10, 3000, "logarithm"),
    # The paper's x2 may be positive, but water from nowhere would keep a river running through any drought. Above this
    # share of x3, a fuller store can lose so much more that extra rain lowers the flow.
    Parameter("leak", "Underground loss from a full routing store, -x2 / x3", "per day", 0, 0.2, "cube"),
    Parameter("x3", "Capacity of the routing store", "mm", 1, 2000, "logarithm"),
    unit_hydrographs.DELAY,
)


def gr4j(water_mm: Array, potential_mm: Array, x1: Array, x2: Array, x3: Array, x4: Array) -> Water:
    """The model as it is published. The soil starts 30% full, and the routing store half full.

    Parameters
    ----------
    water_mm, potential_mm
        The rain and melt, and the potential evaporation, as (day, run).
    x1, x2, x3, x4
        Each (run,): the soil's capacity in mm, the gain from underground in mm a day, the routing store's capacity in
        mm, and the time base of the unit hydrographs in days.

    Examples
    --------
    With no evaporation and no exchange, steady rain all ends up in the river:

    >>> one = np.ones(1)
    >>> water = gr4j(np.full((999, 1), 5.0), np.zeros((999, 1)), 300 * one, 0 * one, 80 * one, 2 * one)
    >>> round(water.flow_mm[-1].item(), 6)
    5.0
    """
    net_mm = water_mm - potential_mm
    soil_mm, runoff_mm, evaporation_mm = _soil(water_mm, net_mm, np.tanh(net_mm / x1), x1)
    to_store_mm = unit_hydrographs.delayed(runoff_mm, _SHARE_THROUGH_STORE * unit_hydrographs.rising(x4))
    direct_mm = unit_hydrographs.delayed(runoff_mm, (1 - _SHARE_THROUGH_STORE) * unit_hydrographs.symmetric(x4))
    store_mm, flow_mm, leakage_mm = _routing(to_store_mm, direct_mm, x2, x3)
    return Water(
        flow_mm=flow_mm,
        evaporation_mm=evaporation_mm,
        leakage_mm=leakage_mm,
        stores_mm=(soil_mm, store_mm),
        runoff_mm=runoff_mm,
        arrivals_mm=(to_store_mm, direct_mm),
    )


@compiled
def _soil(water_mm: Array, net_mm: Array, forcing: Array, capacity_mm: Array) -> tuple[Array, Array, Array]:
    """The soil's level, its runoff and the actual evaporation.

    With the filling s = S / x1 and the `forcing` h = tanh(net / x1), the level S changes by

        x1 h (1 - s²) / (1 + s h)  on a wet day,        x1 h s (2 - s) / (1 - (1 - s) h)  on a dry one.

    Percolation then leaves S / (1 + (4 S / 9 x1)⁴)^¼ of it.
    """
    days, runs = net_mm.shape
    level_mm = _SOIL_AT_START * capacity_mm
    levels_mm = np.empty((days, runs))
    runoff_mm = np.empty((days, runs))
    evaporation_mm = np.empty((days, runs))
    for day in range(days):
        for run in range(runs):
            filling = level_mm[run] / capacity_mm[run]
            h = forcing[day, run]
            numerator = 1 - filling**2 if h > 0 else filling * (2 - filling)
            denominator = 1 + filling * h if h > 0 else 1 - (1 - filling) * h
            gain_mm = capacity_mm[run] * h * numerator / denominator
            wetted_mm = level_mm[run] + gain_mm
            drained_mm = wetted_mm / np.sqrt(np.sqrt(1 + (4 / 9 * wetted_mm / capacity_mm[run]) ** 4))
            net_rain_mm = max(net_mm[day, run], 0.0)

            level_mm[run] = drained_mm
            levels_mm[day, run] = drained_mm
            runoff_mm[day, run] = wetted_mm - drained_mm + max(net_rain_mm - max(gain_mm, 0.0), 0.0)
            evaporation_mm[day, run] = water_mm[day, run] - net_rain_mm - min(gain_mm, 0.0)
    return levels_mm, runoff_mm, evaporation_mm


@compiled
def _routing(inflow_mm: Array, direct_mm: Array, exchange_mm: Array, capacity_mm: Array) -> tuple[Array, Array, Array]:
    """The routing store's level, the river's flow, and what is lost underground.

    The store R and the direct flow each gain x2 (R / x3)^3.5, or lose it as far as they have water. The store then
    keeps R / (1 + (R / x3)⁴)^¼.
    """
    days, runs = inflow_mm.shape
    level_mm = _ROUTING_STORE_AT_START * capacity_mm
    levels_mm = np.empty((days, runs))
    flow_mm = np.empty((days, runs))
    leakage_mm = np.empty((days, runs))
    for day in range(days):
        for run in range(runs):
            filling = level_mm[run] / capacity_mm[run]
            gain_mm = exchange_mm[run] * filling**3 * np.sqrt(filling)
            store_gain_mm = max(gain_mm, -(level_mm[run] + inflow_mm[day, run]))
            direct_gain_mm = max(gain_mm, -direct_mm[day, run])
            filled_mm = level_mm[run] + inflow_mm[day, run] + store_gain_mm
            drained_mm = filled_mm / np.sqrt(np.sqrt(1 + (filled_mm / capacity_mm[run]) ** 4))

            level_mm[run] = drained_mm
            levels_mm[day, run] = drained_mm
            flow_mm[day, run] = (filled_mm - drained_mm) + (direct_mm[day, run] + direct_gain_mm)
            leakage_mm[day, run] = -(store_gain_mm + direct_gain_mm)
    return levels_mm, flow_mm, leakage_mm


def _run(water_mm: Array, potential_mm: Array, values: Values) -> Water:
    return gr4j(water_mm, potential_mm, values["x1"], -values["leak"] * values["x3"], values["x3"], values["x4"])


STRUCTURE = Structure("GR4J", _PARAMETERS, _run)
