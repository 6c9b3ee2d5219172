"""Scenarios without predictors on real records, and against futures that are known."""

import pytest

import rainscale as api
from benchmarks.validation import projection

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("data")]


def test_real_records_meet_their_targets():
    for name, inputs in projection.daily_gauges():
        for misses in (
            projection.target_misses(projection.placed(inputs), "SSP5-8.5"),
            projection.target_misses(inputs, "RCP8.5", -20),
        ):
            assert misses["mean"].abs().max() < 1, name
            assert misses[["lmom", "ncm"]].abs().max(axis=None) < 3, name


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_ranges_hold_the_other_generation_of_models(seed):
    assert all(85 < share < 97 for share in projection.other_generation(seed).values())


def test_at_tehran_the_models_do_not_agree_on_the_rain(data):
    options = {"scenario": "rcp85", "at": (51.31, 35.69), "library": data / "climate_library"}
    record = data / "iran_rbsn_monthly/tehran_40754.csv"
    rain = api.project(record, **options).set_index("key").loc["rain"]
    assert rain["lower"] < 0 < rain["upper"]
    assert (rain["models"], rain["models_agreeing"] < 26) == (39, True)
    seasons = api.project(record, table="seasons", **options).query("quantity == 'Rain'")
    assert seasons["median_per_degree"].tolist() == pytest.approx([-0.5, 3.2, -2.7, -6.2, 0.0], abs=0.051)
