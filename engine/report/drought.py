"""Figures of drought indices."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from engine.drought.summary import classes_of
from engine.report.style import BLUE, GREY, RED, Colours, band, faded, finished, text

_CLASS_SHADES = {"Moderate": "#f0b67f", "Severe": RED, "Extreme": "#7a2e00"}


def _record_traces(rows: pd.DataFrame) -> list[go.Bar]:
    shades = np.where(rows["value"] < 0, RED, BLUE)
    return [go.Bar(x=rows["time"], y=rows["value"], marker={"color": shades, "line_width": 0}, name="Observed")]


def _ensemble_traces(rows: pd.DataFrame, colour: str) -> list[go.Scatter | go.Bar]:
    x = rows["time"]
    present = rows["value"].notna().to_numpy()
    if (np.diff(present.astype(int)) == 1).sum() > 1:  # a band cannot be broken, so a season's values get whiskers
        own = rows[present]
        whiskers = {"array": own["upper"] - own["median"], "arrayminus": own["median"] - own["lower"], "width": 0}
        marks = {"mode": "markers", "marker_color": colour, "name": "Median"}
        return [go.Scatter(x=own["time"], y=own["median"], error_y=whiskers, **marks)]
    return [
        *band(x, rows["lower"], rows["upper"], colour, "5-95% band"),
        go.Scatter(
            x=x, y=rows["value"], mode="lines", line={"color": faded(GREY, 0.8), "width": 0.7}, name="One member"
        ),
        go.Scatter(x=x, y=rows["median"], mode="lines", line={"color": colour, "width": 1.5}, name="Median"),
    ]


def timeline_figure(frame: pd.DataFrame, colours: Colours) -> go.Figure:
    """A panel for the record and for each run, on one scale, with the drought classes' bounds dotted."""
    panels, name = list(frame.groupby("scenario", sort=False)), frame["index"].iloc[0]
    titles = [text(source) for source, _ in panels]
    figure = make_subplots(len(panels), 1, subplot_titles=titles, vertical_spacing=0.32 / len(panels))
    for row, (source, rows) in enumerate(panels, 1):
        traces = _ensemble_traces(rows, colours[source]) if rows["median"].notna().any() else _record_traces(rows)
        limited = rows[rows["limited"]]
        marker = {"symbol": "x", "color": GREY}
        traces.append(
            go.Scatter(x=limited["time"], y=limited["value"], mode="markers", marker=marker, name="At the limit")
        )
        figure.add_traces(traces, rows=row, cols=1)
    axes = ["", *range(2, len(panels) + 1)]
    dotted = {"type": "line", "x0": 0, "x1": 1, "line": {"dash": "dot", "width": 1, "color": GREY}}
    bounds = [
        {**dotted, "xref": f"x{axis} domain", "yref": f"y{axis}", "y0": bound, "y1": bound}
        for axis in axes
        for _, bound in classes_of(name)
    ]
    reach = np.nanmax(np.abs(frame[["value", "lower", "upper"]].to_numpy(float)), initial=3) + 0.2
    figure.update_layout(shapes=bounds, showlegend=False, bargap=0)
    figure.update_yaxes(range=[-reach, reach], hoverformat=".2f").update_xaxes(hoverformat="%b %Y")
    return finished(figure, f"{name} through time, in standard deviations", y=name, height=110 + 175 * len(panels))


def classes_figure(summary: pd.DataFrame) -> go.Figure:
    """The share of months in each drought class."""
    rows = zip(summary["scenario"], summary["period"], strict=True)
    names = [text(name if period in name else f"{name} {period}") for name, period in rows]
    figure = go.Figure()
    for label, bound in classes_of(summary["index"].iloc[0]):
        word = label.split()[0]
        shares = summary.get(f"{word.lower()}_pct")
        figure.add_bar(
            y=names, x=shares, orientation="h", name=f"{word} (≤ {bound:g})", marker_color=_CLASS_SHADES[word]
        )
    figure.update_layout(barmode="stack", legend_traceorder="normal")
    figure.update_yaxes(autorange="reversed").update_xaxes(hoverformat=".1f")
    return finished(figure, "Time in each class of drought", x="Share of months (%)", height=170 + 32 * len(names))
