"""Figures of a downscaling model and its validation."""

import pandas as pd
import plotly.graph_objects as go

from engine.core.predictor_names import predictor_in_words, predictors_in_words
from engine.core.table import Table
from engine.core.time.calendars import MONTH_NAMES
from engine.core.variables import VARIABLES
from engine.report.figures.style import BLUE, GREEN, GREY, RED, Colours, band, plain_text, with_layout

_HEATMAP_ROW_PX = 36
_HEATMAP_MARGINS_PX = 100
_LEAST_HEATMAP_PX = 400


def _daily_unit(variable: str, unit: str) -> str:
    return "mm/day" if variable == "precip" else unit


def _month_names(months: pd.Series | pd.Index) -> list[str]:
    return [MONTH_NAMES[month - 1] for month in months]


def yearly_figure(table: Table, variable: str, colours: Colours) -> go.Figure:
    """The record, and each run's ensemble mean and 5-95% band, year by year."""
    figure = go.Figure()
    for source, rows in table.frame.groupby("scenario", sort=False):
        name = plain_text(source)
        colour = colours[source]
        if rows["lower"].notna().any():
            figure.add_traces(band(rows["year"], rows["lower"], rows["upper"], colour, name))
        all_years = range(rows["year"].min(), rows["year"].max() + 1)
        values = rows.set_index("year")["value"].reindex(all_years)  # a missing year breaks the line
        line = {"color": colour, "width": 1.6}
        figure.add_scatter(x=values.index, y=values, name=name, legendgroup=name, line=line, mode="lines")
    figure.update_yaxes(hoverformat=".1f")

    label = VARIABLES[variable].label
    months = table.about["months"].split(" | ")[-1]
    span = "yearly" if months == "all" else months
    statistic = "totals" if variable == "precip" else "means"
    title = f"{label}: {span} {statistic}, with the members' mean and 5-95% band"
    return with_layout(figure, title, x="Year", y=f"{label} ({table.about['units']})", height=430)


def selection_figure(curve: pd.DataFrame) -> go.Figure:
    """The multiple correlation against the number of predictors, with the chosen ones marked."""
    figure = go.Figure()
    groups = (
        (False, "Beyond the knee", {"color": GREY, "size": 4}),
        (True, "Up to the knee", {"color": BLUE, "size": 8}),
    )
    for chosen, name, marker in groups:
        rows = curve[curve["chosen"] == chosen]
        predictors = rows["predictor"].map(predictor_in_words).map(plain_text)
        figure.add_scatter(
            x=rows["count"], y=rows["correlation"], text=predictors, name=name, marker=marker, mode="markers"
        )
    return with_layout(figure, "Backward stepwise selection", x="Number of predictors", y="Multiple correlation")


def screening_figure(frame: pd.DataFrame, column: str) -> go.Figure:
    """A heat map of one `column` of correlations, by predictor and month."""
    correlations = frame.pivot(index="predictor", columns="month", values=column)
    correlations = correlations.loc[frame["predictor"].unique()]  # pivoting sorts them by name
    heatmap = go.Heatmap(
        x=_month_names(correlations.columns),
        y=[_on_two_lines(words) for words in predictors_in_words(correlations.index).values()],
        z=correlations.to_numpy(),
        zmid=0,
        colorscale=[[0, RED], [0.5, "#f7f7f7"], [1, BLUE]],
        colorbar={"title": "r", "thickness": 12},
        hovertemplate="%{y}, %{x}: %{z:.2f}<extra></extra>",
    )
    figure = go.Figure(heatmap)
    figure.update_yaxes(autorange="reversed", type="category")
    height_px = max(_LEAST_HEATMAP_PX, _HEATMAP_MARGINS_PX + _HEATMAP_ROW_PX * len(correlations))
    return with_layout(figure, f"{column.replace('_', ' ').capitalize()} by month", height=height_px)


def _on_two_lines(predictor_words: str) -> str:
    """The field above its cell and lag."""
    return plain_text(predictor_words).replace(", ", ",<br>", 1)


def _downscaled_beside_observed(x: object, rows: pd.DataFrame, *, whiskers: bool = False) -> go.Figure:
    """The downscaled line and the observed points. The members' 5-95% range is a band, or else `whiskers`."""
    figure = go.Figure()
    downscaled = go.Scatter(
        x=x, y=rows["modelled"], name="Downscaled", mode="lines", line={"color": GREEN, "width": 1.6}
    )
    if whiskers:
        above = rows["upper"] - rows["modelled"]
        below = rows["modelled"] - rows["lower"]
        error_bars = {"array": above, "arrayminus": below, "width": 0, "thickness": 1}
        downscaled.update(error_y=error_bars, name="Downscaled, with 5-95% range")
    else:
        figure.add_traces(band(x, rows["lower"], rows["upper"], GREEN, "5-95% band", legend=True))
    figure.add_trace(downscaled)
    figure.add_scatter(x=x, y=rows["observed"], name="Observed", mode="markers", marker={"color": GREY, "size": 6})
    return figure.update_yaxes(hoverformat=".2f")


def months_figure(months: pd.DataFrame, variable: str, unit: str) -> go.Figure:
    """The observed and downscaled mean of every month in the validation years."""
    dates = pd.to_datetime(months["time"])
    rows = months.set_index(dates).reindex(pd.date_range(dates.min(), dates.max(), freq="MS"))
    # A band cannot be broken at gaps, so whiskers carry the spread where months are missing.
    has_gaps = len(rows) > len(months)
    figure = _downscaled_beside_observed(rows.index, rows, whiskers=has_gaps)
    axis_title = f"{VARIABLES[variable].label} ({_daily_unit(variable, unit)})"
    return with_layout(figure, "Monthly means in the validation years", y=axis_title, height=340)


def climatology_figure(climatology: pd.DataFrame, statistic: str, variable: str, unit: str) -> go.Figure:
    """The observed and downscaled `mean` or `variance` of daily values, by calendar month."""
    rows = climatology[climatology["statistic"] == statistic]
    figure = _downscaled_beside_observed(_month_names(rows["month"]), rows)
    unit = _daily_unit(variable, unit)
    axis_title = f"Mean ({unit})" if statistic == "mean" else f"Variance ({unit})²"
    return with_layout(figure, f"{statistic.capitalize()} of daily values", y=axis_title, height=360)


def monthly_variance_figure(variances: pd.DataFrame, variable: str, unit: str) -> go.Figure:
    """The observed and downscaled variance of each calendar month's means, from year to year."""
    has_gaps = bool(variances["modelled"].isna().any())
    figure = _downscaled_beside_observed(_month_names(variances["month"]), variances, whiskers=has_gaps)
    axis_title = f"Variance ({_daily_unit(variable, unit)})²"
    return with_layout(figure, "Variance of monthly means", y=axis_title, height=360)


def quantiles_figure(quantiles: pd.DataFrame, variable: str, unit: str, of: str = "daily values") -> go.Figure:
    """The downscaled quantiles against the observed ones. `of` says in the title what they are quantiles of."""
    observed = quantiles["observed"]
    unit = _daily_unit(variable, unit)
    figure = go.Figure(band(observed, quantiles["lower"], quantiles["upper"], GREEN, "5-95% band", legend=True))
    figure.add_scatter(x=observed, y=observed, mode="lines", name="Equal", line={"color": GREY, "dash": "dot"})
    figure.add_scatter(x=observed, y=quantiles["modelled"], mode="markers", name="Quantiles", marker={"color": GREEN})
    return with_layout(figure, f"Q-Q plot of {of}", x=f"Observed ({unit})", y=f"Downscaled ({unit})", height=360)
