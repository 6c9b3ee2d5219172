"""Figures of drought indices. Each takes a table of `engine.workflows.drought.tables`, unless it says otherwise."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from engine.drought.classes import NORMAL, class_labels, dry_classes, never_wet_without_water
from engine.drought.index import Index
from engine.drought.registry import definition_named
from engine.drought.response import RAIN_INDEX
from engine.report.figures import time_axis
from engine.report.figures.style import BLUE, GREEN, GREY, RED, Colours, band, faded, plain_text, with_layout
from engine.report.scenario_names import name_and_code, scenario_in_words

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
_MONTH_BAR_MS = 31 * 86_400_000  # Plotly measures widths on an axis of dates in milliseconds
_YEAR_BAR_WIDTH = 0.9
_VALUE_HOVER = "%{text}: %{y:.2f}"
_ROW_PX = 40
_LABEL_CHARACTERS = 28


def timeline_figure(timeline: pd.DataFrame, colours: Colours, jalali_axis: bool = False) -> go.Figure:
    """The index through time: a panel for the record and for each run, on one scale, over the shaded dry classes.

    Jalali months have a Jalali axis. `jalali_axis` gives one to Gregorian months too.
    """
    panels = list(timeline.groupby("scenario", sort=False))
    index_name = timeline["index"].iloc[0]
    titles = [plain_text(scenario_in_words(str(source))) for source, _ in panels] if len(panels) > 1 else None
    figure = make_subplots(len(panels), 1, subplot_titles=titles, vertical_spacing=0.32 / len(panels))
    for panel, (source, rows) in enumerate(panels, 1):
        rows, axis = _placed_in_time(rows, jalali_axis=jalali_axis)
        is_ensemble = rows["median"].notna().any()
        traces = _ensemble_traces(rows, colours[source]) if is_ensemble else _record_traces(rows, index_name)
        traces.append(_limited_trace(rows))
        for trace in traces:
            trace.update(showlegend=panel == 1 and not is_ensemble)
        figure.add_traces(traces, rows=panel, cols=1)
        if panel < len(panels):
            axis.pop("title_text", None)
        figure.update_xaxes(**axis, row=panel, col=1)

    drawn_values = timeline[["value", "lower", "upper"]].to_numpy(float)
    reach = np.nanmax(np.abs(drawn_values), initial=_USUAL_REACH) + 0.2
    figure.update_layout(
        shapes=_class_bands(index_name, len(panels), reach), barmode="overlay", legend_traceorder="normal"
    )
    figure.update_yaxes(range=[-reach, reach], hoverformat=".2f")
    title = f"{index_name} through time, in standard deviations"
    return with_layout(figure, title, y=index_name, height=150 + 175 * len(panels))


def classes_figure(summary: pd.DataFrame) -> go.Figure:
    """The share of time in each dry class: a stacked bar for each row of a summary, with its total in its label."""
    title = f"Share of time in each class of drought, by {summary['index'].iloc[0]}"
    return _with_row_layout(_class_bars(summary), title, len(summary))


def change_figure(shares: pd.DataFrame) -> go.Figure:
    """As `classes_figure`, with the range of each total, for the `shares` of `engine.study.drought.outlook`."""
    figure = _class_bars(shares)
    has_range = (shares["in_drought_upper_pct"] > shares["in_drought_lower_pct"]).to_numpy()
    ranged = shares[has_range]
    figure.add_scatter(
        y=np.array(_row_labels(shares, with_totals=True))[has_range],
        x=ranged["in_drought_pct"],
        error_x={**_whiskers(ranged, "in_drought", "_pct", GREY), "width": 4},
        mode="markers",
        marker={"color": GREY, "size": 6},
        name="Range",
        showlegend=False,
        customdata=ranged[["in_drought_lower_pct", "in_drought_upper_pct"]],
        hovertemplate="%{customdata[0]:.0f} to %{customdata[1]:.0f}% of the time",
    )
    title = f"Share of time in drought by {shares['index'].iloc[0]}, today and in each scenario"
    return _with_row_layout(figure, title, len(shares))


def frequency_figure(summary: pd.DataFrame, colours: Colours) -> go.Figure:
    """How often droughts come and how long they last, with the members' 5-95% ranges."""
    columns_by_title = {
        "Events a decade": ("events_per_decade", ""),
        "Mean length (months)": ("length", "_months"),
    }
    figure = make_subplots(1, 2, shared_yaxes=True, horizontal_spacing=0.08)
    for panel, (title, (column, unit)) in enumerate(columns_by_title.items(), 1):
        figure.update_xaxes(title_text=title, row=1, col=panel)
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
    return with_layout(figure, "How often and how long", height=130 + _ROW_PX * len(summary))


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


