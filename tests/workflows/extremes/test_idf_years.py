"""A long run is cut to its future or its baseline, so that its change is not diluted."""

import numpy as np
import pytest

import rainscale as api
from engine.core.errors import InputError
from engine.core.notes import Caution, with_code
from engine.core.time.calendars import dates_of
from engine.core.time.years import Years
from engine.study.extremes import idf, imported
from engine.workflows.idf.outlook import CHANGE_COLUMNS
from engine.workflows.idf.tables import scenario_table
from tests.support import daily_series, lines, showers, weather
from tests.workflows.extremes.support import CURVE_COLUMNS, as_ensemble_file, assert_same_numbers, study_of

PAST = "A, Historical: rain"
FUTURE = "A, RCP8.5: rain"


def model_run(years, factor_in):
    """Two members whose weather repeats every 30 years, times a factor for each year."""
    cycle_mm = np.array([showers(30 * 360, seed) for seed in (1, 2)])
    days = np.arange(years.first * 360, (years.last + 1) * 360)
    depth_mm = cycle_mm[:, days % (30 * 360)] * factor_in(days // 360)
    return daily_series(depth_mm, first_year=years.first, calendar="360_day")


@pytest.fixture
def runs(run, tmp_path):
    """Against 1976-2005, rain is 20% lighter in 1946-1975, 10% heavier in 2041-2070 and 25% heavier in 2071-2100."""
    historical = model_run(Years(1946, 2005), lambda year: np.where(year <= 1975, 0.8, 1.0))
    scenario = model_run(Years(2006, 2100), lambda year: np.select([year > 2070, year > 2040], [1.25, 1.1], 1.0))
    contents = {
        "past.nc": as_ensemble_file(historical, "A", "Historical"),
        "future.nc": as_ensemble_file(scenario, "A", "RCP8.5"),
    }
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    return contents


@pytest.mark.parametrize(
    ("chosen", "change_pct", "period", "baseline"),
    [
        ({}, 25, "2071-2100", "1976-2005"),
        ({"future": Years(2041, 2070)}, 10, "2041-2070", "1976-2005"),
        ({"baseline": Years(1946, 1975)}, 56.25, "2071-2100", "1946-1975"),
    ],
)
def test_the_change_is_that_of_the_compared_years(run, runs, chosen, change_pct, period, baseline):
    flags = " ".join(f"--{name} {years}" for name, years in chosen.items())
    finished = run(f"idf table.csv --historical past.nc --scenario future.nc {flags}")
    np.testing.assert_allclose(finished.table["change_pct"], change_pct, atol=1e-4)
    assert f"Note: period: {period}" in finished.err
    assert f"Note: baseline: {baseline}" in finished.err
    assert f"covers 2006-2100. Only {period} is fitted" in finished.err
    assert f"covers 1946-2005. Only {baseline} is fitted" in finished.err

    from_python = api.idf("table.csv", historical="past.nc", scenario="future.nc", **chosen)
    assert_same_numbers(from_python, finished.table, [*CURVE_COLUMNS, *CHANGE_COLUMNS])

    study = study_of(runs, idf={"typed_ratios": "6h=0.5"}, **chosen)
    table = scenario_table(imported.idf_curves(study, FUTURE, PAST), [2, 50])
    np.testing.assert_allclose(table.frame["change_pct"].dropna(), [change_pct] * 4, atol=1e-4)
    assert table.frame["period"].unique().tolist() == [baseline, period]


def test_a_lone_scenario_run_is_cut_to_a_chosen_future_and_else_gets_a_caution(runs):
    whole = api.idf("future.nc")
    (caution,) = with_code(whole.attrs["notes"], "idf_transient_run")
    assert isinstance(caution, Caution)

    late = api.idf("future.nc", future="2071-2100")
    past = api.idf("past.nc", future="1976-2005")
    np.testing.assert_allclose(late["depth_mm"], 1.25 * past["depth_mm"], rtol=1e-6)
    assert late.attrs["about"]["period"] == "2071-2100"
    assert not with_code(late.attrs["notes"], "idf_transient_run")
    assert not with_code(api.idf("past.nc").attrs["notes"], "idf_transient_run")


def test_a_lone_imported_ensemble_takes_the_chosen_period_that_it_covers(runs):
    def curves(name, **chosen):
        return imported.idf_curves(study_of(runs, idf={"typed_ratios": "6h=0.5"}, **chosen), name, None)[name]

    assert with_code(curves(FUTURE).notes, "idf_transient_run")
    chosen = {"future": Years(2041, 2070), "baseline": Years(1961, 1990)}
    from_command = api.idf("future.nc", ratios="6h=0.5", future="2041-2070")
    assert_same_numbers(curves(FUTURE, **chosen).shown([2, 5, 10, 20, 25, 50, 100]).frame(), from_command)
    assert curves(PAST, **chosen).about["period"] == "1961-1990"
    assert with_code(curves(PAST, future=Years(2041, 2070)).notes, "idf_chosen_years_not_covered")


def test_years_that_a_compared_ensemble_does_not_cover_are_refused(runs):
    with pytest.raises(InputError, match="covers 2006-2100, not the chosen 2081-2110"):
        imported.idf_curves(study_of(runs, future=Years(2081, 2110)), FUTURE, PAST)


def test_a_baseline_that_falls_in_the_future_gets_a_caution(runs):
    one_file = {"historical": "future.nc", "scenario": "future.nc"}
    assert with_code(api.idf("table.csv", **one_file).attrs["notes"], "idf_baseline_in_future")
    with_baseline = api.idf("table.csv", baseline="2011-2040", **one_file)
    assert not with_code(with_baseline.attrs["notes"], "idf_baseline_in_future")
    np.testing.assert_allclose(with_baseline["change_pct"], 25, atol=1e-4)


def test_hours_that_spill_into_the_next_year_do_not_shift_the_future(run, runs):
    assert run("disaggregate future.nc --step 12h --day-start 13 --out fine.nc").status == 0
    assert api.idf("table.csv", historical="past.nc", scenario="fine.nc").attrs["about"]["period"] == "2071-2100"


def transient_model_files():
    """A gauge, a reanalysis, and a model whose scenario grows wetter from 2006 to 2100."""
    contents = {}
    for seed, (folder, years, calendar) in enumerate(
        [
            ("ncep1971-90", Years(1971, 1990), "standard"),
            ("gcmx_historical_1961_2005", Years(1961, 2005), "360_day"),
            ("gcmx_rcp85_2006_2100", Years(2006, 2100), "360_day"),
        ]
    ):
        predictors, records = weather(years, calendar, seed)
        trend = np.maximum(dates_of(predictors).year - 2005, 0) / 95
        for name in ("p5_z", "shum"):
            contents[f"{folder}/{folder[:4]}{name}gl.dat"] = lines(predictors.sel(predictor=name).values + trend / 2)
        if calendar == "standard":
            days = zip(dates_of(predictors).iso(), records["precip"].values[:, 0], strict=True)
            contents["site.csv"] = "date,precip\n" + "".join(f"{day},{depth}\n" for day, depth in days)
    return contents


@pytest.mark.slow
def test_downscale_and_then_idf_gives_the_studys_table(run, tmp_path):
    contents = transient_model_files()
    for name, content in contents.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(content)
    downscale = "downscale site.csv --predictors ncep1971-90 --method sdsm --members 3"
    assert run(f"{downscale} --scenario gcmx_historical_1961_2005 --out past.nc").status == 0
    scenario = "--scenario gcmx_rcp85_2006_2100 --historical gcmx_historical_1961_2005"
    assert run(f"{downscale} {scenario} --out future.nc").status == 0
    from_commands = run(
        "idf site.csv --durations 5min,10min,15min,30min,1h,2h,3h,6h,12h,24h --historical past.nc --scenario future.nc"
    ).table

    study = study_of(contents, downscale={"precip": {"method": "sdsm"}})
    from_study = idf.idf_table(study, "site").frame.query("scenario == 'RCP8.5'")
    assert_same_numbers(from_study, from_commands, [*CURVE_COLUMNS, *CHANGE_COLUMNS, "future_return_period_y"])
