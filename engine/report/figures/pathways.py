"""A change through time, scenario by scenario."""

import pandas as pd
import plotly.graph_objects as go

from engine.core.time.years import Years
from engine.report.figures.style import GREY, Colours, band, plain_text, with_layout
from engine.report.scenario_names import scenario_in_words
from engine.study.projection.comparison import WARMING_ALONE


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
    subject = plain_text(first["indicator"].replace(WARMING_ALONE, " from warming alone"))
    title = f"{subject} through time" if is_share else f"{subject}: change from {first['baseline_period']}"
    return with_layout(figure, title, x=f"Mean of the {length_y} years up to", height=height)


def _baseline_end(baseline: Years, length_y: int) -> float:
    """Where the baseline stands among periods of that length: at the end of the one that has the same middle."""
    return (baseline.first + baseline.last) / 2 + (length_y - 1) / 2


def _from_baseline(years: list[float], values: list[float], colour: str, name: str) -> go.Scatter:
    line = {"color": colour, "width": 2, "dash": "dot"}
    return go.Scatter(x=years, y=values, mode="lines", line=line, legendgroup=name, showlegend=False, hoverinfo="skip")
