"""IDF curves from annual maxima."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core.arrays import Array, divide, spread
from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.notes import Caution, Notes, listing, merge
from engine.core.randomness import generator
from engine.core.steps import duration_label
from engine.idf.limits import plausible_models
from engine.idf.models import Method, fit_model, law_of, reference_of, without_short_columns
from engine.stats.gev import Gev, mean_and_l_scale

RETURN_PERIODS = (2.0, 5.0, 10.0, 20.0, 50.0, 100.0)
_ALWAYS = (1.1, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0)
_NO_RAIN_MM = 0.01
_MISFIT = 0.1


@dataclass(frozen=True)
class Curves:
    """One station's depths in mm as (duration, return period), with 90% limits.

    `members` are what the limits come from: an ensemble's own curves, or for a record equally plausible ones. Fresh
    curves hold more return periods than were asked for, so that they can be read backwards; `shown` narrows them.
    `maxima` are the observed ones, for plotting, and `fit` has a GEV for each duration, where there are such.
    """

    station: str
    durations: tuple[int, ...]
    return_periods: tuple[float, ...]
    depth: Array
    members: Array
    years: int
    about: dict[str, str]
    notes: Notes
    may_cross: bool = False
    maxima: Maxima | None = None
    fit: Gev | None = None

    @property
    def limits(self) -> tuple[Array, Array]:
        lower, upper = spread(self.members)
        return np.minimum(lower, self.depth), np.maximum(upper, self.depth)

    def cut(self, durations: Sequence[int], periods: Sequence[float]) -> "Curves":
        rows = [self.durations.index(duration) for duration in sorted(set(durations))]
        columns = [self.return_periods.index(period) for period in sorted(set(periods))]
        return replace(
            self,
            durations=tuple(self.durations[row] for row in rows),
            return_periods=tuple(self.return_periods[column] for column in columns),
            depth=self.depth[rows][:, columns],
            members=self.members[:, rows][..., columns],
            fit=self.fit and Gev(*(parameter[rows] for parameter in self.fit)),
        )

    def uncrossed(self) -> "Curves":
        """Each depth raised to the largest at a shorter duration or return period, unless curves may cross."""
        if self.may_cross:
            return self
        depth, members = (np.maximum.accumulate(np.maximum.accumulate(a, -1), -2) for a in (self.depth, self.members))
        return replace(self, depth=depth, members=members)

    def shown(self, periods: Sequence[float], durations: Sequence[int] = ()) -> "Curves":
        """The curves that were asked for, with notes on their reach and their crossing."""
        raw, own = (curves.cut(durations or self.durations, periods) for curves in (self, self.uncrossed()))
        if own.depth.min() <= _NO_RAIN_MM:
            period = own.return_periods[0]
            raise InputError(f"{self.station}: the fit gives no rain at {period:g} years. Ask for longer periods.")
        notes: list[str] = []
        falling = (own.depth > raw.depth * 1.001) | (np.diff(own.depth, axis=0, prepend=0) < 0)
        if falling.any():
            row, column = np.argwhere(falling)[0]
            where = f"{duration_label(own.durations[row])}, {own.return_periods[column]:g} years"
            notes.append(
                Caution(f"{self.station}: the curves cross. At {where}, a shorter storm has more rain.")
                if self.may_cross
                else f"{self.station}: depths were raised so that the curves do not cross, first at {where}."
            )
        if beyond := [period for period in own.return_periods if period > 3 * self.years]:
            text = f"with {self.years} years of maxima, return periods from {beyond[0]:g} years are far extrapolations."
            notes.append((Caution if self.years < 20 else str)(f"{self.station}: {text}"))
        return replace(own, notes=merge(self.notes, notes))

    def frame(self) -> pd.DataFrame:
        hours, (lower, upper) = np.repeat(np.array(self.durations) / 60, len(self.return_periods)), self.limits
        return pd.DataFrame(
            {
                "station": self.station,
                "duration_h": hours,
                "return_period_y": np.tile(self.return_periods, len(self.durations)),
                "depth_mm": self.depth.ravel(),
                "intensity_mm_h": self.depth.ravel() / hours,
                "lower_mm": lower.ravel(),
                "upper_mm": upper.ravel(),
            }
        )

    def parameters(self) -> pd.DataFrame:
        if self.fit is None:
            raise InputError(f"{self.station}: these curves are a mean or a product of fits, with no one set of them.")
        names = {"station": self.station, "duration_h": np.array(self.durations) / 60}
        return pd.DataFrame(names | dict(zip(("location_mm", "scale_mm", "shape_k"), self.fit, strict=True)))


def checked_periods(periods: Sequence[float]) -> tuple[float, ...]:
    if not all(1.1 <= period <= 10_000 for period in periods):
        raise InputError("Return periods must lie between 1.1 and 10,000 years.")
    return tuple(sorted(set(map(float, periods))))


def _depths(fit: Gev, periods: Sequence[float]) -> Array:
    return np.maximum(Gev(*(parameter[..., None] for parameter in fit)).return_level(periods), _NO_RAIN_MM)


def outlier_notes(maxima: Maxima, fit: Gev) -> Notes:
    """Name the measured storms that the fits (duration,) call all but impossible."""
    rare, largest = _depths(fit, [20.0 * len(maxima.years)])[:, 0], np.nanmax(maxima.depths[0], axis=0)
    years = maxima.years[np.nanargmax(maxima.depths[0], axis=0)]
    passed = [
        f"{depth:.3g} mm in {duration_label(duration)} ({year})"
        for duration, depth, year, bound in zip(maxima.durations, largest, years, rare, strict=True)
        if depth > bound
    ]
    text = (
        f"{maxima.station} has measured {listing(passed, 4)}, far above its curves. "
        "Either that is a fault, or rare storms are understated."
    )
    return (Caution(text),) if passed else ()


def _misfit_notes(maxima: Maxima, fit: Gev) -> Notes:
    """Whether the fit has the maxima's mean and their median. One huge value can cost it the second."""
    for name, fitted, found, tolerance in (
        ("mean", mean_and_l_scale(fit)[0], np.nanmean(maxima.depths, axis=1), _MISFIT),
        ("median", fit.return_level(2), np.nanmedian(maxima.depths, axis=1), 2.5 * _MISFIT),
    ):
        errors = np.nan_to_num(divide(fitted.mean(axis=0), found.mean(axis=0)) - 1)
        if abs(errors[worst := int(np.abs(errors).argmax())]) > tolerance:
            what = f"the {name} maximum of {duration_label(maxima.durations[worst])} by {errors[worst]:+.0%}"
            cure = "Look for a faulty value, and compare it with L-moments and with each duration fitted alone."
            return (Caution(f"{maxima.station}: the fit misses {what}. {cure}"),)
    return ()


