"""A scenario's curves, from the modelled change or from the warming."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, spread
from engine.core.notes import merge
from engine.idf.curves import Curves
from engine.idf.design import periods_of

PER_DEGREE_PCT = 7.0
"""How much more vapour air can hold for each degree, by the Clausius-Clapeyron relation."""

SAME_SHAPE = (
    "Scenario curves assume that storms keep their shape within the day, since only daily rain is downscaled. "
    "Short storms may well grow faster than that."
)


def _ratios(baseline: Curves, future: Curves) -> Array:
    """Future over baseline for all pairs of the first 200 members."""
    before, after = baseline.members[:200], future.members[:200]
    return np.asarray(after[:, None] / before[None, :]).reshape(-1, *future.depth.shape)


def change_factors(baseline: Curves, future: Curves) -> tuple[Array, Array, Array]:
    """Future over baseline: the ratio of the ensemble means, and the 5% and 95% points over pairs of members."""
    return future.depth / baseline.depth, *spread(_ratios(baseline, future))


def with_change(observed: Curves, baseline: Curves, future: Curves) -> Curves:
    """The observed curves times the change that two 24-hour curves show at each return period.

    The limits hold the uncertainty of both factors, taken as independent.
    """
    factors = np.percentile(_ratios(baseline, future), np.arange(0.5, 100), axis=0)
    limits = "5% and 95% points of the observed curve's uncertainty times the modelled change's"
    shared = {key: value for key, value in observed.about.items() if key in ("IDF method", "scaling ratios")}
    return replace(
        observed,
        depth=observed.depth * future.depth / baseline.depth,
        members=observed.members * np.resize(factors, (len(observed.members), *factors.shape[1:])),
        about={**future.about, **shared, "limits": limits},
        notes=merge(observed.notes, baseline.notes, future.notes, [SAME_SHAPE]),
        maxima=None,
        fit=None,
    )


def uplift_factor(warming_c: float, per_degree_pct: float = PER_DEGREE_PCT) -> float:
    """Compounded, as the vapour pressure is.

    >>> round(uplift_factor(2), 4)
    1.1449
    """
    return float((1 + per_degree_pct / 100) ** warming_c)


def with_uplift(observed: Curves, warming_c: float, per_degree_pct: float) -> Curves:
    factor = uplift_factor(warming_c, per_degree_pct)
    about = {**observed.about, "uplift": f"{per_degree_pct:g}% per °C for {warming_c:g} °C"}
    notes = merge(observed.notes, [f"The uplift, {factor - 1:+.0%}, is a rule of thumb; the limits take it as exact."])
    raised = {"depth": observed.depth * factor, "members": observed.members * factor}
    return replace(observed, **raised, about=about, notes=notes, maxima=None, fit=None)  # type: ignore[arg-type]


def future_periods(today: Curves, future: Curves) -> Array:
    """How often today's storms come in the future, as (duration, return period). Both have all their periods."""
    rows = zip(today.uncrossed().depth, np.maximum.accumulate(future.uncrossed().depth, axis=1), strict=True)
    return np.array([periods_of(depths, levels, future.return_periods) for depths, levels in rows])
