"""Each scenario against its own model's baseline."""

import pandas as pd

from engine.core.arrays import divide
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, merge
from engine.core.table import Table, stacked
from engine.downscale.registry import DEFAULT_METHOD
from engine.stats.change import mean_of_models
from engine.study.cache.stage import Study, stage
from engine.study.comparison.coverage import coverage_notes
from engine.study.comparison.groups import headline_rows, shared_scenarios
from engine.study.comparison.indicators import INDICATOR_USES, Indicator, indicators_of
from engine.study.comparison.rows import ComparisonRow, change_columns, mean_row
from engine.study.comparison.warming import warming_of
from engine.study.downscaling.calibration import method_name, method_of
from engine.study.inputs.runs import historical_of
from engine.study.periods import PERIOD_SETTINGS, compared_scenarios, period_of, uncovered_scenario_notes
from engine.study.rivers.runs import is_modelled
from engine.study.simulated import check_simulated, downscaled_record
from engine.workflows.downscaling.signal_checks import blind_notes, straying_rain_notes

_LARGE_BIAS = 0.25
"""A modelled baseline that misses the record by more than this share is warned of."""

_RANGE_NOTE = Note(
    "comparison_ranges",
    "A range is the 5-95% uncertainty of the change. It holds the chance in the climate model's single run; for Auto, "
    "the errors of its fit and of the response to each degree; and for a mean of models, their differences. It holds "
    "no error of any other method, and one model's range cannot show how wrong that model is.",
)


@stage(uses=(*PERIOD_SETTINGS, *INDICATOR_USES))
def comparison(study: Study, station: str, variable: str, only: tuple[str, ...] = ()) -> Table:
    """A `ComparisonRow` for each indicator of a record under each scenario, after those of the means of models.

    `only` narrows the indicators to those keys. One that the data cannot give is left out, with a caution that says
    why. If that is the first, the whole comparison is refused.
    """
    if not compared_scenarios(study):
        raise InputError("A comparison needs a climate model's historical run and a scenario.")
    check_simulated(study, station, variable)  # its reason comes before any other
    tables = []
    left_out = []
    for indicator in indicators_of(study, station, variable):
        if only and indicator.key not in only:
            continue
        try:
            tables.append(_indicator_table(study, station, variable, indicator))
        except InputError as error:
            if not tables:
                raise
            wording = "{indicator} is left out. {reason}"
            left_out.append(Caution("indicator_left_out", wording, indicator=indicator.label, reason=str(error)))
    table = stacked(tables)
    notes = merge(
        coverage_notes(study, station, variable),
        blind_notes(headline_rows(table.frame)),
        _river_rain_notes(study, station, variable),
        left_out,
        uncovered_scenario_notes(study),
        table.notes,
        [_RANGE_NOTE],
    )
    return Table(table.frame, table.about, notes)


def _river_rain_notes(study: Study, station: str, variable: str) -> Notes:
    """A river is no better than its rain. Only Auto states its own errors, and a correction keeps the change."""
    if not is_modelled(study, station, variable):
        return ()
    if method_name(study, "precip") == DEFAULT_METHOD or method_of(study, "precip").corrects_model:
        return ()
    weather = downscaled_record(study, station, variable)
    rain = next(indicator for indicator in indicators_of(*weather) if indicator.key == "rain")
    return straying_rain_notes(station, headline_rows(_indicator_table(*weather, rain).frame))


def _indicator_table(study: Study, station: str, variable: str, indicator: Indicator) -> Table:
    """One indicator's rows."""
    observed = indicator.measure.observed()
    scenarios = compared_scenarios(study)
    groups = shared_scenarios(study, scenarios)
    mean_of_run = {run: label for label, group in groups.items() for run in group}

    changes = {}
    rows = {}
    tables = []
    for run in scenarios:
        modelled = indicator.measure.modelled(run)
        future_years = period_of(study, run)
        baseline_years = period_of(study, historical_of(run))
        changes[run] = modelled.change
        rows[run] = ComparisonRow(
            station=station,
            scenario=run.label,
            model=run.model,
            period=str(future_years),
            baseline_period=str(baseline_years),
            key=indicator.key,
            indicator=indicator.label,
            unit=indicator.unit,
            observed=observed.value,
            change_unit=indicator.change_unit,
            natural=indicator.measure.natural(future_years.length, baseline_years.length),
            model_change=indicator.measure.in_climate_model(run),
            models=1,
            headline=mean_of_run.get(run, run.label),
            **change_columns(modelled.change, warming_of(study, station, variable, run)),
        )
        about = {**modelled.about, "units": "in the table", "limits": "5% and 95% points of the change's uncertainty"}
        notes = merge(observed.notes, modelled.notes, _bias_notes(rows[run]))
        tables.append(Table(pd.DataFrame([rows[run]]), about, notes))

    means = [
        mean_row(label, [rows[run] for run in group], mean_of_models([changes[run] for run in group]))
        for label, group in groups.items()
    ]
    return stacked(tables).with_frame(pd.DataFrame([*means, *rows.values()]))


def _bias_notes(row: ComparisonRow) -> Notes:
    """A caution if the modelled baseline is far from the record, and the indicator has ratios."""
    bias = float(divide(row.baseline, row.observed)) - 1
    if row.change_unit != "%" or not abs(bias) > _LARGE_BIAS:
        return ()
    caution = Caution(
        "baseline_biased",
        "{station}, {indicator}: the model's baseline is {size:.0%} {side} the record. "
        "Read the change, not the modelled values.",
        station=row.station,
        indicator=row.indicator,
        size=abs(bias),
        side="above" if bias > 0 else "below",
    )
    return (caution,)
