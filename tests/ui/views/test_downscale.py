"""The Downscale page."""

import pytest

from tests.support import sdsm_files, workspace
from tests.ui.dashboard import QUICK, Dashboard, session_with

FILES = workspace(sdsm_files())


def downscale_page(**for_rain):
    return Dashboard("downscale", session_with(FILES, members=2, downscale={"precip": for_rain}))


def test_a_lag_of_five_days_is_shown_and_kept():
    dashboard = downscale_page(method="sdsm", lags=[5])
    assert dashboard.control("Predictors of the days").value == [5]
    assert dashboard.session.settings.downscale_for("precip").lags == (5,)
    dashboard.set("Predictors of the days", [])
    assert dashboard.session.settings.downscale_for("precip").lags == (0,)


def test_another_method_starts_from_its_default_options_and_shows_in_the_sidebar():
    dashboard = downscale_page(method="sdsm", options={"period": "season"}, lags=[0, 1])
    dashboard.set("Method", "multisite")
    settings = dashboard.session.settings.downscale_for("precip")
    assert settings.method == "multisite"
    assert settings.options == {}
    assert settings.lags == (0, 1)
    assert dashboard.control("Downscaling").value == "multisite"
    assert dashboard.app.query_params["downscale.precip.method"] == "multisite"


def test_an_option_with_no_control_is_shown_and_survives_an_edit():
    dashboard = downscale_page(method="glm", options={"occurrence": ["shum"], "most_terms": 2})
    assert "Also set: occurrence = specific humidity near the surface" in dashboard.text
    dashboard.set("Most terms in a model", 3)
    assert dashboard.session.settings.downscale_for("precip").options == {"most_terms": 3, "occurrence": ("shum",)}


@pytest.mark.parametrize(
    ("tab", "chart_count"), [("Validation", 6), ("Between gauges", 1), ("Predictors and model", 2)]
)
def test_the_tabs_that_check_the_model(tab, chart_count):
    dashboard = Dashboard("downscale", session_with(gauges=["Mehrabad"], **QUICK))
    dashboard.open_tab(tab)
    assert dashboard.errors == []
    assert len(dashboard.charts) == chart_count


def test_the_first_sentence_gives_the_means_of_the_yearly_values_that_both_have():
    dashboard = downscale_page(method="sdsm")
    by_year = dashboard.table("Yearly values: CSV").pivot(index="year", columns="scenario", values="value")
    observed_mm, downscaled_mm = by_year[["Observed", "Historical"]].dropna().mean()
    assert f"averages {downscaled_mm:,.0f} mm a year, against {observed_mm:,.0f} mm measured" in dashboard.text
