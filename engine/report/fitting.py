"""Figures of fitted distributions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go

from engine.core.arrays import Array
from engine.report.style import BLUE, GREEN, GREY, ORANGE, RED, faded, finished
from engine.stats.distributions import DISTRIBUTIONS
from engine.study.fitting import Ranking

_COLOURS = dict(zip(DISTRIBUTIONS, (BLUE, GREEN, ORANGE, RED), strict=True))


def _fits(ranking: Ranking) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Each fitted distribution, with the look of its line."""
    for row in ranking.table.frame.dropna(subset="ks").to_dict("records"):
        distribution = DISTRIBUTIONS[row["distribution"]]
        line = {"color": _COLOURS[distribution.name], "width": 3 if row["rank"] == 1 else 1.5}
        frozen = distribution.law(*(row[name] for name in distribution.parameter_names))
        yield frozen, {"name": f"{row['rank']}. {distribution.label}", "line": line, "mode": "lines"}


def _span(sample: Array) -> Array:
    margin = 0.15 * np.ptp(sample)
    return np.linspace(sample.min() - margin, sample.max() + margin, 200)


def density_figure(ranking: Ranking) -> go.Figure:
    heights, edges = np.histogram(ranking.sample, bins="auto", density=True)
    bars = go.Bar(x=edges[:-1] + np.diff(edges) / 2, y=heights, name="Observed", marker_color=faded(GREY, 0.4))
    figure, x = go.Figure(bars).update_layout(bargap=0.04), _span(ranking.sample)
    for frozen, look in _fits(ranking):
        figure.add_scatter(x=x, y=frozen.pdf(x), **look)
    figure.update_yaxes(range=[0, 1.6 * heights.max()])
    return finished(figure, "Density", f"{ranking.what} ({ranking.unit})", f"Density (per {ranking.unit})", 440)


def cdf_figure(ranking: Ranking) -> go.Figure:
    ordered, x = np.sort(ranking.sample), _span(ranking.sample)
    steps = np.arange(len(ordered) + 1) / len(ordered)
    line = {"color": GREY, "shape": "hv"}
    figure = go.Figure(go.Scatter(x=np.r_[x[0], ordered], y=steps, name="Observed", mode="lines", line=line))
    for frozen, look in _fits(ranking):
        figure.add_scatter(x=x, y=frozen.cdf(x), **look)
    return finished(figure, "Cumulative distribution", f"{ranking.what} ({ranking.unit})", "Probability", 440)
