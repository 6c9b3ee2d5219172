"""The records and maps of tests/cases give their right results."""

import re
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.io.cases import CASES, loaded, with_advice


class Right(NamedTuple):
    """What a series must hold. None is not checked. A time need only begin as given."""

    total: float | None = None
    steps: int | None = None
    valid: int | None = None
    first: str | None = None
    largest: float | None = None
    variable: str = "precip"
    station: str | None = None


WINTER = Right(231.3, steps=122, valid=122, first="2003-12-01", largest=29.4)
THIRTY_YEARS = Right(28_091.0, steps=360, first="1981-01")
CFS = 0.028316846592

RECORDS = [
    ("camels_streamflow/01013500_streamflow_qc.txt", Right(4 * (655 + 640) * CFS, 12, 8, variable="flow")),
    ("daymet_yday/pixel.csv", Right(1795.0, 731, 730, "2004-01-01")),
    ("dead_gauge_reads_as_dry/rain.csv", Right(30.0, 2796, station="gauge1")),
    ("dead_gauge_reads_as_dry/rain.csv", Right(steps=2796, valid=0, station="gauge2")),
    ("dst_local/local.csv", Right(11.0, largest=6)),
    ("dwd_1min_5min/produkt_5min_rr.txt", Right(1.2, 12, first="2020-01-01T00:00")),
    ("dwd_1min_5min/produkt_ein_min_rr.txt", Right(1.2, 12, first="2020-01-01T00:00")),
    ("ehyd_header/Q-Tagesmittel-999999.csv", Right(4800.0, 41, 40, "2001-01-01", variable="flow")),
    ("era5_land_accumulated/era5_land_point.nc", Right(9.0, 72, first="2001-01-01T00:00", largest=1)),
    ("era5_monthly_means_per_day/era5_monthly_point.nc", Right(21_768.04, 360, first="1981-01")),
    ("ghcn_by_station/USW00094728.csv", Right(largest=2.5)),
    ("ghcn_by_station/aws_USW00094728.csv", Right(largest=2.5)),
    ("ghcn_by_station/aws_USW00094728.csv", Right(largest=5.6, variable="tmax")),
    ("gsod_inches/99999099999.csv", Right(231.648, 122, 119, largest=29.464)),
    ("gsod_inches/99999099999.csv", Right(largest=9.444, variable="tmean")),
    ("hidroweb_month_rows/chuvas_C_01234567.csv", WINTER),
    ("hour_column_hhmm_utc/INMET_example.CSV", Right(72.0, 480, 480, largest=1.2)),
    ("julian_calendar_label/imerg_julian.nc", Right(1044.8, 400, first="2001-01-01")),
    ("knmi_heading_in_comment/etmgeg_999.txt", WINTER),
    ("met_office_station/exampledata.txt", Right(1950.1, 36, first="2001-01")),
    ("met_office_station/exampledata.txt", Right(steps=36, variable="tmax")),
    ("met_office_station/exampledata.txt", Right(steps=36, variable="tmin")),
    ("months_since/iri.nc", THIRTY_YEARS),
    ("months_since/precip.nc", THIRTY_YEARS),
    ("one_cell_grid_as_record/chirps_cell.nc", THIRTY_YEARS),
    ("open_meteo_preamble/open-meteo.csv", WINTER),
    ("power_monthly/POWER_monthly.csv", Right(2190.0, 36, first="2001-01")),
    ("power_monthly/POWER_monthly.csv", Right(largest=25.0, variable="tmax")),
    ("power_ymd/POWER_daily.csv", WINTER),
    ("power_ymd/POWER_daily.csv", Right(largest=26.5, variable="tmax")),
    ("region_column_unknown/rainfall_regions.csv", Right(558.0, 36, station="NORTH")),
    ("region_column_unknown/rainfall_regions.csv", Right(3798.0, 36, station="SOUTH")),
    ("running_total/gauge.csv", Right(15.0, largest=1)),
    ("step_shortens_in_storms/gauge.csv", Right(6.0)),
    ("time_at_end_of_bounds/pr_point.nc", Right(19_320.0, 360, first="1981-01", largest=310)),
    ("tip_log_seconds/tips.csv", Right(12.0, first="2020-06-01T10:07")),
    ("tips_in_one_minute/tips.csv", Right(8.0, largest=1.0)),
    ("unit_in_comment_monthly/ipr_example.dat", Right(2190.0, 36, largest=62)),
    ("usgs_dst/usgs_iv_dst.rdb", Right(3 * 25.4, 24, 24)),
    ("usgs_dst/usgs_iv_spring.rdb", Right(3 * 25.4, 24, 24)),
]


@pytest.fixture
def run(rainscale, monkeypatch):
    monkeypatch.chdir(CASES)
    return lambda command, answers=None: with_advice(rainscale, command, answers)


@pytest.fixture
def read(run):
    def series(path, variable="precip", station=None):
        rows = run(f"read {path}").table.query("variable == @variable")
        if station is None:
            assert rows["station"].nunique() == 1
        else:
            rows = rows[rows["station"] == station]
        return rows.set_index("time")["value"]

    return series


