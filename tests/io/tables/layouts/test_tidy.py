"""The short cut for long, tidy files."""

import pytest
import xarray as xr

from engine.core.errors import InputError
from engine.core.series import step_of
from engine.io.options import NO_OPTIONS
from engine.io.tables.layouts import tidy
from tests.support import as_csv, record, source, storms


def with_last_value(lines, text):
    last_time, _ = lines[-1].split(",")
    return [*lines[:-1], f"{last_time},{text}"]


@pytest.mark.parametrize(
    ("edit", "takes_short_cut"),
    [
        pytest.param(lambda lines: lines, True, id="tidy"),
        pytest.param(lambda lines: [f"{line}\r" for line in lines[:900] + lines[2000:]], True, id="CRLF and a gap"),
        pytest.param(lambda lines: with_last_value(lines, " Tr"), True, id="a trace"),
        pytest.param(lambda lines: [*lines, "", "Source: a test"], False, id="a footer"),
        pytest.param(lambda lines: with_last_value(lines, '"1.5"'), False, id="a quoted value"),
    ],
)
def test_the_short_cut_changes_nothing(monkeypatch, edit, takes_short_cut):
    text = "\n".join(edit(as_csv(storms(2)).splitlines()))
    assert (tidy.read_tidy_table(source("x.csv", text), NO_OPTIONS) is not None) == takes_short_cut
    rain = record(text)
    assert step_of(rain) == 60
    monkeypatch.setattr(tidy, "_SMALLEST_FILE_BYTES", 10**9)
    xr.testing.assert_identical(rain, record(text))


@pytest.mark.parametrize(
    ("stamp", "separator", "decimal", "takes_short_cut"),
    [
        ("%d.%m.%Y %H:%M", ";", ",", True),
        ("%d/%m/%Y;%H:%M:%S", ";", ",", True),
        ("%m/%d/%Y %H:%M", ",", ".", True),
        ("%Y/%m/%d\t%H:%M", "\t", ".", True),
        ("%Y-%m-%d %H:%M", ";", ",", True),
        ("%d.%m.%y %H:%M", ";", ",", False),
        ("%m/%d/%Y %I:%M %p", ",", ".", False),
    ],
)
def test_other_ways_to_write_times_and_numbers(monkeypatch, stamp, separator, decimal, takes_short_cut):
    true_rain = storms(2)
    heading = f"date{separator}time" if separator in stamp else "date"
    depths = [f"{depth:g}".replace(".", decimal) for depth in true_rain.values[:, 0]]
    rows = map(separator.join, zip(true_rain.indexes["time"].strftime(stamp), depths, strict=True))
    text = "\n".join([f"{heading}{separator}precip", *rows])
    assert (tidy.read_tidy_table(source("x.csv", text), NO_OPTIONS) is not None) == takes_short_cut
    rain = record(text)
    assert (rain.values == true_rain.values).all()
    assert (rain["time"].values == true_rain["time"].values).all()
    monkeypatch.setattr(tidy, "_SMALLEST_FILE_BYTES", 10**9)
    xr.testing.assert_identical(rain, record(text))


def test_a_long_file_with_a_date_that_does_not_exist_is_refused_with_its_row():
    stamps = storms(2).indexes["time"].strftime("%d.%m.%Y %H:%M").tolist()
    stamps[5000] = "31.06.1971 00:00"
    with pytest.raises(InputError, match="row 5002"):
        record("date;precip\n" + "".join(f"{stamp};0,5\n" for stamp in stamps))
