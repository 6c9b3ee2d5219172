"""Running totals against the rain that they were made from."""

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import NeedsOption
from engine.io.accumulation import looks_like_running_total, step_totals, without_dust
from tests.io.tables.showers import showers
from tests.support import record


@pytest.mark.parametrize("seed", range(10))
def test_rain_is_no_running_total_and_its_sum_is_one(seed):
    rain_mm = showers(24 * 60, seed)
    for sound_mm in (rain_mm, rain_mm[:48], np.repeat(rain_mm, 12) / 12, np.minimum(rain_mm, 0.2), rain_mm.round()):
        assert not looks_like_running_total(sound_mm)
    assert looks_like_running_total(rain_mm.cumsum())
    assert looks_like_running_total(rain_mm.reshape(-1, 24).cumsum(axis=1).ravel())


@pytest.mark.parametrize(
    ("running_mm", "expected_mm", "resets"),
    [
        ([50, 50, 52, 0, 1], [np.nan, 0, 2, 0, 1], 1),
        ([0, 5, 4.9, 5, 4.9, 6], [0, 5, 0, 0, 0, 1], 0),
        ([996, 999, 999.5, 1.5, 2], [np.nan, 3, 0.5, 2, 0.5], 1),
        ([20, 25, 0.4, 10, 20, 25.4, 1], [np.nan, 5, 1, 9.6, 10, 5.4, 1.2], 2),
        ([450, 452, 80, 81], [np.nan, 2, np.nan, 1], 1),
        ([120, 121, 0, 121, 122], [np.nan, 1, np.nan, 0, 1], 0),
        ([0, 1, np.nan, 9, 10], [0, 1, np.nan, np.nan, 1], 0),
        ([np.nan, 3], [np.nan, np.nan], 0),
    ],
    ids=["reset", "noise", "overflow", "256 tips", "emptied", "dropout", "gap", "one reading"],
)
def test_step_totals(running_mm, expected_mm, resets):
    depths_mm, found_resets = step_totals(np.array(running_mm, float))
    np.testing.assert_allclose(depths_mm, expected_mm)
    assert found_resets == resets


def test_dust_is_dry_and_the_finest_measurement_is_not():
    rain_mm, dust_count = without_dust(np.array([3e-15, -1e-7, 0.001, -0.1, np.nan]))
    np.testing.assert_array_equal(rain_mm, [0, 0, 0.001, -0.1, np.nan])
    assert dust_count == 2


def test_monthly_rain_in_a_flux_is_not_swept_away_as_dust():
    months = pd.date_range("1981", periods=360, freq="MS")
    mm_per_day = np.random.default_rng(0).gamma(2, 1, 360)
    text = "time,pr\n" + "".join(
        f"{month:%Y-%m},{mm / 86400:.6e}\n" for month, mm in zip(months, mm_per_day, strict=True)
    )
    with pytest.raises(NeedsOption, match="kg m-2 s-1"):
        record(text)
    np.testing.assert_allclose(
        record(text, unit="kg m-2 s-1").values[:, 0], mm_per_day * months.days_in_month, rtol=1e-5
    )
