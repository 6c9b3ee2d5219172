"""IDF curves from peaks over a threshold."""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammaincinv
from scipy.stats import chi2

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, listing, merge
from engine.core.randomness import generator
from engine.core.time.steps import duration_label
from engine.idf.curves import FIXED_PERIODS, FREQUENT_PERIODS, NO_RAIN_MM, Curves, checked_periods
from engine.idf.diagnostics import outlier_caution
from engine.idf.duration_models import fit_power_law, fit_sherman
from engine.idf.limits import RESAMPLES
from engine.idf.maxima import MIN_YEARS
from engine.idf.method import CHOICE_LABELS, Method
from engine.idf.peaks.model import PeakFit, PeakModel
from engine.idf.peaks.threshold import Peaks, PeakSeries
from engine.idf.sampling import USUAL_SHAPE
from engine.stats import pareto
from engine.stats.gev import WIDEST_SHAPE
from engine.stats.pareto import Excesses, ShapePrior

SHAPES_OF_RAIN = ShapePrior(mean=USUAL_SHAPE, sd=0.1)
"""About how the shapes of long daily records lie, once their sampling error is taken out."""

_OUTLIER_RECORD_LENGTHS = 100.0
"""A storm is an outlier if its return period is more than this many times the record's length."""
_SMOOTHED_PERIOD_Y = 10
_FEWEST_DURATIONS_TO_SMOOTH = 4
"""Sherman's formula has three constants."""
_SCALE_FACTOR_RANGE = (0.5, 2.0)
"""Only keeps a scale positive and in sense where a threshold lies near the smoothed depth."""
_CHANCE_OF_DISAGREEING = 0.1
"""How often, at most, some duration's own shape differs from the true one by a deviance that counts."""
_COMPARED_PERIOD_Y = 100
_NOTICEABLE_RISE = 0.1
_AT_THE_BOUND = 1e-3
_RATE_ROUNDING = 1e-9

MEAN_INTERVALS = Note(
    "peaks_mean_intervals",
    "These return periods are mean intervals between storms. Among annual maxima, the 1-year storm of peaks has 1.6 "
    "years, the 2-year storm 2.5, and the 10-year storm 10.5.",
)


def fit_peak_curves(series: PeakSeries, method: Method, return_periods: Sequence[float], seed: int) -> Curves:
    """Fit IDF curves to one station's peaks. The depths are as measured, on the record's fixed steps.

    Parameters
    ----------
    method
        Gumbel stands for an exponential tail. The default estimator is the likelihood with the shape drawn towards
        `SHAPES_OF_RAIN`. Under the default, joint model, the durations share their shape, and their
        10-year depths follow a smooth law.
    return_periods
        Mean intervals between storms, in years. The curves also hold a fixed set, from the threshold's own period up.
    seed
        For the limits.
    """
    if method.estimator in ("moments", "ncm"):
        raise InputError(
            f"Peaks are not fitted by {CHOICE_LABELS[method.estimator].lower()}. Choose maximum likelihood or "
            "L-moments, or leave the estimator automatic."
        )
    periods = _periods_of(series, return_periods)
    probabilities = generator(seed, "peaks", series.station).random((3, RESAMPLES))
    best, plausible = _fit_model(series, method, probabilities)
    cautions = merge(_fit_notes(series, best), _own_shape_notes(series, method, best), _outlier_notes(series, best))
    return Curves(
        station=series.station,
        durations=series.durations,
        return_periods=periods,
        depth=np.maximum(best.depths_mm(periods), NO_RAIN_MM),
        members=np.maximum(plausible.depths_mm(periods), NO_RAIN_MM),
        years=round(series.exposure.measured_years),
        about=_facts(series, method, best, seed),
        notes=merge(series.notes, [MEAN_INTERVALS], cautions),
        may_cross=method.model == "independent",
        of_peaks=True,
        peak_fit=PeakFit(series.durations, best, series.reference),
    )


def _periods_of(series: PeakSeries, asked: Sequence[float]) -> tuple[float, ...]:
    """The asked and the fixed return periods. The fit says nothing of storms below its threshold."""
    rarest = min(series.by_duration, key=lambda peaks: peaks.per_year)
    shortest_y = 1 / rarest.per_year - _RATE_ROUNDING
    asked = checked_periods(asked, of_peaks=True)
    if asked and asked[0] < shortest_y:
        raise InputError(
            f"{series.station}: storms pass the threshold of {rarest.threshold_mm:.4g} mm in "
            f"{duration_label(rarest.storms.duration)} once in {shortest_y:.3g} years, so the {asked[0]:g}-year storm "
            "lies below it. Lower the threshold, or ask for longer return periods."
        )
    fixed = [period for period in (*FREQUENT_PERIODS, *FIXED_PERIODS) if period >= shortest_y]
    return tuple(sorted({*asked, *fixed}))


