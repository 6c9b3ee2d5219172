"""The public reference records, with the tolerances of docs/validation.md."""

import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import rainscale
from benchmarks.validation import downscaling, drought, extremes, mars, reading, reference, subdaily
from engine.io.options import NO_OPTIONS
from engine.io.sources import load
from engine.io.tables.layouts.finder import find_table
from engine.study.cache.stage import Study
from engine.study.extremes.idf import idf_table

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("data")]


def test_the_60_numbers_of_sdsms_par_file():
    differences = downscaling.par_differences()
    assert differences.size == 60
    assert np.abs(differences).max() < 0.001


def test_sdsms_skill_in_spain():
    scores = downscaling.spain_scores("sdsm")
    assert len(scores) == 13
    assert scores["crps_skill"].median() >= 0.28


@pytest.mark.parametrize("station", ["40706", "40708"])
def test_spi_agrees_with_another_program(station):
    differences = drought.ndmc_differences(station)
    assert differences.size == 2423
    assert np.abs(differences).max() < 0.006


def test_spi_agrees_with_two_libraries_and_droughts_with_a_third():
    found = [*map(drought.climate_indices_differences, ("gamma", "pearson3")), drought.wichita_differences()]
    assert np.abs(np.concatenate(found)).max() < 1e-6
    assert np.abs(drought.ndmc_event_differences()).max() < 0.05


def test_deserts_and_a_dry_river_give_no_infinity_and_no_unexplained_gap():
    for path, variable in ((drought.IRAN, "precip"), ("flow_hydromad_australia/BinghamTrib.csv", "flow")):
        counts = drought.survey(path, variable, "gamma")
        assert (counts["refused"], counts["infinite"], counts["unexplained"], counts["undefined"] > 0) == (
            0,
            0,
            0,
            True,
        )
    errors = drought.baseline_errors("gamma")
    assert (len(errors), np.abs(errors).max() < 0.05) == (77, True)


def test_fragments_beat_the_papers_cascade_on_real_hours():
    trial = subdaily.second_half(subdaily.training("Elmdon", drop_spikes=True), 180)
    fragments, paper = (trial.errors_pct(trial.members(method, 50)) for method in ("fragments", "cascade"))
    assert fragments[:5].abs().max() < 6
    assert fragments[5:].abs().max() < 12
    assert 10 < paper["annual_maximum_mm"] < 40  # the bias that the pages warn of


def test_two_year_depths_from_daily_totals():
    assert np.abs(subdaily.left_out_errors_pct("Elmdon")[:, 0]).max() < 10


def test_years_of_a_coarse_gauge_are_left_out_of_training():
    training = subdaily.training("Boulder")
    assert any("steps of 2.54 mm in 1971-2011" in note for note in training.notes)
    assert len(training.years) == 32
    assert any("69.1 mm at 1959-04-11 03:00" in note for note in training.notes)


def test_published_and_independent_fits():
    montreal = extremes.montreal_differences_mm()
    assert (montreal.size, np.abs(montreal).max() < 0.06) == (63, True)
    assert np.abs(extremes.uccle_errors_pct("lmom")).max() < 0.001


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R with the package evd")
def test_maximum_likelihood_agrees_with_evd():
    assert np.abs(extremes.uccle_errors_pct("mle")).max() < 0.01


def test_iberia_runs_from_netcdf_to_a_comparison_of_winters(rainscale, data, tmp_path):
    done = rainscale("run", data / "iberia_value_cmip5", "--out", tmp_path, "--station", "000229,003946")
    table = pd.read_csv(tmp_path / "comparison.csv", comment="#", dtype={"station": str}).set_index(["station", "key"])
    assert set(table["scenario"]) == {"RCP8.5"}
    assert table.loc["000229", "indicator"].to_dict() == {
        "rain": "Rain in Dec-Feb",
        "wet_days": "Wet days in Dec-Feb",
        "wettest_day": "Wettest day in Dec-Feb",
        "spi": "Time in drought (SPI-3 ≤ -1)",
        "tmean": "Mean temperature in Dec-Feb",
    }
    warming = [
        xr.load_dataset(data / f"iberia_value_cmip5/CNRM-CM5_{run}_tas.nc")["tas"].mean()
        for run in ("rcp85", "historical")
    ]
    assert table.loc[("003946", "tmean"), "change"] == pytest.approx(float(warming[0] - warming[1]), abs=1)
    assert table.loc[("003946", "rain"), "baseline"] == pytest.approx(
        table.loc[("003946", "rain"), "observed"], rel=0.15
    )
    assert "Annual totals, IDF curves and drought indices over more than 3 months need whole years" in done.err
    assert not (tmp_path / "idf.csv").exists()


def test_downscale_finds_its_runs_in_one_folder_of_netcdf(rainscale, data, tmp_path):
    case = data / "iberia_value_cmip5"
    arguments = ["--predictors", case, "--scenario", case, "--stations", case / "stations.csv", "--members", 2]
    assert rainscale("downscale", case / "stations_pr.csv", *arguments, "--out", tmp_path / "e.nc").status == 0
    rain = xr.load_dataset(tmp_path / "e.nc")["precip"]
    assert (rain.shape, rain["station"].values[0], int(rain.isnull().sum())) == ((2, 1804, 11), "000212", 0)


