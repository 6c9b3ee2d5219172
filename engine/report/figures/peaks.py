"""Figures of peaks over a threshold. Their frames are those of `engine.workflows.idf.peaks`."""

import pandas as pd
import plotly.graph_objects as go

from engine.core.time.steps import duration_label
from engine.report.figures.style import BLUE, GREY, ORANGE, RED, band, with_layout

_TICKS_Y = (0.1, 0.25, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_SMALL_HEIGHT_PX = 340


def _duration_of(frame: pd.DataFrame) -> str:
    return duration_label(round(60 * frame["duration_h"].iloc[0]))


def comparison_figure(comparison: pd.DataFrame, peaks: pd.DataFrame, sliding_factor: float) -> go.Figure:
    """The curves of peaks and of annual maxima with their limits, and the peaks, raised as the curves are."""
    figure = go.Figure()
    for column, name, colour in (("maxima", "Fitted to annual maxima", ORANGE), ("peaks", "Fitted to peaks", BLUE)):
        if f"{column}_mm" not in comparison:
            continue
        rows = comparison.dropna(subset=f"{column}_mm")
        interval_y = rows["years_between_storms"]
        figure.add_traces(band(interval_y, rows[f"{column}_lower_mm"], rows[f"{column}_upper_mm"], colour, name))
        figure.add_scatter(
            x=interval_y, y=rows[f"{column}_mm"], name=name, legendgroup=name, mode="lines", line_color=colour
        )
    figure.add_scatter(
        x=peaks["return_period_y"],
        y=peaks["depth_mm"] * sliding_factor,
        customdata=peaks["time"],
        hovertemplate="%{customdata}: %{y:.1f} mm<extra></extra>",
        mode="markers",
        marker={"color": GREY, "symbol": "circle-open", "size": 5, "opacity": 0.7},
        name="Peaks",
    )
    figure.update_xaxes(type="log", tickvals=_TICKS_Y, ticktext=[f"{tick:g}" for tick in _TICKS_Y], hoverformat=".2f")
    figure.update_yaxes(hoverformat=".1f")
    title = f"The {_duration_of(comparison)} storm, by peaks and by annual maxima"
    return with_layout(figure, title, x="Mean interval between storms (years)", y="Depth (mm)", height=440)


def peaks_in_time_figure(peaks: pd.DataFrame) -> go.Figure:
    """The peaks as measured, over their threshold."""
    dots = go.Scatter(
        x=peaks["time"], y=peaks["depth_mm"], mode="markers", marker={"color": BLUE, "size": 5}, name="Peaks"
    )
    figure = go.Figure(dots)
    threshold_mm = peaks["threshold_mm"].iloc[0]
    figure.add_scatter(
        x=peaks["time"].iloc[[0, -1]],
        y=[threshold_mm, threshold_mm],
        mode="lines",
        line={"color": RED, "dash": "dash"},
        name=f"Threshold, {threshold_mm:.1f} mm",
    )
    figure.update_yaxes(rangemode="tozero", hoverformat=".1f")
    title = f"The peaks of {_duration_of(peaks)}, as measured"
    return with_layout(figure, title, y="Depth (mm)", height=_SMALL_HEIGHT_PX)


def mean_excess_figure(thresholds: pd.DataFrame) -> go.Figure:
    """The mean excess against the threshold."""
    figure = _against_threshold(thresholds, "mean_excess_mm", "mean_excess_lower_mm", "mean_excess_upper_mm")
    return _with_threshold_layout(
        figure, thresholds, "Mean excess: straight above a good threshold", "Mean excess (mm)"
    )


def shape_figure(thresholds: pd.DataFrame) -> go.Figure:
    """The peaks' own shape against the threshold."""
    figure = _against_threshold(thresholds, "shape_k", "shape_lower_k", "shape_upper_k")
    return _with_threshold_layout(figure, thresholds, "Shape: level above a good threshold", "Shape k")


def _against_threshold(thresholds: pd.DataFrame, column: str, lower: str, upper: str) -> go.Figure:
    threshold_mm = thresholds["threshold_mm"]
    figure = go.Figure(band(threshold_mm, thresholds[lower], thresholds[upper], BLUE, "90% limits", legend=True))
    figure.add_scatter(
        x=threshold_mm,
        y=thresholds[column],
        customdata=thresholds["peaks_per_year"],
        hovertemplate="%{x:.1f} mm, %{customdata:.1f} a year: %{y:.2f}<extra></extra>",
        mode="lines+markers",
        line_color=BLUE,
        showlegend=False,
    )
    for choice, colour in (("proposed", RED), ("given", ORANGE)):
        row = thresholds[thresholds["choice"] == choice]
        if len(row):
            marker = {"color": colour, "symbol": "diamond", "size": 13}
            figure.add_scatter(
                x=row["threshold_mm"], y=row[column], mode="markers", marker=marker, name=choice.capitalize()
            )
    return figure


def _with_threshold_layout(figure: go.Figure, thresholds: pd.DataFrame, title: str, y: str) -> go.Figure:
    x = f"Threshold of {_duration_of(thresholds)} (mm)"
    return with_layout(figure, title, x=x, y=y, height=_SMALL_HEIGHT_PX)
