"""The IDF stages of a gauge. A `source` is `Observed` or a run's label."""

from dataclasses import replace

from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import Caution, listing, merge
from engine.core.series import annotated, years_of
from engine.core.table import Table
from engine.core.time.steps import DAY
from engine.idf.change import modelled_change
from engine.idf.curves import Curves
from engine.idf.maxima import check_rain
from engine.idf.sliding import as_sliding
from engine.stats.change import Change
from engine.study.cache.stage import Study, stage
from engine.study.comparison.groups import shared_scenarios
from engine.study.downscaling.ensembles import RUNS_FOR_USES, runs_for
from engine.study.extremes.idf_choices import (
    GAUGE_CHOICE_USES,
    fits_peaks,
    fits_subdaily_maxima,
    gauge_choices,
    idf_choices,
    short_durations,
)
from engine.study.extremes.subdaily import RAIN_OF_USES, rain_of
from engine.study.inputs.runs import OBSERVED, Run, historical_of
from engine.study.projection.idf import projected_outlooks
from engine.study.projection.scenarios import PROJECTION_USES
from engine.workflows.idf import curves as workflow
from engine.workflows.idf.basis import Basis, basis_of
from engine.workflows.idf.choices import ByCascade, ByDisaggregation, ByEstimate, ByRatios, IdfChoices
from engine.workflows.idf.outlook import CurvesByLabel, Outlook, plain_curves
from engine.workflows.idf.tables import scenario_table

_TYPED_RATIOS_UNUSED = Caution(
    "idf_typed_ratios_unused", "The typed ratios are not used: the table has several durations of its own."
)
_NO_PEAKS_IN_TABLE = Caution("idf_no_peaks_in_table", "A table of maxima has no peaks, so its maxima are fitted.")
_PEAKS_NOT_POOLED = Caution("idf_peaks_not_pooled", "Peaks are fitted for the gauge alone. To pool it, fit its maxima.")


def _choices(study: Study, station: str, source: str) -> IdfChoices:
    return gauge_choices(study, station) if source == OBSERVED else idf_choices(study)


def _has_full_subdaily_record(study: Study, station: str) -> bool:
    """Whether the gauge has a sub-daily record that covers all the years of its daily one."""
    inputs = study.inputs
    if station not in inputs.subdaily:
        return False
    return years_of(inputs.subdaily[station]).holds(years_of(inputs.record(station, "precip")))


def _subdaily_record_maxima(study: Study, station: str) -> Maxima | None:
    """The maxima of a gauge's sub-daily record, unless its daily record is longer or they are too few."""
    if not _has_full_subdaily_record(study, station):
        return None
    way = short_durations(study, station)
    if isinstance(way, ByRatios) and way.scaling.maxima is not None and way.scaling.maxima.station == station:
        return way.scaling.maxima
    return None


def _fits_subdaily_record(study: Study, station: str) -> bool:
    """Peaks and pooling make do with few years. So they take a gauge's sub-daily record, however short it is."""
    needs_few_years = fits_peaks(study, station) or study.settings.idf.pooling == "always"
    return needs_few_years and _has_full_subdaily_record(study, station) and fits_subdaily_maxima(study, station)


def _measured_maxima(study: Study, station: str) -> Maxima | None:
    """The gauge's measured maxima, if its curves are fitted to them: a table's, or its sub-daily record's.

    A table of 24-hour maxima, and a table with no record beside it, are used whatever the settings say.
    """
    if fits_peaks(study, station):
        return None
    table = study.inputs.maxima.get(station)
    has_record = "precip" in study.inputs.records.get(station, {})
    if table is not None and (table.durations == (DAY,) or not has_record):
        maxima: Maxima | None = table
    elif fits_subdaily_maxima(study, station):
        maxima = table or _subdaily_record_maxima(study, station)
    else:
        maxima = None
    if maxima is None:
        return None
    period = f"{maxima.years[0]}-{maxima.years[-1]}"
    return replace(as_sliding(maxima), about={**maxima.about, "scenario": OBSERVED, "period": period})


def _daily_data(study: Study, station: str, source: str) -> Members | Maxima:
    """What ratios are applied to: the gauge's table of 24-hour maxima, or else daily rain."""
    if source == OBSERVED:
        maxima = _measured_maxima(study, station)
        if maxima is not None and maxima.durations == (DAY,):
            return maxima
    return Members.of(rain_of(study, station, source))


def _basis_of_measured(study: Study, station: str, maxima: Maxima) -> Basis:
    if maxima.durations != (DAY,):
        if study.settings.idf.typed_ratios:
            return replace(maxima, notes=merge(maxima.notes, [_TYPED_RATIOS_UNUSED]))
        return maxima
    way = short_durations(study, station)
    if isinstance(way, ByRatios | ByEstimate):
        return basis_of(maxima, way, idf_choices(study))
    return maxima  # the other ways need daily rain


@stage(uses=(*GAUGE_CHOICE_USES, *RAIN_OF_USES))
def short_maxima(study: Study, station: str, source: str) -> Basis:
    """What the short durations rest on: maxima or peaks that are fitted directly, or ratios that carry daily ones."""
    choices = _choices(study, station, source)
    if source == OBSERVED:
        maxima = _measured_maxima(study, station)
        if maxima is not None:
            return _basis_of_measured(study, station, maxima)
        if _fits_subdaily_record(study, station):
            record = study.inputs.subdaily[station]
            return basis_of(Members.of(annotated(record, scenario=OBSERVED, period=years_of(record))), None, choices)
    check_rain(study.inputs.record(station, "precip"))
    way = short_durations(study, station)
    if isinstance(way, ByCascade):
        way = replace(way, fitted_to=rain_of(study, station, OBSERVED))  # the record's cascade splits its runs too
    return basis_of(Members.of(rain_of(study, station, source)), way, choices)


