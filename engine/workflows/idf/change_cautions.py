"""What limits the trust in the change between two sets of a model's curves, as far as their facts show it."""

from engine.core.notes import Caution, Note, Notes
from engine.downscale.registry import METHODS
from engine.idf.change import uplift_factor
from engine.idf.curves import Curves
from engine.stats.change import Change
from engine.workflows.downscaling.signal_checks import grows_too_little

_COMMON_STORM_Y = 2.0
"""Its depth is much like the mean wettest day, and the most certain of a curve."""

_FOLLOWING_WARMING = [method.label for method in METHODS.values() if method.splits_signal or method.corrects_model]

_CHANCE_ONLY = Caution(
    "idf_range_chance_only",
    "The scenario's rain does not say how it was made, so the range of its change holds chance alone and is probably "
    "too narrow. Rainscale's NetCDF files say so, and SDSM's .OUT files cannot.",
)


def change_cautions(baseline: Curves, future: Curves, change: Change, warming_k: float | None) -> Notes:
    """Cautions if the two were not made alike, if nothing is known of their making, or if they miss the warming."""
    if not _is_downscaled_here(future):
        return (_CHANCE_ONLY,)

    notes: list[Note] = []
    origins = [_origin(curves) for curves in (baseline, future)]
    if origins[0] != origins[1]:
        wording = (
            "The baseline is {baseline}, and the scenario {future}. Their different biases count as change, so use "
            "the same climate model's historical run, downscaled by the same method."
        )
        notes.append(Caution("idf_unlike_runs", wording, baseline=origins[0], future=origins[1]))

    common_storm = change.at((-1, future.return_periods.index(_COMMON_STORM_Y)))
    is_regression = future.about["method"] not in _FOLLOWING_WARMING
    if (
        is_regression
        and warming_k
        and grows_too_little(float(common_storm.value), float(common_storm.upper), warming_k)
    ):
        wording = (
            "The 2-year storm changes by {change:+.0f}% for {warming:.1f} °C of warming, where the air's moisture "
            "implies about {implied:+.0%}. {method} may be blind to the warming, so do not design with this change."
        )
        values = {"change": float(common_storm.value), "warming": warming_k, "implied": uplift_factor(warming_k) - 1}
        notes.append(Caution("signal_extremes_too_low", wording, method=future.about["method"], **values))
    return tuple(notes)


def _is_downscaled_here(curves: Curves) -> bool:
    """Only Rainscale's own ensembles state their calibration years."""
    return "calibration" in curves.about and "method" in curves.about


def _origin(curves: Curves) -> str:
    if not _is_downscaled_here(curves):
        return "a record, or rain of unknown making"
    return f"{curves.about.get('model', 'a model')} by {curves.about['method']}"
