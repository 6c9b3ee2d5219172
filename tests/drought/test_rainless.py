"""A window without rain, or without flow, is never wet and never ends a drought, whatever its index."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from engine.core.notes import with_code
from engine.drought.events import event_list, find_events
from engine.drought.registry import INDICES
from engine.drought.response import class_agreement, paired
from engine.drought.settings import IndexSettings
from engine.drought.summary import class_counts, timeline
from engine.report.figures.drought import scales_figure, timeline_figure
from engine.workflows.drought.analysis import analyse_station
from engine.workflows.drought.baseline import IndexRequest
from tests.drought.support import ALL_YEARS, RAIN, TMEAN_C, index_of, rain_with
from tests.support import monthly_series

RAINLESS_JULYS = slice(6, 27 * 12, 12)  # all but the last three
DESERT_RAIN = rain_with(RAINLESS_JULYS, 0)


@pytest.mark.parametrize("variable", ["precip", "flow"])
def test_a_usual_rainless_month_keeps_its_value_and_is_near_normal(variable):
    index = index_of(DESERT_RAIN, variable=variable, scale=1)
    rows = timeline(index, ALL_YEARS)
    assert rows["value"][RAINLESS_JULYS].to_numpy() == pytest.approx(norm.ppf(27 / 30))
    assert set(rows["class"][RAINLESS_JULYS]) == {"Near normal"}
    assert rows["rainless"].tolist() == (DESERT_RAIN == 0).tolist()
    assert with_code(index.notes, "index_rainless")


def test_only_months_with_rain_are_counted_as_wet():
    index = index_of(DESERT_RAIN, scale=1)
    counts = class_counts(index, ALL_YEARS)
    wet_count = counts["count"][counts["class"].str.endswith("wet")].sum()
    assert wet_count == np.sum((index.values[0] >= 1) & (DESERT_RAIN > 0))
    assert counts["count"].sum() == 360


def test_a_rare_rainless_month_is_still_a_drought_and_has_no_note():
    index = index_of(rain_with(6, 0), scale=1)
    assert timeline(index, ALL_YEARS)["class"][6] == "Severe drought"  # Φ⁻¹(1/30) = -1.83
    assert not with_code(index.notes, "index_rainless")


def test_a_cool_rainless_month_is_not_wet_by_spei():
    request = IndexRequest(INDICES["spei"], IndexSettings(scale=1), latitude=32)
    every_july_rainless = rain_with(slice(6, None, 12), 0)
    records = {"precip": monthly_series(every_july_rainless), "tmean": monthly_series(TMEAN_C, variable="tmean")}
    julys = timeline(analyse_station(request, records).index, ALL_YEARS)[6::12]
    assert julys["value"].max() > 1
    assert not julys["class"].str.endswith("wet").any()


def test_no_chart_draws_a_rainless_month_above_zero():
    index = index_of(DESERT_RAIN, scale=1)
    assert np.array(scales_figure({1: index}, "").data[0].z)[0, RAINLESS_JULYS].max() == 0
    rows = timeline(index, ALL_YEARS).assign(scenario="Observed", index=index.name)
    bars = [trace for trace in timeline_figure(rows, {}).data if trace.type == "bar"]
    assert sum(np.sum(np.array(bar.y) > 0) for bar in bars) == np.sum((index.values[0] > 0) & (DESERT_RAIN > 0))


def test_an_ensembles_band_does_not_reach_above_zero_where_no_member_has_rain():
    index = index_of(DESERT_RAIN, scale=1)
    ensemble = replace(index, values=index.values.repeat(3, axis=0), rainless=index.rainless.repeat(3, axis=0))
    assert timeline(ensemble, ALL_YEARS)["upper"][RAINLESS_JULYS].max() == 0


def test_a_rainless_month_does_not_agree_with_a_wet_river():
    rain = index_of(DESERT_RAIN, scale=1)
    river = index_of(RAIN, variable="flow", scale=1)
    classes, _ = class_agreement(paired(rain, river)[RAINLESS_JULYS])
    assert classes.set_index("rain").sum(axis=1)["Near normal"] == 27


@pytest.mark.parametrize("summer", [0.0, np.nan])
def test_a_drought_lasts_through_a_rainless_summer_and_grows_no_worse(summer):
    values = np.array([[0.5, -1.5, summer, summer, -0.5, 0.5]])
    rainless = np.array([[False, False, True, True, False, False]])
    events = find_events(values, -1, 0, rainless)
    assert (events.first.tolist(), events.last.tolist()) == ([1], [4])
    assert (events.severity.tolist(), events.peak.tolist(), events.cut_short.tolist()) == ([2], [-1.5], [False])


def test_a_usual_rainless_month_starts_no_drought():
    assert not len(find_events(np.array([[1.0, 0, 1]]), 0, 0, np.array([[False, True, False]])).first)


def test_no_event_of_a_record_is_ended_by_a_rainless_month():
    dry_junes = DESERT_RAIN.copy()
    dry_junes[5:60:12] = 1
    events = event_list(index_of(dry_junes, scale=1), ALL_YEARS)
    assert {f"{year}-06" for year in range(1971, 1976)}.isdisjoint(events["end"])
    assert events["start"].str.endswith("-06").any()
