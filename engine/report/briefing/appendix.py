"""A gauge's tables in the report's appendix."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from engine.core.table import Table
from engine.core.variables import VARIABLES
from engine.report.briefing.storms import shown_curves
from engine.report.design_table import design_html, differences_html, differences_sentence
from engine.report.figures.style import Colours
from engine.report.findings.grid import Cell
from engine.report.labels import decimals_of, label_of, predictor_in_words, rounded, signed, signed_end
from engine.report.scenario_names import scenario_in_words
from engine.report.sentences import answers_html
from engine.report.templating import TEMPLATES
from engine.study import chain
from engine.study.comparison.groups import headline_rows
from engine.workflows.downscaling.trust import TAKE_CARE

_MOST_SCENARIOS_ACROSS = 4


class Exhibit(NamedTuple):
    """One or more tables as HTML, under a heading and any sentence."""

    heading: str
    sentence: str
    html: str


def exhibits_of(tables: Mapping[str, Table], colours: Colours) -> Iterator[Exhibit]:
    """The changes in full, the checks that failed, the tables that a stage declares, and the design storms."""
    if "verdicts" in tables:
        yield Exhibit("The changes in detail", "", answers_html(tables["verdicts"].frame, colours))
    if "comparison" in tables:
        sentence = "Each change is from the baseline, with its range in brackets."
        yield Exhibit("Every change", sentence, _changes_html(headline_rows(tables["comparison"].frame)))
    if "checks" in tables:
        yield from _failed_checks(tables["checks"].frame)
    for declared in chain.STATION_TABLES:
        if declared.report_columns and declared.name in tables:
            frame = rounded(tables[declared.name].frame[list(declared.report_columns)])
            heading = declared.report_heading or label_of(declared.name)
            yield Exhibit(heading, "", _table_html(heading, _in_words(frame)))
    if "idf" in tables:
        yield from _design_storms(tables)


def _changes_html(changes: pd.DataFrame) -> str:
    """Indicators down and scenarios across, in as many tables as the page's width needs."""
    cells = changes.assign(cell=[_change_in_words(row) for row in changes.itertuples()])
    cells = cells.drop_duplicates(["indicator", "scenario"])
    by_scenario = cells.pivot(index="indicator", columns="scenario", values="cell")
    by_scenario = by_scenario.reindex(index=cells["indicator"].unique(), columns=cells["scenario"].unique()).fillna("")
    tables = []
    for first in range(0, by_scenario.columns.size, _MOST_SCENARIOS_ACROSS):
        part = by_scenario.iloc[:, first : first + _MOST_SCENARIOS_ACROSS].rename(columns=scenario_in_words)
        tables.append(_table_html("Every change", part.rename_axis("Change in").reset_index()))
    return "".join(tables)


def _change_in_words(row: Any) -> str:
    unit = row.change_unit
    if pd.isna(row.change):
        return "not known"
    if row.lower == row.upper:
        return signed(row.change, unit)
    cell = Cell(row)
    ends = [signed_end(end, unit) for end in (row.lower, row.upper)] if cell.is_share else cell.ends
    return f"{signed(row.change, unit)} ({' to '.join(ends)})"


def _failed_checks(checks: pd.DataFrame) -> Iterator[Exhibit]:
    failed = checks[checks["verdict"] == TAKE_CARE]
    if failed.empty:
        return
    heading = "Checks that the modelling fails"
    columns = {
        "Record": [VARIABLES[variable].label for variable in failed["variable"]],
        "What should hold": failed["check"],
        "Found": failed["found"].map(_with_predictor_in_words),
        "Wanted": failed["wanted"],
    }
    sentence = "The thresholds are rules of thumb. The workbook has the checks that pass too."
    yield Exhibit(heading, sentence, _table_html(heading, pd.DataFrame(columns), is_text=True))


def _with_predictor_in_words(measured: str) -> str:
    """A check of a predictor begins with its name. Any other first word is no predictor's name, and stays."""
    first_word, space, rest = measured.partition(" ")
    words = predictor_in_words(first_word)
    return f"{words[:1].upper()}{words[1:]}{space}{rest}"


def _design_storms(tables: Mapping[str, Table]) -> Iterator[Exhibit]:
    """A table of depths for today and for each scenario. Today's are compared with any official ones."""
    by_scenario = shown_curves(tables).groupby("scenario", sort=False)
    html = "".join(design_html(rows, "depth", tables["idf"].notes) for _, rows in by_scenario)
    yield Exhibit("Design storms", "Read what limits the trust in them before you design with these.", html)
    if "official_idf" in tables:
        _, today = next(iter(tables["official_idf"].frame.groupby("scenario", sort=False)))
        heading = "Against the official design storms"
        yield Exhibit(heading, differences_sentence(today), differences_html(today, "depth"))


def _in_words(frame: pd.DataFrame) -> pd.DataFrame:
    """A table as text, without its blank columns, and with headings for people."""
    frame = frame.dropna(axis="columns", how="all")
    cells = frame.astype(object).mask(frame.isna(), "")
    for name, column in frame.select_dtypes("float").items():
        cells[name] = column.map(f"{{:.{decimals_of(column)}f}}".format).mask(column.isna(), "")
    return cells.rename(columns=label_of)


def _table_html(name: str, cells: pd.DataFrame, *, is_text: bool = False) -> str:
    rows = cells.to_numpy().tolist()
    return TEMPLATES.get_template("table.html").render(name=name, headings=list(cells), rows=rows, is_text=is_text)
