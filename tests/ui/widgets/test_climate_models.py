"""The pages that draw single runs show one climate model at a time."""

import pytest

from tests.ui.dashboard import QUICK, Dashboard, as_shown, session_with


def page_with_all_models(page, **settings):
    return Dashboard(page, session_with(gauges=["Mehrabad"], **{**QUICK, "models": [], **settings}))


@pytest.mark.parametrize(("page", "download"), [("downscale", "Yearly values: CSV"), ("drought", "CSV")])
def test_a_page_draws_the_first_model_until_another_is_picked(page, download):
    dashboard = page_with_all_models(page)
    assert set(dashboard.table(download)["scenario"]) == {"Observed", "Historical", "RCP8.5"}
    dashboard.set("Climate model", "DemoHot")
    assert set(dashboard.table(download)["scenario"]) == {"Observed", "Historical (DemoHot)", "RCP8.5 (DemoHot)"}
    assert dashboard.session.settings.models == ()


@pytest.mark.parametrize(("page", "label"), [("fit", "Series"), ("disaggregate", "Rain of")])
def test_the_scenario_stays_chosen_when_another_model_is_picked(page, label):
    dashboard = page_with_all_models(page)
    shown = list(map(as_shown, dashboard.control(label).options))
    assert shown == ["Observed", "Historical", "Very high emissions (RCP8.5)"]
    dashboard.set(label, "RCP8.5")
    dashboard.set("Climate model", "DemoHot")
    assert "RCP8.5_DemoHot" in dashboard.download("CSV")[0]


def test_one_compared_model_needs_no_picker():
    assert not page_with_all_models("fit", models=["DemoHot"]).controls("Climate model")


def test_the_generators_scenario_follows_the_model_that_is_shown():
    dashboard = page_with_all_models("generator", generator={"scenario": "RCP8.5"})
    assert "RCP8.5, 2071-2100 against" in dashboard.text
    dashboard.set("Climate model", "DemoHot")
    assert "RCP8.5 (DemoHot), 2071-2100 against" in dashboard.text
    assert dashboard.session.settings.generator.scenario == "RCP8.5"


def test_the_generators_stored_run_of_another_model_stays_in_use():
    dashboard = page_with_all_models("generator", generator={"scenario": "RCP4.5 (DemoHot)"})
    assert dashboard.control("Change from").value == "RCP4.5 (DemoHot)"
    for model in ("DemoHot", "DemoMild"):
        dashboard.set("Climate model", model)
        assert "RCP4.5 (DemoHot), 2071-2100 against" in dashboard.text
    assert dashboard.session.settings.generator.scenario == "RCP4.5 (DemoHot)"
