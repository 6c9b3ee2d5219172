"""The IDF curves page."""

import pytest

from tests.ui.dashboard import QUICK, Dashboard, session_with


def test_an_engineer_borrows_storms_and_reads_a_design_storm():
    dashboard = Dashboard("disaggregate", session_with(gauges=["Karimabad"], **QUICK))
    assert "Do not design with it" in dashboard.text
    dashboard.set("Sub-daily data of", "Mehrabad")
    assert "Method of fragments, trained on Mehrabad" in dashboard.text

    dashboard.go("idf")
    assert "RCP8.5: it becomes" in dashboard.text
    depth_mm = dashboard.table().query("duration_h == 6 and return_period_y == 10")["depth_mm"].iloc[0]
    dashboard.open_tab("Design storm")
    assert dashboard.table()["depth_mm"].sum() == pytest.approx(depth_mm, abs=0.05)
    dashboard.open_tab("How rare is a storm?")
    assert 8 < float(dashboard.table()["return_period_y"][0]) < 12


def test_the_per_degree_check_compounds_the_typed_warming():
    dashboard = Dashboard("idf", session_with(gauges=["Mehrabad"], **QUICK))
    dashboard.open_tab("Per-degree check")
    dashboard.set("RCP8.5: warming (°C)", 2.0)
    assert dashboard.table()["uplift_pct"].item() == pytest.approx(100 * (1.07**2 - 1), abs=0.05)
