"""Small files of our own making, in the forms that agencies publish."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.core.errors import NeedsOption
from engine.core.series import stations_of
from engine.core.time.calendars import dates_of
from tests.io.support import EDITS, assert_damaged_copy_is_read_or_refused
from tests.support import read, record

FILES = {
    "x.dly": "XX000000001200001PRCP   12  a    0T a" + "-9999   " * 29,
    "TN_STAID000009.txt": "This is the blended series of station NOWHERE, TEST (STAID: 9).\n\n"
    " SOUID,    DATE,   TN, Q_TN\n100,20000101,  -99,    0\n100,20000102,-9999,    9\n100,20000103,  12,    1",
    "produkt.txt": "STATIONS_ID;MESS_DATUM;QN_8;  R1;RS_IND;eor\n 44;2000010101; 1; 1.2;1;eor\n"
    " 44;2000010102; 1;-999;0;eor",
    "x.rdb": "# USGS\nagency_cd\tsite_no\tdatetime\t1_00060_00003\t1_00060_00003_cd\n5s\t15s\t20d\t14n\t10s\n"
    "USGS\t0123\t2000-01-01\t100\tA\nUSGS\t0123\t2000-01-02\tIce\tP",
    "1_Q_Day.Cmd.txt": "# Title: GRDC STATION DATA FILE\n# GRDC-No.: 1234\n# Station: WEIR\n# Latitude (DD): 50.5\n"
    "# Longitude (DD): 7.25\nYYYY-MM-DD;hh:mm; Value\n2000-01-01;--:--;  1.234\n2000-01-02;--:--;-999.000",
    "x.csv": '"STATION","NAME","DATE","PRCP","TMAX"\n"XX000000001","A, B","2000-01-01","0.10","50"\n'
    '"XX000000001","A, B","2000-01-02","0.00","41"',
}


@pytest.mark.parametrize(
    ("name", "station", "variable", "values"),
    [
        ("x.dly", "XX000000001", "precip", [1.2, 0]),
        ("TN_STAID000009.txt", "9", "tmin", [-9.9, np.nan, 1.2]),
        ("produkt.txt", "44", "precip", [1.2, np.nan]),
        ("x.rdb", "0123", "flow", [2.8316847, np.nan]),
        ("1_Q_Day.Cmd.txt", "1234", "flow", [1.234, np.nan]),
        ("x.csv", "XX000000001", "precip", [2.54, 0]),
    ],
)
def test_agencies_files(name, station, variable, values):
    series = read(FILES[name], name).records[0]
    assert stations_of(series) == [station]
    assert series.name == variable
    assert dates_of(series).seconds[0] == pd.Timestamp("2000-01-01").timestamp()
    np.testing.assert_allclose(series.values[:, 0], values)


def test_a_swmm_file_asks_for_its_unit_and_is_dry_between_its_rows():
    text = "G1 2000 1 1 0 0 0.1\nG1 2000 1 1 1 0 0.2\nG1 2000 1 1 2 0 0.2\nG1 2000 1 1 4 0 1"
    with pytest.raises(NeedsOption, match="SWMM"):
        record(text, "x.dat")
    np.testing.assert_allclose(record(text, "x.dat", unit="in").values[:, 0], [2.54, 5.08, 5.08, 0, 25.4])


@settings(max_examples=150)
@given(st.sampled_from(list(FILES)), EDITS)
def test_damaged_files_are_read_or_refused(name, edits):
    assert_damaged_copy_is_read_or_refused(FILES[name].encode(), name, edits)


def test_a_cold_day_in_a_dly_file_is_no_missing_code_of_the_rain():
    cold_days = "XX000000001200001TMIN  -99  a  -12  a" + "-9999   " * 29
    rain, lows = read(FILES["x.dly"] + "\n" + cold_days, "x.dly").records
    assert lows.values[:, 0] == pytest.approx([-9.9, -1.2])
    assert "read_missing_code" not in {note.code for note in (*rain.notes, *lows.notes)}
