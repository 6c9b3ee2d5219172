"""A river's scenarios, with predictors and without."""

import functools
from dataclasses import replace

import numpy as np
import pytest

from engine.core.errors import InputError
from engine.core.notes import with_code
from engine.study import simulated
from engine.study.cache.stage import Study, recent_results
from engine.study.chain import station_ensembles, station_results
from engine.study.comparison.changes import comparison
from engine.study.comparison.methods import changes_by_method, headline_cases
from engine.study.comparison.verdicts import TOO_UNCERTAIN, verdicts
from engine.study.demo import demo_inputs
from engine.study.drought import indices
from engine.study.inputs.choices import Choices
from engine.study.projection.comparison import projected_comparison
from engine.study.projection.flow import flow_pair
from engine.study.projection.weather import weather_pair
from engine.study.rivers.catchment import catchment_of
from engine.study.rivers.scenarios import rain_against_river
from engine.study.rivers.weather import weather_station
from engine.study.settings import StudySettings
from engine.study.storage.saved import SavedStudy, open_study, study_bytes
from engine.workflows.rivers.statistics import further_statistics
from tests.runoff.support import AREA_KM2, LATITUDE, catchment_csv, catchment_days, hidden_flow
from tests.support import daily_series, workspace

RIVER = "Latian river"
DRIER = "What if: drier"
SAME = "What if: the same"
TYPED = {DRIER: {"precip": (-15,), "tmean": (3,)}, SAME: {"precip": (0,), "tmean": (0,)}}


def study_of(days, **settings):
    files = {"Aller.csv": catchment_csv(days), "stations.csv": f"id,lon,lat,area_km2\nAller,10,{LATITUDE},{AREA_KM2}\n"}
    return Study(workspace(files).inputs, StudySettings().changed(**settings), recent_results(200))


@functools.cache
def what_if_study(seed=0):
    return study_of(catchment_days(15, seed), scenarios=list(TYPED), typed_changes=TYPED)


@functools.cache
def demo_study():
    settings = StudySettings(members=4, scenarios=("RCP8.5",), models=("DemoGCM",))
    rivers = {"catchments": {RIVER: {"calibration": (1996, 2005)}}}
    return Study(demo_inputs(), settings.changed(rivers=rivers), recent_results(200))


def with_rivers(study, **changes):
    return replace(study, settings=study.settings.changed(rivers=study.settings.rivers.changed(**changes)))


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_hidden_rivers_change_in_the_same_weather_lies_in_each_range(seed):
    study = what_if_study(seed)
    rows = projected_comparison(study, "Aller", "flow").frame.set_index(["scenario", "key"]).loc[DRIER]
    days = catchment_days(15, seed)
    future = weather_pair(study, "Aller", ("precip", "tmean"), DRIER).future
    changed = days.assign(**{variable: series.values.ravel() for variable, series in future.items()})
    before, after = (daily_series(hidden_flow(weather, seed), variable="flow") for weather in (days, changed))
    (low, peak), _ = further_statistics(before)
    truths = {
        "flow": 100 * (after.mean() / before.mean() - 1),
        "low_flow": 100 * (low.yearly(after, 1).values.mean() / low.yearly(before, 1).values.mean() - 1),
        "peak_day": peak.yearly(after, 1).values.mean() - peak.yearly(before, 1).values.mean(),
    }
    for key, truth in truths.items():
        assert rows.loc[key, "lower"] < truth < rows.loc[key, "upper"], key
    assert rows.loc["flow", "change"] == pytest.approx(float(truths["flow"]), abs=10)
    assert 0 < rows.loc["ssi", "lower"] < rows.loc["ssi", "change"] < rows.loc["ssi", "upper"]


@pytest.mark.parametrize("rain_pct", [-70, -100])
def test_a_river_that_all_but_dries_up_keeps_a_sensible_range(rain_pct):
    study = what_if_study()
    settings = study.settings.changed(scenarios=[DRIER], typed_changes={DRIER: {"precip": (rain_pct,), "tmean": (5,)}})
    table = projected_comparison(replace(study, settings=settings), "Aller", "flow", ("flow", "low_flow"))
    assert table.frame["lower"].min() >= -100
    assert table.frame["upper"].max() < 0
    assert with_code(table.notes, "river_unlike_weather")


