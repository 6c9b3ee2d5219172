import numpy as np
import pytest
import xarray as xr

from engine.projections.library.building.regridding import LATITUDES, LONGITUDES, global_mean, regrid


def field_of(values, lat, lon):
    return xr.DataArray(np.asarray(values, float), {"lat": lat, "lon": lon})


def sine(degrees):
    return np.sin(np.radians(degrees))


def test_a_cell_across_two_bands_weights_them_by_area():
    regridded = regrid(field_of([[0, 0], [10, 10]], lat=[51, 71], lon=[0, 180]))  # the bands meet at 61 N
    northern_share = (sine(62.5) - sine(61)) / (sine(62.5) - sine(60))
    assert regridded[LATITUDES == 61.25] == pytest.approx(10 * northern_share)


def test_cells_wrap_round_greenwich_and_the_date_line():
    row = regrid(field_of([[1, 2, 3, 4]] * 2, lat=[-45, 45], lon=[1, 91, 181, 271]))[0]
    by_longitude = dict(zip(LONGITUDES, row, strict=True))
    assert [by_longitude[lon] for lon in (-1.25, 1.25, 178.75, -178.75)] == pytest.approx([1, 1, 3, 3])
    assert by_longitude[46.25] == pytest.approx(0.4 * 1 + 0.6 * 2)


def test_the_total_of_a_finer_grid_is_conserved():
    lat, lon = np.arange(-89.5, 90), np.arange(0.5, 360)
    field = field_of(np.random.default_rng(0).gamma(2, 40, (180, 360)), lat, lon)
    regridded = field_of(regrid(field), LATITUDES, LONGITUDES)
    assert global_mean(regridded) == pytest.approx(global_mean(field.sel(lat=slice(-60, 85))), rel=1e-12)


def test_the_order_and_convention_of_the_axes_do_not_matter():
    field = field_of(np.random.default_rng(0).normal(size=(7, 12)), np.linspace(-90, 90, 7), np.arange(0, 360, 30))
    turned = field.assign_coords(lon=(field["lon"] + 180) % 360 - 180).sortby("lon").sortby("lat", ascending=False)
    assert regrid(turned.T) == pytest.approx(regrid(field))


def test_a_missing_value_is_never_counted_as_zero():
    regridded = regrid(field_of([[np.nan, np.nan], [10, 10]], lat=[51, 71], lon=[0, 180]))
    assert np.isnan(regridded[LATITUDES < 60]).all()
    assert regridded[LATITUDES > 60] == pytest.approx(10)


def test_the_global_mean_weights_by_the_cosine_of_latitude():
    assert global_mean(field_of([[1], [4]], lat=[0, 60], lon=[0])) == pytest.approx((1 + 0.5 * 4) / 1.5)
