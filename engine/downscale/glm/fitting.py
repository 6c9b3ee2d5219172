"""Fitting the network GLM to a record."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, count
from engine.core.predictor_names import predictor_listing
from engine.core.series import notes_of, places_of, stations_of
from engine.core.time.calendars import Dates, dates_of
from engine.downscale.glm.amounts import gamma_amounts, observed_amounts
from engine.downscale.glm.covariates import fixed_covariates, observed_history, rain_on, season_of
from engine.downscale.glm.dependence.beta_binomial import fit_beta_binomial
from engine.downscale.glm.dependence.field_fitting import fit_gaussian_field
from engine.downscale.glm.dependence.interface import Dependence
from engine.downscale.glm.externals import Externals
from engine.downscale.glm.light_rain import LightRain, fit_light_rain
from engine.downscale.glm.marginals import Marginals
from engine.downscale.glm.model import GlmModel
from engine.downscale.glm.options import GlmOptions
from engine.downscale.glm.regression import Cases, LinearPredictor, cases_of, coefficient_table, with_gauge_effects
from engine.downscale.glm.residuals import residual_tables
from engine.downscale.glm.selection import LEAST_GAINS, checked_terms, select_terms
from engine.downscale.glm.sites import Sites
from engine.downscale.glm.terms import term_in_words
from engine.downscale.interface import Candidates
from engine.downscale.predictors.candidates import names_of
from engine.downscale.predictors.training import MIN_DAYS, MIN_WET_DAYS
from engine.downscale.simulation import FitSummary

_CASES_PER_TERM = 30
_ADVISABLE_YEARS = 5
_MONTH_DAYS = 30.4

_NO_POSITIONS = Caution(
    "glm_no_positions", "Not every gauge has a position, so the GLM takes all pairs to be equally far apart."
)


def fit(observed: xr.DataArray, candidates: Candidates, options: GlmOptions) -> GlmModel:
    """Fit the two regressions, the scatter of amounts, light rain, and the dependence between the gauges.

    Parameters
    ----------
    observed
        Daily rain (mm) as (time, station), which may have gaps. Without the gauges' positions, there are no site terms
        and no distances.
    candidates
        Each gauge's predictors. The model is fitted on their dates; `no_predictors` gives dates alone.
    """
    if observed.name != "precip":
        raise InputError(f"The GLM is for rain; this is {observed.name}.")
    gauges = stations_of(observed)
    sites = Sites(tuple(gauges), len(gauges), places_of(observed))
    dates = dates_of(candidates[gauges[0]])
    season = season_of(dates)
    threshold_mm = options.threshold_mm
    rain_mm = rain_on(observed, dates, gauges)
    _refuse_too_little(rain_mm, gauges, threshold_mm)

    # The covariates, and the cases that have them all.
    candidates = _offered_predictors(candidates, gauges, options)
    reported_days = np.asarray(~np.isnan(rain_mm).all(axis=1))
    externals = Externals.of(candidates, reported_days, monthly=options.external == "monthly")
    covariates = (
        fixed_covariates(dates, sites)
        | observed_history(rain_mm, dates, threshold_mm, sites)
        | externals.covariates(candidates, externals.names, sites)
    )
    occurrence_cases, amount_cases = cases_of(rain_mm, covariates, threshold_mm)
    used_mm = _on_grid(occurrence_cases, rain_mm[occurrence_cases.day, occurrence_cases.site], rain_mm.shape)
    _refuse_too_little(used_mm, gauges, threshold_mm)

    # The two regressions.
    occurrence, occurrence_table = _fit_regression(occurrence_cases, options.occurrence, sites, options)
    amount, amount_table = _fit_regression(amount_cases, options.amount, sites, options)

    # The rest of each site's distribution: the scatter of amounts around their mean, and light rain.
    log_mean = amount.evaluate(covariates)
    wet_log_mean = log_mean[amount_cases.day, amount_cases.site]
    ratios = _on_grid(amount_cases, amount_cases.response * np.exp(-wet_log_mean), rain_mm.shape)
    gamma_shape = float(np.nanmean(ratios) ** 2 / np.nanvar(ratios))  # by the method of moments
    if options.amounts == "gamma":
        amount_distribution = gamma_amounts(amount_cases, wet_log_mean, gamma_shape, len(gauges))
    else:
        amount_distribution = observed_amounts(amount_cases, wet_log_mean, season[amount_cases.day], len(gauges))
    if options.light_rain:
        light_rain = fit_light_rain(used_mm, occurrence.evaluate(covariates), season, threshold_mm)
    else:
        light_rain = LightRain.never(len(gauges))
    marginals = Marginals(
        threshold_mm, occurrence, amount, amount_distribution=amount_distribution, light_rain=light_rain
    )

    # How the gauges go together, beyond what the covariates explain.
    evidence = marginals.evidence(used_mm, covariates, season)
    dependence: Dependence
    if options.dependence == "distance":
        dependence = fit_gaussian_field(evidence, used_mm, threshold_mm + np.exp(log_mean), sites)
    else:
        dependence = fit_beta_binomial(evidence, ratios, sites)

    fitted_dates = dates.at(np.unique(occurrence_cases.day))
    notes = [*_predictor_notes(candidates, externals), *_record_notes(rain_mm, fitted_dates, sites, options)]
    frames = {
        "Occurrence": occurrence_table,
        "Amounts": amount_table,
        "Dependence": _dependence_table(dependence, gamma_shape, sites),
        **residual_tables(evidence, ratios, gamma_shape, dates=dates, gauges=gauges),
    }
    return GlmModel(
        fitted=_facts_of_fit(observed, options, notes),
        sites=sites,
        externals=externals,
        marginals=marginals,
        dependence=dependence,
        frames=frames,
        offered=tuple(covariates),
        observed_months=np.unique(fitted_dates.month),
    )


def _refuse_too_little(rain_mm: Array, gauges: list[str], threshold_mm: float) -> None:
    """One gauge with enough days and wet days will do, since all gauges share the model."""
    wet = rain_mm > threshold_mm
    day_counts = np.sum(~np.isnan(rain_mm), axis=0)
    wet_counts = np.sum(wet, axis=0)
    fullest = int(wet_counts.argmax() if wet_counts.any() else day_counts.argmax())
    name = gauges[fullest]
    if len(gauges) > 1:
        name += ", the fullest gauge,"
    if day_counts[fullest] < MIN_DAYS:
        days = count(int(day_counts[fullest]), "day")
        raise InputError(f"{name} has {days} to calibrate on; at least {MIN_DAYS} are needed.")
    if wet_counts[fullest] < MIN_WET_DAYS or np.ptp(rain_mm[wet]) == 0:
        wet_days = count(int(wet_counts[fullest]), "wet day")
        raise InputError(f"{name} has {wet_days} to calibrate on; it needs {MIN_WET_DAYS}, not all equal.")
    if wet_counts.sum() == day_counts.sum():
        raise InputError(f"Every value is above {threshold_mm:g} mm. The GLM needs the dry days too, as zeros.")


def _offered_predictors(candidates: Candidates, gauges: list[str], options: GlmOptions) -> Candidates:
    """The gauges' candidates in their order; only the dates and notes, if no external covariates are wanted."""
    if options.external == "none":
        return {gauge: candidates[gauge][:, :0] for gauge in gauges}
    return {gauge: candidates[gauge] for gauge in gauges}


