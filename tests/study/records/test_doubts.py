"""Doubts about a record: how they are found, and that their decisions leave a sane one."""

import numpy as np
import pandas as pd
import pytest

from engine.core.stations import Station
from engine.core.time.aggregate import monthly
from engine.report.document import report_html
from engine.study.cache.stage import Study
from engine.study.chain import StationResults
from engine.study.demo import demo_inputs
from engine.study.inputs.assembly import assemble
from engine.study.records.decisions import with_decisions
from engine.study.records.doubts import decisions_for, doubts_about
from engine.study.records.quality import station_findings
from tests.report.reading import pages_of
from tests.support import daily_series, showers

DAYS = pd.date_range("1971-01-01", "1995-12-31")
RAIN_MM = showers(len(DAYS))


def study_of(*records, places=()):
    return Study(assemble("test", records, places, []))


def spans(study, station="A"):
    return [decision.span for decision in decisions_for(doubts_about(study, [station]))]


def scaled(years, factor, rain_mm=RAIN_MM):
    return np.where(np.isin(DAYS.year, years), factor * rain_mm, rain_mm)


def test_faults_that_hide_behind_a_gross_one_go_with_it():
    rain_mm = RAIN_MM.copy()
    rain_mm[[400, 2000]] = [170, 190]
    assert spans(study_of(daily_series(rain_mm))) == []
    rain_mm[100] = 900
    study = study_of(daily_series(rain_mm))
    cleaned = Study(with_decisions(study.inputs, decisions_for(doubts_about(study, ["A"]))))
    assert np.flatnonzero(np.isnan(cleaned.inputs.record("A", "precip").values)).tolist() == [100, 400, 2000]
    assert doubts_about(cleaned, ["A"]) == ()


def test_years_with_few_wet_days_are_found_with_the_low_years_beside_them():
    day = np.arange(len(DAYS))
    rain_mm = scaled([1980], day % 6 == 0, scaled([1979, 1990], day % 2 == 0))
    study = study_of(daily_series(rain_mm))
    assert spans(study) == ["1979 to 1980"]
    findings = station_findings(study, "A").frame.set_index("check")
    assert findings.loc["Under-reported years", ["first", "last", "values"]].tolist() == ["1979", "1980", 731]


def test_a_monthly_file_of_the_same_name_shows_what_the_record_cannot():
    faulty = daily_series(scaled([1980, 1981], 0.5), station="HILL")
    assert spans(study_of(faulty), "HILL") == []
    study = study_of(faulty, monthly(daily_series(RAIN_MM, station="hill_40706")))
    assert spans(study, "HILL") == ["1980 to 1981"]
    assert spans(study, "hill_40706") == []


@pytest.mark.parametrize(("neighbour_lat", "expected"), [(0.3, ["1980"]), (3, [])])
def test_only_a_near_neighbour_bears_witness(neighbour_lat, expected):
    places = [Station("A", "A", 0, 0), Station("B", "B", 0, neighbour_lat)]
    study = study_of(daily_series(scaled([1980], 0.3)), daily_series(RAIN_MM, station="B"), places=places)
    assert spans(study) == expected


def test_a_drought_that_the_neighbour_shares_is_no_fault():
    rain_mm = scaled([1980], np.arange(len(DAYS)) % 6 == 0)
    assert spans(study_of(daily_series(rain_mm), daily_series(1.2 * rain_mm, station="B"))) == []


def test_a_report_opens_with_the_gauges_in_doubt():
    study = study_of(daily_series(scaled([1980], 0)), daily_series(RAIN_MM, station="B"))
    nothing = StationResults({}, ())
    first_page, page_of_a = pages_of(report_html(study, {"B": nothing, "A": nothing}))
    assert "The results for A rest on suspect values" in first_page
    assert "1980" in page_of_a
    assert "rest on suspect values" not in report_html(study, {"B": nothing})


@pytest.mark.slow
def test_the_demo_raises_no_doubt():
    inputs = demo_inputs()
    assert doubts_about(Study(inputs), inputs.records) == ()
