"""Columns of fixed width, and marks after numbers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.errors import InputError
from engine.core.notes import Caution, with_code
from tests.support import read, record

VALUES = st.lists(st.one_of(st.none(), st.integers(0, 300)), min_size=3, max_size=3)


@given(st.lists(VALUES, min_size=2, max_size=8), st.sampled_from("<>"))
def test_blank_fields_are_missing_and_move_nothing(rows, side):
    rows = [*rows, [None, 5, None]]
    lines = ["year month day " + "".join(f"{name:{side}7}" for name in "ABC")]
    for day, row in enumerate(rows, 1):
        fields = "".join(f"{'' if value is None else value / 10:{side}7}" for value in row)
        lines.append(f"2000     1 {day:3} {fields}")
    np.testing.assert_array_equal(record("\n".join(lines), "rain.txt").values, np.array(rows, float) / 10)


def test_numbers_that_touch():
    rain = record(
        "date          A     B\n20000101    1.0   2.0\n20000102    3.0-999.0\n20000103    0.01000.5", "rain.txt"
    )
    np.testing.assert_array_equal(rain.values, [[1, 2], [3, np.nan], [0, 1000.5]])


@pytest.mark.parametrize("dates", [("2003365", "2004001"), ("20031231", "20040101")])
def test_a_date_and_fields_with_no_blank_at_all(dates):
    content = f"Title\nElev    1110 1663\n{dates[0]}001.5-99.0\n{dates[1]}120.0003.0"
    assert record(content, column="1").values[:, 0].tolist() == [1.5, 120]
    assert float(record(content, column="2").sel(time="2004-01-01")[0]) == 3
    assert record(f"{dates[0]}001.5\n{dates[1]}120.0").values[:, 0].tolist() == [1.5, 120]


def test_units_under_some_headings_and_marks_and_remarks():
    lines = [
        "   yyyy  mm   tmax      af    rain     sun",
        "              degF    days      in   hours",
        "   2001   1   50.0       0     1.0    ---",
        "   2001   2   41.0*      1     2.0*   80.1#",
        "   2001   3   32.0       2     3.0    80.1#  Provisional",
    ]
    rain, tmax = read("\n".join(lines), "a.txt").records
    np.testing.assert_allclose(rain.values[:, 0], [25.4, 50.8, 76.2])
    np.testing.assert_allclose(tmax.values[:, 0], [10, 5, 0], atol=1e-9)
    assert {note.values["mark"] for note in with_code(rain.notes, "read_marked_values")} == {"*", "Provisional"}


@pytest.mark.parametrize("separator", [";", " "])
@pytest.mark.parametrize(
    ("cell", "is_caution"), [("3.5*", False), ("3,5#", False), ("3.5E", False), ("3.5 A", True), ("<3.5", True)]
)
def test_a_marked_number_is_kept_and_counted(separator, cell, is_caution):
    lines = ["date;rain;tmax", "2000-01-01;0;7", f"2000-01-02;{cell};8", f"2000-01-03;{cell};9"]
    rain, tmax = read("\n".join(lines).replace(";", separator)).records
    assert (rain.values[:, 0].tolist(), tmax.values[:, 0].tolist()) == ([0, 3.5, 3.5], [7, 8, 9])
    (note,) = with_code(rain.notes, "read_marked_values", "read_doubtful_mark")
    assert (note.values["cells"], isinstance(note, Caution)) == ("2 values", is_caution)


def test_a_mark_for_missing_and_what_is_no_mark():
    assert np.isnan(record("date,rain\n2000-01-01,1\n2000-01-02,0.0M").values[1, 0])
    for heading, cell in (("rain", "1O"), ("rain", "2 in"), ("tmax", "50F")):
        with pytest.raises(InputError, match="not a number"):
            record(f"date,{heading}\n2000-01-01,1\n2000-01-02,{cell}")
