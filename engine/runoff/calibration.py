"""Finding the parameters under which a model's flow is most like the gauge's."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import differential_evolution

from engine.core.arrays import Array, run_starts
from engine.runoff.model import RAIN_FACTOR, RELIEF, SHIFT, Layout
from engine.runoff.parameters import Values, values_at
from engine.runoff.weather import Weather
from engine.stats.scores import kling_gupta

GOOD_SETS = 8
GOOD_WITHIN = 0.02
"""A set of parameters is good if its score lies within this of the best."""

_SOIL_RANGES = ((0.0, 0.55), (0.45, 1.0))
"""A thin soil and a deep one often both fit, and answer a drier climate very differently. One search may settle on the
worse of the two, so each half of the range of a structure's first parameter has a search of its own."""

_POPULATION = 32
_MOST_GENERATIONS = 60
_CONVERGED_SD = 3e-4  # of the population's scores
_FEWEST_YEARS_SCORED = 8
_MEMBERS_AT_ONCE = 32  # keeps memory flat

_COST_OF_ADJUSTMENT = {RAIN_FACTOR.name: 0.05, SHIFT.name: 0.0004, RELIEF.name: 1e-8}
"""What the square of each adjustment takes off the score; for the rain, the square of its logarithm. Half as much rain
again costs 0.008, 5 °C cost 0.01, and 900 m cost 0.008. So the weather stays as it is given, unless the
flow says otherwise."""


@dataclass(frozen=True)
class Calibrated:
    """A model with several good sets of `values`, the best first."""

    layout: Layout
    values: Values

    @property
    def best(self) -> Values:
        """The first set."""
        return {name: values[:1] for name, values in self.values.items()}

    def flow_mm(self, weather: Weather) -> Array:
        """Under the best set, as (day, member)."""
        starts = range(0, weather.member_count, _MEMBERS_AT_ONCE)
        parts = (weather.of_members(slice(start, start + _MEMBERS_AT_ONCE)) for start in starts)
        return np.hstack([self.layout.simulate(part, self.best).flow_mm for part in parts])

    def flow_by_set_mm(self, record: Weather) -> Array:
        """Under each of the good sets, as (day, set)."""
        return self.layout.simulate(record, self.values).flow_mm


def score(observed_mm: Array, simulated_mm: Array, year: Array) -> Array:
    """The mean of three Kling-Gupta efficiencies, which is 1 for a perfect model.

    They are of the daily flow, which floods rule; of its square root, in which low flows count; and of the square root
    of the yearly totals, in which dry years count. The last needs eight years.

    Parameters
    ----------
    observed_mm, year
        Each (day,), without gaps.
    simulated_mm
        On the same days, as (day, run).
    """
    pairs = [(observed_mm, simulated_mm), (np.sqrt(observed_mm), np.sqrt(simulated_mm))]
    starts = run_starts(year)
    if len(starts) >= _FEWEST_YEARS_SCORED:
        observed_totals, simulated_totals = (np.add.reduceat(flow, starts) for flow in (observed_mm, simulated_mm))
        pairs.append((np.sqrt(observed_totals), np.sqrt(simulated_totals)))
    return np.asarray(np.mean([kling_gupta(observed, simulated) for observed, simulated in pairs], axis=0))


def calibrate(
    layout: Layout, weather: Weather, observed_mm: Array, year: Array, rng: np.random.Generator
) -> Calibrated:
    """Search by differential evolution (Storn and Price 1997), and keep good sets that lie far apart.

    Parameters
    ----------
    weather
        A record.
    observed_mm
        The flow (day,) on the weather's days. It is NaN on those that are not to be scored.
    year
        Each day's.
    """
    scored = np.flatnonzero(~np.isnan(observed_mm))

    def scores_at(positions: Array) -> Array:
        values = values_at(layout.parameters, positions)
        flow_mm = layout.simulate(weather, values).flow_mm
        return np.asarray(score(observed_mm[scored], flow_mm[scored], year[scored]) - _cost_of_adjustments(values))

    _keep_freed_memory()
    bounds = [[soil_range] + [(0.0, 1.0)] * (len(layout.parameters) - 1) for soil_range in _SOIL_RANGES]
    with ThreadPoolExecutor() as threads:  # each search has its own stream, so their timing changes nothing
        searches = list(threads.map(partial(_search, scores_at), bounds, rng.spawn(len(bounds))))
    positions = _good_and_far_apart(*(np.hstack(parts) for parts in zip(*searches, strict=True)))
    return Calibrated(layout, values_at(layout.parameters, positions))


def _keep_freed_memory() -> None:
    """Half of a calibration's time would go into getting back the memory that each generation has just freed.

    The allocator of Linux keeps up to twice the largest block that it has seen freed, if that is under 32 MB.
    """
    np.empty(30_000_000, np.uint8)


def _search(
    scores_at: Callable[[Array], Array], bounds: list[tuple[float, float]], rng: np.random.Generator
) -> tuple[Array, Array]:
    """All the positions (parameter, trial) that one search tries, from a Latin hypercube on, and their scores."""
    tried_positions = []
    tried_scores = []

    def misfit(positions: Array) -> Array:
        tried_positions.append(positions.copy())
        tried_scores.append(scores_at(positions))
        return 1 - tried_scores[-1]

    strata = rng.permuted(np.tile(np.arange(_POPULATION), (len(bounds), 1)), axis=1).T
    lowest, highest = np.transpose(bounds)
    differential_evolution(
        misfit,
        bounds,
        strategy="currenttobest1bin",
        init=lowest + (highest - lowest) * (strata + 0.5) / _POPULATION,
        maxiter=_MOST_GENERATIONS,
        tol=0,
        atol=_CONVERGED_SD,
        mutation=(0.4, 0.9),
        recombination=0.9,
        rng=rng,
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    return np.hstack(tried_positions), np.concatenate(tried_scores)


def _cost_of_adjustments(values: Values) -> Array:
    sizes = {**values, RAIN_FACTOR.name: np.log(values[RAIN_FACTOR.name])}
    return np.asarray(sum(cost * sizes[name] ** 2 for name, cost in _COST_OF_ADJUSTMENT.items() if name in sizes))


def _good_and_far_apart(positions: Array, scores: Array) -> Array:
    """Of the positions (parameter, trial): the best, and then each time the good one that is farthest from those."""
    good = positions[:, scores >= scores.max() - GOOD_WITHIN]
    kept = [positions[:, scores.argmax()]]
    while len(kept) < GOOD_SETS:
        distances = np.min([np.linalg.norm(good - position[:, None], axis=0) for position in kept], axis=0)
        kept.append(good[:, distances.argmax()])
    return np.column_stack(kept)
