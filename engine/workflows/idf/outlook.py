"""A scenario's curves beside today's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import Caution, Note, Notes
from engine.core.signal_facts import warming_between
from engine.core.time.steps import DAY
from engine.idf.change import change_for_peaks, future_periods, modelled_change, with_change
from engine.idf.curves import Curves
from engine.idf.interpolation import period_text, return_period_of
from engine.idf.short_storms import RELATIVE_SD, StormShape, extra_growth_of
from engine.stats.change import Change, mean_of_models
from engine.workflows.idf.change_cautions import change_cautions

CHANGE_COLUMNS = ("change_pct", "change_lower_pct", "change_upper_pct")

SHARPER = Note(
    "idf_sharper_storms",
    "Short storms grow faster than daily ones, as in the published rates: 15% for each K of global warming at 1 h, "
    "against 8% at 24 h. That evidence is mostly Australian.",
)
SAME_SHAPE = Note(
    "idf_same_storm_shape",
    "Scenario curves assume that storms keep their shape within the day. Short storms may well grow faster than that.",
)
_WARMING_UNKNOWN = Caution(
    "idf_warming_unknown",
    "Short storms grow faster than daily ones with warming, but this scenario's warming is not known. So nothing is "
    "added for that, and its short durations may be too low.",
)
_CHANGE_OF_MAXIMA = Note(
    "peaks_change_of_maxima",
    "The change is that of the model's annual maxima. Storms that come more than twice a year lie below those, and "
    "take the change of the smallest. They may well grow less.",
)
_GROWTH_HELD = Note("idf_sharpening_held", "A short storm's growth is held where it would pass a longer one's depth.")


@dataclass(frozen=True)
class Outlook:
    """The curves of `today` and of the `future`, and the `change` between them as (duration, return period)."""

    today: Curves
    future: Curves
    change: Change

    @classmethod
    def by_change(
        cls,
        observed: Curves,
        model_baseline: Curves,
        model_future: Curves,
        shape: StormShape,
        warming_k: float | None = None,
    ) -> "Outlook":
        """The future is the observed curves times the change between the model's 24-hour curves.

        Short storms grow faster if their `shape` is to be sharper. `warming_k` is the gauge's, and by default the one
        that the model's ensembles state. The model's curves are of annual maxima, even if the observed are of peaks.
        """
        if warming_k is None:
            warming_k = warming_between(model_baseline.about, model_future.about, model_future.station)
        extra, notes = short_storm_growth(observed, shape, warming_k)
        daily_change = modelled_change(model_baseline, model_future)
        notes += change_cautions(model_baseline, model_future, daily_change, warming_k)
        if observed.of_peaks:
            daily_change = change_for_peaks(daily_change, model_future.return_periods, observed.return_periods)
            notes += (_CHANGE_OF_MAXIMA,)
        change = _times(daily_change, extra)
        future = with_change(observed, change, [model_future.with_notes(*model_baseline.notes)])
        return cls(observed, future.with_notes(*notes), change)

    @classmethod
    def direct(cls, model_baseline: Curves, model_future: Curves, shape: StormShape | None) -> "Outlook":
        """The model's curves as they are, with its bias. `shape` is None if the model gave the short storms itself."""
        change = modelled_change(model_baseline, model_future)
        warming_k = warming_between(model_baseline.about, model_future.about, model_future.station)
        model_future = model_future.with_notes(*change_cautions(model_baseline, model_future, change, warming_k))
        if shape is None:
            return cls(model_baseline, model_future, change)
        extra, notes = short_storm_growth(model_future, shape, warming_k)
        future = model_future.with_notes(*notes)
        if (extra != 1).any():
            future = replace(future, depth=future.depth * extra, members=future.members * extra, fit=None)
        return cls(model_baseline, future, _times(change, extra))

    @classmethod
    def mean_of(cls, outlooks: Sequence["Outlook"]) -> "Outlook":
        """The observed curves times the mean of several climate models' changes; see `mean_of_models`."""
        observed = outlooks[0].today
        change = mean_of_models([outlook.change for outlook in outlooks])
        return cls(observed, with_change(observed, change, [outlook.future for outlook in outlooks]), change)

    def columns(self, periods: Sequence[float]) -> dict[str, Array]:
        """The per cent change with its 5% and 95% points, and the future return period of today's storm.

        Each has a value for every duration and each of `periods`, in the order of `Curves.frame`. A return period that
        lies beyond the future curves is NaN.
        """
        shown = np.isin(self.today.return_periods, periods)
        changes_pct = (self.change.value, self.change.lower, self.change.upper)
        columns = {name: pct[:, shown].ravel() for name, pct in zip(CHANGE_COLUMNS, changes_pct, strict=True)}

        future_periods_y = future_periods(self.today, self.future)[:, shown]
        within_curves = (future_periods_y > 0) & np.isfinite(future_periods_y)
        columns["future_return_period_y"] = np.where(within_curves, future_periods_y, np.nan).ravel()
        return columns


def short_storm_growth(curves: Curves, shape: StormShape, warming_k: float | None) -> tuple[Array, Notes]:
    """The factor (duration, return period) on top of the modelled change, and notes on it."""
    none = np.ones(curves.depth.shape)
    if curves.durations[0] >= DAY:
        return none, ()
    if shape == "unchanged":
        return none, (SAME_SHAPE,)
    if warming_k is None:
        return none, (SAME_SHAPE, _WARMING_UNKNOWN)
    extra, is_held = extra_growth_of(curves, warming_k)
    return extra, (SHARPER, _GROWTH_HELD) if is_held else (SHARPER,)


def _times(change: Change, extra: Array) -> Change:
    """A change with the extra growth of short storms, whose rate is uncertain too."""
    return replace(change, future=change.future * extra, rate=np.hypot(change.rate, RELATIVE_SD * np.log(extra)))


CurvesByLabel = Mapping[str, Curves | Outlook]
"""The curves of a record or a baseline, and the outlook of each scenario, by their labels."""


def plain_curves(results: CurvesByLabel) -> dict[str, Curves]:
    """By label, the curves themselves: of an outlook, its future ones."""
    return {label: result.future if isinstance(result, Outlook) else result for label, result in results.items()}


def future_period_texts(outlook: Outlook, period_y: float, minutes: int) -> tuple[str, str, str]:
    """The future return period of one of today's storms; then those under the 95% and the 5% point of the change."""
    today = outlook.today.uncrossed()
    row = today.durations.index(minutes)
    storm_mm = today.depth[row, today.return_periods.index(period_y)]

    def period_under(curve_mm: Array) -> str:
        future_period_y = return_period_of(
            storm_mm, np.maximum.accumulate(curve_mm), today.return_periods, today.of_peaks
        )
        return period_text(float(future_period_y), today)

    return (
        period_under(outlook.future.uncrossed().depth[row]),
        period_under(today.depth[row] * (1 + outlook.change.upper[row] / 100)),
        period_under(today.depth[row] * (1 + outlook.change.lower[row] / 100)),
    )
