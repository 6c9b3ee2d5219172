from dataclasses import replace

import numpy as np
import pytest

from engine.study.cache.stage import Study
from engine.study.generators import monthly as generator
from engine.study.settings import StudySettings
from tests.downscale.kde import records
from tests.support import sdsm_files, workspace


@pytest.fixture(scope="module")
def inputs():
    return workspace(records.files()).inputs


def generated_rain_mm(inputs, together, stations):
    """As (year of any member, month, site)."""
    study = Study(inputs, StudySettings().changed(generator={"stations": together}))
    rain = generator.ensembles(study, stations, {}, members=50)[0]
    return rain.values.reshape(-1, 12, rain.sizes["station"])


def test_stations_that_are_generated_jointly_keep_their_correlation(inputs):
    january_mm = generated_rain_mm(inputs, "jointly", ("east", "west"))[:, 0]
    observed = np.corrcoef(records.east()["precip"][::12], records.west()["precip"][::12])[0, 1]
    assert np.corrcoef(january_mm.T)[0, 1] == pytest.approx(observed, abs=0.05)


def test_stations_that_are_generated_singly_are_independent(inputs):
    east_january_mm = generated_rain_mm(inputs, "singly", ("east",))[:, 0, 0]
    west_january_mm = generated_rain_mm(inputs, "singly", ("west",))[:, 0, 0]
    assert abs(np.corrcoef(east_january_mm, west_january_mm)[0, 1]) < 0.1


def test_a_basin_has_the_mean_of_its_stations(inputs):
    observed_mm = (records.east()["precip"].mean() + records.west()["precip"].mean()) / 2
    assert generated_rain_mm(inputs, "basin", ("east", "west")).mean() == pytest.approx(observed_mm, rel=0.01)


def test_the_stress_test_rises_with_drying_and_warming(inputs):
    study = Study(inputs)
    table = generator.stress_test(study, ("east",), "east")

    in_drought_pct = table.frame.pivot(index="warming_c", columns="rain_change_pct", values="in_drought_pct")
    assert in_drought_pct.loc[0, 0] == pytest.approx(15.9, abs=2)
    assert (np.diff(in_drought_pct, axis=0) >= 0).all()
    assert (np.diff(in_drought_pct, axis=1) <= 0).all()
    assert in_drought_pct.loc[3, 0] > 30

    with_a_typed_change = study.settings.changed(generator={"changes": {"precip": (-5,)}, "per": "year"})
    assert generator.stress_test(replace(study, settings=with_a_typed_change), ("east",), "east") is table


def test_a_model_without_rain_gives_the_change_of_the_downscaled_rain():
    files = {f"site/{name}": content for name, content in sdsm_files().items()}
    study = Study(workspace(files).inputs, StudySettings(members=4))

    changes, origin = generator.scenario_change(study, ("site",), "RCP8.5", 1)

    assert origin == "RCP8.5, 2071-2090 against 1971-1990: rain downscaled"
    assert changes["precip"][0] < -20  # the files' future is about a third drier
    assert len(generator.scenario_changes(study, ("site",))["RCP8.5"]["precip"]) == 4
