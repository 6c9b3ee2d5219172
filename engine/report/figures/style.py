"""What all figures share: one colour per scenario, safe for colour-blind readers, and a plain layout."""

import html
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any

import plotly.graph_objects as go

from engine.report.labels import scenarios_in_words
from engine.study.cache.stage import Study
from engine.study.inputs.runs import OBSERVED, REANALYSIS, Run
from engine.study.projection.scenarios import projected_scenarios

Colours = Mapping[str, str]
"""A colour for `Observed`, for each run and for each mean of climate models, by label."""

# Okabe and Ito's palette, with a grey that shows on light and dark.
GREY = "#7a7f87"
GREEN = "#009E73"
BLUE = "#0072B2"
ORANGE = "#E69F00"
RED = "#D55E00"
PINK = "#CC79A7"
SKY = "#56B4E9"

_USUAL_COLOURS = {
    "RCP2.6": BLUE,
    "SSP1-2.6": BLUE,
    "RCP4.5": ORANGE,
    "SSP2-4.5": ORANGE,
    "RCP8.5": RED,
    "SSP5-8.5": RED,
}
_SCENARIO_PALETTE = (RED, BLUE, ORANGE, PINK, SKY)
_FURTHER_PALETTE = (PINK, SKY, GREEN, "#882255", "#999933", "#6a51a3", "#8c510a")

_TOP_LEFT = {"x": 0, "xref": "container", "y": 1, "yref": "container", "yanchor": "top", "pad": {"t": 8, "l": 4}}
_TOP_MARGIN_PX = 45
_TOP_MARGIN_WITH_PANEL_TITLES_PX = 70

TITLE_HEIGHT_PX = 28
"""The strip at the top of a figure that holds its title and nothing else."""

SUBTITLE_HEIGHT_PX = 24


def study_colours(study: Study) -> dict[str, str]:
    """`colours_of` a study's runs and of the scenarios that it projects."""
    return colours_of(study.inputs.runs.values(), projected_scenarios(study))


def colours_of(runs: Iterable[Run], projected: Sequence[str] = ()) -> dict[str, str]:
    """The colour of the record, of each run, of each mean of climate models and of each projected scenario, by label.

    The record is grey, and the reanalysis and historical runs are green. A scenario has one colour under every climate
    model: its usual one, or else one that no other scenario here has taken.
    """
    runs = list(runs)
    taken = {_USUAL_COLOURS.get(run.scenario) for run in runs}
    spare = cycle([colour for colour in _SCENARIO_PALETTE if colour not in taken])
    by_scenario: dict[str, str] = {}
    by_label = {OBSERVED: GREY, REANALYSIS: GREEN}
    for run in runs:
        if run.role == "scenario" and run.scenario not in by_scenario:
            by_scenario[run.scenario] = _USUAL_COLOURS.get(run.scenario) or next(spare)
        by_label[run.label] = by_scenario.get(run.scenario, GREEN)
        if run.role == "scenario":
            by_label[run.mean_label] = by_label[run.label]

    for name in projected:
        usual = _USUAL_COLOURS.get(name)
        if usual and usual not in by_label.values():
            by_label[name] = usual
    further = cycle([colour for colour in _FURTHER_PALETTE if colour not in by_label.values()])
    return by_label | {name: next(further) for name in projected if name not in by_label}


def plain_text(value: object) -> str:
    """A user's text, made harmless for Plotly, which reads HTML tags and %{...} templates.

    >>> plain_text("<b>%{x}")
    '&lt;b&gt;% {x}'
    """
    return html.escape(str(value), quote=False).replace("%{", "% {")


def faded(colour: str, opacity: float = 0.18) -> str:
    """A `#rrggbb` colour, made transparent.

    >>> faded("#0072B2")
    'rgba(0,114,178,0.18)'
    """
    red, green, blue = bytes.fromhex(colour[1:7])
    return f"rgba({red},{green},{blue},{opacity})"


def band(x: Any, lower: Any, upper: Any, colour: str, name: str, *, legend: bool = False) -> list[go.Scatter]:
    """The two traces that shade the area between two lines. They are hidden with any other trace of that `name`."""
    shared = {"x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "legendgroup": name, "name": name}
    return [
        go.Scatter(y=upper, showlegend=False, **shared),
        go.Scatter(y=lower, fill="tonexty", fillcolor=faded(colour), showlegend=legend, **shared),
    ]


def with_layout(figure: go.Figure, title: str, x: str = "", y: str = "", height: int = 400) -> go.Figure:
    """Give a figure the shared layout, in place, and return it: the title on top and the legend below.

    `x` and `y` are the titles of the axes, with their units; an empty one leaves that axis's title as it is. `height`
    is in pixels.
    """
    top_margin_px = _TOP_MARGIN_WITH_PANEL_TITLES_PX if figure.layout.annotations else _TOP_MARGIN_PX
    figure.update_layout(
        title={"text": title, "font": {"size": 15}, **_TOP_LEFT},
        height=height,
        margin={"l": 10, "r": 10, "t": top_margin_px, "b": 10},
        legend={"orientation": "h", "xref": "container", "yref": "container", "y": 0, "yanchor": "bottom", "x": 0},
    )
    figure.update_annotations(font_size=13)
    figure.update_xaxes(automargin=True)
    figure.update_yaxes(automargin=True)
    if x:
        figure.update_xaxes(title_text=x)
    if y:
        figure.update_yaxes(title_text=y)
    return figure


def with_scenario_names(figure: go.Figure) -> go.Figure:
    """Give the scenarios in a figure's legend and panel titles their plain names, in place, and return the figure."""
    name_of = scenarios_in_words(trace.name for trace in figure.data if trace.name)
    for trace in figure.data:
        if trace.name and name_of[trace.name] != trace.name:
            trace.name = name_of[trace.name]
    panel_titles = [title for title in figure.layout.annotations if title.text and title.yref == title.xref == "paper"]
    name_of = scenarios_in_words(title.text for title in panel_titles)
    for title in panel_titles:
        title.text = name_of[title.text]
    return figure


def marked_synthetic(figure: go.Figure) -> go.Figure:
    """Say under a figure's title that its data are synthetic, so that the mark stays on a saved picture of it."""
    return figure.update_layout(
        title_subtitle={"text": "Synthetic demo data", "font": {"size": 11}},
        margin_t=figure.layout.margin.t + SUBTITLE_HEIGHT_PX,
    )
