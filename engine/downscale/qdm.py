"""Quantile delta mapping (Cannon, Sobie and Murdock), for a climate model's own rain or temperature.

A modelled value with probability p among its month's values in the surrounding 30 years becomes
observed(p) x value / historical(p) for rain, or observed(p) + value - historical(p) for temperature. So the model's
bias goes and its change at every quantile stays. The first member uses the calibration years as they are; the others
resample them, and so show how well the correction is known. All members share the model's one run of weather.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import Field

from engine.core.arrays import Array
from engine.core.calendars import MONTH_NAMES, Dates, dates_of
from engine.core.errors import InputError
from engine.core.notes import Caution
from engine.core.randomness import generator
from engine.core.series import at_station, members_of, stations_of, years_of
from engine.core.settings import Settings
from engine.core.table import Table
from engine.downscale.candidates import names_of
from engine.downscale.interface import Candidates
from engine.downscale.simulation import Fitted, FittedModel
from engine.downscale.training import MIN_DAYS

_TRACE_MM = 0.05
_MAX_RATIO_NEAR_ZERO = 2  # where the model's own quantile is under 10 traces, as in the paper
_ONE_RUN = Caution(
    "Quantile delta mapping corrects the model's one run of weather, so its ranges hold only the uncertainty of the "
    "correction, not natural variability."
)

Sample = tuple[Array, Array]
"""One month's sorted values, and the year of each."""


class QdmOptions(Settings):
    window_years: int = Field(30, ge=10, le=100, title="Window (years)", description="Over which a value is ranked.")


def _by_month(values: Array, dates: Dates, rows: Array) -> dict[int, Sample]:
    order = np.flatnonzero(rows)[np.argsort(values[rows], kind="stable")]
    chosen = {int(month): order[dates.month[order] == month] for month in np.unique(dates.month[order])}
    return {month: (values[own], dates.year[own]) for month, own in chosen.items()}


def _quantiles(sample: Sample, probabilities: Array, rng: np.random.Generator | None) -> Array:
    values, year = sample
    if rng:
        years, position = np.unique(year, return_inverse=True)
        values = np.repeat(values, rng.multinomial(len(years), np.full(len(years), 1 / len(years)))[position])
    return np.asarray(np.interp(probabilities, (np.arange(len(values)) + 0.5) / len(values), values))


def _probabilities(values: Array, dates: Dates, window: int, rng: np.random.Generator) -> Array:
    """Each value's rank within its month, in a window that moves a decade at a time. Ties are broken by chance."""
    keyed, result, years = values + rng.uniform(0, 1e-7, len(values)), np.full(len(values), np.nan), dates.years
    for decade in range(years.first, years.last + 1, 10):
        first = max(min(decade + 5 - window // 2, years.last + 1 - window), years.first)
        near, own = (
            (dates.year >= first) & (dates.year < first + window),
            (dates.year >= decade) & (dates.year < decade + 10),
        )
        for month in np.unique(dates.month[own]):
            known = (dates.month == month) & ~np.isnan(values)
            sample = np.sort(keyed[known & (near | own)])
            result[known & own] = (np.searchsorted(sample, keyed[known & own]) + 0.5) / max(len(sample), 1)
    return result


@dataclass(frozen=True, eq=False)
class Qdm(FittedModel):
    options: QdmOptions
    names: Mapping[str, str]
    samples: Mapping[str, Mapping[int, tuple[Sample, Sample]]]

    def predictors(self, station: str) -> tuple[str, ...]:
        return (self.names[station],)

    def tables(self) -> dict[str, Table]:
        rows = [
            {
                "station": station,
                "month": MONTH_NAMES[month - 1],
                "observed_mean": real[0].mean(),
                "model_mean": model[0].mean(),
            }
            for station, months in self.samples.items()
            for month, (real, model) in months.items()
        ]
        return {"The model's bias": self.table(pd.DataFrame(rows))}

    def _mapped(self, values: Array, real: Array, model: Array) -> Array:
        if self.fitted.variable != "precip":
            return np.asarray(real + values - model)
        ratio = np.maximum(values, _TRACE_MM) / np.maximum(model, _TRACE_MM)
        return np.asarray(real * np.where(model < 10 * _TRACE_MM, np.minimum(ratio, _MAX_RATIO_NEAR_ZERO), ratio)) * (
            (values >= _TRACE_MM) | (model < _TRACE_MM)
        )

    def simulate(self, candidates: Candidates, members: int, seed: int, run: str = "") -> xr.DataArray:
        dates = dates_of(candidates[next(iter(self.samples))])
        made = np.full((members, len(dates.year), len(self.samples)), np.nan)
        for column, (station, months) in enumerate(self.samples.items()):
            values = candidates[station].sel(predictor=self.names[station]).values
            ranks = _probabilities(values, dates, self.options.window_years, generator(seed, "ties", station, run))
            for month, samples in months.items():
                rows = np.flatnonzero((dates.month == month) & ~np.isnan(values))
                for member in range(members):
                    rng = generator(seed, "qdm", station, self.fitted.variable, month, member) if member else None
                    real, model = (_quantiles(sample, ranks[rows], rng) for sample in samples)
                    made[member, rows, column] = self._mapped(values[rows], real, model)
        return self.fitted.ensemble(made, candidates, seed, run)


def fit(observed: xr.DataArray, candidates: Candidates, options: QdmOptions) -> Qdm:
    """The first candidate is the model's own value at the station. Years are matched; days are not."""
    if observed.name == "flow":
        raise InputError("Quantile delta mapping is for rain and temperature; climate models give no river flow.")
    names, samples = {}, {}
    for station in stations_of(observed):
        record, modelled = at_station(observed, station), candidates[station].values[:, 0]
        values, own, dates = members_of(record)[0], dates_of(record), dates_of(candidates[station])
        shared = np.isin(dates.year, own.year[~np.isnan(values)]) & ~np.isnan(modelled)
        if (days := min(int(shared.sum()), int(np.sum(~np.isnan(values))))) < MIN_DAYS:
            raise InputError(f"{station} has {days} days in {years_of(record)} with the model; {MIN_DAYS} are needed.")
        if observed.name == "precip" and not np.nansum(values):
            raise InputError(f"{station} has 0 wet days to calibrate on.")
        real, model = _by_month(values, own, ~np.isnan(values)), _by_month(modelled, dates, shared)
        names[station] = names_of(candidates[station])[0]
        samples[station] = {month: (real[month], model[month]) for month in real if month in model}
    return Qdm(Fitted.of(observed, "Quantile delta mapping", options, [_ONE_RUN]), options, names, samples)
