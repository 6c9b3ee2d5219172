"""The Overview page."""

from tests.ui.dashboard import QUICK, Dashboard, session_with


def test_a_setting_of_the_drought_page_holds_here():
    dashboard = Dashboard("drought", session_with(gauges=["Mehrabad"], **QUICK))
    dashboard.set("Scale (months)", 3)
    assert "SPI-3" in dashboard.charts[0]
    dashboard.go("overview")
    assert "Worst drought, by SPI-3" in dashboard.text
    dashboard.open_tab("All indicators")
    assert "Time in drought (SPI-3 ≤ -1)" in set(dashboard.table()["indicator"])


def test_all_indicators_include_the_temperatures():
    dashboard = Dashboard("overview", session_with(gauges=["Mehrabad"], **QUICK))
    dashboard.open_tab("All indicators")
    assert {"rain", "tmax", "tmin"} <= set(dashboard.table()["key"])


def test_the_findings_have_the_tables_figures_and_the_record_has_one_normal():
    dashboard = Dashboard("overview", session_with(gauges=["Mehrabad"], **QUICK))
    text = dashboard.text
    dashboard.open_tab("All indicators")
    rows = dashboard.table().set_index("key")
    assert f"Plan for {rows.loc['tmax', 'change']:.1f} °C of warming" in text
    assert f"drought in {rows.loc['spei', 'future']:.0f}% of months, counting evaporation" in text
    assert f"Rain a year {rows.loc['rain', 'observed']:.0f} mm Mean of 1976-2005" in text


def test_the_chart_through_time_follows_the_link():
    session = session_with(gauges=["Mehrabad"], **QUICK)
    assert Dashboard("overview", session).charts[0] == "Daytime high: change from 1976-2005"
    assert Dashboard("overview", session, chart="rain").charts[0] == "Rain a year: change from 1976-2005"
