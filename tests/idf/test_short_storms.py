import numpy as np
import pytest

from engine.idf.curves import RETURN_PERIODS
from engine.idf.scaling import typed_scaling
from engine.idf.short_storms import LAND_OVER_GLOBE, extra_growth, extra_growth_of
from tests.idf.support import daily_curves, daily_rain


def test_with_the_daily_rate_each_duration_has_its_published_one():
    growth = 1.08**3 * extra_growth([30, 60, 120, 180, 360, 720, 1440, 2880], 3 * LAND_OVER_GLOBE)
    assert 100 * (growth ** (1 / 3) - 1) == pytest.approx([15, 15, 12.8, 11.8, 10.2, 9, 8, 8])


def test_a_short_storm_never_passes_the_day():
    curves = daily_curves(daily_rain(), RETURN_PERIODS, typed_scaling({60: 0.5, 180: 0.95}))
    factors, is_held = extra_growth_of(curves, local_warming_k=5)
    assert is_held
    np.testing.assert_allclose(factors.T, np.tile([extra_growth([60], 5)[0], 1 / 0.95, 1], (len(RETURN_PERIODS), 1)))