@stage(uses=(*GAUGE_CHOICE_USES, *RAIN_OF_USES, short_maxima))
def fitted_curves(study: Study, station: str, source: str) -> Curves:
    """The curves of the record, or of a run's downscaled rain as it is."""
    basis = short_maxima(study, station, source)
    data = basis if isinstance(basis, Maxima) else _daily_data(study, station, source)
    curves = workflow.curves_from(data, basis, _choices(study, station, source))
    settings = study.settings.idf
    if source == OBSERVED and settings.series == "peaks" and not curves.of_peaks:
        return curves.with_notes(_NO_PEAKS_IN_TABLE)
    if curves.of_peaks and settings.pooling == "always":
        return curves.with_notes(_PEAKS_NOT_POOLED)
    return curves


@stage(uses=(*GAUGE_CHOICE_USES, *RAIN_OF_USES, fitted_curves))
def day_curves(study: Study, station: str, source: str) -> Curves:
    """The 24-hour curve, from daily rain alone unless the record's curves are fitted to sliding windows."""
    choices = _choices(study, station, source)
    maxima = _measured_maxima(study, station)
    if maxima is not None and DAY not in maxima.durations:
        return workflow.day_curves(_daily_data(study, station, source), choices)
    way = short_durations(study, station)
    has_sliding_maxima = maxima is not None and maxima.durations != (DAY,)
    if source == OBSERVED and (
        has_sliding_maxima or isinstance(way, ByDisaggregation) or _fits_subdaily_record(study, station)
    ):
        curves = fitted_curves(study, station, source).uncrossed()
        return curves.cut([DAY], curves.return_periods)
    scaling = way.scaling if isinstance(way, ByRatios) else None
    return workflow.day_curves(_daily_data(study, station, source), choices, scaling)


def _model_curves(study: Study, station: str, scenario: Run) -> tuple[Curves, Curves]:
    """The baseline's and the scenario's curves that the change is taken from."""
    curves_of = fitted_curves if study.settings.idf.route == "direct" else day_curves
    return curves_of(study, station, historical_of(scenario).label), curves_of(study, station, scenario.label)


def storm_change(study: Study, station: str, scenario: Run, return_period_y: float) -> tuple[Change, Curves]:
    """The change of one 24-hour depth, just as the scenario's outlook has it; and the future's curve at that point."""
    baseline, future = (curves.cut([DAY], [return_period_y]) for curves in _model_curves(study, station, scenario))
    shown = future.with_notes(*baseline.notes).shown([return_period_y])
    return modelled_change(baseline, future).at((0, 0)), shown


@stage(uses=("idf", fitted_curves, day_curves))
def outlook(study: Study, station: str, scenario: str) -> Outlook:
    """The curves of the scenario with that label, beside today's."""
    settings = study.settings.idf
    baseline, future = _model_curves(study, station, study.inputs.runs[scenario])
    if settings.route == "direct":
        return Outlook.direct(baseline, future, settings.storm_shape)
    return Outlook.by_change(fitted_curves(study, station, OBSERVED), baseline, future, settings.storm_shape)


def all_curves(study: Study, station: str) -> dict[str, Curves | Outlook]:
    """The record's curves and each scenario's outlook, by label.

    A scenario that several climate models have is also given as their mean. On the direct route
    there is no such mean, and the modelled baselines are listed too. Without scenarios, the rain downscaled from the
    reanalysis is, to show how well the model gives today's extremes. The scenarios without predictors come last.
    """
    observed = fitted_curves(study, station, OBSERVED)
    runs, notes_on_runs = runs_for(study, station, "precip")
    is_direct = study.settings.idf.route == "direct"
    projected, notes_on_projected = projected_outlooks(study, station, observed)
    results: dict[str, Curves | Outlook] = {OBSERVED: observed.with_notes(*notes_on_runs, *notes_on_projected)}
    if not is_direct:
        for name, group in shared_scenarios(study, runs).items():
            results[name] = Outlook.mean_of([outlook(study, station, run.label) for run in group])
    for run in runs:
        if run.historical is not None:
            results[run.label] = outlook(study, station, run.label)
        elif is_direct or run.role == "reanalysis":
            results[run.label] = fitted_curves(study, station, run.label)
    return results | projected


def table_of(results: CurvesByLabel, wanted_periods_y: tuple[float, ...]) -> Table:
    """The curves at the wanted return periods. Annual maxima cannot give the most frequent, and a caution says so."""
    held = [curves.return_periods for curves in plain_curves(results).values()]
    periods_y = [period for period in wanted_periods_y if all(period in periods for periods in held)]
    left_out = [f"{period:g}" for period in wanted_periods_y if period not in periods_y]
    if not left_out:
        return scenario_table(results, periods_y)
    wording = "Annual maxima give no return periods of {periods} years. Those need the peaks of a record."
    caution = Caution("idf_periods_left_out", wording, periods=listing(left_out))
    if not periods_y:
        raise InputError(caution)
    table = scenario_table(results, periods_y)
    return Table(table.frame, table.about, merge(table.notes, [caution]))


@stage(uses=("idf", fitted_curves, outlook, *RUNS_FOR_USES, *PROJECTION_USES))
def idf_table(study: Study, station: str) -> Table:
    """`all_curves` as a table, with each scenario's per cent change from its model's baseline, and the spread."""
    settings = study.settings.idf
    table = table_of(all_curves(study, station), settings.return_periods)
    return Table(
        table.frame,
        {**table.about, "scenario curves": settings.route, "short storms": settings.storm_shape},
        table.notes,
    )
