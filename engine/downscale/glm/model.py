"""The fitted network GLM: simulating with it, and filling gaps with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, count, listing, merge
from engine.core.randomness import generator
from engine.core.series import annotated
from engine.core.stations import Station
from engine.core.table import Table
from engine.core.time.calendars import Dates, dates_of
from engine.downscale.glm.covariates import Covariates, fixed_covariates, observed_history, rain_on, season_of
from engine.downscale.glm.dependence.interface import Dependence
from engine.downscale.glm.externals import Externals
from engine.downscale.glm.marginals import Marginals
from engine.downscale.glm.simulation import simulate_days
from engine.downscale.glm.sites import Sites
from engine.downscale.interface import Candidates
from engine.downscale.simulation import FittedModel

_FAR_KM = 100
_EDGE_OF_NETWORK = 1.1  # in the coordinates in which the gauges run from -1 to 1
_RAIN_DECIMALS = 3
_IDLE_NOISE = 0.5  # for days without a gap, on which all that is drawn gives way to the record

_POINT_WORDING = (
    "{point} has no record here, so its rain is modelled. The nearest gauge is {distance_km:.0f} km away.{remarks}"
)


@dataclass(frozen=True, eq=False)
class GlmModel(FittedModel):
    """The model of a network's daily rain.

    Attributes
    ----------
    marginals
        The distribution of rain at each site.
    dependence
        How a day's sites go together.
    frames
        The coefficients and the checks of the fit, by title.
    offered
        The covariates that a term may use.
    observed_months
        The calendar months, from 1 to 12, that the fit saw. The others cannot be modelled.
    """

    sites: Sites
    externals: Externals
    marginals: Marginals
    dependence: Dependence
    frames: Mapping[str, pd.DataFrame]
    offered: tuple[str, ...]
    observed_months: Array

    def predictors(self, station: str = "") -> tuple[str, ...]:
        """The external predictors that the model uses. They are the same at every station."""
        used = self.marginals.covariates_used
        return tuple(name for name in self.externals.names if name in used)

    def tables(self) -> Mapping[str, Table]:
        """`frames`, with the facts and notes of the fit."""
        return {title: self.table(frame) for title, frame in self.frames.items()}

    def with_points(self, points: Sequence[Station]) -> "GlmModel":
        """The same model at more sites, which have no record."""
        if not points:
            return self
        if not self.sites.places or self.sites.gauge_count < 2:
            raise InputError("Rain at a site without a record needs at least two gauges, all with positions.")
        sites = self.sites.with_points(points)
        notes = merge(self.notes, [_point_note(point, sites) for point in points])
        network_largest_mm = max(self.fitted.largest.values())
        largest_mm = {**self.fitted.largest, **{point.id: network_largest_mm for point in points}}
        marginals = self.marginals.at(sites)
        return replace(
            self,
            fitted=replace(self.fitted, largest=largest_mm, notes=notes),
            sites=sites,
            marginals=marginals,
            dependence=self.dependence.at(sites),
        )

    def simulate(
        self, candidates: Candidates, members: int, seed: int, run: str = "", stream: str | None = None
    ) -> xr.DataArray:
        """An ensemble (member, time, station) on the candidates' dates.

        Each `stream` name gets its own noise, and by default that name is the run's. A day is missing if it lacks a
        predictor, or lies in a month that the fit never saw.
        """
        dates = self._dates_of(candidates)
        season = season_of(dates)
        external = self.externals.covariates(candidates, self.predictors(), self.sites)

        def noise_on(block: slice) -> Array:
            streams = (generator(seed, "glm", stream or run, member, block.start) for member in range(members))
            return np.array([self.dependence.noise(season[block], rng) for rng in streams])

        rain_mm = simulate_days(
            self.marginals,
            self.dependence,
            self.sites,
            covariates=fixed_covariates(dates, self.sites) | external,
            season=season,
            members=members,
            noise_on=noise_on,
        )
        cannot_be_modelled = ~np.isin(dates.month, self.observed_months)
        for values in external.values():
            cannot_be_modelled |= np.isnan(values).any(axis=1)
        rain_mm[:, cannot_be_modelled] = np.nan
        return self._as_ensemble(rain_mm, candidates, seed, run)

    def impute(self, observed: xr.DataArray, candidates: Candidates, members: int, seed: int) -> xr.DataArray:
        """The record on the candidates' dates, with each gap drawn given that day's other gauges and the days before.

        The result is (member, time, station), and its coordinate `filled` marks the drawn values. A day without
        predictors is filled as if they were normal.
        """
        dates = self._dates_of(candidates)
        external = self.externals.covariates(candidates, self.predictors(), self.sites)
        covariates = fixed_covariates(dates, self.sites) | external
        covariates = {name: np.nan_to_num(values) for name, values in covariates.items()}

        observed_mm = rain_on(observed, dates, self.sites.ids)
        missing = np.isnan(observed_mm)
        gaps = missing & np.isin(dates.month, self.observed_months)[:, None]
        gap_days = np.flatnonzero(gaps.any(axis=1))
        gap_noise = self._noise_given(observed_mm, dates, covariates, days=gap_days, members=members, seed=seed)

        def noise_on(block: slice) -> Array:
            in_block = (gap_days >= block.start) & (gap_days < block.stop)
            noise = np.full((members, block.stop - block.start, *gap_noise.shape[2:]), _IDLE_NOISE)
            noise[:, gap_days[in_block] - block.start] = gap_noise[:, in_block]
            return noise

        rain_mm = simulate_days(
            self.marginals,
            self.dependence,
            self.sites,
            covariates=covariates,
            season=season_of(dates),
            members=members,
            noise_on=noise_on,
            observed_mm=observed_mm,
        )
        rain_mm[:, ~gaps] = 0  # so that the limits on simulated values leave the observed ones alone
        ensemble = self._as_ensemble(rain_mm, candidates, seed, run="")
        ensemble.values[:, ~gaps] = observed_mm[~gaps]
        notes = _filling_notes(self.sites.ids, gaps, missing)
        return annotated(ensemble, notes).assign_coords(filled=(("time", "station"), gaps))

    def _dates_of(self, candidates: Candidates) -> Dates:
        return dates_of(candidates[self.sites.ids[0]])

    def _noise_given(
        self, observed_mm: Array, dates: Dates, covariates: Covariates, *, days: Array, members: int, seed: int
    ) -> Array:
        """Noise on some days that agrees with the gauges that reported. Unknown earlier weather counts as average."""
        history = observed_history(observed_mm, dates, self.marginals.threshold_mm, self.sites)
        history = {name: np.where(np.isnan(values), np.nanmean(values), values) for name, values in history.items()}
        evidence = self.marginals.evidence(observed_mm, {**covariates, **history}, season_of(dates))
        return self.dependence.noise_given(evidence.on(days), members, generator(seed, "glm", "imputation"))

    def _as_ensemble(self, rain_mm: Array, candidates: Candidates, seed: int, run: str) -> xr.DataArray:
        """Round the values in place, limit them, and label them. A point takes the first gauge's dates and notes."""
        rain_mm.round(_RAIN_DECIMALS, out=rain_mm)
        at_first_gauge = candidates[self.sites.ids[0]]
        at_sites = {site: candidates.get(site, at_first_gauge) for site in self.sites.ids}
        return self.fitted.ensemble(rain_mm, at_sites, seed, run)


