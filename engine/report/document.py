"""A study's report: one HTML file that opens offline and prints. Its layout is in `templates/`."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from engine import __version__
from engine.core.digest import digest
from engine.core.notes import SYNTHETIC, Caution, combined_facts, listing, merge, without_code
from engine.core.table import Table
from engine.io.judgement import DOUBTS
from engine.report.design_table import design_html, differences_html, differences_sentence
from engine.report.figures.comparison import change_figure, uncertainty_figure
from engine.report.figures.drought import classes_figure
from engine.report.figures.idf import by_duration_figure
from engine.report.figures.projection import cross_check_figure, seasons_figure
from engine.report.figures.style import Colours, marked_synthetic, study_colours
from engine.report.labels import decimals_of, label_of, rounded
from engine.report.sentences import answers_html
from engine.report.tables import official_differences
from engine.report.templating import TEMPLATES
from engine.report.terms import PAGE_TERMS, TERMS
from engine.study import chain
from engine.study.cache.stage import Study
from engine.study.comparison.groups import headline_rows
from engine.study.records.doubts import doubts_about

_WIDTH_PX = 700  # what A4 and Letter hold
_PANELS_ACROSS = 3
_PAGES_WHOSE_TERMS_ARE_EXPLAINED = ("overview", "idf", "drought")

_RETURN_PERIOD_QUANTILE = 0.75
"""Picks the return period of the IDF chart from those that were computed: 50 years, of the default ones."""


class _PrintedTable(NamedTuple):
    heading: str
    html: str


class _DesignStorms(NamedTuple):
    """The engineers' tables as HTML, whether they have cautions, and a sentence and a table on official values."""

    tables: list[str]
    has_cautions: bool
    official_sentence: str = ""
    official_table: str = ""


def report_parts(study: Study, sections: Iterable[str], stations: Iterable[str] | None = None) -> Iterator[str]:
    """The whole report around the stations' `section_html`.

    It comes piece by piece, and takes the sections one at a time, so that a report of many stations is never held
    whole. It opens by naming those of the `stations`, by default all, whose records are in doubt.
    """
    stations = study.inputs.records if stations is None else stations
    terms = {term: TERMS[term] for page in _PAGES_WHOSE_TERMS_ARE_EXPLAINED for term in PAGE_TERMS[page]}
    parts = TEMPLATES.get_template("report.html").generate(
        width_px=_WIDTH_PX,
        plotly_js=get_plotlyjs(),
        version=__version__,
        members=study.settings.members,
        has_runs=bool(study.inputs.runs),
        seed=study.settings.seed,
        doubted=listing([study.inputs.name_of(station) for station in stations if doubts_about(study, [station])]),
        notes=study.inputs.notes,
        sections=sections,
        terms=terms,
    )
    return map(str, parts)  # plain text: Jinja's Markup would escape whatever is added to it


def section_html(study: Study, station: str, results: chain.StationResults) -> str:
    """One station's part of the report: sentences, cautions, charts, tables, and then notes and settings."""
    tables = results.tables
    colours = study_colours(study)
    differences, refusals = official_differences(study, tables["idf"]) if "idf" in tables else (None, ())
    if differences:
        tables = {**tables, "official_idf": differences}
    notes = merge(*(table.notes for table in tables.values()), refusals)
    notes = tuple(note for note in notes if note != SYNTHETIC)  # the report says so once, at the top
    cautions = [note for note in without_code(notes, *DOUBTS) if isinstance(note, Caution)]
    doubts = doubts_about(study, [station])
    charts = [
        _chart_html(figure, f"chart-{digest(station, number)[:12]}", synthetic=study.inputs.synthetic)
        for number, figure in enumerate(_figures(tables, colours))
    ]
    return TEMPLATES.get_template("section.html").render(
        station=study.inputs.name_of(station),
        doubts=doubts,
        answers=answers_html(tables["verdicts"].frame, colours) if "verdicts" in tables else "",
        cautions=[*results.refusals, *cautions],
        charts=charts,
        design=_design_storms(tables),
        tables=_printed_tables(tables),
        notes=[note for note in notes if not isinstance(note, Caution)],
        facts=combined_facts(table.about for table in tables.values()),
    )


