"""A study's report: one HTML file that opens offline and prints.

It has a page for each gauge, then their charts, the methods, and an appendix of tables and notes. The parts are made
in `briefing/`, and laid out in `templates/`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from plotly.offline import get_plotlyjs

from engine import __version__
from engine.core.notes import SYNTHETIC, Caution, Note, Notes, merge, without_code
from engine.projections.library.layout import CREDITS
from engine.report import findings
from engine.report.briefing.appendix import exhibits_of
from engine.report.briefing.charts import charts_of, theme_json
from engine.report.briefing.methods import methods_html, methods_used
from engine.report.briefing.notes import merged_notes, station_notes
from engine.report.briefing.page import Page, first_page, gauge_page, has_record_findings, record_html
from engine.report.figures.style import study_colours
from engine.report.tables import official_differences
from engine.report.templating import TEMPLATES
from engine.report.terms import TERMS
from engine.study.cache.stage import Study
from engine.study.chain import StationResults
from engine.study.records.doubts import doubts_about

_TERMS_OF_METHOD = {
    "verdicts": ("Scenario", "Baseline", "Range", "Natural variability", "Points"),
    "downscaling": ("Predictor", "Reanalysis"),
    "design storms": ("Return period",),
    "spi": ("SPI",),
    "spei": ("SPEI",),
    "ssi": ("SSI",),
    "river model": ("KGE, NSE",),
}


class Section(NamedTuple):
    """All that one station adds to the report.

    Attributes
    ----------
    page
        Its own page.
    charts, tables
        Its HTML among the charts, and in the appendix.
    methods
        The methods behind its results.
    notes
        Those that the report is to print.
    """

    page: Page
    charts: str
    tables: str
    methods: list[str]
    notes: Notes


def section_of(study: Study, station: str, results: StationResults) -> Section:
    """One station's share of the report. It depends on no other station's, so any worker can make it."""
    results = _with_official_differences(study, results)
    name = study.inputs.name_of(station)
    charts = TEMPLATES.get_template("charts.html").render(
        station=name,
        record="" if has_record_findings(study, station, results) else record_html(results),
        synthetic=study.inputs.synthetic,
        charts=charts_of(study, station, results.tables),
    )
    exhibits = list(exhibits_of(results.tables, study_colours(study)))
    return Section(
        page=gauge_page(study, station, results),
        charts=charts,
        tables=TEMPLATES.get_template("exhibits.html").render(station=name, exhibits=exhibits),
        methods=methods_used(study, station, results.tables),
        notes=merge(doubts_about(study, [station]), station_notes(results)),
    )


def report_html(study: Study, results: Mapping[str, StationResults]) -> str:
    """The whole report of a few stations, in the order of their results."""
    sections = {station: section_of(study, station, each) for station, each in results.items()}
    return "".join(report_parts(study, list(results), sections.__getitem__, results.__getitem__))


def report_parts(
    study: Study,
    stations: Sequence[str],
    section_at: Callable[[str], Section],
    results_at: Callable[[str], StationResults],
) -> Iterator[str]:
    """The report piece by piece. It holds one station's section at a time, so that of hundreds is never held whole.

    Parameters
    ----------
    stations
        Page one is for the first. The changes of the first river among the others stand beside that gauge's.
    section_at, results_at
        Give a station's `section_of`, and its results. Results are asked for only for page one.
    """
    page_one = first_page(study, _results_on_page_one(study, stations, results_at), stations) if stations else None
    methods, notes = _methods_and_notes(study, stations, section_at, page_one)
    parts = TEMPLATES.get_template("report.html").generate(
        title=study.inputs.name_of(stations[0]) if stations else "",
        synthetic=study.inputs.synthetic,
        findings_style=findings.STYLE,
        page_one=page_one,
        other_pages=(section_at(station).page.html for station in stations[1:]),
        charts=(section_at(station).charts for station in stations),
        methods=methods_html(study, methods),
        tables=(section_at(station).tables for station in stations),
        cautions=merged_notes(note for note in notes if isinstance(note, Caution)),
        remarks=merged_notes(note for note in notes if not isinstance(note, Caution)),
        terms={term: TERMS[term] for method, terms in _TERMS_OF_METHOD.items() if method in methods for term in terms},
        version=__version__,
        plotly_js=get_plotlyjs(),
        theme_json=theme_json(),
    )
    return map(str, parts)  # plain text: Jinja's Markup would escape whatever is added to it


def _with_official_differences(study: Study, results: StationResults) -> StationResults:
    """The results, with the curves set against any official ones, or with the reason why that fails."""
    if "idf" not in results.tables:
        return results
    differences, refusals = official_differences(study, results.tables["idf"])
    tables = {**results.tables, "official_idf": differences} if differences else results.tables
    return StationResults(tables, merge(results.refusals, refusals))


def _results_on_page_one(
    study: Study, stations: Sequence[str], results_at: Callable[[str], StationResults]
) -> dict[str, StationResults]:
    gauge = stations[0]
    results = {gauge: _with_official_differences(study, results_at(gauge))}
    river = next((station for station in stations if station in study.inputs.rivers), gauge)
    if river != gauge and "verdicts" in results[gauge].tables:
        river_results = results_at(river)
        if "verdicts" in river_results.tables:
            results[river] = river_results
    return results


def _methods_and_notes(
    study: Study, stations: Sequence[str], section_at: Callable[[str], Section], page_one: Page | None
) -> tuple[set[str], Notes]:
    """The methods of all stations, and the notes that neither a gauge's page nor the Methods quote."""
    methods: set[str] = set()
    notes: list[Note] = list(study.inputs.notes)
    quoted = set(page_one.quoted if page_one else ())
    for station in stations:
        section = section_at(station)
        methods.update(section.methods)
        notes += section.notes
        if station != stations[0]:
            quoted.update(section.page.quoted)
    unquoted = [note for note in merge(notes) if note not in quoted]
    return methods, without_code(unquoted, SYNTHETIC.code, CREDITS.code)
