"""DMDM behind the common interface.

One model serves the whole year: predictors are anomalies, and the month's mean of the target is one more input. The
paper's monthly models would leave MARS and the tree a few hundred days each.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import Field
from scipy.special import ndtri

from engine.core.arrays import Array
from engine.core.calendars import Dates, dates_of
from engine.core.randomness import generator
from engine.core.series import at_station, stations_of
from engine.core.settings import Settings
from engine.core.table import Table
from engine.core.variables import WET_DAY_MM
from engine.downscale.dmdm.learners import Learner, fit_learners, held_out
from engine.downscale.interface import Candidates, WetDay
from engine.downscale.selection import anomalies, backward_stepwise
from engine.downscale.simulation import Fitted, FittedModel, persistent
from engine.downscale.training import MEMORY_DAYS, Scale, Training, prepare, with_memory, year_blocks
from engine.downscale.transforms import Transform, fit_transform

_NORMAL_SCORES = ndtri((np.arange(40) + 0.5) / 40)[:, None]


class DmdmOptions(Settings):
    folds: int = Field(4, ge=2, le=10, title="Blocks for choosing the pair", description="Of calibration years.")
    wet_day_mm: WetDay = WET_DAY_MM


@dataclass(frozen=True, eq=False)
class _Inputs:
    """The chosen columns, the target's monthly means, and the range that predictions are held within."""

    columns: list[int]
    means: Array
    bounds: tuple[float, float]

    def __call__(self, x: Array, month: Array) -> Array:
        return np.column_stack([x[:, self.columns], self.means[month]])


