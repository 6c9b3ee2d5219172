"""The engineers' table as HTML, in the report and in the workbook."""

import re

import pytest

from engine.core.notes import Caution, with_code
from engine.report.design_table import design_html, differences_html, differences_sentence
from engine.report.tables import workbook_tables
from engine.study.chain import StationResults
from engine.workflows.idf.official import stored_official_table
from tests.report.reading import report_of
from tests.workflows.extremes.support import files, study_of
from tests.workflows.extremes.test_design_table import curves


def rows_of(html):
    """The text of each cell, row by row."""
    rows = re.findall(r"<tr>(.*?)</tr>", html, re.DOTALL)
    return [[re.sub("<[^>]*>", "", cell) for cell in re.findall(r"<t[hd][ >].*?</t[hd]>", row)] for row in rows]


def dated(**keywords):
    table = curves(periods=(1, 32), **keywords)
    return table.with_frame(table.frame.assign(period="1961-1990"))


def test_a_cell_has_its_limits_and_the_picked_one_is_marked():
    html = design_html(dated(minutes=(60, 960)).frame, "intensity", (), picked=(960, 1.0))
    assert rows_of(html) == [
        ["Duration", "1-year", "32-year"],
        ["1 h", "20.0 16.0–25.0", "40.0 32.0–50.0"],
        ["16 h", "2.50 2.00–3.12", "5.00 4.00–6.25"],
    ]
    assert re.findall(r'aria-current="true"><b>(.*?)<', html) == ["2.50"]
    assert "Observed, 1961-1990: intensity in mm/h" in html


def test_a_scenario_has_its_change_and_its_name_stays_text():
    html = design_html(dated(minutes=(60,), scenarios=['<i>"A"']).frame.assign(change_pct=[-4.2, 12.6]), "depth", ())
    assert rows_of(html)[1] == ["1 h", "20.0 16.0–25.0 −4%", "40.0 32.0–50.0 +13%"]
    assert "<i>" not in html
    assert '"A"' not in html


def test_durations_that_were_not_measured_are_marked():
    html = design_html(dated().frame, "depth", (Caution("idf_ratios_estimated", "Estimated."),))
    assert [row[0] for row in rows_of(html)[1:]] == ["† 10 min", "† 1 h", "24 h"]


def test_differences_flag_what_lies_outside_the_limits_and_leave_gaps():
    compared = stored_official_table(dated(), "mm,1-yr,32-yr\n1 h,25.5,40\n16 h,32.5,").frame
    assert rows_of(differences_html(compared, "depth"))[1:] == [
        ["1 h", "−22%* ours 20.0 official 25.5", "+0% ours 40.0 official 40.0"],
        ["16 h", "+23% ours 40.0 official 32.5", ""],
    ]
    assert "+0% in the median (−22% to +23%)" in differences_sentence(compared)
    assert "for 2 of 3" in differences_sentence(compared)


@pytest.mark.parametrize(("text", "is_sound"), [("mm,1-yr\n1 h,16", True), ("Rain,1-yr\n1 h,16", False)])
def test_the_report_and_the_workbook_have_the_table_and_the_differences_or_why_not(text, is_sound):
    study = study_of(files("table.csv"), official_idf={"Sira": text})
    section = report_of(study, "Sira", StationResults({"idf": dated()}, ()))
    assert ["1 h", "20.0 16.0–25.0", "40.0 32.0–50.0"] in rows_of(section)
    assert (["1 h", "+25% ours 20.0 official 16.0"] in rows_of(section)) == is_sound
    assert ("does not state the unit" in section) != is_sound

    tables = workbook_tables(study, [{"idf": dated()}, {"idf": dated(stations=["Karaj"])}])
    assert tables["design_depth"].frame["station"].tolist() == ["Sira"] * 3 + ["Karaj"] * 3
    assert list(tables["idf"].frame) == [*dated().frame, "duration"]
    assert ("official_idf" in tables) == is_sound
    assert bool(with_code(tables["design_depth"].notes, "stage_refused")) != is_sound
