"""The Drought page, without a browser."""

import numpy as np
import pandas as pd
import pytest

from engine.core.series import annotated
from engine.core.time.years import Years
from engine.drought.registry import INDICES
from engine.io.formats.ensembles import ensemble_bytes
from tests.drought.support import COOLNESS_INDEX, RAIN, TMEAN_C, index_of
from tests.support import as_csv, monthly_series, weather, workspace
from tests.ui.dashboard import Dashboard, session_with


def page_with(files, **settings):
    return Dashboard("drought", session_with(workspace(files), **settings))


@pytest.fixture(scope="module")
def catchment():
    """The files of a gauge with rain, flow and temperature, and of one whose record is too short for an index."""
    _, records = weather(Years(1971, 1990))
    frame = pd.DataFrame({variable: record.to_series().droplevel(1) for variable, record in records.items()})
    return {
        "Alder.csv": frame.round(3).to_csv(),
        "Birch.csv": as_csv(monthly_series(RAIN[:24])),
        "stations.csv": "id,lon,lat\nAlder,10,50\nBirch,10.2,50\n",
    }


def test_the_page_shows_the_engines_index_at_the_chosen_scale():
    page = page_with({"Alder.csv": as_csv(monthly_series(RAIN))})
    page.set("Scale (months)", 3)
    assert page.charts == ["SPI-3 through time, in standard deviations"]
    assert page.table()["period"].tolist() == ["1971-2000"]
    assert "In Dec 2000, the last month with a value, Alder " in page.text
    page.open_tab("Timelines")
    np.testing.assert_allclose(page.table("Timelines: CSV")["value"], index_of(RAIN, scale=3).values[0], atol=1e-5)


def test_the_page_opens_on_the_scenarios_and_an_index_without_any_points_to_them(catchment):
    page = page_with(catchment)
    assert "SPEI-12 (rain less evaporation) has scenarios. Very high emissions (RCP8.5): drought " in page.text
    page.set("Index", "spei")
    assert page.charts == ["Share of time in drought by SPEI-12, today and in each scenario"]
    today, warmest = page.table("Outlook: CSV")["in_drought_pct"].iloc[[0, -1]]
    figures = f"{warmest:.0f}% of the time, against {today:.0f}% today"
    assert f"Very high emissions (RCP8.5), 2071-2100: Alder would be in drought {figures}" in page.text
    assert "from warming alone" in page.text


@pytest.mark.parametrize(
    ("tab", "charts", "words"),
    [
        ("Events", ["How often and how long", "Events; a larger dot has a deeper peak"], "An event starts"),
        ("Trend and decades", ["Means by decade"], "Observed, 1971-1990: "),
        ("All scales", ["SPI by scale and time: Observed"], "Short scales show"),
        (
            "River and rain",
            ["The river and the rain that it follows best", "Correlation of SSI-1 with SPI"],
            "SSI's classes, which break at ±0.52 and ±1.46.",
        ),
        ("Fits", [], "Fitted to the record of 1971-1990"),
    ],
)
def test_each_tab_draws_its_charts(tab, charts, words, catchment):
    page = page_with(catchment)
    page.open_tab(tab)
    assert page.errors == []
    assert page.charts == charts
    assert words in page.text


def test_the_map_names_the_gauge_that_it_leaves_out(catchment):
    page = page_with(catchment)
    page.open_tab("Map")
    assert page.table()["station"].tolist() == ["Alder"]
    assert "Not on the map: Birch has 2 years" in page.text


@pytest.mark.parametrize(("key", "names"), [("ssi", ["SSI-12"]), ("spei", ["SPEI-12"] * 4)])
def test_every_index_that_the_records_allow_can_be_chosen(key, names, catchment):
    page = page_with(catchment)
    assert page.control("Index").options == ["SPI\\: rain", "SSI\\: river flow", "SPEI\\: rain less evaporation"]
    page.set("Index", key)
    assert page.table()["index"].tolist() == names


def test_a_new_index_appears_on_the_page(monkeypatch):
    monkeypatch.setitem(INDICES, "sci", COOLNESS_INDEX)
    page = page_with({"Alder.csv": as_csv(monthly_series(TMEAN_C, variable="tmean"))})
    assert page.charts == ["Share of time in drought by SCI-12, today and in each scenario"]


def test_imported_ensembles_are_compared_over_their_last_30_years():
    rain_mm = np.random.default_rng(0).gamma(3, 15, (3, 480))
    past = annotated(monthly_series(rain_mm, 1961), scenario="Historical")
    future = annotated(monthly_series(rain_mm / 2, 2061), scenario="RCP8.5")
    page = page_with({"past.nc": ensemble_bytes([past]), "future.nc": ensemble_bytes([future])})
    page.set("Ensemble", "A, RCP8.5: rain")
    assert "The ensemble is fitted to itself" in page.text
    page.set("Baseline ensemble", "A, Historical: rain")
    summary = page.table()
    assert summary["period"].tolist() == ["1971-2000", "2071-2100"]
    assert summary["in_drought_pct"][1] > 90
    assert f"2071-2100: in drought {summary['in_drought_pct'][1]:.0f}% of the time, against " in page.text
    assert "Of the years 2061-2100, only 2071-2100 are described." in page.text