def test_page_and_command_agree_on_an_hourly_record_and_name_its_spike(rainscale, data):
    path = "subdaily_elmdon_hourly/elmdon.csv.gz"
    table, printed = idf_table(Study(reference.inputs(path)), "Elmdon"), rainscale("idf", data / path).table
    observed = table.frame[table.frame["scenario"] == "Observed"]
    pd.testing.assert_frame_equal(observed[printed.columns], printed, check_dtype=False)
    assert any("40 mm at 1996-10-01 10:00" in note for note in table.notes)


def test_auto_in_spain():
    scores = downscaling.spain_scores("auto")
    assert scores["crps_skill"].median() >= 0.335
    assert scores["annual_maximum_error_pct"].abs().median() <= 10
    assert 85 <= scores["p_level_pct"].median() <= 95


@pytest.mark.parametrize("case", ["novi_sad", "blogsville"])
def test_auto_beats_sdsm_elsewhere(case):
    auto, sdsm = (downscaling.single_site_scores(case, method)["crps_skill"].item() for method in ("auto", "sdsm"))
    assert auto > sdsm


def test_correlation_between_the_central_spanish_gauges():
    auto, multisite, sdsm = map(downscaling.central_correlation_error, ("auto", "multisite", "sdsm"))
    assert auto <= 0.05
    assert multisite <= sdsm / 2


def test_blogsvilles_offset_day_is_noticed(rainscale, data, tmp_path):
    path = data / "blogsville/blogsville.zip"
    done = rainscale(
        "downscale", path, "--predictors", path, "--method", "sdsm", "--members", 2, "--out", tmp_path / "e.nc"
    )
    assert done.err.count("Add the lag t+1") == 1


def test_mars_is_as_good_as_rs_earth():
    if not shutil.which("Rscript"):
        pytest.skip("needs R with the package earth")
    ours, _, earth = mars.mean_squared_errors(1000, trials=3)
    assert ours <= 1.1 * earth


def test_qdm_takes_canesm2s_bias_and_keeps_its_change(rainscale, data, tmp_path):
    found = downscaling.qdm_changes().set_index("variable")
    np.testing.assert_allclose(found.loc["tmax", "change"], found.loc["tmax", "raw_change"], atol=0.3)
    np.testing.assert_allclose(found.loc["tmax", "baseline"], found.loc["tmax", "observed"], atol=0.7)
    np.testing.assert_allclose(found.loc["precip", "baseline"], found.loc["precip", "observed"], rtol=0.15)
    obs, model = (data / "netcdf_calendars" / name for name in ("ahccd_1950-2013.nc", "CanESM2_1950-2100.nc"))
    assert (
        rainscale(
            "downscale", obs, "--predictors", model, "--method", "qdm", "--members", 2, "--out", tmp_path / "e.nc"
        ).status
        == 0
    )
    assert xr.load_dataset(tmp_path / "e.nc")["precip"].shape == (2, 151 * 365, 3)


def test_sdsms_own_ensemble_is_read(data):
    ensemble = reference.record("sdsm_real_outputs/tmax_1963_vi1_5members.OUT")
    assert (ensemble.name, ensemble.shape, str(ensemble.time.values[0])[:10]) == ("tmax", (5, 9497, 1), "1963-01-01")
    assert ensemble.values[:, 0, 0].tolist() == [9.714, 11.902, 11.076, 10.179, 9.657]


@pytest.mark.parametrize("case", reading.CASES, ids=lambda case: f"{case.file}-{case.variable}")
def test_real_files_give_their_known_figures(case):
    assert reading.measured(case) == (case.mean, case.largest)


def test_impossible_days_are_flagged_and_a_real_storm_is_not():
    implausible = {row[0]: row[1].split(", ") for row in reading.suspects_table()}
    assert "666" in implausible["Tehran"] and "954" in implausible["Tabriz"]
    assert implausible["Fort Collins"] == ["None"]


def test_the_jalali_dates_of_a_real_workbook(data):
    file = data / "iran_jalali_excel_groundwater/isfahan_groundwater.xlsx"
    sheet = pd.read_excel(file, "Data", engine="calamine")
    year, month, day = (sheet[f"{part}_PERSIAN"] for part in ("YEAR", "MONTH", "DAY"))
    new_year = pd.to_datetime(year.map({1399: "2020-03-20", 1400: "2021-03-21"}))
    expected = new_year + pd.to_timedelta(30 * (month - 1) + np.minimum(month - 1, 6) + day - 1, "D")
    axis = find_table(load(file)[0], NO_OPTIONS).axis
    assert axis.time[axis.positions].tolist() == expected.tolist()


def test_yazds_rainless_months_are_not_counted_as_wet(data):
    file = data / "iran_rbsn_monthly/yazd_40821.csv"
    is_rainless = pd.read_csv(file)["rrr"] == 0
    is_high = rainscale.drought(file, scale=1)["value"] >= 1
    classes = rainscale.drought(file, scale=1, table="classes")
    assert (is_rainless.sum(), is_high.sum(), (is_high & is_rainless).sum()) == (325, 195, 107)
    assert classes["count"][classes["class"].str.endswith("wet")].sum() == 88
