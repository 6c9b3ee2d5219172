"""The Quality page."""

import numpy as np

from tests.support import as_csv, daily_series, showers, workspace
from tests.ui.dashboard import Dashboard, session_with


def quality_page():
    """For ten years of rain, with 900 mm on 1971-04-11."""
    rain_mm = showers(3653)
    rain_mm[100] = 900
    return Dashboard("quality", session_with(workspace({"hill.csv": as_csv(daily_series(rain_mm))})))


def rain_in_use(dashboard):
    return dashboard.session.inputs.record("hill", "precip").values[:, 0]


def test_an_implausible_value_is_left_out_and_that_can_be_undone():
    dashboard = quality_page()
    dashboard.click("Leave out the implausible values")
    assert "hill, rain, 1971-04-11: left out (implausible value)" in dashboard.text
    assert np.flatnonzero(np.isnan(rain_in_use(dashboard))).tolist() == [100]
    dashboard.click("Undo")
    assert rain_in_use(dashboard)[100] == 900


def test_a_typed_span_is_left_out_and_a_wrong_date_is_refused():
    dashboard = quality_page()
    dashboard.control("Leave out from").set_value("last July")
    dashboard.click("Leave out")
    assert "last July" in dashboard.errors[0]
    dashboard.control("Leave out from").set_value("1975-07")
    dashboard.click("Leave out")
    assert np.isnan(rain_in_use(dashboard)).sum() == 31


def test_homogeneity_beside_the_neighbours():
    dashboard = Dashboard("quality", gauge="Mehrabad")
    dashboard.open_tab("Homogeneity")
    assert dashboard.charts[-1].startswith("Double mass")


def test_the_first_sentence_counts_the_gaps_and_never_rounds_up_to_complete():
    dashboard = quality_page()
    assert "rain at hill, 1971-1980, is 100% complete" in dashboard.text
    dashboard.click("Leave out the implausible values")
    assert "is 99.9% complete" in dashboard.text
