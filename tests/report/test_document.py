import pytest
from jinja2 import UndefinedError

from engine.core.notes import Caution
from engine.report.document import report_parts, section_html
from engine.report.templating import TEMPLATES
from engine.study.chain import StationResults, station_results
from tests.study.examples import site_study


def test_a_section_has_sentences_charts_the_comparison_and_notes():
    study = site_study()
    results = station_results(study, "site")
    section = section_html(study, "site", results)
    assert section.startswith("<h2>site</h2>")
    assert "Annual rain</abbr> <strong>falls by" in section
    assert section.count("<figure>") == 5
    assert "Cross-check: the downscaled change" in section
    assert "<th>5% point</th>" in section
    assert "<li>seed: 1</li>" in section
    assert section == section_html(study, "site", results)


def test_users_text_is_not_markup():
    results = StationResults({}, (Caution("stage_refused", "{reason}", reason="<b>{{ x }}</b>"),))
    section = section_html(site_study(), "<i>A</i>", results)
    assert "<h2>&lt;i&gt;A&lt;/i&gt;</h2>" in section
    assert "&lt;b&gt;{{ x }}&lt;/b&gt;" in section


def test_the_report_takes_its_sections_one_at_a_time():
    sections = iter(["<h2>First</h2>", "<h2>Second</h2>"])
    parts = report_parts(site_study(), sections)
    beginning = ""
    while "<h2>First</h2>" not in beginning:
        beginning += next(parts)
    assert beginning.startswith("<!doctype html>")
    assert "8 members, seed 1" in beginning
    assert list(sections) == ["<h2>Second</h2>"]
    assert "<dt>Return period</dt>" in "".join(parts)


def test_a_value_that_a_template_lacks_raises():
    with pytest.raises(UndefinedError):
        TEMPLATES.get_template("section.html").render(station="A")
