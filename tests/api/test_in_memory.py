"""pandas and xarray objects give what the same data give as a file."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import rainscale as api
from engine.core.notes import SYNTHETIC
from tests.support import showers


@pytest.fixture
def rain():
    return pd.Series(showers(800), pd.date_range("2001-01-01", periods=800), name="precip")


def as_array(rain, units="mm"):
    return xr.DataArray(rain.to_numpy(), {"time": rain.index}, name="precip", attrs={"units": units})


@pytest.mark.parametrize(
    "form",
    [
        lambda rain: rain,
        lambda rain: rain.rename(None),
        lambda rain: rain.to_frame(),
        lambda rain: rain.rename_axis("date").reset_index(),
        lambda rain: rain.to_period("D"),
        lambda rain: rain.set_axis(rain.index.date),
        lambda rain: rain.iloc[::-1],
        as_array,
        lambda rain: as_array(rain).to_dataset(),
        lambda rain: as_array(rain / 86_400, "kg m-2 s-1"),
        api.read,
    ],
)
def test_every_form_of_a_series_gives_its_dates_and_values(rain, form):
    table = api.read(form(rain))
    assert table["time"].tolist() == rain.index.strftime("%Y-%m-%d").tolist()
    assert set(table["station"]) == {"gauge"}
    np.testing.assert_allclose(table["value"], rain, rtol=1e-12)


@pytest.mark.parametrize("value", [1.234, 12.345, 0.1 + 0.2, 1e-7])
def test_a_number_is_never_taken_for_grouped_thousands(rain, value):
    flow = rain.clip(value, value).rename("flow")  # as rain, the smallest would be rounding dust
    assert api.read(flow)["value"].tolist() == pytest.approx([value] * len(rain), rel=1e-14)


def test_columns_are_stations_and_gaps_stay_missing(rain):
    network = pd.DataFrame({"007": rain, "Sira": 2 * rain})
    network.iloc[5, 0] = np.nan
    table = api.read(network, variable="precip").pivot(index="time", columns="station", values="value")
    np.testing.assert_array_equal(table[["007", "Sira"]], network)


def test_monthly_periods_are_months():
    months = pd.Series(np.arange(24.0), pd.period_range("2001-01", periods=24, freq="M"), name="precip")
    assert api.read(months)["time"].tolist()[:2] == ["2001-01-01", "2001-02-01"]


def test_years_in_the_index_are_not_taken_for_row_numbers():
    maxima = pd.DataFrame({"1h": np.arange(10.0, 25), "24h": np.arange(30.0, 45)}, index=range(1990, 2005))
    table = api.read(maxima)
    assert table["year"].unique().tolist() == list(range(1990, 2005))


def test_the_object_is_not_changed(rain):
    array = as_array(rain).assign_attrs(history=["a list"])
    before = array.copy(deep=True)
    api.read(array)
    xr.testing.assert_identical(array, before)


def test_a_table_that_is_passed_on_keeps_its_unit_and_its_mark(rain):
    table = api.read(rain.rename("flow"), unit="mm/day")
    table.attrs["notes"].append(SYNTHETIC)
    again = api.read(table)
    assert again.attrs["about"]["units"] == "mm/day"
    assert SYNTHETIC in again.attrs["notes"]


def test_an_ensemble_is_passed_on_whole_in_part_or_through_a_file(rain, tmp_path):
    hours = api.disaggregate(rain, step="6h", members=2)
    values = hours["precip"].values[..., 0]
    hours.to_netcdf(tmp_path / "hours.nc")
    for whole in (hours, hours["precip"], hours.sel(station="gauge"), tmp_path / "hours.nc"):
        np.testing.assert_array_equal(api.read(whole)["value"], values.ravel())
    np.testing.assert_array_equal(api.read(hours.sel(member=2))["value"], values[1])


def test_an_opened_file_keeps_its_name(rain, tmp_path):
    as_array(rain).to_netcdf(tmp_path / "Sira.nc")
    opened = xr.load_dataset(tmp_path / "Sira.nc")
    pd.testing.assert_frame_equal(api.read(opened), api.read(tmp_path / "Sira.nc"))


def test_rows_of_the_checks_can_be_left_out():
    rain = pd.Series(showers(3652), pd.date_range("2001-01-01", periods=3652), name="precip")
    rain.iloc[100] = 900.0
    suspects = api.check(rain).query("first == '2001-04-11'")
    assert len(suspects) == 1
    table = api.read(rain, leave_out=suspects)
    assert table.loc[table["value"].isna(), "time"].tolist() == ["2001-04-11"]


def test_an_array_without_a_name_or_a_unit_is_refused(rain):
    with pytest.raises(api.InputError, match="has no name"):
        api.read(xr.DataArray(rain.to_numpy(), {"time": rain.index}))
    with pytest.raises(api.InputError, match="Use unit="):
        api.read(as_array(rain).drop_attrs())
