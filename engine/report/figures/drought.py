"""Figures of drought indices. Each takes a table of `engine.workflows.drought.tables`, unless it says otherwise."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from engine.drought.classes import NORMAL, class_labels, dry_classes, never_wet_without_water
from engine.drought.index import Index
from engine.drought.response import RAIN_INDEX
from engine.report.figures.style import BLUE, GREEN, GREY, RED, Colours, band, faded, plain_text, with_layout

CLASS_SHADES = {
    "Extreme drought": "#8c3000",
    "Severe drought": RED,
    "Moderate drought": "#f0b67f",
    NORMAL: "#b4b8be",
    "Moderately wet": "#9ccbe8",
    "Very wet": "#3d94c9",
    "Extremely wet": "#00558a",
}
"""The colour of each class, from the driest to the wettest."""

_PALE_NORMAL = "#f2f2f2"
_USUAL_REACH = 3  # an axis or a colour scale of an index covers at least ± this
_DAY_MS = 86_400_000  # Plotly measures widths on a time axis in milliseconds
_MONTH_BAR_DAYS = 31
_YEAR_BAR_DAYS = 330


def timeline_figure(timeline: pd.DataFrame, colours: Colours) -> go.Figure:
    """The index through time: a panel for the record and for each run, on one scale, over the shaded dry classes."""
    classed_values = never_wet_without_water(timeline["value"].to_numpy(), timeline["rainless"].to_numpy())
    timeline = timeline.assign(value=classed_values)
    panels = list(timeline.groupby("scenario", sort=False))
    index_name = timeline["index"].iloc[0]
    titles = [plain_text(source) for source, _ in panels]
    figure = make_subplots(len(panels), 1, subplot_titles=titles, vertical_spacing=0.32 / len(panels))
    for panel, (source, rows) in enumerate(panels, 1):
        is_ensemble = rows["median"].notna().any()
        traces = _ensemble_traces(rows, colours[source]) if is_ensemble else _record_traces(rows, index_name)
        traces.append(_limited_trace(rows))
        for trace in traces:
            trace.update(showlegend=panel == 1 and not is_ensemble)
        figure.add_traces(traces, rows=panel, cols=1)

    drawn_values = timeline[["value", "lower", "upper"]].to_numpy(float)
    reach = np.nanmax(np.abs(drawn_values), initial=_USUAL_REACH) + 0.2
    figure.update_layout(
        shapes=_class_bands(index_name, len(panels), reach), barmode="overlay", legend_traceorder="normal"
    )
    figure.update_yaxes(range=[-reach, reach], hoverformat=".2f")
    figure.update_xaxes(hoverformat="%b %Y")
    title = f"{index_name} through time, in standard deviations"
    return with_layout(figure, title, y=index_name, height=150 + 175 * len(panels))


def classes_figure(summary: pd.DataFrame) -> go.Figure:
    """The share of time in each dry class: a stacked bar for each row of a summary."""
    index_name = summary["index"].iloc[0]
    figure = go.Figure()
    for word, bound in dry_classes(index_name):
        figure.add_bar(
            y=_row_labels(summary),
            x=summary.get(f"{word.lower()}_pct"),
            orientation="h",
            name=f"{word} (≤ {bound:g})",
            marker_color=CLASS_SHADES[f"{word} drought"],
        )
    figure.update_layout(barmode="stack", legend_traceorder="normal")
    figure.update_yaxes(autorange="reversed")
    figure.update_xaxes(hoverformat=".1f")
    title = f"Time in each class of drought, by {index_name}"
    return with_layout(figure, title, x="Share of time (%)", height=170 + 32 * len(summary))


def outlook_figure(summary: pd.DataFrame, colours: Colours) -> go.Figure:
    """How much of the time, how often and how long there is drought, with the members' 5-95% ranges."""
    columns_by_title = {
        "Time in drought (%)": ("in_drought", "_pct"),
        "Events a decade": ("events_per_decade", ""),
        "Mean length (months)": ("length", "_months"),
    }
    figure = make_subplots(1, 3, shared_yaxes=True, subplot_titles=list(columns_by_title), horizontal_spacing=0.04)
    for panel, (column, unit) in enumerate(columns_by_title.values(), 1):
        figure.add_bar(
            y=_row_labels(summary),
            x=summary[f"{column}{unit}"],
            orientation="h",
            marker_color=[colours[source] for source in summary["scenario"]],
            error_x=_whiskers(summary, column, unit, GREY),
            name="",
            row=1,
            col=panel,
        )
    figure.update_layout(showlegend=False)
    figure.update_yaxes(autorange="reversed")
    figure.update_xaxes(hoverformat=".1f")
    return with_layout(figure, "How often and how long", height=150 + 36 * len(summary))


