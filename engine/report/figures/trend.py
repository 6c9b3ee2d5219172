"""The figure of a trend in annual maxima."""

import numpy as np
import plotly.graph_objects as go

from engine.core.time.steps import duration_label
from engine.idf.trend import DurationTrend, TrendModel
from engine.report.figures.style import BLUE, GREY, RED, with_layout

_MEDIAN_PERIOD_Y = 2.0


def trend_figure(tests: DurationTrend, model: TrendModel, return_period_y: float) -> go.Figure:
    """The maxima by year. Lines give the 2-year and another depth: with the model's trend, and dashed with none."""
    figure = go.Figure()
    figure.add_scatter(
        x=tests.years, y=tests.depth_mm, mode="markers", marker={"color": GREY, "size": 7}, name="Annual maxima"
    )
    for period_y, colour in {_MEDIAN_PERIOD_Y: BLUE, return_period_y: RED}.items():
        if model.fit is not None:
            figure.add_scatter(
                x=tests.years,
                y=[float(model.in_year(index).return_level(period_y)) for index in range(len(tests.years))],
                mode="lines",
                line_color=colour,
                name=f"{period_y:g}-year depth, with a trend",
            )
        if tests.stationary is not None:
            figure.add_scatter(
                x=tests.years[[0, -1]],
                y=np.full(2, tests.stationary.return_level(period_y)),
                mode="lines",
                line={"color": colour, "dash": "dash", "width": 1},
                name=f"{period_y:g}-year depth, with none",
            )
    figure.update_yaxes(rangemode="tozero", hoverformat=".1f")
    return with_layout(
        figure, f"Each year's largest {duration_label(tests.duration)} of rain", y="Depth (mm)", height=420
    )
