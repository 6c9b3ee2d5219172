"""A gauge's charts in the report, each under a sentence that says what it shows."""

import functools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pandas as pd
import plotly.graph_objects as go
import plotly.io as pio
from plotly.io.json import to_json_plotly

from engine.core.errors import InputError
from engine.core.notes import count
from engine.core.table import Table
from engine.core.variables import VARIABLES
from engine.report.briefing.storms import design_period_y, shown_curves, today_and_scenarios
from engine.report.figures.comparison import uncertainty_figure
from engine.report.figures.drought import timeline_figure
from engine.report.figures.idf import by_duration_figure
from engine.report.figures.narrow import least_width_px, with_wrapped_legend, without_markup
from engine.report.figures.pathways import pathways_figure
from engine.report.figures.projection import cross_check_figure, seasons_figure
from engine.report.figures.quality import annual_figure
from engine.report.figures.style import Colours, study_colours, with_scenario_names
from engine.report.findings.grid import amount, span_text
from engine.report.labels import signed, signed_number
from engine.report.scenario_names import scenario_in_words
from engine.study.cache.stage import Study
from engine.study.downscaling.yearly import yearly_table
from engine.study.findings.record import WORST_DROUGHT
from engine.study.inputs.runs import OBSERVED
from engine.workflows.idf.design_table import hours_label, number_text

_PAGE_WIDTH_PX = 700
_HIGH_PX = 285
_LOW_PX = 205
_DECIMALS = 2  # of an index, as its chart states it
_SOURCES_OF_UNCERTAINTY = {
    "scenario_pct": "which emissions come about",
    "climate_model_pct": "the choice of climate model",
    "method_pct": "the choice of method",
    "chance_pct": "chance",
    "response_pct": "how the place responds to warming",
}

_SentenceAndFigure = tuple[str, go.Figure]


class Chart(NamedTuple):
    """A chart that is ready for the page. It scrolls sideways on a screen that is narrower than `least_width_px`."""

    sentence: str
    title: str
    figure_json: str
    height_px: int
    least_width_px: int


def charts_of(study: Study, station: str, tables: Mapping[str, Table]) -> list[Chart]:
    """The charts that a station's tables allow, the most telling first."""
    colours = study_colours(study)
    figures = [*_of_results(tables, colours), *_of_record(study, station, tables, colours), *_of_doubt(tables, colours)]
    return [_chart(sentence, figure) for sentence, figure in figures]


@functools.cache
def theme_json() -> str:
    """The look of all charts. The report holds it once, since it is larger than most charts."""
    return str(to_json_plotly(pio.templates["plotly_white"].to_plotly_json()))


def _chart(sentence: str, figure: go.Figure) -> Chart:
    """The title is taken out, since the page can wrap it. The height is left to the page too, for a phone's legend."""
    figure = with_wrapped_legend(with_scenario_names(figure))
    has_panels = len(list(figure.select_xaxes())) > 1
    margin = {"l": 60, "r": max(25, figure.layout.margin.r or 0), "t": 30 if has_panels else 10}
    figure.update_layout(margin=margin, dragmode=False, font_size=11)
    figure.update_annotations(font_size=11)
    content = figure.to_dict()
    layout = content["layout"]
    layout.pop("template", None)
    title = layout.pop("title")["text"]
    height_px = min(layout.pop("height"), _HIGH_PX)
    return Chart(
        sentence=sentence,
        title=without_markup(title),
        figure_json=to_json_plotly(content),  # it escapes `<`, so a user's text cannot end the script
        height_px=height_px,
        least_width_px=min(round(least_width_px(figure)), _PAGE_WIDTH_PX),
    )


def _of_results(tables: Mapping[str, Table], colours: Colours) -> Iterator[_SentenceAndFigure]:
    if "pathways" in tables:
        pathways = tables["pathways"].frame
        yield _pathways_sentence(pathways), pathways_figure(pathways, colours)
    if "idf" in tables:
        curves = shown_curves(tables)
        period_y = design_period_y(curves)
        figure = by_duration_figure(curves, period_y, "depth", colours)
        yield _storm_sentence(curves[curves["return_period_y"] == period_y]), figure
    if "library_seasons" in tables:
        seasons = tables["library_seasons"].frame
        yield _seasons_sentence(seasons), seasons_figure(seasons, colours)


def _of_record(
    study: Study, station: str, tables: Mapping[str, Table], colours: Colours
) -> Iterator[_SentenceAndFigure]:
    if "verdicts" not in tables or "drought" not in tables:
        yield from _year_by_year(study, station)
    if "drought_timelines" in tables:
        timelines = tables["drought_timelines"].frame
        index_name = timelines["index"].iloc[0]
        timeline = timelines[(timelines["scenario"] == OBSERVED) & (timelines["index"] == index_name)]
        if timeline["value"].notna().any():
            figure = timeline_figure(timeline.round(_DECIMALS), colours).update_layout(height=_LOW_PX)
            yield _drought_sentence(index_name, tables.get("findings")), figure


