"""The monthly generator's tables as charts. Each takes a table's rows for one variable and site, unless it says so."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.core.variables import VARIABLES
from engine.report.figures.generator import axis_title
from engine.report.figures.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, band, plain_text, with_layout
from engine.report.labels import series_in_words

SIGNIFICANCE_LEVEL = 0.05

_HEIGHT_PX = 340
_STAGE_COLOURS = {"normal": GREY, "target": BLUE, "resampled": SKY, "generated": ORANGE}
_PAIR_COLOURS = (BLUE, ORANGE, GREEN, RED, PINK, SKY, GREY)
_MOMENT_TITLES = {"mean": "Mean", "sd": "Standard deviation", "skewness": "Skewness"}
_STRENGTH_TICKS = [0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200]


def normals_figure(normals: pd.DataFrame, variable: str) -> go.Figure:
    """The normal, the target, and the mean after resampling and after generating, from `normals_table`."""
    months = normals[normals["month"] != "Year"]
    figure = go.Figure()
    for stage, colour in _STAGE_COLOURS.items():
        figure.add_bar(x=months["month"], y=months[stage], name=stage.capitalize(), marker_color=colour)
    figure.update_yaxes(hoverformat=".2f")
    return with_layout(figure, "From the normal to the generated mean", y=axis_title(variable, "month"))


def departures_figure(normals: pd.DataFrame, variable: str) -> go.Figure:
    """As `normals_figure`, less the normal, so that the seasons do not hide a small change."""
    months = normals[normals["month"] != "Year"]
    figure = go.Figure()
    for stage in ("target", "resampled", "generated"):
        departure = months[stage] - months["normal"]
        figure.add_bar(x=months["month"], y=departure, name=stage.capitalize(), marker_color=_STAGE_COLOURS[stage])
    figure.update_yaxes(hoverformat="+.2f")
    if np.allclose(months["target"], months["normal"]):  # else the axis would blow up what is only chance
        reach = max(0.1 * np.ptp(months["normal"]), 1.1 * np.abs(months["generated"] - months["normal"]).max())
        figure.update_yaxes(range=[-reach, reach])
    return with_layout(figure, "The same, as departures from the normal", y=f"Departure ({_unit(variable)})")


def strength_figure(curve: pd.DataFrame, variable: str) -> go.Figure:
    """The resampled mean's departure from the normal against S, from one period's rows of `strength_table`."""
    figure = _curve_over_strength(curve, curve["resampled"] - curve["normal"], "Resampled")
    target = curve["target"] - curve["normal"]
    line = {"color": BLUE, "dash": "dash"}
    figure.add_scatter(x=curve["strength"], y=target, name="Target", mode="lines", line=line)
    title = f"{curve['period'].iloc[0]}: the resampled mean against S"
    return with_layout(figure, title, y=f"Departure from the normal ({_unit(variable)})")


def strength_error_figure(curve: pd.DataFrame, variable: str) -> go.Figure:
    """The squared error against S, from one period's rows of `strength_table`."""
    figure = _curve_over_strength(curve, curve["squared_error"], "(Resampled - target)²")
    title = f"{curve['period'].iloc[0]}: its squared error against S"
    return with_layout(figure, title, y=f"Squared error ({_unit(variable)}²)")


def moment_figure(tests: pd.DataFrame, variable: str, moment: str) -> go.Figure:
    """The `mean`, `sd` or `skewness` of each month, observed and generated, from `tests_table`."""
    figure = go.Figure()
    for series, colour in (("observed", GREY), ("generated", ORANGE)):
        figure.add_bar(x=tests["month"], y=tests[f"{series}_{moment}"], name=series.capitalize(), marker_color=colour)
    figure.update_yaxes(hoverformat=".2f")
    y_title = "Coefficient of skewness" if moment == "skewness" else axis_title(variable, "month")
    return with_layout(figure, _MOMENT_TITLES[moment], y=y_title, height=_HEIGHT_PX)


