"""What limits the trust in a station's findings: a few sentences, chosen by the notes' codes and by the results."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import pandas as pd

from engine.core.notes import Note, Notes, count, merge, with_code, without_code
from engine.core.table import Table
from engine.io.judgement import DOUBTS
from engine.report.briefing.notes import cautions_among, station_notes
from engine.study.chain import StationResults
from engine.study.comparison.groups import headline_rows
from engine.study.projection.scenarios import METHOD
from engine.workflows.downscaling.trust import TAKE_CARE


class _Weight(IntEnum):
    """How serious a limit is. The smallest comes first."""

    MAY_BE_WRONG = 0
    CAUTION = 1
    LACKING = 2
    BASIS = 3
    DROUGHT_MODEL = 4
    REFUSAL = 5
    DETAIL = 6


_CODES_BY_WEIGHT = {
    _Weight.MAY_BE_WRONG: (
        "station_failed",
        "model_looks_misread",
        "regional_impossible_values_kept",
        "idf_implausible_shape",
        "idf_outlier",
        "idf_misfit",
        "cascade_overstates",
        "river_fit_unusable",
        "river_balance_open",
        "river_by_regression",
        "downscale_no_water_balance",
        "predictors_explain_nothing",
        "drought_fitted_to_itself",
        "signal_unknown",
        "signal_extremes_too_low",
    ),
    _Weight.LACKING: ("projection_refused", "projection_rain_unknown", "scenario_not_shown"),
    _Weight.BASIS: ("few_climate_models", "failed_checks", "methods_differ", "change_per_degree", "short_index_record"),
    _Weight.DROUGHT_MODEL: ("drought_model_variation",),
    _Weight.REFUSAL: ("stage_refused",),
    _Weight.DETAIL: ("baseline_biased", "other_method_refused", "indicator_left_out", "index_many_zeros"),
}
_WEIGHT_OF_CODE = {code: weight for weight, codes in _CODES_BY_WEIGHT.items() for code in codes}
"""Any other code has the weight `CAUTION`, so a new kind is never ranked among the details by oversight."""

_MOST_LIMITS = 5
_MOST_LETTERS = 900  # what page one holds beside the map
_FEW_MODELS = 5
_SAFE_EXTRAPOLATION = 2
"""A return period of more than this many times the record's length is said to lie far beyond it."""


class Limits(NamedTuple):
    """The most serious limits in order, and how many cautions there are besides."""

    shown: Notes
    further_cautions: int


def limits_of(results_by_name: Mapping[str, StationResults], study_notes: Iterable[Note] = ()) -> Limits:
    """The limits of a page's findings. Suspect values are not among them, since they stand above the findings.

    Parameters
    ----------
    results_by_name
        The results of the page's gauge, and of any river beside it, by the names that people read.
    study_notes
        Notes on the study as a whole.
    """
    notes = merge(study_notes, *map(station_notes, results_by_name.values()))
    cautions = without_code(cautions_among(notes), *DOUBTS)
    from_results = [limit for name, results in results_by_name.items() for limit in _from_results(name, results)]
    ranked = sorted(merge(from_results, cautions), key=lambda note: _WEIGHT_OF_CODE.get(note.code, _Weight.CAUTION))
    shown = _as_many_as_fit(_one_of_each_kind(ranked))
    return Limits(shown, sum(caution not in shown for caution in cautions))


def _one_of_each_kind(ranked: Sequence[Note]) -> list[Note]:
    """Refusals share one code, but each is a kind of its own."""
    by_kind: dict[str, Note] = {}
    for note in ranked:
        by_kind.setdefault(note if note.code == "stage_refused" else note.code, note)
    return list(by_kind.values())


def _as_many_as_fit(ranked: Sequence[Note]) -> Notes:
    shown = list(ranked[:_MOST_LIMITS])
    while len(shown) > 1 and sum(map(len, shown)) > _MOST_LETTERS:
        shown.pop()
    return tuple(shown)


def _from_results(name: str, results: StationResults) -> Iterator[Note]:
    tables = results.tables
    if "idf" in tables:
        yield from _beyond_the_record(tables["idf"])
    if "verdicts" in tables:
        changes = headline_rows(tables["verdicts"].frame).dropna(subset="change")
        is_projected = changes["method"] == METHOD
        yield from _of_downscaled(changes[~is_projected])
        yield from _of_projected(changes[is_projected])
    if "checks" in tables:
        yield from _failed_checks(name, tables["checks"].frame)
    if "drought" in tables:
        for note in with_code(tables["drought"].notes, "index_short_baseline"):
            wording = "Droughts at {name} are judged against only {years} years. {advisable} or more are advisable."
            yield Note("short_index_record", wording, **{**note.values, "name": name})


def _beyond_the_record(curves: Table) -> Iterator[Note]:
    """Pooled curves rest on more years than the gauge's own."""
    today = curves.frame.iloc[0]
    first_year, _, last_year = today["period"].partition("-")
    if not last_year.isdigit() or with_code(curves.notes, "regional_pooled_when_rare", "regional_pooled_always"):
        return
    years = int(last_year) - int(first_year) + 1
    rarest_y = curves.frame["return_period_y"].max()
    if rarest_y > _SAFE_EXTRAPOLATION * years:
        wording = (
            "The {period:g}-year storm lies far beyond a record that spans {years} years. One new storm could move it."
        )
        yield Note("storm_beyond_record", wording, period=rarest_y, years=years)


def _of_downscaled(changes: pd.DataFrame) -> Iterator[Note]:
    if changes.empty:
        return
    models = int(changes["models"].min())
    if models == 1:
        wording = "A scenario rests on one climate model. Its range cannot show how wrong that model is."
        yield Note("one_climate_model", wording)
    elif models < _FEW_MODELS:
        wording = "The scenarios rest on only {models} climate models. Others may lie outside the ranges."
        yield Note("few_climate_models", wording, models=models)
    compared = changes[changes["methods"] > 1]
    differing = int((~compared["methods_agree"].astype(bool)).sum())
    if differing:
        wording = "Other methods give a different answer for {differing} of the {compared} that they were tried on."
        yield Note("methods_differ", wording, differing=differing, compared=count(len(compared), "change"))


def _of_projected(changes: pd.DataFrame) -> Iterator[Note]:
    ranged = changes[changes["lower"] < changes["upper"]]
    if len(ranged) < len(changes):
        yield Note("change_per_degree", "A change that was typed in has no range, and is only as good as its source.")
    elif (ranged["models"] > 0).any():
        wording = "The changes are those of coarse climate models, which cannot see a mountain, a coast or a city."
        yield Note("change_per_degree", wording)
    elif len(ranged):
        wording = "The changes are published rates for each degree of global warming. They are not of this place."
        yield Note("change_per_degree", wording)


def _failed_checks(name: str, checks: pd.DataFrame) -> Iterator[Note]:
    failed = int((checks["verdict"] == TAKE_CARE).sum())
    if failed:
        wording = "The modelling at {name} fails {failed} of its {checks}. The appendix lists them."
        yield Note("failed_checks", wording, name=name, failed=failed, checks=count(len(checks), "check"))