def _fit_model(series: PeakSeries, method: Method, probabilities: Array) -> tuple[PeakModel, PeakModel]:
    """The best model as (duration,), and the plausible ones as (draw, duration)."""
    if method.model == "independent":
        fits = [_fit_together([peaks], series, method, probabilities) for peaks in series.by_duration]
        best, plausible = (PeakModel(*np.concatenate(models, axis=-1)) for models in zip(*fits, strict=True))
        return best, plausible
    if method.model in ("scaling", "power_law") and len(series.durations) > 1:
        reference = series.by_duration[series.reference]
        ratios = _scaling_ratios(series, on_power_law=method.model == "power_law")
        best, plausible = _fit_together([reference], series, method, probabilities)
        return _scaled(best, ratios), _scaled(plausible, ratios)
    best, plausible = _fit_together(series.by_duration, series, method, probabilities)
    factors = _smoothing_factors(series.durations, best)
    return best._replace(scale_mm=best.scale_mm * factors), plausible._replace(scale_mm=plausible.scale_mm * factors)


def _smoothing_factors(durations: Sequence[int], model: PeakModel) -> Array:
    """The factors (duration,) on the scales that put the 10-year depths on Sherman's formula.

    A gauge's rounding moves each duration's scale in its own way, which would leave steps in a design storm.
    """
    if len(durations) < _FEWEST_DURATIONS_TO_SMOOTH or model.per_year.min() < 1:
        return np.ones(len(durations))
    depth_mm = model.depths_mm([_SMOOTHED_PERIOD_Y])[:, 0]
    smooth_mm = fit_sherman(np.array(durations) / 60, depth_mm).depth_mm
    return np.asarray(np.clip((smooth_mm - model.threshold_mm) / (depth_mm - model.threshold_mm), *_SCALE_FACTOR_RANGE))


def _shape_prior(method: Method) -> ShapePrior:
    if method.distribution == "gumbel":
        return pareto.EXPONENTIAL
    return SHAPES_OF_RAIN if method.estimator is None else pareto.ANY_SHAPE


def _estimate(samples: Sequence[Excesses], method: Method) -> tuple[Array, float]:
    """Each sample's scale in mm, and the shape that they share."""
    if method.estimator == "lmom" and method.distribution != "gumbel":
        shape = float(np.clip(np.mean(list(map(pareto.l_moment_shape, samples))), -WIDEST_SHAPE, WIDEST_SHAPE))
        return np.array([(1 + shape) * sample.mean for sample in samples]), shape
    shape = pareto.likeliest_shape(samples, _shape_prior(method))
    return np.array([pareto.likeliest_scale(sample, shape) for sample in samples]), shape


def _fit_together(
    by_duration: Sequence[Peaks], series: PeakSeries, method: Method, probabilities: Array
) -> tuple[PeakModel, PeakModel]:
    """Durations with one shape. They hold much the same storms, so a draw is high or low for all of them."""
    samples = [peaks.excesses for peaks in by_duration]
    thresholds_mm = np.array([peaks.threshold_mm for peaks in by_duration])
    per_year = np.array([peaks.per_year for peaks in by_duration])
    scales_mm, shape = _estimate(samples, method)
    best = PeakModel(thresholds_mm, scales_mm, np.full(len(samples), shape), per_year)

    plausible_scales_mm, plausible_shapes = pareto.plausible_parameters(
        samples, _shape_prior(method), probabilities[:2]
    )
    plausible_rates = np.column_stack([_plausible_rates(peaks, series, probabilities[2]) for peaks in by_duration])
    parameters = np.broadcast_arrays(thresholds_mm, plausible_scales_mm, plausible_shapes[:, None], plausible_rates)
    return best, PeakModel(*parameters)


def _plausible_rates(peaks: Peaks, series: PeakSeries, probabilities: Array) -> Array:
    """A gamma distribution about the rate. n storms know it to 1 / sqrt(n), or less well if they bunch in wet years."""
    dispersion = series.exposure.dispersion(peaks.storms.starts)
    independent_storms = peaks.excesses.weights.sum() / dispersion
    return np.asarray(peaks.per_year * gammaincinv(independent_storms, probabilities) / independent_storms)


def _scaling_ratios(series: PeakSeries, *, on_power_law: bool) -> Array:
    """Each duration's mean peak over the reference duration's, at the same number of peaks a year."""
    per_year = series.by_duration[series.reference].per_year
    means_mm = []
    for peaks in series.by_duration:
        # Ties can give a duration more peaks than the reference has. Its surplus is left out of the mean.
        counted_rates = np.diff(np.minimum(np.cumsum(peaks.storms.yearly_rates), per_year), prepend=0)
        means_mm.append(np.average(peaks.storms.depth_mm, weights=counted_rates))
    depths_mm = np.array(means_mm)
    if on_power_law:
        duration_h = np.array(series.durations) / 60
        depths_mm = fit_power_law(duration_h, depths_mm).smoothed(duration_h, depths_mm)
    return np.asarray(depths_mm / depths_mm[series.reference])


def _scaled(model: PeakModel, ratios: Array) -> PeakModel:
    parameters = np.broadcast_arrays(model.threshold_mm * ratios, model.scale_mm * ratios, model.shape, model.per_year)
    return PeakModel(*parameters)


