"""The climate signal from end to end, in synthetic worlds whose change at +4 K is known."""

import functools
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.validation.signal.null import equal_period_changes
from benchmarks.validation.signal.runs import GAUGE, SCENARIO, world_inputs
from benchmarks.validation.signal.stated import study_of
from benchmarks.validation.signal.truth import true_changes
from benchmarks.validation.signal.worlds import CIRCULATION, FEWER, SCALING
from engine.core.errors import InputError
from engine.core.notes import with_code
from engine.core.predictors import Field
from engine.core.time.calendars import dates_of, years_index
from engine.core.time.years import Years
from engine.downscale.registry import METHODS
from engine.io.options import ReadOptions
from engine.study.comparison.changes import comparison
from engine.study.downscaling.ensembles import ensemble
from engine.study.downscaling.trust import checks
from engine.study.inputs.assembly import assemble

inputs_of = functools.cache(world_inputs)
RAIN_KEYS = ("rain", "wettest_day", "storm")


def changes_in(inputs, method="auto", variable="precip", keys=RAIN_KEYS, **settings):
    table = comparison(study_of(inputs, method, members=10, **settings), GAUGE, variable, keys)
    return table.frame.set_index("key"), table.notes


def edited(
    inputs, *, fields=lambda fields: fields, scenario=lambda predictors: predictors, variables=("precip", "tmean")
):
    """The same world with only some records, with other `fields` in all its runs, or with another `scenario`."""
    runs = []
    for run in inputs.runs.values():
        predictors = replace(run.predictors, fields=fields(run.predictors.fields))
        if run.role == "scenario":
            predictors = scenario(predictors)
        runs.append((predictors, ReadOptions(role=run.role, model=run.model, scenario=run.scenario or None)))
    return assemble("edited", [inputs.record(GAUGE, name) for name in variables], list(inputs.stations.values()), runs)


def with_field(name, change):
    def scenario(predictors):
        field = predictors.fields[name]
        return replace(predictors, fields={**predictors.fields, name: Field(change(field.values), field.unit)})

    return scenario


@pytest.mark.parametrize("world", [SCALING, FEWER, CIRCULATION], ids=lambda world: world.key)
@pytest.mark.parametrize("switches", [{}, {"sdsm_set": True}, {"model_rain": True}], ids=str)
def test_auto_recovers_the_growth_of_extremes_and_the_mean_is_right_or_in_range(world, switches):
    changes, _ = changes_in(inputs_of(world, 1, **switches))
    truth = true_changes(world)
    assert changes.loc["storm", "change"] == pytest.approx(truth["storm"], abs=6)
    assert changes.loc["rain", "lower"] < truth["rain"] < changes.loc["rain", "upper"]
    assert changes.loc["rain", "warming_c"] == pytest.approx(4, abs=0.5)
    if "model_rain" in switches:
        assert changes.loc["rain", "change"] == pytest.approx(truth["rain"], abs=4)
        assert changes.loc["rain", "change"] == pytest.approx(changes.loc["rain", "model_change"], abs=1.5)


def test_the_models_rain_can_be_set_aside():
    settings = {"downscale": {"precip": {"options": {"keep_model_change": False}}}}
    set_aside, _ = changes_in(inputs_of(SCALING, 1, model_rain=True), **settings)
    without, _ = changes_in(inputs_of(SCALING, 1))
    np.testing.assert_allclose(set_aside["change"], without["change"])


def test_standardised_rain_gives_the_same_change_as_rain_in_mm():
    def with_standardised_rain(fields):
        others = {name: field for name, field in fields.items() if name != "pr"}
        return {**others, "prcp": Field((fields["pr"].values - 2.5) / 4)} if "pr" in fields else fields

    in_mm = inputs_of(SCALING, 1, model_rain=True)
    standardised = edited(in_mm, fields=with_standardised_rain)
    np.testing.assert_allclose(changes_in(standardised)[0]["change"], changes_in(in_mm)[0]["change"], atol=0.5)


