"""A gauge's own page, which stands alone: findings, design storms, and what limits the trust in them."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import pandas as pd

from engine.core.notes import Notes, listing, merge
from engine.core.series import years_of
from engine.core.stations import Station
from engine.report.briefing.gauge_map import gauge_map
from engine.report.briefing.limits import limits_of
from engine.report.briefing.storms import storms_html
from engine.report.figures.style import study_colours
from engine.report.findings import findings_html, record_findings_html
from engine.report.templating import TEMPLATES
from engine.study.cache.stage import Study
from engine.study.chain import StationResults
from engine.study.comparison.groups import headline_rows
from engine.study.records.doubts import doubts_about

_MOST_DOUBTS = 3  # a basin's mean has those of all its gauges


class Page(NamedTuple):
    """A page, and the notes that it quotes in full. The appendix does not repeat those."""

    html: str
    quoted: Notes


def gauge_page(study: Study, station: str, results: StationResults) -> Page:
    """The page of any gauge but the report's first."""
    return _page(study, {station: results}, (), is_first=False, gauge_map=None, doubted="")


def first_page(study: Study, results: Mapping[str, StationResults], stations: Iterable[str]) -> Page:
    """Page one. It has the map too, and names those of all the report's `stations` whose records are in doubt.

    `results` are those of the first gauge, and then of any river whose changes are to stand beside the gauge's.
    """
    doubted = listing([study.inputs.name_of(station) for station in stations if doubts_about(study, [station])])
    picture = gauge_map(study, list(results))
    return _page(study, results, study.inputs.notes, is_first=True, gauge_map=picture, doubted=doubted)


def has_record_findings(study: Study, station: str, results: StationResults) -> bool:
    """Whether a gauge's page has room for what its record shows. Otherwise that stands before its charts."""
    has_few_changes_and_no_map = not study.inputs.runs and station not in study.inputs.stations
    return has_few_changes_and_no_map or not {"verdicts", "idf"} <= results.tables.keys()


def record_html(results: StationResults) -> str:
    """What a gauge's record shows, if anything."""
    return record_findings_html(results.tables["findings"].frame) if "findings" in results.tables else ""


def _page(study: Study, results: Mapping[str, StationResults], study_notes: Notes, **of_report: object) -> Page:
    inputs = study.inputs
    station, *rivers = results
    gauge_results = results[station]
    verdicts = [each.tables["verdicts"].frame for each in results.values() if "verdicts" in each.tables]
    changes = pd.concat(verdicts, ignore_index=True) if verdicts else None
    limits = limits_of({inputs.name_of(name): each for name, each in results.items()}, study_notes)
    doubts = doubts_about(study, results)
    html = TEMPLATES.get_template("page.html").render(
        station=inputs.name_of(station),
        rivers=[inputs.name_of(river) for river in rivers],
        facts=_facts(study, station, changes),
        synthetic=inputs.synthetic,
        doubts=doubts[:_MOST_DOUBTS],
        further_doubts=len(doubts[_MOST_DOUBTS:]),
        findings="" if changes is None else findings_html(changes, study_colours(study), inputs.name_of(station)),
        record=record_html(gauge_results) if has_record_findings(study, station, gauge_results) else "",
        storms=storms_html(gauge_results.tables) if "idf" in gauge_results.tables else "",
        has_rain="precip" in inputs.records.get(station, {}),
        limits=limits.shown,
        further_cautions=limits.further_cautions,
        **of_report,
    )
    return Page(html, merge(doubts[:_MOST_DOUBTS], limits.shown))


def _facts(study: Study, station: str, changes: pd.DataFrame | None) -> list[str]:
    """The line under the title: the place, the record's years, and the years that are compared."""
    facts = []
    if station in study.inputs.stations:
        facts.append(_position_in_words(study.inputs.stations[station]))
    spans = [years_of(record) for record in study.inputs.records.get(station, {}).values()]
    if spans:
        facts.append(f"Record {min(span.first for span in spans)}-{max(span.last for span in spans)}")
    if changes is not None:
        firsts = headline_rows(changes).drop_duplicates("scenario")
        futures = [years for years in firsts["period"].dropna().unique() if years]
        baselines = " or ".join(firsts["baseline_period"].unique())
        facts.append(f"{' or '.join(futures) or 'Scenarios'} against {baselines}")
    return facts


def _position_in_words(position: Station) -> str:
    """As in `35.68° N, 51.32° E, 1,190 m`."""
    north_or_south = "N" if position.lat >= 0 else "S"
    east_or_west = "E" if position.lon >= 0 else "W"
    parts = [f"{abs(position.lat):.2f}° {north_or_south}", f"{abs(position.lon):.2f}° {east_or_west}"]
    if position.altitude_m is not None:
        parts.append(f"{position.altitude_m:,.0f} m")
    return ", ".join(parts)
