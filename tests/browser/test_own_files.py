import numpy as np
from playwright.sync_api import expect

from benchmarks.validation.glm import known_network
from tests.support import as_csv, daily_series, showers

RAIN = as_csv(daily_series(showers(7305))).encode()


def test_blogsville_from_upload_to_scenario_curves_and_spi(visitor, data):
    visitor.open("data")
    visitor.upload(data / "blogsville/blogsville.zip")
    expect(visitor.main.get_by_text("Scenario 2070-2099, model gcmx")).to_be_visible()
    visitor.go("Downscale")
    yearly = visitor.table("Yearly values: CSV").groupby("scenario")["value"].mean()
    assert abs(yearly["Observed"] - 628) < 1
    assert abs(yearly["Historical"] / 628 - 1) < 0.1
    exported = visitor.download("SDSM .OUT and .SIM")
    visitor.click("Methods side by side")
    assert visitor.table().dropna(subset="change_of_mean_pct")["method"].tolist() == [
        "Auto",
        "SDSM",
        "DMDM",
        "Multisite",
        "Network GLM",
    ]
    visitor.click("Method and predictors")
    visitor.choose("Method", "SDSM")
    visitor.click("Validation")
    assert "Day t+1 fits best, and is not used" in visitor.table()["found"].tolist()
    visitor.go("Disaggregate")
    visitor.click("Scenario 2070-2099")
    assert len(visitor.drawn()) == 1
    visitor.go("IDF curves")
    assert len(visitor.drawn()) == 3
    curves = visitor.table()
    observed, future = (curves[curves["period"] == period] for period in ("1961-1990", "2070-2099"))
    assert future["duration_h"].unique().tolist() == [0.75, 1.5, 3, 6, 12, 24]
    np.testing.assert_allclose(
        future["depth_mm"], observed["depth_mm"].to_numpy() * (1 + future["change_pct"] / 100), rtol=0.002
    )
    assert b"# baseline: 1961-1990" in visitor.download("CSV")[1]
    visitor.go("Drought")
    assert len(visitor.drawn()) == 2
    summary = visitor.table().set_index("scenario")
    assert summary["period"].tolist() == ["1961-1990", "1961-1990", "2070-2099"]
    assert abs(summary.loc["Historical", "mean_index"]) < 0.02
    visitor.go("Overview")
    expect(visitor.main.get_by_text("Scenario 2070-2099 against 1961-1990")).to_be_visible()
    expect(visitor.main.get_by_text("Synthetic")).to_have_count(0)
    visitor.go("Data")
    visitor.upload(exported)
    visitor.go("IDF curves")
    visitor.click("Imported ensembles")
    assert len(visitor.drawn()) == 3
    visitor.go("Drought")
    assert visitor.table()["scenario"].tolist() == ["blogsville_precip_Historical: rain"]


def test_novi_sad_without_a_scenario(visitor, data):
    visitor.open("data")
    visitor.upload(data / "novi_sad/NCEP_1948-2017.zip", data / "novi_sad/NoviSadPrecOBS.dat")
    expect(visitor.main.get_by_text("Give the date of the first row")).to_be_visible()
    visitor.main.get_by_role("textbox", name="First date").first.fill("1948-01-01")
    visitor.click("Apply")
    expect(visitor.main.get_by_text("rain in mm at Novi Sad, daily, 1961-2020")).to_be_visible()
    for title, charts in (("Downscale", 1), ("Disaggregate", 1), ("IDF curves", 3), ("Drought", 2)):
        visitor.go(title)
        assert len(visitor.drawn()) == charts
        expect(visitor.errors).to_have_count(0)
        if title in ("IDF curves", "Drought"):
            assert visitor.table()["scenario"].unique().tolist() == ["Observed", "Reanalysis"]
    visitor.go("Overview")
    expect(visitor.main.get_by_text("Comparing scenarios needs a climate model")).to_be_visible()


