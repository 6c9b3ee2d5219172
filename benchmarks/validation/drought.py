"""SPI against another program's output."""

import numpy as np
import pandas as pd

from benchmarks.validation import reference
from engine.core.arrays import Array
from engine.drought.index import IndexSettings, fit_standardiser, standardise

SCALES = (1, 3, 6, 9, 12, 24)


def ndmc_differences(station: str) -> Array:
    """Ours minus theirs, for every value at six scales. Both must lack the same months."""
    rain = reference.record(f"spi_ndmc_iran/{station}_input.csv")
    path = reference.folder() / f"spi_ndmc_iran/{station}_SPI_M_01_03_06_09_12_24.csv"
    table = pd.read_csv(path, skiprows=1, skipinitialspace=True, na_values=["-99"])
    theirs = table[[f"spi{scale}" for scale in SCALES]].to_numpy().T
    ours = np.vstack([standardise(rain, fit_standardiser(rain, IndexSettings(scale=n))).values for n in SCALES])
    assert np.array_equal(np.isnan(ours), np.isnan(theirs))
    return np.asarray((ours - theirs)[~np.isnan(ours)])
