"""The choices in the URL."""

import pytest

from engine.study.settings import StudySettings
from tests.projections import synthetic
from tests.support import workspace
from tests.ui.dashboard import Dashboard, session_with
from tests.ui.test_stored_settings import UNUSUAL
from tests.workflows.extremes.support import files


def test_a_links_choices_reach_the_exports_of_another_page():
    link = {"gauge": "Sira", "scenario": "RCP4.5", "model": "DemoHot", "future": "2021-2050", "method": "sdsm"}
    dashboard = Dashboard("fit", **link)
    dashboard.go("idf")
    _, curves = dashboard.download("CSV")
    assert b"# method: SDSM" in curves
    assert b"RCP4.5 (DemoHot),2021-2050" in curves
    assert b"RCP8.5" not in curves
    assert b"DemoGCM" not in curves
    assert dashboard.app.query_params == link


def test_a_choice_in_the_sidebar_goes_into_the_link():
    dashboard = Dashboard("data")
    assert dashboard.app.query_params == {}
    dashboard.set("Gauges", ["Sira", "Rudak"])
    dashboard.set("Baseline period", "1976-2005")
    dashboard.set("Future period", "2041-2070")
    assert dashboard.app.query_params == {"gauge": ["Sira", "Rudak"], "future": "2041-2070"}


def test_the_sidebar_offers_scenarios_by_name_and_models_apart():
    dashboard = Dashboard("data")
    offered = dashboard.control("Scenarios").options
    assert offered[:5] == [
        "Low emissions (RCP2.6)",
        "Medium emissions (RCP4.5)",
        "Very high emissions (RCP8.5)",
        "Medium-high emissions (RCP6.0)",
        "Low emissions (SSP1-2.6)",
    ]  # the runs', then the built-in ones
    assert len(offered) == 12
    dashboard.set("Climate models", ["DemoMild", "DemoGCM"])
    assert dashboard.app.query_params == {"model": ["DemoGCM", "DemoMild"]}


@pytest.mark.parametrize("scenario", ["RCP8.5", "RCP8.5 (DemoHot)"])
def test_a_link_may_name_a_scenario_or_one_run(scenario):
    dashboard = Dashboard("data", scenario=scenario)
    assert dashboard.control("Scenarios").value == [scenario]
    assert dashboard.app.query_params == {"scenario": scenario}


@pytest.mark.parametrize(
    ("link", "warning"),
    [
        ({"gauge": "Atlantis"}, "The link's gauge is not used. These data have no 'Atlantis'."),
        ({"scenario": "SSP9"}, "The link's scenario is not used. These data have no 'SSP9'."),
        ({"model": "CanESM2"}, "The link's model is not used. These data have no 'CanESM2'."),
        ({"future": "soon"}, "The link's future is not used. 'soon' is not a span of years."),
        ({"scale": "0"}, "The link's scale is not used. The setting 'scale' cannot be 0."),
        ({"method": "magic"}, "The link's method is not used."),
        ({"open": "Sira"}, "The link's open is not used. 'Sira' is not among the selected gauges."),
        ({"returnperiod": "10"}, "The link's returnperiod is not used. This view has no such choice."),
        ({"study": "Workshop"}, "This server has no study 'Workshop'."),
        ({"study": "own"}, "This link is to somebody's own files"),
    ],
)
def test_what_a_link_names_and_the_data_lack_is_said(link, warning):
    dashboard = Dashboard("data", **link)
    assert warning in dashboard.text
    assert dashboard.app.query_params == {}


def next_tab(dashboard, page, link):
    """Another tab of the same browser, which starts from that tab's work."""
    return Dashboard(page, dashboard.session.copy(), reloaded=False, **link)


def test_an_absent_parameter_is_the_default_and_the_earlier_choices_can_be_restored():
    link = {"gauge": ["Sira", "Rudak"], "open": "Rudak", "scenario": "RCP4.5", "model": "DemoHot", "method": "sdsm"}
    link |= {"future": "2021-2050", "baseline": "1961-1990", "scale": "3", "seed": "7", "idf.distribution": "gumbel"}
    first = Dashboard("data", **link)
    assert first.app.query_params == link
    assert (first.session.settings.drought.scale, first.session.settings.idf.distribution) == (3, "gumbel")
    second = next_tab(first, "data", {})
    assert second.app.query_params == {}
    assert second.session.settings == StudySettings()
    assert second.session.gauges == ["Mehrabad", "Latian river"]
    second.click("Back to my last choices")
    assert second.app.query_params == link


def test_a_reload_has_every_setting_after_another_tab_went_back_to_the_defaults():
    first = Dashboard("data", session_with(**UNUSUAL))
    second = next_tab(first, "data", {})
    assert second.session.settings.idf == StudySettings().idf
    assert second.session.settings.rivers == first.session.settings.rivers
    reloaded = next_tab(second, "data", first.app.query_params)
    assert not reloaded.app.warning
    assert reloaded.session.settings == first.session.settings


def test_a_saved_studys_defaults_are_what_it_holds():
    saved = session_with(workspace(files("table.csv")), future=(2041, 2070), seed=5)
    first = Dashboard("data", saved)
    assert first.app.query_params == {"study": "own"}
    second = next_tab(first, "data", {"study": "own", "future": "", "seed": "1"})
    assert (second.session.settings.future, second.session.settings.seed) == (None, 1)
    assert second.app.query_params["seed"] == "1"
    third = next_tab(second, "data", {"study": "own"})
    assert (third.session.settings.future, third.session.settings.seed) == ((2041, 2070), 5)


def test_a_pages_picks_are_read_in_any_spelling_and_those_not_on_offer_are_said():
    session = session_with(workspace(files("table.csv")))
    page = Dashboard("idf", session, duration="60min", return_period="50.0", tab="Curves", quantity="volume")
    assert "Today's 50-year storm of 1 h" in page.text
    assert "The link's quantity is not used. 'volume' is not on offer here, only: intensity, depth." in page.text
    assert page.app.query_params == {"study": "own", "return_period": "50", "duration": "1h", "tab": "curves"}
    page.go("data")
    assert page.app.query_params == {"study": "own"}
    page.go("idf")
    assert page.app.query_params["duration"] == "1h"


def test_the_drought_index_and_its_scale_are_in_the_link():
    page = Dashboard("drought", session_with(workspace(synthetic.files(synthetic.months()))))
    page.set("Index", "spei")
    page.set("Scale (months)", 6)
    link = {"study": "own", "scale": "6", "index": "spei"}
    assert page.app.query_params == link
    default = next_tab(page, "drought", {"study": "own"})
    assert "SPI-12" in default.charts[0]
    assert next_tab(default, "drought", link).charts == page.charts
    assert "SPEI-6" in page.charts[0]
