"""`auto` behind the common interface."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import Field

from engine.core.arrays import Array
from engine.core.notes import Note, Notes, count
from engine.core.randomness import generator
from engine.core.series import annotated, at_station, stations_of
from engine.core.settings import Settings
from engine.core.signal_facts import Quantity, SignalErrors, errors_fact
from engine.core.table import Table
from engine.core.time.calendars import dates_of
from engine.downscale.auto.continuous import ContinuousDistribution, fit_continuous
from engine.downscale.auto.continuous_signal import score_adjustment
from engine.downscale.auto.dependence import (
    NO_MEMORY,
    DailyQuantiles,
    Expansion,
    Memory,
    expand,
    fit_memory,
    fit_network,
)
from engine.downscale.auto.features import Features
from engine.downscale.auto.rain import RainDistribution, fit_rain
from engine.downscale.auto.rain_signal import rain_adjustment
from engine.downscale.auto.scores import Scores
from engine.downscale.interface import Candidates
from engine.downscale.predictors.anomalies import AnomalyScale
from engine.downscale.predictors.training import Training, prepare_training
from engine.downscale.signal.interface import Signal
from engine.downscale.simulation import FitSummary, FittedModel, candidate_dates

_ANY_RAIN_MM = 1e-9
_LEAST_CORRELATION = 1e-300  # has a logarithm, so noise without memory gets a time scale of next to nothing


class AutoOptions(Settings):
    """The settings of `auto`. All else is chosen from the data."""

    memory: bool = Field(True, title="Noise with memory", description="Keeps spells, and wet and dry years.")
    keep_model_change: bool = Field(
        True,
        title="Keep the climate model's own change",
        description="Where its own rain or temperature is loaded. Otherwise rain follows a rate for each degree.",
        json_schema_extra={"variables": ["precip", "tmean", "tmax", "tmin"]},
    )


class _Response(NamedTuple):
    """One member's weather (day,) as a function of its standard normal noise, and how sure a scenario's change is."""

    weather: DailyQuantiles
    errors: Sequence[Mapping[Quantity, SignalErrors]] = ()
    notes: Notes = ()


@dataclass(frozen=True, eq=False)
class _StationModel:
    scale: AnomalyScale
    features: Features
    distribution: RainDistribution | ContinuousDistribution
    memory: Memory

    def scores(self, candidates: xr.DataArray) -> Scores:
        """The regressions' scores on the candidates' days."""
        dates = dates_of(candidates)
        regressions = self.distribution.regressions
        slopes = [regression.slopes for regression in regressions]
        slope_errors = [regression.jackknife_errors for regression in regressions]
        anomalies = self.scale.anomalies(candidates, dates)
        products = self.features.design_times(np.column_stack([*slopes, *slope_errors]), anomalies, dates)
        scores, errors = np.hsplit(products, [len(regressions)])
        return Scores(scores, np.stack(np.hsplit(errors, len(regressions)), axis=-1), dates)

    def response(self, candidates: xr.DataArray, signal: Signal | None) -> _Response:
        """How the station's weather follows from its noise in one run."""
        scores = self.scores(candidates)
        distribution = self.distribution
        if signal is None:
            return _Response(distribution.quantiles(scores.values, scores.dates))

        reference = self.scores(signal.reference_candidates).in_years(signal.periods.reference)
        if isinstance(distribution, ContinuousDistribution):
            adjustment = score_adjustment(reference, scores, signal)
            shifted = scores.values + adjustment.shift[:, None]
            return _Response(distribution.quantiles(shifted, scores.dates), adjustment.errors)

        warming = rain_adjustment(distribution, reference, scores, signal)
        by_weather = distribution.quantiles(scores.values, scores.dates)
        return _Response(lambda noise: warming.applied_to(by_weather(noise)), warming.errors, warming.notes)

    def summary(self) -> dict[str, float]:
        """The station's row in the table of the model."""
        regressions = self.distribution.regressions
        row = {"terms": len(regressions[0].slopes), "penalty": regressions[0].penalty}
        if isinstance(self.distribution, RainDistribution):
            row["penalty_of_amounts"] = regressions[1].penalty
            row["tail_shape"] = self.distribution.amounts.tail_shape
        row["quick_correlation"] = self.memory.quick
        row["slow_memory_d"] = -1 / np.log(max(self.memory.slow, _LEAST_CORRELATION))
        row["slow_share_pct"] = 100 * self.memory.slow_share
        return row


