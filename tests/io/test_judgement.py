"""Misread records raise a question whose advice gives the right values, and rare climates raise none."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from engine.core.errors import NeedsOption
from engine.core.notes import with_code
from engine.io.judgement import LOOKS_MISREAD
from tests.support import netcdf_bytes, read, record, showers

DAYS = pd.date_range("1971-01-01", "1976-12-31")
MONTHS = pd.date_range("1971-01-01", periods=72, freq="MS")
RAIN_MM = showers(len(DAYS))
WARMTH_C = np.round(
    15 - 8 * np.cos(DAYS.day_of_year.to_numpy() / 58.1) + np.random.default_rng(0).normal(size=len(DAYS)), 1
)


def table(dates=DAYS, **columns):
    return pd.DataFrame(columns, dates.rename("date")).to_csv()


def question(content, name="gauge.csv", **options):
    with pytest.raises(NeedsOption) as raised:
        read(content, name, **options)
    return raised.value


def advice(asked):
    option, value = re.search(r"set (\w+) to '(.+?)'", str(asked)).groups()
    assert option == asked.option
    return {option: value}


def cautions(series):
    return with_code(series.notes, LOOKS_MISREAD)


@pytest.mark.parametrize(
    ("numbers", "tolerance_mm"),
    [((10 * RAIN_MM).round(), 1e-9), ((RAIN_MM / 25.4).round(2), 0.13), (RAIN_MM / 1000, 1e-9)],
    ids=["tenths", "inches", "metres"],
)
def test_the_advised_unit_gives_the_rain_and_keep_gives_the_numbers(numbers, tolerance_mm):
    content = table(precip=numbers)
    asked = question(content)
    assert "set unusual (a record that looks misread) to keep" in str(asked)
    mended = record(content, **advice(asked))
    np.testing.assert_allclose(mended.values[:, 0], RAIN_MM, atol=tolerance_mm)
    assert not cautions(mended)
    kept = record(content, unusual="keep")
    np.testing.assert_allclose(kept.values[:, 0], numbers)
    assert len(cautions(kept)) == 1


def test_a_flux_is_told_from_metres():
    content = table(precip=RAIN_MM / 86_400)
    np.testing.assert_allclose(record(content, **advice(question(content))).values[:, 0], RAIN_MM, atol=1e-6)


def test_a_unit_that_the_user_gave_is_trusted_unless_no_climate_fits():
    assert not cautions(record(table(precip=(10 * RAIN_MM).round()), unit="mm"))
    assert advice(question(table(precip=RAIN_MM), unit="in")) == {"unit": "mm"}


def test_a_code_for_gaps_is_named():
    numbers = RAIN_MM.copy()
    numbers[::100] = 888
    content = table(precip_mm=numbers)
    mended = record(content, **advice(question(content))).values[:, 0]
    np.testing.assert_array_equal(mended, np.where(numbers == 888, np.nan, RAIN_MM))


def test_a_temperature_is_not_taken_for_rain():
    content = table(value=WARMTH_C)
    mended = record(content, **advice(question(content)))
    assert mended.name == "tmean"
    np.testing.assert_array_equal(mended.values[:, 0], WARMTH_C)


def test_fahrenheit_is_asked_for_and_the_unit_of_rain_is_kept():
    content = table(precip=RAIN_MM / 25.4, tmin=1.8 * (WARMTH_C - 10) + 32)
    rain, tmin = read(content, **advice(question(content, unit="in"))).records
    np.testing.assert_allclose(rain.values[:, 0], RAIN_MM, atol=1e-9)
    np.testing.assert_allclose(tmin.values[:, 0], WARMTH_C - 10, atol=1e-9)


def test_exchanged_extremes_are_asked_about():
    assert "maximum temperature is below its minimum" in str(question(table(tmax=WARMTH_C - 5, tmin=WARMTH_C + 5)))


def test_netcdf_is_judged_too():
    def stored(depth_mm):
        variables = {"pr": (("time", "station"), depth_mm[:, None], {"units": "mm"})}
        return netcdf_bytes(xr.Dataset(variables, {"time": DAYS, "station": ["A"]}), {})

    assert "more rain than any place has" in str(question(stored(25 * RAIN_MM), "rain.nc"))
    with_a_slip = np.where(np.arange(len(DAYS)) == 40, 900, RAIN_MM)
    assert with_code(record(stored(with_a_slip), "rain.nc").notes, "record_implausible_rain")


def test_one_odd_gauge_does_not_stop_a_file():
    rain = record(table(A=RAIN_MM, B=RAIN_MM[::-1], C=(10 * RAIN_MM).round()), variable="precip")
    assert [caution.values["gauges"] for caution in cautions(rain)] == [["C"]]


def test_monthly_rates_get_a_caution_since_a_desert_looks_the_same():
    (caution,) = cautions(record(table(MONTHS, precip=np.linspace(1, 3, 72).round(2))))
    assert "mm/day" in caution


def monsoon_mm():
    """About 11,500 mm a year, nearly all from April to September."""
    return np.round(RAIN_MM * np.where(np.isin(DAYS.month, range(4, 10)), 27.3, 1.1), 1)


RARE_BUT_SOUND = {
    "monsoon": table(precip=monsoon_mm()),
    "monsoon, wet season only": table(precip=np.where(np.isin(DAYS.month, [6, 7, 8]), monsoon_mm(), np.nan)),
    "monsoon months": table(MONTHS, precip=pd.Series(monsoon_mm(), DAYS).resample("MS").sum().round().to_numpy()),
    "a cyclone": table(DAYS[:5], precip=[120, 610, 1100, 420, 35]),
    "a rainless coast": table(precip=np.where(np.arange(len(DAYS)) % 500 == 7, 0.4, 0)),
    "a foggy desert": table(precip=np.round(RAIN_MM / 60, 1)),
    "a model's drizzle": table(precip=RAIN_MM + np.random.default_rng(1).gamma(0.5, 0.2, len(DAYS))),
    "a large basin's mean": table(precip=pd.Series(RAIN_MM + 2).ewm(alpha=0.15).mean().to_numpy()),
    "a desert's July": table(DAYS[181:212], tmax=np.linspace(46, 53, 31), tmin=np.linspace(32, 39, 31)),
    "a dry river": table(flow=np.zeros(len(DAYS))),
}


@pytest.mark.parametrize("name", RARE_BUT_SOUND)
def test_a_rare_climate_is_read_as_it_is(name):
    content = RARE_BUT_SOUND[name]
    first_column = [float(line.split(",")[1] or "nan") for line in content.splitlines()[1:]]
    assert np.nansum(read(content).records[0].values) == pytest.approx(np.nansum(first_column), abs=0.01)
