"""The table that engineers design from: durations down, return periods across, each cell with its limits."""

from typing import Literal

import pandas as pd

from engine.core.table import Table
from engine.core.time.steps import duration_label

Quantity = Literal["depth", "intensity"]

UNITS: dict[Quantity, str] = {"depth": "mm", "intensity": "mm/h"}

_SIGNIFICANT_DIGITS = 3


def engineers_table(curve_table: Table, quantity: Quantity) -> Table:
    """A row for each station, scenario and duration, and a column of text for each return period.

    Parameters
    ----------
    curve_table
        From `tables.curve_table` or `tables.scenario_table`, of one station or several.

    Examples
    --------
    >>> cell = {"duration_h": 0.5, "return_period_y": 10, "depth_mm": 11.7, "lower_mm": 9.55, "upper_mm": 14.5}
    >>> engineers_table(Table(pd.DataFrame([{"station": "Sira", **cell}])), "intensity").frame.iloc[0].to_dict()
    {'station': 'Sira', 'duration': '30 min', 'unit': 'mm/h', '10-year': '23.4 (19.1-29.0)'}
    """
    rows = curve_table.frame
    values = in_quantity(rows, "depth_mm", quantity).map(number_text)
    lower = in_quantity(rows, "lower_mm", quantity).map(number_text)
    upper = in_quantity(rows, "upper_mm", quantity).map(number_text)
    row_keys = [*curve_keys(rows), "duration_h"]
    cells = rows.assign(cell=values + " (" + lower + "-" + upper + ")")
    by_period = cells.pivot(index=row_keys, columns="return_period_y", values="cell").rename(columns=period_heading)

    frame = rows[row_keys].drop_duplicates()  # in the order of the curves, which a pivot loses
    frame = frame.assign(duration=frame["duration_h"].map(hours_label), unit=UNITS[quantity])
    frame = frame.join(by_period, on=row_keys).drop(columns="duration_h").reset_index(drop=True)
    about = {**curve_table.about, "cells": f"{quantity} in {UNITS[quantity]}, with its 90% limits in brackets"}
    return Table(frame, about, curve_table.notes)


def curve_keys(rows: pd.DataFrame) -> list[str]:
    """The columns that tell one set of curves from another."""
    return [column for column in ("station", "scenario", "period") if column in rows]


def in_quantity(rows: pd.DataFrame, depth_column: str, quantity: Quantity) -> pd.Series:
    """A column of depths in mm as it is, or as intensities in mm/h."""
    if quantity == "intensity":
        return rows[depth_column] / rows["duration_h"]
    return rows[depth_column]


def number_text(value: float) -> str:
    """A depth or an intensity with three significant digits, and from 1,000 on with all its whole ones.

    >>> [number_text(value) for value in (0.04567, 9.996, 23.44, 1234.4)]
    ['0.0457', '10.0', '23.4', '1234']
    """
    _, exponent = f"{value:.{_SIGNIFICANT_DIGITS - 1}e}".split("e")
    decimals = max(_SIGNIFICANT_DIGITS - 1 - int(exponent), 0)
    return f"{value:.{decimals}f}"


def period_heading(return_period_y: float) -> str:
    """As in `25-year`."""
    return f"{return_period_y:g}-year"


def hours_label(duration_h: float) -> str:
    """A table's duration in hours, as people read it.

    >>> hours_label(0.16667), hours_label(6.0)
    ('10 min', '6 h')
    """
    return duration_label(round(60 * duration_h))
