"""Days of the year, hours in any form, and times since a date."""

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import InputError
from engine.core.time.calendars import dates_of
from tests.io.tables.showers import assert_series, showers, table_of
from tests.support import record

DAYS = pd.date_range("2003-12-01", "2005-01-10")
HOURS = pd.date_range("2004-02-27", periods=96, freq="h")
HOUR = pd.Timedelta("1h")


@pytest.mark.parametrize("heading", ["yday", "DOY", "Julian day", "Day of year", "day", "jour julien"])
def test_year_and_day_of_the_year(heading):
    rain = showers(len(DAYS))
    assert_series(record(table_of(f"Year,{heading},rain", DAYS.year, DAYS.day_of_year, rain)), DAYS, rain)


@pytest.mark.parametrize(
    ("headings", "form"),
    [("date,rain", "%Y%j"), ("YYYYDDD,rain", "%Y%j"), ("date,rain", "%Y-%j"), ("", "%Y%j"), ("", "%Y,%j")],
)
def test_ordinal_dates(headings, form):
    rain = showers(len(DAYS))
    assert_series(record(table_of(headings, DAYS.strftime(form), rain).strip()), DAYS, rain)


def test_jalali_days_of_the_year():
    rain = record(table_of("year,doy,rain", [1400] * 365, range(1, 366), showers(365)))
    assert_series(rain, pd.date_range("2021-03-21", periods=365), showers(365))


def test_day_366_of_a_common_year_is_refused():
    with pytest.raises(InputError, match="row 3: '366' is not a day of its year"):
        record("year,doy,rain\n2003,365,1\n2003,366,2")


@pytest.mark.parametrize(
    ("headings", "form"),
    [
        ("date,Hora UTC", "%Y/%m/%d,%H%M UTC"),
        ("date,when", "%Y/%m/%d,%H%M UTC"),
        ("date,time", "%Y-%m-%d,%H%M"),
        ("date,hour", "%Y-%m-%d,%-H00"),
        ("Datum,Stunde", "%d.%m.%Y,%-H"),
        ("date,heure", "%d/%m/%Y,%Hh%M"),
        ("date,Hour", "%Y%m%d,%I %p"),
        ("date,Time (UTC)", "%Y%m%d,%H%M%S"),
        ("date", "%Y-%m-%d %H%M UTC"),
        ("date", "%Y-%m-%dT%H"),
        ("year,month,day,time", "%Y,%m,%d,%H:%M"),
        ("year,month,day,hhmm", "%Y,%m,%d,%H%M"),
        ("year,month,day,hour,min", "%Y,%m,%d,%H,%M"),
        ("year,doy,hour", "%Y,%j,%H"),
        ("date,hhmm", "%Y%j,%H%M"),
    ],
)
def test_hours_in_any_form(headings, form):
    rain = showers(len(HOURS))
    assert_series(record(table_of(f"{headings},rain", HOURS.strftime(form), rain)), HOURS, rain)


@pytest.mark.parametrize(
    "written", [lambda m: m // 60 * 100 + m % 60, lambda m: m / 60, lambda m: f"{m // 60}.{m % 60:02}"]
)
def test_quarter_hours_that_run_to_2400_end_their_steps(written):
    times = pd.date_range("2003-12-30", periods=288, freq="15min")
    ends = [written(minute + 15) for minute in times.hour * 60 + times.minute]
    rain = showers(288)
    assert_series(record(table_of("year,day,time,rain", times.year, times.day_of_year, ends, rain)), times, rain)


@pytest.mark.parametrize("span", ["{:02}:00-{:02}:00", "{:02}:00 - {:02}:00", "{}-{}"])
def test_hours_that_are_written_as_spans(span):
    spans = [span.format(hour, hour + 1) for hour in HOURS.hour]
    assert_series(record(table_of("date,hour,rain", HOURS.date, spans, showers(96))), HOURS, showers(96))


def test_year_month_day_and_hour_without_headings():
    assert_series(record(table_of("", HOURS.strftime("%Y,%m,%d,%H"), showers(96)).strip()), HOURS, showers(96))


def test_a_row_that_lasts_several_steps_is_pointed_out():
    days = DAYS[[0, 1, 2, 5, 6]].date
    rain = record(table_of("start date,end date,rain", days[:-1], days[1:], [1, 2, 60, 0]))
    assert "row 4 lasts far longer" in " ".join(rain.notes)


def test_the_hour_of_a_daily_reading_leaves_the_record_daily():
    rain = record("date,time,rain\n2000-01-01,07:00,1\n2000-01-02,06:45,2\n2000-01-03,06:40,0\n2000-01-04,07:30,3")
    assert_series(rain, pd.date_range("2000-01-01", periods=4), [1, 2, 0, 3])


@pytest.mark.parametrize(
    ("heading", "counts", "times"),
    [
        ("T (months since 1960-01-01)", np.arange(252.5, 300), pd.date_range("1981-01", periods=48, freq="MS")),
        ("days since 1900-01-01", np.arange(36524, 36572), pd.date_range("2000-01-01", periods=48)),
        ("time [hours since 2001-01-01 06:00]", np.arange(48), pd.date_range("2001-01-01 06:00", periods=48, freq="h")),
        ("hours since 1-1-1 00:00", 17067072 + 24 * np.arange(48), pd.date_range("1948-01-01", periods=48)),
    ],
)
def test_times_since_a_date(heading, counts, times):
    assert_series(record(table_of(f"{heading},rain", counts, showers(48))), times, showers(48))


def test_days_since_a_date_in_a_model_calendar():
    rain = record(table_of("days since 2000-01-01,rain", range(61), showers(61)), calendar="360_day")
    assert dates_of(rain).iso()[-2:] == ["2000-02-30", "2000-03-01"]


@pytest.mark.parametrize(
    ("headings", "columns", "options"),
    [
        ("time", [HOURS + HOUR], {"stamps": "end"}),
        ("End of interval", [HOURS + HOUR], {}),
        ("End of interval", [HOURS], {"stamps": "start"}),
        ("start,end", [HOURS, HOURS + HOUR], {}),
        ("bis,von", [HOURS + HOUR, HOURS], {}),
        ("TIMESTAMP_START,TIMESTAMP_END", [(HOURS + lag * HOUR).strftime("%Y%m%d%H%M") for lag in (0, 1)], {}),
    ],
)
def test_times_that_end_their_steps(headings, columns, options):
    rain = showers(len(HOURS))
    assert_series(record(table_of(f"{headings},rain", *columns, rain), **options), HOURS, rain)


@pytest.mark.parametrize("step", ["D", "MS", "YS"])
def test_longer_steps_that_are_dated_by_their_end(step):
    times = pd.date_range("2000-01-01", periods=5, freq=step)
    assert_series(record(table_of("date,rain", times[1:], [3, 1, 4, 0]), stamps="end"), times[:-1], [3, 1, 4, 0])
