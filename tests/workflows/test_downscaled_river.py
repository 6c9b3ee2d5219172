"""`rainscale downscale` on a catchment."""

import numpy as np
import pandas as pd
import pytest

import rainscale as api
from engine.core.time.years import Years
from tests.runoff.support import AREA_KM2, LATITUDE, catchment_csv, hidden_flow
from tests.support import sdsm_files, weather, zipped


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("catchment")
    _, records = weather(Years(1971, 1990), seed=len("ncep1971-90"))
    time = pd.date_range("1971-01-01", "1990-12-31", name="date")
    days = pd.DataFrame({name: records[name].values[:, 0].round(1) for name in ("precip", "tmean")}, time)
    (folder / "Aller.csv").write_bytes(catchment_csv(days.assign(flow=hidden_flow(days))))
    reanalysis = {name: content for name, content in sdsm_files().items() if name.startswith("ncep")}
    (folder / "ncep.zip").write_bytes(zipped(reanalysis))
    return folder / "Aller.csv", folder / "ncep.zip"


def downscaled(files, **options):
    ensembles = api.downscale(files[0], predictors=files[1], members=2, **options)
    return ensembles, [note.code for note in ensembles.attrs["notes"]]


def test_the_flow_is_that_of_the_rain_and_temperature_beside_it(files):
    placed = {"area": AREA_KM2, "latitude": LATITUDE}
    ensembles, codes = downscaled(files, flow="ihacres", **placed)
    again = api.flow(files[0], forcing=ensembles[["precip", "tmean"]], structure="ihacres", **placed)
    np.testing.assert_allclose(ensembles["flow"].values.ravel(), again["value"], rtol=1e-4)
    assert "downscale_no_water_balance" not in codes


def test_the_regression_is_chosen_or_stands_in_with_the_reason(files):
    chosen, chosen_codes = downscaled(files, flow="regression")
    standing_in, codes = downscaled(files)
    assert chosen["flow"].equals(standing_in["flow"])
    assert set(codes) - set(chosen_codes) == {"river_by_regression"}