def _point_note(point: Station, sites: Sites) -> Note:
    """How well the gauges can stand for a point. It is a caution if the point is far from them, or beyond them."""
    column = sites.ids.index(point.id, sites.gauge_count)
    distance_km = float(sites.distance_km[: sites.gauge_count, column].min())
    beyond_network = any(abs(values[column]) > _EDGE_OF_NETWORK for values in sites.coordinates().values())
    remarks = ""
    if beyond_network:
        remarks += " It lies beyond the gauges in position or altitude."
    if point.altitude_m is None and sites.altitude_m.any():
        remarks += " It takes the gauges' altitude."
    kind = Caution if beyond_network or distance_km > _FAR_KM else Note
    return kind("glm_ungauged_point", _POINT_WORDING, point=point.id, distance_km=distance_km, remarks=remarks)


def _filling_notes(site_ids: Sequence[str], filled: Array, missing: Array) -> list[Note]:
    """What was filled and what was not, from two masks (day, site)."""
    notes: list[Note] = []
    if filled.any():
        day_counts = [f"{site} {days:,}" for site, days in zip(site_ids, filled.sum(axis=0), strict=True) if days]
        wording = "Filled values are modelled, not measured. Days filled: {day_counts}."
        notes.append(Caution("glm_days_filled", wording, day_counts=listing(day_counts)))
    else:
        notes.append(Note("glm_no_gaps", "The record has no gaps."))

    unreported_days = int(np.sum(filled.all(axis=1)))
    if unreported_days:
        wording = "On {days} no gauge reported, so that rain is plausible but not real."
        days = count(unreported_days, "day")
        notes.append(Caution("glm_no_gauge_reported", wording, days=days, day_count=unreported_days))

    if (missing & ~filled).any():
        wording = "Months that no gauge ever observed in the calibration years stay missing."
        notes.append(Note("glm_months_not_filled", wording))
    return notes
