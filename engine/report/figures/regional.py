"""Figures of a region: its growth curve, its gauges' L-moment ratios, and the classes of a map of depths."""

from itertools import pairwise

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from engine.core.arrays import Array
from engine.idf.regional.homogeneity import FAMILIES, GEV, family_l_kurtosis
from engine.report.figures.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, band, plain_text, with_layout

SHADES = {"pooled": BLUE, "pooled, but discordant": RED, "left out": GREY}
"""Of a region's gauges, on the map and in the diagram."""

_HEIGHT_PX = 460
_FAMILY_COLOURS = (PINK, GREEN, SKY, ORANGE, GREY)
_RATIO_MARGIN = 0.05
_MOST_CLASSES = 8
_ROUND_STEPS = np.outer(10.0 ** np.arange(-2, 5), [1, 2, 5]).ravel()


def kinds_of(gauges: pd.DataFrame) -> pd.Series:
    """For each row of a `region_table`, its key in `SHADES`."""
    pooled, discordant, left_out = SHADES
    return pd.Series(np.select([gauges["discordant"], gauges["used"]], [discordant, pooled], left_out), gauges.index)


def growth_figure(growth: pd.DataFrame, own_mm: pd.Series, duration: str) -> go.Figure:
    """A `growth_table` with its limits, and the gauge's maxima by year over their mean (Gringorten's positions)."""
    periods = growth["return_period_y"]
    figure = go.Figure(band(periods, growth["lower"], growth["upper"], BLUE, "90% limits", legend=True))
    figure.add_scatter(x=periods, y=growth["growth_factor"], name="Pooled", mode="lines", line_color=BLUE)
    ranked_mm = own_mm.dropna().sort_values(ascending=False)
    figure.add_scatter(
        x=(len(ranked_mm) + 0.12) / (np.arange(len(ranked_mm)) + 0.56),
        y=ranked_mm / ranked_mm.mean(),
        text=[f"{year}: {depth_mm:.1f} mm" for year, depth_mm in ranked_mm.items()],
        hovertemplate="%{text}<extra></extra>",
        mode="markers",
        marker={"color": GREY, "symbol": "circle-open", "size": 7},
        name="The gauge's own maxima",
    )
    figure.update_xaxes(type="log", tickvals=[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000])
    figure.update_yaxes(hoverformat=".2f")
    title = f"Growth curve of {duration}"
    return with_layout(figure, title, x="Return period (years)", y="Depth over the mean maximum", height=_HEIGHT_PX)


def ratio_figure(gauges: pd.DataFrame, duration: str) -> go.Figure:
    """The L-moment ratio diagram of a `region_table`. A family suits if its line passes near the regional mean."""
    pooled = gauges[gauges["used"]]
    l_skewness = np.linspace(pooled["l_skewness"].min() - _RATIO_MARGIN, pooled["l_skewness"].max() + _RATIO_MARGIN)
    figure = go.Figure()
    for family, colour in zip(FAMILIES, _FAMILY_COLOURS, strict=True):
        line = {"color": colour, "width": 2.5} if family == GEV else {"color": colour, "width": 1.2, "dash": "dot"}
        figure.add_scatter(
            x=l_skewness,
            y=family_l_kurtosis(family, l_skewness),
            name=family,
            mode="lines",
            line=line,
            hoverinfo="name",
        )
    for kind, rows in pooled.groupby(kinds_of(pooled)):
        figure.add_scatter(
            x=rows["l_skewness"],
            y=rows["l_kurtosis"],
            text=[plain_text(name) for name in rows["gauge"]],
            hovertemplate="%{text}: %{x:.2f}, %{y:.2f}<extra></extra>",
            mode="markers",
            marker={"color": SHADES[kind], "size": 8, "opacity": 0.8},
            name="Gauges" if SHADES[kind] == BLUE else "Discordant",
        )
    mean_skewness, mean_kurtosis = np.average(pooled[["l_skewness", "l_kurtosis"]], axis=0, weights=pooled["years"])
    marker = {"color": ORANGE, "symbol": "diamond", "size": 14, "line": {"color": GREY, "width": 1}}
    figure.add_scatter(x=[mean_skewness], y=[mean_kurtosis], mode="markers", marker=marker, name="Regional mean")
    return with_layout(figure, f"L-moment ratios of {duration}", x="L-skewness", y="L-kurtosis", height=_HEIGHT_PX)


def depth_classes(depth_mm: Array) -> tuple[list[str], dict[str, str]]:
    """A colour for each depth, from up to eight classes with round bounds; and the colour of each class by its label.

    >>> list(depth_classes(np.array([41.0, 58.0]))[1])
    ['40 to 45 mm', '45 to 50 mm', '50 to 55 mm', '55 to 60 mm']
    """
    class_counts = np.floor(depth_mm.max() / _ROUND_STEPS) - np.floor(depth_mm.min() / _ROUND_STEPS) + 1
    step_mm = _ROUND_STEPS[np.argmax(class_counts <= _MOST_CLASSES)]
    classes = np.floor(depth_mm / step_mm).astype(int)
    bounds_mm = step_mm * np.arange(classes.min(), classes.max() + 2)
    shades = sample_colorscale("YlGnBu", np.linspace(0.12, 0.85, len(bounds_mm) - 1).tolist())
    labels = [f"{lower:g} to {upper:g} mm" for lower, upper in pairwise(bounds_mm)]
    return [shades[index] for index in classes - classes.min()], dict(zip(labels, shades, strict=True))