def decades_figure(decades: pd.DataFrame, colours: Colours, jalali: bool = False) -> go.Figure:
    """The mean index of each decade: a line for the record and for each run. `jalali` says that the decades are."""
    figure = go.Figure()
    for source, rows in decades.groupby("scenario", sort=False):
        figure.add_scatter(
            x=rows["decade"].map(_middle_year),
            y=rows["mean_index"],
            name=plain_text(scenario_in_words(str(source))),
            text=rows["decade"],
            hovertemplate="%{text}: %{y:.2f}",
            line_color=colours[source],
            error_y=_whiskers(rows, "mean_index", "", faded(colours[source], 0.5)),
        )
    figure.update_xaxes(**time_axis.year_axis(jalali=jalali))
    return with_layout(figure, "Means by decade", y=f"Mean {decades['index'].iloc[0]}", height=380)


def scales_figure(by_scale: Mapping[int, Index], title: str) -> go.Figure:
    """A heat map of the record's or the first member's index, by scale and time."""
    first = next(iter(by_scale.values()))
    abbreviation = first.definition.abbreviation
    first_days = first.dates.iso()
    cells = go.Heatmap(
        x=time_axis.month_middles(first_days),
        y=[str(scale) for scale in by_scale],
        z=np.round([index.classed_values[0] for index in by_scale.values()], 2),
        colorscale=list({**CLASS_SHADES, NORMAL: _PALE_NORMAL}.values()),
        zmin=-_USUAL_REACH,
        zmax=_USUAL_REACH,
        colorbar={"title": abbreviation, "thickness": 14},
        text=[time_axis.month_names(first_days)] * len(by_scale),
        hovertemplate="%{text}, %{y} months: %{z}<extra></extra>",
    )
    figure = go.Figure(cells)
    jalali = time_axis.are_jalali(first_days) or time_axis.was_dated_in_jalali(first.notes)
    figure.update_xaxes(**time_axis.date_axis(jalali=jalali))
    figure.update_yaxes(type="category", showgrid=False)
    return with_layout(figure, f"{abbreviation} by scale and time: {plain_text(title)}", y="Scale (months)", height=440)


def overlay_figure(pairs: pd.DataFrame, rain_label: str, river_label: str, jalali_axis: bool = False) -> go.Figure:
    """The river's index and the rain's through time, from a `Response`'s `pairs`. See `timeline_figure` on the axis."""
    every_month = pairs.reindex(range(pairs.index[0], pairs.index[-1] + 1))  # so that the lines break at gaps
    first_days = every_month["time"].ffill().tolist()
    figure = go.Figure()
    for column, label, colour in (("rain", rain_label, BLUE), ("river", river_label, GREEN)):
        figure.add_scatter(
            x=time_axis.month_middles(first_days),
            y=every_month[column],
            name=plain_text(label),
            mode="lines",
            line={"color": colour, "width": 1.4},
            text=time_axis.month_names(first_days),
            hovertemplate=_VALUE_HOVER,
        )
    figure.update_xaxes(**time_axis.date_axis(jalali=jalali_axis or time_axis.are_jalali(first_days)))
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


def _placed_in_time(rows: pd.DataFrame, *, jalali_axis: bool) -> tuple[pd.DataFrame, dict[str, Any]]:
    """One source's timeline with the columns `x`, `y` and `when`, and the layout of its axis.

    An annual value is dated by the last month of its year, and stands on that year.
    """
    first_days = rows["time"].tolist()
    jalali = time_axis.are_jalali(first_days)
    rows = rows.assign(y=never_wet_without_water(rows["value"].to_numpy(), rows["rainless"].to_numpy(bool)))
    if _is_annual(rows["index"].iloc[0]):
        years = time_axis.years_of_months(first_days)
        last_month = pd.Period(first_days[0], "M").month
        return rows.assign(x=years, when=years.astype(str)), time_axis.year_axis(jalali=jalali, last_month=last_month)
    rows = rows.assign(x=time_axis.month_middles(first_days), when=time_axis.month_names(first_days))
    return rows, time_axis.date_axis(jalali=jalali or jalali_axis)


