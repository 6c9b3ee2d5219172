"""IDF curves from annual maxima, and a scenario's curves from the modelled change."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array, spread
from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, listing, merge
from engine.core.randomness import generator
from engine.core.series import stations_of, step_of
from engine.core.steps import DAY, duration_label
from engine.idf.maxima import annual_maxima
from engine.idf.scaling import Scaling
from engine.stats.gev import SIGN_CONVENTION, Gev, fit_ncm, plausible_levels

RETURN_PERIODS = (2.0, 5.0, 10.0, 20.0, 50.0, 100.0)
METHOD = f"GEV by non-central moments with simple scaling; {SIGN_CONVENTION}"


@dataclass(frozen=True)
class Curves:
    """One station's depths in mm as (duration, return period), with 90% limits.

    `members` are what the limits come from: an ensemble's own curves, or for a record 99 equally plausible ones.
    """

    station: str
    durations: tuple[int, ...]
    return_periods: tuple[float, ...]
    depth: Array
    lower: Array
    upper: Array
    members: Array
    about: dict[str, str]
    notes: Notes

    def frame(self) -> pd.DataFrame:
        hours = np.repeat(np.array(self.durations) / 60, len(self.return_periods))
        return pd.DataFrame(
            {
                "station": self.station,
                "duration_h": hours,
                "return_period_y": np.tile(self.return_periods, len(self.durations)),
                "depth_mm": self.depth.ravel(),
                "intensity_mm_h": self.depth.ravel() / hours,
                "lower_mm": self.lower.ravel(),
                "upper_mm": self.upper.ravel(),
            }
        )


def scaled_depths(fit: Gev, ratios: Array, return_periods: Sequence[float]) -> Array:
    """Depths (..., duration, return period) from the 24-hour GEV: e and a are multiplied by each ratio, k is kept."""
    location, scale, shape = (np.asarray(parameter)[..., None, None] for parameter in fit)
    return Gev(location * ratios[..., None], scale * ratios[..., None], shape).return_level(return_periods)


def _percentiles(draws: Array) -> Array:
    return np.asarray(np.percentile(draws, np.arange(1, 100), axis=0))


def _reach_notes(station: str, years: int, return_periods: Sequence[float]) -> Notes:
    beyond = [period for period in return_periods if period > 3 * years]
    if not beyond:
        return ()
    text = f"{station}: with {years} years of maxima, return periods from {beyond[0]:g} years are far extrapolations."
    return (Caution(text) if years < 20 else text,)


def _passed_notes(station: str, scaling: Scaling, fit: Gev, ratios: Array, years: int) -> Notes:
    """Name the durations at which the measured record holds a storm that the curves call all but impossible."""
    if scaling.maxima is None or scaling.station != station:
        return ()
    rare, largest = scaled_depths(fit, ratios, [20.0 * years])[:, 0], scaling.maxima.depths.max(axis=(0, 1))
    passed = [
        f"{depth:.3g} mm in {duration_label(d)}"
        for d, depth, bound in zip(scaling.durations, largest, rare, strict=True)
        if depth > bound
    ]
    text = f"{station} has measured {listing(passed, 4)}, far above its curves. Rare storms are understated."
    return (Caution(text),) if passed else ()


def idf_curves(
    series: xr.DataArray, scaling: Scaling, return_periods: Sequence[float], seed: int, start_month: int = 1
) -> Curves:
    """One station's curves from a daily or sub-daily record or ensemble.

    A record's limits are those of its 24-hour GEV. An ensemble is fitted member by member: its curve is
    the members' mean, and its limits are their 5% and 95% points.
    """
    station, periods = stations_of(series)[0], tuple(sorted(set(return_periods)))
    if not periods or not all(1.1 <= period <= 10_000 for period in periods):
        raise InputError("Return periods must lie between 1.1 and 10,000 years.")
    maxima = annual_maxima(series, [DAY], start_month)
    samples, notes = maxima.at(DAY), merge(maxima.notes, scaling.notes)
    if step_of(series) == DAY:
        samples = samples * scaling.sliding_factor
        origin = f"measured on {scaling.source}" if scaling.factor_measured else "assumed"
        raised = f"Daily maxima were multiplied by {scaling.sliding_factor:.3g} ({origin}) to stand for sliding ones."
        notes = merge(notes, [raised])
    if min(len(np.unique(sample)) for sample in samples) < 3:
        raise InputError(f"{station}: the annual maxima hardly differ, so no GEV can be fitted.")
    fits = fit_ncm(samples)
    ratios = scaling.ratios if len(samples) > 1 else np.atleast_2d(scaling.ratios).mean(axis=0)
    members = scaled_depths(fits, ratios, periods)
    depth = members.mean(axis=0)
    if members.min() <= 0:
        raise InputError(f"{station}: the fitted GEV gives no rain at {periods[0]:g} years. Ask for longer periods.")
    about = {"IDF method": METHOD, "scaling ratios": scaling.source, "units": "mm and mm/h"}
    if len(samples) > 1:
        lower, upper = spread(members)
        about["limits"] = "5% and 95% points of the members"
    else:
        fit = Gev(*(float(parameter[0]) for parameter in fits))
        levels = plausible_levels(samples[0], np.array(periods), generator(seed, "idf", station))
        members = np.maximum(_percentiles(levels), 0)[:, None, :] * ratios[:, None]
        lower, upper = spread(members)
        lower, upper = np.minimum(lower, depth), np.maximum(upper, depth)
        notes = merge(notes, _passed_notes(station, scaling, fit, ratios, len(maxima.years)))
        about["limits"] = "90% limits of the 24-hour depth; the ratios' own uncertainty is not included"
        about[f"GEV at 24 h, {station}"] = f"e={fit.location:.4g} mm, a={fit.scale:.4g} mm, k={fit.shape:.3f}"
    about |= {"seed": str(seed), "years of maxima": f"{len(maxima.years)} in {maxima.years[0]}-{maxima.years[-1]}"}
    notes = merge(notes, _reach_notes(station, len(maxima.years), periods))
    about = {**series.attrs["about"], **about}
    return Curves(station, scaling.durations, periods, depth, lower, upper, members, about, notes)


def _pairs(baseline: Curves, future: Curves) -> Array:
    return np.asarray(future.members[:, None] / baseline.members[None, :]).reshape(-1, *future.depth.shape)


def change_factors(baseline: Curves, future: Curves) -> tuple[Array, Array, Array]:
    """Future over baseline: the ratio of the ensemble means, and the 5% and 95% points over all pairs of members."""
    return future.depth / baseline.depth, *spread(_pairs(baseline, future))


def with_change(observed: Curves, baseline: Curves, future: Curves) -> Curves:
    """The observed curves times the modelled change at each duration and return period.

    The limits hold the uncertainty of both factors, taken as independent.
    """
    products = observed.members[:, None] * _percentiles(_pairs(baseline, future))
    raw = [observed.depth * future.depth / baseline.depth, *spread(products.reshape(-1, *future.depth.shape))]
    depth, lower, upper = (np.maximum.accumulate(np.maximum.accumulate(part, axis=0), axis=1) for part in raw)
    notes = merge(observed.notes, baseline.notes, future.notes)
    if (depth > raw[0]).any():
        where = duration_label(observed.durations[int(np.argmax((depth > raw[0]).any(axis=1)))])
        notes = merge(notes, [f"{observed.station}: a future depth at {where} was raised so that curves do not cross."])
    about = {
        **future.about,
        "limits": "5% and 95% points of the observed curve's uncertainty times the modelled change's",
    }
    return replace(future, depth=depth, lower=lower, upper=upper, about=about, notes=notes)