def test_no_change_of_weather_changes_nothing():
    rows = projected_comparison(what_if_study(), "Aller", "flow").frame.query("scenario == @SAME")
    assert list(rows["key"]) == ["flow", "low_flow", "peak_day", "ssi"]
    np.testing.assert_allclose(rows[["change", "lower", "upper"]], 0, atol=1e-6)


def test_without_the_library_a_river_says_that_it_shows_the_warming_alone():
    study = replace(what_if_study(), settings=StudySettings(scenarios=("RCP8.5",)))
    table = projected_comparison(study, "Aller", "flow")
    assert table.frame["indicator"].str.endswith(", from warming alone").all()
    assert table.frame["change"].iloc[0] < 0
    assert with_code(table.notes, "projection_river_warming_alone")
    assert list(rain_against_river(study, "Aller").frame["scenario"]) == ["Observed"]


def test_the_river_is_drier_than_its_rain_in_a_warmer_scenario():
    rows = rain_against_river(what_if_study(), "Aller").frame.set_index("scenario")
    assert rows.loc[DRIER, "river_dry_pct"] > rows.loc[DRIER, "rain_dry_pct"] > rows.loc[SAME, "rain_dry_pct"]
    assert rows["correlation"].min() > 0.8
    summary = indices.table(what_if_study(), "Aller", "ssi", "summary").frame.set_index("scenario")
    assert summary.loc[DRIER, "in_drought_pct"] == pytest.approx(rows.loc[DRIER, "river_dry_pct"])


def test_a_model_that_does_not_follow_its_river_gives_no_scenarios():
    days = catchment_days(8)
    releases = days["flow"].mean() * np.random.default_rng(0).gamma(2, 0.5, len(days))
    study = study_of(days.assign(flow=releases), rivers={"method": "ihacres"})
    with pytest.raises(InputError, match="does not follow the river"):
        projected_comparison(study, "Aller", "flow")


def test_a_run_has_the_rivers_tables_and_ensembles():
    study = what_if_study()
    results = station_results(study, "Aller")
    assert {"river_scores", "river_balance", "river_parameters"} <= set(results.tables)
    assert {"flow", "ssi"} <= set(results.tables["verdicts"].frame["key"])
    assert [ensemble.name for ensemble in station_ensembles(study, "Aller")[DRIER]] == ["precip", "tmean", "flow"]


@pytest.mark.parametrize("changes", [{"method": "gr4j"}, {"catchments": {"Aller": {"calibration": (1972, 1975)}}}])
def test_the_cache_never_hides_a_changed_setting(changes):
    before = projected_comparison(what_if_study(), "Aller", "flow").frame
    changed = with_rivers(what_if_study(), **changes)
    from_empty_cache = projected_comparison(Study(changed.inputs, changed.settings), "Aller", "flow").frame
    assert projected_comparison(changed, "Aller", "flow").frame.equals(from_empty_cache)
    assert not before.equals(from_empty_cache)


def test_a_saved_study_keeps_its_catchment():
    files = workspace({"Aller.csv": catchment_csv(catchment_days(6))})
    described = {"area_km2": 12.5, "rain_gauges": ["Aller"], "heights_m": [100, 900], "calibration": (1972, 1975)}
    settings = StudySettings().changed(rivers={"method": "gr4j", "catchments": {"Aller": described}})
    assert open_study(study_bytes(SavedStudy(files, Choices(settings=settings))), "saved").choices.settings == settings