def _on_grid(cases: Cases, values: Array, shape: tuple[int, ...]) -> Array:
    """Values (case,) as (day, gauge), with NaN where there is no case."""
    grid = np.full(shape, np.nan)
    grid[cases.day, cases.site] = values
    return grid


def _fit_regression(
    cases: Cases, listed_terms: Sequence[str] | None, sites: Sites, options: GlmOptions
) -> tuple[LinearPredictor, pd.DataFrame]:
    """One regression with the user's terms, or else with selected ones; and the table of its shared coefficients."""
    if listed_terms is None:
        most_terms = min(options.most_terms, len(cases.response) // _CASES_PER_TERM)
        gains = select_terms(cases, list(cases.covariates), LEAST_GAINS[options.level], most_terms)
    else:
        gains = dict.fromkeys(checked_terms(listed_terms, cases), np.nan)
    table = coefficient_table(cases, list(gains)).assign(gain=gains.values())
    table.insert(1, "meaning", table["term"].map(term_in_words))

    coefficients = np.repeat(table[["coefficient"]].to_numpy(), sites.gauge_count, axis=1)
    predictor = LinearPredictor(tuple(gains), coefficients)
    if options.gauge_effects and sites.gauge_count > 1:
        predictor = with_gauge_effects(cases, predictor)
    return predictor, table


def _dependence_table(dependence: Dependence, gamma_shape: float, sites: Sites) -> pd.DataFrame:
    if sites.gauge_count == 1:
        return pd.DataFrame({"gamma_shape": [gamma_shape]})
    return dependence.table().assign(gamma_shape=gamma_shape)


def _predictor_notes(candidates: Candidates, externals: Externals) -> list[Note]:
    notes = [note for predictors in candidates.values() for note in notes_of(predictors)]
    offered = names_of(next(iter(candidates.values())))
    left_out = [name for name in offered if name not in externals.names]
    if left_out:
        wording = "Left out as constant or mostly missing at some gauge: {predictors}."
        notes.append(Note("glm_predictors_left_out", wording, predictors=predictor_listing(left_out)))
    return notes


def _record_notes(rain_mm: Array, fitted_dates: Dates, sites: Sites, options: GlmOptions) -> list[Note]:
    notes: list[Note] = []
    if sites.gauge_count > 1 and not sites.places:
        notes.append(_NO_POSITIONS)

    threshold_mm = options.threshold_mm
    if threshold_mm and not options.light_rain:
        lost_share = float(np.nansum(rain_mm[rain_mm <= threshold_mm]) / np.nansum(rain_mm))
        wording = "Days with up to {threshold_mm:g} mm are simulated as dry; they bring {share:.0%} of the rain."
        notes.append(Note("glm_light_rain_lost", wording, threshold_mm=threshold_mm, share=lost_share))

    days_a_year = _MONTH_DAYS * len(np.unique(fitted_dates.month))
    years = len(fitted_dates.month) / days_a_year
    if years < _ADVISABLE_YEARS:
        wording = "The GLM is fitted on only {years:.0f} years' worth of days."
        notes.append(Caution("glm_short_record", wording, years=years))
    return notes


def _facts_of_fit(observed: xr.DataArray, options: GlmOptions, notes: list[Note]) -> FitSummary:
    """A gauge's largest day sets its ceiling. One with a short record takes at least the median of the gauges'."""
    fitted = FitSummary.of(observed, "GLM", options, notes)
    median_mm = np.median(list(fitted.largest.values()))
    largest_mm = {gauge: max(depth_mm, median_mm) for gauge, depth_mm in fitted.largest.items()}
    return replace(fitted, largest=largest_mm)
