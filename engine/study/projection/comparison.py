"""Each projected scenario against the record's climate, in the rows of `comparison.csv`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Caution, Note, combined_facts, merge
from engine.core.series import step_of, years_of
from engine.core.table import Table, stacked
from engine.core.time.aggregate import season_of
from engine.core.time.blocks import NORMAL_YEARS
from engine.core.time.steps import DAY
from engine.core.time.years import Years
from engine.core.variables import VARIABLES
from engine.drought.registry import INDICES
from engine.projections.local_change import LocalChange
from engine.projections.scenarios import PATHWAYS
from engine.projections.warming import check_future
from engine.study.cache.stage import Study, stage
from engine.study.comparison.gathering import gathered
from engine.study.comparison.indicators import INDICATOR_USES, Indicator, indicators_in
from engine.study.comparison.measures.river_mean import RiverMean
from engine.study.comparison.rows import ComparisonRow
from engine.study.comparison.verdicts import verdict_of, with_lone_verdicts
from engine.study.drought.sources import variables_behind
from engine.study.projection import estimates, scenarios
from engine.study.projection.drought import is_comparable, projected_index
from engine.study.projection.estimates import Estimate
from engine.study.projection.flow import check_projected, flow_pair
from engine.study.projection.idf import storm_change
from engine.study.projection.river_estimates import flow_estimate, low_flow_time_estimate
from engine.study.projection.scenarios import METHOD, NOT_KNOWN
from engine.study.rivers.models import river_model
from engine.workflows.downscaling.signal_checks import per_degree_pct
from engine.workflows.rivers.statistics import FURTHER_KEYS

WARMING_ALONE = ", from warming alone"
"""It ends the label of an indicator whose change leaves out that of the mean rain."""

HEADLINE_KEYS = ("tmean", "tmax", "tmin", "storm", "rain", "flow", "ssi", "spei", "spi", "wettest_day")
"""The indicators that the Overview and the report put into words, in that order."""

_DAILY_KEYS = ("wet_days", "wettest_day", "storm")

_RANGE_NOTE = Note(
    "projection_ranges",
    "A change is the change for each degree times the IPCC's global warming since the baseline. Its 5-95% range holds "
    "the uncertainty of both; with the climate library, that is the spread of the models around their mean. A typed "
    "figure has no range.",
)
_WET_DAYS_UNKNOWN = Note("projection_wet_days_unknown", "The change in wet days is not known without predictors.")
_NO_STORMS = Note("projection_no_storms", "Storms need daily rain, or a table of annual maxima on the IDF page.")
_VERDICT_NOTE = Note(
    "projection_verdict_rules",
    "A change is likely if its range leaves out zero. It stands out if it also exceeds `natural`, which two periods of "
    "an unchanged climate differ by one time in ten. Otherwise it is too uncertain to tell, unless its range is small.",
)


@stage(uses=(*INDICATOR_USES, projected_index))
def projected_comparison(study: Study, station: str, variable: str, only: tuple[str, ...] = ()) -> Table:
    """A `ComparisonRow` for each indicator of a record under each projected scenario. An unknown change is NaN.

    `only` narrows the indicators to those keys. One that the data cannot give is left out, with a caution that says
    why, unless all are.
    """
    if variable == "flow":
        check_projected(study, station)
    names, notes = scenarios.usable_scenarios(study)
    if not names:
        check_future(scenarios.future_of(study))
        raise InputError("No scenario without predictors is chosen.")

    record = scenarios.baseline_record(study, station, variable)
    is_daily = step_of(record) == DAY
    if variable == "precip" and not is_daily:
        notes = merge(notes, [_NO_STORMS])
    tables = []
    refusals = {}
    for indicator in indicators_in(study, station, variable, season_of(record)):
        if (only and indicator.key not in only) or (indicator.key in _DAILY_KEYS and not is_daily):
            continue
        try:
            tables.append(_indicator_table(study, station, record, indicator, names))
        except InputError as error:
            refusals[indicator.label] = error
    if not tables:
        raise next(iter(refusals.values()), InputError(f"{station} has none of these indicators."))

    wording = "{indicator} is left out. {reason}"
    left_out = [
        Caution("indicator_left_out", wording, indicator=label, reason=str(why)) for label, why in refusals.items()
    ]
    table = stacked(tables)
    return Table(table.frame, table.about, merge(left_out, notes, table.notes, [_RANGE_NOTE]))


def projected_changes(study: Study, stations: Sequence[str], only: tuple[str, ...] = ()) -> Table:
    """`projected_comparison` of the stations' records. A refused record is named, unless all are."""
    records = projected_records(study, stations, only)
    comparisons = [partial(projected_comparison, study, station, variable, only) for station, variable in records]
    return gathered(comparisons, "Scenarios without predictors need a record of rain or temperature.")


def projected_records(study: Study, stations: Sequence[str], only: tuple[str, ...] = ()) -> list[tuple[str, str]]:
    """The (station, variable) of each record that can have one of the indicators `only`, or any."""
    variables = {variable_of(key) for key in only} or set(VARIABLES)
    records = study.inputs.records
    return [(station, variable) for station in stations for variable in records[station] if variable in variables]


def variable_of(key: str) -> str:
    """The record that has the indicator with this key."""
    if key in INDICES:
        return INDICES[key].variable
    if key in FURTHER_KEYS:
        return "flow"
    return key if key in VARIABLES else "precip"


