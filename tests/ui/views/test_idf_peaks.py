"""The IDF page's tabs of peaks and of the trend."""

import numpy as np
import pytest

from tests.support import as_csv, daily_series, showers, storms, workspace
from tests.ui.dashboard import Dashboard, session_with

pytestmark = pytest.mark.slow


def dashboard_of(content, **idf):
    session = session_with(workspace({"Hill.csv": content.encode()}), scenarios=["SSP2-4.5"], idf=idf)
    return Dashboard("idf", session)


def test_the_button_gives_the_page_the_depths_that_the_tab_showed():
    dashboard = dashboard_of(as_csv(daily_series(showers(10_958))))
    dashboard.open_tab("Peaks")
    assert "6 h rests on the peaks of 24 h" in dashboard.text
    twice_a_year_mm = dashboard.table().query("years_between_storms == 0.5")["peaks_mm"].item()

    dashboard.click("Use peaks for all curves")
    assert dashboard.session.settings.idf.series == "peaks"
    dashboard.set("Return periods (years)", ["0.5", "10"])
    dashboard.open_tab("Curves")
    curves = dashboard.table().query("duration_h == 24 and return_period_y == 0.5").set_index("scenario")
    assert curves.loc["Observed", "depth_mm"] == pytest.approx(twice_a_year_mm, abs=0.011)
    assert (curves["depth_mm"].iloc[1:] > twice_a_year_mm).all()


def test_a_short_hourly_record_has_peaks_but_no_trend():
    dashboard = dashboard_of(as_csv(storms(4)), series="peaks")
    dashboard.open_tab("Peaks")
    assert "The 6 h storm, by peaks and by annual maxima" in dashboard.charts
    assert "There is no curve of annual maxima" in dashboard.text
    dashboard.open_tab("Trend")
    assert "4 years of maxima; a test for a trend needs at least 20" in dashboard.errors[0]


def test_a_table_of_maxima_has_a_trend_but_no_peaks():
    depth_mm = np.random.default_rng(0).gumbel(30, 5, 50) + np.arange(50)
    dashboard = dashboard_of("year,24h\n" + "".join(f"{1961 + i},{mm:.1f}\n" for i, mm in enumerate(depth_mm)))
    dashboard.open_tab("Trend")
    assert "The 24 h maxima of 1961-2010 rise by more than chance explains" in dashboard.text
    assert dashboard.table()["change"][0] == pytest.approx(10, abs=1.5)
    dashboard.open_tab("Peaks")
    assert "has only a table of annual maxima" in dashboard.text


def test_a_record_too_short_for_maxima_is_offered_its_peaks():
    dashboard = dashboard_of(as_csv(daily_series(showers(1826))))
    assert "5 complete years" in dashboard.errors[0]
    dashboard.click("Fit this short record's peaks")
    assert dashboard.errors == []
    assert "10-year storm of 6 h" in dashboard.text
