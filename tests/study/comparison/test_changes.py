from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.core.time.years import Years
from engine.study.cache.stage import Study
from engine.study.comparison.changes import comparison
from engine.study.comparison.models import across_models
from engine.study.extremes import idf
from engine.study.settings import StudySettings
from tests.study.examples import RAIN_FILE, SITE_DAYS, site_files, site_study
from tests.support import lines, showers, weather, workspace


def true_mean_rain(drier):
    """Over five centuries of the process behind `site_files`."""
    _, records = weather(Years(1700, 2200), drier=drier)
    return float(records["precip"].mean())


def with_scenario_copied_as(name):
    files = site_files()
    return files | {path.replace("rcp85_2071_2090", name): content for path, content in files.items()}


def test_a_biased_models_change_is_recovered():
    table = comparison(site_study(), "site", "precip")
    rows = table.frame.set_index("key")
    true_change_pct = 100 * (true_mean_rain(drier=0.3) / true_mean_rain(drier=0) - 1)
    assert rows.loc["rain", "change"] == pytest.approx(true_change_pct, abs=5)
    assert rows.loc["rain", "baseline"] == pytest.approx(rows.loc["rain", "observed"], rel=0.08)
    assert rows.loc["spi", "lower"] > 30
    assert {"scenario", "model", "period", "baseline", "method", "units", "seed"} <= set(table.about)


def test_the_overview_and_the_idf_page_give_the_same_storm():
    storm = comparison(site_study(), "site", "precip").frame.set_index("key").loc["storm"]
    curves = idf.idf_table(site_study(), "site").frame.query("duration_h == 24 and return_period_y == 50")
    future_mm = storm["observed"] * (1 + storm["change"] / 100)
    assert curves["depth_mm"].tolist() == pytest.approx([storm["observed"], future_mm])


def test_the_choice_of_scenarios_reaches_the_cache_and_changes_no_number():
    study = Study(workspace(with_scenario_copied_as("rcp26_2071_2090")).inputs, site_study().settings)
    both = comparison(study, "site", "precip").frame
    narrowed = replace(study, settings=study.settings.changed(scenarios=["RCP8.5"]))
    assert set(both["scenario"]) == {"RCP2.6", "RCP8.5"}
    expected = both.query("scenario == 'RCP8.5'").reset_index(drop=True)
    pd.testing.assert_frame_equal(comparison(narrowed, "site", "precip").frame, expected)


def test_what_weakens_a_comparison_is_said():
    unrelated_rain = lines(showers(SITE_DAYS))
    files = with_scenario_copied_as("rcp45_2041_2060") | {RAIN_FILE: unrelated_rain}
    study = Study(workspace(files).inputs, StudySettings(members=3, future=Years(2071, 2090)))
    notes = " ".join(comparison(study, "site", "precip").notes)
    assert "RCP4.5 is not shown" in notes
    assert "ranges are too narrow" in notes
    assert "explain almost nothing" in notes


def test_the_spread_between_models_is_told_from_that_between_members():
    files = site_files()
    files |= {path.replace("gcmx_", "other_"): content for path, content in files.items() if "gcmx_" in path}
    vorticity_file = "site/other_rcp85_2071_2090/gcmxp5_zgl.dat"
    files[vorticity_file] = lines(np.array(files[vorticity_file].split(), float) + 1.6)  # makes that model wetter
    study = Study(workspace(files).inputs, site_study().settings)
    table = comparison(study, "site", "precip")
    changes_pct = table.frame.query("key == 'rain' and models == 1")["change"]
    summary = across_models(table, study.inputs).frame.iloc[0]
    assert summary["scenario"] == "RCP8.5"
    assert summary["models"] == 2
    assert summary["change"] == pytest.approx(changes_pct.mean())
    assert summary["between_models_sd"] == pytest.approx(changes_pct.std())
    assert summary["between_models_sd"] > 5 * summary["between_members_sd"] > 0

    mean = table.frame.query("key == 'rain' and models == 2").squeeze()
    assert (mean["scenario"], mean["change"]) == ("RCP8.5 (mean of models)", pytest.approx(changes_pct.mean()))
    assert mean["lower"] < changes_pct.min() < changes_pct.max() < mean["upper"]


def test_one_model_has_no_spread_between_models():
    assert across_models(comparison(site_study(), "site", "precip"), site_study().inputs) is None
