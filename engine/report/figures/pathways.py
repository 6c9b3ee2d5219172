"""A change through time, scenario by scenario."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.core.arrays import Array
from engine.core.time.years import Years
from engine.report.figures.style import GREY, Colours, band, plain_text, with_layout
from engine.report.findings.topics import in_daily_words
from engine.report.scenario_names import name_and_code, scenario_in_words
from engine.study.projection.comparison import WARMING_ALONE

_LONGEST_CODE = len("SSP5-8.5")
_NAME_HEIGHT_PX = 30
_NAMES_WIDTH_PX = 72
_AROUND_PLOT_PX = 110  # the title, and the axis below


def pathways_figure(frame: pd.DataFrame, colours: Colours, height: int = 400) -> go.Figure:
    """From `pathways.csv`: each scenario's change with its range, from the baseline on. A period stands at its end.

    Time in drought is drawn as the share that it comes to. A dotted line joins the baseline to the first period.
    """
    first = frame.iloc[0]
    is_share = first["change_unit"] == "points"
    length_y = Years.parse(first["period"]).length
    bands = []
    lines = []
    for scenario, rows in frame.groupby("scenario", sort=False):
        name = plain_text(scenario_in_words(scenario))
        colour = colours[scenario]
        today = rows["baseline"] if is_share else 0 * rows["change"]
        values = today + rows["change"]
        ends = [Years.parse(period).last for period in rows["period"]]
        bands += band(ends, today + rows["lower"], today + rows["upper"], colour, name)
        start = _baseline_end(Years.parse(rows["baseline_period"].iloc[0]), length_y)
        if start < ends[0]:
            lines.append(_from_baseline([start, ends[0]], [today.iloc[0], values.iloc[0]], colour, name))
        number = "%{y:.0f}%" if is_share else f"%{{y:+.1f}} {first['change_unit']}"
        lines.append(
            go.Scatter(
                x=ends,
                y=values,
                customdata=rows["period"],
                mode="lines+markers",
                line={"color": colour, "width": 3},
                marker={"size": 5},
                name=name,
                legendgroup=name,
                hovertemplate=f"%{{customdata}}: {number}",
            )
        )
    figure = go.Figure([*bands, *lines])
    figure.update_yaxes(ticksuffix="%" if is_share or first["change_unit"] == "%" else f" {first['change_unit']}")
    if is_share:
        figure.update_yaxes(range=[0, 100])
    else:
        figure.update_yaxes(tickformat="+~g", zeroline=True, zerolinecolor=GREY, zerolinewidth=1)
    figure.update_xaxes(tickformat="d")
    subject = plain_text(in_daily_words(first["indicator"]).replace(WARMING_ALONE, " from warming alone"))
    title = f"{subject} through time" if is_share else f"{subject}: change from {first['baseline_period']}"
    with_layout(figure, title, x=f"Mean of the {length_y} years up to", height=height)
    _name_lines(figure, frame, is_share=is_share)
    return figure


def _name_lines(figure: go.Figure, frame: pd.DataFrame, *, is_share: bool) -> None:
    """Put each scenario's name at the end of its line, in place of the legend, if all of them are short and fit."""
    ends = frame.drop_duplicates("scenario", keep="last")
    names = [name_and_code(scenario) for scenario in ends["scenario"]]
    plot_px = figure.layout.height - _AROUND_PLOT_PX
    if not all(0 < len(code) <= _LONGEST_CODE for _, code in names) or len(names) * _NAME_HEIGHT_PX > plot_px:
        return
    low, high = (0.0, 100.0) if is_share else _padded_range(frame)
    values = ends["change"] + (ends["baseline"] if is_share else 0)
    heights = _spread(((values - low) / (high - low)).to_numpy(), gap=_NAME_HEIGHT_PX / plot_px)
    for (name, code), height in zip(names, heights, strict=True):
        text = f"{name.removesuffix(' emissions')}<br>{plain_text(code)}"
        place = {"xref": "x domain", "yref": "y domain", "x": 1, "y": height, "xanchor": "left", "yanchor": "middle"}
        figure.add_annotation(text=text, align="left", showarrow=False, font_size=11, **place)
    figure.update_layout(showlegend=False, margin_r=_NAMES_WIDTH_PX, yaxis_range=[low, high])


def _padded_range(frame: pd.DataFrame) -> tuple[float, float]:
    low = min(0.0, frame["lower"].min())
    high = max(0.0, frame["upper"].max())
    padding = 0.04 * (high - low) or 1.0
    return low - padding, high + padding


def _spread(heights: Array, gap: float) -> Array:
    """Heights between 0 and 1, moved apart until neighbours are a `gap` from each other. Their order stays.

    >>> _spread(np.array([0.95, 0.2, 0.9]), gap=0.2).round(2).tolist()
    [1.0, 0.2, 0.8]
    """
    order = np.argsort(heights)
    steps = gap * np.arange(len(heights))
    pushed_up = np.maximum.accumulate(heights[order] - steps)
    spread = np.empty(len(heights))
    spread[order] = np.minimum(pushed_up, 1 - steps[-1]) + steps
    return spread


def _baseline_end(baseline: Years, length_y: int) -> float:
    """Where the baseline stands among periods of that length: at the end of the one that has the same middle."""
    return (baseline.first + baseline.last) / 2 + (length_y - 1) / 2


def _from_baseline(years: list[float], values: list[float], colour: str, name: str) -> go.Scatter:
    line = {"color": colour, "width": 2, "dash": "dot"}
    return go.Scatter(x=years, y=values, mode="lines", line=line, legendgroup=name, showlegend=False, hoverinfo="skip")