def _choose_inputs(x: Array, y: Array, month: Array, bounded: bool) -> _Inputs:
    selection = backward_stepwise(anomalies(x, month), anomalies(y, month))
    means = (np.bincount(month, y, 13) + y.mean()) / (np.bincount(month, minlength=13) + 1)
    columns = selection.order[: min(selection.count, max(len(y) // 15, 1))]
    return _Inputs(columns, means, (y.min(), y.max()) if bounded else (-np.inf, np.inf))


@dataclass(frozen=True, eq=False)
class _Part:
    inputs: _Inputs
    learner: Learner
    factors: Array

    def __call__(self, x: Array, month: Array) -> Array:
        return (
            np.clip(self.learner(self.inputs(np.nan_to_num(x), month)), *self.inputs.bounds) * self.factors[month]
            + 0 * x[:, 0]
        )


@dataclass(frozen=True, eq=False)
class _Station:
    scale: Scale
    occurrence: _Part | None
    amount: _Part
    transform: Transform
    error_sd: Array
    persistence: float
    ranking: pd.DataFrame


def _frequency_factors(chance: Array, wet: Array, month: Array) -> Array:
    """By month, what brings the mean chance to the observed frequency: cutting a line off at zero adds wet days."""
    return np.asarray(np.bincount(month, wet, 13) / np.maximum(np.bincount(month, np.clip(chance, 0, 1), 13), 1e-9))


def _crps(chance: Array, amounts: Array, observed: Array) -> float:
    """The mean CRPS of no rain with 1 - chance, and otherwise one of the sorted, equally likely `amounts`."""
    size = len(amounts)
    apart = (2 * np.arange(size) - size + 1) @ amounts / size**2
    distance = (1 - chance) * np.abs(observed) + chance * np.abs(amounts - observed).mean(axis=0)
    return float(np.mean(distance - chance * (1 - chance) * amounts.mean(axis=0) - chance**2 * apart))


def _inputs_of(anomalies: Array, dates: Dates, variable: str) -> Array:
    return with_memory(anomalies, dates) if variable == "flow" else anomalies


def _fit_station(data: Training, variable: str, options: DmdmOptions) -> _Station:
    x, y = _inputs_of(data.anomalies, data.dates, variable)[data.rows], data.target[data.rows]
    dates, rain = data.dates.at(data.rows), variable == "precip"
    month, year, blocks = dates.month, dates.year, year_blocks(dates.year, options.folds)
    wet, floor = (y >= options.wet_day_mm, options.wet_day_mm) if rain else (np.ones(len(y), bool), -np.inf)
    transform = fit_transform("fourth_root" if rain else "log" if variable == "flow" else "none", y[wet])
    target = transform.forward(y)

    inputs = _choose_inputs(x[wet], target[wet], month[wet], bounded=variable in ("precip", "flow"))
    centres = {
        name: np.clip(found, *inputs.bounds)
        for name, found in held_out(inputs(x, month), target, year, wet, blocks).items()
    }
    chances, wet_inputs = {"": np.ones(len(y))}, None
    if rain:
        wet_inputs = _choose_inputs(x, 1.0 * wet, month, bounded=True)
        chances = held_out(wet_inputs(x, month), 1.0 * wet, year, np.ones(len(y), bool), blocks)
        chances = {name: chance * _frequency_factors(chance, wet, month)[month] for name, chance in chances.items()}

    def error_sd(name: str) -> Array:
        squares = (target - centres[name])[wet] ** 2
        return np.sqrt(
            (np.bincount(month[wet], squares, 13) + 30 * squares.mean()) / (np.bincount(month[wet], minlength=13) + 30)
        )

    amounts = {
        name: np.maximum(transform.back(centre + error_sd(name)[month] * _NORMAL_SCORES), floor)
        for name, centre in centres.items()
    }
    scores = [(a, b, _crps(np.clip(chances[a], 0, 1), amounts[b], y)) for a, b in product(chances, amounts)]
    ranking = pd.DataFrame(scores, columns=["occurrence", "amount", "crps"]).sort_values("crps", kind="stable")
    first, second = ranking.iloc[0, :2]

    occurrence = None
    if wet_inputs:
        learner = fit_learners(wet_inputs(x, month), 1.0 * wet, year)[first]
        occurrence = _Part(wet_inputs, learner, _frequency_factors(learner(wet_inputs(x, month)), wet, month))
    amount = _Part(inputs, fit_learners(inputs(x, month)[wet], target[wet], year[wet])[second], np.ones(13))
    errors, follows = target - centres[second], np.diff(dates.day_number) == 1
    persistence = (
        min(np.corrcoef(errors[1:][follows], errors[:-1][follows])[0, 1], 0.995) if variable == "flow" else 0.0
    )
    ranking = ranking.assign(rank=np.arange(1, len(ranking) + 1)).drop(columns=[] if rain else ["occurrence"])
    return _Station(data.scale, occurrence, amount, transform, error_sd(second), persistence, ranking)


@dataclass(frozen=True, eq=False)
class Dmdm(FittedModel):
    options: DmdmOptions
    stations: Mapping[str, _Station]

    def predictors(self, station: str) -> tuple[str, ...]:
        own = self.stations[station]
        columns = [column for part in (own.occurrence, own.amount) if part for column in part.inputs.columns]
        return tuple(dict.fromkeys(own.scale.names[column % len(own.scale.names)] for column in columns))

    def tables(self) -> dict[str, Table]:
        spans, chosen = ["", *(f", {days}-day mean" for days in MEMORY_DAYS)], []
        for station, own in self.stations.items():
            for name, part in {"occurrence": own.occurrence, "amount": own.amount}.items():
                for span, column in (divmod(c, len(own.scale.names)) for c in (part.inputs.columns if part else [])):
                    chosen.append(
                        {"station": station, "model_of": name, "predictor": own.scale.names[column] + spans[span]}
                    )
        ranking = pd.concat({station: own.ranking for station, own in self.stations.items()}, names=["station", None])
        frames = {"Learners": ranking.reset_index(0).reset_index(drop=True), "Predictors": pd.DataFrame(chosen)}
        return {title: self.table(frame) for title, frame in frames.items()}

    def simulate(self, candidates: Candidates, members: int, seed: int, run: str = "") -> xr.DataArray:
        dates, variable = dates_of(candidates[next(iter(self.stations))]), self.fitted.variable
        values = np.empty((members, len(dates.year), len(self.stations)))
        for column, (station, own) in enumerate(self.stations.items()):
            x = _inputs_of(own.scale.anomalies(candidates[station], dates, self.predictors(station)), dates, variable)
            rngs = [generator(seed, "dmdm", station, variable, run, member) for member in range(members)]
            noise = persistent(np.array([rng.standard_normal(len(x)) for rng in rngs]), own.persistence)
            made = own.transform.back(own.amount(x, dates.month) + own.error_sd[dates.month] * noise)
            if own.occurrence:
                wet = np.array([rng.random(len(x)) for rng in rngs]) < own.occurrence(x, dates.month)
                made = np.maximum(made, self.options.wet_day_mm) * wet
            values[:, :, column] = made
        return self.fitted.ensemble(values, candidates, seed, run)


def fit(observed: xr.DataArray, candidates: Candidates, options: DmdmOptions) -> Dmdm:
    """All pairs are ranked by their CRPS on blocks of calibration years held out in turn, and the best is refitted."""
    stations, notes = {}, []
    if observed.name in ("precip", "flow"):
        notes.append("A learner's prediction, before noise, is held within the range that it was fitted on.")
    if observed.name == "precip":
        notes.append(
            f"Rain under {options.wet_day_mm:g} mm a day counts as dry; a simulated wet day has at least that."
        )
    for station in stations_of(observed):
        data = prepare(at_station(observed, station), candidates[station], options.wet_day_mm)
        stations[station] = _fit_station(data, str(observed.name), options)
        notes += data.notes
    return Dmdm(Fitted.of(observed, "DMDM", options, notes), options, stations)
