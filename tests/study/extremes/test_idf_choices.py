"""Where a study takes a station's short durations from."""

from dataclasses import replace

import pytest

from engine.core.errors import InputError
from engine.core.notes import with_code
from engine.study.extremes import idf, imported
from tests.support import record
from tests.workflows.extremes.support import PLACES, as_ensemble_file, files, study_of, table_depths


@pytest.fixture(scope="module")
def study():
    return study_of({**files(), "places.csv": PLACES})


@pytest.mark.parametrize(
    ("station", "choices", "donor", "expected"),
    [
        ("long", {}, None, "its maxima"),
        ("table", {}, None, "its maxima"),
        ("days", {}, None, "short, 3 years in 1971-1973"),
        ("wetter", {}, None, "estimated from daily rain"),
        ("days", {"ratios": "cascade"}, None, "the cascade (modelled)"),
        ("days", {}, "long", "long's 1 h record"),
        ("days", {"ratios": "record"}, None, "long's 1 h record"),
        ("days", {}, "table", "table's table of maxima"),
        ("long", {"typed_ratios": "1h=0.4"}, None, "given ratios"),
    ],
)
def test_a_gauge_takes_the_best_source_in_reach_or_the_one_chosen(study, station, choices, donor, expected):
    donors = {station: donor} if donor else {}
    settings = study.settings.changed(idf=choices, subdaily={"donors": donors})
    about = idf.fitted_curves(replace(study, settings=settings), station, "Observed").about
    assert about.get("scaling ratios", about.get("trained on", "its maxima")) == expected


def test_a_table_of_daily_maxima_says_whose_ratios_it_borrows():
    daily_maxima = table_depths()[[1440]].to_csv(header=["24h"], index_label="year")
    study = study_of({"only.csv": daily_maxima, **files("table.csv")}, idf={"ratios": "record"})
    assert with_code(idf.fitted_curves(study, "only", "Observed").notes, "subdaily_borrowed")


def test_an_imported_ensemble_is_refused_a_way_that_no_data_allow():
    ensemble = as_ensemble_file(record(files()["days.csv"]), "days", "RCP8.5")
    study = study_of({"ensemble.nc": ensemble}, idf={"ratios": "record"})
    with pytest.raises(InputError, match="needs a sub-daily rain record"):
        imported.idf_curves(study, "days, RCP8.5: rain", None)


def test_imported_ensembles_with_unlike_donors_are_compared_only_with_a_caution():
    rain = record(files()["days.csv"])
    contents = {
        "past.nc": as_ensemble_file(rain, "past", "Historical"),
        "future.nc": as_ensemble_file(rain, "future", "RCP8.5"),
        "other.csv": files()["table.csv"],
        **files("table.csv"),
    }

    def outlook(donors):
        study = study_of(contents, subdaily={"donors": donors})
        return imported.idf_curves(study, "future, RCP8.5: rain", "past, Historical: rain")["future, RCP8.5: rain"]

    assert not with_code(outlook({"past": "table", "future": "table"}).future.notes, "idf_unlike_short_durations")
    assert with_code(outlook({"past": "table", "future": "other"}).future.notes, "idf_unlike_short_durations")
    with pytest.raises(InputError, match="cannot be compared"):
        outlook({"past": "table"})