def _fit_notes(series: PeakSeries, best: PeakModel) -> Notes:
    notes = []
    years = series.exposure.measured_years
    if round(years) < MIN_YEARS:
        wording = (
            "{station} has only {years:.1f} years of rain. They may all have been wet or dry ones, which the limits "
            "cannot show. Compare with a longer record nearby."
        )
        notes.append(Caution("peaks_short_record", wording, station=series.station, years=years))
    worst = float(best.shape[np.abs(best.shape).argmax()])
    if abs(worst) > WIDEST_SHAPE - _AT_THE_BOUND:
        wording = (
            "{station}: the shape is held at k = {shape:.1f}, which is already implausible for rain. Look for a faulty "
            "value, and leave the estimator automatic."
        )
        notes.append(Caution("peaks_shape_held", wording, station=series.station, shape=worst))
    return tuple(notes)


def _own_shape_notes(series: PeakSeries, method: Method, best: PeakModel) -> Notes:
    """A caution if some duration's own tail is heavier than the prior's beyond chance, and by enough to matter."""
    prior = _shape_prior(method)
    if prior == pareto.ANY_SHAPE:
        return ()
    least_deviance = chi2.isf(_CHANCE_OF_DISAGREEING / len(series.durations), 1)
    heavier = []
    for peaks, fitted_mm in zip(series.by_duration, best.depths_mm([_COMPARED_PERIOD_Y])[:, 0], strict=True):
        shapes = np.array([pareto.likeliest_shape([peaks.excesses]), prior.mean])
        scales_mm = pareto.likeliest_scale(peaks.excesses, shapes)
        own_height, prior_height = pareto.log_likelihood(peaks.excesses, scales_mm, shapes)
        own_mm = peaks.threshold_mm + pareto.excess_once_in(
            peaks.per_year * _COMPARED_PERIOD_Y, scales_mm[0], shapes[0]
        )
        rise = own_mm / fitted_mm - 1
        if shapes[0] < prior.mean and 2 * (own_height - prior_height) > least_deviance and rise > _NOTICEABLE_RISE:
            heavier.append(f"{rise:+.0%} at {duration_label(peaks.storms.duration)}")
    if not heavier:
        return ()
    caution = Caution(
        "peaks_heavier_tail",
        "{station}: the peaks alone have a heavier tail than the curves, and a higher {period}-year depth: {rises}. "
        "Compare with the annual maxima, with maximum likelihood and with a higher threshold.",
        station=series.station,
        period=_COMPARED_PERIOD_Y,
        rises=listing(heavier, 4),
    )
    return (caution,)


def _outlier_notes(series: PeakSeries, best: PeakModel) -> Notes:
    bounds_mm = best.depths_mm([_OUTLIER_RECORD_LENGTHS * series.exposure.measured_years])[:, 0]
    outliers = []
    for peaks, bound_mm in zip(series.by_duration, bounds_mm, strict=True):
        storms = peaks.storms
        if storms.depth_mm[0] > bound_mm:
            outliers.append(
                f"{storms.depth_mm[0]:.3g} mm in {duration_label(storms.duration)} ({storms.starts.year[0]})"
            )
    return outlier_caution(series.station, outliers)


def _description(method: Method, duration_count: int) -> str:
    if method.distribution == "gumbel":
        parts = ["Peaks over a threshold, with an exponential tail"]
    elif method.estimator is None:
        parts = [f"Peaks over a threshold, generalised Pareto by likelihood, its shape drawn towards {USUAL_SHAPE:g}"]
    else:
        estimator = "L-moments" if method.estimator == "lmom" else "maximum likelihood"
        parts = [f"Peaks over a threshold, generalised Pareto by {estimator}"]
    if duration_count > 1:
        parts.append(CHOICE_LABELS[method.model or "joint"].lower())
    if method.distribution == "gev":
        parts.append("shape k in Hosking's sign: k < 0 is a heavy tail")
    return "; ".join(parts)


def _facts(series: PeakSeries, method: Method, best: PeakModel, seed: int) -> dict[str, str]:
    peaks = series.by_duration[series.reference]
    threshold_mm, scale_mm, shape, _ = (parameter[series.reference] for parameter in best)
    height = pareto.log_likelihood(peaks.excesses, scale_mm, shape)
    limits = "90% limits for the record's length, if the distribution and the model hold"
    if method.model in ("scaling", "power_law") and len(series.durations) > 1:
        limits += "; the ratios of the durations are taken as exact"
    return {
        **series.about,
        "IDF method": _description(method, len(series.durations)),
        "return periods": "mean intervals between storms",
        "units": "mm and mm/h",
        "seed": str(seed),
        "limits": limits,
        f"measured tail at {duration_label(peaks.storms.duration)}, {series.station}": (
            f"u={threshold_mm:.4g} mm, a={scale_mm:.4g} mm, k={shape:.4f}, log-likelihood {height:.2f}"
        ),
    }
