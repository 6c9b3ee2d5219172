"""IHACRES with a catchment moisture deficit (Croke and Jakeman 2004), and a quick and a slow linear reservoir.

Its soil has no floor: a drought deepens the deficit, which rain must make up before the river runs again. Where the
paper has a pure delay, this has the symmetric unit hydrograph of GR4J.
"""

import numpy as np

from engine.core.arrays import Array
from engine.runoff import unit_hydrographs
from engine.runoff.compiling import compiled
from engine.runoff.interface import Structure, Water
from engine.runoff.parameters import Parameter, Values

_DAYS_THAT_SET_THE_START = 730

_PARAMETERS = (
    Parameter("d", "Deficit above which rain gives no runoff", "mm", 10, 600, "logarithm"),
    Parameter("f", "Deficit at which plants begin to save water, over d", "", 0.05, 3, "logarithm"),
    Parameter("slow_share", "Share of the runoff in the slow reservoir", "", 0, 1),
    Parameter("quick_days", "Time constant of the quick reservoir", "days", 1, 20, "logarithm"),
    Parameter("slow_days", "Time constant of the slow reservoir", "days", 10, 500, "logarithm"),
    unit_hydrographs.DELAY,
)


def ihacres(water_mm: Array, potential_mm: Array, values: Values) -> Water:
    """From the rain and melt, and the potential evaporation, both (day, run). The soil's store is minus its deficit.

    The slow reservoir starts at the level that the runoff of the first two years would sustain.
    """
    soil_mm, runoff_mm, evaporation_mm = _soil(water_mm, potential_mm, values["d"], values["f"] * values["d"])
    arrival_mm = unit_hydrographs.delayed(runoff_mm, unit_hydrographs.symmetric(values["x4"]))
    usual_mm = arrival_mm[:_DAYS_THAT_SET_THE_START].mean(axis=0)
    slow_at_start_mm = usual_mm * values["slow_share"] * (values["slow_days"] - 1)
    reservoirs_mm, flow_mm = _reservoirs(
        arrival_mm, values["slow_share"], 1 / values["quick_days"], 1 / values["slow_days"], slow_at_start_mm
    )
    return Water(
        flow_mm=flow_mm,
        evaporation_mm=evaporation_mm,
        leakage_mm=np.broadcast_to(0.0, flow_mm.shape),
        stores_mm=(soil_mm, reservoirs_mm),
        runoff_mm=runoff_mm,
        arrivals_mm=(arrival_mm,),
    )


@compiled
def _soil(water_mm: Array, potential_mm: Array, threshold_mm: Array, stress_mm: Array) -> tuple[Array, Array, Array]:
    """Minus the deficit M, the runoff and the actual evaporation.

    Of each drop the soil keeps the share min(1, M / d), and the rest runs off. Evaporation is the potential times
    min(1, exp(2 (1 - M / g))). d is the `threshold_mm`, and g the `stress_mm`.
    """
    days, runs = water_mm.shape
    deficit_mm = threshold_mm / 2
    levels_mm = np.empty((days, runs))
    runoff_mm = np.empty((days, runs))
    evaporation_mm = np.empty((days, runs))
    for day in range(days):
        for run in range(runs):
            all_kept_mm = min(water_mm[day, run], max(deficit_mm[run] - threshold_mm[run], 0.0))
            rest_mm = water_mm[day, run] - all_kept_mm
            wetted_mm = deficit_mm[run] - all_kept_mm
            partly_kept_mm = 0.0
            if rest_mm > 0:
                partly_kept_mm = min(wetted_mm * (1 - np.exp(-rest_mm / threshold_mm[run])), rest_mm)
            wetted_mm -= partly_kept_mm
            evaporated_mm = potential_mm[day, run]
            if wetted_mm > stress_mm[run]:
                evaporated_mm *= np.exp(2 * (1 - wetted_mm / stress_mm[run]))

            deficit_mm[run] = wetted_mm + evaporated_mm
            levels_mm[day, run] = -deficit_mm[run]
            runoff_mm[day, run] = rest_mm - partly_kept_mm
            evaporation_mm[day, run] = evaporated_mm
    return levels_mm, runoff_mm, evaporation_mm


@compiled
def _reservoirs(
    inflow_mm: Array, slow_share: Array, quick_rate: Array, slow_rate: Array, slow_at_start_mm: Array
) -> tuple[Array, Array]:
    """What the two reservoirs hold, and their outflow. A rate is the share of its water that one gives off in a day."""
    days, runs = inflow_mm.shape
    quick_mm = np.zeros(runs)
    slow_mm = slow_at_start_mm.copy()
    levels_mm = np.empty((days, runs))
    flow_mm = np.empty((days, runs))
    for day in range(days):
        for run in range(runs):
            quick_filled_mm = quick_mm[run] + (1 - slow_share[run]) * inflow_mm[day, run]
            slow_filled_mm = slow_mm[run] + slow_share[run] * inflow_mm[day, run]
            quick_mm[run] = (1 - quick_rate[run]) * quick_filled_mm
            slow_mm[run] = (1 - slow_rate[run]) * slow_filled_mm
            levels_mm[day, run] = quick_mm[run] + slow_mm[run]
            flow_mm[day, run] = quick_rate[run] * quick_filled_mm + slow_rate[run] * slow_filled_mm
    return levels_mm, flow_mm


STRUCTURE = Structure("IHACRES", _PARAMETERS, ihacres)
