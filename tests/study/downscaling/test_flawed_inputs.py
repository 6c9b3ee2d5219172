"""What the downscaling stages say of inputs that are subtly wrong, and that other stations do not matter."""

from dataclasses import replace

import numpy as np
import pytest

from engine.study.cache.stage import Study
from engine.study.downscaling.ensembles import ensemble
from engine.study.downscaling.screening import diagnosis
from engine.study.downscaling.trust import checks
from engine.study.settings import DownscaleSettings, StudySettings
from tests.study.examples import RAIN_FILE, SITE_DAYS, site_files, site_study
from tests.support import as_csv, daily_series, lines, showers, workspace


def shifted(text, shift):
    return lines(np.array(text.split(), float) + shift)


@pytest.fixture(scope="module")
def flawed_study():
    """The rain is dated a day early, the reanalysis's humidity drifts, and the scenario is far out of range."""
    files = site_files()
    first_day, *later_days = files[RAIN_FILE].splitlines(keepends=True)
    files[RAIN_FILE] = "".join([*later_days, first_day])
    reanalysis_file = "site/ncep1971-90/ncepshumgl.dat"
    files[reanalysis_file] = shifted(files[reanalysis_file], np.linspace(0, 1, SITE_DAYS))
    scenario_file = "site/gcmx_rcp85_2071_2090/gcmxp5_zgl.dat"
    files[scenario_file] = shifted(files[scenario_file], 14)
    return Study(workspace(files).inputs, site_study().settings)


def test_an_offset_day_a_drift_and_a_scenario_out_of_range_are_warned_of(flawed_study):
    notes = " ".join(ensemble(flawed_study, "site", "precip", "RCP8.5").notes)
    assert "fits the next day's predictors best" in notes
    assert "predictors drift from 1971-1980 to 1981-1990: specific humidity near the surface (+0." in notes
    assert "of late days: vorticity at 500 hPa" in notes
    failed = checks(flawed_study, "site", "precip").frame.query("verdict != '✓ Yes'")["check"].tolist()
    assert failed[-2:] == ["The predictors are steady", "RCP8.5 stays in the calibration range"]


def test_sound_inputs_get_none_of_those_warnings():
    notes = " ".join(ensemble(site_study(), "site", "precip", "RCP8.5").notes)
    assert not any(word in notes for word in ("offset", "drift", "leaves"))


def test_a_method_without_the_next_days_predictors_is_told_to_add_them(flawed_study):
    sdsm = DownscaleSettings(method="sdsm", options={"stepwise": False})
    study = replace(flawed_study, settings=StudySettings(downscale={"precip": sdsm}))
    assert "Add the lag t+1" in diagnosis(study, "site", "precip").notes[0]


def test_a_stations_result_does_not_depend_on_the_others():
    alone = site_study()
    files = {"other.csv": as_csv(daily_series(showers(7000))), **site_files()}
    with_another = Study(workspace(files).inputs, alone.settings)
    np.testing.assert_array_equal(
        ensemble(with_another, "site", "precip", "RCP8.5").values, ensemble(alone, "site", "precip", "RCP8.5").values
    )
