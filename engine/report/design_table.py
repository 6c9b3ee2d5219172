"""The engineers' table as HTML, for the IDF page and the report: durations down, return periods across."""

from typing import NamedTuple

import pandas as pd

from engine.core.notes import Notes, with_code
from engine.core.time.steps import DAY
from engine.report.labels import signed
from engine.report.scenario_names import scenario_in_words
from engine.report.templating import TEMPLATES
from engine.workflows.idf.design_table import UNITS, Quantity, hours_label, in_quantity, number_text, period_heading

Picked = tuple[int, float]
"""A storm's duration in minutes, and its return period in years."""

_MODELLED_BELOW_A_DAY = ("idf_ratios_estimated", "idf_typed_ratios", "subdaily_borrowed", "cascade_overstates")
"""The codes of the cautions which say that a gauge's short durations were not measured there."""


class _Cell(NamedTuple):
    """The number in bold, and the smaller lines under it."""

    value: str
    lines: list[str]
    is_flagged: bool = False


def design_html(curves: pd.DataFrame, quantity: Quantity, notes: Notes, picked: Picked | None = None) -> str:
    """One scenario's rows of a `scenario_table`. A cell has its limits, and any per cent change from today.

    Durations are marked where the table's `notes` say that they were not measured.
    """
    has_change = "change_pct" in curves and curves["change_pct"].notna().any()
    cells = []
    for row in _in_words(curves, quantity, ["depth_mm", "lower_mm", "upper_mm"]).itertuples():
        lines = [f"{row.lower_mm}–{row.upper_mm}"]
        if has_change:
            lines.append(signed(row.change_pct, "%"))
        cells.append(_Cell(row.depth_mm, lines))
    caption = f"{_label_of(curves)}: {quantity} in {UNITS[quantity]}, with its 90% limits"
    if has_change:
        caption += " and its change"
    modelled_below_min = DAY if is_modelled_below_a_day(notes) else 0
    return _table_html(curves, cells, caption, picked, modelled_below_min)


def is_modelled_below_a_day(notes: Notes) -> bool:
    """Whether the notes of a gauge's curves say that its short durations were not measured there."""
    return bool(with_code(notes, *_MODELLED_BELOW_A_DAY))


def differences_html(compared: pd.DataFrame, quantity: Quantity, picked: Picked | None = None) -> str:
    """One scenario's rows of an `official_table`. A cell is flagged where the official value is outside our limits."""
    cells = [
        _Cell(
            signed(row.difference_pct, "%"),
            [f"ours {row.depth_mm}", f"official {row.official_mm}"],
            is_flagged=not row.within_limits,
        )
        for row in _in_words(compared, quantity, ["depth_mm", "official_mm"]).itertuples()
    ]
    caption = f"{_label_of(compared)}: our {quantity} against the official one, in {UNITS[quantity]}"
    return _table_html(compared, cells, caption, picked)


def differences_sentence(compared: pd.DataFrame) -> str:
    """One scenario's rows of an `official_table`, summed up."""
    differences_pct = compared["difference_pct"]
    return (
        f"Our storms differ from the official ones by {signed(differences_pct.median(), '%')} in the median "
        f"({signed(differences_pct.min(), '%')} to {signed(differences_pct.max(), '%')}). The official value lies "
        f"inside our 90% limits for {compared['within_limits'].sum()} of {len(compared)}."
    )


def _in_words(rows: pd.DataFrame, quantity: Quantity, depth_columns: list[str]) -> pd.DataFrame:
    """The rows, with these columns as text in the quantity's unit."""
    return rows.assign(**{column: in_quantity(rows, column, quantity).map(number_text) for column in depth_columns})


def _label_of(rows: pd.DataFrame) -> str:
    scenario, period = rows[["scenario", "period"]].iloc[0]
    name = scenario_in_words(scenario)
    return name if period in scenario else f"{name}, {period}"


def _table_html(
    rows: pd.DataFrame, cells: list[_Cell], caption: str, picked: Picked | None, modelled_below_min: int = 0
) -> str:
    """`cells` has one for each of the `rows`."""
    durations_min = (60 * rows["duration_h"]).round().tolist()
    periods_y = rows["return_period_y"].tolist()
    return TEMPLATES.get_template("design_table.html").render(
        caption=caption,
        durations={minutes: hours_label(minutes / 60) for minutes in sorted(set(durations_min))},
        periods={period_y: period_heading(period_y) for period_y in sorted(set(periods_y))},
        cells=dict(zip(zip(durations_min, periods_y, strict=True), cells, strict=True)),
        picked=picked,
        modelled={minutes for minutes in durations_min if minutes < modelled_below_min},
        has_flags=any(cell.is_flagged for cell in cells),
    )
