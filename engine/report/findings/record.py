"""What a gauge's records show, as a few tiles. A `row` is one of `findings.csv`."""

from typing import Any, NamedTuple

import pandas as pd

from engine.core.notes import count
from engine.core.time.years import Years
from engine.core.variables import TEMPERATURES, VARIABLES
from engine.drought.summary import TREND_LEVEL
from engine.report.findings.grid import amount
from engine.report.findings.topics import in_daily_words
from engine.study.findings import record


class Tile(NamedTuple):
    """A heading, the one thing to read, and some small print. A figure that may be chance is not `is_sure`."""

    heading: str
    figure: str
    lines: list[str]
    is_sure: bool = True


def tiles_of(findings: pd.DataFrame) -> list[Tile]:
    """One for each kind of finding that there is. The first record speaks, and the others are in its small print."""
    builders = {
        record.NORMAL: _normals,
        record.TREND: _trends,
        record.DESIGN_STORM: _design_storm,
        record.WORST_DROUGHT: _worst_droughts,
        record.LATEST_STATE: _latest_state,
    }
    findings = findings.assign(subject=findings["subject"].map(in_daily_words))
    rows_of_kind = {kind: list(rows.itertuples()) for kind, rows in findings.groupby("finding")}
    return [build(rows_of_kind[kind]) for kind, build in builders.items() if kind in rows_of_kind]


def _value(row: Any) -> str:
    if row.unit == "°C":
        return f"{row.value:z.1f} °C".replace("-", "−")
    return f"{amount(row.value)} {row.unit}"


def _normals(rows: list[Any]) -> Tile:
    first, *others = rows
    has_every_year = first.complete_years == Years.parse(first.period).length
    years_used = "" if has_every_year else f"{count(int(first.complete_years), 'whole year')} in "
    lines = [f"Mean of {years_used}{first.period}"]
    for row in others:
        years = "" if row.period == first.period else f" in {row.period}"
        lines.append(f"{row.subject} {_value(row)}{years}")
    return Tile(first.subject, _value(first), lines)


def _slope(row: Any) -> str:
    size = f"{abs(row.value):.2f}" if row.unit.startswith("°C") else amount(abs(row.value))
    return f"{'−' if row.value < 0 else '+'}{size} {row.unit}"


def _trends(rows: list[Any]) -> Tile:
    """Of rain, flow and one temperature. A trend that stands out from chance comes first."""
    further_temperatures = [row.variable for row in rows if row.variable in TEMPERATURES][1:]
    rows = [row for row in rows if row.variable not in further_temperatures]
    clear = [row for row in rows if row.p_trend < TREND_LEVEL]
    if not clear:
        first = rows[0]
        line = f"{first.subject}, {first.period}: {_slope(first)}, which may be chance"
        return Tile("Trend", "None is clear", [line], is_sure=False)
    first, *others = clear
    lines = [f"{first.subject}, {first.period}", *(f"{row.subject} {_slope(row)}" for row in others)]
    lines += [f"{row.subject}: none is clear" for row in rows if row.p_trend >= TREND_LEVEL]
    return Tile("Trend", _slope(first), lines)


def _design_storm(rows: list[Any]) -> Tile:
    storm = rows[0]
    lines = ["A 1 in 50 chance in any year"]
    if pd.notna(storm.lower):
        lines.insert(0, f"90% limits {amount(storm.lower)} to {amount(storm.upper)} mm")
    return Tile(storm.subject, _value(storm), lines)


def _length(row: Any) -> str:
    return count(int(row.length_months), "month") + (" or more" if row.cut_short else "")


def _worst_droughts(rows: list[Any]) -> Tile:
    worst, *others = [row for row in rows if row.subject == rows[0].subject]
    lines = [worst.period, *(f"Then {row.period}" for row in others)]
    return Tile(f"Worst drought, by {worst.subject}", _length(worst), lines)


def _latest_state(rows: list[Any]) -> Tile:
    first, *others = rows
    lines = [f"{first.subject} was {first.value:+z.1f} in {first.period}, its last value".replace(" -", " −")]
    if first.rainless and first.value > 0:
        lines = [f"{first.period}, its last month, had no {VARIABLES[first.variable].label.lower()}, as is usual then"]
    if pd.notna(first.length_months):
        lines.append(f"A drought of {count(int(first.length_months), 'month')} had not ended")
    lines += [f"{row.subject} in {row.period}: {row.state.lower()}" for row in others]
    return Tile("Latest state", first.state, lines)
