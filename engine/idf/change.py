"""A scenario's curves, from the modelled change or from the warming."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from engine.core.arrays import Array
from engine.core.notes import Note, combined_facts, merge
from engine.core.signal_facts import SignalErrors, errors_in
from engine.core.time.years import Years, spanning
from engine.idf.curves import Curves
from engine.idf.interpolation import gumbel_variates, return_period_of
from engine.idf.peaks.model import annual_period_y
from engine.idf.sampling import estimate_of
from engine.stats.change import Change

PER_DEGREE_PCT = 7.0
"""How much more vapour air can hold for each degree, by the Clausius-Clapeyron relation."""

_NORMAL_POINTS = ndtri(np.arange(0.5, 100) / 100)
"""A hundred points of equal probability stand for the distribution of the change."""

_ALIKE_FROM_Y = 10.0
"""From here on, a return period of peaks is within 5% of that among annual maxima, and takes its change."""


def modelled_change(baseline: Curves, future: Curves) -> Change:
    """The change from a model's baseline depths to its future ones, as arrays of (duration, return period).

    Its range holds the chance in both periods, and the errors that the future's ensemble states for its heavy days.
    """
    errors = SignalErrors()
    if "period" in future.about:
        errors = errors_in(future.about, future.station, "precip", "heavy_days", Years.parse(future.about["period"]))
    return Change.between(estimate_of(baseline), estimate_of(future), "ratio", errors)


def change_for_peaks(change: Change, annual_periods_y: Sequence[float], peak_periods_y: Sequence[float]) -> Change:
    """A change of annual maxima (duration, return period), at the return periods of curves of peaks.

    Each storm takes the change at its `annual_period_y`, interpolated in the Gumbel variate. One that is more frequent
    than any among the annual maxima takes the change of their most frequent.
    """
    intervals_y = np.array(peak_periods_y)
    frequent_y = np.minimum(annual_period_y(intervals_y), _ALIKE_FROM_Y)
    wanted = gumbel_variates(np.where(intervals_y < _ALIKE_FROM_Y, frequent_y, intervals_y))
    known = gumbel_variates(annual_periods_y)
    weights = np.array([np.interp(wanted, known, unit) for unit in np.eye(len(known))])

    def interpolated(values: Array) -> Array:
        return np.asarray(np.broadcast_to(values, np.shape(change.future)) @ weights)

    return Change(
        change.scale,
        baseline=interpolated(change.baseline),
        future=interpolated(change.future),
        chance=interpolated(change.chance),
        fit=interpolated(change.fit),
        rate=interpolated(change.rate),
        models=interpolated(change.models),
    )


def with_change(observed: Curves, change: Change, model_curves: Sequence[Curves]) -> Curves:
    """The observed curves times a model's change at each return period.

    depth(d, T) = observed(d, T) future(d, T) / baseline(d, T), for duration d and return period T. Arfa and Nasseri
    (2019) take the downscaled rain's curves as they are, and so keep the model's bias, which cancels here. The limits
    hold the uncertainty of both factors, taken as independent.

    Parameters
    ----------
    observed
        The record's curves.
    change
        At the same return periods, and at the same durations or at 24 hours alone.
    model_curves
        The future curves that the change is taken from, for their facts and notes.
    """
    factors = change.future_at(_NORMAL_POINTS[:, None, None]) / change.baseline
    factor_of_member = np.resize(factors, (len(observed.members), *factors.shape[1:]))

    about = combined_facts(curves.about for curves in model_curves)
    if "period" in about:
        about["period"] = str(spanning(Years.parse(curves.about["period"]) for curves in model_curves))
    for key in ("IDF method", "return periods", "scaling ratios"):
        if key in observed.about:
            about[key] = observed.about[key]
    about["limits"] = "5% and 95% points of the observed curve's uncertainty times the modelled change's"

    return replace(
        observed,
        depth=observed.depth * change.future / change.baseline,
        members=observed.members * factor_of_member,
        about=about,
        notes=merge(observed.notes, *(curves.notes for curves in model_curves)),
        maxima=None,
        fit=None,
        peak_fit=None,
        sample=None,
    )


def uplift_factor(warming_c: float, per_degree_pct: float = PER_DEGREE_PCT) -> float:
    """How much heavier rain is after a warming, if it follows the vapour that air can hold (Trenberth et al. 2003).

    factor = (1 + p / 100)^w, for p per cent a degree and a warming of w °C. It is compounded, as vapour pressure is.

    >>> round(uplift_factor(2), 4)
    1.1449
    """
    return float((1 + per_degree_pct / 100) ** warming_c)


def with_uplift(observed: Curves, warming_c: float, per_degree_pct: float) -> Curves:
    """The observed curves and their limits times the `uplift_factor`."""
    factor = uplift_factor(warming_c, per_degree_pct)
    note = Note(
        "idf_uplift", "The uplift, {uplift:+.0%}, is a rule of thumb; the limits take it as exact.", uplift=factor - 1
    )
    return replace(
        observed,
        depth=observed.depth * factor,
        members=observed.members * factor,
        about={**observed.about, "uplift": f"{per_degree_pct:g}% per °C for {warming_c:g} °C"},
        notes=merge(observed.notes, [note]),
        maxima=None,
        fit=None,
        peak_fit=None,
    )


def future_periods(today: Curves, future: Curves) -> Array:
    """The future return periods of today's storms in years, as (duration, today's return period).

    Both curves must still have all their return periods. A storm beyond the future curve gets 0 or infinity.
    """
    rising_future_mm = np.maximum.accumulate(future.uncrossed().depth, axis=1)
    periods_y = [
        return_period_of(today_mm, future_mm, future.return_periods, future.of_peaks)
        for today_mm, future_mm in zip(today.uncrossed().depth, rising_future_mm, strict=True)
    ]
    return np.array(periods_y)
