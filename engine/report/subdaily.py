"""Figures of disaggregated rain."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from engine.core.calendars import dates_of
from engine.core.series import members_of, step_of
from engine.core.steps import DAY, duration_label
from engine.disaggregate.cascade import SPLITS
from engine.report.style import BLUE, GREY, ORANGE, SKY, finished


def storm_figure(fine: xr.DataArray) -> go.Figure:
    """Whole days of one sub-daily member, beside the days' mean intensity. The axis suits any calendar."""
    step, values = step_of(fine), members_of(fine)[0]
    per_day, intensity = DAY // step, values * 60 / step
    days, stamps = (np.arange(len(values)) + 0.5) / per_day, dates_of(fine).iso(with_time=True)
    hover = "%{customdata}: %{y:.2f} mm/h<extra></extra>"
    bars = go.Bar(x=days, y=intensity, width=1 / per_day, customdata=stamps, hovertemplate=hover, marker_color=BLUE)
    figure = go.Figure(bars.update(name=f"Modelled, {duration_label(step)} steps"))
    means = intensity.reshape(-1, per_day).mean(axis=1)
    line = {"color": GREY, "shape": "hv", "width": 2}
    figure.add_scatter(
        x=np.arange(len(means) + 1), y=np.r_[means, means[-1]], name="The day's mean", mode="lines", line=line
    )
    figure.update_xaxes(tickvals=np.arange(len(means)) + 0.5, ticktext=[stamp[:10] for stamp in stamps[::per_day]])
    return finished(figure, "The wettest day and its neighbours, in one member", y="Intensity (mm/h)")


def probabilities_figure(table: pd.DataFrame) -> go.Figure:
    classes = table["position"].str.capitalize() + ", " + table["volume"]
    names = ("All in the first half", "All in the second half", "Shared")
    bars = [
        go.Bar(y=classes, x=table[split], name=name, orientation="h", marker_color=colour)
        for split, name, colour in zip(SPLITS, names, (SKY, ORANGE, BLUE), strict=True)
    ]
    figure = go.Figure(bars).update_layout(barmode="stack", legend_traceorder="normal")
    figure.update_yaxes(autorange="reversed").update_xaxes(hoverformat=".2f")
    return finished(figure, "How a wet interval splits, by position and volume", x="Probability")
