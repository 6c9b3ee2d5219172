"""One click gives the report, whose first page holds all its parts and is printed on one sheet."""

import io
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.test_accessibility import axe_source, serious_faults  # noqa: F401  (a fixture)
from tests.browser.visitor import Visitor
from tests.projections import synthetic

STATIONS = b"id,lon,lat\nAlder,10,50\nBirch,10.2,50.1\n"
PHONE = {"width": 390, "height": 800}


@pytest.fixture(scope="module")
def downloads(browser, server):
    """The report twice, and the workbook, of a gauge with rain, temperatures, a position and an impossible day."""
    alder = synthetic.days()
    alder.loc[alder.index[4000], "precip_mm"] = 950.0
    files = {"Alder.csv": alder, "Birch.csv": synthetic.days(1)[["precip_mm"]]}
    with Visitor(browser, server) as visitor:
        visitor.open("data")
        visitor.upload(*((name, days.to_csv().encode()) for name, days in files.items()), ("stations.csv", STATIONS))
        visitor.go("Overview")
        return [visitor.download(label) for label in ("Report", "Workbook", "Report")]


@pytest.fixture
def report(browser, downloads):
    """The report in a browser that is offline."""
    problems = []
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.set_default_timeout(240_000)
        page.on("pageerror", lambda error: problems.append(error.message))
        page.set_content(downloads[0][1].decode())
        yield page
    assert not problems


def test_one_click_makes_each_file_and_another_gives_it_again(downloads):
    report, (workbook_name, workbook), again = downloads
    assert (report[0], workbook_name) == ("rainscale_report.html", "rainscale_results.xlsx")
    assert again == report
    sheets = pd.read_excel(io.BytesIO(workbook), None, engine="calamine")
    assert sheets["station_notes"]["value"].str.contains("950 mm").any()


def test_page_one_holds_its_four_parts_on_one_sheet_and_fits_a_phone(report):
    first = report.locator(".page").first
    expect(first.get_by_role("heading", level=1)).to_have_text("Climate briefing: Alder")
    expect(first.locator(".doubts")).to_contain_text("950 mm")
    expect(first.locator(".findings tbody tr")).to_have_count(3)
    expect(first.locator(".storm-table tbody td")).to_have_count(5 * 9)
    expect(first.locator(".limits li").first).to_be_visible()
    assert first.get_by_role("img", name="A map of Alder").evaluate("map => map.naturalWidth") > 0
    expect(report.locator("figure .js-plotly-plot .cartesianlayer")).to_have_count(report.locator("figure").count())

    report.add_style_tag(content="@media print {.part {display: none}}")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", report.pdf(format=paper))) == 1, paper
    assert float(first.evaluate("page => page.style.getPropertyValue('--printed-scale')")) >= 0.85

    report.set_viewport_size(PHONE)
    assert report.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_the_report_has_no_serious_fault_of_accessibility(report, axe_source):  # noqa: F811
    assert serious_faults(report, axe_source) == []
