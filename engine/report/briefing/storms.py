"""Page one's design table: today's depths, and beside them what each scenario makes of the 50-year storm."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from engine.core.table import Table
from engine.report.design_table import is_modelled_below_a_day
from engine.report.labels import signed
from engine.report.scenario_names import name_and_code
from engine.report.templating import TEMPLATES
from engine.study.comparison.measures.storm import DESIGN_RETURN_PERIOD_Y
from engine.workflows.idf.design_table import hours_label, number_text, period_heading

_USUAL_DURATIONS_MIN = (10, 60, 180, 360, 1440)
_USUAL_PERIODS_Y = (2, 5, 10, 25, 50, 100)
_MOST_SCENARIOS = 4
_MOST_COLUMNS = 9
_DAY_H = 24


class _Cell(NamedTuple):
    """A depth, its limits and any change. It is not `is_firm` if the range of its change holds zero."""

    depth: str
    limits: str
    change: str = ""
    is_firm: bool = True


class _Row(NamedTuple):
    duration: str
    is_modelled: bool
    cells: list[_Cell | None]


def shown_curves(tables: Mapping[str, Table]) -> pd.DataFrame:
    """The rows of the IDF table, less those of the runs whose mean of models it has too."""
    curves = tables["idf"].frame
    if "comparison" not in tables:
        return curves
    changes = tables["comparison"].frame
    is_in_a_mean = changes["headline"] != changes["scenario"]
    runs_in_means = changes.loc[is_in_a_mean & changes["headline"].isin(curves["scenario"]), "scenario"]
    return curves[~curves["scenario"].isin(runs_in_means)]


def design_period_y(curves: pd.DataFrame) -> float:
    """The return period at which the scenarios are shown: 50 years, or the nearest that was computed."""
    return float(min(curves["return_period_y"].unique(), key=lambda years: abs(np.log(years / DESIGN_RETURN_PERIOD_Y))))


def today_and_scenarios(curves: pd.DataFrame) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The record's rows, and those of each scenario that states a change."""
    today, *others = (rows for _, rows in curves.groupby("scenario", sort=False))
    return today, [rows for rows in others if "change_pct" in rows and rows["change_pct"].notna().any()]


def storms_html(tables: Mapping[str, Table]) -> str:
    """A table of a few durations and return periods. The appendix has all of them."""
    curves = shown_curves(tables)
    today, all_scenarios = today_and_scenarios(curves)
    scenarios = _evenly_picked(all_scenarios, _MOST_SCENARIOS)
    period_y = design_period_y(today)
    periods_y = _periods_y(today, period_y, _MOST_COLUMNS - len(scenarios))
    is_modelled = is_modelled_below_a_day(tables["idf"].notes)
    rows = []
    for duration_h in _durations_h(today):
        cells = [_cell(today, duration_h, years) for years in periods_y]
        cells += [_cell(scenario, duration_h, period_y) for scenario in scenarios]
        rows.append(_Row(hours_label(duration_h), is_modelled and duration_h < _DAY_H, cells))
    return TEMPLATES.get_template("storms.html").render(
        today_years=today["period"].iloc[0],
        periods=[period_heading(years) for years in periods_y],
        design_period=period_heading(period_y),
        period_y=period_y,
        scenarios=[name_and_code(rows["scenario"].iloc[0]) for rows in scenarios],
        future_years=_shared_years(scenarios),
        rows=rows,
        has_unsure=any(cell and not cell.is_firm for row in rows for cell in row.cells),
        scenarios_left_out=len(all_scenarios) - len(scenarios),
    )


def _evenly_picked(items: list[Any], most: int) -> list[Any]:
    """At most that many, the first and the last among them."""
    places = np.unique(np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int))
    return [items[place] for place in places]


def _durations_h(today: pd.DataFrame) -> list[float]:
    durations_h = sorted(today["duration_h"].unique())
    usual_h = [hours for hours in durations_h if round(60 * hours) in _USUAL_DURATIONS_MIN]
    if len(usual_h) == len(_USUAL_DURATIONS_MIN):
        return usual_h
    return _evenly_picked(durations_h, len(_USUAL_DURATIONS_MIN))


def _periods_y(today: pd.DataFrame, design_y: float, most: int) -> list[float]:
    """The usual return periods if they were computed. That of the scenarios is always among them."""
    computed_y = sorted(today["return_period_y"].unique())
    candidates_y = list(_USUAL_PERIODS_Y) if set(_USUAL_PERIODS_Y) <= set(computed_y) else computed_y
    others_y = [years for years in candidates_y if years != design_y]
    return sorted([design_y, *_evenly_picked(others_y, most - 1)])


def _cell(curves: pd.DataFrame, duration_h: float, period_y: float) -> _Cell | None:
    rows = curves[np.isclose(curves["duration_h"], duration_h) & (curves["return_period_y"] == period_y)]
    if rows.empty:
        return None
    row = rows.iloc[0]
    cell = _Cell(number_text(row["depth_mm"]), f"{number_text(row['lower_mm'])}–{number_text(row['upper_mm'])}")
    if pd.isna(row.get("change_pct")):
        return cell
    is_firm = row["change_lower_pct"] > 0 or row["change_upper_pct"] < 0
    return cell._replace(change=signed(row["change_pct"], "%"), is_firm=bool(is_firm))


def _shared_years(scenarios: list[pd.DataFrame]) -> str:
    """The scenarios' years, if they all have the same. A level of warming has none."""
    periods = {rows["period"].iloc[0] for rows in scenarios}
    return periods.pop() if len(periods) == 1 else ""
