"""What a gauge's records show by themselves: normals, trends, the design storm, droughts, and the latest state."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.core.errors import InputError
from engine.core.notes import Note, Notes, merge
from engine.core.series import in_years
from engine.core.table import Table
from engine.core.time.aggregate import Yearly, yearly
from engine.core.time.years import Years
from engine.core.variables import VARIABLES
from engine.drought.events import event_list
from engine.drought.summary import timeline
from engine.stats.trend import MIN_VALUES, mann_kendall
from engine.study.cache.stage import Study, stage
from engine.study.comparison.indicators import INDICATOR_USES
from engine.study.comparison.measures.storm import DESIGN_RETURN_PERIOD_Y
from engine.study.drought import indices
from engine.study.drought.sources import described_years, indices_with
from engine.study.extremes import idf
from engine.study.inputs.runs import OBSERVED

NORMAL = "normal"
TREND = "trend"
DESIGN_STORM = "design storm"
WORST_DROUGHT = "worst drought"
LATEST_STATE = "latest state"

_DROUGHTS_LISTED = 3
_YEARS_IN_DECADE = 10


class Finding(NamedTuple):
    """One row of `findings.csv`.

    Attributes
    ----------
    finding
        One of this module's five kinds.
    variable, subject
        The record, and what people call the quantity: `Rain a year`, or `SPI-12`.
    period
        The years that it describes. For a drought its first and last month, and for the latest state its month.
    value, unit
        The mean of the years, Sen's slope a decade, the storm's depth, a drought's lowest index, or the latest index.
    lower, upper
        The storm's 5% and 95% limits.
    complete_years
        How many years a normal or a trend rests on.
    p_trend
        Of the Mann-Kendall test.
    length_months, cut_short
        A drought's length, and whether it touches a gap or an end of the record. For the latest state, the length of a
        drought that has not ended.
    state, rainless
        The latest index's class, and whether its window had no rain or flow at all. Such a window is never wet.
    """

    station: str
    finding: str
    variable: str
    subject: str
    period: str
    value: float
    unit: str
    lower: float = np.nan
    upper: float = np.nan
    complete_years: float = np.nan
    p_trend: float = np.nan
    length_months: float = np.nan
    cut_short: bool = False
    state: str = ""
    rainless: bool = False


_Findings = tuple[list[Finding], Notes]


@stage(uses=(*INDICATOR_USES, indices.record_index))
def record_findings(study: Study, station: str, variable: str) -> Table:
    """A `Finding` for all that a record allows. A note says why any kind is absent."""
    parts: dict[str, Callable[[], _Findings]] = {
        NORMAL: partial(_normal, study, station, variable),
        TREND: partial(_trend, study, station, variable),
    }
    if variable == "precip":
        parts[DESIGN_STORM] = partial(_design_storm, study, station)
    index_keys = indices_with(study, station, variable)
    if index_keys:
        parts["droughts"] = partial(_droughts, study, station, variable, index_keys[0])
    findings: list[Finding] = []
    notes = study.inputs.notes
    for kind, part in parts.items():
        try:
            rows, part_notes = part()
        except InputError as error:
            rows = []
            part_notes = (Note("finding_left_out", "No {kind}: {reason}", kind=kind, reason=str(error)),)
        findings += rows
        notes = merge(notes, part_notes)
    return Table(pd.DataFrame(findings, columns=list(Finding._fields)), {"units": "in the table"}, notes)


def _of_years(study: Study, station: str, variable: str, kind: str, by_year: Yearly, value: float) -> Finding:
    subject = VARIABLES[variable].label
    if not by_year.season.whole_year:
        subject += f" in {by_year.season}"
    elif variable == "precip":
        subject += " a year"
    period = Years(int(by_year.years[0]), int(by_year.years[-1]))
    unit = study.inputs.record(station, variable).attrs["units"]
    return Finding(station, kind, variable, subject, str(period), value, unit, complete_years=len(by_year.years))


def _normal(study: Study, station: str, variable: str) -> _Findings:
    """In the years that the scenarios are compared with, so that the record has one normal everywhere."""
    years = described_years(study, station, variable, OBSERVED)
    by_year = yearly(in_years(study.inputs.record(station, variable), years), study.settings.year_start)
    if not len(by_year.years):
        raise InputError(f"{station} has no complete year of {VARIABLES[variable].label.lower()} in {years}.")
    normal = _of_years(study, station, variable, NORMAL, by_year, float(by_year.values.mean()))
    return [normal._replace(period=str(years))], by_year.notes


def _trend(study: Study, station: str, variable: str) -> _Findings:
    by_year = yearly(study.inputs.record(station, variable), study.settings.year_start)
    if len(by_year.years) < MIN_VALUES:
        label = VARIABLES[variable].label.lower()
        raise InputError(f"{station} has {len(by_year.years)} complete years of {label}; a trend needs {MIN_VALUES}.")
    trend = mann_kendall(by_year.years, by_year.values[0])
    finding = _of_years(study, station, variable, TREND, by_year, _YEARS_IN_DECADE * trend.slope)
    return [finding._replace(unit=f"{finding.unit} a decade", p_trend=trend.p_value)], by_year.notes


def _design_storm(study: Study, station: str) -> _Findings:
    curves = idf.day_curves(study, station, OBSERVED).shown([DESIGN_RETURN_PERIOD_Y])
    lower_mm, upper_mm = curves.limits
    storm = Finding(
        station=station,
        finding=DESIGN_STORM,
        variable="precip",
        subject=f"{DESIGN_RETURN_PERIOD_Y:g}-year storm, 24 h",
        period=curves.about.get("period", ""),
        value=float(curves.depth.item()),
        unit="mm",
        lower=float(lower_mm.item()),
        upper=float(upper_mm.item()),
    )
    return [storm], curves.notes


def _droughts(study: Study, station: str, variable: str, key: str) -> _Findings:
    """The most severe events, the worst first, and then the last value that the index has."""
    index = indices.record_index(study, station, key)
    years = index.dates.years
    months = index.months.at(np.flatnonzero(index.months.within(years)))
    values = timeline(index, years).assign(month=months.labels, year=months.years)
    values = values.dropna(subset="value")
    if values.empty:
        raise InputError(f"{station} has no value of {index.name}.")
    events = event_list(index, years)
    worst = events.sort_values("severity", ascending=False, kind="stable").head(_DROUGHTS_LISTED)
    of_index = partial(Finding, station, variable=variable, subject=index.name, unit="standard deviations")
    findings = [
        of_index(
            finding=WORST_DROUGHT,
            period=event.start if event.start == event.end else f"{event.start} to {event.end}",
            value=event.peak,
            length_months=event.length_months,
            cut_short=event.cut_short,
        )
        for event in worst.itertuples()
    ]
    latest = values.iloc[-1]
    last_month = str(latest["year"]) if index.settings.annual else latest["month"]
    ongoing = events.loc[events["end"] == last_month, "length_months"]
    state = of_index(finding=LATEST_STATE, period=last_month, value=latest["value"], state=latest["class"])
    return [*findings, state._replace(length_months=ongoing.max(), rainless=latest["rainless"])], index.notes