def _of_doubt(tables: Mapping[str, Table], colours: Colours) -> Iterator[_SentenceAndFigure]:
    if "uncertainty" in tables:
        shares = tables["uncertainty"].frame
        if shares[list(_SOURCES_OF_UNCERTAINTY)].notna().any(axis=None):
            yield _uncertainty_sentence(shares), uncertainty_figure(shares)
    if "cross_check" in tables:
        checked = tables["cross_check"].frame
        sentence = (
            "A simpler estimate, which uses no downscaling, agrees within the ranges for "
            f"{checked['ranges_overlap'].sum()} of {count(len(checked), 'change')}."
        )
        yield sentence, cross_check_figure(checked, colours)


def _year_by_year(study: Study, station: str) -> Iterator[_SentenceAndFigure]:
    """The station's first variable, if it has two complete years."""
    variable = next(iter(study.inputs.records.get(station, {})), None)
    if variable is None:
        return
    try:
        table = yearly_table(study, station, variable, OBSERVED)
    except InputError:
        return
    by_year = table.frame.set_index("year")["value"]
    if len(by_year) < 2:
        return
    statistic = "total" if variable == "precip" else "mean"
    span = "yearly" if table.about["months"] == "all" else table.about["months"]
    subject = f"{VARIABLES[variable].label}: the {span} {statistic}"
    sentence = (
        f"{subject} was lowest in {by_year.idxmin()}, at {amount(by_year.min())} {table.about['units']}, and "
        f"highest in {by_year.idxmax()}, at {amount(by_year.max())}."
    )
    yield (
        sentence,
        annual_figure(table, variable).update_layout(title_text=f"{subject} of complete years", height=_LOW_PX),
    )


def _pathways_sentence(pathways: pd.DataFrame) -> str:
    """How far apart the scenarios' best estimates are in the first period and in the last."""
    unit = pathways["change_unit"].iloc[0]
    periods = sorted(pathways["period"].unique())
    spans = []
    for period in (periods[0], periods[-1]):
        changes = pathways.loc[pathways["period"] == period, "change"]
        numbers = span_text([signed_number(changes.min(), unit), signed_number(changes.max(), unit)])
        spans.append(f"{numbers} {unit} in {period}")
    ending = ", by scenario" if pathways["scenario"].nunique() > 1 else ""
    return f"The warming is {spans[0]}, and {spans[1]}{ending}."


def _storm_sentence(curves: pd.DataFrame) -> str:
    """Of one return period: today's shortest and longest storm, and the scenario in which the longest is deepest."""
    today, scenarios = today_and_scenarios(curves.sort_values("duration_h", kind="stable"))
    ends = today.iloc[[0, -1]].drop_duplicates("duration_h")
    depths = " and ".join(
        f"{number_text(row.depth_mm)} mm in {hours_label(row.duration_h)}" for row in ends.itertuples()
    )
    sentence = f"The {today['return_period_y'].iloc[0]:g}-year storm brings {depths} today."
    if not scenarios:
        return sentence
    deepest = max((rows.iloc[-1] for rows in scenarios), key=lambda row: row["depth_mm"])
    return (
        f"{sentence} The highest scenario for {hours_label(deepest['duration_h'])} is "
        f"{scenario_in_words(deepest['scenario'])}, with {number_text(deepest['depth_mm'])} mm "
        f"(limits {number_text(deepest['lower_mm'])} to {number_text(deepest['upper_mm'])})."
    )


def _seasons_sentence(seasons: pd.DataFrame) -> str:
    rows = seasons[seasons["quantity"] == seasons["quantity"].iloc[0]]
    unit = rows["change_unit"].iloc[0]
    return (
        f"{rows['quantity'].iloc[0]} changes by {signed(rows['change'].min(), unit)} to "
        f"{signed(rows['change'].max(), unit)} in the mean of the climate models, by season and scenario."
    )


def _drought_sentence(index_name: str, findings: Table | None) -> str:
    meaning = f"The drought index {index_name} is zero in a usual year, and below zero in a dry one."
    if findings is None:
        return meaning
    rows = findings.frame
    droughts = rows[(rows["finding"] == WORST_DROUGHT) & (rows["subject"] == index_name)]
    if droughts.empty:
        return meaning
    worst = droughts.iloc[0]
    depth = f"{worst['value']:.1f}".replace("-", "−")
    return f"The worst drought was that of {worst['period']}, when {index_name} fell to {depth}. Zero is usual."


def _uncertainty_sentence(shares: pd.DataFrame) -> str:
    mean_pct = shares[list(_SOURCES_OF_UNCERTAINTY)].mean()
    largest = str(mean_pct.idxmax())
    return (
        f"The largest source of uncertainty is {_SOURCES_OF_UNCERTAINTY[largest]}: {mean_pct[largest]:.0f}% of it, "
        "in the mean of these changes."
    )
