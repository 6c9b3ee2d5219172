"""Figures of disaggregated rain."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr
from plotly.subplots import make_subplots

from engine.core.series import members_of, step_of
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY, duration_label
from engine.disaggregate.cascade import POSITIONS, SPLITS, VOLUMES
from engine.report.figures.style import BLUE, GREEN, GREY, ORANGE, PINK, SKY, with_layout
from engine.report.labels import label_of

_SPLIT_NAMES = dict(zip(SPLITS, ("All in the first half", "All in the second half", "Shared"), strict=True))
_SPLIT_COLOURS = dict(zip(SPLITS, (SKY, ORANGE, BLUE), strict=True))


def storm_figure(fine: xr.DataArray) -> go.Figure:
    """Whole days of one sub-daily member, beside the days' mean intensity.

    The axis counts days from the first, so it suits any calendar.
    """
    step_minutes = step_of(fine)
    steps_per_day = DAY // step_minutes
    intensity_mm_h = members_of(fine)[0] * 60 / step_minutes
    times = dates_of(fine).iso(with_time=True)
    figure = go.Figure()
    figure.add_bar(
        x=(np.arange(len(times)) + 0.5) / steps_per_day,
        y=intensity_mm_h,
        width=1 / steps_per_day,
        customdata=times,
        hovertemplate="%{customdata}: %{y:.2f} mm/h<extra></extra>",
        marker_color=BLUE,
        name=f"Modelled, {duration_label(step_minutes)} steps",
    )
    day_means_mm_h = intensity_mm_h.reshape(-1, steps_per_day).mean(axis=1)
    day_count = len(day_means_mm_h)
    figure.add_scatter(
        x=np.arange(day_count + 1),
        y=np.r_[day_means_mm_h, day_means_mm_h[-1]],
        name="The day's mean",
        mode="lines",
        line={"color": GREY, "shape": "hv", "width": 2},
    )
    day_labels = [time.partition("T")[0] for time in times[::steps_per_day]]
    figure.update_xaxes(tickvals=np.arange(day_count) + 0.5, ticktext=day_labels)
    return with_layout(figure, "The wettest day and its neighbours, in one member", y="Intensity (mm/h)")


def side_by_side_figure(series: pd.DataFrame, step: str) -> go.Figure:
    """A check's `series` on shared axes: the disaggregated above the observed, as in Ghorbani et al. (2017).

    Each wet step is a line, which stays visible where a bar would be thinner than a pixel. `step` is in words.
    """
    times = series["time"].to_numpy()
    if pd.to_datetime(series["time"], errors="coerce").isna().any():  # a 30 February has no place on a date axis
        times = series.index.to_numpy()
    panels = {"Disaggregated, one member": ("modelled_mm", BLUE), "Observed": ("observed_mm", GREY)}
    figure = make_subplots(
        rows=2, cols=1, shared_xaxes="all", shared_yaxes="all", subplot_titles=list(panels), vertical_spacing=0.12
    )
    for row, (name, (column, colour)) in enumerate(panels.items(), start=1):
        wet = series[column].to_numpy() > 0
        depth_mm = series[column].to_numpy()[wet]
        up_and_break = np.column_stack([np.zeros_like(depth_mm), depth_mm, np.full_like(depth_mm, np.nan)])
        figure.add_scatter(
            x=np.repeat(times[wet], 3),
            y=up_and_break.ravel(),
            mode="lines",
            name=name,
            line={"color": colour, "width": 1.5},
            hovertemplate="%{x}: %{y:.2f} mm<extra></extra>",
            row=row,
            col=1,
        )
    figure.update_layout(showlegend=False)
    return with_layout(figure, "The disaggregated rain above the observed", y=f"Rain in {step} (mm)", height=460)


def agreement_figure(agreement: pd.DataFrame) -> go.Figure:
    """An `agreement_table`: the series' mean annual maxima as points, and the IDF curves' as a line."""
    duration_h = agreement["duration_h"]
    figure = go.Figure()
    figure.add_scatter(x=duration_h, y=agreement["curves_mm"], mode="lines", name="IDF curves", line_color=GREY)
    figure.add_scatter(
        x=duration_h, y=agreement["series_mm"], mode="markers", name="This series", marker={"color": BLUE, "size": 9}
    )
    figure.update_xaxes(type="log", tickvals=duration_h, ticktext=agreement["duration"])
    figure.update_yaxes(rangemode="tozero", hoverformat=".1f")
    title = "The series' mean annual maxima beside the IDF curves'"
    return with_layout(figure, title, x="Duration", y="Depth (mm)", height=360)


def probabilities_figure(table: pd.DataFrame) -> go.Figure:
    """The cascade's probabilities for 48 hours: a stacked bar for each class."""
    classes = table["position"].str.capitalize() + ", " + table["volume"]
    figure = go.Figure()
    for split, name in _SPLIT_NAMES.items():
        figure.add_bar(y=classes, x=table[split], name=name, orientation="h", marker_color=_SPLIT_COLOURS[split])
    figure.update_layout(barmode="stack", legend_traceorder="normal")
    figure.update_yaxes(autorange="reversed")
    figure.update_xaxes(hoverformat=".2f")
    return with_layout(figure, "How a wet 48 hours split, by position and volume", x="Probability")


