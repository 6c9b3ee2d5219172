"""Scenarios without predictors on gappy, short, yearly and mixed records, and what is said of them."""

from html import unescape

import numpy as np
import pytest
import xarray as xr

import rainscale as api
from engine.core.errors import InputError
from engine.core.notes import with_code
from engine.study.cache.stage import Study
from engine.study.drought import indices
from engine.study.inputs.choices import Choices
from engine.study.projection.comparison import projected_changes
from engine.study.projection.models import model_changes
from engine.study.settings import StudySettings
from engine.study.storage.saved import SavedStudy
from tests.projections import synthetic
from tests.report.reading import report_of
from tests.support import workspace


def study_of(record, library=None, *, position=True, **settings):
    choices = Choices(StudySettings(members=3, scenarios=("RCP8.5",)).changed(**settings))
    saved = SavedStudy(workspace(synthetic.files(record, position)), choices).with_library(library)
    return Study(saved.inputs, saved.choices.settings)


def rain_row(study):
    return projected_changes(study, ["Alder"], ("rain",)).frame.iloc[0]


def test_months_that_are_never_complete_still_weigh_in_the_years_rain(library):
    whole = synthetic.days()[["precip_mm"]]
    gappy = whole.copy()
    gappy[(whole.index.month != 7) & (whole.index.day % 5 == 0)] = np.nan  # only July, which dries most, is complete
    expected_pct = rain_row(study_of(whole, library))["change"]
    assert rain_row(study_of(gappy, library))["change"] == pytest.approx(expected_pct, abs=0.5)


def test_part_of_one_year_is_not_passed_off_as_the_year(library):
    with pytest.raises(InputError, match="Alder has no precip in Oct, Nov, Dec"):
        rain_row(study_of(synthetic.months().iloc[:9], library))


def test_a_record_without_any_rain_has_no_change_in_per_cent(library):
    with pytest.raises(InputError, match="Alder has no rain at all"):
        rain_row(study_of(synthetic.months().assign(precip_mm=0.0), library))


def test_yearly_totals_are_of_the_year_and_not_of_january(library):
    rain = synthetic.months()["precip_mm"]
    study = study_of(rain.groupby(rain.index.year.rename("year")).sum().to_frame(), library, drought={"annual": True})
    assert rain_row(study)["indicator"] == "Rain a year"
    assert indices.table(study, "Alder", "spi", "summary").frame["index"].tolist() == ["SPI-annual"]


@pytest.mark.parametrize("position", [False, True])
def test_the_caution_on_rain_speaks_of_spei_only_where_there_is_one(position):
    table = projected_changes(study_of(synthetic.months(), position=position), ["Alder"])
    (caution,) = with_code(table.notes, "projection_rain_unknown")
    assert ("SPEI" in str(caution)) == ("spei" in set(table.frame["key"])) == position


def test_with_the_library_at_hand_it_is_the_position_that_is_missed(library):
    study = study_of(synthetic.months(), library, position=False)
    html = unescape(report_of(study, "Alder"))
    assert "is not known without the gauge's position</strong>" in html
    assert "without the climate library" not in html


def test_monthly_temperatures_beside_daily_rain_get_a_file_of_their_own(tmp_path):
    files = tmp_path / "files"
    files.mkdir()
    synthetic.days()[["precip_mm"]].assign(station="Alder").to_csv(files / "rain.csv")
    synthetic.months()[["tmin", "tmax"]].assign(station="Alder").to_csv(files / "temperature.csv")
    api.run(files, out=tmp_path / "out", scenario="rcp85", workers=1)
    written = [xr.load_dataset(path) for path in (tmp_path / "out/ensembles/Alder").iterdir()]
    steps = {name: int(file[name].isel(member=0).count()) for file in written for name in file.data_vars}
    assert steps == {"precip": 10957, "tmin": 360, "tmax": 360}
    assert sorted(file.sizes["time"] for file in written) == [360, 10957]


def test_an_annual_index_counts_years():
    study = study_of(synthetic.months(), drought={"annual": True})
    assert "% of years</strong>" in report_of(study, "Alder")


def test_the_storm_names_its_years_where_they_are_not_the_baselines():
    study = study_of(synthetic.days(), baseline=(1961, 1975))
    html = report_of(study, "Alder")
    assert "2071-2100 against 1961-1975" in html
    (sentence,) = (line for line in html.splitlines() if "Against 1961-1990." in line)
    assert "The 50-year storm" in sentence


@pytest.mark.parametrize(("variable", "is_said"), [("tmax", True), ("tmean", False)])
def test_lows_that_follow_the_typed_highs_are_said_to(variable, is_said):
    study = study_of(synthetic.months(), typed_changes={"RCP8.5": {variable: (3,)}})
    lows = projected_changes(study, ["Alder"], ("tmin",))
    assert lows.frame["change"].tolist() == pytest.approx([3])
    assert bool(with_code(lows.notes, "generator_warming_followed")) == is_said


def test_the_models_year_of_a_seasonal_record_is_said_to_be_its_season(library):
    months = synthetic.months()
    table = model_changes(study_of(months[months.index.month.isin([6, 7, 8])], library), "Alder")
    assert "covers Jun-Aug only" in str(with_code(table.notes, "projection_year_is_season")[0])


@pytest.mark.slow
def test_workers_know_too_that_only_the_position_is_missed(library, tmp_path):
    files = tmp_path / "files"
    files.mkdir()
    for seed, name in enumerate(["Alder", "Birch"]):
        synthetic.months(seed)[["precip_mm"]].to_csv(files / f"{name}.csv")
    changes = api.run(files, out=tmp_path / "out", scenario="rcp85", library=library, workers=2, ensembles=False)
    assert set(changes["model"]) == {"not known without the gauge's position"}


def test_the_report_of_records_alone_has_nothing_blank_or_repeated():
    study = study_of(synthetic.months())
    section = report_of(study, "Alder")
    table = section[section.index('<table class="figures">') :].partition("</table>")[0]
    assert "<td></td>" not in table
    assert ">Minimum temperature</th>" in table
    assert "Very high emissions (RCP8.5)" in table
    assert section.count(": change from 1961-1990") == 2  # one chart of warming: its title, and its name for readers
    assert "possible histories" not in section