def events_figure(events: pd.DataFrame, colour: str) -> go.Figure:
    """A dot for each event, by its length and severity."""
    dots = go.Scatter(
        x=events["length_months"],
        y=events["severity"],
        mode="markers",
        marker={"color": faded(colour, 0.55), "size": 4 + 3 * events["peak"].abs()},
        customdata=events[["start", "end", "peak"]],
        hovertemplate="%{customdata[0]} to %{customdata[1]}: "
        "%{x} months, severity %{y:.1f}, peak %{customdata[2]:.2f}<extra></extra>",
    )
    title = "Events; a larger dot has a deeper peak"
    return with_layout(go.Figure(dots), title, x="Length (months)", y="Severity", height=360)


def decades_figure(decades: pd.DataFrame, colours: Colours) -> go.Figure:
    """The mean index of each decade: a line for the record and for each run."""
    figure = go.Figure()
    for source, rows in decades.groupby("scenario", sort=False):
        figure.add_scatter(
            x=rows["decade"].map(_middle_year),
            y=rows["mean_index"],
            name=plain_text(source),
            text=rows["decade"],
            line_color=colours[source],
            error_y=_whiskers(rows, "mean_index", "", faded(colours[source], 0.5)),
        )
    figure.update_yaxes(hoverformat=".2f")
    return with_layout(figure, "Means by decade", x="Year", y=f"Mean {decades['index'].iloc[0]}", height=380)


def scales_figure(by_scale: Mapping[int, Index], title: str) -> go.Figure:
    """A heat map of the record's or the first member's index, by scale and time."""
    first = next(iter(by_scale.values()))
    abbreviation = first.definition.abbreviation
    cells = go.Heatmap(
        x=first.dates.iso(),
        y=[str(scale) for scale in by_scale],
        z=np.round([index.classed_values[0] for index in by_scale.values()], 2),
        colorscale=list({**CLASS_SHADES, NORMAL: _PALE_NORMAL}.values()),
        zmin=-_USUAL_REACH,
        zmax=_USUAL_REACH,
        colorbar={"title": abbreviation, "thickness": 14},
        hovertemplate="%{x|%b %Y}, %{y} months: %{z}<extra></extra>",
    )
    figure = go.Figure(cells)
    figure.update_yaxes(type="category", showgrid=False)
    return with_layout(figure, f"{abbreviation} by scale and time: {plain_text(title)}", y="Scale (months)", height=440)


def overlay_figure(pairs: pd.DataFrame, rain_label: str, river_label: str) -> go.Figure:
    """The river's index and the rain's through time, from the `pairs` of a `Response`."""
    every_month = pairs.reindex(range(pairs.index[0], pairs.index[-1] + 1))  # so that the lines break at gaps
    times = every_month["time"].ffill()
    figure = go.Figure()
    for column, label, colour in (("rain", rain_label, BLUE), ("river", river_label, GREEN)):
        line = {"color": colour, "width": 1.4}
        figure.add_scatter(x=times, y=every_month[column], name=plain_text(label), mode="lines", line=line)
    figure.update_yaxes(hoverformat=".2f")
    figure.update_xaxes(hoverformat="%b %Y")
    return with_layout(figure, "The river and the rain that it follows best", y="Standard deviations", height=360)


def correlations_figure(correlations: pd.DataFrame, river_name: str) -> go.Figure:
    """A heat map of the `correlations` of a `Response` by scale and lag, with a star on the highest."""
    rain_name = RAIN_INDEX.abbreviation
    grid = correlations.pivot(index="lag_months", columns="scale", values="correlation")
    cells = go.Heatmap(
        x=grid.columns.astype(str),
        y=grid.index,
        z=grid,
        colorscale="Viridis",
        colorbar={"title": "r", "thickness": 14},
        hovertemplate=rain_name + "-%{x}, %{y} months earlier: %{z:.2f}<extra></extra>",
    )
    figure = go.Figure(cells)
    figure.update_xaxes(type="category")
    best = correlations.iloc[0]
    star = {"symbol": "star", "size": 13, "color": RED}
    figure.add_scatter(x=[f"{best['scale']:g}"], y=[best["lag_months"]], mode="markers", marker=star, hoverinfo="skip")
    title = f"Correlation of {river_name} with {rain_name}"
    return with_layout(figure, title, x=f"Scale of {rain_name} (months)", y="Lag (months)", height=360)


