"""Figures of IDF curves. A `frame` is a study's table of curves, with the columns `scenario` and `period`."""

from itertools import pairwise

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from engine.core.arrays import Array
from engine.core.maxima import Maxima
from engine.core.time.steps import duration_label
from engine.report.figures.style import BLUE, GREY, ORANGE, RED, Colours, faded, plain_text, with_layout
from engine.report.scenario_names import scenario_in_words
from engine.workflows.idf.design_table import UNITS, Quantity, hours_label, in_quantity

_AXIS_TITLES = {"intensity": "Intensity (mm/h)", "depth": "Depth (mm)"}
_HEIGHT_PX = 440
_LOW_HEIGHT_PX = 410
_PICKED_BAND_RATIO = 1.12
_CLOSEST_TICKS_RATIO = 1.3
_LONGEST_STORM_IN_MINUTES = 180  # a longer design storm is drawn in hours
_WHISKER_SPACING = 0.012
"""The scenarios' whiskers stand this share of the logarithmic axis apart, to stay legible."""


def _hover(rows: pd.DataFrame, quantity: Quantity) -> dict[str, object]:
    """The keywords that make a trace's points say their storm, as in "10 min, 25 years: 14.20 mm"."""
    storms = rows["duration_h"].map(hours_label) + rows["return_period_y"].map(", {:g} years".format)
    return {"customdata": storms, "hovertemplate": f"%{{customdata}}: %{{y:.2f}} {UNITS[quantity]}"}


def _set_duration_axis(figure: go.Figure, duration_h: pd.Series) -> None:
    ticks_h = sorted(duration_h.unique())
    labels = [hours_label(tick_h) for tick_h in ticks_h]
    figure.update_xaxes(type="log", tickvals=ticks_h, ticktext=labels)


def _set_log_value_axis(figure: go.Figure) -> None:
    ticks = [base * 10.0**power for power in range(-2, 7) for base in (1, 2, 5)]
    figure.update_yaxes(type="log", tickvals=ticks, ticktext=[f"{tick:g}" for tick in ticks])


def _scenario_lines(rows: pd.DataFrame, x_column: str, quantity: Quantity, colours: Colours) -> go.Figure:
    """A curve for each scenario, with its limits as whiskers."""
    figure = go.Figure()
    scenarios = list(rows.groupby("scenario", sort=False))
    spacing = (rows[x_column].max() / rows[x_column].min()) ** _WHISKER_SPACING
    middle = (len(scenarios) - 1) / 2
    for index, (scenario, curve) in enumerate(scenarios):
        period = curve["period"].iloc[0]
        in_words = scenario_in_words(scenario)
        name = plain_text(in_words if period in scenario else f"{in_words} {period}")
        colour = colours[scenario]
        values = in_quantity(curve, "depth_mm", quantity)
        whiskers = {
            "array": in_quantity(curve, "upper_mm", quantity) - values,
            "arrayminus": values - in_quantity(curve, "lower_mm", quantity),
            "color": faded(colour, 0.6),
            "width": 0,
        }
        figure.add_scatter(
            x=curve[x_column] * spacing ** (index - middle),
            y=values,
            error_y=whiskers,
            legendgroup=name,
            mode="markers",
            marker_opacity=0,
            showlegend=False,
            hoverinfo="skip",
        )
        figure.add_scatter(
            x=curve[x_column],
            y=values,
            name=name,
            legendgroup=name,
            mode="lines+markers",
            line_color=colour,
            **_hover(curve, quantity),
        )
    return figure


def _maxima_dots(
    x: Array, depth_mm: Array, *, duration_h: Array | float, years: Array, quantity: Quantity
) -> go.Scatter:
    return go.Scatter(
        x=x,
        y=depth_mm / duration_h if quantity == "intensity" else depth_mm,
        customdata=years,
        hovertemplate="%{customdata}: %{y:.1f}<extra></extra>",
        mode="markers",
        marker={"color": GREY, "symbol": "circle-open", "size": 6},
        name="Annual maxima",
    )


def _plotted_return_periods(count: int) -> Array:
    """For the i-th largest of n maxima, (n + 0.12) / (i - 0.44) years (Gringorten 1963)."""
    return (count + 0.12) / (np.arange(count) + 0.56)