@dataclass(frozen=True, eq=False)
class Auto(FittedModel):
    """Each station's model, and a root (station, station) of the correlation between their noise."""

    stations: Mapping[str, _StationModel]
    correlation_root: Array
    keeps_model_change: bool
    signals: Mapping[str, Signal] = field(default_factory=dict)

    def predictors(self, station: str) -> tuple[str, ...]:
        """All of a station's usable candidates: the penalty does the work of a selection."""
        return self.stations[station].scale.names

    def tables(self) -> dict[str, Table]:
        """A row for each station, with its penalties, its tail and its memory."""
        rows = [{"station": station, **model.summary()} for station, model in self.stations.items()]
        return {"Model": self.table(pd.DataFrame(rows))}

    def with_signals(self, signals: Mapping[str, Signal]) -> "Auto":
        """The same model for one scenario. Its ensembles follow each station's signal, and say how sure that is."""
        return replace(self, signals=signals)

    def simulate(
        self, candidates: Candidates, members: int, seed: int, run: str = "", stream: str | None = None
    ) -> xr.DataArray:
        """An ensemble (member, time, station) on the candidates' dates."""
        days = len(candidate_dates(candidates).year)
        values = np.empty((members, days, len(self.stations)))  # holds the noise, until the weather replaces it
        for member in range(members):
            values[member] = self._noise(days, seed, stream or run, member)

        station_notes = {}
        facts: dict[str, str] = {}
        for column, (station, model) in enumerate(self.stations.items()):
            signal = self.signals.get(station)
            response = model.response(candidates[station], signal)
            for member in range(members):
                values[member, :, column] = response.weather(values[member, :, column])
            station_notes[station] = response.notes
            if signal is not None:
                facts |= errors_fact(station, self.fitted.variable, signal.periods.future_blocks, response.errors)
        return annotated(self.fitted.ensemble(values, candidates, seed, run, station_notes), **facts)

    def _noise(self, days: int, seed: int, stream_name: str, member: int) -> Array:
        """One member's standard normal noise as (day, station), correlated between stations and between days."""
        independent = []
        for station in self.stations:
            stream = generator(seed, "auto", station, self.fitted.variable, stream_name, member)
            independent.append(stream.standard_normal((2, days)))
        linked = np.tensordot(self.correlation_root, independent, axes=1)
        by_station = [model.memory.noise(white) for model, white in zip(self.stations.values(), linked, strict=True)]
        return np.array(by_station).T


def _fit_station(training: Training, variable: str, options: AutoOptions) -> tuple[_StationModel, Expansion]:
    """A station's model, and the expansion on which its correlation with other stations is fitted."""
    features = Features.fit(training, variable)
    design = features.design(training.anomalies, training.dates)[training.rows]
    observed = training.target[training.rows]
    dates = training.dates.at(training.rows)

    distribution: RainDistribution | ContinuousDistribution
    if variable == "precip":
        distribution, scores = fit_rain(design, observed, dates)
        quantiles = distribution.quantiles(scores, dates)
        for_network = expand(quantiles, observed, dates.day_number)
        # Spells show best in the square root of the rain, which one storm cannot dominate.
        for_memory = expand(quantiles, observed, dates.day_number, power=0.5)
    else:
        distribution, scores = fit_continuous(design, observed, dates, variable)
        quantiles = distribution.quantiles(scores, dates)
        transformed = distribution.transform.forward
        for_network = expand(lambda normal: transformed(quantiles(normal)), transformed(observed), dates.day_number)
        for_memory = for_network
    memory = fit_memory(for_memory) if options.memory else NO_MEMORY
    return _StationModel(training.scale, features, distribution, memory), for_network


def fit(observed: xr.DataArray, candidates: Candidates, options: AutoOptions) -> Auto:
    """Fit each station of `observed` (time, station), and then the correlation between their noise.

    A station's model is the same whatever other stations are fitted with it.
    """
    variable = str(observed.name)
    stations = {}
    expansions = []
    notes: list[Note] = []
    for station in stations_of(observed):
        record = at_station(observed, station)
        training = prepare_training(record, candidates[station], _ANY_RAIN_MM, root_skewed=True)
        stations[station], expansion = _fit_station(training, variable, options)
        expansions.append(expansion)
        notes += training.notes
    root, unlinked_pairs = fit_network(expansions, match_errors=variable != "precip")
    if unlinked_pairs:
        wording = "{pairs} of stations share too few days, and are linked through a third."
        notes.append(Note("auto_pairs_unlinked", wording, pairs=count(unlinked_pairs, "pair"), number=unlinked_pairs))
    return Auto(FitSummary.of(observed, "Auto", options, notes), stations, root, options.keep_model_change)
