"""IDF curves: what a fit gives, and how they are narrowed to what was asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.core.arrays import Array, band_90
from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.notes import Caution, Note, Notes, merge
from engine.core.time.steps import duration_label
from engine.idf.peaks.model import PeakFit
from engine.stats.gev import Gev

RETURN_PERIODS = (2.0, 5.0, 10.0, 20.0, 25.0, 50.0, 100.0)
FIXED_PERIODS = (1.1, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0)
"""Fresh curves hold these. The return period of a given depth is interpolated between them."""
FREQUENT_PERIODS = (0.25, 0.5, 1.0)
"""Fresh curves of peaks hold these too, as far as they lie above the threshold."""
SHORTEST_ANNUAL_PERIOD_Y = 1.1
_SHORTEST_PEAK_PERIOD_Y = 0.05
_LONGEST_PERIOD_Y = 10_000
NO_RAIN_MM = 0.01
"""The least depth of a curve. A GEV can go below zero at short return periods, and logarithms are taken of depths."""
_NOTICEABLE_RAISE = 1.001
_FAR_EXTRAPOLATION = 3
"""A return period of more than this many times the record's length gets a note."""
_SHORT_RECORD_Y = 20
"""For a shorter record that note is a caution."""


class FittedSample(NamedTuple):
    """The maxima (member, year) of the duration nearest to a day, and how they were fitted; see `Maxima`."""

    maxima_mm: Array
    one_record: bool
    estimator: str
    gumbel: bool


