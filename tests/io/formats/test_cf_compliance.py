"""Rainscale's NetCDF, as IOOS's compliance-checker and xarray see it."""

import socket
import warnings

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import rainscale
from engine.api.in_memory import source_of
from engine.core.members import Members
from engine.core.notes import SYNTHETIC
from engine.core.series import annotated, make_series
from engine.core.stations import Station
from engine.core.time.calendars import DAY_SECONDS, day_index, month_index, time_index
from engine.core.time.jalali import first_days
from engine.core.time.steps import DAY, MONTH, YEAR
from engine.io.formats.ensembles import ensemble_bytes
from engine.io.formats.netcdf_records import read_netcdf_contents
from engine.io.options import NO_OPTIONS
from tests.io.cases import CASES
from tests.support import source

STATIONS = ["Sira", "تبریز", "007"]
SIRA = Station("Sira", "Sira", 51.15, 36.03, altitude_m=1790)
MONTHS = np.arange(2000 * 12, 2000 * 12 + 4)
AXES = {
    "hours": (time_index(np.arange(4) * 3600, "standard"), 60),
    "days": (day_index(0, 4, "standard"), DAY),
    "365 days": (day_index(40_000, 4, "noleap"), DAY),
    "360 days": (day_index(58, 4, "360_day"), DAY),
    "months": (month_index(MONTHS, "standard"), MONTH),
    "Jalali months": (time_index(first_days(MONTHS, "standard") * DAY_SECONDS, "standard"), MONTH),
    "years": (month_index(np.arange(2000, 2004) * 12, "standard"), YEAR),
}


@pytest.fixture
def complaints(monkeypatch):
    """All that the checker finds in a file, down to its mildest advice. It cannot reach the network."""
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("The checker went to the network."))
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_: pytest.fail("The checker went to the network."))

    def of(path):
        with warnings.catch_warnings(), netCDF4.Dataset(path) as file:
            warnings.simplefilter("ignore")
            suite = pytest.importorskip("compliance_checker.suite").CheckSuite()
            suite.load_all_available_checkers()
            results, crashes = suite.run_all(file, ["cf:1.8"])["cf:1.8"]
        assert len(results) > 10
        return [*crashes, *(result.msgs for result in results if result.value[0] < result.value[1])]

    return of


def ensemble(axis, variable="precip", unit=None):
    time, step = AXES[axis]
    return make_series(np.arange(24.0).reshape(2, 4, 3), time, STATIONS, variable, step, unit=unit)


@pytest.mark.parametrize("axis", AXES)
def test_every_kind_of_time_passes_and_comes_back(axis, complaints, tmp_path):
    rain = ensemble(axis)
    path = tmp_path / "rain.nc"
    path.write_bytes(ensemble_bytes([rain], [SIRA]))
    assert complaints(path) == []
    with xr.open_dataset(path) as dataset:
        assert list(dataset.data_vars) == ["precip"]
        assert dataset["precip"].dims == ("member", "time", "station")
        assert dataset["precip"].sel(station="تبریز", member=2).values.tolist() == [13, 16, 19, 22]
        starts, ends = dataset["time_bnds"].values.T
        assert (starts == dataset["time"].values).all()
        assert (ends[:-1] == starts[1:]).all()
    contents = read_netcdf_contents(source("rain.nc", path.read_bytes()), NO_OPTIONS)
    xr.testing.assert_identical(contents.records[0], rain)
    assert contents.mentioned == (SIRA,)


@pytest.mark.parametrize(
    "ensembles",
    [
        [ensemble("days", variable) for variable in ("precip", "flow", "tmean", "tmax", "tmin")],
        [annotated(ensemble("days", "flow", "mm/day").isel(member=0, drop=True), [SYNTHETIC])],
        [ensemble("days").assign_coords(filled=(("time", "station"), np.eye(4, 3, dtype=bool)))],
        Members.of(ensemble("hours")),
    ],
    ids=["all variables", "no members", "filled", "member by member"],
)
def test_every_kind_of_result_passes_without_positions(ensembles, complaints, tmp_path):
    (tmp_path / "out.nc").write_bytes(ensemble_bytes(ensembles))
    assert complaints(tmp_path / "out.nc") == []


def test_a_command_writes_its_station_tables_position_and_returns_the_plain_dataset(complaints, tmp_path):
    stations = pd.DataFrame({"id": ["Sira", "Other"], "lon": [51.15, 50], "lat": [36.03, 30]})
    out = tmp_path / "hours.nc"
    returned = rainscale.disaggregate(
        CASES / "cf18_output/Sira.csv", method="cascade", members=2, stations=stations, out=out
    )
    assert complaints(out) == []
    assert set(returned.variables) == {"precip", "member", "time", "station"}
    with xr.open_dataset(out) as written:
        assert (written["lon"].item(), written["lat"].item()) == (51.15, 36.03)
        xr.testing.assert_equal(written["precip"].reset_coords(drop=True), returned["precip"])


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("axis", ["hours", "360 days", "Jalali months"])
def test_a_file_that_was_opened_with_xarray_can_be_handed_back(axis, tmp_path):
    rain = ensemble(axis)
    (tmp_path / "rain.nc").write_bytes(ensemble_bytes([rain], [SIRA]))
    with xr.open_dataset(tmp_path / "rain.nc") as dataset:
        whole = read_netcdf_contents(source_of(dataset, "rain"), NO_OPTIONS)
        sira = read_netcdf_contents(source_of(dataset["precip"].sel(station="Sira"), "rain"), NO_OPTIONS)
    xr.testing.assert_identical(whole.records[0], rain)
    xr.testing.assert_identical(sira.records[0], rain.sel(station=["Sira"]))
    assert whole.mentioned == sira.mentioned == (SIRA,)
