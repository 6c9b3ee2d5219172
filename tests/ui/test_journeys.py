"""From the upload of a visitor's files to their results, across the pages."""

import re

import numpy as np
import pytest

from benchmarks.validation.glm import known_network
from tests.ui.dashboard import Dashboard

pytestmark = pytest.mark.slow


def after_uploading(*files):
    dashboard = Dashboard("data")
    dashboard.upload(*files)
    return dashboard


@pytest.fixture
def blogsville(data):
    """SDSM's example: one gauge, a reanalysis, and a climate model's past and future."""
    return after_uploading(data / "blogsville/blogsville.zip")


def test_blogsville_is_downscaled_and_its_methods_are_compared(blogsville):
    assert "Scenario 2070-2099, model gcmx" in blogsville.text
    blogsville.go("downscale")
    annual_mm = blogsville.table("Yearly values: CSV").groupby("scenario")["value"].mean()
    assert abs(annual_mm["Observed"] - 628) < 1
    assert abs(annual_mm["Historical"] / 628 - 1) < 0.1

    blogsville.open_tab("Methods side by side")
    scored = blogsville.table().dropna(subset="change_of_mean_pct")
    assert scored["method"].tolist() == ["Auto", "SDSM", "DMDM", "Multisite", "Network GLM"]

    blogsville.set("Method", "SDSM")
    blogsville.open_tab("Validation")
    assert "Day t+1 fits best, and is not used" in blogsville.table()["found"].tolist()


def test_blogsvilles_scenario_reaches_curves_droughts_and_the_overview(blogsville):
    blogsville.go("downscale")
    blogsville.set("Method", "SDSM")
    blogsville.go("disaggregate")
    blogsville.set("Rain of", "Scenario 2070-2099")
    assert len(blogsville.charts) == 1

    blogsville.go("idf")
    blogsville.open_tab("Curves")
    assert len(blogsville.charts) == 3
    curves = blogsville.table()
    observed = curves[curves["period"] == "1961-1990"]
    future = curves[curves["period"] == "2070-2099"]
    assert future["duration_h"].unique().tolist() == pytest.approx(
        [1 / 12, 1 / 6, 0.25, 0.5, 1, 2, 3, 6, 12, 24], abs=1e-6
    )
    expected_mm = observed["depth_mm"].to_numpy() * (1 + future["change_pct"] / 100)
    np.testing.assert_allclose(future["depth_mm"], expected_mm, rtol=0.002)
    assert b"# baseline: 1961-1990" in blogsville.download("CSV")[1]

    blogsville.go("drought")
    assert blogsville.charts == ["Share of time in drought by SPI-12, today and in each scenario"]
    summary = blogsville.table().set_index("scenario")
    assert summary["period"].tolist() == ["1961-1990", "1961-1990", "2070-2099"]
    assert abs(summary.loc["Historical", "mean_index"]) < 0.02

    blogsville.go("overview")
    assert "Plan for 2.2 °C of warming" in blogsville.text
    blogsville.open_tab("In detail")
    assert "2070-2099 against 1961-1990. Modelled warming +2.2 °C; one climate model." in blogsville.text
    assert "synthetic" not in blogsville.text.lower()


def test_blogsvilles_ensemble_comes_back_as_sdsms_files(blogsville):
    blogsville.go("downscale")
    exported = blogsville.download("SDSM .OUT and .SIM")
    blogsville.go("data")
    blogsville.upload(exported)
    blogsville.go("idf")
    blogsville.set("Work on", "Imported ensembles")
    blogsville.open_tab("Curves")
    assert len(blogsville.charts) == 3
    blogsville.go("drought")
    assert blogsville.table()["scenario"].tolist() == ["blogsville_precip_Historical: rain"]


def test_novi_sad_without_a_climate_model(data):
    dashboard = after_uploading(data / "novi_sad/NCEP_1948-2017.zip", data / "novi_sad/NoviSadPrecOBS.dat")
    assert "Give the date of the first row" in dashboard.text
    dashboard.control("First date").set_value("1948-01-01")
    dashboard.click("Apply")
    assert "rain in mm at Novi Sad, daily, 1961-2020" in dashboard.text
    for page, chart_count in {"downscale": 1, "disaggregate": 1, "idf": 3, "drought": 1}.items():
        dashboard.go(page)
        if page == "idf":
            dashboard.open_tab("Curves")
        assert len(dashboard.charts) == chart_count
        assert dashboard.errors == []
        if page in ("idf", "drought"):
            built_in = ["RCP2.6", "RCP4.5", "RCP8.5"] if page == "idf" else []  # SPI needs the change in mean rain
            assert dashboard.table()["scenario"].unique().tolist() == ["Observed", "Reanalysis", *built_in]
    dashboard.go("overview")
    assert "From published rates" in dashboard.text


def test_iberias_winters(data):
    dashboard = after_uploading(*sorted((data / "iberia_value_cmip5").iterdir()))
    dashboard.go("overview")
    assert "2080-2100 against 1982-2002" in dashboard.text
    assert "over more than 3 months need whole years" in dashboard.text
    dashboard.go("idf")
    (refusal,) = dashboard.errors
    assert "IDF curves need whole years" in refusal
    dashboard.go("drought")
    assert dashboard.charts == ["Share of time in drought by SPI-3, today and in each scenario"]


def test_environment_canadas_file_gives_its_published_curves(data):
    dashboard = after_uploading(*data.glob("idf_eccc/*.txt"))
    dashboard.go("idf")
    dashboard.set("Distribution", "Gumbel")
    dashboard.set("Estimator", "Moments")
    dashboard.set("Across durations", "Each duration alone")
    assert re.search(r"Today's 10-year storm of 6 h at .* brings 50\.9 mm", dashboard.text)
    dashboard.upload(*data.glob("idf_eccc/*.txt"))  # as the official table
    differences = dashboard.table("Differences CSV").query("scenario == 'Observed'")
    assert len(differences) == 9 * 6
    np.testing.assert_allclose(differences["depth_mm"], differences["official_mm"], atol=0.15)
    dashboard.open_tab("Formula and fit")
    assert dashboard.charts[1:] == ["Moments of the maxima, from the record"]


def test_gaps_are_filled_and_a_what_if_reaches_the_drought_page():
    rain_mm = known_network("distance", years=12, gauges=4)[0].round(1).to_pandas()
    rain_mm.iloc[400:1200, 0] = np.nan
    dashboard = after_uploading(("precip.csv", rain_mm.to_csv().encode()))
    dashboard.go("glm")
    assert dashboard.table("This gauge: CSV")["filled"].sum() == 800
    dashboard.set("Use the filled records on the other pages", True)
    dashboard.open_tab("Residuals")
    assert len(dashboard.charts) == 2

    dashboard.go("generator")
    dashboard.set("Rain (%)", dashboard.control("Rain (%)").min)
    whole_year = dashboard.table().iloc[-1]
    assert abs(whole_year["generated"] / whole_year["normal"] - 0.4) < 0.01
    assert b"Gaps in the rain records are filled" in dashboard.download("CSV")[1]
    dashboard.click("Send to the other pages")

    dashboard.go("drought")
    assert dashboard.table()["scenario"].tolist() == ["Observed", "What if: rain -60%"]
    assert dashboard.table()["in_drought_pct"].round(-1).tolist() == [20, 100]
