"""A scenario's warming and uncertainty reach its IDF curves, in a study and through files."""

import functools

import numpy as np
import pytest

import rainscale as api
from benchmarks.validation.signal.runs import GAUGE, SCENARIO, world_inputs
from benchmarks.validation.signal.stated import study_of
from benchmarks.validation.signal.worlds import SCALING
from engine.core.errors import InputError
from engine.core.notes import with_code
from engine.idf.short_storms import extra_growth
from engine.study.comparison.changes import comparison
from engine.study.downscaling.ensembles import ensemble
from engine.study.extremes.idf import day_curves, idf_table
from engine.study.inputs.additions import as_file
from engine.workflows.idf.outlook import CHANGE_COLUMNS, Outlook
from tests.support import as_csv

COLUMNS = ["depth_mm", "lower_mm", "upper_mm", *CHANGE_COLUMNS]


@functools.cache
def study(**idf):
    return study_of(world_inputs(SCALING, 1), "auto", members=4, idf={"typed_ratios": "1h=0.4", **idf})


def scenario_rows(**idf):
    return idf_table(study(**idf), GAUGE).frame.query("scenario == @SCENARIO")


def growth_by_duration(rows):
    return 1 + rows.query("return_period_y == 10").sort_values("duration_h")["change_pct"].to_numpy() / 100


@pytest.fixture
def command(tmp_path):
    """`rainscale.idf` on the study's record and ensembles, with the ensembles' facts or without."""

    def run(*, with_facts=True, **options):
        (tmp_path / f"{GAUGE}.csv").write_text(as_csv(study().inputs.record(GAUGE, "precip")))
        for label in ("Historical", SCENARIO):
            rain = ensemble(study(), GAUGE, "precip", label)
            stored = as_file(
                f"{label}.nc",
                [rain if with_facts else rain.assign_attrs(about={"method": f"imported from {label}.OUT"})],
            )
            (tmp_path / f"{label}.nc").write_bytes(stored.content)
        files = {"scenario": tmp_path / f"{SCENARIO}.nc", "historical": tmp_path / "Historical.nc"}
        return api.idf(tmp_path / f"{GAUGE}.csv", ratios="1h=0.4", **files, **options)

    return run


@pytest.mark.parametrize("route", ["change", "direct"])
def test_short_storms_grow_faster_unless_their_shape_is_kept_and_the_day_is_the_overviews(route):
    hour, day = growth_by_duration(scenario_rows(route=route))
    assert hour / day == pytest.approx(extra_growth([60], 4)[0], rel=0.01)
    assert growth_by_duration(scenario_rows(route=route, storm_shape="unchanged")) == pytest.approx([day, day])

    stated = comparison(study(route=route), GAUGE, "precip", ("storm",)).frame[["change", "lower", "upper"]]
    curves = scenario_rows(route=route).query("duration_h == 24 and return_period_y == 50")
    np.testing.assert_allclose(curves[list(CHANGE_COLUMNS)], stated)


@pytest.mark.parametrize("shape", ["sharper", "unchanged"])
def test_the_command_on_the_ensembles_files_gives_the_studys_numbers(command, shape):
    np.testing.assert_allclose(
        command(storm_shape=shape)[COLUMNS], scenario_rows(storm_shape=shape)[COLUMNS], rtol=1e-4
    )


def test_an_ensemble_that_states_no_warming_says_so_and_can_be_given_one(command):
    unknown = command(with_facts=False)
    hour, day = growth_by_duration(unknown)
    assert hour == pytest.approx(day)
    assert len(with_code(unknown.attrs["notes"], "idf_warming_unknown", "idf_range_chance_only")) == 2
    assert growth_by_duration(command(with_facts=False, warming=2)) == pytest.approx(day * extra_growth([60, 1440], 2))


def test_a_warming_that_would_do_nothing_is_refused(command):
    with pytest.raises(InputError, match="without --warming"):
        command(storm_shape="unchanged", warming=2)


def test_unlike_runs_and_a_method_that_misses_the_warming_are_warned_of():
    blind = study_of(study().inputs, None, downscale={"precip": {"method": "sdsm", "predictors": ["psl", "hur850"]}})

    def caution_codes(baseline_study, future_study):
        outlook = Outlook.by_change(
            day_curves(study(), GAUGE, "Observed"),
            day_curves(baseline_study, GAUGE, "Historical"),
            day_curves(future_study, GAUGE, SCENARIO),
            "sharper",
        )
        return [note.code for note in with_code(outlook.future.notes, "idf_unlike_runs", "signal_extremes_too_low")]

    assert caution_codes(study(), study()) == []
    assert caution_codes(blind, study()) == ["idf_unlike_runs"]
    assert caution_codes(blind, blind) == ["signal_extremes_too_low"]
