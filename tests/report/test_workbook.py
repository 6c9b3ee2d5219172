import io

import numpy as np
import pandas as pd
import pytest

from engine.core.notes import SYNTHETIC
from engine.core.table import Table
from engine.report.workbook import workbook_bytes


def sheets_of(tables):
    return pd.read_excel(io.BytesIO(workbook_bytes(tables)), sheet_name=None, engine="calamine")


def test_text_stays_text_and_a_missing_value_stays_empty():
    frame = pd.DataFrame({"station": ["=1+1", "B"], "depth_mm": [np.nan, 2.5]})
    sheets = sheets_of({"idf": Table(frame, {"seed": "1"})})
    pd.testing.assert_frame_equal(sheets["idf"], frame)
    assert sheets["About"]["item"].tolist() == ["version", "seed"]


def test_a_duration_reads_in_minutes_and_keeps_its_hours():
    frame = pd.DataFrame({"duration_h": [1 / 6], "depth_mm": [2.5]})
    sheet = sheets_of({"idf": Table(frame)})["idf"]
    assert list(sheet) == ["duration", "depth_mm", "duration_h"]
    assert sheet.iloc[0].tolist() == ["10 min", 2.5, pytest.approx(1 / 6)]


def test_one_synthetic_table_marks_every_sheet_within_excels_limit():
    frame = pd.DataFrame({"value": [1]})
    sheets = sheets_of({"idf": Table(frame, notes=(SYNTHETIC,)), "x" * 40: Table(frame)})
    assert list(sheets) == ["idf (synthetic)", "x" * 19 + " (synthetic)", "About"]
