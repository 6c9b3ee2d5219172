"""Figures of the records themselves."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from engine.core.arrays import Array
from engine.core.series import has_value, members_of, notes_of, step_of
from engine.core.time.aggregate import has_jalali_months, monthly, season_of
from engine.core.time.calendars import dates_of, days_in_month
from engine.core.time.steps import DAY, MONTH
from engine.core.variables import VARIABLES
from engine.report.figures import time_axis
from engine.report.figures.style import BLUE, ORANGE, plain_text, with_layout
from engine.study.inputs.assembly import Inputs


def _completeness_by_year_pct(record: xr.DataArray, *, jalali: bool) -> pd.Series:
    """The per cent of each year's steps that have a value. Only the months of the record's season count.

    `jalali` counts a record of Jalali months in Jalali years.
    """
    dates = dates_of(record)
    months = np.array(season_of(record).months)
    year_of_step = time_axis.years_of_months(dates.iso()) if jalali else dates.year
    steps_with_value = pd.Series(has_value(record)).groupby(year_of_step).sum()
    if step_of(record) == MONTH:
        return 100 * steps_with_value / len(months)
    if step_of(record) > DAY:  # one value a year
        return 100.0 * steps_with_value
    years = steps_with_value.index.to_numpy()
    days_per_year = days_in_month(years[:, None], months, dates.calendar).sum(axis=1)
    return 100 * steps_with_value / days_per_year


def completeness_figure(inputs: Inputs) -> go.Figure:
    """For each gauge's first variable, the share of each year that has values."""
    first_records = {station: next(iter(by_variable.values())) for station, by_variable in inputs.records.items()}
    jalali = all(map(has_jalali_months, first_records.values()))
    by_gauge = {}
    for station, record in first_records.items():
        by_gauge[plain_text(inputs.name_of(station))] = _completeness_by_year_pct(record, jalali=jalali)
    figure = completeness_cells(pd.DataFrame(by_gauge).sort_index().T)
    axis_title = "Jalali year" if jalali else "Year"
    return with_layout(figure, "Length and completeness of the records", x=axis_title, height=170 + 22 * len(by_gauge))


def completeness_cells(table: pd.DataFrame) -> go.Figure:
    """A heat map of a table of per cents, with its first row on top. The colour changes fastest above 90%."""
    heatmap = go.Heatmap(
        x=table.columns,
        y=table.index,
        z=table.to_numpy(),
        zmin=0,
        zmax=100,
        xgap=1,
        ygap=2,
        colorscale=[[0, "#fdf0d5"], [0.9, "#9ecae1"], [1, BLUE]],
        colorbar={"title": "%", "thickness": 12},
        hovertemplate="%{y}, %{x}: %{z:.0f}% complete<extra></extra>",
        hoverongaps=False,
    )
    return go.Figure(heatmap).update_yaxes(autorange="reversed", type="category", showgrid=False)


def record_figure(record: xr.DataArray, name: str) -> go.Figure:
    """One station's record, month by month: rain as bars, and anything else as a line. `name` is the station's.

    A record that was dated in the Jalali calendar is shown in that.
    """
    jalali = has_jalali_months(record) or time_axis.was_dated_in_jalali(notes_of(record))
    shown, step_name = _at_step_shown(record, jalali=jalali)
    places, axis = _places_and_axis(shown, jalali=jalali)
    label = VARIABLES[str(record.name)].label
    unit = record.attrs["units"]
    if record.name == "precip":
        figure = go.Figure(_rain_bars(places, members_of(shown)[0], BLUE, "Measured"), {"bargap": 0})
        if "filled" in record.coords and step_name == "month":
            _mark_filled_rain(figure, record, shown, places)
        axis_title = f"{label} ({unit} per {step_name})"
    else:
        line = {"color": BLUE, "width": 1}
        figure = go.Figure(go.Scatter(x=places, y=members_of(shown)[0], mode="lines", line=line))
        axis_title = f"{label} ({unit})"
    figure.update_xaxes(**axis)
    return with_layout(figure, f"{label} at {plain_text(name)}, by {step_name}", y=axis_title, height=320)


def _at_step_shown(record: xr.DataArray, *, jalali: bool) -> tuple[xr.DataArray, str]:
    """The record by month, and that step's name. A yearly one stays yearly; one without two whole months, daily."""
    if step_of(record) > MONTH:
        return record, "year"
    by_month = monthly(record, jalali=jalali and step_of(record) < MONTH)
    if step_of(record) == DAY and has_value(by_month).sum() < 2:
        return record, "day"
    return by_month, "month"


def _places_and_axis(series: xr.DataArray, *, jalali: bool) -> tuple[list[Any], dict[str, Any]]:
    """Where each step of a series stands, and the layout of that axis."""
    first_days = dates_of(series).iso()
    if step_of(series) == DAY:
        return first_days, time_axis.date_axis(jalali=jalali)
    jalali = time_axis.are_jalali(first_days)
    if step_of(series) > MONTH:
        return time_axis.years_of_months(first_days).tolist(), time_axis.year_axis(jalali=jalali)
    return time_axis.month_middles(first_days), {**time_axis.date_axis(jalali=jalali), "hoverformat": "%B %Y"}


def _rain_bars(places: list[Any], rain_mm: Array, colour: str, name: str) -> go.Bar:
    return go.Bar(x=places, y=rain_mm, marker={"color": colour, "line_width": 0}, name=name)


def _mark_filled_rain(figure: go.Figure, record: xr.DataArray, by_month: xr.DataArray, places: list[Any]) -> None:
    """Split each month's bar into the rain that was measured and the rain on the days that were filled."""
    on_filled_days = record.copy(data=record.values * record["filled"].values)
    filled_mm = members_of(monthly(on_filled_days, jalali=has_jalali_months(by_month)))[0]
    figure.update_traces(y=members_of(by_month)[0] - filled_mm)
    figure.add_trace(_rain_bars(places, filled_mm, ORANGE, "Filled"))
    figure.update_layout(barmode="stack")
