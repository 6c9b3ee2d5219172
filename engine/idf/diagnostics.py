"""Cautions for a fit that does not suit its maxima."""

import numpy as np

from engine.core.arrays import Array, band_90, divide
from engine.core.maxima import Maxima
from engine.core.notes import Caution, Notes, listing
from engine.core.time.steps import duration_label
from engine.idf.curves import return_depths_mm
from engine.idf.limits import plausible_models
from engine.idf.method import Method
from engine.stats.gev import Gev, mean_and_l_scale

_OUTLIER_RECORD_LENGTHS = 20.0
"""A storm is an outlier if its return period is more than this many times the record's length."""
_MEAN_TOLERANCE = 0.1
_MEDIAN_TOLERANCE = 0.25
_COMPARED_PERIOD_Y = 100
_COMPARED_RESAMPLES = 400
_LIMIT_MARGIN = 0.03
"""The share by which a depth may lie outside the limits of its duration without a caution."""


def outlier_notes(maxima: Maxima, fit: Gev) -> Notes:
    """Name the measured storms that the fit, with parameters as (duration,), calls all but impossible."""
    bounds_mm = return_depths_mm(fit, [_OUTLIER_RECORD_LENGTHS * len(maxima.years)])[:, 0]
    largest_mm = np.nanmax(maxima.depths[0], axis=0)
    years = maxima.years[np.nanargmax(maxima.depths[0], axis=0)]
    storms = []
    for duration, depth_mm, year, bound_mm in zip(maxima.durations, largest_mm, years, bounds_mm, strict=True):
        if depth_mm > bound_mm:
            storms.append(f"{depth_mm:.3g} mm in {duration_label(duration)} ({year})")
    return outlier_caution(maxima.station, storms)


def outlier_caution(station: str, storms: list[str]) -> Notes:
    """A caution on the storms, each in words, that lie far above a station's curves. It is empty without any."""
    if not storms:
        return ()
    caution = Caution(
        "idf_outlier",
        "{station} has measured {storms}, far above its curves. Either that is a fault, or rare storms are "
        "understated.",
        station=station,
        storms=listing(storms, 4),
    )
    return (caution,)


def misfit_notes(maxima: Maxima, fits: Gev) -> Notes:
    """A caution if the fits (member, duration) miss the maxima's mean, or else their median.

    One huge value can cost a fit the median while it keeps the mean.
    """
    means_mm = np.nanmean(maxima.depths, axis=1)
    notes = _missed(maxima, "mean", mean_and_l_scale(fits)[0], means_mm, tolerance=_MEAN_TOLERANCE)
    if notes:
        return notes
    medians_mm = np.nanmedian(maxima.depths, axis=1)
    return _missed(maxima, "median", fits.return_level(2), medians_mm, tolerance=_MEDIAN_TOLERANCE)


def _missed(maxima: Maxima, statistic: str, fitted_mm: Array, sample_mm: Array, *, tolerance: float) -> Notes:
    errors = np.nan_to_num(divide(fitted_mm.mean(axis=0), sample_mm.mean(axis=0)) - 1)
    worst = int(np.abs(errors).argmax())
    if abs(errors[worst]) <= tolerance:
        return ()
    caution = Caution(
        "idf_misfit",
        "{station}: the fit misses the {statistic} maximum of {duration} by {error:+.0%}. Look for a faulty value, "
        "and compare it with L-moments and with each duration fitted alone.",
        station=maxima.station,
        statistic=statistic,
        duration=duration_label(maxima.durations[worst]),
        error=float(errors[worst]),
    )
    return (caution,)


def disagreement_notes(maxima: Maxima, method: Method, fit: Gev, rng: np.random.Generator) -> Notes:
    """Name the durations whose 100-year depth under the model lies outside the limits of that duration alone."""
    alone = plausible_models(maxima, method.changed(model="independent"), rng, _COMPARED_RESAMPLES)
    lower_mm, upper_mm = band_90(alone.return_level(_COMPARED_PERIOD_Y))
    depths_mm = fit.return_level(_COMPARED_PERIOD_Y)
    outside = []
    for duration, depth, lower, upper in zip(maxima.durations, depths_mm, lower_mm, upper_mm, strict=True):
        if not (1 - _LIMIT_MARGIN) * lower <= depth <= (1 + _LIMIT_MARGIN) * upper:
            outside.append(f"{depth:.3g} mm in {duration_label(duration)} against {lower:.3g} to {upper:.3g}")
    if not outside:
        return ()
    caution = Caution(
        "idf_model_disagrees",
        "{station}: a {period}-year depth lies outside the limits of its duration fitted alone: {depths}.",
        station=maxima.station,
        period=_COMPARED_PERIOD_Y,
        depths=listing(outside, 3),
    )
    return (caution,)
