"""A column of unknown meaning is never taken for a rain gauge."""

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import NeedsOption
from engine.core.notes import with_code
from engine.core.series import stations_of
from tests.support import read, record

STEPS = np.arange(60)
RAIN = np.where(STEPS % 3 == 0, STEPS % 7 + 0.5, 0)
NOT_RAIN = {
    "temperature": 15 + STEPS % 9 * 0.7,
    "frost": STEPS % 17 - 8.5,
    "pressure": 1000.5 + STEPS % 20,
    "counter": STEPS + 1,
    "id": np.full(60, 4711),
    "code": STEPS % 3,
}


def table(columns):
    return pd.DataFrame(columns, pd.date_range("2000-01-01", periods=60, name="date")).to_csv()


def option_asked(content, **options):
    with pytest.raises(NeedsOption) as question:
        read(content, **options)
    return question.value.option


@pytest.mark.parametrize("kind", NOT_RAIN)
def test_a_column_that_is_unlike_rain(kind):
    content = table({"XA": NOT_RAIN[kind], "XB": RAIN})
    assert option_asked(content) == "column"
    assert record(content, column="XB").values[:, 0].tolist() == RAIN.tolist()

    content = table({"XA": NOT_RAIN[kind], "Hill": RAIN, "Vale": RAIN})
    assert option_asked(content) == "variable"
    rain = record(content, variable="precip")
    assert stations_of(rain) == ["Hill", "Vale"]
    assert with_code(rain.notes, "read_columns_unlike_rain")


@pytest.mark.parametrize(
    "heading", ["Sunshine", "snow_depth", "WS10M", "X (%)", "precipitation_hours", "SensorID", "Soil temperature"]
)
def test_a_heading_that_names_another_quantity(heading):
    assert stations_of(record(table({heading: RAIN, "A": RAIN, "B": RAIN}), variable="precip")) == ["A", "B"]
    assert record(table({heading: 2 * RAIN, "rain_sum": RAIN})).values[:, 0].tolist() == RAIN.tolist()
    assert option_asked(table({heading: RAIN}), variable="precip") == "column"
    assert record(table({heading: RAIN}), variable="precip", column=heading).name == "precip"
    assert with_code(record(table({heading: RAIN}), unusual="keep").notes, "read_column_in_doubt")


def test_a_named_rain_column_is_the_only_one_among_other_quantities():
    columns = {"Rain north": RAIN, "XA": NOT_RAIN["temperature"], "XB": 2 * RAIN, "XC": NOT_RAIN["pressure"]}
    assert record(table(columns), variable="precip").values.T.tolist() == [RAIN.tolist()]


def test_a_temperature_is_no_rain_even_if_the_user_asks_for_rain():
    assert option_asked(table({"tmax": NOT_RAIN["temperature"]}), variable="precip") == "column"


@pytest.mark.parametrize(
    "names",
    [
        ["Snow Hill", "Wind River", "Sun Valley"],
        ["WS1", "WS2"],
        ["Gauge No 1", "ID_2"],
        ["BER", "LUG", "PET", "SMA", "GVE"],
    ],
)
def test_gauges_may_have_any_name(names):
    assert stations_of(record(table(dict.fromkeys(names, RAIN)))) == names


def test_a_dry_gauge_and_one_with_dashes_for_dry_days_are_gauges():
    columns = {"A": RAIN, "B": 0 * RAIN, "C": np.where(STEPS % 2, "-", (STEPS % 7 + 1.5).astype(str))}
    assert stations_of(record(table(columns))) == ["A", "B", "C"]
