import io
import random
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from engine.core.errors import InputError
from engine.core.notes import Caution, with_code
from engine.io.export import csv_text
from engine.io.sources import Source
from engine.io.tables.official.units import UnitNeeded, with_statement
from engine.workflows.idf.design_table import engineers_table
from engine.workflows.idf.official import is_formula, official_table, read_official, read_official_file
from tests.workflows.extremes.test_design_table import ESTIMATED, curves

OUR_FORMULA = "i = 20 * T^0.2 / t^0.75, t in h, i in mm/h"
DEPTHS_MM = [[10, 2, 12.7], [10, 10, 25.4], [60, 2, 25.4], [60, 10, 50.8]]
SAME_TABLE = {
    "csv": "Depth (mm),2-yr,10-yr\n10 min,12.7,25.4\n1h,25.4,50.8",
    "across": "Rain in mm\n,10min,60min\nT=2,12.7,25.4\nT = 10,25.4,50.8",
    "blanks": "Depth (mm)\nStorm length  2 years  10 years\n10 min  12.7  25.4\n1 h  25.4  50.8",
    "blanks, no corner": "Unit: mm\n2 10\n10 min 12.7 25.4\n1 h 25.4 50.8",
    "blanks, decimal commas": "mm  T = 2  T = 10\n10 min  12,7  25,4\n1 h  25,4  50,8",
    "semicolons": "Dauer (mm);2 a;10 a\r\n10 min;12,7;25,4\r\n1 h;25,4;50,8\r\n",
    "intensities": "mm/hr\t2\t10\n10 min\t76.2\t152.4\n1 h\t25.4\t50.8",
    "a small t": "Rain (mm), t in min\nT,t=10,t=60\n2,12.7,25.4\n10,25.4,50.8",
    "bare hours": "Intensity in mm/h\nDuration (h),2,10\n0.17,76.2,152.4\n1,25.4,50.8",
    "bare, down": "Depths (mm) for durations in minutes\nReturn period,10,60\n2,12.7,25.4\n10,25.4,50.8",
    "units in headings": "T (years),10 min (in),1 h (in)\n2,0.5,1\n10,1,2",
    "chances": "Depth in millimetres\nDuration,Duration in min,50%,10%*\n10 min,10,12.7,25.4\n1 hour,60,25.4,50.8",
    "two header rows": "Amounts (mm)\nDuration 2 10 #Years\n yr yr\n10 min 12.7 25.4 79\n1 h 25.4 50.8 79",
    "rows of limits": "mm/h 2 10\n10 min 76.2 152.4\n +/- 6.3 +/- 9.1\n1 h 25.4 50.8\n +/- 1.6 +/- 2.8",
    "list": "duration_min,return_period_y,depth_mm\n10,2,12.7\n10,10,25.4\n60,2,25.4\n60,10,50.8",
    "with limits": "(inches)\nDuration\t2\t10\n10-min\t0.500\n(0.4-0.6)\t1.00\n(0.8-1.3)\n60-min\t1.00 (0.8-1.2)\t2.00",
    "with a table of limits below": (
        "Estimates (inches/hour)\nLatitude: 40.01\n\nby duration for AEP:, '1/2,'1/10\n10-min:, 3,6\n60-min:, 1,2\n\n"
        "UPPER BOUND\nby duration for AEP:, '1/2,'1/10\n10-min:, 4,7\n60-min:, 2,3"
    ),
    "Persian digits": "mm\t۲\t۱۰\n۱۰ min\t۱۲/۷\t۲۵/۴۰۰\n۱ h\t۲۵/۴\t۵۰/۸",
}


def depths_of(official):
    return official.depths(pd.DataFrame()).to_numpy()


def compared(text, table=None):
    return official_table(table or curves(), read_official(text, "The code"))


@pytest.mark.parametrize("layout", SAME_TABLE)
def test_every_layout_gives_the_same_depths(layout):
    np.testing.assert_allclose(depths_of(read_official(SAME_TABLE[layout], "The code")), DEPTHS_MM)


def test_a_workbook_and_a_file_in_utf16_are_read_alike():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["Depth, mm"], ["Duration (min)", 2, 10], [10, 12.7, 25.4], [60, 25.4, 50.8]]):
            sheet.write_row(row + 1, 1, cells)
    for name, content in {"code.xlsx": buffer.getvalue(), "code.csv": SAME_TABLE["csv"].encode("utf-16")}.items():
        np.testing.assert_allclose(depths_of(read_official_file(Source(PurePosixPath(name), content))), DEPTHS_MM)


