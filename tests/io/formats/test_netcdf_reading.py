"""Times, rain and places in other people's NetCDF files. Each file is made here from rain that is known."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Caution, with_code
from engine.core.series import stations_of
from engine.core.stations import Station
from engine.core.time.calendars import dates_of
from engine.io.formats.netcdf import netcdf_bytes, netcdf_notes, open_netcdf
from engine.io.formats.netcdf_rain import own_steps
from engine.io.formats.netcdf_records import is_record, netcdf_positions, read_netcdf_contents, read_rain_members
from engine.io.options import NO_OPTIONS
from tests.support import source

RNG = np.random.default_rng(17)
HOURS = pd.date_range("2001-01-01", periods=24 * 40, freq="h")
HOURLY_MM = np.round(RNG.gamma(0.8, 1.5, len(HOURS)) * np.repeat(RNG.random(len(HOURS) // 4) < 0.15, 4), 2)
DAILY_MM = HOURLY_MM.reshape(-1, 24).sum(axis=1)
SINCE_MIDNIGHT_MM = HOURLY_MM.reshape(-1, 24).cumsum(axis=1).ravel()
HOUR_ENDS = HOURS + pd.Timedelta("1h")
MONTHS = pd.date_range("2000-01-01", periods=24, freq="MS")
GRIB = {"units": "m", "GRIB_stepType": "accum"}


def file_of(dataset, name="data.nc", encoding=None):
    return source(name, netcdf_bytes(dataset, encoding or {}))


def tp(values_mm, times, **attributes):
    return xr.Dataset({"tp": ("valid_time", values_mm / 1000, GRIB | attributes)}, {"valid_time": times})


def counted(offsets, units, **attributes):
    rain = ("time", np.arange(1.0, len(offsets) + 1), {"units": "mm"})
    return xr.Dataset({"pr": rain}, {"time": ("time", offsets, {"units": units, **attributes})})


def contents_of(dataset, name="data.nc", **options):
    return read_netcdf_contents(file_of(dataset, name), NO_OPTIONS.changed(**options))


def assert_rain(record, expected_mm, first, atol=1e-9):
    np.testing.assert_allclose(record.values[:, 0], expected_mm, atol=atol)
    assert dates_of(record).iso(with_time=True)[0].startswith(first)


@pytest.mark.parametrize(
    ("offsets", "units", "calendar", "expected"),
    [
        ([0, 1, 2], "months since 1981-01-15", "standard", ["1981-01-01", "1981-02-01", "1981-03-01"]),
        ([13.5, 14.5], "months since 1960-01-01", "360", ["1961-02-01", "1961-03-01"]),
        ([-2, -1], "Months since 1960-1", "360_day", ["1959-11-01", "1959-12-01"]),
        ([0, 0.083, 0.167], "years since 2000-01-01", "standard", ["2000-01-01", "2000-02-01", "2000-03-01"]),
        ([0.5, 1.5], "years since 2000-01-01", "standard", ["2000-01-01", "2001-01-01"]),
        ([0, 1 / 30, 2 / 30], "months since 2000-02-29", "360_day", ["2000-02-29", "2000-02-30", "2000-03-01"]),
        ([58, 59], "days since 2004-01-01", "Julian", ["2004-02-28", "2004-02-29"]),
        ([58, 59, 60], "days since 2100-01-01", "julian", ["2100-02-28", "2100-03-01"]),
        ([58, 59, 60], "days since 2001-01-01", "all_leap", ["2001-02-28", "2001-03-01"]),
        ([58, 59], "days since 2004-01-01", "365_days", ["2004-02-28", "2004-03-01"]),
        ([19810131.5, 19810201.5], "day as %Y%m%d.%f", "standard", ["1981-01-31", "1981-02-01"]),
    ],
)
def test_units_of_time_and_calendars(offsets, units, calendar, expected):
    (rain,) = contents_of(counted(offsets, units, calendar=calendar)).records
    assert dates_of(rain).iso() == expected


@pytest.mark.parametrize("share", [0, 0.5, 1])
@pytest.mark.parametrize(
    ("edges", "first"),
    [
        ([0, 0.125, 0.25, 0.375], "2001-01-01T00:00"),
        ([0, 1, 2, 3], "2001-01-01T00:00"),
        ([0.375, 1.375, 2.375, 3.375], "2001-01-01"),
        ([31, 59, 90, 120], "2001-02-01"),
        ([0, 365, 730, 1095], "2001-01-01"),
    ],
)
def test_bounds_date_a_value_wherever_its_stamp_lies(edges, first, share):
    bounds = np.column_stack([edges[:-1], edges[1:]])
    dataset = counted(bounds @ [1 - share, share], "days since 2001-01-01", bounds="edges")
    assert_rain(contents_of(dataset.assign(edges=(("time", "two"), bounds))).records[0], [1, 2, 3], first)


@pytest.mark.parametrize("offsets", [[1, 2, 3], [31, 59, 90], [30, 58, 89], [0.25, 0.5, 0.75], [365, 730, 1095]])
def test_stamps_that_the_user_says_end_their_step(offsets):
    (rain,) = contents_of(counted(offsets, "days since 2001-01-01"), stamps="end").records
    assert_rain(rain, [1, 2, 3], "2001-01-01T00:00")


@pytest.mark.parametrize("stored_mm", [HOURLY_MM, SINCE_MIDNIGHT_MM], ids=["ERA5", "ERA5-Land"])
@pytest.mark.parametrize("stamps", [None, "end"])
def test_hourly_era5_is_of_the_hour_before(stored_mm, stamps):
    assert_rain(contents_of(tp(stored_mm, HOUR_ENDS), stamps=stamps).records[0], HOURLY_MM, "2001-01-01T00:00")


def test_era5_land_every_third_hour_and_at_midnight_alone():
    (rain,) = contents_of(tp(SINCE_MIDNIGHT_MM[2::3], HOUR_ENDS[2::3])).records
    assert_rain(rain, HOURLY_MM.reshape(-1, 3).sum(axis=1), "2001-01-01T00:00")
    at_midnight = tp(SINCE_MIDNIGHT_MM[23::24], HOUR_ENDS[23::24], GRIB_iDirectionIncrementInDegrees=0.1)
    assert_rain(contents_of(at_midnight).records[0], DAILY_MM, "2001-01-01")


def test_packed_era5_land_in_two_files_loses_no_hour_at_the_seam():
    whole = tp(SINCE_MIDNIGHT_MM, HOUR_ENDS)
    files = []
    for month, step_m in (("2001-02", 7e-7), ("2001-01", 9e-7)):
        packing = {"dtype": "int16", "scale_factor": step_m, "add_offset": 0.0123456, "_FillValue": -32767}
        files.append(file_of(whole.sel(valid_time=month), f"{month}.nc", {"tp": packing}))
    (rain,) = read_netcdf_contents(files, NO_OPTIONS).records
    assert_rain(rain, HOURLY_MM, "2001-01-01T00:00", atol=0.001)
    assert (rain.values[HOURLY_MM == 0] == 0).all()


def test_temperature_beside_era5s_rain_keeps_its_own_times():
    dataset = tp(HOURLY_MM, HOUR_ENDS).assign(t2m=("valid_time", np.full(len(HOURS), 283.15), {"units": "K"}))
    rain, tmean = contents_of(dataset.assign_coords(latitude=40.0, longitude=356.0)).records
    assert_rain(rain, HOURLY_MM, "2001-01-01T00:00")
    assert_rain(tmean, np.full(len(HOURS), 10), "2001-01-01T01:00")
    grid = open_netcdf(file_of(dataset.expand_dims(latitude=[40.0, 41.0], longitude=[3.0])))
    assert list(own_steps(grid["tp"]).indexes["time"]) == list(HOURS)
    assert list(own_steps(grid["t2m"]).indexes["time"]) == list(HOUR_ENDS)


def test_forecasts_and_their_steps_become_one_time_axis():
    starts, steps = HOURS[::12], pd.to_timedelta(np.arange(1, 13), "h")
    dataset = xr.Dataset({"tp": (("time", "step"), HOURLY_MM.reshape(-1, 12) / 1000, GRIB)}, {"time": starts})
    dataset = dataset.assign_coords(step=steps, valid_time=(("time", "step"), HOUR_ENDS.values.reshape(-1, 12)))
    assert_rain(contents_of(dataset).records[0], HOURLY_MM, "2001-01-01T00:00")
    one_forecast = dataset.isel(time=0)
    assert_rain(contents_of(one_forecast).records[0], HOURLY_MM[:12], "2001-01-01T00:00")


@pytest.mark.parametrize(
    ("dataset", "answer", "expected_mm"),
    [
        (tp(HOURLY_MM[::6], HOURS[::6]), "rate", HOURLY_MM[::6] * 6),
        (tp(HOURLY_MM[::3], HOURS[::3]), "total", HOURLY_MM[::3]),
        (tp(DAILY_MM / 24, HOURS[::24]), "rate", DAILY_MM),
        (tp(np.full(24, 2.0), MONTHS), "rate", 2 * MONTHS.days_in_month),
        (tp(np.full(24, 2.0), MONTHS), "total", np.full(24, 2)),
        (tp(HOURLY_MM.cumsum(), HOUR_ENDS).rename(tp="rain"), "running", HOURLY_MM),
    ],
)
def test_rain_that_cannot_be_told_is_asked_about(dataset, answer, expected_mm):
    with pytest.raises(NeedsOption, match=f"'{answer}'") as question:
        contents_of(dataset)
    assert question.value.option == "rain_as"
    np.testing.assert_allclose(contents_of(dataset, rain_as=answer).records[0].values[1:, 0], expected_mm[1:])
    (kept,) = contents_of(dataset, unusual="keep").records
    assert isinstance(with_code(kept.notes, "netcdf_rain_in_doubt")[0], Caution)


@pytest.mark.parametrize(
    ("dataset", "name", "expected_mm"),
    [
        (tp(DAILY_MM, HOURS[::24]), "data.nc", DAILY_MM),
        (tp(DAILY_MM / 24, HOURS[::24]), "total_precipitation_0_daily-mean.nc", DAILY_MM),
        (tp(DAILY_MM / 24, HOURS[::24]), "total_precipitation_0_daily-sum.nc", DAILY_MM / 24),
        (tp(DAILY_MM / 24, HOURS[::24]).assign_attrs(history="cdo daymean in.nc out.nc"), "data.nc", DAILY_MM),
        (tp(np.full(24, 2.0), MONTHS, GRIB_stepType="avgas"), "data.nc", 2 * MONTHS.days_in_month),
        (tp(np.full(24, 2.0), MONTHS).assign_attrs(history="cdo monsum in.nc out.nc"), "data.nc", np.full(24, 2)),
        (tp(np.full(24, 60.0), MONTHS), "data.nc", np.full(24, 60)),
        (tp(DAILY_MM / 86_400, HOURS[::24], units="m/s").rename(tp="PRECT"), "data.nc", DAILY_MM),
    ],
)
def test_rain_that_the_file_explains(dataset, name, expected_mm):
    np.testing.assert_allclose(contents_of(dataset, name).records[0].values[:, 0], expected_mm)


def test_preliminary_era5_fills_what_the_final_lacks():
    is_final = np.arange(len(HOURS)) < 500
    versions = np.column_stack([np.where(is_final, np.nan, HOURLY_MM), np.where(is_final, HOURLY_MM, np.nan)])
    dataset = xr.Dataset({"tp": (("time", "expver"), versions / 1000, GRIB)}, {"time": HOUR_ENDS, "expver": [5, 1]})
    assert_rain(contents_of(dataset).records[0], HOURLY_MM, "2001-01-01T00:00")
    assert with_code(netcdf_notes(open_netcdf(file_of(dataset))), "era5_versions_merged")


def test_a_models_dust_is_dry_in_every_member():
    flux = np.array([[1e-20, 1 / 86_400, -1e-12], [2 / 86_400, 3e-15, 0]])
    dataset = xr.Dataset({"pr": (("member", "time"), flux, {"units": "kg m-2 s-1"})}, {"time": HOURS[:72:24]})
    np.testing.assert_allclose(contents_of(dataset).records[0].values[..., 0], [[0, 1, 0], [2, 0, 0]], atol=0)
    dataset["pr"].values[0] = 0
    np.testing.assert_allclose(read_rain_members(file_of(dataset), NO_OPTIONS).whole()[1, :, 0], [2, 0, 0], atol=0)


def test_counts_and_errors_that_are_named_after_rain_are_not_read_as_rain():
    rain = counted([0, 1], "days since 2001-01-01")["pr"]
    others = {"precipitation_cnt": (rain * 48).assign_attrs(units="count"), "precip_error": rain, "prate": rain}
    (record,) = contents_of(xr.Dataset({**others, "precipitation": rain})).records
    assert_rain(record, [1, 2], "2001-01-01")


def station_file(form):
    """Tabriz has 1, 2 and 3 mm on three days, and Yazd 5 mm on the second."""
    days = {"units": "days since 2000-01-01"}
    mm = {"units": "mm", "standard_name": "precipitation_amount"}
    dataset = xr.Dataset(
        {
            "code_name": ("gauge", np.array([b"Tabriz", b"Yazd  "]), {"cf_role": "timeseries_id"}),
            "y": ("gauge", [38.0, 32.0], {"standard_name": "latitude"}),
            "x": ("gauge", [46.0, 354.0], {"units": "degrees_east"}),
            "alt": ("gauge", [1361.0, np.nan]),
        }
    )
    if form == "orthogonal":
        return dataset.assign(v=(("gauge", "obs"), [[1, 2, 3], [np.nan, 5, np.nan]], mm), time=("obs", [0, 1, 2], days))
    if form == "incomplete":
        time = (("gauge", "obs"), [[0, 1, 2], [1, np.nan, np.nan]], days)
        return dataset.assign(v=(("gauge", "obs"), [[1, 2, 3], [5, np.nan, np.nan]], mm), time=time)
    if form == "contiguous":
        dataset["row_size"] = ("gauge", [3, 1], {"sample_dimension": "obs"})
        return dataset.assign(v=("obs", [1, 2, 3, 5], mm), time=("obs", [0, 1, 2, 1], days))
    dataset["which"] = ("obs", [0, 1, 0, 0], {"instance_dimension": "gauge"})
    return dataset.assign(v=("obs", [1, 5, 2, 3], mm), time=("obs", [0, 1, 1, 2], days))


@pytest.mark.parametrize("form", ["orthogonal", "incomplete", "contiguous", "indexed"])
def test_cf_station_files(form):
    contents = contents_of(station_file(form))
    (rain,) = contents.records
    np.testing.assert_array_equal(rain.values.T, [[1, 2, 3], [np.nan, 5, np.nan]])
    assert (stations_of(rain), dates_of(rain).iso()[0]) == (["Tabriz", "Yazd"], "2000-01-01")
    assert contents.mentioned == (Station("Tabriz", "Tabriz", 46, 38, 1361), Station("Yazd", "Yazd", -6, 32))
    assert netcdf_positions(file_of(station_file(form)), NO_OPTIONS) == contents.mentioned


def test_a_file_of_one_station_keeps_its_id():
    assert stations_of(contents_of(station_file("orthogonal").isel(gauge=1)).records[0]) == ["Yazd"]


def grid(curved=False):
    """Each cell's rain is ten times its row plus its column. The cell at 357, 41 is sea."""
    cells = np.add.outer([0.0, 10, 20], [1, 2, 3])
    cells[1, 1] = np.nan
    coords = {"time": MONTHS, "latitude": [42.0, 41, 40], "longitude": [356.0, 357, 358]}
    dataset = xr.Dataset({"precip": (list(coords), np.tile(cells, (24, 1, 1)), {"units": "mm/month"})}, coords)
    if not curved:
        return dataset
    lon, lat = np.meshgrid(coords["longitude"], coords["latitude"])
    dataset = dataset.rename(latitude="y", longitude="x").assign_coords(y=[0, 1e5, 2e5], x=[0, 1e5, 2e5])
    return dataset.assign(latitude=(("y", "x"), lat), longitude=(("y", "x"), lon))


