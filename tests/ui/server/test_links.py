"""The choices in the URL."""

import pytest

from tests.ui.dashboard import Dashboard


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
        ({"study": "Workshop"}, "This server has no study 'Workshop'."),
        ({"study": "own"}, "This link is to somebody's own files"),
    ],
)
def test_what_a_link_names_and_the_data_lack_is_said(link, warning):
    dashboard = Dashboard("data", **link)
    assert warning in dashboard.text
    assert dashboard.app.query_params == {}