def _figures(tables: Mapping[str, Table], colours: Colours) -> Iterator[go.Figure]:
    if "comparison" in tables:
        yield change_figure(
            _without_repeated_warming(headline_rows(tables["comparison"].frame)), colours, _PANELS_ACROSS
        )
    if "uncertainty" in tables:
        yield uncertainty_figure(tables["uncertainty"].frame)
    if "cross_check" in tables:
        yield cross_check_figure(tables["cross_check"].frame, colours)
    if "library_seasons" in tables:
        yield seasons_figure(tables["library_seasons"].frame, colours)
    if "idf" in tables:
        curves = _without_runs_in_means(tables["idf"].frame, tables.get("comparison"))
        return_period_y = curves["return_period_y"].quantile(_RETURN_PERIOD_QUANTILE, "higher")
        yield by_duration_figure(curves, return_period_y, "intensity", colours)
    if "drought" in tables:
        for _, rows in tables["drought"].frame.groupby("index"):
            yield classes_figure(rows)


def _without_repeated_warming(changes: pd.DataFrame) -> pd.DataFrame:
    """The rows of the comparison, less those of any temperature that changes just as an earlier one does."""
    shown: list[pd.DataFrame] = []
    for key in ("tmean", "tmax", "tmin"):
        rows = changes.loc[changes["key"] == key, ["scenario", "change", "lower", "upper"]]
        rows = rows.round(2).reset_index(drop=True)
        if any(rows.equals(earlier) for earlier in shown):
            changes = changes[changes["key"] != key]
        shown.append(rows)
    return changes


def _without_runs_in_means(curves: pd.DataFrame, comparison: Table | None) -> pd.DataFrame:
    """The rows of the IDF table, less those of the runs whose mean of models it has too."""
    if comparison is None:
        return curves
    changes = comparison.frame
    is_in_a_mean = changes["headline"] != changes["scenario"]
    runs_in_means = changes.loc[is_in_a_mean & changes["headline"].isin(curves["scenario"]), "scenario"]
    return curves[~curves["scenario"].isin(runs_in_means)]


def _chart_html(figure: go.Figure, element_id: str, *, synthetic: bool) -> str:
    """A figure at the width of the page. Plotly would give it a random id, and no two reports would be alike."""
    if synthetic:
        figure = marked_synthetic(figure)
    figure.update_layout(template="plotly_white", width=_WIDTH_PX, margin_l=60, margin_r=25)
    figure.update_annotations(font_size=11)
    return str(figure.to_html(full_html=False, include_plotlyjs=False, div_id=element_id))


def _design_storms(tables: Mapping[str, Table]) -> _DesignStorms | None:
    """A table of depths for today and for each scenario. Today's are compared with any official ones."""
    if "idf" not in tables:
        return None
    curves = _without_runs_in_means(tables["idf"].frame, tables.get("comparison"))
    design = _DesignStorms(
        tables=[design_html(rows, "depth", tables["idf"].notes) for _, rows in curves.groupby("scenario", sort=False)],
        has_cautions=any(isinstance(note, Caution) for note in tables["idf"].notes),
    )
    if "official_idf" not in tables:
        return design
    _, today = next(iter(tables["official_idf"].frame.groupby("scenario", sort=False)))
    return design._replace(
        official_sentence=differences_sentence(today), official_table=differences_html(today, "depth")
    )


def _printed_tables(tables: Mapping[str, Table]) -> list[_PrintedTable]:
    """The tables that name columns for the report, rounded and with headings in words."""
    printed = []
    for declared in chain.STATION_TABLES:
        if declared.report_columns and declared.name in tables:
            frame = rounded(tables[declared.name].frame[list(declared.report_columns)])
            printed.append(_PrintedTable(declared.report_heading, _table_html(frame)))
    return printed


def _table_html(frame: pd.DataFrame) -> str:
    """A table without its blank columns. An indicator's name is long, so it heads its rows and has no column."""
    frame = frame.dropna(axis="columns", how="all").reset_index(drop=True)
    indicators = frame.pop("indicator") if "indicator" in frame else pd.Series("", frame.index)
    cells = frame.astype(object).mask(frame.isna(), "")
    for name, column in frame.select_dtypes("float").items():
        cells[name] = column.map(f"{{:.{decimals_of(column)}f}}".format).mask(column.isna(), "")
    groups = {indicator: rows.to_numpy().tolist() for indicator, rows in cells.groupby(indicators, sort=False)}
    return TEMPLATES.get_template("table.html").render(headings=[label_of(name) for name in frame], groups=groups)
