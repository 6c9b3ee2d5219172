"""The multisite model of Khalili and Nguyen: Y = A X + E for all stations at once, month by month.

With E = U D V', new residuals are Z D V' / sqrt(n - 1) for standard normal Z (the paper's equation 3 omits the
transpose and the divisor). D and V are taken from E'E / (n - 1), estimated pair by pair, which is the same where no
value is missing and still works where some are. A dry station's amount counts as missing.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from scipy.optimize import brentq
from scipy.special import ndtr

from engine.core.arrays import Array
from engine.core.calendars import MONTH_NAMES, Dates, dates_of, month_names
from engine.core.digest import digest
from engine.core.randomness import generator
from engine.core.series import at_station, stations_of
from engine.core.settings import Settings
from engine.core.table import Table
from engine.core.variables import WET_DAY_MM
from engine.downscale.interface import Candidates, WetDay
from engine.downscale.regression import least_squares, rows_needed
from engine.downscale.selection import backward_stepwise
from engine.downscale.simulation import Fitted, FittedModel, correlation_root, persistent
from engine.downscale.training import prepare, with_memory
from engine.downscale.transforms import Power, Transform, fit_transform

_MIN_SHARED_DAYS = 10


class MultisiteOptions(Settings):
    wet_day_mm: WetDay = WET_DAY_MM


@dataclass(frozen=True, eq=False)
class _Regression:
    """One month's A, and D V' / sqrt(n - 1) as `sd` times `root`. Stations run along the last axis."""

    intercepts: Array
    slopes: Array
    sd: Array
    root: Array
    largest: Array

    def centre(self, x: Array) -> Array:
        return np.asarray(self.intercepts + x @ self.slopes)

    def noise(self, white: Array) -> Array:
        return np.asarray(white @ self.root.T * self.sd)


def _regress(x: Array, y: Array, month: Array, number: int, pooled: set[int]) -> tuple[_Regression, Array]:
    """The fit, and the month's residuals. A station with too few days borrows from ever more neighbouring months."""
    away, residuals, rows = np.abs((month - number + 6) % 12 - 6), np.full(y.shape, np.nan), []
    for column, target in enumerate(y.T):
        known = ~np.isnan(target)
        reach = next((r for r in range(6) if np.sum(known & (away <= r)) >= rows_needed(x.shape[1])), 6)
        used = known & (away <= reach)
        intercept, slopes = least_squares(x[used], target[used])
        residuals[used, column] = target[used] - intercept - x[used] @ slopes
        rows.append((intercept, slopes, np.nanstd(residuals[:, column], ddof=1), target[used].max()))
        pooled |= {number} if reach else set()
    correlation = pd.DataFrame(residuals).corr(min_periods=_MIN_SHARED_DAYS).fillna(0).to_numpy(copy=True)
    np.fill_diagonal(correlation, 1)
    intercepts, slopes, sd, largest = (np.array(part) for part in zip(*rows, strict=True))
    return _Regression(intercepts, slopes.T, sd, correlation_root(correlation), largest), residuals


def _cut_off(centre: Array, sd: float, share: float) -> float:
    """The value that fit plus noise passes on the observed share of days."""
    if not 0 < share < 1 or sd == 0:
        return -np.inf if share == 1 else np.inf
    return float(
        brentq(lambda cut: ndtr((centre - cut) / sd).mean() - share, centre.min() - 9 * sd, centre.max() + 9 * sd)
    )


@dataclass(frozen=True, eq=False)
class _Month:
    columns: list[int]
    amount: _Regression
    occurrence: _Regression | None
    cut_offs: Array
    observed: Array


@dataclass(frozen=True, eq=False)
class _Pool:
    """The network's predictors, each as (station, name); a cell that several gauges share is listed once."""

    sources: list[tuple[str, str]]
    mean: Array
    sd: Array
    memory: bool

    def __call__(self, candidates: Candidates, dates: Dates) -> Array:
        values = np.column_stack([candidates[station].sel(predictor=name).values for station, name in self.sources])
        values = (values - self.mean) / self.sd
        values[np.isnan(values).any(axis=1)] = np.nan
        return with_memory(values, dates) if self.memory else np.asarray(values)


