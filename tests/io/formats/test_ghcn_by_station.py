"""GHCN-Daily's `by_station` files."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

from engine.core.errors import InputError
from engine.core.series import step_of
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY
from tests.io.support import EDITS, assert_damaged_copy_is_read_or_refused
from tests.support import read, record

HEADINGS = "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME\n"
ROWS = """\
USW00094728,20200101,TMAX,56,,,W,2400
USW00094728,20200101,TMIN,-11,,,W,2400
USW00094728,20200101,PRCP,25,,,W,2400
USW00094728,20200101,SNOW,300,,,W,
USW00094728,20200102,TAVG,-99,H,,S,
USW00094728,20200102,PRCP,0,T,,W,2400
USW00094728,20200103,PRCP,9000,,G,W,2400
USW00094728,20200105,MDPR,410,,,W,
USW00094728,20200105,DAPR,2,,,W,
USW00094728,20200106,PRCP,0,P,,W,
USW00094728,20200107,PRCP,77,A,,W,
USW00094728,20200108,PRCP,3,,,W,
"""


def values_by_variable(content, **options):
    return {series.name: series.values[:, 0] for series in read(content, **options).records}


def rain_on(days):
    return "".join(f"XX000000001,{day:%Y%m%d},PRCP,12,,,S,\n" for day in days)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (ROWS, {}),
        (HEADINGS + ROWS, {}),
        ("\ufeff" + (HEADINGS + ROWS).replace("\n", "\r\n"), {}),
        ("\n".join(reversed(ROWS.splitlines())), {}),
        (HEADINGS + ROWS, {"column": "DATA_VALUE"}),
        (ROWS, {"unit": "0.1 mm, 0.1 °C"}),
        (ROWS.replace(",", ";"), {}),
        ((HEADINGS + ROWS).replace(",", "\t"), {}),
        ((HEADINGS + ROWS).replace(",", ", "), {}),
        ((HEADINGS + ROWS).replace("\n", ",\n"), {}),
        (HEADINGS.title().replace("_", " ") + ROWS, {}),
        ("Central Park\n\n" + HEADINGS + ROWS, {}),
        ("\n".join(",".join(line.split(",")[::-1]) for line in (HEADINGS + ROWS).splitlines()), {}),
        (ROWS.replace("20200101,TMIN,-11", "20200101.0,tmin,-11.0"), {}),
        (HEADINGS + ROWS + ",,,,,,,\nTotal,,,9763,,,,\n", {}),
    ],
)
def test_tenths_become_mm_and_degrees_and_only_sound_daily_values_stay(content, options):
    values = values_by_variable(content, **options)
    assert set(values) == {"precip", "tmax", "tmin", "tmean"}
    np.testing.assert_allclose(values["precip"], [2.5, 0, np.nan, np.nan, np.nan, 0, np.nan, 0.3])
    assert [values["tmax"][0], values["tmin"][0], values["tmean"][1]] == pytest.approx([5.6, -1.1, -9.9])


def test_all_that_is_left_out_is_said_and_nothing_else():
    rain = record(ROWS, variable="precip")
    assert list(rain["station"].values) == ["USW00094728"]
    notes = {note.code: note.values for note in rain.notes}
    assert notes["ghcn_flagged_left_out"]["dates"] == "2020-01-03 (PRCP)"
    assert notes["ghcn_multiday_left_out"]["dates"] == "2020-01-05 (MDPR), 2020-01-07 (PRCP)"
    assert notes["ghcn_presumed_dry"]["days"] == "1 day"
    assert notes["ghcn_elements_skipped"]["elements"] == "DAPR, SNOW"
    assert notes["ghcn_absent_days"]["numbers"] == "2 of rain"
    assert "read_missing_code" not in notes


@pytest.mark.parametrize(
    "days",
    [
        [day for day in pd.date_range("2000-01-01", periods=400) if day.day % 7 < 3],
        pd.date_range("2000-01-01", periods=30, freq="MS"),
        pd.date_range("2000-01-01", periods=30, freq="7D"),
        [day for day in pd.date_range("2000-01-01", "2004-12-31") if (day.month, day.day) != (2, 29)],
    ],
    ids=["wet days only", "once a month", "once a week", "no leap days"],
)
def test_days_without_a_row_are_missing_whatever_their_pattern(days):
    rain = record(rain_on(days))
    assert (step_of(rain), dates_of(rain).calendar) == (DAY, "standard")
    assert rain.sizes["time"] == (days[-1] - days[0]).days + 1
    assert rain.values[~np.isnan(rain.values)].tolist() == [1.2] * len(days)


def test_the_user_may_call_absent_days_dry_but_flagged_ones_stay_missing():
    np.testing.assert_allclose(values_by_variable(ROWS, absent="dry")["precip"][2:5], [np.nan, 0, 0])


@pytest.mark.parametrize(
    ("last_row", "message"),
    [
        ("USW00094728,20200109,PRCP,1", "row 13 has 4 cells"),
        ("USW00094728,20200109,PRCP.,1,,,W,", "row 13: 'PRCP.' is not one of GHCN's elements"),
        ("USW00094728,20200230,PRCP,1,,,W,", "row 13: '20200230' is not a date"),
        ("USW00094728,20200109,PRCP,2.5,,,W,", "row 13: '2.5' is not a whole number"),
        ("USW00094728,20200108,PRCP,4,,,W,", "row 13 has the date of row 12"),
    ],
)
def test_a_faulty_row_is_refused_by_its_number(last_row, message):
    with pytest.raises(InputError, match=message):
        read(ROWS + last_row)


@pytest.mark.parametrize("content", [HEADINGS, "USW00094728,20200101,SNOW,300,,,W,\n"])
def test_a_file_without_rain_or_temperature_is_refused(content):
    with pytest.raises(InputError, match="holds no daily rain or temperature"):
        read(content)


@given(EDITS)
def test_a_damaged_file_is_read_or_refused(edits):
    assert_damaged_copy_is_read_or_refused((HEADINGS + ROWS).encode(), "USW00094728.csv", edits)


def test_an_empty_column_of_flags_does_not_shift_the_others():
    rain = record("".join(f"XX000000001;2000010{day};PRCP;12;;;S;0700\n" for day in (1, 2, 3)))
    assert rain.values[:, 0].tolist() == [1.2] * 3


@pytest.mark.parametrize("headings", ["", "ID,DATE,ELEMENT,DATA_VALUE\n"])
def test_a_copy_without_the_flags_is_still_in_tenths(headings):
    rain = record(headings + "".join(f"XX000000001,2000010{day},PRCP,12\n" for day in (1, 2, 3)))
    assert rain.values[:, 0].tolist() == [1.2] * 3
    assert "ghcn_no_flags" in {note.code for note in rain.notes}


def test_a_copy_without_its_stations_is_refused_and_not_read_as_mm():
    content = "".join(line.partition(",")[2] + "\n" for line in (HEADINGS + ROWS).splitlines())
    with pytest.raises(InputError, match="lacks ID"):
        read(content, column="DATA_VALUE")
