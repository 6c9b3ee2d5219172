"""The report as a whole. tests/browser/test_briefing.py prints it."""

import functools
import re
from dataclasses import replace
from pathlib import Path

import pytest
from jinja2 import UndefinedError

from engine.core.notes import Caution, Note, combined_facts, merge
from engine.core.table import Table
from engine.report.briefing.limits import limits_of
from engine.report.briefing.notes import merged_notes
from engine.report.briefing.sources import SOURCES
from engine.report.document import report_html, report_parts, section_of
from engine.report.tables import station_notes_table
from engine.report.templating import TEMPLATES
from engine.study.cache.stage import Study
from engine.study.chain import StationResults, station_results
from engine.workflows.idf.design_table import number_text
from tests.report.reading import body_of, pages_of, report_of, text_of
from tests.study.examples import site_study, three_gauge_files
from tests.support import as_csv, daily_series, showers, workspace

RAW_NAME = re.compile(r"\w@[NS][EW]|\b[a-z]\w*_\w+|\b(precip|tmean|tmax|tmin|nan)\b|`")


@functools.cache
def site_results():
    return station_results(site_study(), "site")


@functools.cache
def site_report():
    return report_html(site_study(), {"site": site_results()})


@functools.cache
def network():
    study = Study(workspace(three_gauge_files()).inputs)
    return study, {station: station_results(study, station) for station in "BA"}


def test_page_one_states_the_tables_numbers():
    (page,) = map(text_of, pages_of(site_report()))
    tables = site_results().tables
    rain_pct = tables["verdicts"].frame.query("key == 'rain'")["change"].item()
    assert f"−{-rain_pct:.0f}%" in page
    assert "Record 1971-1990 · 2071-2090 against 1971-1990" in page
    for storm in tables["idf"].frame.query("return_period_y == 50 and duration_h in (1, 24)").itertuples():
        depth, lower, upper = map(number_text, (storm.depth_mm, storm.lower_mm, storm.upper_mm))
        assert re.search(rf" {depth}( [+−]\d+%)? {lower}–{upper} ", page)
    assert "Very high emissions" in page
    assert "one climate model" in page
    assert "There is no map, since the gauge has no position." in page


def test_a_scenarios_storm_is_bold_only_if_its_range_leaves_out_no_change():
    curves = site_results().tables["idf"]
    is_future = curves.frame["change_pct"].notna()
    for lower_pct, is_bold in ((1.0, True), (-1.0, False)):
        frame = curves.frame.copy()
        frame.loc[is_future, ["change_lower_pct", "change_upper_pct"]] = lower_pct, 30.0
        page = section_of(site_study(), "site", StationResults({"idf": curves.with_frame(frame)}, ())).page.html
        assert ('<td class="future"><b>' in page) == is_bold
        assert ("Not bold" in page) != is_bold


def test_the_parts_come_in_order_without_raw_names_and_alike_each_time():
    body = body_of(site_report())
    assert re.findall("<h2>(Charts|Methods|Appendix)</h2>", body) == ["Charts", "Methods", "Appendix"]
    assert body.count("<figure>") == body.count("<figcaption>") >= 4
    assert not RAW_NAME.search(text_of(body))
    assert site_report() == report_html(site_study(), {"site": site_results()})


def test_the_methods_are_those_that_were_used_and_each_citation_has_its_source():
    study, results = network()
    downscaled, of_records = (
        text_of(report[report.index('id="methods"') : report.index('id="appendix"')])
        for report in (site_report(), report_html(study, results))
    )
    assert "Hoerl and Kennard 1970" in downscaled
    assert "Hoerl" not in of_records
    assert "IPCC 2013" in of_records
    for methods in (downscaled, of_records):
        assert "GR4J" not in methods
        assert "Hargreaves" not in methods
        for short_form, source in SOURCES.items():
            assert (short_form in methods) == (source in methods)


def test_every_source_is_in_the_bibliography_and_every_citation_among_the_sources():
    bibliography = (Path(__file__).parents[2] / "docs/bibliography.md").read_text(encoding="utf-8").replace("*", "")
    for source in SOURCES.values():
        authors, _, work = re.split(r" \((\d{4})\)\. ", source.removesuffix(". In Persian."), maxsplit=1)
        assert any(authors in line and work in line for line in bibliography.splitlines()), source
    template, *_ = TEMPLATES.loader.get_source(TEMPLATES, "methods.html")
    assert set(re.findall(r'"([^"]+ \d{4})"', template)) == set(SOURCES)


