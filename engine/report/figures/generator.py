"""Figures of the monthly generator."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.core.table import Table
from engine.core.variables import VARIABLES
from engine.report.figures.style import BLUE, GREY, ORANGE, Colours, band, plain_text, with_layout

_NEAR_BLACK = "#222222"


def boxes_figure(boxes: pd.DataFrame, variable: str, site: str) -> go.Figure:
    """The record and the generated months side by side, from the rows of `boxes_table` for one variable and site."""
    figure = go.Figure()
    for (series, rows), colour in zip(boxes.groupby("series", sort=False), (GREY, ORANGE), strict=True):
        figure.add_box(
            x=rows["month"],
            name=series,
            marker_color=colour,
            lowerfence=rows["lower"],
            q1=rows["first_quartile"],
            median=rows["median"],
            q3=rows["third_quartile"],
            upperfence=rows["upper"],
        )
    figure.update_layout(boxmode="group")
    figure.update_yaxes(hoverformat=".1f")
    title = f"{plain_text(site)} over the water year; whiskers span 5 to 95%"
    return with_layout(figure, title, y=axis_title(variable, "month"))


def continued_record_figure(table: Table, variable: str) -> go.Figure:
    """The table of `continued_record`: the observed years, the generated ones, and the trend through both."""
    frame = table.frame
    observed = frame[frame["series"] == "Observed"]
    generated = frame[frame["series"] == "Generated"]
    figure = go.Figure(
        band(generated["year"], generated["lower"], generated["upper"], ORANGE, "Generated, 5-95%", legend=True)
    )
    figure.add_scatter(x=observed["year"], y=observed["value"], name="Observed", mode="lines", line_color=GREY)
    figure.add_scatter(x=generated["year"], y=generated["value"], name="One member", mode="lines", line_color=ORANGE)
    figure.add_scatter(
        x=frame["year"],
        y=frame["trend"],
        name=f"Trend through both: {table.about['trend']}",
        mode="lines",
        line={"color": BLUE, "dash": "dash"},
    )
    figure.update_yaxes(hoverformat=".1f")
    return with_layout(figure, "The record, continued", x="Year", y=axis_title(variable, "year"))


def stress_figure(frame: pd.DataFrame, marks: Mapping[str, tuple[float, float]], colours: Colours) -> go.Figure:
    """The stress test as contours, or as a line if its index cannot see warming.

    Parameters
    ----------
    marks
        The changes to mark, by name, each as (rain in per cent, warming in °C).
    colours
        Those of the scenarios. Any other mark is a dark diamond.
    """
    in_drought_pct = frame.pivot(index="warming_c", columns="rain_change_pct", values="in_drought_pct")
    rain_changes_pct = in_drought_pct.columns
    sees_warming = len(in_drought_pct) > 1
    if sees_warming:
        figure = go.Figure(_contours(in_drought_pct))
        y_title = "Warming (°C)"
    else:
        figure = go.Figure(go.Scatter(x=rain_changes_pct, y=in_drought_pct.iloc[0], line_color=GREY, name="Generated"))
        y_title = "Time in drought (%)"

    for label, (rain_change_pct, warming_c) in marks.items():
        if sees_warming:
            y = warming_c
        else:
            y = float(np.interp(rain_change_pct, rain_changes_pct, in_drought_pct.iloc[0]))
        marker = {
            "color": colours.get(label, _NEAR_BLACK),
            "size": 14,
            "line": {"color": "white", "width": 2},
            "symbol": "circle" if label in colours else "diamond",
        }
        figure.add_scatter(
            x=[rain_change_pct], y=[y], mode="markers", marker=marker, name=plain_text(label), cliponaxis=False
        )
    figure.update_layout(showlegend=True)
    title = f"Time in drought ({frame['index'].iloc[0]} ≤ -1)"
    return with_layout(figure, title, x="Change in rain (%)", y=y_title, height=500)


def axis_title(variable: str, period: str) -> str:
    """Rain is a total, so its unit names the period."""
    label, unit = VARIABLES[variable]
    if variable == "precip":
        return f"{label} ({unit} a {period})"
    return f"{label} ({unit})"


def _contours(in_drought_pct: pd.DataFrame) -> go.Contour:
    return go.Contour(
        x=in_drought_pct.columns,
        y=in_drought_pct.index,
        z=in_drought_pct,
        contours={"start": 10, "end": 90, "size": 10, "showlabels": True},
        colorscale="OrRd",
        colorbar={"title": "%", "thickness": 14},
        opacity=0.8,
        hovertemplate="Rain %{x:+}%, %{y:+} °C: %{z:.0f}% of the time<extra></extra>",
    )
