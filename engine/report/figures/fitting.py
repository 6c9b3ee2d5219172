"""Figures of the distributions that were fitted to a sample."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from engine.core.arrays import Array
from engine.report.figures.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, faded, with_layout
from engine.stats.distributions import DISTRIBUTIONS
from engine.workflows.fitting import Ranking

_COLOURS = dict(zip(DISTRIBUTIONS, (BLUE, GREEN, ORANGE, RED, PINK, SKY, "#8c6d31", "#7b61c9", "#999933"), strict=True))
_FITS_SHOWN = 4  # the others appear on a click in the legend
_HEIGHT = 460
_DENSITY_HEIGHT = 400  # it stands on the first screen
_CURVE_POINTS = 200
_POINTS_IN_TAIL = 50
_EVENLY_SPACED_POINTS = 400


class _Fit(NamedTuple):
    """A SciPy distribution with its fitted parameters, and the keywords that style its trace."""

    distribution: Any
    style: dict[str, Any]


def density_figure(ranking: Ranking) -> go.Figure:
    """The sample's histogram under the fitted densities."""
    values = ranking.sample.values
    bin_count = int(np.clip(1.3 * np.sqrt(len(values)), 5, 60))
    densities, edges = np.histogram(values, bins=bin_count, density=True)
    middles = edges[:-1] + np.diff(edges) / 2
    figure = go.Figure(go.Bar(x=middles, y=densities, name="Sample", marker_color=faded(GREY, 0.4)))
    grid = _grid_around(values)
    for fit in _fits(ranking):
        figure.add_scatter(x=grid, y=fit.distribution.pdf(grid), mode="lines", **fit.style)
    figure.update_layout(bargap=0.04)
    figure.update_yaxes(range=[0, 1.6 * densities.max()])
    return with_layout(figure, "Density", x=_axis_title(ranking), y="Density", height=_DENSITY_HEIGHT)


def cdf_figure(ranking: Ranking) -> go.Figure:
    """The sample's cumulative distribution, as steps, beside the fitted ones."""
    ordered = np.sort(ranking.sample.values)
    grid = _grid_around(ordered)
    drawn_values, _ = _plotting_positions(ordered)
    corners = np.r_[grid[0], drawn_values]
    shares = np.searchsorted(ordered, corners, "right") / len(ordered)
    steps = go.Scatter(x=corners, y=shares, name="Sample", mode="lines", line={"color": GREY, "shape": "hv"})
    figure = go.Figure(steps)
    for fit in _fits(ranking):
        figure.add_scatter(x=grid, y=fit.distribution.cdf(grid), mode="lines", **fit.style)
    return with_layout(figure, "Cumulative distribution", x=_axis_title(ranking), y="Probability", height=_HEIGHT)


def qq_figure(ranking: Ranking) -> go.Figure:
    """The fitted quantiles against the sample's values."""
    values, probabilities = _plotting_positions(ranking.sample.values)
    figure = _against_diagonal(ranking, values, lambda distribution: distribution.ppf(probabilities))
    title = "Q-Q plot, which shows the tails"
    return with_layout(figure, title, x=_axis_title(ranking), y="Fitted quantile", height=_HEIGHT)


def pp_figure(ranking: Ranking) -> go.Figure:
    """The fitted probabilities against the sample's plotting positions."""
    values, probabilities = _plotting_positions(ranking.sample.values)
    figure = _against_diagonal(ranking, probabilities, lambda distribution: distribution.cdf(values))
    title = "P-P plot, which shows the middle"
    return with_layout(figure, title, x="Probability in the sample", y="Fitted probability", height=_HEIGHT)


def _fits(ranking: Ranking) -> list[_Fit]:
    """The distributions that could be fitted, best first."""
    fits = []
    for row in ranking.table.frame.dropna(subset="ks").to_dict("records"):
        distribution = DISTRIBUTIONS[row["distribution"]]
        parameters = [row[name] for name in distribution.parameter_names]
        colour = _COLOURS[distribution.name]
        short_label = distribution.label.partition(" (")[0]
        style = {
            "name": f"{row['rank']}. {short_label}",
            "visible": True if row["rank"] <= _FITS_SHOWN else "legendonly",
            "line": {"color": colour, "width": 3 if row["rank"] == 1 else 1.5},
            "marker": {"color": colour, "size": 5},
        }
        fits.append(_Fit(distribution.family(*parameters), style))
    return fits


def _grid_around(values: Array) -> Array:
    """Where curves are drawn: a little beyond the sample, but not below zero if all its values are above."""
    margin = 0.15 * np.ptp(values)
    lowest = values.min() - margin
    if values.min() > 0:
        lowest = max(lowest, 0)
    return np.linspace(lowest, values.max() + margin, _CURVE_POINTS)


def _axis_title(ranking: Ranking) -> str:
    sample = ranking.sample
    return f"{sample.description} ({sample.unit})" if sample.unit else sample.description


def _plotting_positions(values: Array) -> tuple[Array, Array]:
    """The sorted values and their probabilities i / (n + 1). Of a long sample: both tails, and evenly spaced others."""
    size = len(values)
    lower_tail = np.arange(min(size, _POINTS_IN_TAIL))
    upper_tail = size - 1 - lower_tail
    evenly_spaced = np.linspace(0, size - 1, _EVENLY_SPACED_POINTS).round().astype(int)
    positions = np.unique(np.r_[lower_tail, upper_tail, evenly_spaced])
    return np.sort(values)[positions], (positions + 1) / (size + 1)


def _against_diagonal(ranking: Ranking, observed: Array, fitted: Callable[[Any], Array]) -> go.Figure:
    """What `fitted` gives for each distribution, against sorted observed values and the line of a perfect fit."""
    ends = observed[[0, -1]]
    figure = go.Figure(go.Scatter(x=ends, y=ends, mode="lines", line_color=GREY, name="A perfect fit"))
    for fit in _fits(ranking):
        figure.add_scatter(x=observed, y=fitted(fit.distribution), mode="markers", **fit.style)
    return figure
