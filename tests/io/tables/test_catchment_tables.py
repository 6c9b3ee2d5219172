"""What a catchment's files hold beside the usual records: flow in mm, potential evaporation, and an area."""

import numpy as np
import pytest

from engine.core.notes import with_code
from tests.support import read, record


def table(headings, *rows):
    return f"date,{headings}\n" + "".join(f"2000-01-{day:02},{row}\n" for day, row in enumerate(rows, 1))


def test_flow_in_mm_is_a_depth_for_each_day_whatever_the_step():
    daily = record(table("q_mm", 1.5, 2, 3))
    assert (daily.attrs["units"], daily.values.ravel().tolist()) == ("mm/day", [1.5, 2, 3])
    monthly = record("date,runoff (mm)\n2001-01,31\n2001-02,56\n2001-03,93\n")
    assert (monthly.attrs["units"], monthly.values.ravel().tolist()) == ("mm/day", [1, 2, 3])


@pytest.mark.parametrize(
    ("heading", "factor"), [("PET", 1), ("pet_mm", 1), ("ET0 (mm/day)", 1), ("Potential evaporation (0.1 mm)", 0.1)]
)
def test_evaporation_is_kept_beside_the_records(heading, factor):
    contents = read(table(f"rain_mm,{heading},flow_m3_s", "0,2,5", "3,,5", "1,4,6"))
    assert [series.name for series in contents.records] == ["precip", "flow"]
    np.testing.assert_allclose(contents.evaporation.values.ravel(), factor * np.array([2, np.nan, 4]))
    assert not with_code(contents.records[0].attrs["notes"], "read_columns_skipped")


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("rain_mm,tmean,PET", "0,9,2"),
        ("rain_mm,flow,Pan evaporation", "0,9,2"),
        ("rain_mm,flow,Actual evapotranspiration", "0,9,2"),
        ("rain_mm,flow,PET", "0,9,-2"),
        ("rain_mm,flow,PET", "0,9,250"),
    ],
)
def test_evaporation_that_is_not_needed_or_not_potential_is_named_as_unread(headings, row):
    contents = read(table(headings, row, row, row))
    assert contents.evaporation is None
    (note,) = with_code(contents.records[0].attrs["notes"], "read_columns_skipped")
    assert headings.split(",")[-1] in note


@pytest.mark.parametrize(
    ("heading", "areas_km2"), [("area_km2", [442, None]), ("Catchment area (km²)", [442, None]), ("area", [None, None])]
)
def test_a_station_table_gives_an_area_only_with_its_unit(heading, areas_km2):
    stations = read(f"id,lon,lat,{heading}\nRiver,7,43,442\nHill,7.1,43,\n", "stations.csv").stations
    assert [station.area_km2 for station in stations] == areas_km2


def test_a_row_of_units_under_headings_that_have_them_too():
    contents = read("date,p_mm,pet_mm,q_mm\n,mm,mm,mm\n2000-01-01,0,2,5\n2000-01-02,3,2,5\n2000-01-03,1,2,6\n")
    assert [series.name for series in contents.records] == ["precip", "flow"]
    assert contents.evaporation.values.ravel().tolist() == [2, 2, 2]