def scales_figure(table: pd.DataFrame) -> go.Figure:
    """As Ghorbani et al. (2017) plot them: a panel for each class, with the splits against the interval's length."""
    figure = make_subplots(
        rows=len(VOLUMES),
        cols=len(POSITIONS),
        shared_xaxes="all",
        shared_yaxes="all",
        subplot_titles=[f"{position.capitalize()}, {volume}" for volume in VOLUMES for position in POSITIONS],
        vertical_spacing=0.14,
    )
    for panel, ((position, volume), rows) in enumerate(table.groupby(["position", "volume"])):
        for split, name in _SPLIT_NAMES.items():
            figure.add_scatter(
                x=rows["interval_h"],
                y=rows[split],
                mode="lines+markers",
                name=name,
                legendgroup=name,
                showlegend=panel == 0,
                line_color=_SPLIT_COLOURS[split],
                row=VOLUMES.index(volume) + 1,
                col=POSITIONS.index(position) + 1,
            )
    figure.update_xaxes(type="log", tickvals=sorted(table["interval_h"].unique()))
    figure.update_xaxes(title_text="Interval (h)", row=len(VOLUMES))
    figure.update_yaxes(title_text="Probability", col=1)
    figure.update_yaxes(range=[-0.03, 1.03], hoverformat=".2f")
    return with_layout(figure, "The same by class and scale", height=520)


def errors_figure(methods: pd.DataFrame) -> go.Figure:
    """A `comparison_table`: for each statistic, a bar for each method."""
    errors_pct = methods.set_index("method").filter(like="_error_pct")
    statistics = [label_of(column.removesuffix("_error_pct")) for column in errors_pct]
    figure = go.Figure()
    for method, colour in zip(errors_pct.index, (BLUE, GREEN, ORANGE, PINK), strict=False):
        figure.add_bar(x=statistics, y=errors_pct.loc[method], name=method, marker_color=colour)
    figure.update_yaxes(hoverformat="+.1f")
    return with_layout(figure, "Each method's errors in held-out years, best first", y="Error (%)", height=460)


def quantiles_figure(quantiles: pd.DataFrame, step: str) -> go.Figure:
    """A `quantile_table` as Q-Q plots, with a panel for each quantity. `step` is the fine step in words."""
    panels = list(quantiles.groupby("quantity", sort=False))
    titles = [quantity for quantity, _ in panels]
    figure = make_subplots(rows=1, cols=len(panels), subplot_titles=titles, horizontal_spacing=0.06)
    for column, (_, rows) in enumerate(panels, start=1):
        diagonal = [0, rows[["observed", "modelled"]].to_numpy().max()]
        figure.add_scatter(x=diagonal, y=diagonal, mode="lines", line={"color": GREY, "width": 1}, row=1, col=column)
        figure.add_scatter(
            x=rows["observed"], y=rows["modelled"], mode="markers", marker_color=BLUE, name="", row=1, col=column
        )
    figure.update_layout(showlegend=False)
    figure.update_yaxes(title_text="Modelled", col=1)
    return with_layout(figure, f"Q-Q plots at {step}: a perfect method lies on the line", x="Observed", height=340)
