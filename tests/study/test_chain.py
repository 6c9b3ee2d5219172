from engine.drought.interface import IndexDefinition
from engine.drought.registry import INDICES
from engine.study.cache.stage import Study
from engine.study.chain import station_results
from engine.study.extremes import idf
from engine.study.settings import StudySettings
from tests.report.reading import report_of
from tests.study.examples import site_files, site_study
from tests.support import as_csv, daily_series, showers, workspace


def test_a_record_that_cannot_be_downscaled_still_gets_its_own_curves():
    after_the_reanalysis = as_csv(daily_series(showers(7000), first_year=2001))
    study = Study(workspace({"late.csv": after_the_reanalysis, **site_files()}).inputs, site_study().settings)
    curves = idf.idf_table(study, "late")
    assert set(curves.frame["scenario"]) == {"Observed"}
    assert any("share no years" in note for note in curves.notes)

    results = station_results(study, "late")
    assert {"idf", "drought", "distributions"} <= set(results.tables)
    assert "comparison" not in results.tables
    assert [note.code for note in results.refusals] == ["stage_refused"]


def test_a_new_drought_index_reaches_the_tables_and_the_report(monkeypatch):
    definition = IndexDefinition(abbreviation="XI", meaning="rain", variable="precip", drought_words="dry weather")
    monkeypatch.setitem(INDICES, "xi", definition)
    study = Study(site_study().inputs, StudySettings(members=3).with_method("sdsm"))
    results = station_results(study, "site")
    assert set(results.tables["drought"].frame["index"]) == {"SPI-12", "XI-12"}
    changes = results.tables["comparison"].frame.set_index("key")["change"]
    assert changes["xi"] == changes["spi"]
    assert "Time in dry weather (XI-12 ≤ -1)" in report_of(study, "site", results)
