"""Scoring a simulated ensemble against the observations of the same dates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array, band_90, divide, mean_present
from engine.core.errors import InputError
from engine.core.series import members_of, stations_of
from engine.core.time.aggregate import monthly, season_of, yearly_maxima
from engine.core.time.calendars import dates_of
from engine.core.variables import TEMPERATURES, WET_DAY_MM
from engine.downscale.predictors.pairing import follows_previous_row, values_on
from engine.stats.scores import agreement, band_scores, climatology_crps, fair_crps

_MIN_MONTHS = 12
_MIN_SHARED_DAYS = 100  # for the correlation of two stations
_PROBABILITIES = np.r_[np.arange(0.02, 0.99, 0.02), 0.99, 0.995, 0.999]


@dataclass(frozen=True)
class Validation:
    """One station's scores by name, and tables that set observations beside the ensemble's mean and 5-95% band.

    Attributes
    ----------
    months
        The mean of each complete month; None if the ensemble's dates cannot be compared with observed ones.
    climatology
        The mean and the variance of each calendar month's days.
    quantiles
        Of all days.
    monthly_variances
        For each calendar month, the variance of its means from year to year.
    monthly_quantiles
        Of the complete months' means: a row for each rank.
    """

    scores: dict[str, float]
    months: pd.DataFrame | None
    climatology: pd.DataFrame
    quantiles: pd.DataFrame
    monthly_variances: pd.DataFrame
    monthly_quantiles: pd.DataFrame


def validate(
    observed: xr.DataArray, ensemble: xr.DataArray, calibration_record: xr.DataArray, *, dated: bool = True
) -> Validation:
    """Score one station's daily ensemble on the days when both it and the record have a value.

    Errors are modelled minus observed. The monthly scores are on monthly means of daily values.

    Parameters
    ----------
    calibration_record
        Gives the reference of the CRPS skill, which forecasts each day by all calibration days of its calendar month.
    dated
        Whether the reanalysis drove the ensemble. If not, its weather is its own, and only distributions are compared.
    """
    dates = dates_of(ensemble)
    observations = values_on(observed, dates)
    members = members_of(ensemble)
    both = ~np.isnan(observations) & ~np.isnan(members[0])

    # The observations go in front as one more member, so that both sides lose the same days, months and years.
    stacked_values = np.where(both, np.vstack([observations, members]), np.nan)
    stacked = ensemble.isel(member=[0, *range(len(members))]).copy(data=stacked_values[:, :, None])
    monthly_means = monthly(stacked, mean=True)
    complete = ~np.isnan(members_of(monthly_means)[0])
    if complete.sum() < _MIN_MONTHS:
        raise InputError(f"{stations_of(observed)[0]}: fewer than {_MIN_MONTHS} complete months to score.")

    variable = str(observed.name)
    observations = observations[both]
    members = members[:, both]
    month = dates.month[both]
    means = members_of(monthly_means)[:, complete]
    scores = {}
    months = None
    if dated:
        scores["crps_skill"] = _crps_skill(observations, members, month, calibration_record)
        scores |= _monthly_scores(means[0], means[1:], variable)
        times = np.array(dates_of(monthly_means).iso())[complete]
        months = pd.DataFrame({"time": times, **_side_by_side(means[0], means[1:])})
    if variable in TEMPERATURES:  # ratios mean nothing on a scale with an arbitrary zero
        scores["mean_error"] = float(members.mean() - observations.mean())
    else:
        mean_maxima = mean_present(yearly_maxima(stacked).values, axis=1)
        scores["mean_error_pct"] = 100 * float(divide(members.mean(), observations.mean()) - 1)
        scores["annual_maximum_error_pct"] = 100 * float(divide(mean_maxima[1:].mean(), mean_maxima[0]) - 1)
    if variable == "precip":
        scores |= _wet_day_scores(observations, members, dates.day_number[both])

    shown_months = season_of(stacked).months
    month_of_means = dates_of(monthly_means).month[complete]
    return Validation(
        scores=scores,
        months=months,
        climatology=_climatology(observations, members, month, shown_months),
        quantiles=_quantile_table(observations, members),
        monthly_variances=_monthly_variances(means[0], means[1:], month_of_means, shown_months),
        monthly_quantiles=_monthly_quantiles(means[0], means[1:]),
    )


def _side_by_side(observed: Array, members: Array) -> dict[str, Array]:
    lower, upper = band_90(members)
    return {"observed": observed, "modelled": members.mean(axis=0), "lower": lower, "upper": upper}


def _crps_skill(observed: Array, members: Array, month: Array, calibration_record: xr.DataArray) -> float:
    """``1 - CRPS of the ensemble / CRPS of the calendar``, both summed over the days: 0 is no skill, 1 is perfect."""
    past = members_of(calibration_record)[0]
    past_month = dates_of(calibration_record).month
    calendar_crps = 0.0
    for number in np.unique(month):
        climate = past[(past_month == number) & ~np.isnan(past)]
        calendar_crps += climatology_crps(observed[month == number], climate).sum()
    return float(1 - divide(fair_crps(observed, members).sum(), calendar_crps))


def _monthly_scores(observed: Array, members: Array, variable: str) -> dict[str, float]:
    """From the monthly means, as (month,) and (member, month)."""
    scores = {f"monthly_{name}": value for name, value in agreement(observed, members.mean(axis=0))._asdict().items()}
    scores["p_level_pct"], relative_band_width = band_scores(observed, members)
    if variable not in TEMPERATURES:
        scores["aril"] = relative_band_width
    return scores


def mean_spell_days(in_spell: Array, day_number: Array) -> float:
    """The mean length of the runs of True along the last axis. A gap in the days ends a run.

    Examples
    --------
    >>> mean_spell_days(np.array([True, True, True, False, True]), day_number=np.arange(5))
    2.0
    """
    continues = np.roll(in_spell, 1, axis=-1) & follows_previous_row(day_number)
    spells = np.sum(in_spell & ~continues)
    return float(divide(in_spell.sum(), spells))


def _wet_day_scores(observed_mm: Array, members_mm: Array, day_number: Array) -> dict[str, float]:
    scores = {}
    for source, rain_mm in (("observed", observed_mm), ("modelled", members_mm)):
        wet = rain_mm >= WET_DAY_MM
        scores[f"wet_days_{source}_pct"] = 100 * float(wet.mean())
        scores[f"wet_spell_{source}_d"] = mean_spell_days(wet, day_number)
        scores[f"dry_spell_{source}_d"] = mean_spell_days(~wet, day_number)
    return scores


def _climatology(observed: Array, members: Array, month: Array, shown_months: Sequence[int]) -> pd.DataFrame:
    rows = []
    for name, statistic in (("mean", np.mean), ("variance", np.var)):
        for number in shown_months:
            days = month == number
            columns = _side_by_side(statistic(observed[days]), statistic(members[:, days], axis=1))
            rows.append({"month": number, "statistic": name, **columns})
    return pd.DataFrame(rows)


def _quantile_table(observed: Array, members: Array) -> pd.DataFrame:
    by_member = np.quantile(members, _PROBABILITIES, axis=1).T
    columns = _side_by_side(np.quantile(observed, _PROBABILITIES), by_member)
    return pd.DataFrame({"probability": _PROBABILITIES, **columns})


def _monthly_variances(observed: Array, members: Array, month: Array, shown_months: Sequence[int]) -> pd.DataFrame:
    """From the monthly means, as (month,) and (member, month). A calendar month needs two years, or its row is NaN.

    Each member has its own variance. That of the members' mean would be too small, because their noise cancels in it.
    """
    rows = []
    for number in shown_months:
        years = month == number
        columns = {}
        if years.sum() > 1:
            columns = _side_by_side(np.var(observed[years], ddof=1), np.var(members[:, years], axis=1, ddof=1))
        rows.append({"month": number, **columns})
    return pd.DataFrame(rows, columns=["month", "observed", "modelled", "lower", "upper"])


def _monthly_quantiles(observed: Array, members: Array) -> pd.DataFrame:
    """The monthly means in rising order, each member's sorted on its own."""
    probabilities = (np.arange(len(observed)) + 0.5) / len(observed)
    return pd.DataFrame({"probability": probabilities, **_side_by_side(np.sort(observed), np.sort(members, axis=1))})


def pairwise_correlations(observed: Array, ensemble: xr.DataArray) -> pd.DataFrame:
    """A row for each pair of stations: their daily correlation in the record, and its mean over the members.

    `observed` is (day, station) on the ensemble's dates. Both correlations are of the same days, of which a pair needs
    100. Temperatures are correlated as departures from their monthly means.
    """
    month = dates_of(ensemble).month
    missing = np.isnan(observed) | np.isnan(ensemble.values[0])

    def correlation_matrix(values: Array) -> Array:
        frame = pd.DataFrame(np.where(missing, np.nan, values))
        if ensemble.name in TEMPERATURES:
            frame = frame - frame.groupby(month).transform("mean")
        return np.asarray(frame.corr(min_periods=_MIN_SHARED_DAYS))

    stations = np.array(stations_of(ensemble))
    first, second = np.triu_indices(len(stations), 1)
    modelled = np.mean([correlation_matrix(member) for member in ensemble.values], axis=0)
    columns = {
        "station": stations[first],
        "other": stations[second],
        "observed": correlation_matrix(observed)[first, second],
        "modelled": modelled[first, second],
    }
    return pd.DataFrame(columns).dropna()
