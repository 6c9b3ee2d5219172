"""Quantile delta mapping (Cannon et al. 2015), for a climate model's own rain or temperature.

A modelled value x has the probability p among its calendar month's values in the surrounding 30 years. It becomes::

    rain:         observed(p) * x / historical(p)
    temperature:  observed(p) + x - historical(p)

where observed(p) and historical(p) are that month's quantiles in the record and in the model's historical run. So the
model's bias goes, and its change at every quantile stays.

One departure from the paper: the wettest 2% of a month's days are corrected along a straight line; see `qdm_tail`.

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
from engine.core.notes import Note, count
from engine.core.randomness import generator
from engine.core.series import at_station, members_of, stations_of, years_of
from engine.core.settings import Settings
from engine.core.table import Table
from engine.core.time.calendars import MONTH_NAMES, Dates, dates_of
from engine.downscale.interface import Candidates
from engine.downscale.predictors.candidates import names_of
from engine.downscale.predictors.training import MIN_DAYS
from engine.downscale.qdm_tail import Tail, TailLine, fit_lines, tail_start
from engine.downscale.simulation import FitSummary, FittedModel, candidate_dates

_TRACE_MM = 0.05  # less counts as no rain
_NEAR_ZERO_MM = 10 * _TRACE_MM
_MAX_RATIO_NEAR_ZERO = 2  # as in Cannon et al. (2015)
_TIE_BREAK = 1e-7  # far below any real difference between two values
_ONE_RUN = Note("qdm_one_run", "With quantile delta mapping, all members share the model's one run of weather.")
_TAIL_LINE = Note(
    "qdm_tail_line",
    "Quantile delta mapping scales the model's heaviest rain, and does not repeat the record's largest storms. Take "
    "the change in rare storms from it, and their depth from the record.",
)


class QdmOptions(Settings):
    """The settings of quantile delta mapping."""

    window_years: int = Field(30, ge=10, le=100, title="Window (years)", description="Over which a value is ranked.")


def _plotting_positions(size: int) -> Array:
    """(i - 0.5) / n."""
    return (np.arange(size) + 0.5) / size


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
        """Interpolated between the plotting positions."""
        return np.asarray(np.interp(probabilities, _plotting_positions(len(self.values)), self.values))


class _MonthSamples(NamedTuple):
    observed: _Sample
    historical: _Sample

    def resampled(self, stream: np.random.Generator) -> "_MonthSamples":
        """Each sample with its years drawn anew. The model's weather is its own, so the two draws are independent."""
        return _MonthSamples(self.observed.resampled(stream), self.historical.resampled(stream))

    def tail(self, start: float) -> Tail:
        """Both samples' quantiles, at the historical run's plotting positions above the probability `start`."""
        positions = _plotting_positions(len(self.historical.values))
        in_tail = positions > start
        return Tail(self.observed.quantiles(positions[in_tail]), self.historical.values[in_tail])


class _RankedDays(NamedTuple):
    """One calendar month's days in a run.

    Attributes
    ----------
    rows, values
        Where the days are in the run, and the model's values on them.
    probabilities
        Of each value, in its window.
    tail_start, tail_means
        The probability above which a day is in the tail, and for each day the mean of its window's tail.
    """

    rows: Array
    values: Array
    probabilities: Array
    tail_start: float
    tail_means: Array


def _samples_by_month(values: Array, dates: Dates, rows: Array) -> dict[int, _Sample]:
    rising = np.flatnonzero(rows)[np.argsort(values[rows], kind="stable")]
    samples = {}
    for month in np.unique(dates.month[rising]).tolist():
        days = rising[dates.month[rising] == month]
        samples[month] = _Sample(values[days], dates.year[days])
    return samples


def _tie_breaks(dates: Dates, seed: int, station: str) -> Array:
    """A tiny random amount for each day. It depends on the date, and not on the run's name, start or length."""
    amounts = np.empty(len(dates.year))
    for year in np.unique(dates.year).tolist():
        by_month_and_day = generator(seed, "ties", station, year).uniform(0, _TIE_BREAK, (12, 31))
        days = dates.year == year
        amounts[days] = by_month_and_day[dates.month[days] - 1, dates.day[days] - 1]
    return amounts


