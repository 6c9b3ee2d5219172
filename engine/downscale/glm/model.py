"""Fitting the network GLM, simulating with it, and filling gaps with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.calendars import Dates, dates_of, day_index
from engine.core.errors import InputError
from engine.core.notes import Caution, count, listing, merge
from engine.core.randomness import generator
from engine.core.series import annotated, at_station, notes_of, places_of, stations_of
from engine.core.stations import Station
from engine.core.table import Table
from engine.downscale.candidates import names_of, values_on
from engine.downscale.glm import weather
from engine.downscale.glm.beta_binomial import BetaBinomial
from engine.downscale.glm.covariates import (
    CONSTANT,
    LAGGED,
    Externals,
    factors,
    history,
    in_words,
    season_of,
    seasonal,
)
from engine.downscale.glm.dependence import Dependence
from engine.downscale.glm.fields import Field
from engine.downscale.glm.marginals import Amounts, LightRain
from engine.downscale.glm.options import GlmOptions
from engine.downscale.glm.regression import Cases, Linear, coefficient_table, with_gauge_effects
from engine.downscale.glm.residuals import residual_tables
from engine.downscale.glm.selection import GAINS, select
from engine.downscale.glm.sites import Sites
from engine.downscale.interface import Candidates
from engine.downscale.simulation import Fitted, FittedModel
from engine.downscale.training import MIN_DAYS, MIN_WET_DAYS

_FAR_KM = 100


def no_predictors(time: pd.Index, stations: Sequence[str]) -> Candidates:
    """Dates alone, for a model without external covariates."""
    return dict.fromkeys(
        stations, xr.DataArray(np.zeros((len(time), 0)), {"time": time, "predictor": np.array([], object)})
    )


def _consecutive(dates: Dates) -> tuple[Dates, Array]:
    """Every day from the first to the last, and the place of each given one among them."""
    rows = dates.day_number - dates.day_number[0]
    return dates_of(day_index(int(dates.day_number[0]), int(rows[-1]) + 1, dates.calendar)), rows


def _past(rain: Array, dates: Dates, threshold: float, sites: Sites) -> dict[str, Array]:
    """The lagged covariates on the given dates, which may skip seasons."""
    rows = _consecutive(dates)[1]
    excess = np.full((rows[-1] + 1, sites.gauges), np.nan)
    excess[rows] = np.maximum(rain[:, : sites.gauges] - threshold, 0)
    return {name: grid[rows] for name, grid in history(excess, sites).items()}


def _rain_on(observed: xr.DataArray, dates: Dates, stations: Sequence[str]) -> Array:
    known = stations_of(observed)
    absent = np.full(len(dates.year), np.nan)
    return np.column_stack(
        [values_on(at_station(observed, key), dates) if key in known else absent for key in stations]
    )


@dataclass(frozen=True, eq=False)
class GlmModel(FittedModel):
    """`offered` are the covariates that a term may use, and `months` those that were observed."""

    sites: Sites
    externals: Externals
    margins: weather.Margins
    dependence: Dependence
    frames: Mapping[str, pd.DataFrame]
    offered: tuple[str, ...]
    months: Array

    def predictors(self, station: str = "") -> tuple[str, ...]:
        terms = (*self.margins.occurrence.terms, *self.margins.amount.terms)
        return tuple(name for name in self.externals.names if any(name in factors(term) for term in terms))

    def tables(self) -> Mapping[str, Table]:
        return {title: self.table(frame) for title, frame in self.frames.items()}

    def with_points(self, points: Sequence[Station]) -> "GlmModel":
        """The same model at more sites, which have no record."""
        if not points:
            return self
        if not self.sites.places or self.sites.gauges < 2:
            raise InputError("Rain at a site without a record needs at least two gauges, all with positions.")
        sites, notes = self.sites.with_points(points), []
        outside = (
            np.max([np.abs(own) for own in sites.coordinates().values()] or [np.zeros(len(sites.ids))], axis=0) > 1.1
        )
        for column, point in enumerate(points, sites.gauges):
            km = sites.km[: sites.gauges, column].min()
            text = f"{point.id} has no record here, so its rain is modelled. The nearest gauge is {km:.0f} km away."
            text += " It lies beyond the gauges in position or altitude." * bool(outside[column])
            text += " It takes the gauges' altitude." * (point.altitude_m is None and bool(sites.altitude_m.any()))
            notes.append(Caution(text) if outside[column] or km > _FAR_KM else text)
        largest = {**self.fitted.largest, **{point.id: max(self.fitted.largest.values()) for point in points}}
        fitted = replace(self.fitted, largest=largest, notes=merge(self.notes, notes))
        return replace(
            self, fitted=fitted, sites=sites, margins=self.margins.at(sites), dependence=self.dependence.at(sites)
        )

    def _covariates(self, candidates: Candidates) -> tuple[Dates, dict[str, Array], Array]:
        """The dates, the covariates that do not depend on the weather, and the days that cannot be modelled."""
        dates = dates_of(candidates[self.sites.ids[0]])
        external = self.externals(candidates, list(self.predictors()), self.sites)
        lacking = ~np.isin(dates.month, self.months)
        for grid in external.values():
            lacking |= np.isnan(grid).any(axis=1)
        return dates, _fixed(dates, self.sites) | external, lacking

    def _wrapped(self, values: Array, lacking: Array, candidates: Candidates, seed: int, run: str) -> xr.DataArray:
        values[:, lacking] = np.nan
        everywhere = {site: candidates.get(site, candidates[self.sites.ids[0]]) for site in self.sites.ids}
        return self.fitted.ensemble(values.round(3, out=values), everywhere, seed, run)

    def simulate(self, candidates: Candidates, members: int, seed: int, run: str = "") -> xr.DataArray:
        dates, covariates, lacking = self._covariates(candidates)
        season = season_of(dates)

        def noise_on(days: slice) -> Array:
            streams = (generator(seed, "glm", run, member, days.start) for member in range(members))
            return np.array([self.dependence.noise(season[days], rng) for rng in streams])

        values = weather.run(self.margins, self.dependence, self.sites, covariates, season, noise_on)
        return self._wrapped(values, lacking, candidates, seed, run)

    def impute(self, observed: xr.DataArray, candidates: Candidates, members: int, seed: int) -> xr.DataArray:
        """The record on the candidates' dates, with each gap drawn given that day's other gauges and the days before.

        The coordinate `filled` marks the drawn values. A day without predictors is filled as if they were normal.
        """
        dates, covariates, _ = self._covariates(candidates)
        covariates = {name: np.nan_to_num(grid) for name, grid in covariates.items()}
        rain, season, unseen = (
            _rain_on(observed, dates, self.sites.ids),
            season_of(dates),
            ~np.isin(dates.month, self.months),
        )
        past = _past(rain, dates, self.margins.threshold, self.sites)
        past = {name: np.where(np.isnan(grid), np.nanmean(grid), grid) for name, grid in past.items()}
        gaps = np.isnan(rain) & ~unseen[:, None]
        days = np.flatnonzero(gaps.any(axis=1))
        seen = self.margins.evidence(rain, covariates | past, season).on(days)
        given = self.dependence.noise_given(seen, members, generator(seed, "glm", "imputation"))

        def noise_on(block: slice) -> Array:
            inside = (days >= block.start) & (days < block.stop)
            noise = np.full((members, block.stop - block.start, *given.shape[2:]), 0.5)
            noise[:, days[inside] - block.start] = given[:, inside]
            return noise

        values = weather.run(self.margins, self.dependence, self.sites, covariates, season, noise_on, rain)
        values[:, ~gaps] = 0  # so that the limits on simulated values leave the observed ones alone
        result = self._wrapped(values, np.zeros(len(rain), bool), candidates, seed, "")
        result.values[:, ~gaps] = rain[~gaps]
        shares = [f"{site} {number:,}" for site, number in zip(self.sites.ids, gaps.sum(axis=0), strict=True) if number]
        notes = [
            Caution(f"Filled values are modelled, not measured. Days filled: {listing(shares)}.")
            if shares
            else "The record has no gaps."
        ]
        if alone := int(np.sum(gaps.all(axis=1))):
            notes.append(
                Caution(f"On {count(alone, 'day')} no gauge reported, so that rain is plausible but not real.")
            )
        if unseen.any() and np.isnan(rain[unseen]).any():
            notes.append("Months that no gauge ever observed in the calibration years stay missing.")
        return annotated(result, notes).assign_coords(filled=(("time", "station"), gaps))


def _fixed(dates: Dates, sites: Sites) -> dict[str, Array]:
    return seasonal(dates) | {name: values[None] for name, values in sites.covariates().items()}


def _check_enough(rain: Array, stations: list[str], threshold: float) -> None:
    days, wet = np.sum(~np.isnan(rain), axis=0), np.sum(rain > threshold, axis=0)
    best = int(wet.argmax() if wet.any() else days.argmax())
    name = stations[best] + ", the fullest gauge," * (len(stations) > 1)
    if days[best] < MIN_DAYS:
        raise InputError(f"{name} has {count(int(days[best]), 'day')} to calibrate on; at least {MIN_DAYS} are needed.")
    if wet[best] < MIN_WET_DAYS or np.ptp(rain[rain > threshold]) == 0:
        found = count(int(wet[best]), "wet day")
        raise InputError(f"{name} has {found} to calibrate on; it needs {MIN_WET_DAYS}, not all equal.")
    if wet.sum() == days.sum():
        raise InputError(f"Every value is above {threshold:g} mm. The GLM needs the dry days too, as zeros.")


def _checked(terms: Sequence[str], cases: Cases) -> list[str]:
    """A user's terms, after the constant."""
    listed = list(dict.fromkeys([CONSTANT, *terms]))
    for term in listed:
        if unknown := [name for name in factors(term) if name not in cases.covariates]:
            raise InputError(f"The GLM has no covariate '{unknown[0]}'. It has: {listing(list(cases.covariates), 60)}.")
        if len(factors(term)) > 2 or sum(name in LAGGED for name in factors(term)) > 1:
            raise InputError(f"'{term}': a term joins at most two covariates, and at most one of earlier weather.")
    x = cases.columns(listed)
    gram = x @ x.T
    for size, term in enumerate(listed, 1):
        if np.linalg.matrix_rank(gram[:size, :size], hermitian=True, rtol=1e-11) < size:
            raise InputError(f"The term '{term}' adds nothing to those before it. Remove it.")
    return listed