def _spaced_ticks(periods_y: list[float]) -> list[float]:
    """Without those that would touch the one before on a phone, as 25 does 20."""
    return periods_y[:1] + [period for before, period in pairwise(periods_y) if period / before > _CLOSEST_TICKS_RATIO]


def by_duration_figure(frame: pd.DataFrame, return_period: float, quantity: Quantity, colours: Colours) -> go.Figure:
    """The scenarios side by side at one return period."""
    rows = frame[frame["return_period_y"] == return_period]
    figure = _scenario_lines(rows, "duration_h", quantity, colours)
    _set_duration_axis(figure, rows["duration_h"])
    if quantity == "intensity":
        _set_log_value_axis(figure)
    title = f"The {return_period:g}-year storm, by duration"
    return with_layout(figure, title, x="Duration", y=_AXIS_TITLES[quantity], height=_HEIGHT_PX)


def by_return_period_figure(
    frame: pd.DataFrame, duration_h: float, quantity: Quantity, colours: Colours, observed: Maxima | None = None
) -> go.Figure:
    """The scenarios side by side at one duration, and the observed maxima at their plotting positions."""
    rows = frame[frame["duration_h"] == duration_h]
    minutes = round(60 * duration_h)
    figure = _scenario_lines(rows, "return_period_y", quantity, colours)
    if observed is not None and minutes in observed.durations:
        ranked_mm = pd.Series(observed.at(minutes)[0], observed.years).dropna().sort_values(ascending=False)
        dots = _maxima_dots(
            _plotted_return_periods(len(ranked_mm)),
            ranked_mm.to_numpy(),
            duration_h=duration_h,
            years=ranked_mm.index.to_numpy(),
            quantity=quantity,
        )
        figure.add_trace(dots)
    figure.update_xaxes(type="log", tickvals=_spaced_ticks(sorted({1, *rows["return_period_y"].unique()})))
    title = f"The {duration_label(minutes)} storm, by return period"
    return with_layout(figure, title, x="Return period (years)", y=_AXIS_TITLES[quantity], height=_HEIGHT_PX)


def storm_figure(
    frame: pd.DataFrame,
    duration_h: float,
    return_period: float,
    quantity: Quantity,
    colours: Colours,
    observed: Maxima | None,
) -> go.Figure:
    """`by_return_period_figure` with one return period shaded, low enough for a page's first screen."""
    figure = by_return_period_figure(frame, duration_h, quantity, colours, observed)
    edges = (return_period / _PICKED_BAND_RATIO, return_period * _PICKED_BAND_RATIO)
    figure.add_vrect(*edges, fillcolor=faded(BLUE, 0.12), line_width=0, layer="below")
    return figure.update_layout(height=_LOW_HEIGHT_PX)


def _shades(rows: pd.DataFrame) -> dict[float, str]:
    """A colour for each return period, darker as it gets rarer."""
    periods = sorted(rows["return_period_y"].unique())
    shades = sample_colorscale("Viridis", np.linspace(0.85, 0.15, len(periods)).tolist())
    return dict(zip(periods, shades, strict=True))


def _period_line(rows: pd.DataFrame, period: float, depth_column: str, quantity: Quantity) -> go.Scatter:
    curve = rows[rows["return_period_y"] == period]
    name = f"{period:g} years"
    values = in_quantity(curve, depth_column, quantity)
    return go.Scatter(x=curve["duration_h"], y=values, name=name, legendgroup=name, **_hover(curve, quantity))


def family_figure(frame: pd.DataFrame, scenario: str, quantity: Quantity, observed: Maxima | None = None) -> go.Figure:
    """The classical chart: one curve for each return period, darker as it gets rarer."""
    rows = frame[frame["scenario"] == scenario]
    figure = go.Figure()
    for period, shade in _shades(rows).items():
        figure.add_trace(_period_line(rows, period, "depth_mm", quantity).update(line_color=shade))
    if observed is not None:
        maxima = observed.frame().query("depth_mm > 0")
        duration_h = maxima["duration_h"].to_numpy()
        depth_mm = maxima["depth_mm"].to_numpy()
        dots = _maxima_dots(
            duration_h, depth_mm, duration_h=duration_h, years=maxima["year"].to_numpy(), quantity=quantity
        )
        figure.add_trace(dots.update(opacity=0.6))
    _set_duration_axis(figure, rows["duration_h"])
    _set_log_value_axis(figure)
    title = f"All return periods: {plain_text(scenario_in_words(scenario))}"
    return with_layout(figure, title, x="Duration", y=_AXIS_TITLES[quantity], height=_HEIGHT_PX)


