"""Reading the tables of whole networks."""

import numpy as np
import pytest

from engine.core.errors import InputError
from engine.core.notes import with_code
from tests.support import read


def long_form(*extra_rows):
    rows = [
        f"{station},{year},{minutes},{minutes / 40},0"
        for station in "abc"
        for year in (2000, 2001)
        for minutes in (60, 1440)
    ]
    return "\n".join(["station,year,minutes,depth_mm,checked", *rows, *extra_rows])


def test_minutes_first_headings_and_blank_years():
    first, second = read("id,year,min5,min60\n007,1990,4,12\n007,1991,,\n007,1992,,15\nA1,1990,5,14").maxima
    assert (first.station, second.station, first.durations, first.years.tolist()) == (
        "007",
        "A1",
        (5, 60),
        [1990, 1992],
    )
    np.testing.assert_array_equal(first.depths[0], [[4, 12], [np.nan, 15]])


def test_the_long_form_names_its_spare_column():
    maxima = read(long_form()).maxima[0]
    assert maxima.depths[0].tolist() == [[1.5, 36], [1.5, 36]]
    assert with_code(maxima.notes, "read_spare_columns")[0].values["headings"] == "checked"


@pytest.mark.parametrize("row", ["b,2001,120,5000,0", "b,2001,120,-3,0", "b,2001,60,9,0"])
def test_one_stations_impossible_value_costs_it_that_year(row):
    tables = read(long_form(row)).maxima
    assert [table.years.tolist() for table in tables] == [[2000, 2001], [2000], [2000, 2001]]
    assert "row 14" in with_code(tables[1].notes, "read_impossible_maxima_left_out")[0]


def test_a_station_without_maxima_is_named():
    tables = read(long_form("d,2000,60,,0")).maxima
    assert [table.station for table in tables] == ["a", "b", "c"]
    assert with_code(tables[0].notes, "read_station_left_out")[0].values["station"] == "d"


def test_a_fault_at_most_stations_refuses_the_file():
    with pytest.raises(InputError, match="world record"):
        read(long_form("a,2002,60,5000,0", "b,2002,60,5000,0"))


def test_a_listed_gauge_may_lack_its_position_but_not_half_of_it():
    assert [station.id for station in read("id,lon,lat\na,7,51\nb,,\n").stations] == ["a"]
    with pytest.raises(InputError, match="row 3"):
        read("id,lon,lat\na,7,51\nb,7,\n")
