"""Figures of the comparison of scenarios. A `frame` here has the columns of `comparison.csv`, unless stated."""

import math

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from engine.report.figures.style import GREEN, GREY, ORANGE, PINK, SKY, Colours, faded, plain_text, with_layout

_HATCHINGS = ("", "/", ".", "x", "-", "|", "+")
_SOURCE_COLOURS = {"scenario": PINK, "climate_model": GREEN, "method": SKY, "chance": GREY, "response": ORANGE}


def _whiskers(rows: pd.DataFrame) -> dict[str, object]:
    """Plotly's error bars for the 5-95% range of a change."""
    return {
        "array": rows["upper"] - rows["change"],
        "arrayminus": rows["change"] - rows["lower"],
        "thickness": 1.5,
        "color": GREY,
    }


def _hatched_models(frame: pd.DataFrame) -> list[str]:
    """The climate models of the downscaled rows, which are those that state no global warming."""
    return list(frame.loc[frame["global_warming_c"].isna(), "model"].unique())


def _bar_marker(scenario_rows: pd.DataFrame, models: list[str], colours: Colours) -> dict[str, str]:
    """A scenario keeps its colour under every climate model, so the models differ in hatching."""
    first_row = scenario_rows.iloc[0]
    number = models.index(first_row["model"]) if first_row["model"] in models else 0
    hatching = _HATCHINGS[number % len(_HATCHINGS)]
    return {"color": colours[first_row["scenario"]], "pattern_shape": hatching}


def change_figure(frame: pd.DataFrame, colours: Colours, most_columns: int = 4) -> go.Figure:
    """One station: a panel per indicator, with each scenario's change and range, and natural variability.

    A change that is not known has no bar, and an indicator with none no panel.
    """
    if frame["change"].notna().any():
        frame = frame.dropna(subset="change")
    panels = list(frame.groupby("indicator", sort=False))
    column_count = min(len(panels), most_columns)
    row_count = math.ceil(len(panels) / column_count)
    titles = [plain_text(indicator).replace(" (", "<br>(").replace("), ", "),<br>") for indicator, _ in panels]
    figure = make_subplots(
        row_count,
        column_count,
        subplot_titles=titles,
        horizontal_spacing=0.36 / max(column_count, 3),
        vertical_spacing=0.3 / row_count,
    )
    models = _hatched_models(frame)
    in_legend_already = set()
    for position, (_, indicator_rows) in enumerate(panels):
        row, column = divmod(position, column_count)
        panel = {"row": row + 1, "col": column + 1}
        in_legend = position == 0
        for scenario, rows in indicator_rows.groupby("scenario", sort=False):
            name = plain_text(scenario)
            figure.add_bar(
                x=[name],
                y=rows["change"],
                marker=_bar_marker(rows, models, colours),
                error_y=_whiskers(rows),
                name=name,
                legendgroup=name,
                showlegend=name not in in_legend_already,
                width=0.6,
                **panel,
            )
            in_legend_already.add(name)
        natural = indicator_rows["natural"].max()
        if pd.notna(natural):
            look = {"fillcolor": faded(GREY), "line_width": 0, "layer": "below"}
            figure.add_hrect(-natural, natural, name="Natural variability", showlegend=in_legend, **look, **panel)
        change_unit = indicator_rows["change_unit"].iloc[0]
        figure.update_yaxes(title_text=f"Change ({change_unit})", hoverformat="+.1f", **panel)
    figure.update_xaxes(showticklabels=False)
    figure.update_layout(showlegend=True)
    with_layout(figure, "Change from the baseline, with its 5-95% range", height=150 + 220 * row_count)
    has_three_lines = any(title.count("<br>") > 1 for title in titles)
    return figure.update_layout(margin_t=105 if has_three_lines else 85)  # room for the panels' titles


def gauges_figure(frame: pd.DataFrame, colours: Colours) -> go.Figure:
    """One indicator at several gauges: a bar for each gauge and scenario."""
    figure = go.Figure()
    models = _hatched_models(frame)
    for scenario, rows in frame.groupby("scenario", sort=False):
        figure.add_bar(
            x=rows["station"].map(plain_text),
            y=rows["change"],
            error_y=_whiskers(rows),
            name=plain_text(scenario),
            marker=_bar_marker(rows, models, colours),
        )
    figure.update_xaxes(type="category")
    figure.update_yaxes(hoverformat="+.1f")
    first_row = frame.iloc[0]
    title = f"{plain_text(first_row['indicator'])}, by gauge"
    return with_layout(figure, title, y=f"Change ({first_row['change_unit']})")


def uncertainty_figure(frame: pd.DataFrame) -> go.Figure:
    """From `uncertainty.csv`: each source's share of the variance. One that was not measured says so in the legend."""
    bar_names = _bar_names(frame)
    figure = go.Figure()
    for source, colour in _SOURCE_COLOURS.items():
        shares_pct = frame[f"{source}_pct"]
        name = source.replace("_", " ").capitalize()
        if shares_pct.isna().all():
            name += " (not measured)"
        figure.add_bar(
            y=bar_names.map(plain_text),
            x=shares_pct.fillna(0),
            orientation="h",
            name=name,
            marker_color=colour,
            xhoverformat=".0f",
        )
    figure.update_layout(barmode="stack", legend_traceorder="normal")
    figure.update_yaxes(autorange="reversed")
    title = "Where the uncertainty comes from"
    return with_layout(figure, title, x="Share of the variance (%)", height=190 + 30 * len(frame))


def _bar_names(frame: pd.DataFrame) -> pd.Series:
    """The indicators without their brackets, unless that leaves two alike: Plotly would stack those into one bar."""
    names = frame["indicator"].str.split(" (", regex=False).str[0]
    ambiguous = frame.assign(name=names).duplicated(["station", "name"], keep=False)
    names = names.mask(ambiguous, frame["indicator"])
    if frame["station"].nunique() > 1:
        return names + ", " + frame["station"]
    return names


def overlapping_indicators(frame: pd.DataFrame) -> list[str]:
    """The indicators for which the ranges of all of one station's scenarios overlap."""
    return [
        str(indicator)
        for indicator, rows in frame.groupby("indicator", sort=False)
        if len(rows) > 1 and rows["lower"].max() <= rows["upper"].min()
    ]
