import numpy as np
import pandas as pd
import pytest

from engine.core.notes import Caution
from engine.core.table import Table
from engine.workflows.idf.design_table import engineers_table, number_text

ESTIMATED = Caution("estimated", "Short durations are estimated.")


def curves(stations=("Sira",), scenarios=("Observed",), minutes=(10, 60, 1440), periods=(2, 10, 100)):
    """Depths of 20 T^0.2 d^0.25 mm with limits of 80% and 125%. Each further scenario has 10% more."""
    rows = []
    for station in stations:
        for number, scenario in enumerate(scenarios):
            for duration_h in np.array(minutes) / 60:
                for period_y in periods:
                    depth_mm = 20 * period_y**0.2 * duration_h**0.25 * (1 + number / 10)
                    cell = (duration_h, float(period_y), depth_mm, 0.8 * depth_mm, 1.25 * depth_mm)
                    rows.append((station, scenario, *cell))
    columns = ["station", "scenario", "duration_h", "return_period_y", "depth_mm", "lower_mm", "upper_mm"]
    return Table(pd.DataFrame(rows, columns=columns), {"seed": "1"}, (ESTIMATED,))


def test_durations_go_down_and_return_periods_across():
    table = engineers_table(curves(periods=(0.5, 1, 32)), "depth")
    assert list(table.frame) == ["station", "scenario", "duration", "unit", "0.5-year", "1-year", "32-year"]
    assert table.frame["duration"].tolist() == ["10 min", "1 h", "24 h"]
    assert table.frame.iloc[1, 3:].tolist() == ["mm", "17.4 (13.9-21.8)", "20.0 (16.0-25.0)", "40.0 (32.0-50.0)"]
    assert table.notes == (ESTIMATED,)


def test_an_intensity_and_its_limits_are_per_hour():
    frame = engineers_table(curves(minutes=(960,), periods=(32,)), "intensity").frame
    assert frame.iloc[0, 2:].tolist() == ["16 h", "mm/h", "5.00 (4.00-6.25)"]


def test_stations_and_scenarios_keep_their_order():
    frame = engineers_table(curves(("Sira", "Karaj"), ("Observed", "A1B"), (60,), (1,)), "depth").frame
    assert frame[["station", "scenario", "1-year"]].to_numpy().tolist() == [
        ["Sira", "Observed", "20.0 (16.0-25.0)"],
        ["Sira", "A1B", "22.0 (17.6-27.5)"],
        ["Karaj", "Observed", "20.0 (16.0-25.0)"],
        ["Karaj", "A1B", "22.0 (17.6-27.5)"],
    ]


def test_a_printed_number_is_within_half_a_per_cent():
    values = 10 ** np.random.default_rng(0).uniform(-3, 4, 500)
    assert [float(number_text(value)) for value in values] == pytest.approx(values, rel=0.005)
