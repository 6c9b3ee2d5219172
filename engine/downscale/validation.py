"""Scoring an ensemble that the reanalysis drove against the observations of the same dates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.aggregate import monthly, season_of, yearly_maxima
from engine.core.arrays import Array, divide, mean_present, spread
from engine.core.calendars import dates_of
from engine.core.errors import InputError
from engine.core.series import members_of, stations_of
from engine.core.variables import TEMPERATURES, WET_DAY_MM
from engine.downscale.candidates import values_on
from engine.stats.scores import agreement, band_scores, climatology_crps, fair_crps

_MIN_MONTHS = 12
_QUANTILES = np.r_[np.arange(0.02, 0.99, 0.02), 0.99, 0.995, 0.999]


@dataclass(frozen=True)
class Validation:
    """`scores` by name; the frames hold observed values beside the ensemble's mean and 5-95% band."""

    scores: dict[str, float]
    months: pd.DataFrame | None
    climatology: pd.DataFrame
    quantiles: pd.DataFrame


def _beside(observed: Array, members: Array) -> dict[str, Array]:
    lower, upper = spread(members)
    return {"observed": observed, "modelled": members.mean(axis=0), "lower": lower, "upper": upper}


def _crps_skill(observed: Array, members: Array, month: Array, climate: xr.DataArray) -> float:
    past, past_month = members_of(climate)[0], dates_of(climate).month
    reference = 0.0
    for number in np.unique(month):
        sample = past[(past_month == number) & ~np.isnan(past)]
        reference += climatology_crps(observed[month == number], sample).sum()
    return float(1 - divide(fair_crps(observed, members).sum(), reference))


def _mean_spell(state: Array, follows: Array) -> float:
    """The mean length of runs of True. A gap in the dates ends a run."""
    starts = state & ~(np.roll(state, 1, axis=-1) & follows)
    return float(divide(state.sum(), starts.sum()))


def _rain_scores(observed: Array, members: Array, days: Array) -> dict[str, float]:
    follows, scores = np.r_[False, np.diff(days) == 1], {}
    for source, wet in (("observed", observed >= WET_DAY_MM), ("modelled", members >= WET_DAY_MM)):
        scores[f"wet_days_{source}_pct"] = 100 * float(wet.mean())
        scores[f"wet_spell_{source}_d"] = _mean_spell(wet, follows)
        scores[f"dry_spell_{source}_d"] = _mean_spell(~wet, follows)
    return scores


def validate(
    observed: xr.DataArray, ensemble: xr.DataArray, climate: xr.DataArray, *, dated: bool = True
) -> Validation:
    """One station's scores on the days when both have a value. `climate` is the calibration record.

    Errors are modelled minus observed, and the monthly scores are on monthly means of daily values. The CRPS skill
    is measured against forecasting each day by all calibration days of its calendar month. Unless the ensemble
    is `dated`, that is driven by the reanalysis, only distributions are compared.
    """
    dates, members = dates_of(ensemble), members_of(ensemble)
    truth = values_on(observed, dates)
    both = ~np.isnan(truth) & ~np.isnan(members[0])
    # Row 0 is the observation, so that both sides lose the same days, months and years.
    joint = ensemble.isel(member=[0, *range(len(members))]).copy(
        data=np.where(both, np.vstack([truth, members]), np.nan)[:, :, None]
    )
    by_month = monthly(joint, mean=True)
    complete = ~np.isnan(members_of(by_month)[0])
    if complete.sum() < _MIN_MONTHS:
        raise InputError(f"{stations_of(observed)[0]}: fewer than {_MIN_MONTHS} complete months to score.")
    means, month_dates = members_of(by_month)[:, complete], dates_of(by_month)
    truth, members, month = truth[both], members[:, both], dates.month[both]

    scores, months = {}, None
    if dated:
        scores["crps_skill"] = _crps_skill(truth, members, month, climate)
        scores |= {
            f"monthly_{name}": value for name, value in agreement(means[0], means[1:].mean(axis=0))._asdict().items()
        }
        scores["p_level_pct"], aril = band_scores(means[0], means[1:])
        scores |= {} if observed.name in TEMPERATURES else {"aril": aril}
        months = pd.DataFrame({"time": np.array(month_dates.iso())[complete], **_beside(means[0], means[1:])})
    if observed.name in TEMPERATURES:  # ratios mean nothing on a scale with an arbitrary zero
        scores["mean_error"] = float(members.mean() - truth.mean())
    else:
        maxima = mean_present(yearly_maxima(joint).values, axis=1)
        scores["mean_error_pct"] = 100 * float(divide(members.mean(), truth.mean()) - 1)
        scores["annual_maximum_error_pct"] = 100 * float(divide(maxima[1:].mean(), maxima[0]) - 1)
    if observed.name == "precip":
        scores |= _rain_scores(truth, members, dates.day_number[both])

    climatology = [
        {
            "month": number,
            "statistic": name,
            **_beside(statistic(truth[month == number]), statistic(members[:, month == number], axis=1)),
        }
        for name, statistic in (("mean", np.mean), ("variance", np.var))
        for number in season_of(joint).months
    ]
    levels = _beside(np.quantile(truth, _QUANTILES), np.quantile(members, _QUANTILES, axis=1).T)
    return Validation(
        scores,
        months,
        pd.DataFrame(climatology),
        pd.DataFrame({"probability": _QUANTILES, **levels}),
    )


def pairwise_correlations(observed: Array, ensemble: xr.DataArray) -> pd.DataFrame:
    """Each pair's daily correlation in `observed` (day, station), and its mean over the members on the same days.

    Temperatures are correlated as departures from their monthly means.
    """
    month, missing = dates_of(ensemble).month, np.isnan(observed) | np.isnan(ensemble.values[0])

    def matrix(values: Array) -> Array:
        frame = pd.DataFrame(np.where(missing, np.nan, values))
        frame = frame - frame.groupby(month).transform("mean") if ensemble.name in TEMPERATURES else frame
        return np.asarray(frame.corr(min_periods=100))

    stations = np.array(stations_of(ensemble))
    pairs, modelled = np.triu_indices(len(stations), 1), np.mean([matrix(member) for member in ensemble.values], axis=0)
    names = {"station": stations[pairs[0]], "other": stations[pairs[1]]}
    return pd.DataFrame({**names, "observed": matrix(observed)[pairs], "modelled": modelled[pairs]}).dropna()
