"""The scenario comparison in figures and words."""

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from engine.report.style import GREY, Colours, finished, text

_HATCHINGS = ("", "/", ".", "x", "-", "|", "+")


def signed(value: float, unit: str) -> str:
    """`+4%`, `-1.3 °C`, `+12 points`."""
    if pd.isna(value):
        return "undefined"
    places = 1 if unit == "°C" else 0
    number = f"{round(value, places) + 0.0:+.{places}f}".replace("-", "−")
    return f"{number}%" if unit == "%" else f"{number} {unit}"


def _whiskers(rows: pd.DataFrame) -> dict[str, object]:
    return {"array": rows["upper"] - rows["change"], "arrayminus": rows["change"] - rows["lower"], "thickness": 1.5}


def _hatching(frame: pd.DataFrame, rows: pd.DataFrame) -> str:
    """A scenario keeps its colour under every climate model, so the models differ in hatching."""
    return _HATCHINGS[list(frame["model"].unique()).index(rows["model"].iloc[0]) % len(_HATCHINGS)]


def change_figure(frame: pd.DataFrame, colours: Colours) -> go.Figure:
    """One station: a panel per indicator, with each scenario's change and range."""
    panels = list(frame.groupby("indicator", sort=False))
    columns = min(len(panels), 4)
    rows = -(-len(panels) // columns)
    titles = [text(name) for name, _ in panels]
    figure = make_subplots(rows, columns, subplot_titles=titles, horizontal_spacing=0.08, vertical_spacing=0.14)
    for position, (_, panel) in enumerate(panels):
        place = {"row": position // columns + 1, "col": position % columns + 1}
        for scenario, own in panel.groupby("scenario", sort=False):
            name = text(scenario)
            bar = go.Bar(
                x=[name],
                y=own["change"],
                marker_pattern_shape=_hatching(frame, own),
                error_y=_whiskers(own),
                name=name,
                legendgroup=name,
                width=0.6,
            )
            figure.add_trace(
                bar.update(marker_color=colours[scenario], showlegend=position == 0, error_y_color=GREY), **place
            )
        figure.update_yaxes(title_text=f"Change ({panel['change_unit'].iloc[0]})", hoverformat="+.1f", **place)
    figure.update_xaxes(showticklabels=False).update_layout(showlegend=True)
    return finished(figure, "Change from the baseline, with its 5-95% range", height=130 + 200 * rows)


def gauges_figure(frame: pd.DataFrame, colours: Colours) -> go.Figure:
    """One indicator at several gauges."""
    figure = go.Figure()
    for scenario, own in frame.groupby("scenario", sort=False):
        marker = {"color": colours[scenario], "pattern_shape": _hatching(frame, own)}
        errors = {**_whiskers(own), "color": GREY}
        figure.add_bar(x=own["station"].map(text), y=own["change"], error_y=errors, name=text(scenario), marker=marker)
    figure.update_xaxes(type="category").update_yaxes(hoverformat="+.1f")
    return finished(
        figure, f"{text(frame['indicator'].iloc[0])}, by gauge", y=f"Change ({frame['change_unit'].iloc[0]})"
    )


def overlaps(frame: pd.DataFrame) -> list[str]:
    """The indicators for which the ranges of all of one station's scenarios overlap."""
    return [
        str(name)
        for name, rows in frame.groupby("indicator", sort=False)
        if len(rows) > 1 and rows["lower"].max() <= rows["upper"].min()
    ]
