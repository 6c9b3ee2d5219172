"""Columns of stations and variables under any heading."""

import pandas as pd
import pytest

from engine.core.errors import NeedsOption
from engine.core.notes import with_code
from engine.core.series import stations_of
from tests.io.support import csv_of
from tests.support import read, record, workspace

DAYS = [f"{day:%Y-%m-%d}" for day in pd.date_range("2000-01-01", periods=30)]


def long_table(headings, labels):
    """The Nth set of labels has N mm on every other day."""
    rows = [[*label, day, n * (i % 2)] for n, label in enumerate(labels, 1) for i, day in enumerate(DAYS)]
    return csv_of([[*headings, "date", "value"], *rows])


def totals(rain):
    return dict(zip(stations_of(rain), rain.sum("time").values.tolist(), strict=True))


@pytest.mark.parametrize(
    ("headings", "labels", "stations"),
    [
        (["Region"], [["North"], ["South"]], ["North", "South"]),
        (["ENSEMBLE"], [["01"], ["02"]], ["01", "02"]),
        (["district code", "district"], [["7", "Hill"], ["9", "Vale"]], ["7", "9"]),
        (["country", "point"], [["IR", "a"], ["IR", "b"]], ["a", "b"]),
        (["station", "depth"], [["A", "10"], ["A", "20"]], ["A 10", "A 20"]),
        (["plot", "what"], [["a", "rain"], ["b", "rain"], ["a", "wind"], ["b", "wind"]], ["a", "b"]),
    ],
)
def test_a_column_that_explains_repeated_dates(headings, labels, stations):
    rain = record(long_table(headings, labels), "rain.csv")
    assert totals(rain) == dict(zip(stations, [15, 30], strict=True))
    assert with_code(rain.notes, "read_label_columns")


@pytest.mark.parametrize("options", [{}, {"column": "2"}, {"station_column": "1"}])
def test_numbers_of_stations_in_a_table_without_headings(options):
    content = long_table(["id"], [[4711], [4712]]).partition("\n")[2]
    assert totals(record(content, **options)) == {"4711": 15, "4712": 30}


def test_points_of_a_grid_keep_their_positions():
    contents = read(long_table(["lat", "lon"], [[50, 8], [50, 9], [51, 8], [51, 9]]))
    assert totals(contents.records[0]) == {"50 8": 15, "50 9": 30, "51 8": 45, "51 9": 60}
    assert (contents.mentioned[1].lat, contents.mentioned[1].lon) == (50, 9)


def test_of_two_explanations_the_user_chooses():
    rows = [[day, "ab"[n], "xy"[(n + i) % 2], n] for n in (0, 1) for i, day in enumerate(DAYS)]
    content = csv_of([["date", "plot", "observer", "rain"], *rows])
    with pytest.raises(NeedsOption, match="plot or observer") as question:
        read(content)
    assert question.value.option == "station_column"
    assert totals(record(content, station_column="Plot")) == {"a": 0, "b": 30}
    with pytest.raises(NeedsOption, match="no column 'plod'"):
        read(content, station_column="plod")


@pytest.mark.parametrize(("heading", "labels"), [("tz", ["EST", "EDT"]), ("Quality", ["raw", "checked"])])
def test_zones_and_versions_are_no_stations(heading, labels):
    with pytest.raises(NeedsOption, match="tells such rows apart"):
        read(long_table([heading], [[label] for label in labels]))


def test_a_rule_for_duplicates_is_obeyed_with_a_caution():
    rain = record(long_table(["Region"], [["North"], ["South"]]), duplicates="mean")
    assert totals(rain) == {"gauge": 22.5}
    assert with_code(rain.notes, "read_labels_merged")


@pytest.mark.parametrize("options", [{}, {"station_column": "Zone"}])
def test_years_by_months_for_several_regions(options):
    rows = [[zone, year, *[n] * 12, 12 * n] for n, zone in enumerate("NS", 1) for year in (2001, 2002)]
    content = csv_of([["Zone", "Year", *range(1, 13), "Annual"], *rows])
    assert totals(record(content, "rain.csv", **options)) == {"N": 24, "S": 48}


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d"])
def test_a_row_a_month_with_days_beside_other_columns(form):
    days = range(1, 32)
    headings = ["Posto", "Quando", "Max24", *(f"Lluvia{day:02}" for day in days), *(f"Q{day:02}" for day in days)]
    months = pd.date_range("2003-12-01", periods=2, freq="MS")
    rows = [[posto, month.strftime(form), 31, *days, *[1] * 31] for posto in (11, 12) for month in months]
    rain = record(csv_of([headings, *rows]))
    assert (rain.name, totals(rain)) == ("precip", {"11": 992, "12": 992})
    assert float(rain.sel(time="2004-01-17", station="12")) == 17


def test_two_spellings_in_one_file_are_one_station():
    rain = record("station,date,rain\nNovi Sad,2000-01-01,1\nNOVI  SAD,2000-01-02,2\nNovi Sad,2000-01-03,0")
    assert totals(rain) == {"Novi Sad": 3}
    assert with_code(rain.notes, "station_spellings")
    assert list(totals(record(long_table(["station"], [["a"], ["A"]])))) == ["a", "A"]


def test_two_spellings_across_files_and_in_the_station_table():
    files = {
        "1.csv": "station,date,rain\nHill,2000-01-01,1\nHill,2000-01-02,0",
        "2.csv": "station,date,rain\nHILL,2000-01-03,2\nHILL,2000-01-04,0",
        "stations.csv": "id,lon,lat\nhill,8,50",
    }
    inputs = workspace(files).inputs
    assert totals(inputs.record("Hill", "precip")) == {"Hill": 3}
    assert (list(inputs.records), inputs.stations["Hill"].lat) == (["Hill"], 50)
    assert len(with_code(inputs.notes, "station_spellings")) == 2


@pytest.mark.parametrize(("step", "written"), [("1h", "%H"), ("6h", "%H%M")])
def test_hours_under_an_unknown_heading_are_not_taken_for_stations(step, written):
    times = pd.date_range("2021-10-11", periods=480, freq=step)
    rows = "".join(f"{time:%Y-%m-%d},{time:{written}},{1.5 * (row % 5 == 0)}\n" for row, time in enumerate(times))
    with pytest.raises(NeedsOption, match="look like hours"):
        record(f"date,slot,rain\n{rows}")
    assert record(f"date,hour,rain\n{rows}").shape == (480, 1)
    assert record(f"date,slot,rain\n{rows}", station_column="slot").sum() == 144
