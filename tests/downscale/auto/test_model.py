import numpy as np
import pandas as pd
import pytest

from engine.core.time.years import Years
from engine.downscale import auto
from tests.downscale.networks import PREDICTORS, RECORDS, STATIONS, network, simulated
from tests.support import weather


@pytest.mark.parametrize("variable", ["precip", "tmean"])
def test_the_correlation_from_day_to_day_is_kept(variable):
    observed = network(variable, memory=0.7).isel(station=[0])
    by_member = [pd.Series(member[:, 0]).autocorr() for member in simulated("auto", observed)]
    assert np.mean(by_member) == pytest.approx(pd.Series(observed.values[:, 0]).autocorr(), abs=0.03)


def test_the_record_is_passed_about_as_often_as_nature_would():
    simulated_maxima = simulated("auto", RECORDS["precip"], members=40).max(axis=(1, 2))
    true_maxima = [float(weather(Years(1971, 2000), seed=seed)[1]["precip"].max()) for seed in range(40)]
    assert simulated_maxima.max() > float(RECORDS["precip"].max())
    assert np.median(simulated_maxima) == pytest.approx(np.median(true_maxima), rel=0.2)


def test_a_stations_model_does_not_depend_on_the_network():
    def model_table(observed):
        return auto.fit(observed, dict.fromkeys(STATIONS, PREDICTORS), auto.AutoOptions()).tables()["Model"].frame

    rain = network("precip")
    pd.testing.assert_frame_equal(model_table(rain)[:1], model_table(rain[:, :1]))