def _disagreement_notes(maxima: Maxima, method: Method, fit: Gev, rng: np.random.Generator) -> Notes:
    """Name the durations whose 100-year depth lies outside the limits that their own maxima give."""
    alone = plausible_models(maxima, method.changed(model="independent"), rng, 400)
    (lower, upper), depths = spread(alone.return_level(100)), fit.return_level(100)
    found = [
        f"{depth:.3g} mm in {duration_label(duration)} against {low:.3g} to {high:.3g}"
        for duration, depth, low, high in zip(maxima.durations, depths, lower, upper, strict=True)
        if not 0.97 * low <= depth <= 1.03 * high
    ]
    text = (
        f"{maxima.station}: a 100-year depth lies outside the limits of its duration fitted alone: {listing(found, 3)}."
    )
    return (Caution(text),) if found else ()


def fit_curves(maxima: Maxima, method: Method, return_periods: Sequence[float], seed: int) -> Curves:
    """Members are fitted one by one, and the curve is their mean."""
    periods, method = checked_periods([*return_periods, *_ALWAYS]), method.settled("joint")
    maxima = without_short_columns(maxima)
    fits, notes = fit_model(maxima, method)
    members, years = _depths(fits, periods), maxima.years
    depth, lone = members.mean(axis=0), Gev(*(parameter[0] for parameter in fits)) if len(members) == 1 else None
    about = {**maxima.about, "IDF method": method.text(len(maxima.durations)), "units": "mm and mm/h"}
    about |= {"seed": str(seed), "years of maxima": f"{len(years)} in {years[0]}-{years[-1]}"}
    if maxima.one_record:
        members = _depths(plausible_models(maxima, method, generator(seed, "idf", maxima.station)), periods)
        about["limits"] = "90% limits for the record's length, if the distribution and the model hold"
        about["limits"] += "; the chance in the disaggregation is included, but not its errors" * (lone is None)
    else:
        about["limits"] = "5% and 95% points of the members"
    if method.model == "power_law" and len(maxima.durations) > 1:
        about[f"scaling law, {maxima.station}"] = str(law_of(maxima))
    if lone:
        location, scale, shape = (parameter[reference_of(maxima)] for parameter in lone)
        at = duration_label(maxima.durations[reference_of(maxima)])
        about[f"GEV at {at}, {maxima.station}"] = f"e={location:.4g} mm, a={scale:.4g} mm, k={shape:.3f}"
    if lone and len(maxima.durations) > 1 and method.model != "independent":
        notes = merge(notes, _disagreement_notes(maxima, method, lone, generator(seed, "alone", maxima.station)))
    notes = merge(maxima.notes, notes, _misfit_notes(maxima, fits), outlier_notes(maxima, lone) if lone else ())
    crossing, points = method.model == "independent", maxima if lone else None
    return Curves(
        maxima.station, maxima.durations, periods, depth, members, len(years), about, notes, crossing, points, lone
    )