def test_each_member_of_the_flow_follows_its_own_member_of_the_rain():
    study = demo_study()
    weather_study, station, _ = weather_station(study, catchment_of(study, RIVER))
    rain, flow = (
        simulated.ensemble(*place, "Historical").values[:, :, 0].reshape(4, -1, 365 * 3).sum(axis=2)
        for place in ((weather_study, station, "precip"), (study, RIVER, "flow"))
    )
    likeness = np.corrcoef(rain - rain.mean(axis=0), flow - flow.mean(axis=0))[:4, 4:]
    assert likeness.diagonal().min() > 0.8
    assert list(likeness.argmax(axis=1)) == [0, 1, 2, 3]
    pair = flow_pair(what_if_study(), "Aller", DRIER)
    assert pair.future["flow"].indexes["time"].equals(pair.today["flow"].indexes["time"])


def test_the_two_structures_are_the_methods_and_the_regression_is_an_option():
    study = demo_study()
    by_method = changes_by_method(study, headline_cases(study, [RIVER]))
    assert list(by_method.frame["method"].unique()) == ["GR4J and IHACRES", "GR4J", "IHACRES"]
    flow = next(verdicts(by_method).frame.itertuples())
    assert (flow.key, flow.methods, flow.stands_out) == ("flow", 2, True)
    assert flow.lowest_method < flow.change < flow.highest_method < -20

    regressed = with_rivers(study, method="regression")
    by_method = changes_by_method(regressed, headline_cases(regressed, [RIVER])[:1])
    assert set(verdicts(by_method).frame["verdict"]) == {TOO_UNCERTAIN}
    assert list(comparison(regressed, RIVER, "flow").frame["key"]) == ["flow", "ssi"]
    assert not with_code(by_method.notes, "river_by_regression")


def test_a_river_without_a_model_falls_back_on_the_regression_and_says_why():
    study = with_rivers(demo_study(), catchments={RIVER: {"rain_gauges": ["Gone"]}})
    (caution,) = with_code(comparison(study, RIVER, "flow").notes, "river_by_regression")
    assert "Gone, chosen for Latian river, has no daily rain" in caution


def test_a_note_says_if_the_gauged_years_are_not_those_of_the_weather():
    days = catchment_days(12)
    study = study_of(days.assign(flow=days["flow"][:"1978"]), scenarios=[DRIER], typed_changes=TYPED)
    code = "river_observed_in_other_years"
    assert list(with_code(projected_comparison(study, "Aller", "flow", ("flow",)).notes, code)) == [
        "Aller: the observed values are of 1971-1978, and the modelled baseline is of 1971-1982."
    ]
    assert not with_code(projected_comparison(what_if_study(), "Aller", "flow", ("flow",)).notes, code)


@pytest.mark.parametrize("year", ["calendar", "jalali"])
def test_annual_indices_are_set_against_each_other_month_by_month(year):
    study = what_if_study()
    annual = replace(study, settings=study.settings.changed(drought={"annual": True, "scale": 3, "year": year}))
    rows = rain_against_river(annual, "Aller").frame
    assert (list(rows["scenario"]), set(rows["river_index"])) == (["Observed", DRIER, SAME], {"SSI-12"})
    assert rows["correlation"].min() > 0.8


def test_a_river_whose_rain_strays_from_the_climate_models_is_too_uncertain():
    study = demo_study()
    assert not with_code(comparison(study, RIVER, "flow").notes, "river_rain_strays")
    study = replace(study, settings=study.settings.with_method("multisite"))
    judged = verdicts(changes_by_method(study, headline_cases(study, [RIVER])))
    (caution,) = with_code(judged.notes, "river_rain_strays")
    assert caution.values["model"] < 0 < caution.values["change"]
    assert set(judged.frame["verdict"]) == {TOO_UNCERTAIN}


def test_a_run_says_nothing_of_a_regression_that_it_does_not_use():
    tables = station_results(demo_study(), RIVER).tables
    held_out = tables["river_scores"].frame.iloc[1]
    assert tables["validation"].frame.set_index("score").loc["kge", "value"] == held_out["kge"] > 0.8
    assert list(tables["checks"].frame["verdict"].str.endswith("Yes")) == [False, True, True, True]  # ten years are few
    assert not any(with_code(table.notes, "downscale_no_water_balance") for table in tables.values())
