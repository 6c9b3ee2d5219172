"""Figures of the scenarios without predictors: the climate library's models, and the cross-check of a downscaling."""

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from engine.report.figures.style import GREY, Colours, faded, plain_text, with_layout
from engine.report.scenario_names import name_and_code

_SEASON_WORDS = {"DJF": "Dec-Feb", "MAM": "Mar-May", "JJA": "Jun-Aug", "SON": "Sep-Nov"}


def _error_bars(change: pd.Series, lower: pd.Series, upper: pd.Series) -> dict[str, object]:
    return {"array": upper - change, "arrayminus": change - lower, "thickness": 1.5, "color": GREY}


def _panels(frame: pd.DataFrame, by: str) -> tuple[go.Figure, list[pd.DataFrame]]:
    """A row of panels, one for each value of a column, with the unit of its change on its axis."""
    groups = list(frame.groupby(by, sort=False))
    titles = [plain_text(title) for title, _ in groups]
    figure = make_subplots(1, len(groups), subplot_titles=titles, horizontal_spacing=0.08)
    for column, (_, rows) in enumerate(groups, 1):
        figure.update_yaxes(title_text=f"Change ({rows['change_unit'].iloc[0]})", hoverformat="+.1f", col=column)
    return figure, [rows for _, rows in groups]


def seasons_figure(summary: pd.DataFrame, colours: Colours) -> go.Figure:
    """From `season_summary`: each scenario's mean change by season, with the models' 5-95% range."""
    figure, panels = _panels(summary, "quantity")
    for column, panel in enumerate(panels, 1):
        for scenario, rows in panel.groupby("scenario", sort=False):
            figure.add_bar(
                x=rows["season"].replace(_SEASON_WORDS),
                y=rows["change"],
                error_y=_error_bars(rows["change"], rows["lower"], rows["upper"]),
                marker_color=colours[scenario],
                name=f"{plain_text(scenario)}, {rows['models'].iloc[0]} {rows['generation'].iloc[0]} models",
                legendgroup=scenario,
                showlegend=column == 1,
                row=1,
                col=column,
            )
    return with_layout(figure, "The climate models' change by season, with their 5-95% range")


def models_figure(by_model: pd.DataFrame, colour: str) -> go.Figure:
    """From one scenario's `model_changes`: a point for each model in each season, over a box of their quartiles."""
    figure, panels = _panels(by_model, "quantity")
    for column, rows in enumerate(panels, 1):
        figure.add_box(
            x=rows["season"].replace(_SEASON_WORDS),
            y=rows["change"],
            text=rows["model"].map(plain_text),
            boxpoints="all",
            pointpos=0,
            jitter=0.7,
            marker={"color": colour, "size": 5},
            line={"color": colour, "width": 1},
            fillcolor=faded(colour),
            hoveron="points",
            hovertemplate="%{text}: %{y}<extra></extra>",
            showlegend=False,
            row=1,
            col=column,
        )
    figure.update_yaxes(zeroline=True, zerolinecolor=GREY, rangemode="tozero")
    first = by_model.iloc[0]
    models = f"{by_model['model'].nunique()} {first['generation']} models"
    return with_layout(figure, f"{plain_text(first['scenario'])}: each of {models}, by season")


def cross_check_figure(frame: pd.DataFrame, colours: Colours) -> go.Figure:
    """From one station's `cross_check`: the downscaled change as a solid bar, and the change per degree hatched."""
    figure, panels = _panels(frame, "indicator")
    for column, rows in enumerate(panels, 1):
        for name, prefix, hatching in (("Downscaled", "", ""), ("Change per degree", "check", "/")):
            columns = [prefix, f"{prefix}_lower", f"{prefix}_upper"] if prefix else ["change", "lower", "upper"]
            change, lower, upper = (rows[name] for name in columns)
            figure.add_bar(
                x=[plain_text(name_and_code(label)[1] or label).replace(", ", "<br>") for label in rows["scenario"]],
                y=change,
                error_y=_error_bars(change, lower, upper),
                marker={"color": rows["scenario"].map(colours), "pattern_shape": hatching},
                name=name,
                legendgroup=name,
                showlegend=column == 1,
                row=1,
                col=column,
            )
    return with_layout(figure, "Cross-check: the downscaled change, and the change per degree (hatched)")
