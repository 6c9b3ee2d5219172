"""A study's report: one HTML file that opens offline."""

from collections.abc import Iterator, Mapping
from html import escape

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from engine import __version__
from engine.core.notes import SYNTHETIC, Caution, merge
from engine.report.comparison import change_figure
from engine.report.drought import classes_figure
from engine.report.idf import by_duration_figure
from engine.report.labels import label_of, rounded
from engine.report.style import Colours, colours_of, marked_synthetic
from engine.study.chain import StationResults
from engine.study.stage import Study

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 68rem; margin: 2rem auto; padding: 0 1rem; color: #222 }
table { border-collapse: collapse; font-size: 13px } th, td { padding: 2px 10px; border-bottom: 1px solid #ddd }
td, th { text-align: right } td { white-space: nowrap }
.caution { background: #fff4d6; padding: .5rem .8rem } h2 { margin-top: 3rem }
"""


def _figures(results: StationResults, colours: Colours) -> Iterator[go.Figure]:
    if table := results.tables.get("comparison"):
        yield change_figure(table.frame, colours)
    if table := results.tables.get("idf"):
        yield by_duration_figure(
            table.frame, table.frame["return_period_y"].quantile(0.75, "higher"), "intensity", colours
        )
    if table := results.tables.get("drought"):
        yield from (classes_figure(rows) for _, rows in table.frame.groupby("index"))


def _section(study: Study, station: str, results: StationResults) -> Iterator[str]:
    notes = [note for note in merge(*(table.notes for table in results.tables.values())) if note != SYNTHETIC]
    yield f"<h2>{escape(study.inputs.name_of(station))}</h2>"
    for note in (*results.refusals, *(note for note in notes if isinstance(note, Caution))):
        yield f'<p class="caution">{escape(note)}</p>'
    if table := results.tables.get("comparison"):
        frame = rounded(table.frame.drop(columns=["station", "key"])).rename(columns=label_of)
        yield frame.to_html(index=False, border=0, na_rep="")
    for figure in _figures(results, colours_of(study.inputs.runs.values())):
        shown = marked_synthetic(figure) if study.inputs.synthetic else figure
        yield shown.update_layout(template="plotly_white").to_html(full_html=False, include_plotlyjs=False)
    items = "".join(f"<li>{escape(note)}</li>" for note in notes if not isinstance(note, Caution))
    yield f"<details><summary>Notes</summary><ul>{items}</ul></details>"


def report_html(study: Study, results: Mapping[str, StationResults]) -> str:
    settings = study.settings
    parts = [
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>Rainscale report</title><style>{_STYLE}</style>',
        f"<script>{get_plotlyjs()}</script><h1>Rainscale report</h1>",
        *(f'<p class="caution">{escape(note)}</p>' for note in study.inputs.notes),
        f"<p>Rainscale {__version__}, {settings.members} members, seed {settings.seed}. Each scenario is compared with "
        "its own model's baseline. The tables beside this file hold all the numbers, methods and settings.</p>",
        *(part for station, found in results.items() for part in _section(study, station, found)),
    ]
    return "\n".join([*parts, "</html>"])
