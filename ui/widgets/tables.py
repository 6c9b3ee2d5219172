"""Showing a table of results."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from engine.core.predictor_names import predictors_in_words
from engine.core.table import Table
from engine.report.labels import (
    columns_for_people,
    decimals_of,
    label_of,
    rounded,
    scenarios_in_words,
    series_in_words,
    with_duration_labels,
)
from ui.widgets.downloads import table_downloads
from ui.widgets.words import known_options_in_words, parameters_in_words

_MOST_ROWS_WITHOUT_SCROLLING = 25
_WORDS_FOR_COLUMN: dict[str, Callable[[list[str]], dict[str, str]]] = {
    "scenario": scenarios_in_words,
    "source": scenarios_in_words,
    "predictor": predictors_in_words,
    "variable": known_options_in_words,
    "distribution": known_options_in_words,
    "first": series_in_words,
    "second": series_in_words,
    "parameter": parameters_in_words,
    "method": known_options_in_words,
}


def show_table(table: Table, name: str, hide: Sequence[str] = ()) -> None:
    """Show the table, with downloads of the very same rounded numbers. `hide` names columns only for the files.

    A column `duration_h` is shown as "10 min". The files have it in both ways. Scenarios, variables and predictors
    are shown in words, and the files keep their codes.
    """
    frame = with_duration_labels(rounded(table.frame))
    st.dataframe(
        _in_words(frame),
        height="content" if len(frame) <= _MOST_ROWS_WITHOUT_SCROLLING else "auto",
        column_config={column: _column_format(column, values) for column, values in frame.items()},
        column_order=[column for column in columns_for_people(frame) if column not in hide],
        hide_index=True,
        placeholder="",
        alt=name,
    )
    table_downloads(table.with_frame(frame), name)


def _in_words(frame: pd.DataFrame) -> pd.DataFrame:
    columns = {}
    for column, words_for in _WORDS_FOR_COLUMN.items():
        if column in frame:
            codes = [code for code in frame[column].unique() if isinstance(code, str)]
            columns[column] = frame[column].astype(object).replace(words_for(codes))
    return frame.assign(**columns)


def _column_format(column: str, values: pd.Series) -> Any:
    if values.dtype.kind == "f":
        return st.column_config.NumberColumn(label_of(column), format=f"%.{decimals_of(values)}f")
    if column == "check":  # a column of numbers by this name is the cross-check
        return st.column_config.Column("Check")
    return st.column_config.Column(label_of(column))