def projected_verdicts(changes: Table) -> Table:
    """The rows of `projected_comparison`, with the columns that `verdicts` gives the downscaled ones."""
    frame = changes.frame
    verdict = [NOT_KNOWN if np.isnan(row.change) else verdict_of(row) for row in frame.itertuples()]
    frame = with_lone_verdicts(frame.assign(method=METHOD), verdict, tried_on=frame["model"])
    return Table(frame, changes.about, merge(changes.notes, [_VERDICT_NOTE]))


class _Projected(NamedTuple):
    """An indicator under one scenario. `today` is its value before the change, if that is not the record's."""

    estimate: Estimate
    change: LocalChange
    baseline: Years
    today: float | None = None
    label_ending: str = ""


def _indicator_table(study: Study, station: str, record: xr.DataArray, indicator: Indicator, names: list[str]) -> Table:
    """One indicator's rows. `record` is cut to the baseline."""
    observed = indicator.measure.observed()
    natural_for = cache(indicator.measure.natural)
    rows = []
    abouts = []
    notes: list[Note] = []
    for scenario in names:
        projected = _projected(study, station, record, indicator, scenario)
        future_length_y = scenarios.future_of(study).length if scenario in PATHWAYS else NORMAL_YEARS
        today = observed.value if projected.today is None else projected.today
        row = ComparisonRow(
            station=station,
            scenario=scenario,
            period=scenarios.period_text(study, scenario),
            baseline_period=str(projected.baseline),
            key=indicator.key,
            indicator=indicator.label + projected.label_ending,
            unit=indicator.unit,
            observed=observed.value,
            change_unit=indicator.change_unit,
            natural=natural_for(future_length_y, projected.baseline.length),
            headline=scenario,
            **_change_columns(projected.estimate, projected.change, today, indicator.change_unit),
        )
        rows.append(row)
        abouts.append(scenarios.facts_of(study, scenario, projected.change, projected.baseline))
        notes += projected.estimate.notes
    about = {
        **combined_facts(abouts),
        "units": "in the table",
        "limits": "5% and 95% points of the change's uncertainty",
    }
    if record.name == "flow":
        about |= river_model(study, station).about
        if years_of(record) != projected.baseline:
            wording = "{river}: the observed values are of {gauged}, and the modelled baseline is of {modelled}."
            years = {"gauged": years_of(record), "modelled": projected.baseline}
            notes.append(Note("river_observed_in_other_years", wording, river=station, **years))
    return Table(pd.DataFrame(rows), about, merge(notes, observed.notes))


def _projected(study: Study, station: str, record: xr.DataArray, indicator: Indicator, scenario: str) -> _Projected:
    variable = str(record.name)
    key = indicator.key
    if variable == "flow":
        return _projected_river(study, station, indicator, scenario)
    if key == "storm":
        change, years = storm_change(study, station, scenario)
        return _Projected(estimates.storm_estimate(change), change, years)
    if key in INDICES and is_comparable(study, station, key, scenario):
        index = projected_index(study, station, key, scenario)
        return _Projected(
            estimates.drought_estimate(index, variables_behind(study, station, key)),
            index.change,
            Years.parse(index.future.about["baseline"]),
            today=index.today_pct,
            label_ending=WARMING_ALONE if variable == "precip" and index.change.rain_factors is None else "",
        )

    change = scenarios.change_of(study, station, scenario, {variable: record})
    if key == "wettest_day":
        estimate = estimates.storm_estimate(change)
    elif key == "wet_days":
        estimate = replace(estimates.UNKNOWN, notes=(_WET_DAYS_UNKNOWN,))
    elif variable == "precip" and change.rain_factors is None:
        why = scenarios.why_rain_is_unknown(study, station)
        estimate = replace(estimates.UNKNOWN, basis=scenarios.unknown_rain_basis(study, station), notes=(why,))
    else:
        estimate = estimates.mean_estimate(change, variable, estimates.month_weights(record))
    return _Projected(estimate, change, years_of(record))


def _projected_river(study: Study, river: str, indicator: Indicator, scenario: str) -> _Projected:
    pair = flow_pair(study, river, scenario)
    if isinstance(indicator.measure, RiverMean):
        estimate, today = flow_estimate(study, river, scenario, indicator.measure.of_river)
    else:
        index = projected_index(study, river, indicator.key, scenario)
        estimate = low_flow_time_estimate(study, river, indicator.key, index)
        today = index.today_pct
    baseline = Years.parse(pair.future["flow"].attrs["about"]["baseline"])
    return _Projected(estimate, pair.change, baseline, today, WARMING_ALONE if pair.change.rain_factors is None else "")


def _change_columns(estimate: Estimate, change: LocalChange, today: float, change_unit: str) -> dict[str, Any]:
    is_ratio = change_unit == "%"
    warming_c = float(change.warmings_c["tmean"].mean())
    return {
        "model": estimate.basis,
        "baseline": today,
        "future": today * (1 + estimate.change / 100) if is_ratio else today + estimate.change,
        "change": estimate.change,
        "lower": estimate.lower,
        "upper": estimate.upper,
        "warming_c": warming_c,
        "per_degree_pct": per_degree_pct(estimate.change, warming_c) if is_ratio else np.nan,
        **dict.fromkeys(["model_change", "chance_sd", "fit_sd", "rate_sd", "models_sd"], np.nan),
        "models": len(estimate.by_model),
        "models_agreeing": estimate.models_agreeing,
        "global_warming_c": change.global_warming.best_k,
    }
