"""The same rain gives the same curves by the command, in Python, as a study's gauge and as an imported ensemble."""

import numpy as np
import pandas as pd
import pytest

import rainscale as api
from engine.core.time.aggregate import daily
from engine.study.extremes import idf, imported
from engine.workflows.idf.tables import scenario_table
from tests.support import as_csv, record
from tests.workflows.extremes.support import (
    PLACES,
    as_ensemble_file,
    assert_same_numbers,
    files,
    hourly_rain,
    study_of,
    table_depths,
)


def observed_rows(study, station):
    return idf.idf_table(study, station).frame.query("scenario == 'Observed'")


def imported_table(study):
    (name,) = study.inputs.ensembles
    return scenario_table(imported.idf_curves(study, name, None), study.settings.idf.return_periods).frame


def flags(options):
    words = []
    for name, value in options.items():
        words.append("--" + name.replace("_", "-"))
        if value is not True:
            words.append(str(value))
    return " ".join(words)


WAYS = {
    "typed ratios": ({"ratios": "6h=0.58"}, [], {"idf": {"typed_ratios": "6h=0.58"}}),
    "estimated ratios": ({"latitude": 50}, [], {}),
    "estimated ratios, though a record is near": ({"latitude": 50}, ["short.csv"], {"idf": {"ratios": "estimate"}}),
    "cascade": ({"cascade": True, "members": 3}, ["short.csv"], {"idf": {"ratios": "cascade"}}),
    "a near record to train on": ({"train": "short.csv", "members": 3}, ["short.csv"], {}),
    "a far record to train on": (
        {"train": "long.csv", "members": 3, "method": "fitted_cascade", "day_start": 9},
        ["long.csv"],
        {"idf": {"ratios": "disaggregation"}, "subdaily": {"method": "fitted_cascade", "day_start_h": 9}},
    ),
    "a far record's ratios": (
        {"ratios_from": "long.csv", "year_start": 10},
        ["long.csv"],
        {"idf": {"ratios": "record"}, "year_start": 10},
    ),
    "a chosen table's ratios": (
        {"ratios_from": "table.csv"},
        ["short.csv", "table.csv"],
        {"subdaily": {"donors": {"days": "table"}}},
    ),
}
"""The command's options, the study's files besides the rain, and the study's settings."""


@pytest.mark.parametrize("way", WAYS)
def test_daily_rain_gives_the_same_curves_everywhere(run, way):
    options, donor_files, settings = WAYS[way]
    from_command = run(f"idf days.csv --seed 3 {flags(options)}").table

    series = pd.read_csv("days.csv", index_col="date", parse_dates=True)["precip"]
    assert_same_numbers(api.idf("days.csv", seed=3, **options), from_command)
    assert_same_numbers(api.idf(series, station="days", seed=3, **options), from_command)

    donors = {"places.csv": PLACES, **{name: files()[name] for name in donor_files}}
    as_gauge = study_of({**files("days.csv"), **donors}, seed=3, **settings)
    assert_same_numbers(observed_rows(as_gauge, "days"), from_command)

    ensemble = as_ensemble_file(record(files()["days.csv"]), "days", scenario="Any label")
    as_ensemble = study_of({"ensemble.nc": ensemble, **donors}, seed=3, **settings)
    assert_same_numbers(imported_table(as_ensemble), from_command)


def test_a_gauge_and_its_command_drop_the_same_spikes(run, tmp_path):
    hourly = hourly_rain()
    hourly[1000:1003, 0] = [0, 90, 0]
    (tmp_path / "spiky.csv").write_text(as_csv(hourly))
    from_command = run("idf spiky.csv --drop-spikes").table
    assert (from_command["depth_mm"] != run("idf spiky.csv").table["depth_mm"]).all()
    study = study_of({"spiky.csv": as_csv(hourly)}, subdaily={"drop_spikes": True})
    assert_same_numbers(observed_rows(study, "spiky"), from_command)


@pytest.mark.parametrize("choice", [{}, {"ratios": "cascade"}, {"typed_ratios": "6h=0.58"}])
def test_a_subdaily_ensemble_follows_the_choice_as_a_subdaily_gauge_does(choice):
    as_gauge = study_of(files("long.csv"), idf=choice)
    ensemble = as_ensemble_file(record(files()["long.csv"]), "long", scenario="Any label")
    as_ensemble = study_of({"ensemble.nc": ensemble}, idf=choice)
    assert_same_numbers(imported_table(as_ensemble), observed_rows(as_gauge, "long"))


def test_each_member_of_an_ensemble_is_split_once_everywhere(run, tmp_path):
    days = daily(hourly_rain())
    members = days.expand_dims(member=4).copy(data=[factor * days.values for factor in (0.8, 0.9, 1.0, 1.1)])
    (tmp_path / "ensemble.nc").write_bytes(as_ensemble_file(members, "days", scenario="RCP8.5"))
    from_command = run("idf ensemble.nc --train short.csv").table

    in_memory = members.assign_coords(station=["days"]).drop_attrs().assign_attrs(units="mm")
    assert_same_numbers(api.idf(in_memory, train="short.csv"), from_command)
    relabelled = as_ensemble_file(members, "days", scenario="Another label")
    study = study_of({"ensemble.nc": relabelled, "places.csv": PLACES, **files("short.csv")})
    assert_same_numbers(imported_table(study), from_command)


def test_a_short_column_of_a_donors_table_is_left_out_everywhere(run, tmp_path):
    depths_mm = table_depths()
    depths_mm.iloc[5:, 0] = np.nan
    content = depths_mm.to_csv(header=["10min", "1h", "24h"], index_label="year")
    (tmp_path / "gaps.csv").write_text(content)
    from_command = run("idf days.csv --ratios-from gaps.csv").table
    assert set(from_command["duration_h"]) == {1, 24}
    study = study_of({"gaps.csv": content, **files("days.csv")}, idf={"ratios": "record"})
    assert_same_numbers(observed_rows(study, "days"), from_command)


def test_a_table_of_daily_maxima_takes_typed_ratios_everywhere(run, tmp_path):
    content = table_depths()[[1440]].to_csv(header=["24h"], index_label="year")
    (tmp_path / "only.csv").write_text(content)
    day_mm = run("idf only.csv --return-periods 10").table["depth_mm"].item()
    study = study_of({"only.csv": content}, idf={"typed_ratios": "6h=0.5"})
    assert idf.fitted_curves(study, "only", "Observed").shown([10]).depth.ravel() == pytest.approx([day_mm / 2, day_mm])
    assert_same_numbers(observed_rows(study, "only"), run("idf only.csv --ratios 6h=0.5").table)
