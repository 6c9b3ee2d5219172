"""A river's yearly low flow and the date of its peak."""

import numpy as np
import pytest

from engine.workflows.rivers.statistics import further_statistics, yearly_low_flow
from tests.support import daily_series

DAY_OF_YEAR = np.arange(3650) % 365


def river(peak_day, base=1.0):
    """Ten years of 365 days, with a flood around one day of each."""
    days_off = (DAY_OF_YEAR - peak_day + 182) % 365 - 182
    return daily_series(base + 10 * np.exp(-((days_off / 20) ** 2)).round(6), variable="flow", calendar="noleap")


def test_the_low_flow_is_the_lowest_week_and_no_window_spans_a_gap():
    values = np.full(3650, 8.0)
    values[400:403] = 1
    values[800:805] = [np.nan, 0, 0, 0, np.nan]
    lows = yearly_low_flow(daily_series(values, variable="flow", calendar="noleap"), 1)
    assert lows.values[0, :3] == pytest.approx([8, 5, 8])


@pytest.mark.parametrize(
    ("peak_day", "unit"), [(135, "days after 1 Nov"), (5, "days after 1 Jul"), (360, "days after 1 Jul")]
)
def test_a_peak_that_comes_three_weeks_earlier_does_so_across_new_year_too(peak_day, unit):
    (_, peak), _ = further_statistics(river(peak_day))
    before, after = (peak.yearly(river(day), 1).values.mean() for day in (peak_day, peak_day - 21))
    assert (peak.unit, after - before) == (unit, pytest.approx(-21))


def test_a_dry_river_has_no_low_flow_and_an_irregular_one_no_date():
    statistics, notes = further_statistics(river(100, base=0))
    assert ([statistic.key for statistic in statistics], notes[0].code) == (["peak_day"], "river_no_low_flow")
    flood_day = np.repeat(np.arange(10) * 36 + 18, 365)
    irregular = daily_series(1.0 + (np.abs(DAY_OF_YEAR - flood_day) < 16), variable="flow", calendar="noleap")
    statistics, notes = further_statistics(irregular)
    assert ([statistic.key for statistic in statistics], notes[0].code) == (["low_flow"], "river_no_peak_season")


def test_a_year_without_flow_has_no_peak():
    every_year = river(240, base=0)
    some_years = every_year.copy(data=every_year.values * (np.arange(3650) // 365 % 5 < 3)[:, None])
    (usual,), _ = further_statistics(every_year)
    (peak,), _ = further_statistics(some_years)
    days = peak.yearly(some_years, 1)
    assert (peak.unit, days.values.mean()) == (usual.unit, usual.yearly(every_year, 1).values.mean())
    assert "river_years_without_flow" in [note.code for note in days.notes]