@pytest.mark.parametrize(("path", "right"), RECORDS, ids=[path for path, _ in RECORDS])
def test_a_record(read, path, right):
    values = read(path, right.variable, right.station)
    found = right._replace(
        total=values.sum(),
        steps=len(values),
        valid=values.count(),
        first=values.index[0][: len(right.first or "")],
        largest=values.max(),
    )
    for name, expected in right._asdict().items():
        if expected is not None:
            assert getattr(found, name) == pytest.approx(expected, abs=0.005), name


@pytest.mark.parametrize(
    ("path", "time", "depth_mm"),
    [
        ("era5_monthly_means_per_day/era5_monthly_point.nc", "1981-01-01", 62),
        ("met_office_station/exampledata.txt", "2001-05-01", 23.2),
        ("power_monthly/POWER_monthly.csv", "2001-01-01", 62),
        ("time_at_end_of_bounds/pr_point.nc", "1981-07-01", 310),
        ("time_at_end_of_bounds/pr_point.nc", "1981-08-01", 31),
        ("tips_in_one_minute/tips.csv", "2020-06-01T10:03:00", 1),
        ("unit_in_comment_monthly/ipr_example.dat", "2001-01-01", 62),
    ],
)
def test_a_value_stands_at_its_time(read, path, time, depth_mm):
    assert read(path)[time] == pytest.approx(depth_mm, abs=0.005)


def test_each_day_of_era5_lands_running_total(read):
    hours_mm = read("era5_land_accumulated/era5_land_point.nc")
    assert hours_mm.groupby(hours_mm.index.str[:10]).sum().tolist() == pytest.approx([3, 3, 3], abs=1e-4)


def test_a_loggers_count_of_tips_asks_what_it_does_not_say_and_loses_none(run):
    finished = run("read tip_log_seconds/logger.csv", {"--date-order": "mdy", "--tip-mm": "0.2"})
    assert finished.table["value"].sum() == pytest.approx(12.0)


def test_swats_two_gauges(run):
    rows = run("read swat_pcp/pcp1.pcp").table
    first, second = (values.to_numpy() for _, values in rows.groupby("station", sort=False)["value"])
    assert (len(first), first.sum(), first.max()) == pytest.approx((122, 231.3, 29.4))
    assert rows["value"].isna().sum() == 5
    assert second[5:].tolist() == first[5:].tolist()


def test_ghcn_says_that_zeros_are_presumed_and_that_a_total_spans_days(run):
    cautions = [line for line in run("read ghcn_presumed_zero/p.dly").err.splitlines() if line.startswith("Caution")]
    assert any("presum" in caution for caution in cautions)
    assert any("90" in caution for caution in cautions)


def test_ghcn_temperatures_without_rain_to_show_their_unit(read):
    assert read("ghcn_temperature_only/ghcn_t_F.csv", "tmax").iloc[0] == pytest.approx((40 - 32) / 1.8, abs=0.005)
    assert read("ghcn_temperature_only/ghcn_t_tenths.csv", "tmax").iloc[0] == pytest.approx(-3)


def test_a_total_of_five_days_is_no_days_maximum(run):
    finished = run("idf multi_day_totals/IDCJAC0009_099999_Data.csv.gz --table maxima")
    assert finished.table.query("year == 2001")["depth_mm"].item() == pytest.approx(45.2)
    assert "2001-07-24" in finished.err


def test_packed_dry_days_are_dry(run):
    finished = run("drought packed_dry_days/packed.nc --scale 1")
    assert finished.table.set_index("time")["value"]["1991-07-01"] == pytest.approx(0.4307, abs=1e-4)
    assert "Caution" in finished.err


@pytest.mark.parametrize(
    ("path", "positions"),
    [
        ("open_meteo_preamble/open-meteo.csv", [(8.2, 50.1)]),
        ("geojson_feature_id/stations.geojson", {"1": (46.3, 38.1), "2": (54.4, 31.9), "3": (59.6, 36.3)}),
        ("valid_maps_called_damaged/elevtext.geojson", {"A1": (51.3, 35.7), "A2": (51.5, 35.9)}),
    ],
)
def test_positions(path, positions):
    found = {station.id: (station.lon, station.lat) for station in loaded(path).stations.values()}
    assert (found if isinstance(positions, dict) else list(found.values())) == positions


def test_a_cf_station_file_has_its_ids_and_positions():
    inputs = loaded("cf_timeseries_id/dsg.nc")
    assert list(inputs.records) == ["Tabriz", "Yazd"]
    assert [round(inputs.stations[name].lat) for name in inputs.records] == [38, 32]


@pytest.mark.parametrize("name", ["cpg88591", "cpgansi", "deleted", "nocrs.gpkg"])
def test_a_map_has_the_stations_that_gdal_reads(name):
    import geopandas

    path = CASES / "valid_maps_called_damaged" / name
    theirs = geopandas.read_file(path)
    ours = list(loaded(path).stations.values())
    assert [(station.lon, station.lat) for station in ours] == [(point.x, point.y) for point in theirs.geometry]
    assert [station.id for station in ours] == theirs["station"].tolist()


def test_every_case_is_tested():
    sources = "".join(path.read_text() for path in Path(__file__).parent.rglob("test_*.py"))
    named = set(re.findall(r"\w+", sources))
    assert [folder.name for folder in CASES.iterdir() if folder.is_dir() and folder.name not in named] == []