def test_each_gauge_has_a_page_and_only_the_first_has_the_map():
    study, results = network()
    first, second = pages_of(report_html(study, results))
    assert "Climate briefing: B" in first
    assert 'alt="A map of B, with 2 other gauges"' in first
    assert '<h2 class="title">A</h2>' in second
    assert "<img" not in second
    assert "far beyond a record that spans 12 years" in second


def test_a_river_alone_has_findings_and_says_why_it_has_no_scenarios():
    flow = as_csv(daily_series(1 + showers(7305))).replace("precip", "flow").encode()
    study = Study(workspace({"Brook.csv": flow}).inputs)
    (station,) = study.inputs.rivers
    (page,) = map(text_of, pages_of(report_html(study, {station: station_results(study, station)})))
    assert "Worst drought, by SSI-12" in page
    assert page.count("model needs daily rain") == 1
    assert "more caution" not in page
    assert "this gauge has no record of rain" in page


def test_the_most_serious_limits_come_first_and_the_rest_are_counted():
    codes = ["baseline_biased", "stage_refused", "projection_rain_unknown", "of_a_new_kind", "idf_outlier", "another"]
    cautions = [Caution(code, "{code}.", code=code) for code in codes]
    notes = (*cautions, Caution("idf_outlier", "Another outlier."), Note("remark", "No caution."))
    limits = limits_of({"A": StationResults({}, notes)})
    assert limits.shown == ("idf_outlier.", "of_a_new_kind.", "another.", "projection_rain_unknown.", "stage_refused.")
    assert limits.further_cautions == 2


def test_repeats_are_merged_and_a_caution_that_differs_is_kept():
    def of(kind, station, years):
        return kind("short", "{station} has {years} years.", station=station, years=years)

    cases = [("A", 8), ("B", 8), ("A", 8), ("C", 9)]
    (remarks,) = merged_notes(of(Note, *case) for case in cases)
    (cautions,) = merged_notes(of(Caution, *case) for case in cases)
    said_once = "A has 8 years. The same holds for B."
    assert remarks == f"{said_once} The workbook has 1 more of this kind."
    assert cautions == f"{said_once} C has 9 years."


def test_each_caution_is_said_once_and_the_workbook_has_every_note_and_fact():
    extra = tuple(Caution(f"kind_{number}", "Caution {number}.", number=number) for number in range(8))
    long_table = Table(site_results().tables["drought_events"].frame, {"only here": "7"}, (Note("rare", "Rare."),))
    results = StationResults({**site_results().tables, "drought_events": long_table}, extra)
    text = text_of(report_of(site_study(), "site", results))
    assert [text.count(caution) for caution in extra] == [1] * 8

    sheet = station_notes_table(site_study(), {"site": results})["station_notes"].frame
    assert set(merge(extra, *(table.notes for table in results.tables.values()))) <= set(sheet["value"])
    facts = combined_facts(table.about for table in results.tables.values())
    assert set(facts.items()) <= set(zip(sheet["item"], sheet["value"], strict=True))
    assert facts["only here"] == "7"


def test_users_text_is_not_markup():
    refusal = Caution("stage_refused", "{reason}", reason="<b>{{ x }}</b>")
    curves = site_results().tables["idf"]
    name = "</script><i>A</i>"
    renamed = curves.with_frame(curves.frame.assign(period=name))
    report = report_of(site_study(), name, StationResults({"idf": renamed}, (refusal,)))
    assert "&lt;/script&gt;&lt;i&gt;A&lt;/i&gt;</h1>" in report
    assert "&lt;b&gt;{{ x }}&lt;/b&gt;" in report
    assert "<i>A" not in report
    assert report.count("</script>") == report.count("<figure>") == 1


def test_the_report_reads_a_section_only_when_it_comes_to_it():
    study, results = network()
    sections = {station: section_of(study, station, each) for station, each in results.items()}
    read = []
    parts = report_parts(study, ["B", "A"], lambda station: read.append(station) or sections[station], results.get)
    read.clear()
    for part in parts:
        if "Climate briefing: B" in part:
            break
    assert read == []
    assert sections["A"].page.html in "".join(parts)


def test_a_report_without_any_result_gives_the_cause():
    study, _ = network()
    failure = Caution("station_failed", "A failed.")
    failed = Study(replace(study.inputs, notes=(failure,)))
    assert "A failed." in body_of(report_html(failed, {}))


def test_a_value_that_a_template_lacks_raises():
    with pytest.raises(UndefinedError):
        TEMPLATES.get_template("page.html").render(station="A")