def _is_annual(index_name: str) -> bool:
    return index_name.endswith("annual")


def _points(rows: pd.DataFrame, column: str = "y") -> dict[str, Any]:
    """What a trace takes to draw a column of `_placed_in_time`, with each value's month or year in its hover."""
    return {"x": rows["x"], "y": rows[column], "text": rows["when"], "hovertemplate": _VALUE_HOVER}


def _record_traces(rows: pd.DataFrame, index_name: str) -> list[go.Scatter | go.Bar]:
    """Bars, as a trace for each class, so that the legend names the shades; and dots for usual rainless windows."""
    width = _YEAR_BAR_WIDTH if _is_annual(index_name) else _MONTH_BAR_MS
    traces = []
    for label in class_labels(index_name):
        in_class = rows[rows["class"] == label]
        if in_class.empty:
            continue
        marker = {"color": CLASS_SHADES[label], "line_width": 0}
        traces.append(go.Bar(**_points(in_class), textposition="none", width=width, marker=marker, name=label))
    held_at_zero = rows[rows["y"] < rows["value"]]
    if len(held_at_zero):
        name = "No flow" if definition_named(index_name).variable == "flow" else "No rain"
        dots = go.Scatter(**_points(held_at_zero), mode="markers", marker={"color": GREY, "size": 3}, name=name)
        hover = "%{text}: not wet, though its index is %{customdata:.2f}"
        traces.append(dots.update(customdata=held_at_zero["value"], hovertemplate=hover))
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
            go.Scatter(**_points(rows, "median"), error_y=whiskers, mode="markers", marker_color=colour, name="Median")
        ]
    member_line = {"color": faded(GREY, 0.8), "width": 0.7}
    return [
        *band(rows["x"], rows["lower"], rows["upper"], colour, "5-95% band"),
        go.Scatter(**_points(rows), mode="lines", line=member_line, name="One member"),
        go.Scatter(**_points(rows, "median"), mode="lines", line={"color": colour, "width": 1.5}, name="Median"),
    ]


def _limited_trace(rows: pd.DataFrame) -> go.Scatter:
    """Crosses on the values that were held at the limit."""
    limited = rows[rows["limited"] & (rows["y"] == rows["value"])]
    return go.Scatter(**_points(limited), mode="markers", marker={"symbol": "x", "color": GREY}, name="At the limit")


def _class_bars(summary: pd.DataFrame) -> go.Figure:
    """A bar for each row, stacked from the driest class on."""
    figure = go.Figure()
    for word, _ in dry_classes(summary["index"].iloc[0]):
        figure.add_bar(
            y=_row_labels(summary, with_totals=True),
            x=summary.get(f"{word.lower()}_pct"),
            orientation="h",
            name=word,
            marker_color=CLASS_SHADES[f"{word} drought"],
            hovertemplate="%{x:.1f}% of the time",
        )
    figure.update_layout(barmode="stack", bargap=0.35, legend_traceorder="normal")
    figure.update_xaxes(ticksuffix="%", rangemode="tozero", showgrid=True)
    return figure.update_yaxes(autorange="reversed", type="category")


def _with_row_layout(figure: go.Figure, title: str, row_count: int) -> go.Figure:
    """The legend may use the room under the rows' labels too, or on a phone it would squeeze the rows."""
    figure = with_layout(figure, title, height=130 + _ROW_PX * row_count)
    return figure.update_layout(legend={"xref": "container", "x": 0})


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


def _row_labels(summary: pd.DataFrame, *, with_totals: bool = False) -> list[str]:
    """Each row's scenario in words and its time in drought, above its code and its period if the name lacks them."""
    labels = []
    for row in summary.to_dict("records"):
        name, code = name_and_code(row["scenario"])
        details = ", ".join(part for part in (code, row["period"]) if part and part not in name)
        lines = _wrapped(name)
        if with_totals and pd.notna(row.get("in_drought_pct")):
            lines[-1] += f": {row['in_drought_pct']:.0f}%"
        labels.append("<br>".join(map(plain_text, [*lines, *_wrapped(details)])))
    return labels


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _LABEL_CHARACTERS, break_on_hyphens=False)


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
