"""`auto` behind the common interface."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import Field

from engine.core.arrays import Array
from engine.core.calendars import dates_of
from engine.core.notes import count
from engine.core.randomness import generator
from engine.core.series import at_station, stations_of
from engine.core.settings import Settings
from engine.core.table import Table
from engine.downscale.auto.dependence import Expansion, Memory, expand, fit_memory, fit_network
from engine.downscale.auto.features import Features
from engine.downscale.auto.marginals import Continuous, Rain, fit_continuous, fit_rain
from engine.downscale.interface import Candidates
from engine.downscale.simulation import Fitted, FittedModel
from engine.downscale.training import Scale, Training, prepare

_ANY_RAIN_MM = 1e-9
_LASTING_DAYS = 30 * 365


class AutoOptions(Settings):
    memory: bool = Field(True, title="Noise with memory", description="Keeps spells, and wet and dry years.")


@dataclass(frozen=True, eq=False)
class _Station:
    scale: Scale
    features: Features
    marginal: Rain | Continuous
    memory: Memory

    def weather(self, candidates: xr.DataArray, noise: Array, rngs: Iterable[np.random.Generator]) -> Array:
        """Each member's values from its noise (member, day).

        A member also has its own error of the slopes. That acts on the predictors' lasting shift alone, their 30-year
        running mean, because its effect from day to day is already in the held-out errors.
        """
        dates, regressions = dates_of(candidates), self.marginal.regressions
        weights = np.column_stack([*(fit.slopes for fit in regressions), *(fit.doubts for fit in regressions)])
        found = self.features.times(weights, self.scale.anomalies(candidates, dates), dates)
        scores, doubts = np.hsplit(found, [len(regressions)])
        lasting = pd.DataFrame(doubts).rolling(_LASTING_DAYS, center=True, min_periods=1).mean().to_numpy()
        shifts = np.hsplit(lasting, np.cumsum([fit.doubts.shape[1] for fit in regressions])[:-1])
        members = []
        for own, rng in zip(noise, rngs, strict=True):
            draw = rng.standard_normal(shifts[0].shape[1])
            members.append(self.marginal.from_scores(scores + np.column_stack([s @ draw for s in shifts]), dates)(own))
        return np.array(members)

    def summary(self) -> dict[str, float]:
        first, last = self.marginal.regressions[0], self.marginal.regressions[-1]
        row = {"terms": len(first.slopes), "penalty": first.penalty}
        if isinstance(self.marginal, Rain):
            row |= {"penalty_of_amounts": last.penalty, "tail_shape": self.marginal.amounts.tail_shape}
        slow = {
            "slow_memory_d": -1 / np.log(self.memory.slow or 1e-300),
            "slow_share_pct": 100 * self.memory.slow_share,
        }
        return {**row, "quick_correlation": self.memory.quick, **slow}


@dataclass(frozen=True, eq=False)
class Auto(FittedModel):
    stations: Mapping[str, _Station]
    root: Array

    def predictors(self, station: str) -> tuple[str, ...]:
        return self.stations[station].scale.names

    def tables(self) -> dict[str, Table]:
        frame = pd.DataFrame({"station": station, **own.summary()} for station, own in self.stations.items())
        return {"Model": self.table(frame)}

    def simulate(self, candidates: Candidates, members: int, seed: int, run: str = "") -> xr.DataArray:
        days = candidates[next(iter(self.stations))].sizes["time"]
        values = np.empty((members, days, len(self.stations)))
        for member in range(members):
            streams = (generator(seed, "auto", station, self.fitted.variable, run, member) for station in self.stations)
            white = np.tensordot(self.root, [rng.standard_normal((2, days)) for rng in streams], axes=1)
            values[member] = np.array(
                [own.memory.colour(w) for own, w in zip(self.stations.values(), white, strict=True)]
            ).T
        for column, (station, own) in enumerate(self.stations.items()):
            rngs = (generator(seed, "slopes", station, self.fitted.variable, member) for member in range(members))
            values[:, :, column] = own.weather(candidates[station], values[:, :, column], rngs)
        return self.fitted.ensemble(values, candidates, seed, run)


def _fit_station(data: Training, variable: str, options: AutoOptions) -> tuple[_Station, Expansion]:
    features, dates, target = Features.of(data, variable), data.dates.at(data.rows), data.target[data.rows]
    x = features(data.anomalies, data.dates)[data.rows]
    marginal, scores = (
        fit_rain(x, target, dates) if variable == "precip" else fit_continuous(x, target, dates, variable)
    )
    daily = marginal.from_scores(scores, dates)
    if isinstance(marginal, Rain):
        # Spells show best in a root of the rain, which one storm cannot dominate.
        tame, plain = (expand(daily, target, dates.day_number, power) for power in (0.5, 1))
    else:
        forward = marginal.transform.forward
        tame = plain = expand(lambda normal: forward(daily(normal)), forward(target), dates.day_number)
    return _Station(data.scale, features, marginal, fit_memory(tame) if options.memory else Memory(0, 0, 0)), plain


def fit(observed: xr.DataArray, candidates: Candidates, options: AutoOptions) -> Auto:
    """Each station's own model is the same whatever other stations are fitted with it."""
    variable, stations, expansions = str(observed.name), {}, []
    notes: list[str] = []
    for station in stations_of(observed):
        data = prepare(at_station(observed, station), candidates[station], _ANY_RAIN_MM, tame=True)
        stations[station], expansion = _fit_station(data, variable, options)
        expansions.append(expansion)
        notes += data.notes
    root, unlinked = fit_network(expansions, of_errors=variable != "precip")
    if unlinked:
        notes.append(f"{count(unlinked, 'pair')} of stations share too few days, and are linked through a third.")
    return Auto(Fitted.of(observed, "Auto", options, notes), stations, root)