def p_values_figure(tests: pd.DataFrame) -> go.Figure:
    """Each month's p of the t test and of the F test, from `tests_table`."""
    figure = go.Figure()
    for column, name, marker in (
        ("p_of_t_test", "t test of the mean", {"color": BLUE, "size": 9}),
        ("p_of_f_test", "F test of the variance", {"color": GREEN, "size": 9, "symbol": "diamond"}),
    ):
        figure.add_scatter(x=tests["month"], y=tests[column], name=name, mode="markers", marker=marker)
    figure.add_scatter(
        x=tests["month"],
        y=np.full(len(tests), SIGNIFICANCE_LEVEL),
        name=f"{SIGNIFICANCE_LEVEL:.0%} level",
        mode="lines",
        line={"color": RED, "dash": "dash"},
    )
    figure.update_yaxes(range=[-0.05, 1.05], hoverformat=".3f")
    return with_layout(figure, "Tests: a month below the line differs from the record", y="p", height=_HEIGHT_PX)


def correlations_figure(correlations: pd.DataFrame) -> go.Figure:
    """All rows of `correlations_table`, generated against observed. A few pairs get a colour each."""
    words_of = series_in_words([*correlations["first"], *correlations["second"]])
    first, second = (correlations[column].replace(words_of) for column in ("first", "second"))
    pairs = (first + " / " + second).map(plain_text)
    line = {"color": GREY, "dash": "dot", "width": 1}
    figure = go.Figure(go.Scatter(x=[-1, 1], y=[-1, 1], mode="lines", line=line, showlegend=False, hoverinfo="skip"))
    groups = pairs if len(pairs) <= len(_PAIR_COLOURS) else pd.Series("A pair of variables or stations", pairs.index)
    for (name, rows), colour in zip(correlations.groupby(groups, sort=False), _PAIR_COLOURS, strict=False):
        figure.add_scatter(
            x=rows["observed"],
            y=rows["generated"],
            text=pairs[rows.index],
            name=name,
            mode="markers",
            marker={"color": colour, "size": 10},
            hovertemplate="%{text}<br>Observed %{x:.2f}, generated %{y:.2f}<extra></extra>",
        )
    return with_layout(figure, "Correlations: on the line they are kept", x="Observed", y="Generated", height=460)


def persistence_figure(persistence: pd.DataFrame, variable: str) -> go.Figure:
    """The sd of totals or means by their length, in the record and generated, from `persistence_table`."""
    windows = persistence["window_months"]
    figure = go.Figure(band(windows, persistence["lower"], persistence["upper"], ORANGE, "Members, 5-95%", legend=True))
    figure.add_scatter(x=windows, y=persistence["generated_sd"], name="Generated", mode="lines", line_color=ORANGE)
    figure.add_scatter(
        x=windows,
        y=persistence["independent_sd"],
        name="If months were independent",
        mode="lines",
        line={"color": BLUE, "dash": "dash"},
    )
    marker = {"color": GREY, "size": 9}
    figure.add_scatter(x=windows, y=persistence["observed_sd"], name="Observed", mode="markers", marker=marker)
    figure.update_xaxes(type="log", tickvals=windows)
    figure.update_yaxes(rangemode="tozero", hoverformat=".2f")
    quantity = "totals" if variable == "precip" else "means"
    title = f"How much {quantity} over several months vary, without the trend"
    return with_layout(figure, title, x="Window (months)", y=f"Sd of the {quantity} ({_unit(variable)})")


def _curve_over_strength(curve: pd.DataFrame, values: pd.Series, name: str) -> go.Figure:
    """A line over S, with the fitted S marked on it."""
    fitted = curve["fitted"]
    figure = go.Figure(go.Scatter(x=curve["strength"], y=values, name=name, mode="lines", line_color=SKY))
    figure.add_scatter(
        x=curve["strength"][fitted],
        y=values[fitted],
        name=f"Fitted S = {curve['strength'][fitted].iloc[0]:.3g}",
        mode="markers",
        marker={"color": RED, "size": 12},
    )
    figure.update_xaxes(
        type="log",
        tickvals=_STRENGTH_TICKS,
        ticktext=[f"{tick:g}" for tick in _STRENGTH_TICKS],
        title_text="Shape parameter S",
        hoverformat=".3g",
    )
    return figure.update_yaxes(hoverformat=".2f")


def _unit(variable: str) -> str:
    _, unit = VARIABLES[variable]
    return unit
