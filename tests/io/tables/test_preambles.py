"""Headings, units, codes and positions in the lines above a table."""

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import NeedsOption
from engine.core.notes import with_code
from engine.core.series import stations_of
from tests.io.support import workbook_of
from tests.support import read, record

DAYS = "2000-01-01,10\n2000-01-02,0\n2000-01-03,20"
MONTHS = "\n".join(f"{year} " + " ".join(["2.0"] * 12) for year in (2001, 2002, 2003))


@pytest.mark.parametrize("sign", ["#", "# ", "% ", "!", "// "])
@pytest.mark.parametrize("separator", [",", ";", "\t", "  "])
def test_the_last_comment_may_hold_the_headings(sign, separator):
    lines = [f"{sign}Made by a logger, in 2004", f"{sign}date,tmax,rain", sign, "20000101,5,1.5", "20000102,6,0"]
    rain, tmax = read("\n".join(lines).replace(",", separator)).records
    assert (rain.values[:, 0].tolist(), tmax.values[:, 0].tolist()) == ([1.5, 0], [5, 6])


def test_units_may_follow_the_headings_in_a_comment():
    rain = record("# year month day rain\n# - - - in\n2000 1 1 1\n2000 1 2 2")
    assert rain.values[:, 0].tolist() == [25.4, 50.8]


def test_a_comment_of_bare_names_holds_the_headings():
    rain = record("# POSTE,JOUR,VV,RR\n7,20000101,9,1.5\n7,20000102,8,0")
    assert rain.values[:, 0].tolist() == [1.5, 0]


@pytest.mark.parametrize("comment", ["# Hill gauge, Berlin", "# date, and then rain\ndate,Hill"])
def test_other_comments_are_no_headings(comment):
    assert stations_of(record(f"{comment}\n{DAYS}", "Hill.csv")) == ["Hill"]


def test_a_legend_explains_the_headings():
    lines = [
        "# DU = duration of rain in 0.1 hours",
        "# NS = rain in 0.1 mm (-1 for a trace)",
        "# NSX = maximum hourly rain in 0.1 mm",
        "# HI : Maximum temperature (in 0.1 degrees Celsius)",
        "# Missing value: -888",
        "# SITE,YYYYMMDD, DU, NS, NSX, HI",
        "7,20000101,3,25,9,-1\n7,20000102,0,-1,0,55\n7,20000103,0,-888,0,60",
    ]
    rain, tmax = read("\n".join(lines)).records
    np.testing.assert_allclose(rain.values[:, 0], [2.5, 0, np.nan])
    np.testing.assert_allclose(tmax.values[:, 0], [-0.1, 5.5, 6])


@pytest.mark.parametrize(
    ("line", "first_mm"),
    [
        ("# Units: inches", 254),
        ("Units:,in", 254),
        ("Daily rainfall in 0.1 mm", 1),
        ("% precipitation, tenths of a millimetre", 1),
        ("# Rain over 24 hours in hundredths of an inch", 2.54),
        ("Niederschlag [cm]", 100),
        ("Rainfall at Snow Hill (inches)", 254),
        ("# Rainfall and snow melt (inches)", 254),
        ("# A gauge at the wind farm. Values in inches", 254),
        ("# Elevation (m): 120", 10),
        ("# Rain at Hill, height above the sea [m]", 10),
        ("# Gauge of 5 inch, resolution 0.1 mm", 10),
        ("# Snow in inches, rain in mm", 10),
        ("# Dates as yyyy mm dd; rain in inches", 254),
        ("# Mean annual rain (mm): 650\n# Units: in", 254),
        ("# version: Rainscale 1.0\n# note: a.csv: precip converted from inches to mm.", 10),
    ],
)
@pytest.mark.parametrize("headings", ["date,value\n", ""])
def test_a_unit_above_the_table(line, first_mm, headings):
    assert record(f"{line}\n{headings}{DAYS}".replace("Units:,in\n2", "Units: in\n2")).values[0, 0] == pytest.approx(
        first_mm
    )


@pytest.mark.parametrize("title", ["# pr [mm/day] of a model", "Mean rain in mm per day", "! Units: mm/day"])
def test_a_rate_above_years_by_months(title):
    rain = record(f"{title}\n{MONTHS}", "box.dat")
    assert (rain.values[0, 0], float(rain.sum())) == (62, 2190)


def test_the_variable_above_the_table_and_a_heading_that_overrules_it():
    tmax = record(f"# Daily maximum temperature in degrees F\n{DAYS}")
    assert (tmax.name, tmax.values[2, 0]) == ("tmax", pytest.approx(-20 / 3))
    assert record(f"# Units: inches\ndate,rain (mm)\n{DAYS}").values[0, 0] == 10


@pytest.mark.parametrize(
    "content", [f"# Rain, read in inches and converted to mm\n{DAYS}", f"# Rain in 0.1 mm\n{DAYS}.5"]
)
def test_a_unit_in_doubt_is_asked(content):
    with pytest.raises(NeedsOption) as question:
        read(content)
    assert question.value.option == "unit"
    assert record(content, unit="mm").values[0, 0] == 10
    assert with_code(record(content, unusual="keep").notes, "read_unit_in_doubt")


@pytest.mark.parametrize(
    "preamble",
    [
        "# Latitude: 50.5\n# Longitude: -8.25\n# Elevation: 100 m",
        "Latitude,50.5\nLongitude,-8.25\nAltitude (m),100",
        "name,lat,lon,elevation\nHill,50.5,-8.25,100\n",
        "Location 4000E 2000N, Lat 50.500 Lon -8.250, 100m amsl",
        "# The gauge stands at 50°30'N, 8°15'W, 100 m above the sea",
        "% lat/lon: 50.5, -8.25; alt=100",
        "# LATITUDE:;50,5\n# LONGITUDE (degrees west):;8,25\n# ALTITUDE:;100",
    ],
)
def test_a_position_above_the_table(preamble):
    contents = read(f"{preamble}\ndate,rain\n{DAYS}")
    (station,) = contents.mentioned
    assert (station.id, station.lon, station.lat, station.altitude_m) == ("gauge", -8.25, 50.5, 100)
    assert contents.records[0].values[:, 0].tolist() == [10, 0, 20]


def test_a_position_in_a_workbook_and_none_for_several_gauges():
    rows = [["Lat", "Lon"], [50.5, 8.25], [], ["Date", "Rain"], ["2000-01-01", 1], ["2000-01-02", 0]]
    assert read(workbook_of(rows), "x.xlsx").mentioned[0].lon == 8.25
    assert not read("# lat 50 lon 8\ndate,A,B\n2000-01-01,0,1\n2000-01-02,0,2").mentioned


@pytest.mark.parametrize("table", ["days", "months"])
def test_a_preamble_far_longer_than_the_table(table):
    lines = [f"Remark {number} of the office, on this gauge" for number in range(300)]
    if table == "days":
        rows = ["year;month;day;rain", *(f"{day:%Y;%m;%d};1" for day in pd.date_range("2000-01-01", periods=24))]
    else:
        rows = ["Year;Jan;Feb;Mar;Apr;May;Jun;Jul;Aug;Sep;Oct;Nov;Dec", "2000" + ";1" * 12, "2001" + ";1" * 12]
    assert float(record("\n".join(["Units: cm", *lines, *rows])).sum()) == 240
