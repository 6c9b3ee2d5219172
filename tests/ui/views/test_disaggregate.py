"""The Disaggregate page."""

import io
import zipfile

import numpy as np
import pytest

from tests.support import record
from tests.ui.dashboard import QUICK, Dashboard, session_with


@pytest.mark.slow
def test_the_exported_hours_add_up_to_the_exported_days():
    """With the default method and number of members."""
    dashboard = Dashboard("downscale", gauge="Mehrabad", scenario="RCP8.5")
    dashboard.set("Daily ensemble of", "RCP8.5")
    days = record(dashboard.download("NetCDF")[1], "days.nc")
    assert days.shape == (30, 95 * 365, 1)

    dashboard.go("disaggregate")
    dashboard.set("Rain of", "RCP8.5")
    dashboard.set("Step", 12 * 60)
    half_days = record(dashboard.download("Sub-daily NetCDF")[1], "half_days.nc")
    daily_totals = half_days.values.reshape(10, -1, 2).sum(axis=2)
    np.testing.assert_allclose(daily_totals, days.values[:10, -30 * 365 :, 0], rtol=0, atol=1e-9)
    with zipfile.ZipFile(io.BytesIO(dashboard.download("SWMM rain file")[1])) as archive:
        assert archive.read("Mehrabad_RCP8.5_12_h_synthetic.dat").startswith(b";Synthetic")


def test_without_a_sub_daily_record_the_check_says_what_it_cannot_prove():
    dashboard = Dashboard("disaggregate", session_with(gauges=["Karimabad"], **QUICK))
    assert "Cascade tuned to the IDF curves, with ratios estimated from daily rain" in dashboard.text
    dashboard.open_tab("How good is it?")
    assert "this shows that they agree, and not that they are right" in dashboard.text
    maxima = dashboard.table()
    assert maxima["duration"].tolist() == ["1 h", "2 h", "3 h", "6 h", "12 h", "24 h"]
    np.testing.assert_allclose(maxima["series_mm"], maxima["curves_mm"], rtol=0.12)

    dashboard.set("Method", "cascade")
    assert "Do not design with it" in dashboard.text
    assert "This checks the cascade above a day, and proves nothing below it." in dashboard.text
    dashboard.open_tab("Cascade probabilities")
    assert len(dashboard.charts) == 2


@pytest.mark.slow
def test_the_observed_rain_stands_beside_the_disaggregated():
    dashboard = Dashboard("disaggregate", session_with(gauges=["Mehrabad"], **QUICK))
    dashboard.open_tab("How good is it?")
    assert dashboard.charts[0] == "The disaggregated rain above the observed"
    year = dashboard.control("Year").options[1]
    dashboard.set("Year", year)
    series = dashboard.table("This year: CSV")
    assert series["time"].str.startswith(year).all()
    assert series["modelled_mm"].sum() == pytest.approx(series["observed_mm"].sum())
    assert not np.allclose(series["modelled_mm"], series["observed_mm"])


def test_the_first_sentence_is_of_the_records_wettest_day():
    dashboard = Dashboard("disaggregate", session_with(gauges=["Mehrabad"], **QUICK))
    wettest_mm = float(dashboard.session.inputs.record("Mehrabad", "precip").max())
    assert f"Of the {wettest_mm:.0f} mm of the wettest day at Mehrabad" in dashboard.text
