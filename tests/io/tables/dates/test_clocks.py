"""Local times, against pandas' conversion of an even record."""

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import NeedsOption
from tests.io.tables.showers import assert_series, codes_of, showers, table_of
from tests.support import record

STANDARD_HOURS = {
    "Europe/Berlin": 1,
    "Europe/Dublin": 0,
    "America/Denver": -7,
    "Australia/Sydney": 10,
    "Asia/Tehran": 3.5,
}


def year_in(zone, step="h", form="%Y-%m-%d %H:%M"):
    """Times on the standard clock, the same as the local clock shows them, and rain."""
    standard = pd.date_range("2021-03-01", "2021-11-15", freq=step)
    local = (standard - pd.Timedelta(hours=STANDARD_HOURS[zone])).tz_localize("UTC").tz_convert(zone)
    return standard, np.array(local.strftime(form)), showers(len(standard)) + 0.1


@pytest.mark.parametrize("zone", STANDARD_HOURS)
@pytest.mark.parametrize(("step", "is_told"), [("h", False), ("30min", False), ("3h", True)])
def test_no_hour_is_lost_or_gained(zone, step, is_told):
    standard, local, rain = year_in(zone, step)
    found = record(table_of("time,rain", local, rain), zone=zone if is_told else None)
    assert_series(found, standard, rain)
    assert ("read_zone" if is_told else "read_clock_changes") in codes_of(found)


def test_rows_that_are_newest_first_or_sorted():
    standard, local, rain = year_in("Europe/Berlin", "30min")
    for order in (slice(None, None, -1), np.argsort(local, kind="stable")):
        assert_series(record(table_of("time,rain", local[order], rain[order])), standard, rain)


@pytest.mark.parametrize("by_time", [False, True])
def test_several_stations_in_one_column(by_time):
    standard, local, rain = year_in("Europe/Berlin")
    rows = np.arange(2 * len(rain)).reshape(2, -1)
    rows = (rows.T if by_time else rows).ravel()
    columns = np.repeat(["A", "B"], len(rain)), np.tile(local, 2), np.append(rain, 2 * rain)
    found = record(table_of("station,time,rain", *(column[rows] for column in columns)))
    assert_series(found.sel(station=["B"]), standard, 2 * rain)


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M%z", "%m/%d/%Y %H:%M %Z"])
def test_several_offsets_in_one_column(form):
    standard, local, rain = year_in("America/Denver", form=form)
    found = record(table_of("time,rain", local, rain))
    assert_series(found, standard, rain)
    assert "UTC-07:00" in " ".join(found.notes)


def test_days_keep_their_dates_whatever_the_offset():
    days = pd.date_range("2021-03-25", periods=8)
    assert_series(record(table_of("date,rain", days.tz_localize("Europe/Berlin"), [1] * 8)), days, [1] * 8)


def test_a_gap_that_the_autumn_contradicts_stays_a_gap():
    standard, _, rain = year_in("Europe/Berlin")
    is_kept = standard != "2021-03-28 02:00"
    assert_series(
        record(table_of("time,rain", standard[is_kept], rain[is_kept])), standard, np.where(is_kept, rain, np.nan)
    )


@pytest.mark.parametrize(("zone", "cause"), [("Europe/Berlin", "skipped that time"), ("Berlin", "not a time zone")])
def test_a_zone_that_does_not_fit_is_refused(zone, cause):
    standard, _, rain = year_in("Europe/Berlin")
    with pytest.raises(NeedsOption, match=cause):
        record(table_of("time,rain", standard, rain), zone=zone)
