"""Quantile delta mapping (Cannon et al. 2015), for a climate model's own rain or temperature.

A modelled value x has the probability p among its calendar month's values in the surrounding 30 years. It becomes::

    rain:         observed(p) * x / historical(p)
    temperature:  observed(p) + x - historical(p)

where observed(p) and historical(p) are that month's quantiles in the record and in the model's historical run. So the
model's bias goes, and its change at every quantile stays.

The first member uses the calibration years as they are. The others resample them, and so show how well the correction
is known. All members share the model's one run of weather.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import Field

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution
from engine.core.randomness import generator
from engine.core.series import at_station, members_of, stations_of, years_of
from engine.core.settings import Settings
from engine.core.table import Table
from engine.core.time.calendars import MONTH_NAMES, Dates, dates_of
from engine.downscale.interface import Candidates
from engine.downscale.predictors.candidates import names_of
from engine.downscale.predictors.training import MIN_DAYS
from engine.downscale.simulation import FitSummary, FittedModel, candidate_dates

_TRACE_MM = 0.05  # less counts as no rain
_NEAR_ZERO_MM = 10 * _TRACE_MM
_MAX_RATIO_NEAR_ZERO = 2  # as in Cannon et al. (2015)
_WINDOW_STEP_YEARS = 10
_TIE_BREAK = 1e-7  # far below any real difference between two values
_ONE_RUN = Caution(
    "qdm_one_run",
    "Quantile delta mapping corrects the model's one run of weather, so its ranges hold only the uncertainty of the "
    "correction, not natural variability.",
)


class QdmOptions(Settings):
    """The settings of quantile delta mapping."""

    window_years: int = Field(30, ge=10, le=100, title="Window (years)", description="Over which a value is ranked.")


class _Sample(NamedTuple):
    """One calendar month's values in rising order, and the year of each."""

    values: Array
    year: Array

    def resampled(self, stream: np.random.Generator) -> "_Sample":
        """The sample of as many years, drawn with replacement."""
        years, position = np.unique(self.year, return_inverse=True)
        times_drawn = stream.multinomial(len(years), np.full(len(years), 1 / len(years)))[position]
        return _Sample(np.repeat(self.values, times_drawn), np.repeat(self.year, times_drawn))

    def quantiles(self, probabilities: Array) -> Array:
        """Interpolated between the plotting positions (i - 0.5) / n."""
        positions = (np.arange(len(self.values)) + 0.5) / len(self.values)
        return np.asarray(np.interp(probabilities, positions, self.values))


class _MonthSamples(NamedTuple):
    observed: _Sample
    historical: _Sample


def _samples_by_month(values: Array, dates: Dates, rows: Array) -> dict[int, _Sample]:
    rising = np.flatnonzero(rows)[np.argsort(values[rows], kind="stable")]
    samples = {}
    for month in np.unique(dates.month[rising]).tolist():
        days = rising[dates.month[rising] == month]
        samples[month] = _Sample(values[days], dates.year[days])
    return samples


def _probabilities(values: Array, dates: Dates, window_years: int, stream: np.random.Generator) -> Array:
    """Each value's probability within its calendar month, in a window that moves a decade at a time.

    The window is centred on the decade, as far as the run's ends allow. Ties are broken by chance.
    """
    untied = values + stream.uniform(0, _TIE_BREAK, len(values))
    probabilities = np.full(len(values), np.nan)
    years = dates.years
    for decade in range(years.first, years.last + 1, _WINDOW_STEP_YEARS):
        centred_start = decade + _WINDOW_STEP_YEARS // 2 - window_years // 2
        start = max(min(centred_start, years.last + 1 - window_years), years.first)
        in_window = (dates.year >= start) & (dates.year < start + window_years)
        in_decade = (dates.year >= decade) & (dates.year < decade + _WINDOW_STEP_YEARS)
        for month in np.unique(dates.month[in_decade]):
            in_month = (dates.month == month) & ~np.isnan(values)
            sample = np.sort(untied[in_month & (in_window | in_decade)])
            rows = in_month & in_decade
            probabilities[rows] = (np.searchsorted(sample, untied[rows]) + 0.5) / max(len(sample), 1)
    return probabilities


def corrected_rain(modelled_mm: Array, observed_mm: Array, historical_mm: Array) -> Array:
    """``observed * modelled / historical``, for the observed and historical quantiles at each day's probability.

    Less than a trace of 0.05 mm counts as a trace in the ratio. Where the historical quantile is under 0.5 mm, the
    ratio is at most 2. A day that is dry in the model stays dry, unless the historical quantile is dry too.

    Examples
    --------
    The model's rain has risen from 10 to 12 mm at a probability where the gauge has 20 mm.

    >>> corrected_rain(np.array([12.0]), np.array([20.0]), np.array([10.0])).tolist()
    [24.0]
    """
    ratio = np.maximum(modelled_mm, _TRACE_MM) / np.maximum(historical_mm, _TRACE_MM)
    ratio = np.where(historical_mm < _NEAR_ZERO_MM, np.minimum(ratio, _MAX_RATIO_NEAR_ZERO), ratio)
    has_dried_up = (modelled_mm < _TRACE_MM) & (historical_mm >= _TRACE_MM)
    return np.where(has_dried_up, 0.0, observed_mm * ratio)


