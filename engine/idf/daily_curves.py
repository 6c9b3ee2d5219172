"""IDF curves from daily rain: its 24-hour curve times scaling ratios."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.special import ndtri

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import Note, merge
from engine.core.randomness import generator
from engine.core.time.steps import DAY
from engine.idf.curves import SHORTEST_ANNUAL_PERIOD_Y, Curves
from engine.idf.diagnostics import outlier_notes
from engine.idf.duration_models import fit_power_law
from engine.idf.estimated_ratios.scaling import EstimatedScaling, within_longer
from engine.idf.fitting import fit_curves
from engine.idf.maxima import MIN_YEARS, annual_maxima
from engine.idf.method import CHOICE_LABELS, Method
from engine.idf.peaks.model import annual_period_y
from engine.idf.scaling import Scaling
from engine.idf.sliding import as_sliding
from engine.stats.gev import Gev

_CONSTANT_MODELS = ("scaling", "power_law")
"""Under these, a ratio is the same at all return periods."""


class _Ratios(NamedTuple):
    """Multipliers of a 24-hour curve's depth and of its members, and the facts that they add."""

    of_depth: Array
    of_members: Array
    about: dict[str, str]


def fixed_day_note(scaling: Scaling) -> Note:
    """Says by how much the depths of fixed days are raised."""
    return Note(
        "idf_sliding_factor",
        "Daily maxima were multiplied by {factor:.3g} ({origin}) to stand for sliding ones.",
        factor=scaling.sliding_factor,
        origin=f"measured on {scaling.source}" if scaling.factor_measured else "assumed",
    )


def sliding_day_maxima(
    rain: xr.DataArray | Members | Maxima, scaling: Scaling, start_month: int = 1, fewest_years: int = MIN_YEARS
) -> Maxima:
    """The sliding 24-hour maxima that daily rain, or a table of 24-hour maxima, stands for."""
    if isinstance(rain, Maxima):
        return as_sliding(rain)
    maxima = annual_maxima(rain, [DAY], start_month, fewest_years).raised(np.array([scaling.sliding_factor]))
    return replace(maxima, notes=merge(maxima.notes, [fixed_day_note(scaling)]))


def scaled_curves(day_curves: Curves, scaling: Scaling, method: Method, seed: int) -> Curves:
    """One station's 24-hour curve, carried to other durations (Arfa and Nasseri 2019).

    depth(d, T) = r(d, T) depth(24 h, T), where d is the duration, T the return period and r the ratio. A record's
    limits include the uncertainty of ratios that are measured or estimated.

    Parameters
    ----------
    day_curves
        Of sliding 24 hours, at all their return periods.
    scaling
        The ratios.
    method
        Under simple scaling a ratio is the same at all return periods. That is the default for typed and measured
        ratios. Another model is fitted to the maxima behind measured ratios, and lets them vary. Estimated ratios vary
        unless simple scaling is asked for.
    seed
        For a record's limits.
    """
    if len(scaling.durations) == 1:
        about = {**day_curves.about, "scaling ratios": scaling.source}
        return replace(day_curves, about=about, notes=merge(day_curves.notes, scaling.notes))

    model = method.model or "scaling"
    across_durations = CHOICE_LABELS[model].lower()
    is_constant = model in _CONSTANT_MODELS
    if isinstance(scaling, EstimatedScaling):
        is_constant = method.model in _CONSTANT_MODELS
        if not is_constant:
            across_durations = "ratios that vary with the return period"
        ratios = _estimated_ratios(scaling, method, day_curves, seed)
    elif scaling.maxima is None:
        ratios = _typed_ratios(scaling, method, day_curves)
    else:
        ratios = _measured_ratios(scaling.maxima, scaling.source, method.with_defaults("scaling"), day_curves, seed)

    fit = None
    if day_curves.fit is not None and is_constant:
        by_duration = ratios.of_depth[:, 0]
        location, scale, shape = day_curves.fit
        fit = Gev(location * by_duration, scale * by_duration, shape + np.zeros(len(scaling.durations)))

    estimator, *rest = day_curves.about["IDF method"].split("; ")
    about = {
        **day_curves.about,
        "IDF method": "; ".join([estimator, across_durations, *rest]),
        "scaling ratios": scaling.source,
        **ratios.about,
    }
    curves = replace(
        day_curves,
        durations=scaling.durations,
        depth=day_curves.depth * ratios.of_depth,
        members=day_curves.members * ratios.of_members,
        about=about,
        notes=merge(day_curves.notes, scaling.notes),
        fit=fit,
    )
    return _with_subdaily_maxima(curves, scaling.maxima)


