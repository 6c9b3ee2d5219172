"""Showing a table of results."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from engine.core.table import Table
from engine.report.labels import columns_for_people, decimals_of, label_of, rounded, with_duration_labels
from ui.widgets.downloads import table_downloads

_MOST_ROWS_WITHOUT_SCROLLING = 25


def show_table(table: Table, name: str, hide: Sequence[str] = ()) -> None:
    """Show the table, with downloads of the very same rounded numbers. `hide` names columns only for the files.

    A column `duration_h` is shown as "10 min". The files have it in both ways.
    """
    frame = with_duration_labels(rounded(table.frame))
    st.dataframe(
        frame,
        height="content" if len(frame) <= _MOST_ROWS_WITHOUT_SCROLLING else "auto",
        column_config={column: _column_format(column, values) for column, values in frame.items()},
        column_order=[column for column in columns_for_people(frame) if column not in hide],
        hide_index=True,
        placeholder="",
        alt=name,
    )
    table_downloads(table.with_frame(frame), name)


def _column_format(column: str, values: pd.Series) -> Any:
    if values.dtype.kind == "f":
        return st.column_config.NumberColumn(label_of(column), format=f"%.{decimals_of(values)}f")
    return st.column_config.Column(label_of(column))
