"""A new index is a definition and a line in the registry. These tests add one on temperature."""

import numpy as np
import pytest

import rainscale as api
from engine.core.series import annotated
from engine.drought.classes import class_labels
from engine.drought.interface import IndexDefinition
from engine.drought.registry import INDICES
from engine.drought.settings import IndexSettings
from engine.io.formats.ensembles import ensemble_bytes
from engine.study.cache.stage import Study
from engine.study.chain import station_results
from engine.study.drought import imported, indices, sources
from engine.study.settings import StudySettings
from engine.workflows.drought.analysis import analyse_station
from engine.workflows.drought.baseline import IndexRequest
from tests.drought.support import COOLNESS_INDEX, RAIN, TMEAN_C, index_of
from tests.support import as_csv, monthly_series, workspace

# The index is of minus the temperature, under a normal distribution, so it is each calendar month's z-score, negated.
BY_YEAR_C = TMEAN_C.reshape(30, 12)
EXPECTED = -((BY_YEAR_C - BY_YEAR_C.mean(axis=0)) / BY_YEAR_C.std(axis=0, ddof=1)).ravel()
MONTHLY = StudySettings().changed(drought={"scale": 1})


@pytest.fixture
def temperature(monkeypatch):
    """A record of temperature, while an index of it is registered."""
    monkeypatch.setitem(INDICES, "sci", COOLNESS_INDEX)
    return monthly_series(TMEAN_C, variable="tmean")


def test_each_index_is_listed_under_its_key():
    assert [definition.key for definition in INDICES.values()] == list(INDICES)


def test_the_workflow_gives_a_new_index(temperature):
    index = analyse_station(IndexRequest(INDICES["sci"], IndexSettings(scale=1)), {"tmean": temperature}).index
    assert index.name == "SCI-1"
    np.testing.assert_allclose(index.values[0], EXPECTED, atol=1e-9)
    assert class_labels(index.name) == ["Moderate drought", "Near normal", "Moderately wet"]


def test_the_command_gives_a_new_index(temperature, rainscale, tmp_path):
    path = tmp_path / "A.csv"
    path.write_text(as_csv(temperature))
    printed = rainscale("drought", path, "--index", "sci", "--scale", 1).table
    np.testing.assert_allclose(printed["value"], EXPECTED, atol=1e-5)
    summary = api.drought(path, index="sci", scale=1, table="summary")
    assert summary["in_drought_pct"][0] == pytest.approx(100 * np.mean(EXPECTED <= -0.8))
    assert "spi, ssi, spei, sci" in rainscale("drought", path, "--index", "other").err


def test_a_study_and_its_report_give_a_new_index(temperature):
    study = Study(workspace({"A.csv": as_csv(temperature)}).inputs, MONTHLY)
    assert sources.offered_indices(study, "A") == ["sci"]
    np.testing.assert_allclose(indices.index(study, "A", "sci", "Observed").values[0], EXPECTED, atol=1e-9)
    summary = station_results(study, "A").tables["drought"].frame
    assert summary["index"].tolist() == ["SCI-1"] * 4  # the record, and the three built-in scenarios
    assert summary["in_drought_pct"].is_monotonic_increasing


def test_an_imported_ensemble_gives_a_new_index(temperature):
    members = annotated(monthly_series(TMEAN_C[None], variable="tmean"), scenario="Historical")
    study = Study(workspace({"past.nc": ensemble_bytes([members])}).inputs, MONTHLY)
    (name,) = study.inputs.ensembles
    assert imported.offered_indices(study, name) == ["sci"]
    timeline = imported.table(study, name, None, "sci", "timeline")
    np.testing.assert_allclose(timeline.frame["value"], EXPECTED, atol=1e-4)  # the file has single precision


def test_a_second_index_of_rain_is_not_taken_for_the_first(monkeypatch):
    monkeypatch.setitem(INDICES, "zsi", IndexDefinition("ZSI", "rain as z-scores", "precip", distribution="normal"))
    values = api.drought(monthly_series(RAIN), index="zsi")["value"]
    np.testing.assert_allclose(values, index_of(RAIN, distribution="normal").values[0])