@pytest.mark.parametrize("quantity", ["depth", "intensity"])
def test_our_own_tables_read_back(quantity):
    for table in (engineers_table(curves(), quantity), curves()):
        differences = compared(csv_text(table, with_provenance=False)).frame["difference_pct"]
        assert differences.tolist() == pytest.approx([0] * 9, abs=0.5)


@pytest.mark.parametrize(
    ("text", "question", "answer"),
    [
        ("Rain in Sira,2-yr,10-yr\n10 min,0.5,1\n1h,1,2", "unit", "in"),
        ("mm or inches,2-yr,10-yr\n10 min,0.5,1\n1h,1,2", "unit", "in"),
        ("mm,2-yr,10-yr\n10,12.7,25.4\n60,25.4,50.8", "duration_unit", "min"),
        ("mm/h,2-yr,10-yr\n10,76.2,152.4\n60,25.4,50.8", "duration_unit", "min"),
    ],
)
def test_a_unit_that_is_not_stated_is_asked_for(text, question, answer):
    with pytest.raises(UnitNeeded) as asked:
        read_official(text, "The code")
    assert asked.value.question == question
    assert answer in asked.value.choices
    np.testing.assert_allclose(depths_of(read_official(text, "The code", **{question: answer})), DEPTHS_MM)
    np.testing.assert_allclose(depths_of(read_official(with_statement(text, question, answer), "The code")), DEPTHS_MM)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "is empty"),
        pytest.param("1,2\n" * 2000, "too large", id="a record"),
        ("Ask the ministry", "no table of design storms"),
        ("year,10 min (mm),1 h (mm)\n1990,5,9\n1991,7,12", "no table of design storms"),
        ("mm,2,10\n10,8,12\n60,15,22", "which are the durations"),
        ("mm\nDuration (min),10,60\n2,8,15\n10,12,22", "which are the durations"),
        ("mm 2-yr 10-yr 100-yr\n10 min 8 12 20\n1 h 22 40", "row 3 has not as many values"),
        ("mm,2-yr,10-yr\n10 min,8,5,12,5\n1 h,15,22", "row 2 has not as many values"),
        ("mm,2-yr,10-yr\n10 min,8,12\n1 h,l5,22", "row 3: 'l5' is not a number"),
        ("mm,2-yr,10-yr\n1 h,8,12\n60 min,15,22", "two different values at 1 h, 2 years"),
        ("mm;2-yr\n10 min;8\n1.440 min;40", "duration of 1.44 min"),
        ("mm,2-yr,10-yr\n10 min,0,12\n1 h,15,22", "not above zero at 10 min, 2 years"),
        ("mm,2-yr,10-yr\n10 min,76,152\n1 h,25,51", "fall with duration"),
        ("mm/h,2-yr,10-yr\n10 min,12,25\n1 h,25,51", "rise with duration"),
        ("mm,3-yr,30-yr\n10 min,12,25\n1 h,25,51", "nothing in common.* 10 min to 1 h at 3, 30 years"),
        ("i = 20 * T^0.2 / t^0.75", "does not state the unit"),
        ("i = 20 * T^0.2 / t^0.75, i in mm/h", "minutes or hours"),
        ("h = 20 * T^0.2 * t^0.25, h in mm", "minutes or hours"),
        ("i = 20 / t^0.75, t in h, i in mm/h", "no return period"),
        ("i = a * T^0.2 / t^0.75, t in h, i in mm/h", "'a' is not known"),
        ("i = 20 / t^0.75, T = 2, t in h, i in mm/h\ni = 30 / t^0.75, T = 10", "one formula"),
        ("i = 20 * T / (t - 1), t in h, i in mm/h", "no positive, finite rain at 10 min, 2 years"),
        ("i = 20 * T / (t - 1)^2, t in h, i in mm/h", "no positive, finite rain at 1 h, 2 years"),
    ],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        compared(text)