def _one_model(
    cases: Cases, given: Sequence[str] | None, gauges: int, options: GlmOptions
) -> tuple[Linear, pd.DataFrame]:
    if given is None:
        gains = select(cases, list(cases.covariates), GAINS[options.level], min(options.most_terms, len(cases.y) // 30))
    else:
        gains = dict.fromkeys(_checked(given, cases), np.nan)
    frame = coefficient_table(cases, list(gains)).assign(gain=gains.values())
    frame.insert(1, "meaning", frame["term"].map(in_words))
    shared = Linear(tuple(gains), np.repeat(frame[["coefficient"]].to_numpy(), gauges, axis=1))
    return with_gauge_effects(cases, shared) if options.gauge_effects and gauges > 1 else shared, frame


def cases_of(rain: Array, covariates: Mapping[str, Array], threshold: float) -> tuple[Cases, Cases]:
    """For occurrence and for amounts: the values that have every covariate."""
    usable = ~np.isnan(rain)
    for grid in covariates.values():
        usable &= ~np.isnan(grid)
    wet = usable & (rain > threshold)
    (day, site), (wet_day, wet_site) = np.nonzero(usable), np.nonzero(wet)
    amounts = Cases(False, rain[wet] - threshold, wet_day, wet_site, covariates)
    return Cases(True, 1.0 * wet[usable], day, site, covariates), amounts


def fit(observed: xr.DataArray, candidates: Candidates, options: GlmOptions) -> GlmModel:
    """`observed` may carry the gauges' positions; without them there are no site terms and no distances."""
    if observed.name != "precip":
        raise InputError(f"The GLM is for rain; this is {observed.name}.")
    stations, threshold = stations_of(observed), options.threshold_mm
    sites, dates = Sites(tuple(stations), len(stations), places_of(observed)), dates_of(candidates[stations[0]])
    rain, season = _rain_on(observed, dates, stations), season_of(dates)
    _check_enough(rain, stations, threshold)
    given = {key: candidates[key][:, : 0 if options.external == "none" else None] for key in stations}
    externals = Externals.of(given, np.sum(~np.isnan(rain), axis=1) > 0, options.external == "monthly")
    covariates = (
        _fixed(dates, sites) | _past(rain, dates, threshold, sites) | externals(given, list(externals.names), sites)
    )
    days, wet_days = cases_of(rain, covariates, threshold)
    used = np.full(rain.shape, np.nan)
    used[days.day, days.site] = rain[days.day, days.site]
    _check_enough(used, stations, threshold)

    occurrence, occurrence_frame = _one_model(days, options.occurrence, len(stations), options)
    amount, amount_frame = _one_model(wet_days, options.amount, len(stations), options)
    eta, log_mean = occurrence(covariates), amount(covariates)[wet_days.day, wet_days.site]
    ratios = np.full(rain.shape, np.nan)
    ratios[wet_days.day, wet_days.site] = wet_days.y * np.exp(-log_mean)
    shape = float(np.nanmean(ratios) ** 2 / np.nanvar(ratios))
    amounts = Amounts.of(
        wet_days, log_mean, season[wet_days.day], shape if options.amounts == "gamma" else None, len(stations)
    )
    light = LightRain.of(np.where(used > threshold, used, used * options.light_rain), eta, season, threshold)
    margins = weather.Margins(threshold, occurrence, amount, amounts, light)
    seen = margins.evidence(used, covariates, season)
    dependence = (
        Field.of(seen, used, threshold + np.exp(amount(covariates)), sites)
        if options.dependence == "distance"
        else BetaBinomial.of(seen, np.cbrt(ratios), sites)
    )

    notes: list[str] = [*(note for own in given.values() for note in notes_of(own))]
    if dropped := [name for name in names_of(given[stations[0]]) if name not in externals.names]:
        notes.append(f"Left out as constant or mostly missing at some gauge: {listing(dropped)}.")
    if len(stations) > 1 and not sites.places:
        notes.append(Caution("Not every gauge has a position, so the GLM takes all pairs to be equally far apart."))
    if not options.light_rain and threshold:
        lost = np.nansum(rain[rain <= threshold]) / np.nansum(rain)
        notes.append(f"Days with up to {threshold:g} mm are simulated as dry; they bring {lost:.0%} of the rain.")
    if (years := len(np.unique(days.day)) / (30.4 * len(np.unique(dates.month[days.day])))) < 5:
        notes.append(Caution(f"The GLM is fitted on only {years:.0f} years' worth of days."))
    frames = {"Occurrence": occurrence_frame, "Amounts": amount_frame}
    frames["Dependence"] = (
        dependence.table().assign(gamma_shape=shape) if len(stations) > 1 else pd.DataFrame({"gamma_shape": [shape]})
    )
    fitted = Fitted.of(observed, "GLM", options, notes)
    fitted = replace(
        fitted, largest={key: max(own, np.median(list(fitted.largest.values()))) for key, own in fitted.largest.items()}
    )
    frames |= residual_tables(seen, ratios, shape, dates, stations)
    return GlmModel(
        fitted, sites, externals, margins, dependence, frames, tuple(covariates), np.unique(dates.month[days.day])
    )
