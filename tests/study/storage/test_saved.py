"""Saved studies and TOML files."""

from pathlib import Path

import pytest

from engine.batch.opening import open_for_run
from engine.core.errors import InputError
from engine.study.cache.stage import Study
from engine.study.extremes import idf
from engine.study.storage.saved import SavedStudy, is_saved_study, load_study, open_study, study_bytes
from tests.study.examples import three_gauge_study
from tests.support import as_csv, daily_series, showers, zipped

FORMATS = Path(__file__).parents[2] / "formats"


def test_a_study_opens_whole_and_saves_alike():
    before = three_gauge_study()
    content = study_bytes(before)
    after = open_study(content, "x")
    assert after.choices == before.choices
    assert after.inputs.digest == before.inputs.digest
    assert study_bytes(after) == content


def test_a_study_of_the_demo_holds_no_data():
    assert open_study(study_bytes(SavedStudy(None)), "x").workspace is None


def test_a_study_that_is_renamed_to_zip_keeps_its_settings(tmp_path):
    before = three_gauge_study()
    (tmp_path / "study.zip").write_bytes(study_bytes(before))
    assert open_for_run(str(tmp_path / "study.zip"), start=None, out=tmp_path, on_notes=list).choices == before.choices
    assert not is_saved_study(zipped({"study.toml": "", "rain.csv": ""}), "data.zip")
    assert not is_saved_study(b"no zip", "data.zip")


def test_format_1_still_opens():
    saved = load_study(FORMATS / "study-1.rainscale")
    assert list(saved.inputs.records) == ["A", "B", "C", "P"]
    assert len(saved.inputs.ensembles) == 1
    assert saved.choices.gauges == ["B", "A"]
    assert saved.choices.settings.downscale["precip"].options == {"period": "year"}
    rain = saved.inputs.record("A", "precip")
    assert int(rain.isnull().sum()) == 31  # a month was left out
    assert float(rain.max()) == pytest.approx(10 * showers(4383).max())  # it is read as centimetres
    curves = idf.idf_table(Study(saved.inputs, saved.choices.settings), "B")
    assert "gumbel" in str(curves.about).lower()


@pytest.mark.parametrize("name", ["study-1.rainscale", "study-2.rainscale"])
def test_an_older_studys_gauges_stay_unpooled_and_it_saves_so(name):
    saved = load_study(FORMATS / name)
    assert saved.choices.settings.idf.pooling == "never"
    assert open_study(study_bytes(saved), "x").choices.settings == saved.choices.settings


def test_format_3_still_opens():
    saved = load_study(FORMATS / "study-3.rainscale")
    settings = saved.choices.settings
    assert (settings.idf.pooling, settings.idf.series, settings.idf.threshold_mm) == ("always", "peaks", 12.5)
    assert (settings.idf.ratios, settings.subdaily.method) == ("estimate", "tuned")
    assert settings.official_idf == {"Alder": "i = 300 * T^0.2 / (t + 15)^0.8, t in min, i in mm/h"}
    assert settings.rivers.catchments["Alder"].area_km2 == 120
    assert saved.inputs.maxima["Birch"].step == 60
    table = idf.idf_table(Study(saved.inputs, settings), "Alder").frame.query("scenario == 'Observed'")
    assert set(table["return_period_y"]) == {0.5, 10}
    assert table["duration_h"].nunique() == 10


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        ("format = 4", "later Rainscale"),
        ("format = ", "not valid TOML"),
        ("demo = true\n[settings]\nmembers = 1000000", r"settings\.members"),
        ("demo = true\nmembres = 3", "membres: there is no such key"),
        ('data = ["{file}"]', "either data files or demo"),
        ('[items.a]\nkind = "file"\nfiles = ["{file}"]', "damaged"),
    ],
)
def test_a_bad_study_is_refused_and_reads_nothing_outside_itself(tmp_path, manifest, message):
    outside = tmp_path / "rain.csv"
    outside.write_text(as_csv(daily_series(showers(30))))
    with pytest.raises(InputError, match=message):
        open_study(zipped({"study.toml": manifest.format(file=outside.as_posix())}), "x")


@pytest.mark.parametrize("content", [b"date,precip\n", zipped({"rain.csv": "1"})], ids=["no zip", "no manifest"])
def test_another_kind_of_file_is_refused(content):
    with pytest.raises(InputError, match="x is not a saved study"):
        open_study(content, "x")
