"""The IDF curves page."""

import io
import re

import pandas as pd
import pytest

from engine.study.comparison.changes import comparison
from tests.support import workspace
from tests.ui.dashboard import QUICK, Dashboard, session_with
from tests.workflows.extremes.support import files

LEAD_CHART = "The 24 h storm, by return period"
BOX = "Paste a table, or type a formula"


@pytest.fixture
def page():
    """Of a table of maxima at 10 min, 1 h and 24 h."""
    return Dashboard("idf", session_with(workspace(files("table.csv"))))


def compare(page, text):
    page.control(BOX).set_value(text)
    page.click("Compare")


def test_the_design_table_comes_first_and_its_files_agree_with_it(page):
    page.set("Show", "depth")
    shown = page.table("CSV as shown").query("scenario == 'Observed'").set_index("duration")
    assert shown.index.tolist() == ["10 min", "1 h", "24 h"]
    value, limits = shown.loc["10 min", "25-year"].split()
    assert f"{value} {limits.strip('()').replace('-', '–')}" in page.text
    numbers = page.table().query("scenario == 'Observed' and duration == '10 min' and return_period_y == 25")
    assert numbers["depth_mm"].item() == pytest.approx(float(value), abs=0.06)
    assert numbers["duration_h"].item() == pytest.approx(1 / 6, abs=1e-6)
    sheets = pd.read_excel(io.BytesIO(page.download("Excel")[1]), sheet_name=None, engine="calamine")
    assert list(sheets) == ["design_depth", "design_intensity", "idf", "About"]
    assert sheets["idf"]["depth_mm"].tolist() == page.table()["depth_mm"].tolist()


def test_tables_on_the_page_show_minutes(page):
    page.open_tab("Curves")
    (table,) = page.app.main.dataframe
    assert "duration_h" not in table.proto.column_order
    assert table.value[table.proto.column_order[2]][0] == "10 min"


def test_an_official_table_is_asked_for_its_unit_compared_kept_and_removed(page):
    ours_mm = page.table().query("scenario == 'Observed' and duration_h == 1 and return_period_y == 10")["depth_mm"]
    compare(page, "Duration 10-yr\n1 h 1.0\n3 days 4.0")
    assert "does not state the unit" in page.text
    assert page.charts == [LEAD_CHART]
    page.set("The official values are in", "in")
    assert page.table("Differences CSV")["difference_pct"][0] == pytest.approx(
        100 * (ours_mm.item() / 25.4 - 1), abs=0.1
    )
    assert "beyond the curves' durations: 72 h" in page.text
    assert page.charts == [LEAD_CHART, "Observed (lines) and official (◆)"]

    page.go("fit")
    page.go("idf")
    assert page.control(BOX).value.startswith("Unit: in\nDuration")
    page.click("Remove")
    assert page.session.settings.official_idf == {}
    assert page.charts == [LEAD_CHART]


def test_a_formula_is_refused_by_its_fault_and_a_file_replaces_it(page):
    compare(page, "i = a / t, t in h, i in mm/h")
    assert "'a' is not known" in page.errors[0]
    page.upload(("code.csv", b"mm/h,2-yr\n1 h,20"))
    assert not page.errors
    assert page.table("Differences CSV")["official_mm"][0] == 20


def test_every_tab_of_the_curves_takes_storms_that_come_twice_a_year():
    idf = {"series": "peaks", "return_periods": [0.5, 1, 10]}
    page = Dashboard("idf", session_with(workspace(files("long.csv")), idf=idf))
    page.set("Return period (years)", 0.5)
    assert "Duration 0.5-year 1-year 10-year" in page.text
    assert "Today's 0.5-year storm of 6 h" in page.text
    for title in ("Curves", "Design storm", "How rare is a storm?", "Per-degree check", "Formula and fit"):
        page.open_tab(title)
        assert page.errors == []
        assert len(page.table())


def test_an_engineer_borrows_storms_and_reads_a_design_storm():
    dashboard = Dashboard("disaggregate", session_with(gauges=["Karimabad"], **QUICK))
    assert "ratios estimated from daily rain" in dashboard.text
    dashboard.set("Sub-daily data of", "Mehrabad")
    assert "Method of fragments, trained on Mehrabad" in dashboard.text

    dashboard.go("idf")
    assert "Very high emissions (RCP8.5): its depth" in dashboard.text
    assert "† 1 h" in dashboard.text
    depth_mm = dashboard.table().query("duration_h == 6 and return_period_y == 10")["depth_mm"].iloc[0]
    dashboard.open_tab("Design storm")
    assert dashboard.table()["depth_mm"].sum() == pytest.approx(depth_mm, abs=0.05)
    dashboard.open_tab("How rare is a storm?")
    assert 8 < float(dashboard.table()["return_period_y"][0]) < 12


def test_the_per_degree_check_compounds_the_typed_warming():
    dashboard = Dashboard("idf", session_with(gauges=["Mehrabad"], **QUICK))
    dashboard.open_tab("Per-degree check")
    dashboard.set("Very high emissions (RCP8.5): warming (°C)", 2.0)
    assert dashboard.table()["uplift_pct"].item() == pytest.approx(100 * (1.07**2 - 1), abs=0.05)


def test_the_opening_sentence_has_the_overviews_figures():
    session = session_with(gauges=["Mehrabad"], **QUICK)
    dashboard = Dashboard("idf", session, duration="24h", return_period="50", quantity="depth")
    (storm,) = comparison(session.study, "Mehrabad", "precip", ("storm",)).frame.itertuples()
    (sentence,) = [line for line in dashboard.text.splitlines() if line.startswith("Today's")]
    depth_mm, _, _, *changes_pct = re.findall(r"[+-]?[\d.]*\d(?= mm| to |%|\)[;.])", sentence.replace("\u2212", "-"))
    assert float(depth_mm) == pytest.approx(storm.observed, abs=0.05)
    assert list(map(int, changes_pct)) == [round(storm.change), round(storm.lower), round(storm.upper)]