def test_iberias_winters(visitor, data):
    visitor.open("data")
    visitor.upload(*sorted((data / "iberia_value_cmip5").iterdir()))
    visitor.go("Overview")
    expect(visitor.main.get_by_text("2080-2100 against 1982-2002")).to_be_visible()
    expect(visitor.main.get_by_text("over more than 3 months need whole years")).to_be_visible()
    visitor.go("Stations")
    expect(visitor.page.frame_locator("iframe").locator("path.gauge")).to_have_count(11)
    visitor.go("IDF curves")
    expect(visitor.errors).to_contain_text("IDF curves need whole years")
    visitor.go("Drought")
    assert visitor.drawn()[0].startswith("SPI-3")


def test_environment_canadas_file_gives_its_published_curves(visitor, data):
    visitor.open("data")
    visitor.upload(*data.glob("idf_eccc/*.txt"))
    visitor.go("IDF curves")
    visitor.click("Settings")
    for label, option in (
        ("Distribution", "Gumbel"),
        ("Estimator", "Moments"),
        ("Across durations", "Each duration alone"),
    ):
        visitor.choose(label, option)
    expect(visitor.main.get_by_text("Today's 10-year storm of 6 h brings 50.9 mm")).to_be_visible()
    visitor.click("Formula and fit")
    assert visitor.drawn() == ["Moments of the maxima, from the record"]


def test_gaps_are_filled_and_a_what_if_reaches_the_drought_page(visitor):
    visitor.open("data")
    rain = known_network("distance", years=12, gauges=4)[0].round(1).to_pandas()
    rain.iloc[400:1200, 0] = np.nan
    visitor.upload(("precip.csv", rain.to_csv().encode()))
    visitor.go("Network GLM")
    assert visitor.table("This gauge: CSV")["filled"].sum() == 800
    visitor.click("Use the filled records on the other pages")
    visitor.click("Residuals")
    assert len(visitor.drawn()) == 2
    visitor.go("Monthly generator")
    visitor.main.get_by_role("slider").press("Home")
    visitor.settle()
    year = visitor.table().iloc[-1]
    assert abs(year["generated"] / year["normal"] - 0.4) < 0.01
    assert b"Gaps in the rain records are filled" in visitor.download("CSV")[1]
    visitor.click("Send to the other pages")
    visitor.go("Drought")
    visitor.click("Imported ensembles")
    visitor.choose("Ensemble", "G0, precip -60%: rain")
    visitor.choose("Baseline ensemble", "G0, no change: rain")
    assert visitor.table()["in_drought_pct"].round(-1).tolist() == [20, 100]


def test_bad_input_gets_one_message_and_nothing_is_lost(visitor):
    visitor.open("data")
    visitor.upload(("hill.csv", RAIN))
    visitor.upload(("hill.csv", RAIN.replace(b"1975-02-03", b"1975-02-31")))
    expect(visitor.errors).to_have_text(
        ["errorhill.csv, row 1496: '1975-02-31' is not a date. The earlier version stays loaded."]
    )
    visitor.go("Drought")
    assert visitor.table()["period"].tolist() == ["1971-1990"]
    visitor.go("Downscale")
    expect(visitor.main.get_by_text("Downscaling needs reanalysis predictors")).to_be_visible()
    visitor.click("Add it on the Data page")
    expect(visitor.main.locator("h1")).to_have_text("Data")


def test_a_users_text_stays_text(visitor):
    name = "<b>x</b> **y** `${z}` {{1+1}} :red[r] [a](b)"
    visitor.open("data")
    stations = f"id,name,lon,lat\nhill,{name},10,50\n".encode()
    visitor.upload(("hill.csv", RAIN), ("stations.csv", stations))
    assert visitor.main.get_by_role("tab").inner_text().replace("\u2060", "") == f"{name} (hill)"
    assert visitor.drawn() == [f"Rain at {name} (hill), by month"]
    visitor.go("Stations")
    expect(visitor.page.frame_locator("iframe").locator(".leaflet-tooltip")).to_have_text(name)