def _is_record(curves: Curves) -> bool:
    """The members of a climate ensemble's curves are its own, and take no error of the ratios."""
    return curves.sample is None or curves.sample.one_record


def _annual_periods_y(curves: Curves) -> Array:
    periods_y = np.array(curves.return_periods)
    return annual_period_y(periods_y) if curves.of_peaks else periods_y


def _constant_ratios(scaling: Scaling, method: Method) -> Array:
    """The ratios as (duration, 1), on a power law if that is the model."""
    ratios = scaling.ratios
    if method.model == "power_law":
        duration_h = np.array(scaling.durations) / 60
        on_law = fit_power_law(duration_h, ratios).smoothed(duration_h, ratios)
        ratios = on_law / on_law[scaling.durations.index(DAY)]
    return ratios[:, None]


def _typed_ratios(scaling: Scaling, method: Method, day_curves: Curves) -> _Ratios:
    """Ratios with no maxima behind them, which can be put on a power law but allow no other model."""
    if method.model not in (None, *_CONSTANT_MODELS):
        raise InputError("Typed ratios allow simple scaling only. The other models need sub-daily maxima.")
    ratios = _constant_ratios(scaling, method)
    return _Ratios(ratios, ratios, {"limits": f"{day_curves.about['limits']}; the ratios are taken as exact"})


def _estimated_ratios(scaling: EstimatedScaling, method: Method, day_curves: Curves, seed: int) -> _Ratios:
    """Each of a record's members errs by its own number of standard deviations, the same at all its points."""
    periods_y = _annual_periods_y(day_curves)
    if method.model in _CONSTANT_MODELS:
        of_depth = _constant_ratios(scaling, method)
        of_members = of_depth
    else:
        of_depth = scaling.ratios_at(day_curves.depth[0], periods_y)
        of_members = scaling.ratios_at(day_curves.members[:, 0], periods_y)
    limits = day_curves.about["limits"]
    if not _is_record(day_curves):
        return _Ratios(of_depth, of_members, {"limits": f"{limits}; the error of the ratios is not included"})

    member_count = len(day_curves.members)
    normal_points = ndtri((np.arange(member_count) + 0.5) / member_count)
    deviates = generator(seed, "estimated ratios", day_curves.station).permutation(normal_points)
    of_members = within_longer(of_members * np.exp(deviates[:, None, None] * scaling.errors_at(periods_y)))
    return _Ratios(of_depth, of_members, {"limits": f"{limits}; the error of the estimated ratios is included"})


def _measured_ratios(maxima: Maxima, source: str, method: Method, day_curves: Curves, seed: int) -> _Ratios:
    """The depths that are fitted to the maxima behind the ratios, over those of 24 hours.

    They are fitted under the name of their source. That picks a random stream other than the daily record's, even
    where both are of one station. So rewording a `Scaling.source` changes the limits that a seed gives.
    """
    periods_y = np.maximum(_annual_periods_y(day_curves), SHORTEST_ANNUAL_PERIOD_Y).tolist()
    fitted = fit_curves(replace(maxima, station=source), method, periods_y, seed)
    columns = [fitted.return_periods.index(period) for period in periods_y]
    day_row = fitted.durations.index(DAY)
    ratios = (fitted.depth / fitted.depth[day_row])[:, columns]
    about = {key: value for key, value in fitted.about.items() if key.startswith("scaling law")}
    if not _is_record(day_curves):
        return _Ratios(ratios, ratios, about)
    plausible_ratios = (fitted.members / fitted.members[:, [day_row]])[..., columns]
    return _Ratios(ratios, np.resize(plausible_ratios, (len(day_curves.members), *ratios.shape)), about)


def _with_subdaily_maxima(curves: Curves, measured: Maxima | None) -> Curves:
    """Where the ratios were measured at the same gauge, those maxima are the ones to plot and to check against."""
    if curves.maxima is None or measured is None or measured.station != curves.station or len(measured.depths) > 1:
        return curves
    curves = replace(curves, maxima=measured)
    if curves.fit is None:
        return curves
    return curves.with_notes(*outlier_notes(measured, curves.fit))
