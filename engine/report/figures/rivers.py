"""Figures of a river and its model. `unit` is that of its flow."""

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from engine.report.figures.style import BLUE, GREEN, GREY, ORANGE, PINK, SKY, Colours, faded, plain_text, with_layout
from engine.report.labels import signed
from engine.report.scenario_names import name_and_code, scenario_in_words
from engine.workflows.rivers.tables import YEAR

_OUTFLOWS = {
    "evaporation_mm": ("Evaporation", ORANGE),
    "flow_mm": ("River flow", BLUE),
    "leakage_mm": ("Leakage underground", PINK),
    "storage_mm": ("Into storage, or out of it", SKY),
}


def hydrograph_figure(days: pd.DataFrame, unit: str, calibration: tuple[int, int]) -> go.Figure:
    """The gauged and the modelled flow under the precipitation, from `days_table`. Calibration years are shaded."""
    figure = make_subplots(2, 1, shared_xaxes=True, row_heights=[0.2, 0.8], vertical_spacing=0.03)
    rain = {"color": SKY, "width": 1}
    figure.add_scatter(
        x=days["time"],
        y=days["precipitation_mm"],
        mode="lines",
        line=rain,
        fill="tozeroy",
        name="Precipitation",
        row=1,
        col=1,
    )
    for column, name, colour in (("observed", "Observed", GREY), ("modelled", "Modelled", GREEN)):
        line = {"color": colour, "width": 1.2}
        figure.add_scatter(x=days["time"], y=days[column], mode="lines", line=line, name=name, row=2, col=1)
    first, last = max(f"{calibration[0]}-01-01", days["time"].min()), min(f"{calibration[1]}-12-31", days["time"].max())
    if first < last and (first > days["time"].min() or last < days["time"].max()):
        look = {"fillcolor": faded(GREEN, 0.07), "line_width": 0, "layer": "below"}
        figure.add_vrect(first, last, name="Calibration years", showlegend=True, row=2, col=1, **look)
    figure.update_yaxes(title_text="mm", autorange="reversed", hoverformat=".1f", row=1, col=1)
    figure.update_yaxes(title_text=f"Flow ({unit})", rangemode="tozero", hoverformat=".3~g", row=2, col=1)
    return with_layout(figure, "The river and its model, day by day", height=430).update_layout(hovermode="x unified")


def flow_change_figure(rows: pd.DataFrame, colours: Colours) -> go.Figure:
    """A comparison's rows of the mean flow: each scenario's change as a dot on its range.

    A dot is hollow if its range holds zero, or if the added column `trusted` is False.
    """
    figure = go.Figure()
    for row in rows.to_dict("records"):
        name, code = name_and_code(row["scenario"])
        label = f"{plain_text(name)}<br>{plain_text(code)}" if code else plain_text(name)
        colour = colours.get(row["scenario"], BLUE)
        ends = [row["lower"], row["upper"]]
        line = {"color": faded(colour, 0.4), "width": 12}
        figure.add_scatter(x=ends, y=[label, label], mode="lines", line=line, hovertemplate="%{x:+.0f}%<extra></extra>")
        symbol = "circle-open" if ends[0] <= 0 <= ends[1] or not row["trusted"] else "circle"
        figure.add_scatter(
            x=[row["change"]],
            y=[label],
            mode="markers+text",
            text=[signed(row["change"], "%")],
            textposition="top center",
            marker={"color": colour, "size": 14, "symbol": symbol, "line": {"color": colour, "width": 2}},
            hoverinfo="skip",
            cliponaxis=False,
        )
    figure.add_vline(0, line={"color": GREY, "width": 1})
    figure.update_xaxes(ticksuffix="%", rangemode="tozero", showgrid=True)
    figure.update_yaxes(type="category", range=[len(rows) - 0.5, -0.7], showgrid=False)
    title = "Change in the mean flow, with its 5-95% range"
    return with_layout(figure, title, height=110 + 56 * len(rows)).update_layout(showlegend=False)


def _lines(frame: pd.DataFrame, x: str, colours: Colours) -> go.Figure:
    """A line for each scenario."""
    figure = go.Figure()
    for source, rows in frame.groupby("scenario", sort=False):
        line = {"color": colours.get(str(source), GREEN), "width": 2}
        figure.add_scatter(
            x=rows[x], y=rows["flow"], mode="lines", line=line, name=plain_text(scenario_in_words(str(source)))
        )
    return figure.update_yaxes(hoverformat=".3~g").update_layout(hovermode="x unified", showlegend=True)


def regime_figure(regimes: pd.DataFrame, unit: str, colours: Colours) -> go.Figure:
    """From `regimes_of`."""
    figure = _lines(regimes, "month", colours).update_yaxes(rangemode="tozero")
    return with_layout(figure, "Mean flow of each month", y=f"Flow ({unit})", height=380)


def duration_figure(durations: pd.DataFrame, unit: str, colours: Colours) -> go.Figure:
    """From `durations_of`, on a logarithmic axis. So a curve ends where its river is dry, or all but dry."""
    shown = durations[durations["flow"] > 1e-5 * durations["flow"].max()]
    figure = _lines(shown, "exceeded_pct", colours).update_yaxes(type="log", dtick="D2", tickformat="~g")
    figure.update_xaxes(range=[0, 100])
    return with_layout(figure, "Flow-duration curve", x="Days with more flow (%)", y=f"Flow ({unit})", height=380)


def snow_figure(days: pd.DataFrame) -> go.Figure:
    """The modelled snow, from `days_table`."""
    line = {"color": BLUE, "width": 1}
    trace = go.Scatter(x=days["time"], y=days["snow_mm"], mode="lines", line=line, fill="tozeroy", name="Snow")
    figure = go.Figure(trace).update_yaxes(hoverformat=".0f")
    return with_layout(figure, "Water that lies as snow, modelled", y="Catchment mean (mm)", height=280)


def balance_figure(balance: pd.DataFrame) -> go.Figure:
    """Where each month's precipitation goes, from `balance_table`."""
    months = balance[balance["month"] != YEAR]
    figure = go.Figure()
    for column, (name, colour) in _OUTFLOWS.items():
        figure.add_bar(x=months["month"], y=months[column], name=name, marker_color=colour)
    line = {"color": GREY, "width": 2.5}
    figure.add_scatter(
        x=months["month"], y=months["precipitation_mm"], mode="lines+markers", line=line, name="Precipitation"
    )
    figure.update_layout(barmode="relative", hovermode="x unified").update_yaxes(hoverformat=".0f")
    return with_layout(figure, "Where the precipitation goes", y="mm a month", height=380)


def dry_time_figure(rain_against_river: pd.DataFrame) -> go.Figure:
    """The time in drought by the rain's index and by the river's, for each scenario."""
    first = rain_against_river.iloc[0]
    scenarios = rain_against_river["scenario"].map(scenario_in_words).map(plain_text)
    figure = go.Figure()
    for what, colour in (("rain", BLUE), ("river", GREEN)):
        name = f"{what.capitalize()}, {first[f'{what}_index']}"
        figure.add_bar(x=scenarios, y=rain_against_river[f"{what}_dry_pct"], name=name, marker_color=colour)
    figure.update_xaxes(type="category").update_yaxes(hoverformat=".0f")
    return with_layout(figure, "Time that the rain and the river are dry", y="Per cent of the time", height=320)
