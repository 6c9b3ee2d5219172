"""The findings that the Overview and a report lead with, as HTML that needs no script."""

import pandas as pd

from engine.report.figures.style import Colours
from engine.report.findings.grid import grid_of
from engine.report.findings.record import tiles_of
from engine.report.findings.summary import summary_of
from engine.report.templating import TEMPLATES

STYLE = TEMPLATES.get_template("findings.css").render()
"""The CSS that the findings need on any page."""


def summary_html(verdicts: pd.DataFrame, place: str | None = None) -> str:
    """What is sure in a table of verdicts, and what to plan for. `place` is the name of its first station."""
    grid = grid_of(verdicts)
    return TEMPLATES.get_template("findings_summary.html").render(summary=summary_of(grid, place or grid.station))


def grid_html(verdicts: pd.DataFrame, colours: Colours) -> str:
    """A row for each topic and a column for each scenario, with each range drawn; then what cannot be told."""
    return TEMPLATES.get_template("findings_grid.html").render(grid=grid_of(verdicts), colours=colours)


def findings_html(verdicts: pd.DataFrame, colours: Colours, place: str | None = None) -> str:
    """`summary_html`, and under it `grid_html`."""
    return summary_html(verdicts, place) + grid_html(verdicts, colours)


def record_findings_html(findings: pd.DataFrame) -> str:
    """A tile for each kind of finding in a gauge's records. `findings` has the columns of `findings.csv`."""
    return TEMPLATES.get_template("findings_record.html").render(tiles=tiles_of(findings))
