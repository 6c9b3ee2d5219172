"""Bars stand on their own month or year, in the record's own calendar."""

import jdatetime
import numpy as np
import pandas as pd
import pytest

from engine.report.figures.drought import scales_figure, timeline_figure
from engine.report.figures.records import completeness_figure, record_figure
from engine.study.cache.stage import Study
from engine.study.drought import indices
from engine.study.settings import StudySettings
from tests.support import workspace

DAYS = pd.date_range("1981-01-01", "2000-12-31")
RAIN_MM = pd.Series(np.random.default_rng(0).gamma(2, 1, len(DAYS)).round(1), DAYS)


def study_of(rain_mm, *, jalali_dates=False, **drought):
    days = rain_mm.index.date
    dates = [jdatetime.date.fromgregorian(date=day) for day in days] if jalali_dates else days
    text = pd.DataFrame({"date": map(str, dates), "precip": rain_mm.to_numpy()}).to_csv(index=False)
    return Study(workspace({"A.csv": text}).inputs, StudySettings().changed(drought=drought))


def timeline_of(study):
    return timeline_figure(indices.table(study, "A", "spi", "timeline").frame, {})


def lowest_bar(figure):
    """Its place and its hover's date."""
    bars = [point for bar in figure.data if bar.type == "bar" for point in zip(bar.y, bar.x, bar.text, strict=True)]
    return min(bars)[1:]


@pytest.mark.parametrize(
    ("year", "dry_from", "dry_to", "name", "title"),
    [
        ("calendar", "1990-01-01", "1990-12-31", 1990, "Year"),
        ("water", "1989-10-01", "1990-09-30", 1990, "Year (Oct-Sep, named after its end)"),
        ("jalali", "1990-03-21", "1991-03-20", 1369, "Jalali year"),
        ("jalali_water", "1989-09-23", "1990-09-22", 1369, "Jalali year (Mehr-Shahrivar, named after its end)"),
    ],
)
def test_a_dry_years_bar_stands_on_that_year(year, dry_from, dry_to, name, title):
    rain_mm = RAIN_MM.copy()
    rain_mm[dry_from:dry_to] /= 2
    figure = timeline_of(study_of(rain_mm, annual=True, year=year))
    assert lowest_bar(figure) == (name, str(name))
    assert figure.layout.xaxis.title.text == title


def test_a_dry_jalali_month_is_drawn_and_named_in_its_calendar():
    rain_mm = RAIN_MM.copy()
    rain_mm["1990-09-23":"1990-10-22"] = 0.1  # Mehr 1369
    study = study_of(rain_mm, scale=1, year="jalali")
    figure = timeline_of(study)
    assert lowest_bar(figure) == ("1990-10-08", "Mehr 1369")
    assert figure.layout.xaxis.calendar == "persian"
    assert scales_figure(indices.record_by_scale(study, "A", "spi", (1,)), "").layout.xaxis.calendar == "persian"


@pytest.mark.parametrize(
    ("jalali_dates", "calendar", "middle", "first_day", "last_day"),
    [(True, "persian", "1990-10-08", "1990-09-23", "1990-10-22"), (False, None, "1990-10-16", "1990-10", "1990-10")],
)
def test_a_records_chart_has_the_months_of_its_file(jalali_dates, calendar, middle, first_day, last_day):
    figure = record_figure(study_of(RAIN_MM, jalali_dates=jalali_dates).inputs.record("A", "precip"), "A")
    bars = figure.data[0]
    assert figure.layout.xaxis.calendar == calendar
    assert bars.y[bars.x.index(middle)] == pytest.approx(RAIN_MM[first_day:last_day].sum())


def test_whole_jalali_years_are_complete():
    rows = [f"{year}/{month:02}/01,{month}" for year in (1380, 1381) for month in range(1, 13)]
    cells = completeness_figure(workspace({"A.csv": "\n".join(["date,precip", *rows])}).inputs).data[0]
    assert (list(cells.x), cells.z.tolist()) == ([1380, 1381], [[100, 100]])
