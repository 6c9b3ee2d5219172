"""The Rivers page."""

import re

import pytest

from engine.study.projection.comparison import projected_comparison
from tests.runoff.support import AREA_KM2, catchment_csv, catchment_days
from tests.support import as_csv, daily_series, showers, workspace
from tests.ui.dashboard import Dashboard, session_with

LEAD_CHART = "Change in the mean flow, with its 5-95% range"
DRIER = "What if: drier"


def page_with(files, **settings):
    return Dashboard("rivers", session_with(workspace(files), **settings))


@pytest.fixture
def page():
    files = {"Aller.csv": catchment_csv(catchment_days(15)), "stations.csv": "id,lon,lat,area_km2\nAller,10,45,432\n"}
    return page_with(files, scenarios=[DRIER], typed_changes={DRIER: {"precip": (-15,), "tmean": (3,)}})


def test_a_lone_file_is_asked_for_its_area_and_position_and_then_has_scenarios():
    page = page_with({"Aller.csv": catchment_csv(catchment_days(15))})
    assert "How large is the catchment of Aller?" in page.text
    page.click("Use this area")
    assert page.errors == ["Give the area above the gauge, in km²."]
    page.control("Area (km²)").set_value(AREA_KM2)
    page.click("Use this area")
    page.control("Latitude").set_value(45)
    page.control("Longitude").set_value(10)
    page.click("Use this position")
    assert page.charts == [LEAD_CHART, "The river and its model, day by day"]
    page.go("overview")
    page.open_tab("In detail")
    assert re.search("River flow [^.]* from warming alone", page.text)
    assert "Aller shows what the warming alone does" in page.text


@pytest.mark.parametrize(
    ("tab", "charts"),
    [
        ("Regime and duration", ["Mean flow of each month", "Flow-duration curve"]),
        ("Snow and water balance", ["Where the precipitation goes", "Water that lies as snow, modelled"]),
        (
            "Scenarios",
            ["Change from the baseline, with its 5-95% range", "Mean flow of each month", "Flow-duration curve"],
        ),
        (
            "Rain against river",
            ["Time that the rain and the river are dry", "The river and the rain that it follows best"],
        ),
        ("Parameters", []),
    ],
)
def test_each_tab_draws_its_charts_and_has_a_table(page, tab, charts):
    page.open_tab(tab)
    assert (page.charts, page.errors) == ([LEAD_CHART, *charts], [])
    assert set(page.table()["station"]) == {"Aller"}


def test_the_scores_are_of_held_out_years(page):
    assert "These scores are of one that is calibrated on 1972-1981 alone" in page.text
    assert page.table()["scored_on"].tolist() == [
        "Calibration years",
        "Held-out years",
        "Driest third of the held-out years",
    ]


def test_the_form_stores_a_catchment_and_keeps_it_when_an_entry_is_refused(page):
    page.control("Heights (m)").set_value("300, 1500")
    page.control("Calibration years").set_value("1972-1976")
    page.click("Calibrate")
    stored = page.session.settings.rivers.of("Aller")
    assert (stored.heights_m, stored.calibration) == ((300, 1500), (1972, 1976))
    assert "calibrated on 1972-1976 to a KGE of" in page.text
    page.control("Catchment area (km²)").set_value("1,200")
    page.click("Calibrate")
    assert page.errors == ["The area is one number, without commas, and not '1,200'."]
    assert page.session.settings.rivers.of("Aller") == stored


def test_what_is_lacking_is_said():
    assert "needs a daily record of flow" in page_with({"Hill.csv": as_csv(daily_series(showers(800)))}).text
    page = page_with({"Aller.csv": catchment_csv(catchment_days(6)[["flow"]])})
    assert page.errors == ["Aller's model needs daily rain, in the river's own file or from a gauge."]
    page.go("overview")
    assert "Aller's model needs daily rain" in page.text


def test_the_water_balance_in_words_adds_up():
    days = catchment_days(6)
    days.loc["1976-09":, "precip"] *= 3
    files = {"Aller.csv": catchment_csv(days.assign(flow=days["flow"][:"1976-08"]))}
    page = page_with(files | {"stations.csv": "id,lon,lat,area_km2\nAller,10,45,432\n"})
    page.open_tab("Snow and water balance")
    sentence = re.search(r"Of .* of precipitation a year.* grows by \d+", page.text)[0]
    precipitation, *parts = map(int, re.findall(r"\d+", sentence.replace(",", "")))
    assert sum(parts) == pytest.approx(precipitation, abs=2)


def test_the_opening_sentence_has_the_comparisons_figures(page):
    flow = projected_comparison(page.session.study, "Aller", "flow").frame.query("key == 'flow'").iloc[0]
    opening = re.search(r"Aller carries ([\d.]+) m³/s on average; .*, its mean flow falls by (\d+)%", page.text)
    assert float(opening[1]) == pytest.approx(flow["observed"], abs=0.005)
    assert int(opening[2]) == round(-flow["change"])


def test_without_a_future_the_page_opens_on_the_rivers_year(page):
    page.session.change(scenarios=["SSP9"])
    page.run()
    assert page.charts[0] == "Mean flow of each month"
    assert "Its future flow is not computed. There is no scenario 'SSP9'." in page.text
    highest = re.search(r"Aller runs highest in (\w+),", page.text)[1]
    days = catchment_days(15)["flow"]
    assert highest == days.groupby(days.index.strftime("%b")).mean().idxmax()