@pytest.mark.parametrize(
    "text",
    [
        OUR_FORMULA,
        "P = 20 * T^0.2 * (d / 60)^0.25; P in mm; d in minutes",
        "h = 20 * T^0.2 * (t / 60)^0.25, h in mm, t in min",
        "I(t, T) [mm/h] = 20 * T^0.2 / t^0.75 with t in hours and T in years",
        "Unit: L/s/ha\nDurations in: h\n20 / 0.36 * T^0.2 / t^0.75",
        "i = 20 / 25.4 * T^0.2 / t^0.75\nt (h), i (in/h)",
        "i = 20 * 10^0.2 / t^0.75, T = 10, t in h, i in mm/h",
    ],
)
def test_the_formula_of_the_curves_does_not_differ_from_them(text):
    assert is_formula(text)
    table = compared(text)
    assert table.frame["difference_pct"].tolist() == pytest.approx([0] * (3 if "T = 10" in text else 9), abs=1e-9)
    assert table.frame["within_limits"].all()
    assert table.notes == (ESTIMATED,)


def test_differences_are_ours_against_the_official_value_in_each_scenario():
    frame = compared("mm,1-yr,32-yr\n1 h,16.5,52", curves(scenarios=("Observed", "RCP8.5"), periods=(1, 32))).frame
    assert frame["scenario"].tolist() == ["Observed", "Observed", "RCP8.5", "RCP8.5"]
    assert frame["depth_mm"].tolist() == pytest.approx([20, 40, 22, 44])
    assert frame["difference_pct"].tolist() == pytest.approx([21.21, -23.08, 33.33, -15.38], abs=0.01)
    assert frame["within_limits"].tolist() == [True, False, False, True]


def test_durations_are_interpolated_but_never_extrapolated():
    table = compared("mm,1-yr,25-yr\n5 min,9,18\n16 h,40,76\n2 days,50,99", curves(periods=(1, 32)))
    assert table.frame["duration"].tolist() == ["16 h"]
    assert table.frame.loc[0, ["depth_mm", "lower_mm", "upper_mm"]].tolist() == pytest.approx([40, 32, 50])
    values = {note.code: note.values for note in table.notes}
    assert values["official_durations_beyond"]["durations"] == "5 min, 48 h"
    assert values["official_periods_lacking"]["periods"] == "25"
    assert values["official_durations_interpolated"]["durations"] == "16 h"


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("mm,2-yr,10-yr\n10 min,0.6,0.8\n1 h,0.9,1.25", "Read in in,"),
        (OUR_FORMULA.replace("t in h", "t in min"), "Read in mm/h with the duration in h,"),
    ],
)
def test_a_wrong_unit_gets_a_caution_that_names_the_right_one(text, hint):
    (caution,) = with_code(compared(text).notes, "official_unit_suspect")
    assert isinstance(caution, Caution)
    assert hint in caution


def test_a_typing_error_and_a_broken_row_get_cautions():
    notes = compared("mm,2-yr,10-yr\n10 min,15,20\n1 h,23,3.2\n6 h,36,50\nl2 h,43,59").notes
    assert with_code(notes, "official_depth_falls")[0].values["cell"] == "1 h, 10 years"
    assert isinstance(with_code(notes, "official_rows_unread")[0], Caution)


def test_headings_may_have_thousands_and_decimal_commas():
    official = read_official("mm\nDuration (min);1,000-yr\n10,0;30\n1,440;200", "The code")
    assert depths_of(official).tolist() == [[10, 1000, 30], [1440, 1000, 200]]


def test_a_gap_leaves_its_cell_out():
    for text in ("mm,2-yr,10-yr\n10 min,,20\n1 h,23,32", "mm 2-yr 10-yr\n10 min - 20\n1 h 23 32"):
        assert depths_of(read_official(text, "The code")).tolist() == [[10, 10, 20], [60, 2, 23], [60, 10, 32]]


def test_a_damaged_text_is_read_or_refused():
    rng = random.Random(0)
    outcomes = set()
    for text in [*SAME_TABLE.values(), OUR_FORMULA] * 12:
        start = rng.randrange(len(text))
        damaged = (
            text[:start] + rng.choice(["", "\n", ",", "\t", "0", "-", "(", '"', "="]) + text[start + rng.randrange(9) :]
        )
        try:
            outcomes.add(bool(np.isfinite(compared(damaged).frame["difference_pct"]).all()))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {True, InputError}