@dataclass(frozen=True, eq=False)
class Multisite(FittedModel):
    options: MultisiteOptions
    pool: _Pool
    months: Mapping[int, _Month]
    transforms: list[Transform]
    persistence: float

    def predictors(self, station: str) -> tuple[str, ...]:
        return tuple(name for owner, name in self.pool.sources if owner == station)

    def tables(self) -> dict[str, Table]:
        sources = self.pool.sources
        rows = [
            {"month": MONTH_NAMES[number - 1], "predictor": name, "cell_of": owner}
            for number, own in self.months.items()
            for owner, name in dict.fromkeys(sources[column % len(sources)] for column in own.columns)
        ]
        return {"Predictors": self.table(pd.DataFrame(rows))}

    def simulate(self, candidates: Candidates, members: int, seed: int, run: str = "") -> xr.DataArray:
        stations, variable = list(self.fitted.largest), self.fitted.variable
        dates = dates_of(candidates[stations[0]])
        x, values = self.pool(candidates, dates), np.full((members, len(dates.year), len(stations)), np.nan)
        for member in range(members):
            rng = generator(seed, "multisite", variable, run, member)
            white = persistent(rng.standard_normal((len(stations), len(x))), self.persistence).T
            chance = rng.standard_normal(white.shape) if variable == "precip" else white
            for number, own in self.months.items():
                rows = np.flatnonzero((dates.month == number) & ~np.isnan(x[:, 0]))
                inputs = x[:, own.columns][rows]
                centre = own.amount.centre(inputs)
                made = (np.minimum(centre, own.amount.largest) if own.occurrence else centre) + own.amount.noise(
                    white[rows]
                )
                made = np.column_stack([t.back(column) for t, column in zip(self.transforms, made.T, strict=True)])
                if own.occurrence:
                    wet = own.occurrence.centre(inputs) + own.occurrence.noise(chance[rows]) > own.cut_offs
                    made = np.maximum(made, self.options.wet_day_mm) * wet
                values[member, rows] = np.where(own.observed, made, np.nan)
        return self.fitted.ensemble(values, candidates, seed, run)


def _network(observed: xr.DataArray, candidates: Candidates, wet_from: float) -> tuple[_Pool, Array, list[str]]:
    """The pool of predictors, the targets as (day, station) on the candidates' axis, and notes."""
    found: dict[str, tuple[str, str]] = {}
    targets: list[Array] = []
    notes: list[str] = []
    for station in stations_of(observed):
        data = prepare(at_station(observed, station), candidates[station], wet_from)
        for name, values in zip(
            data.scale.names, candidates[station].sel(predictor=list(data.scale.names)).values.T, strict=True
        ):
            found.setdefault(digest(values), (station, name))
        targets.append(data.target)
        notes += data.notes
    sources, y = list(found.values()), np.column_stack(targets)
    x = _Pool(sources, np.zeros(1), np.ones(1), False)(candidates, data.dates)[~np.isnan(y).all(axis=1)]
    return _Pool(sources, np.nanmean(x, axis=0), np.nanstd(x, axis=0), observed.name == "flow"), y, notes


def fit(observed: xr.DataArray, candidates: Candidates, options: MultisiteOptions) -> Multisite:
    """Each month has one set of predictors for all stations, chosen stepwise on their summed explained variance."""
    rain, (pool, y, notes) = observed.name == "precip", _network(observed, candidates, options.wet_day_mm)
    dates = dates_of(candidates[stations_of(observed)[0]])
    x = pool(candidates, dates)
    rows = ~np.isnan(x[:, 0]) & ~np.isnan(y).all(axis=1)
    x, y, month = x[rows], y[rows], dates.month[rows]
    wet = np.where(np.isnan(y), np.nan, y >= options.wet_day_mm)
    amounts = np.where(wet == 1, y, np.nan) if rain else y
    transforms: list[Transform] = [
        Power(0, np.median(known)) if rain else fit_transform("log" if observed.name == "flow" else "none", known)
        for known in (column[~np.isnan(column)] for column in amounts.T)
    ]
    amounts = np.column_stack([t.forward(column) for t, column in zip(transforms, amounts.T, strict=True)])

    months, errors = {}, np.full(y.shape, np.nan)
    pooled: set[int] = set()
    for number in np.unique(month).tolist():
        own = month == number
        targets = pd.DataFrame(((y * wet) ** 0.25 if rain else amounts)[own])
        selection = backward_stepwise(x[own] - x[own].mean(axis=0), (targets - targets.mean()).fillna(0).to_numpy())
        columns = selection.order[
            : min(selection.count, max(int(np.sum(~np.isnan(amounts), axis=0).min()) // 5 - 1, 1))
        ]
        amount, residuals = _regress(x[:, columns], amounts, month, number, pooled)
        errors[own], occurrence, cut_offs = residuals[own], None, np.empty(0)
        if rain:
            occurrence = _regress(x[:, columns], wet, month, number, pooled)[0]
            centres, shares = occurrence.centre(x[own][:, columns]).T, pd.DataFrame(wet[own]).mean().fillna(0)
            cut_offs = np.array([_cut_off(*each) for each in zip(centres, occurrence.sd, shares, strict=True)])
        months[number] = _Month(columns, amount, occurrence, cut_offs, ~np.isnan(y[own]).all(axis=0))
    if pooled:
        notes.append(
            f"Some stations have too few days in {month_names(sorted(pooled))}; neighbouring months were pooled."
        )
    if rain:
        notes.append(
            f"Rain under {options.wet_day_mm:g} mm a day counts as dry; a fitted amount is held at the month's record."
        )
    lag1 = pd.DataFrame(errors).apply(pd.Series.autocorr).mean() if observed.name == "flow" else 0.0
    return Multisite(
        Fitted.of(observed, "Multisite", options, notes), options, pool, months, transforms, min(lag1, 0.995)
    )