def _record_traces(rows: pd.DataFrame, index_name: str) -> list[go.Scatter | go.Bar]:
    """Bars, as a trace for each class, so that the legend names the shades."""
    bar_days = _YEAR_BAR_DAYS if index_name.endswith("annual") else _MONTH_BAR_DAYS
    traces = []
    for label in class_labels(index_name):
        in_class = rows[rows["class"] == label]
        if in_class.empty:
            continue
        marker = {"color": CLASS_SHADES[label], "line_width": 0}
        traces.append(
            go.Bar(x=in_class["time"], y=in_class["value"], width=_DAY_MS * bar_days, marker=marker, name=label)
        )
    return traces


def _ensemble_traces(rows: pd.DataFrame, colour: str) -> list[go.Scatter | go.Bar]:
    """The members' band, one member and the median. A band cannot be broken, so a season's values get whiskers."""
    has_value = rows["value"].notna().to_numpy()
    starts_after_gap = has_value[1:] & ~has_value[:-1]
    if starts_after_gap.sum() > 1:
        rows = rows[has_value]
        median = rows["median"]
        whiskers = {"array": rows["upper"] - median, "arrayminus": median - rows["lower"], "width": 0}
        return [
            go.Scatter(x=rows["time"], y=median, error_y=whiskers, mode="markers", marker_color=colour, name="Median")
        ]
    times = rows["time"]
    member_line = {"color": faded(GREY, 0.8), "width": 0.7}
    return [
        *band(times, rows["lower"], rows["upper"], colour, "5-95% band"),
        go.Scatter(x=times, y=rows["value"], mode="lines", line=member_line, name="One member"),
        go.Scatter(x=times, y=rows["median"], mode="lines", line={"color": colour, "width": 1.5}, name="Median"),
    ]


def _limited_trace(rows: pd.DataFrame) -> go.Scatter:
    """Crosses on the values that were held at the limit."""
    limited = rows[rows["limited"]]
    marker = {"symbol": "x", "color": GREY}
    return go.Scatter(x=limited["time"], y=limited["value"], mode="markers", marker=marker, name="At the limit")


def _class_bands(index_name: str, panel_count: int, reach: float) -> list[dict[str, object]]:
    """A shaded rectangle behind each panel for each dry class. The driest goes down to -`reach`."""
    bands: list[dict[str, object]] = []
    for panel in range(1, panel_count + 1):
        axis = "" if panel == 1 else str(panel)  # Plotly's axes are x, x2, x3, ...
        bottom = -reach
        for word, top in dry_classes(index_name):
            bands.append(
                {
                    "type": "rect",
                    "xref": f"x{axis} domain",
                    "x0": 0,
                    "x1": 1,
                    "yref": f"y{axis}",
                    "y0": bottom,
                    "y1": top,
                    "fillcolor": faded(CLASS_SHADES[f"{word} drought"], 0.17),
                    "line_width": 0,
                    "layer": "below",
                }
            )
            bottom = top
    return bands


def _row_labels(summary: pd.DataFrame) -> list[str]:
    """Each row's scenario, with its period unless the name holds that already."""
    labels = []
    for source, period in zip(summary["scenario"], summary["period"], strict=True):
        labels.append(plain_text(source if period in source else f"{source} {period}"))
    return labels


def _whiskers(rows: pd.DataFrame, column: str, unit: str, colour: str) -> dict[str, object]:
    """Error bars from a column's 5% point to its 95% point. `unit` ends the names of the three columns."""
    mean = rows[f"{column}{unit}"]
    return {
        "array": rows[f"{column}_upper{unit}"] - mean,
        "arrayminus": mean - rows[f"{column}_lower{unit}"],
        "color": colour,
        "width": 0,
    }


def _middle_year(decade: str) -> float:
    """1995.5 for `1991-2000`."""
    first, last = decade.split("-")
    return (int(first) + int(last)) / 2