@pytest.mark.parametrize("curved", [False, True])
@pytest.mark.parametrize(
    ("position", "rain_mm", "cell"),
    [("-2.2,40.1", 23, (-2, 40)), ("356, 42.4", 1, (-4, 42)), ("-3.2,41", 11, (-4, 41))],
)
def test_a_grid_at_a_position(curved, position, rain_mm, cell):
    contents = contents_of(grid(curved), position=position)
    assert_rain(contents.records[0], np.full(24, rain_mm), "2000-01-01")
    assert [(station.lon, station.lat) for station in contents.mentioned] == [cell]
    (note,) = with_code(contents.records[0].notes, "grid_cell_read")
    assert isinstance(note, Caution) == (rain_mm == 11)


@pytest.mark.parametrize(
    ("position", "words"), [(None, "such as -3,41"), ("41,-3", "longitude comes first"), ("Madrid", "LON,LAT")]
)
def test_a_grid_asks_for_a_position_within_it(position, words):
    with pytest.raises(NeedsOption, match=words) as question:
        contents_of(grid(), position=position)
    assert question.value.option == "position"


def test_only_a_grid_of_one_cell_is_a_record_by_itself():
    cell = grid().isel(latitude=[0], longitude=[2])
    assert (is_record(file_of(cell)), is_record(file_of(grid()))) == (True, False)
    assert_rain(contents_of(cell).records[0], np.full(24, 3), "2000-01-01")


def test_a_grids_files_are_joined_in_time_but_two_runs_are_not():
    at_cell = NO_OPTIONS.changed(position="-2,40")
    files = [file_of(grid().isel(time=rows), f"{rows.start}.nc") for rows in (slice(11, 24), slice(0, 12))]
    assert_rain(read_netcdf_contents(files, at_cell).records[0], np.full(24, 23), "2000-01-01")
    other_run = grid().assign(precip=grid()["precip"].copy(data=2 * grid()["precip"].values))
    with pytest.raises(InputError, match="different values"):
        read_netcdf_contents([file_of(grid()), file_of(other_run, "other.nc")], at_cell)
