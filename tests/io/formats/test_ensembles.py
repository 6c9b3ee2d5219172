from pathlib import Path

import numpy as np
import xarray as xr

from engine.core.members import Members
from engine.core.notes import SYNTHETIC, Note
from engine.core.series import annotated, stations_of
from engine.core.stations import Station
from engine.core.time.calendars import dates_of
from engine.io.formats.ensembles import ensemble_bytes
from engine.io.formats.netcdf_records import read_netcdf_contents, read_rain_members
from engine.io.options import NO_OPTIONS
from tests.support import daily_series, read, record, showers, source


def test_ensembles_are_cf_netcdf(tmp_path):
    flow = daily_series(np.ones((2, 360)), variable="flow", calendar="360_day", station="007")
    (tmp_path / "e.nc").write_bytes(ensemble_bytes([flow]))
    with xr.open_dataset(tmp_path / "e.nc") as dataset:
        assert dataset["flow"].dims == ("member", "time", "station")
        assert dataset["flow"].units == "m3 s-1"
        assert dataset["station"].item() == "007"
        assert dataset["time"].dt.calendar == "360_day"


def test_an_ensemble_of_format_1_opens_whole():
    """The file is synthetic, and was written by the first release. It must never be rewritten."""
    rain, tmax = read((Path(__file__).parents[2] / "formats/ensemble-1.nc").read_bytes(), "ensemble-1.nc").records
    np.testing.assert_array_equal(rain.values[..., 0], [[0, 1.5, np.nan], [2.25, 0, 7]])
    assert (tmax.name, tmax.units, tmax.values[1, 2, 0]) == ("tmax", "°C", 5)
    assert (stations_of(rain), dates_of(rain).iso()) == (["007"], ["2070-02-29", "2070-02-30", "2070-03-01"])
    assert (rain.notes, rain.about) == ((SYNTHETIC, "A note."), {"scenario": "RCP8.5", "seed": "1"})


def test_an_ensemble_of_format_2_opens_with_its_positions():
    """The file is synthetic, and was written by the first release of that format. It must never be rewritten."""
    file = source("ensemble-2.nc", (Path(__file__).parents[2] / "formats/ensemble-2.nc").read_bytes())
    contents = read_netcdf_contents(file, NO_OPTIONS)
    rain, tmax = contents.records
    np.testing.assert_array_equal(rain.values[..., 1], [[0, 3, np.nan], [4.5, 0, 14]])
    assert (tmax.name, tmax.units, tmax.values[1, 2, 0]) == ("tmax", "°C", 10)
    assert (stations_of(rain), dates_of(rain).iso()) == (["007", "Zürich"], ["2070-02-29", "2070-02-30", "2070-03-01"])
    assert (rain.notes, rain.about) == ((SYNTHETIC, "A note."), {"scenario": "RCP8.5", "seed": "1"})
    assert contents.mentioned == (Station("007", "007", -3.5, 40.25, altitude_m=650),)


def test_notes_come_back_as_stored_notes_and_the_synthetic_mark_as_itself():
    rain = annotated(daily_series(showers(50)), [SYNTHETIC, Note("example", "{text}", text="Braces {stay}.")])
    mark, note = record(ensemble_bytes([rain]), "rain.nc").notes
    assert mark is SYNTHETIC
    assert (note.code, note) == ("stored", "Braces {stay}.")


def test_members_are_written_and_read_one_at_a_time():
    rain = daily_series([showers(50, seed) for seed in range(3)])
    members = read_rain_members(source("rain.nc", ensemble_bytes(Members.of(rain))), NO_OPTIONS)
    xr.testing.assert_equal(members.whole(), rain)