@pytest.mark.parametrize("sdsm_set", [False, True])
def test_the_gauge_warms_as_the_model_does(sdsm_set):
    inputs = inputs_of(SCALING, 1, sdsm_set=sdsm_set)
    if not sdsm_set:  # the world has no temperature at the surface
        inputs = edited(inputs, fields=lambda fields: {**fields, "tas": fields["ta850"]})
    row = changes_in(inputs, variable="tmean", keys=())[0].loc["tmean"]
    assert row["change"] == pytest.approx(row["model_change"], abs=0.02)
    assert row["change"] == pytest.approx(row["warming_c"], abs=0.02)
    assert row["lower"] < 4 < row["upper"]


def test_a_long_run_has_each_periods_own_change():
    def warming_through_the_century(predictors):
        """Three times the same 30 years, with the model's rain at 1.0, 1.1 and 1.4 times the baseline's."""
        past = inputs.runs["Historical"].predictors.fields
        fields = {name: Field(np.tile(field.values, 3), field.unit) for name, field in past.items()}
        fields["pr"] = Field(np.outer([1, 1.1, 1.4], past["pr"].values).ravel(), past["pr"].unit)
        return replace(predictors, time=years_index(Years(2011, 2100), "noleap"), fields=fields)

    inputs = inputs_of(SCALING, 1, model_rain=True)
    long_run = edited(inputs, scenario=warming_through_the_century)
    for future, change_pct in ((Years(2011, 2040), 0), (Years(2041, 2070), 10), (Years(2071, 2100), 40)):
        assert changes_in(long_run, keys=("rain",), future=future)[0].loc["rain", "change"] == pytest.approx(
            change_pct, abs=3
        )


@pytest.mark.parametrize("method", list(METHODS))
def test_equal_periods_of_one_run_give_no_change(method):
    np.testing.assert_allclose(equal_period_changes(method)["change"], 0, atol=1e-9)


@pytest.mark.parametrize("method", ["auto", "sdsm"])
def test_the_same_weather_under_another_name_and_other_dates_gives_no_change(method):
    changes, _ = changes_in(inputs_of(SCALING, 1, warming_k=0.0, model_rain=True), method)
    np.testing.assert_allclose(changes["change"], 0, atol=1e-6)


def test_a_published_method_with_relative_humidity_alone_says_that_it_is_blind():
    inputs = inputs_of(SCALING, 1, model_rain=True)
    study = study_of(
        inputs, "sdsm", members=10, downscale={"precip": {"method": "sdsm", "predictors": ["psl", "hur850"]}}
    )
    notes = comparison(study, GAUGE, "precip", RAIN_KEYS).notes
    assert len(with_code(notes, "predictors_without_humidity", "signal_extremes_too_low")) == 2
    failed = checks(study, GAUGE, "precip").frame.query("verdict != '✓ Yes'")["check"].tolist()
    assert failed[-4:] == [
        "It sees the water in warmer air",
        f"{SCENARIO}: extremes follow the warming",
        f"{SCENARIO}: mean rain follows the climate model",
        f"{SCENARIO}: the wettest day follows the climate model",
    ]


def test_auto_passes_the_checks_on_the_signal():
    verdicts = checks(study_of(inputs_of(SCALING, 1, model_rain=True), "auto"), GAUGE, "precip").frame["verdict"]
    assert verdicts.tolist()[-4:] == ["✓ Yes"] * 4


def only(*names):
    return lambda fields: {name: fields[name] for name in names}


def test_a_set_without_temperature_takes_its_warming_from_the_gauges_downscaled_one():
    inputs = edited(inputs_of(SCALING, 1, sdsm_set=True), fields=only("mslp", "p500", "shum"))
    storm = changes_in(inputs)[0].loc["storm"]
    assert storm["change"] == pytest.approx(true_changes(SCALING)["storm"], abs=6)
    assert storm["warming_c"] == pytest.approx(
        changes_in(inputs, variable="tmean", keys=())[0].loc["tmean", "change"], abs=0.05
    )


def test_without_temperature_or_humidity_auto_says_that_the_warming_is_unknown():
    changes, notes = changes_in(
        edited(inputs_of(SCALING, 1), fields=only("psl", "zg500", "hur850"), variables=["precip"])
    )
    assert changes["warming_c"].isna().all()
    assert with_code(notes, "signal_unknown")


def test_a_standardised_set_without_the_gauges_temperature_takes_the_moisture_from_its_humidity():
    changes, notes = changes_in(edited(inputs_of(SCALING, 1, sdsm_set=True), variables=["precip"]))
    assert changes.loc["storm", "change"] == pytest.approx(true_changes(SCALING)["storm"], abs=6)
    assert with_code(notes, "signal_by_humidity_spread")