@dataclass(frozen=True)
class Curves:
    """One station's depths by duration and return period, with their uncertainty.

    Attributes
    ----------
    durations
        In minutes, rising.
    return_periods
        In years, rising. Fresh curves hold more than were asked for, so that the return period of a given depth can
        be read from them. `shown` narrows them.
    depth
        In mm, as (duration, return period).
    members
        The curves that the limits come from, as (member, duration, return period). An ensemble has one for each of
        its members. A record has many that are equally plausible.
    years
        How many annual maxima were fitted; for peaks, how many years were measured.
    may_cross
        Whether each duration was fitted alone. Such curves are left as they are where they cross.
    maxima
        The measured maxima, for plotting, if there are such.
    fit
        A GEV for each duration, unless the curves are a mean or a product of fits.
    sample
        What the chance in the curves is worked out from, if they are of annual maxima.
    of_peaks
        Whether they come from peaks over a threshold. Their return periods are then mean intervals between storms.
    peak_fit
        The fit to the peaks as they were measured, unless the curves are a scenario's.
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
    sample: FittedSample | None = None
    of_peaks: bool = False
    peak_fit: PeakFit | None = None

    @property
    def limits(self) -> tuple[Array, Array]:
        """The lower and upper 90% limits in mm, widened where needed to hold the depth."""
        lower, upper = band_90(self.members)
        return np.minimum(lower, self.depth), np.maximum(upper, self.depth)

    def with_notes(self, *notes: Note) -> "Curves":
        """The same curves with more notes."""
        return replace(self, notes=merge(self.notes, notes))

    def cut(self, durations: Sequence[int], periods: Sequence[float]) -> "Curves":
        """The curves at some of their durations and return periods."""
        rows = [self.durations.index(duration) for duration in sorted(set(durations))]
        columns = [self.return_periods.index(period) for period in sorted(set(periods))]
        fit = None
        if self.fit is not None:
            fit = Gev(*(parameter[rows] for parameter in self.fit))
        return replace(
            self,
            durations=tuple(self.durations[row] for row in rows),
            return_periods=tuple(self.return_periods[column] for column in columns),
            depth=self.depth[rows][:, columns],
            members=self.members[:, rows][..., columns],
            fit=fit,
        )

    def uncrossed(self) -> "Curves":
        """Each depth raised to the largest at a shorter duration or return period, unless the curves may cross."""
        if self.may_cross:
            return self
        return replace(self, depth=_never_falling(self.depth), members=_never_falling(self.members))

    def shown(self, periods: Sequence[float], durations: Sequence[int] = ()) -> "Curves":
        """The uncrossed curves that were asked for, with notes on their crossing and on how far they extrapolate."""
        durations = durations or self.durations
        shown = self.uncrossed().cut(durations, periods)
        if shown.depth.min() <= NO_RAIN_MM:
            period = shown.return_periods[0]
            raise InputError(f"{self.station}: the fit gives no rain at {period:g} years. Ask for longer periods.")
        fitted_mm = self.cut(durations, periods).depth
        return shown.with_notes(*_crossing_notes(shown, fitted_mm), *_extrapolation_notes(shown))

    def frame(self) -> pd.DataFrame:
        """A row for each duration and return period."""
        duration_h = np.repeat(np.array(self.durations) / 60, len(self.return_periods))
        lower, upper = self.limits
        return pd.DataFrame(
            {
                "station": self.station,
                "duration_h": duration_h,
                "return_period_y": np.tile(self.return_periods, len(self.durations)),
                "depth_mm": self.depth.ravel(),
                "intensity_mm_h": self.depth.ravel() / duration_h,
                "lower_mm": lower.ravel(),
                "upper_mm": upper.ravel(),
            }
        )

    def parameters(self) -> pd.DataFrame:
        """A row for each duration, with its GEV, or with the distribution of its peaks."""
        if self.peak_fit is not None:
            return _peak_parameters(self, self.peak_fit)
        if self.fit is None:
            raise InputError(f"{self.station}: these curves are a mean or a product of fits, with no one set of them.")
        return pd.DataFrame(
            {
                "station": self.station,
                "duration_h": np.array(self.durations) / 60,
                "location_mm": self.fit.location,
                "scale_mm": self.fit.scale,
                "shape_k": self.fit.shape,
            }
        )


def _peak_parameters(curves: Curves, fit: PeakFit) -> pd.DataFrame:
    """The fit of those durations that were measured, or else of the one that the others are scaled from.

    Its depths are as measured. `sliding_factor` takes them to the curves', where the curves hold that duration.
    """
    rows = [row for row, duration in enumerate(fit.durations) if duration in curves.durations] or [fit.reference]
    measured_mm = fit.model.depths_mm(curves.return_periods[-1:])[:, 0]
    curve_mm = dict(zip(curves.durations, curves.depth[:, -1], strict=True))
    return pd.DataFrame(
        {
            "station": curves.station,
            "duration_h": np.array(fit.durations)[rows] / 60,
            "threshold_mm": fit.model.threshold_mm[rows],
            "scale_mm": fit.model.scale_mm[rows],
            "shape_k": fit.model.shape[rows],
            "peaks_per_year": fit.model.per_year[rows],
            "sliding_factor": [curve_mm.get(fit.durations[row], np.nan) / measured_mm[row] for row in rows],
        }
    )


def _never_falling(depth_mm: Array) -> Array:
    """The running maximum along the last two axes, which are the duration and the return period."""
    return np.maximum.accumulate(np.maximum.accumulate(depth_mm, axis=-1), axis=-2)


def _crossing_notes(shown: Curves, fitted_mm: Array) -> Notes:
    """Name the first place where the fitted depths were raised, or where the shown ones fall with duration."""
    raised = shown.depth > fitted_mm * _NOTICEABLE_RAISE
    falling = np.diff(shown.depth, axis=0, prepend=0) < 0
    places = np.argwhere(raised | falling)
    if not len(places):
        return ()
    row, column = places[0]
    values = {
        "station": shown.station,
        "duration": duration_label(shown.durations[row]),
        "period": shown.return_periods[column],
    }
    if shown.may_cross:
        wording = "{station}: the curves cross. At {duration}, {period:g} years, a shorter storm has more rain."
        return (Caution("idf_curves_cross", wording, **values),)
    wording = "{station}: depths were raised so that the curves do not cross, first at {duration}, {period:g} years."
    return (Note("idf_depths_raised", wording, **values),)


def _extrapolation_notes(shown: Curves) -> Notes:
    far_periods = [period for period in shown.return_periods if period > _FAR_EXTRAPOLATION * shown.years]
    if not far_periods:
        return ()
    kind = Caution if shown.years < _SHORT_RECORD_Y else Note
    note = kind(
        "idf_far_extrapolation",
        "{station}: with {years} years of {series}, return periods from {period:g} years are far extrapolations.",
        station=shown.station,
        years=shown.years,
        series="peaks" if shown.of_peaks else "maxima",
        period=far_periods[0],
    )
    return (note,)


def checked_periods(periods: Sequence[float], of_peaks: bool = False) -> tuple[float, ...]:
    """Return periods in rising order, each once. They go up to 10,000 years, from 1.1, or for peaks from 0.05."""
    shortest_y = _SHORTEST_PEAK_PERIOD_Y if of_peaks else SHORTEST_ANNUAL_PERIOD_Y
    if not all(shortest_y <= period <= _LONGEST_PERIOD_Y for period in periods):
        message = f"Return periods must lie between {shortest_y} and {_LONGEST_PERIOD_Y:,} years."
        if any(_SHORTEST_PEAK_PERIOD_Y <= period < shortest_y for period in periods):
            message += " For more frequent storms, fit peaks over a threshold."
        raise InputError(message)
    return tuple(sorted(set(map(float, periods))))


def return_depths_mm(fit: Gev, return_periods_y: Sequence[float]) -> Array:
    """The depths that are exceeded once in T years on average, and at least 0.01 mm.

    depth(T) = e + (a / k) (1 - (-ln(1 - 1/T))^k). This corrects equation 17 of Arfa and Nasseri (2019), which is
    misprinted.

    Parameters
    ----------
    fit
        The location e and scale a in mm, and the shape k, as arrays of one shape.
    return_periods_y
        The return periods T, which make a new last axis of the result.

    Examples
    --------
    >>> return_depths_mm(Gev(np.array([20.0]), np.array([10.0]), np.array([0.0])), [2, 100]).round(1).tolist()
    [[23.7, 66.0]]
    """
    with_period_axis = Gev(*(parameter[..., None] for parameter in fit))
    return np.maximum(with_period_axis.return_level(return_periods_y), NO_RAIN_MM)
