"""Which maxima and which gauges get into a pool."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from engine.core.members import Members
from engine.core.stations import Station
from engine.idf.regional.growth import growth_gev
from engine.idf.regional.network import Network
from engine.idf.regional.region import MOST_GAUGES, OTHER_CLIMATE, REPEATED, TOO_SHORT, gauge_region
from engine.workflows.idf.regional import network_of, suspect_table
from tests.idf.regional.support import codes, gauge, gauges, network, places
from tests.support import daily_series, monthly_series, showers, storms

DURATIONS = (1, 8, 60, 360, 1440)


@pytest.mark.parametrize(
    ("depths_mm", "fault", "kept"),
    [
        ([60, 200, 400, 600, 900], "too high", 0),
        ([0, 0, 0, 0, 0], "too low", 0),
        ([6, 11, 20, 36, 144], "stuck gauge", 0),
        ([1, 8, 20, 33, 50], "evenly spread", 3),
    ],
)
def test_an_impossible_year_is_named_and_kept_out(depths_mm, fault, kept):
    records = gauges(durations=DURATIONS)
    records[3].depths[0, 5] = depths_mm
    screened = network(records)
    assert suspect_table(screened).frame[["station", "year", "fault"]].to_numpy().tolist() == [["G03", 1986, fault]]
    assert np.sum(~np.isnan(screened.depths[3, :, 5])) == kept


def test_a_great_storm_stays_and_so_do_a_deserts_wild_years():
    records = gauges()
    records[0].depths[0, 0] = 200
    assert network(records).suspects == ()
    wild = growth_gev(np.array(0.33), np.array(0.4))
    desert = network(gauges(20, growth=wild))
    assert np.nanmax(desert.depths) > 7 * np.nanmedian(desert.depths)
    assert len(desert.suspects) <= 2  # of 800


def test_who_is_passed_over_and_why():
    records = gauges(6)
    copy = replace(records[1], station="copy")
    others = [copy, gauge("twin"), gauge("short", years=9), gauge("wet", mean_mm=130), gauge("far")]
    region = gauge_region(network(records + others, twin=(10.001, 45), far=(20, 45)), records[0])
    assert sorted(region.names) == [record.station for record in records]
    assert region.passed_over == ({"copy": REPEATED, "twin": REPEATED, "short": TOO_SHORT, "wet": OTHER_CLIMATE},)


def test_a_gauge_at_the_same_place_adds_its_other_years():
    site = gauge("site", years=15)
    region = gauge_region(network([site, gauge("older"), *gauges(3)], older=(10, 45)), site)
    assert dict(zip(region.names, region.ratios.size[:, 0], strict=True))["older"] == 25


def test_each_duration_takes_its_own_nearest_gauges():
    site = gauge("site", durations=(60, 1440))
    region = gauge_region(network([site, *gauges(30), gauge("hourly", durations=(60, 1440))]), site)
    assert [region.names[row] for row in region.rows_at(0)] == ["site", "hourly"]
    assert len(region.rows_at(1)) == MOST_GAUGES
    assert "hourly" not in [region.names[row] for row in region.rows_at(1)]


def test_records_and_tables_mix_and_fixed_days_are_raised_once():
    daily = daily_series(showers(12 * 366), station="daily")
    data = {
        "daily": Members.of(daily),
        "hourly": Members.of(storms(11, station="hourly")),
        "table": gauge("table"),
        "monthly": Members.of(monthly_series(np.ones(240))),
    }
    positions = {name: Station(name, name, 10, 45) for name in ("daily", "table")}
    mixed = pickle.loads(pickle.dumps(network_of(data, positions, year_start=1, drop_spikes=False)))
    assert mixed.names == ("daily", "hourly", "table")
    assert codes(mixed) == {"regional_gauges_passed_over", "regional_gauges_unplaced"}
    assert mixed.record("daily").depths[0, 0, 0] == pytest.approx(1.13 * daily.values[:365].max())
    np.testing.assert_array_equal(mixed.record("table").depths, data["table"].depths)


def test_the_order_of_the_gauges_does_not_matter():
    records = gauges()
    np.testing.assert_array_equal(Network.of(records[::-1], places(records)).depths, network(records).depths)