def official_figure(frame: pd.DataFrame, compared: pd.DataFrame, scenario: str, quantity: Quantity) -> go.Figure:
    """The curves as lines, and the official values as diamonds: one scenario's rows of an `official_table`."""
    rows = frame[frame["scenario"] == scenario]
    figure = go.Figure()
    for period, shade in _shades(compared).items():
        figure.add_trace(_period_line(rows, period, "depth_mm", quantity).update(mode="lines", line_color=shade))
        marker = {"color": shade, "symbol": "diamond", "size": 9, "line": {"color": GREY, "width": 1}}
        diamonds = _period_line(compared, period, "official_mm", quantity)
        figure.add_trace(diamonds.update(name="Official", mode="markers", marker=marker, showlegend=False))
    _set_duration_axis(figure, rows["duration_h"])
    _set_log_value_axis(figure)
    title = f"{plain_text(scenario_in_words(scenario))} (lines) and official (◆)"
    return with_layout(figure, title, x="Duration", y=_AXIS_TITLES[quantity], height=_HEIGHT_PX)


def moments_figure(moments: pd.DataFrame, source: str) -> go.Figure:
    """A `moment_table` on log-log axes. Simple scaling holds where the points follow the lines."""
    figure = go.Figure()
    for (order, rows), colour in zip(moments.groupby("order"), (BLUE, ORANGE, RED), strict=True):
        duration_h = rows["duration_h"]
        figure.add_scatter(x=duration_h, y=rows["moment"], name=f"r = {order}", mode="markers", marker_color=colour)
        figure.add_scatter(
            x=duration_h, y=rows["power_law"], name="Power law", mode="lines", line_color=colour, showlegend=False
        )
    _set_duration_axis(figure, moments["duration_h"])
    figure.update_yaxes(type="log", dtick=1)
    title = f"Moments of the maxima, from {plain_text(source)}"
    return with_layout(figure, title, x="Duration", y="Mean of depth<sup>r</sup> (mm<sup>r</sup>)", height=_HEIGHT_PX)


def design_figure(storm: pd.DataFrame, title: str, colour: str) -> go.Figure:
    """A design storm's blocks as bars, with its total depth in the title."""
    is_short = storm["end_min"].max() <= _LONGEST_STORM_IN_MINUTES
    middle_min = (storm["start_min"] + storm["end_min"]) / 2
    bars = go.Bar(
        x=middle_min if is_short else middle_min / 60,
        y=storm["intensity_mm_h"],
        customdata=storm["depth_mm"],
        hovertemplate="%{y:.1f} mm/h, %{customdata:.2f} mm<extra></extra>",
        marker_color=colour,
    )
    figure = go.Figure(bars).update_layout(bargap=0.05)
    title = f"{plain_text(title)}; {storm['depth_mm'].sum():.1f} mm"
    x_title = "Minutes from the start" if is_short else "Hours from the start"
    return with_layout(figure, title, x=x_title, y=_AXIS_TITLES["intensity"])


def uplift_figure(uplifts: pd.DataFrame, storm: str, colours: Colours) -> go.Figure:
    """An `uplift_table`: the per-degree uplift beside the downscaled change and its range."""
    names = [plain_text(scenario_in_words(name)) for name in uplifts["scenario"]]
    figure = go.Figure()
    figure.add_bar(x=names, y=uplifts["uplift_pct"], name="By the warming", marker_color=faded(GREY, 0.6))
    if "change_pct" in uplifts:
        change_pct = uplifts["change_pct"]
        whiskers = {
            "array": uplifts["change_upper_pct"] - change_pct,
            "arrayminus": change_pct - uplifts["change_lower_pct"],
            "color": GREY,
        }
        shades = [colours.get(name, BLUE) for name in uplifts["scenario"]]
        figure.add_bar(x=names, y=change_pct, error_y=whiskers, name="Downscaled", marker_color=shades)
    figure.update_layout(showlegend=True, bargap=0.5)
    figure.update_yaxes(hoverformat="+.0f")
    return with_layout(figure, f"Change of the storm of {storm}", y="Change (%)", height=360)
