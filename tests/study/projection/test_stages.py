"""Scenarios without predictors in a study: the same numbers on every page, in a run, and after saving."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rainscale as api
from engine.core.errors import InputError
from engine.core.notes import with_code
from engine.core.stations import Station
from engine.study.cache.stage import Study
from engine.study.chain import station_results
from engine.study.drought import indices
from engine.study.extremes import idf
from engine.study.inputs.choices import Choices
from engine.study.projection.comparison import projected_changes
from engine.study.projection.scenarios import projected_scenarios
from engine.study.settings import StudySettings
from engine.study.storage.saved import SavedStudy, load_study, open_study, study_bytes, study_toml
from tests.projections import synthetic
from tests.projections.synthetic import LAT, LON
from tests.report.reading import report_of
from tests.study.examples import site_study
from tests.support import workspace
from tests.workflows.extremes.support import files as extremes_files

WHAT_IF = {"What if: drier": {"precip": (-20,)}}


def saved_study(record, library, **settings):
    choices = Choices(StudySettings(members=3).changed(**settings))
    return SavedStudy(workspace(synthetic.files(record)), choices).with_library(library)


def study_of(saved):
    return Study(saved.inputs, saved.choices.settings)


def changes_of(saved):
    return projected_changes(study_of(saved), ["Alder"]).frame


def test_three_rcps_appear_by_default_only_where_there_is_no_climate_model():
    alone = study_of(saved_study(synthetic.months(), None, typed_changes=WHAT_IF))
    assert projected_scenarios(alone) == ["RCP2.6", "RCP4.5", "RCP8.5", "What if: drier"]
    assert projected_scenarios(site_study()) == []
    chosen = StudySettings(scenarios=("RCP8.5", "SSP2-4.5"))
    assert projected_scenarios(replace(site_study(), settings=chosen)) == ["SSP2-4.5"]


@pytest.mark.parametrize("with_library", [False, True])
def test_the_comparison_the_curves_and_the_droughts_state_one_number(with_library, library):
    study = study_of(saved_study(synthetic.days(), library if with_library else None, scenarios=["RCP8.5"]))
    tables = station_results(study, "Alder").tables
    changes = tables["comparison"].frame.set_index("key")
    curve = tables["idf"].frame.query("scenario == 'RCP8.5' and duration_h == 24 and return_period_y == 50").iloc[0]
    np.testing.assert_allclose(
        curve[["depth_mm", "change_pct", "change_lower_pct", "change_upper_pct"]].to_numpy(float),
        changes.loc["storm", ["future", "change", "lower", "upper"]].to_numpy(float),
    )
    drought = tables["drought"].frame.query("scenario == 'RCP8.5' and index == 'SPEI-12'").iloc[0]
    assert (drought["period"], drought["in_drought_pct"]) == ("2071-2100", pytest.approx(changes.loc["spei", "future"]))
    assert set(tables["drought_trends"].frame["scenario"]) == {"Observed"}
    assert ("library_seasons" in tables) == with_library


def test_short_storms_grow_at_their_published_rates_even_from_a_table_of_maxima():
    inputs = workspace(extremes_files("table.csv")).inputs  # of 1990-2004, 0.71 K above 1850-1900
    curves = idf.idf_table(Study(inputs, StudySettings(scenarios=["Global warming of 1.71 °C"])), "table").frame
    hour = curves.query("scenario != 'Observed' and duration_h == 1 and return_period_y == 10").iloc[0]
    assert hour["change_pct"] == pytest.approx(15, abs=0.3)
    assert (100 + hour["change_upper_pct"]) / (100 + hour["change_lower_pct"]) == pytest.approx(128 / 107, abs=0.005)


def test_the_generated_timeline_shows_no_years_as_dry_ones():
    """The median of a few shared series would swing as they do. Its values are those of the summary all the same."""
    study = study_of(saved_study(synthetic.months(), None, scenarios=["RCP2.6"]))
    timeline = indices.table(study, "Alder", "spei", "timeline").frame.query("scenario == 'RCP2.6'")
    assert timeline["median"].std() < 0.15 * timeline["value"].std()


def test_a_future_beyond_2100_leaves_the_record_and_the_what_ifs():
    study = study_of(saved_study(synthetic.days(), None, future=(2101, 2130), typed_changes=WHAT_IF))
    summary = indices.table(study, "Alder", "spi", "summary")
    assert summary.frame["scenario"].tolist() == ["Observed", "What if: drier"]
    assert with_code(summary.notes, "projection_future_not_covered")


def test_the_report_says_what_is_not_known_and_what_the_rest_rests_on(library):
    alone, with_models = (study_of(saved_study(synthetic.days(), folder)) for folder in (None, library))
    html = report_of(alone, "Alder")
    assert html.count("is not known without the climate library</strong>") == 3
    assert "</strong> from warming alone" in html
    html = report_of(with_models, "Alder")
    assert "All 20 CMIP5 models agree on the sign." in html
    assert "All 10 CMIP6 models agree on the sign." in html
    assert "Mathias Hauser" in html


def test_a_downscaled_study_has_a_cross_check_and_may_have_a_what_if():
    study = replace(site_study(), settings=site_study().settings.changed(typed_changes=WHAT_IF))
    results = station_results(study, "site")
    assert results.refusals == ()
    assert list(results.tables["verdicts"].frame["scenario"].unique()) == ["RCP8.5", "What if: drier"]
    check = results.tables["cross_check"].frame.iloc[0]
    assert (check["key"], check["period"]) == ("storm", "2071-2090")
    assert check["check"] == pytest.approx(100 * (1.08 ** (3.9 - 0.43) - 1), abs=1)
    assert "What if: drier" in report_of(study, "site", results)


def test_a_saved_study_gives_the_same_numbers_without_the_library_and_with_another(library, tmp_path):
    before = saved_study(synthetic.months(), library)
    opened = open_study(study_bytes(before), "x")
    assert changes_of(before)["model"].iloc[0] == "20 CMIP5 models"
    for elsewhere in (None, synthetic.write_library(tmp_path, models=12)):
        pd.testing.assert_frame_equal(changes_of(opened.with_library(elsewhere)), changes_of(before))


def test_a_study_saved_without_the_library_takes_one_only_when_told(library, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RAINSCALE_LIBRARY", str(library))
    Path("x.rainscale").write_bytes(study_bytes(saved_study(synthetic.months(), None)))
    as_saved = api.run("x.rainscale", ensembles=False, scenario="ssp585")
    assert as_saved.query("key == 'rain'")["change"].isna().all()
    assert with_code(as_saved.attrs["notes"], "library_not_used")
    told = api.run("x.rainscale", scenario="ssp585", library=library)
    assert told.query("key == 'rain'")["model"].tolist() == ["20 CMIP6 models"]
    assert Path("results/ensembles/Alder/SSP5-8.5.nc").exists()


def test_a_toml_file_that_was_made_with_the_library_is_refused_without_one(library, tmp_path):
    saved = saved_study(synthetic.months(), library)
    for name, content in synthetic.files(synthetic.months()).items():
        (tmp_path / name).write_text(content)
    (tmp_path / "study.toml").write_text(study_toml(saved))
    with pytest.raises(InputError, match="made with the climate library"):
        api.run(tmp_path / "study.toml", out=tmp_path / "out")
    ran = api.run(tmp_path / "study.toml", out=tmp_path / "out", library=library, ensembles=False)
    np.testing.assert_allclose(ran["change"], changes_of(saved)["change"])


def test_a_file_overrules_a_typed_position():
    choices = Choices(positions=[Station("Alder", "Alder", 1, 2)])
    for has_table, expected in ((False, (1, 2)), (True, (LON, LAT))):
        position = SavedStudy(workspace(synthetic.files(synthetic.months(), has_table)), choices).inputs.stations[
            "Alder"
        ]
        assert (position.lon, position.lat) == expected


def test_format_2_still_opens():
    saved = load_study(Path(__file__).parents[2] / "formats" / "study-2.rainscale")
    assert saved.inputs.stations["Alder"].lat == LAT
    rain = changes_of(saved).query("key == 'rain'").set_index("scenario")
    assert rain["model"].tolist() == ["20 CMIP5 models", "typed", "20 CMIP5 models", "typed"]
    assert rain.loc[["SSP2-4.5", "What if: drier"], "change"].tolist() == pytest.approx([-5, -20])
    assert rain.loc["Global warming of 2 °C", "change"] == pytest.approx(1.64 * (2 - 8) / 4, abs=0.2)