@dataclass(frozen=True, eq=False)
class Qdm(FittedModel):
    """For each station, the name of the model's series, and the samples of each month by its number."""

    options: QdmOptions
    names: Mapping[str, str]
    samples: Mapping[str, Mapping[int, _MonthSamples]]

    def predictors(self, station: str) -> tuple[str, ...]:
        """The one candidate: the model's own rain or temperature."""
        return (self.names[station],)

    def tables(self) -> dict[str, Table]:
        """The observed and the modelled mean of each month, in the calibration years."""
        rows = []
        for station, months in self.samples.items():
            for month, samples in months.items():
                rows.append(
                    {
                        "station": station,
                        "month": MONTH_NAMES[month - 1],
                        "observed_mean": samples.observed.values.mean(),
                        "model_mean": samples.historical.values.mean(),
                    }
                )
        return {"The model's bias": self.table(pd.DataFrame(rows))}

    def simulate(
        self, candidates: Candidates, members: int, seed: int, run: str = "", stream: str | None = None
    ) -> xr.DataArray:
        """The corrected run as (member, time, station). A member resamples the same years in every run."""
        dates = candidate_dates(candidates)
        corrected = np.full((members, len(dates.year), len(self.samples)), np.nan)
        for column, (station, months) in enumerate(self.samples.items()):
            modelled = candidates[station].sel(predictor=self.names[station]).values
            ties = generator(seed, "ties", station, run)
            probabilities = _probabilities(modelled, dates, self.options.window_years, ties)
            for month, samples in months.items():
                rows = np.flatnonzero((dates.month == month) & ~np.isnan(modelled))
                for member in range(members):
                    observed, historical = samples
                    if member > 0:
                        stream = generator(seed, "qdm", station, self.fitted.variable, month, member)
                        observed = observed.resampled(stream)
                        historical = historical.resampled(stream)
                    corrected[member, rows, column] = self._corrected(
                        modelled[rows],
                        observed.quantiles(probabilities[rows]),
                        historical.quantiles(probabilities[rows]),
                    )
        return self.fitted.ensemble(corrected, candidates, seed, run)

    def _corrected(self, modelled: Array, observed: Array, historical: Array) -> Array:
        if self.fitted.variable == "precip":
            return corrected_rain(modelled, observed, historical)
        return np.asarray(observed + modelled - historical)


def _station_samples(record: xr.DataArray, candidates: xr.DataArray) -> dict[int, _MonthSamples]:
    """The months that both the record and the model have, in the years in which the record has values."""
    station = stations_of(record)[0]
    observed = members_of(record)[0]
    observed_dates = dates_of(record)
    observed_rows = ~np.isnan(observed)
    modelled = candidates.values[:, 0]
    modelled_dates = dates_of(candidates)
    modelled_rows = np.isin(modelled_dates.year, observed_dates.year[observed_rows]) & ~np.isnan(modelled)

    days = min(int(modelled_rows.sum()), int(observed_rows.sum()))
    if days < MIN_DAYS:
        raise InputError(f"{station} has {days} days in {years_of(record)} with the model; {MIN_DAYS} are needed.")
    if record.name == "precip" and not np.nansum(observed):
        raise InputError(f"{station} has 0 wet days to calibrate on.")

    observed_samples = _samples_by_month(observed, observed_dates, observed_rows)
    historical_samples = _samples_by_month(modelled, modelled_dates, modelled_rows)
    shared_months = [month for month in observed_samples if month in historical_samples]
    return {month: _MonthSamples(observed_samples[month], historical_samples[month]) for month in shared_months}


def fit(observed: xr.DataArray, candidates: Candidates, options: QdmOptions) -> Qdm:
    """Gather each station's samples. Its first candidate is the model's historical run. Years are matched, not days."""
    if observed.name == "flow":
        raise InputError("Quantile delta mapping is for rain and temperature; climate models give no river flow.")
    names = {}
    samples = {}
    for station in stations_of(observed):
        samples[station] = _station_samples(at_station(observed, station), candidates[station])
        names[station] = names_of(candidates[station])[0]
    return Qdm(FitSummary.of(observed, "Quantile delta mapping", options, [_ONE_RUN]), options, names, samples)
