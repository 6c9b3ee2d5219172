"""A result that rests on a suspect value says so first."""

import numpy as np
import pytest

from tests.support import as_csv, daily_series, showers, workspace
from tests.ui.dashboard import Dashboard, session_with

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("page", ["data", "fit", "drought"])
def test_the_warning_comes_first_and_its_button_can_be_undone(page):
    rain_mm = showers(3653)
    rain_mm[100] = 900
    dashboard = Dashboard(page, session_with(workspace({"hill.csv": as_csv(daily_series(rain_mm))})))
    assert "suspect" in dashboard.app.main.warning[0].value
    assert "900 mm on 1971-04-11" in dashboard.text

    dashboard.click("Leave them out")
    assert np.isnan(dashboard.session.inputs.record("hill", "precip").values[100, 0])
    assert "Left out by your choice at hill: 1971-04-11." in dashboard.text
    assert not dashboard.controls("Leave them out")

    dashboard.click("Put back")
    assert dashboard.session.inputs.record("hill", "precip").values[100, 0] == 900


def test_a_record_that_looks_misread_can_be_kept_and_stays_in_doubt():
    dashboard = Dashboard("data")
    dashboard.upload(("hill.csv", as_csv(daily_series((10 * showers(1000)).round())).encode()))
    assert "hill.csv looks misread" in dashboard.text
    dashboard.control("A record that looks misread").set_value("keep")
    dashboard.click("Apply")
    dashboard.go("fit")
    assert "hill may be misread" in dashboard.text


def test_the_option_that_a_question_names_is_offered_first_and_answers_it():
    rain_mm = showers(400)
    dashboard = Dashboard("data")
    dashboard.upload(("hill.csv", as_csv(daily_series(rain_mm.cumsum().round(1))).encode()))
    assert dashboard.app.main.selectbox[0].label == "Rain is given as"
    dashboard.control("Rain is given as").set_value("running")
    dashboard.click("Apply")
    np.testing.assert_allclose(dashboard.session.inputs.record("hill", "precip").values[1:, 0], rain_mm[1:], atol=1e-6)
