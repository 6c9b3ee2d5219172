"""Scenarios without predictors on the pages, without a browser."""

import pytest

from engine.study.storage.saved import open_study
from tests.projections import synthetic
from tests.projections.synthetic import LAT, LON
from tests.support import workspace
from tests.ui.dashboard import QUICK, Dashboard, session_with


def overview_of(files, **settings):
    return Dashboard("overview", session_with(workspace(files), **settings))


def give_position(page):
    page.control("Latitude").set_value(LAT)
    page.control("Longitude").set_value(LON)
    page.click("Use this position")


def test_one_file_gives_scenarios_and_its_position_adds_spei():
    page = overview_of(synthetic.files(synthetic.days(), position=False))
    assert "Alder can expect warming and heavier storms by 2071-2100, in every scenario." in page.text
    assert "to 34% heavier" in page.text
    assert "total rain and drought by rain alone (not known without the climate library)" in page.text
    assert not page.app.warning  # that is said once
    assert all(finding in page.text for finding in ("Mean of 1961-1990", "Trend", "Worst drought", "Latest state"))
    page.open_tab("In detail")
    assert "The 50-year storm rises by 34%" in page.text
    assert "counting evaporation" not in page.text
    page.click("Use this position")
    assert page.errors == ["Give both the latitude and the longitude, in decimal degrees."]
    give_position(page)
    assert "counting evaporation (today" in page.text
    assert "from warming alone" in page.text
    page.go("idf")
    assert "Very high emissions (RCP8.5): its depth" in page.text
    page.go("downscale")
    assert "Scenarios work without them" in page.text
    assert "Where predictors can be had" in page.text


def test_the_drought_page_asks_for_the_position_too():
    page = Dashboard("drought", session_with(workspace(synthetic.files(synthetic.months(), position=False))))
    assert page.table()["scenario"].tolist() == ["Observed"]
    assert "So SPI cannot be compared" in page.text
    page.set("Index", "spei")
    give_position(page)
    assert page.table()["scenario"].tolist() == ["Observed", "RCP2.6", "RCP4.5", "RCP8.5"]


def test_a_typed_figure_makes_the_rain_known_and_can_be_removed():
    page = overview_of(synthetic.files(synthetic.months()), scenarios=["SSP2-4.5"])
    page.open_tab("Your own figures")
    page.control("For").set_value("SSP2-4.5")
    page.control("Mean rain (%)").set_value(-10)
    page.click("Use these figures")
    page.open_tab("Your own figures")
    assert "−10% your figure" in page.text
    assert "not known" not in page.text
    page.control("Remove").click()
    page.open_tab("Your own figures")
    assert "Cannot be told: total rain" in page.text


def test_a_what_ifs_name_stays_text_and_joins_the_chosen_scenarios():
    page = overview_of(synthetic.files(synthetic.months()), scenarios=["RCP4.5"])
    page.open_tab("Your own figures")
    page.control("Temperature (°C)").set_value(2)
    page.control("Name of a what-if").set_value("<b>hot</b>")
    page.click("Use these figures")
    assert page.session.settings.scenarios == ("RCP4.5", "What if: <b>hot</b>")
    assert "What if: &lt;b&gt;hot&lt;/b&gt;" in page.text


def test_the_library_adds_models_a_map_and_its_credits_and_is_saved(library, monkeypatch):
    monkeypatch.setenv("RAINSCALE_LIBRARY", str(library))
    files = {
        "Alder.csv": synthetic.months().to_csv(),
        "Birch.csv": synthetic.months(1).to_csv(),
        "stations.csv": f"id,lon,lat\nAlder,{LON},{LAT}\nBirch,13,{LAT}\n",
    }
    page = overview_of(files)
    assert "20 CMIP5 models" in page.text
    assert "Mathias Hauser" in page.text
    page.open_tab("Map")
    rain = page.table().query("scenario == 'RCP8.5'").set_index("station")["change"]
    assert rain["Alder"] < 0 < rain["Birch"]
    page.open_tab("Climate models")
    assert "RCP8.5: each of 20 CMIP5 models, by season" in page.charts

    saved = open_study(page.download("Save study")[1], "x")
    monkeypatch.delenv("RAINSCALE_LIBRARY")
    assert saved.inputs.digest != workspace(files).inputs.digest
    elsewhere = session_with()
    elsewhere.open(saved)
    table = Dashboard("overview", elsewhere, tab="Map").table()
    assert table.query("scenario == 'RCP8.5'")["change"].tolist() == rain.tolist()


def test_a_study_saved_without_the_library_offers_the_servers(library, monkeypatch):
    saved = open_study(overview_of(synthetic.files(synthetic.months())).download("Save study")[1], "x")
    monkeypatch.setenv("RAINSCALE_LIBRARY", str(library))
    session = session_with()
    session.open(saved)
    page = Dashboard("overview", session)
    assert "CMIP5 models" not in page.text
    page.click("Use the climate library")
    assert "20 CMIP5 models" in page.text


def test_a_damaged_library_is_named_and_the_rest_works(tmp_path, monkeypatch):
    (synthetic.write_library(tmp_path) / "ar6_regions.geojson").write_text("{")
    monkeypatch.setenv("RAINSCALE_LIBRARY", str(tmp_path))
    page = overview_of(synthetic.files(synthetic.months()))
    assert "ar6_regions.geojson is damaged" in page.errors[0]
    assert "From published rates" in page.text


def test_a_link_may_name_a_built_in_scenario():
    page = Dashboard("overview", scenario="Global warming of 2 °C", gauge="Mehrabad")
    assert page.errors == []
    assert "against 1961-2005 Global warming of 2 °C" in page.text


@pytest.mark.slow
def test_a_downscaled_answer_has_its_cross_check():
    page = Dashboard("overview", session_with(gauges=["Mehrabad"], **QUICK))
    page.open_tab("In detail")
    assert "Cross-check without predictors" in page.text
    page.open_tab("Cross-check")
    assert dict(page.table()[["key", "check_basis"]].values) == {"storm": "published rate", "tmax": "published rates"}


@pytest.mark.slow
def test_a_scenarios_generated_weather_opens_with_its_baseline():
    page = Dashboard("generator", session_with(gauges=["Mehrabad"], **QUICK))
    page.set("Change from", "RCP8.5")
    page.click("Send to the other pages")
    page.go("drought")
    page.set("Work on", "Imported ensembles")
    assert page.table()["scenario"].tolist() == ["Mehrabad, no change: rain", "Mehrabad, RCP8.5: rain"]


def test_with_the_library_at_hand_the_overview_misses_only_the_position(library, monkeypatch):
    monkeypatch.setenv("RAINSCALE_LIBRARY", str(library))
    page = overview_of(synthetic.files(synthetic.months(), position=False), scenarios=["RCP8.5"])
    assert "mean rain is not known without the gauge's position" in page.text
    assert "without the climate library" not in page.text
    give_position(page)
    assert "20 CMIP5 models" in page.text
