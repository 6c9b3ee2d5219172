"""Times that no heading spells out."""

import numpy as np
import pandas as pd
import pytest

from tests.support import record, showers

DEPTHS_MM = showers(400)


@pytest.mark.parametrize(("heading", "unit"), [("timestamp", "s"), ("Unix time", "s"), ("time", "ms")])
def test_unix_times(heading, unit):
    times = pd.date_range("2021-06-01", periods=400, freq="10min")
    rows = "".join(f"{count},{depth}\n" for count, depth in zip(times.as_unit(unit).asi8, DEPTHS_MM, strict=True))
    rain = record(f"{heading},rain_mm\n{rows}")
    assert rain.indexes["time"].equals(times)
    np.testing.assert_array_equal(rain.values[:, 0], DEPTHS_MM)


def test_compact_hours_are_no_unix_times():
    times = pd.date_range("1999-06-01", periods=400, freq="h")
    rows = "".join(f"{time:%Y%m%d%H},{depth}\n" for time, depth in zip(times, DEPTHS_MM, strict=True))
    assert record(f"timestamp,rain_mm\n{rows}").indexes["time"].equals(times)


def test_a_date_in_parts_after_a_stations_id():
    days = pd.date_range("2001-01-01", periods=400)
    rows = "".join(f"4711 {day:%Y %m %d} {depth}\n" for day, depth in zip(days, DEPTHS_MM, strict=True))
    rain = record(rows, column="2")
    assert rain.indexes["time"].equals(days)
    np.testing.assert_array_equal(rain.values[:, 0], DEPTHS_MM)