def test_years_that_lack_the_models_rain_follow_the_warming_and_say_so():
    def mostly_missing(values):
        return np.where(np.arange(len(values)) < 1000, values, np.nan)

    changes, notes = changes_in(
        edited(inputs_of(SCALING, 1, model_rain=True), scenario=with_field("pr", mostly_missing))
    )
    assert changes.loc["storm", "change"] == pytest.approx(true_changes(SCALING)["storm"], abs=6)
    assert changes["model_change"].isna().all()
    assert with_code(notes, "signal_model_rain_lacking")


@pytest.mark.parametrize(
    ("name", "change", "finding"),
    [
        ("ta850", lambda values: values + 273.15, r"temperature differs .* by \+277 K.*same unit"),
        ("hus850", lambda values: values * 1000, r"humidity is 1.3\de\+03 times.*same unit"),
        ("pr", lambda values: values / 86_400, r"times less than the gauge.*probably kg m-2 s-1"),
    ],
)
def test_a_scenario_in_another_unit_than_its_past_is_refused(name, change, finding):
    inputs = edited(inputs_of(SCALING, 1, model_rain=True), scenario=with_field(name, change))
    with pytest.raises(InputError, match=finding):
        ensemble(study_of(inputs, "auto", members=2), GAUGE, "precip", SCENARIO)


def in_winter(time):
    return np.isin(dates_of(time).month, [12, 1, 2])


def on_days(predictors, rows):
    fields = {name: Field(field.values[rows], field.unit) for name, field in predictors.fields.items()}
    return replace(predictors, time=predictors.time[rows], fields=fields)


def winters_of(predictors):
    return on_days(predictors, in_winter(predictors.time))


def test_a_winter_gauge_gets_the_models_winter_change_and_warming():
    inputs = inputs_of(SCALING, 1, model_rain=True)
    is_winter = in_winter(inputs.runs[SCENARIO].predictors.time)
    hotter = with_field("ta850", lambda values: values + 4 * ~is_winter)
    drier = with_field("pr", lambda values: np.where(is_winter, values, values / 3))
    inputs = edited(inputs, scenario=lambda predictors: hotter(drier(predictors)))
    rain = inputs.record(GAUGE, "precip")
    winter_rain = rain.where(rain.time.copy(data=in_winter(rain.indexes["time"])))
    changes, _ = changes_in(replace(inputs, records={GAUGE: {"precip": winter_rain}}))
    np.testing.assert_allclose(changes[["change", "model_change"]], 31, atol=1.5)
    np.testing.assert_allclose(changes["warming_c"], 4, atol=0.3)


def test_winter_runs_are_compared_with_the_gauges_winters_and_never_with_whole_years():
    inputs = inputs_of(SCALING, 1)
    with pytest.raises(InputError, match=f"Historical covers whole years and {SCENARIO} Dec-Feb"):
        changes_in(edited(inputs, scenario=winters_of))

    runs = [
        (
            run.predictors if run.role == "reanalysis" else winters_of(run.predictors),
            ReadOptions(role=run.role, model=run.model),
        )
        for run in inputs.runs.values()
    ]
    changes, _ = changes_in(assemble("winters", [inputs.record(GAUGE, "precip")], [], runs), keys=())
    assert changes["indicator"].tolist() == ["Rain in Dec-Feb", "Wet days in Dec-Feb", "Wettest day in Dec-Feb"]
    assert changes.loc["rain", "baseline"] == pytest.approx(changes.loc["rain", "observed"], rel=0.15)


def test_a_field_that_ends_early_is_named():
    def ending_early(values):
        return np.r_[values[:-365], np.full(365, np.nan)]

    with pytest.raises(InputError, match="no values of psl in 2100"):
        changes_in(edited(inputs_of(SCALING, 1), scenario=with_field("psl", ending_early)))


def test_years_that_a_run_lacks_are_said():
    def without_a_decade(predictors):
        return on_days(predictors, ~predictors.dates.within(Years(2075, 2084)))

    _, notes = changes_in(edited(inputs_of(SCALING, 1), scenario=without_a_decade), keys=("rain",))
    assert "has only 20 of the years 2071-2100" in with_code(notes, "comparison_years_lacking")[0]