def _ranked_days(
    modelled: Array, tie_breaks: Array, dates: Dates, *, month: int, window_years: int, tail_start: float
) -> _RankedDays:
    """Rank a calendar month's days, each in the window centred on its year, as far as the run's ends allow."""
    rows = np.flatnonzero((dates.month == month) & ~np.isnan(modelled))
    values = modelled[rows]
    untied = values + tie_breaks[rows]
    year = dates.year[rows]
    rising = np.argsort(untied)
    run_years = dates.years

    probabilities = np.empty(len(rows))
    tail_means = np.full(len(rows), np.nan)
    for centre in np.unique(year).tolist():
        start = max(min(centre - window_years // 2, run_years.last + 1 - window_years), run_years.first)
        window = rising[(year[rising] >= start) & (year[rising] < start + window_years)]
        positions = _plotting_positions(len(window))
        in_centre = year[window] == centre
        probabilities[window[in_centre]] = positions[in_centre]
        tail = values[window[positions > tail_start]]
        if len(tail):
            tail_means[window[in_centre]] = tail.mean()
    return _RankedDays(rows, values, probabilities, tail_start, tail_means)


def _is_ratio_held(modelled_mm: Array, historical_mm: Array) -> Array:
    """Where the historical quantile is near zero, and the model's value is more than twice as large."""
    largest_mm = _MAX_RATIO_NEAR_ZERO * np.maximum(historical_mm, _TRACE_MM)
    return np.asarray((historical_mm < _NEAR_ZERO_MM) & (modelled_mm > largest_mm))


def _held_ratio_notes(days: int) -> list[Note]:
    if not days:
        return []
    note = Note(
        "qdm_ratio_held",
        "On {days} of the first member, the model's change was held at {ratio} times, because its historical rain at "
        "that probability is under {near_zero_mm:g} mm.",
        days=count(days, "day"),
        number=days,
        ratio=_MAX_RATIO_NEAR_ZERO,
        near_zero_mm=_NEAR_ZERO_MM,
    )
    return [note]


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
    ratio = np.where(_is_ratio_held(modelled_mm, historical_mm), _MAX_RATIO_NEAR_ZERO, ratio)
    has_dried_up = (modelled_mm < _TRACE_MM) & (historical_mm >= _TRACE_MM)
    return np.where(has_dried_up, 0.0, observed_mm * ratio)


def _corrected_month_of_rain(days: _RankedDays, samples: _MonthSamples, line: TailLine | None) -> tuple[Array, int]:
    """The days' corrected rain in mm, and how many of them have less because their ratio is held."""
    observed_mm = samples.observed.quantiles(days.probabilities)
    historical_mm = samples.historical.quantiles(days.probabilities)
    rain_mm = corrected_rain(days.values, observed_mm, historical_mm)
    is_held = _is_ratio_held(days.values, historical_mm) & (observed_mm > 0)
    if line is not None:
        line_mm = line.corrected(days.values, days.tail_means)
        in_tail = (days.probabilities > days.tail_start) & (days.values >= _TRACE_MM)
        on_line = in_tail & (line_mm > 0)  # a steep line can pass zero at the foot of a dry month's tail
        rain_mm[on_line] = line_mm[on_line]
        is_held &= ~on_line
    return rain_mm, int(is_held.sum())


def _fill_rain(member: Array, ranked: Mapping[int, _RankedDays], months: Mapping[int, _MonthSamples]) -> int:
    """Write one member's corrected rain in place, and return the number of days whose ratio is held."""
    lines = fit_lines({month: samples.tail(ranked[month].tail_start) for month, samples in months.items()})
    held_days = 0
    for month, days in ranked.items():
        rain_mm, held_in_month = _corrected_month_of_rain(days, months[month], lines.get(month))
        member[days.rows] = rain_mm
        held_days += held_in_month
    return held_days


def _fill_temperature(member: Array, ranked: Mapping[int, _RankedDays], months: Mapping[int, _MonthSamples]) -> None:
    """Write one member's corrected temperature in place."""
    for month, days in ranked.items():
        observed = months[month].observed.quantiles(days.probabilities)
        historical = months[month].historical.quantiles(days.probabilities)
        member[days.rows] = observed + days.values - historical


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
        notes = {}
        for column, station in enumerate(self.samples):
            modelled = candidates[station].sel(predictor=self.names[station]).values
            ranked = self._ranked_by_month(station, modelled, dates, seed)
            for member in range(members):
                months = self._samples_of_member(station, member, seed)
                if self.fitted.variable != "precip":
                    _fill_temperature(corrected[member, :, column], ranked, months)
                    continue
                held_days = _fill_rain(corrected[member, :, column], ranked, months)
                if member == 0:
                    notes[station] = _held_ratio_notes(held_days)
        return self.fitted.ensemble(corrected, candidates, seed, run, notes)

    def _ranked_by_month(self, station: str, modelled: Array, dates: Dates, seed: int) -> dict[int, _RankedDays]:
        tie_breaks = _tie_breaks(dates, seed, station)
        ranked = {}
        for month, samples in self.samples[station].items():
            start = 1.0  # temperature has no tail
            if self.fitted.variable == "precip":
                start = tail_start(samples.observed.values, samples.historical.values)
            ranked[month] = _ranked_days(
                modelled, tie_breaks, dates, month=month, window_years=self.options.window_years, tail_start=start
            )
        return ranked

    def _samples_of_member(self, station: str, member: int, seed: int) -> Mapping[int, _MonthSamples]:
        if member == 0:
            return self.samples[station]
        months = {}
        for month, samples in self.samples[station].items():
            months[month] = samples.resampled(generator(seed, "qdm", station, self.fitted.variable, month, member))
        return months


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
    notes = [_ONE_RUN, _TAIL_LINE] if observed.name == "precip" else [_ONE_RUN]
    return Qdm(FitSummary.of(observed, "Quantile delta mapping", options, notes), options, names, samples)
