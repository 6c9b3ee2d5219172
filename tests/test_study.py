from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import InputError
from engine.core.settings import Years
from engine.drought.index import IndexSettings
from engine.io.options import ReadOptions
from engine.study import downscaling, idf, subdaily
from engine.study.chain import station_results
from engine.study.compare import comparison
from engine.study.settings import DownscaleSettings, IdfSettings, StudySettings
from engine.study.stage import Study, recent_results
from tests.support import as_csv, daily_series, lines, sdsm_files, showers, source, weather, workspace

FILES = {f"site/{name}": content for name, content in sdsm_files().items()}
LOADED = workspace(FILES)
STUDY = Study(LOADED.inputs, StudySettings(members=8), recent_results(500))

CHANGES = {
    "members": 5,
    "seed": 2,
    "year_start": 10,
    "baseline": Years(1975, 1990),
    "future": Years(2075, 2090),
    "downscale": {"precip": DownscaleSettings(options={"period": "year"})},
    "idf": IdfSettings(route="direct"),
    "drought": IndexSettings(scale=3),
}


def everything(study):
    tables = {
        **station_results(study, "site").tables,
        "yearly": downscaling.yearly_table(study, "site", "precip", "RCP8.5"),
        "screening": downscaling.screening(study, "site", "precip"),
        "fine": subdaily.statistics(study, "site", "RCP8.5", 360),
    }
    return {name: table.frame for name, table in tables.items()}


@pytest.mark.parametrize("setting", list(StudySettings.model_fields))
def test_the_cache_never_hides_a_changed_setting(setting):
    before, settings = everything(STUDY), STUDY.settings.changed(**{setting: CHANGES[setting]})
    cached, fresh = everything(replace(STUDY, settings=settings)), everything(Study(STUDY.inputs, settings))
    assert len(fresh) == 9
    for name in fresh:
        pd.testing.assert_frame_equal(cached[name], fresh[name])
    assert any(not before[name].equals(fresh[name]) for name in fresh)


def test_the_cache_never_hides_a_changed_file():
    name = "site/observed1971-90/PRCP.DAT"
    edited = LOADED.add([source(name, "300\r\n" + FILES[name].split("\n", 1)[1])]).workspace
    depths = [
        idf.own_curves(study, "site", "Observed").depth.max() for study in (STUDY, replace(STUDY, inputs=edited.inputs))
    ]
    assert depths[1] > 2 * depths[0]


def test_a_biased_models_change_is_recovered():
    truth = [float(weather(Years(1700, 2200), drier=drier)[1]["precip"].mean()) for drier in (0, 0.3)]
    table = comparison(STUDY, "site", "precip")
    rain = table.frame.set_index("key").loc["rain"]
    assert rain["change"] == pytest.approx(100 * (truth[1] / truth[0] - 1), abs=5)
    assert rain["baseline"] == pytest.approx(rain["observed"], rel=0.08)
    assert table.frame.set_index("key").loc["spi", "lower"] > 30
    assert {"scenario", "model", "period", "baseline", "method", "units", "seed"} <= set(table.about)


def test_the_overview_and_the_idf_page_give_the_same_storm():
    storm = comparison(STUDY, "site", "precip").frame.set_index("key").loc["storm"]
    curves = idf.idf_table(STUDY, "site").frame.query("duration_h == 24 and return_period_y == 50")
    assert curves["depth_mm"].tolist() == pytest.approx(storm["observed"] * np.array([1, 1 + storm["change"] / 100]))


def test_validation_years_do_not_touch_the_model():
    settings = STUDY.settings.changed(downscale={"precip": DownscaleSettings(calibration=Years(1971, 1984))})
    name, kept = "site/observed1971-90/PRCP.DAT", 14 * 365 + 4
    other = workspace({**FILES, name: "".join(FILES[name].splitlines(True)[:kept]) + lines(showers(7305 - kept))})
    studies = [Study(inputs, settings) for inputs in (LOADED.inputs, other.inputs)]
    pd.testing.assert_frame_equal(
        *(downscaling.model(s, "site", "precip").tables()["Equations"].frame for s in studies)
    )
    held = [downscaling.validation(study, "site", "precip") for study in studies]
    assert held[0].validation == (1985, 1990)
    assert held[0].result.scores["crps_skill"] > 0.2 > 0 > held[1].result.scores["crps_skill"]


def test_a_stations_result_does_not_depend_on_the_others():
    more = workspace({"other.csv": as_csv(daily_series(showers(7000))), **FILES}).inputs
    made = [downscaling.ensemble(s, "site", "precip", "RCP8.5").values for s in (STUDY, Study(more, STUDY.settings))]
    np.testing.assert_array_equal(*made)


def test_a_period_outside_the_run_is_refused():
    with pytest.raises(InputError, match="covers 2071-2090, not the chosen 2021-2050"):
        comparison(replace(STUDY, settings=StudySettings(future=Years(2021, 2050))), "site", "precip")


def test_a_record_that_cannot_be_downscaled_still_gets_its_own_curves():
    inputs = workspace({"late.csv": as_csv(daily_series(showers(7000), 2001)), **FILES}).inputs
    table = idf.idf_table(Study(inputs, STUDY.settings), "late")
    assert set(table.frame["scenario"]) == {"Observed"}
    assert any("share no years" in note for note in table.notes)


@pytest.mark.parametrize("name", ["notes.csv", "site/observed1971-90/PRCP.DAT", "site/ncep1971-90/ncepshumgl.dat"])
def test_a_bad_file_leaves_what_was_loaded(name):
    outcome = LOADED.add([source(name, "nothing\nuseful")])
    assert len(outcome.refusals) == 1
    assert outcome.workspace.inputs.digest == LOADED.inputs.digest


def test_an_open_question_waits_and_can_be_answered():
    waiting = LOADED.add([source("HillPrecOBS.dat", lines(showers(400)))]).workspace
    assert waiting.entries["HillPrecOBS.dat"].question.option == "start"
    answered = waiting.with_options("HillPrecOBS.dat", ReadOptions(start="1971-01-01"))
    assert (list(waiting.inputs.records), list(answered.inputs.records)) == (["site"], ["site", "Hill"])


def test_a_new_file_does_not_inherit_its_namesakes_correction():
    content = as_csv(daily_series(np.full(40, 10)))
    corrected = workspace({"a.csv": content}).with_options("a.csv", ReadOptions(unit="0.1 mm"))
    again = corrected.add([source("a.csv", content)]).workspace
    assert [float(found.inputs.record("a", "precip").max()) for found in (corrected, again)] == [1, 10]


def test_what_weakens_a_comparison_is_said():
    earlier = {name.replace("rcp85_2071_2090", "rcp45_2041_2060"): content for name, content in FILES.items()}
    name = "site/observed1971-90/PRCP.DAT"
    inputs = workspace({**FILES, **earlier, name: lines(showers(7305))}).inputs
    notes = " ".join(
        comparison(Study(inputs, StudySettings(members=3, future=Years(2071, 2090))), "site", "precip").notes
    )
    for part in ("RCP4.5 is not shown", "ranges are too narrow", "explain almost nothing"):
        assert part in notes
