"""IDF curves of ensembles that were imported into a study, such as SDSM's .OUT files."""

from dataclasses import replace

from engine.core.errors import InputError
from engine.core.members import Members
from engine.core.notes import Caution, Note
from engine.core.series import annotated, stations_of, subject_of, years_of
from engine.core.signal_facts import warming_between
from engine.core.time.aggregate import daily
from engine.idf.curves import Curves
from engine.idf.maxima import check_rain
from engine.study.cache.stage import Study, stage
from engine.study.extremes.idf_choices import IDF_CHOICE_USES, fits_subdaily_maxima, idf_choices, short_durations
from engine.workflows.idf import curves as workflow
from engine.workflows.idf.basis import is_subdaily
from engine.workflows.idf.choices import ByEstimate
from engine.workflows.idf.outlook import Outlook
from engine.workflows.idf.runs import (
    annotated_run,
    as_one_climate,
    baseline_and_future,
    in_compared_years,
    years_covered,
)

_MODEL_BIAS = Caution(
    "idf_model_bias",
    "These are the ensembles' own curves, with their model's bias. Apply the change to observed curves.",
)
_FACTS_OF_SHORT_DURATIONS = ("scaling ratios", "trained on")


@stage(uses=("baseline", "future", *IDF_CHOICE_USES))
def idf_curves(study: Study, name: str, baseline: str | None) -> dict[str, Curves | Outlook]:
    """An ensemble's curves, after those of a baseline ensemble and with the change from them.

    The two are cut to the study's baseline and future, by default their last 30 years. An ensemble with no baseline is
    cut only to years that were chosen.
    """
    if baseline is None:
        return {name: _curves(study, name, _in_chosen_years(study, _rain(study, name)))}
    baseline_rain, future_rain = baseline_and_future(
        _rain(study, baseline), _rain(study, name), study.settings.baseline, study.settings.future
    )
    future_curves = _curves(study, name, future_rain, baseline_rain)
    baseline_curves = _curves(study, baseline, baseline_rain)
    if baseline_curves.durations != future_curves.durations:
        raise InputError(
            f"{name} and {baseline} have different steps, or take their short durations from different data, so "
            "their curves cannot be compared."
        )
    if any(baseline_curves.about.get(key) != future_curves.about.get(key) for key in _FACTS_OF_SHORT_DURATIONS):
        caution = Caution(
            "idf_unlike_short_durations",
            "{name} and {baseline} take their short durations from different data, so part of the change may come "
            "from that. Give both the same station name.",
            name=name,
            baseline=baseline,
        )
        future_curves = future_curves.with_notes(caution)
    # Sub-daily rain that was not made from our own daily ensembles has short storms of its own.
    is_ours = warming_between(baseline_curves.about, future_curves.about, future_curves.station) is not None
    shape = study.settings.idf.storm_shape if is_ours or not is_subdaily(future_rain) else None
    return {baseline: baseline_curves, name: Outlook.direct(baseline_curves, future_curves, shape)}


def _rain(study: Study, name: str) -> Members:
    ensemble = study.inputs.ensembles[name]
    check_rain(ensemble)
    return Members.of(annotated(ensemble, [_MODEL_BIAS], period=years_of(ensemble)))


def _in_chosen_years(study: Study, rain: Members) -> Members:
    """A lone ensemble may be a future or a past. It takes the first chosen period that it covers, or else all years."""
    available = years_covered(rain)
    chosen_periods = [years for years in (study.settings.future, study.settings.baseline) if years is not None]
    for years in chosen_periods:
        if available.holds(years):
            return in_compared_years(rain, years)
    if chosen_periods:
        note = Note(
            "idf_chosen_years_not_covered",
            "{subject} covers {available}, not the chosen {chosen}, so all its years are fitted.",
            subject=subject_of(rain.first),
            available=available,
            chosen=" or ".join(map(str, chosen_periods)),
        )
        rain = annotated_run(rain, note)
    return as_one_climate(rain)


def _curves(study: Study, name: str, rain: Members, baseline: Members | None = None) -> Curves:
    """As a gauge's curves are fitted. The ensemble's station name finds its donors, and its position in a table.

    Ratios that are estimated for a future are its baseline's, so that chance in the estimate does not count as change.
    """
    station = stations_of(rain.first)[0]
    if is_subdaily(rain) and fits_subdaily_maxima(study, station):
        way = None
    else:
        rain = Members.of(daily(rain.whole()))
        way = short_durations(study, station)
        if isinstance(way, ByEstimate) and baseline is not None:
            way = _estimate_for(study, baseline) or way
    curves = workflow.idf_curves(rain, way, idf_choices(study))
    return replace(curves, about={**curves.about, "scenario": name})


def _estimate_for(study: Study, baseline: Members) -> ByEstimate | None:
    """What the baseline's ratios are estimated from, unless it takes its short durations another way."""
    way = short_durations(study, stations_of(baseline.first)[0])
    if not isinstance(way, ByEstimate):
        return None
    return replace(way, described_by=daily(baseline.whole())) if way.described_by is None else way
