import numpy as np
import pytest

from engine.core.signal_facts import SignalErrors, errors_fact, errors_in, warming_between, warming_fact, warming_in
from engine.core.time.blocks import Blocks
from engine.core.time.years import Years

LATE = Years(2071, 2100)
BLOCKS = Blocks((Years(2041, 2070), LATE))


def test_errors_are_read_back_by_quantity_and_block():
    early = dict.fromkeys(("mean", "wet_days", "heavy_days"), SignalErrors())
    late = {"mean": SignalErrors(0.01, 0.1), "wet_days": SignalErrors(0.02), "heavy_days": SignalErrors(0, 0.12, 0.07)}
    about = errors_fact("A", "precip", BLOCKS, [early, late])
    for quantity, errors in late.items():
        assert errors_in(about, "A", "precip", quantity, LATE) == pytest.approx(errors)
    assert errors_in(about, "A", "tmax", "mean", LATE) == SignalErrors()


def test_a_lone_station_keeps_its_warming_under_a_new_name_and_one_of_several_does_not():
    about = warming_fact("A", BLOCKS, np.array([-0.5, 4.0]))
    assert warming_in(about, "Renamed", BLOCKS.spans[0]) == pytest.approx(-0.5)
    assert warming_in(about | warming_fact("B", BLOCKS, np.zeros(2)), "Renamed", LATE) is None


def test_the_warming_is_counted_from_the_baselines_own_years():
    past = warming_fact("A", Blocks((Years(1946, 1975), Years(1976, 2005))), np.array([-0.4, 0.0]))
    future = {**warming_fact("A", BLOCKS, np.array([2.0, 4.0])), "period": str(LATE)}
    assert warming_between({**past, "period": "1946-1975"}, future, "A") == pytest.approx(4.4)
    assert warming_between({"period": "1946-1975"}, {"period": str(LATE)}, "A") is None
