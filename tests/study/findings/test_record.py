"""The findings of a record in which they were planted."""

import numpy as np
import pandas as pd
import pytest

from engine.core.notes import with_code
from engine.report.findings.record import tiles_of
from engine.study.cache.stage import Study
from engine.study.extremes.idf import idf_table
from engine.study.findings.record import record_findings
from engine.study.projection.comparison import projected_comparison
from engine.study.settings import StudySettings
from tests.projections import synthetic
from tests.support import workspace


def study_of(record, **settings):
    return Study(workspace({"A.csv": record.to_csv()}).inputs, StudySettings().changed(**settings))


def by_kind(study, variable):
    return dict(list(record_findings(study, "A", variable).frame.groupby("finding")))


def monthly_rain(seed=0):
    months = pd.date_range("1971-01", "2010-12", freq="MS", name="date")
    return pd.DataFrame({"precip_mm": np.random.default_rng(seed).gamma(8, 10, len(months)).round(1)}, months)


@pytest.mark.parametrize("baseline", [None, (1966, 1985)])
def test_the_normal_and_the_storm_are_those_that_the_other_tables_give(baseline):
    days = synthetic.days()
    study = study_of(days, baseline=baseline)
    findings = by_kind(study, "precip")
    first, last = map(str, baseline or (1961, 1990))
    normal_mm = days.loc[first:last, "precip_mm"].resample("YS").sum().mean()
    assert findings["normal"]["value"].item() == pytest.approx(normal_mm)
    assert findings["normal"]["period"].item() == f"{first}-{last}"
    assert projected_comparison(study, "A", "precip", ("rain",)).frame["observed"][0] == pytest.approx(normal_mm)

    curves = idf_table(study, "A").frame.query("scenario == 'Observed' and duration_h == 24 and return_period_y == 50")
    storm = findings["design storm"].iloc[0]
    assert storm["value"] == pytest.approx(curves["depth_mm"].item())
    assert storm["lower"] < storm["value"] < storm["upper"]


def test_a_planted_warming_is_found_and_steady_rain_has_no_trend():
    days = synthetic.days()
    days["tmax"] += 0.05 * (days.index.year - 1961)
    study = study_of(days)
    warming = by_kind(study, "tmax")["trend"].iloc[0]
    assert warming["value"] == pytest.approx(0.5, abs=0.1)
    findings = pd.concat([record_findings(study, "A", variable).frame for variable in ("precip", "tmax")])
    trend = next(tile for tile in tiles_of(findings) if tile.heading == "Trend")
    assert trend.figure == f"+{warming['value']:.2f} °C a decade"
    assert trend.lines == ["Daytime high, 1961-1990", "Rain a year: none is clear"]


def test_the_worst_drought_is_the_planted_one_and_one_at_the_end_has_not_ended():
    rain = monthly_rain()
    rain.loc["1990-01":"1992-12"] *= 0.4
    rain.loc["2010-01":] *= 0.4
    findings = by_kind(study_of(rain), "precip")
    start, end = findings["worst drought"]["period"].iloc[0].split(" to ")
    assert "1989-01" < start < "1990-12"
    assert "1992-12" < end < "1994-12"
    latest = findings["latest state"].iloc[0]
    assert latest["period"] == "2010-12"
    assert latest["state"] == "Extreme drought"
    assert latest["length_months"] >= 6


def test_what_a_short_record_cannot_give_is_named_and_its_gaps_are_counted():
    rain = monthly_rain().loc["2003":].drop(pd.Timestamp("2005-06-01"))
    table = record_findings(study_of(rain), "A", "precip")
    assert tiles_of(table.frame)[0].lines == ["Mean of 7 whole years in 2003-2010"]
    reasons = " ".join(with_code(table.notes, "finding_left_out"))
    assert "No trend: A has 7 complete years of rain; a trend needs 10." in reasons
    assert "No design storm" in reasons


def test_a_last_month_that_is_usually_rainless_is_not_called_wet():
    rain = monthly_rain().loc[:"2010-07"]
    rain.loc[(rain.index.month == 7) & (rain.index.year % 4 != 0)] = 0.0
    findings = record_findings(study_of(rain, drought={"scale": 1}), "A", "precip").frame
    assert findings["value"].iloc[-1] > 0
    latest = tiles_of(findings)[-1]
    assert latest.figure == "Near normal"
    assert latest.lines[0] == "2010-07, its last month, had no rain, as is usual then"
