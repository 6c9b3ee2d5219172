"""Synthetic monthly weather whose persistence is known, for the monthly generator."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.signal import lfilter

from engine.core.arrays import Array
from engine.core.series import make_series
from engine.core.time.calendars import DAY_SECONDS, time_index
from engine.core.time.jalali import first_days
from engine.core.time.steps import MONTH
from engine.downscale.kde.record import MonthlyRecord

# From one month to the next. Neither is that of one of the generator's own time scales.
_FAST_CORRELATION = 0.6
_SLOW_CORRELATION = 0.93

_WARM_UP_MONTHS = 240
_FIRST_YEAR = 1701


@dataclass(frozen=True)
class World:
    """Lognormal rain with wet winters, and normal temperature. Each is a fast part, a slow part and noise.

    Attributes
    ----------
    fast_share, slow_share
        Of the variance of the temperature, and of the logarithm of rain.
    correlation, slow_correlation
        Between rain and temperature: in the fast part and the noise, and in the slow part.
    """

    fast_share: float
    slow_share: float
    correlation: float
    slow_correlation: float

    def weather(self, year_count: int, seed: int) -> Array:
        """Rain (mm) and mean temperature (°C), as (year, month, 2)."""
        rng = np.random.default_rng(seed)

        def part(share: float, memory: float, correlation: float) -> Array:
            covariance = [[1, correlation], [correlation, 1]]
            shocks = rng.multivariate_normal([0, 0], covariance, _WARM_UP_MONTHS + 12 * year_count, method="cholesky")
            series = lfilter([np.sqrt(share * (1 - memory**2))], [1, -memory], shocks, axis=0)
            return np.asarray(series[_WARM_UP_MONTHS:].reshape(year_count, 12, 2))

        anomalies = (
            part(self.fast_share, _FAST_CORRELATION, self.correlation)
            + part(self.slow_share, _SLOW_CORRELATION, self.slow_correlation)
            + part(1 - self.fast_share - self.slow_share, 0, self.correlation)
        )
        winter = np.cos(np.arange(12) * np.pi / 6)
        rain_mm = (30 + 20 * winter) * np.exp(0.6 * anomalies[..., 0])
        tmean_c = 15 - 10 * winter + anomalies[..., 1]
        return np.stack([rain_mm, tmean_c], axis=-1)


WORLDS = {
    "Persistent": World(fast_share=0.2, slow_share=0.1, correlation=-0.3, slow_correlation=-0.6),
    "Independent": World(fast_share=0, slow_share=0, correlation=-0.3, slow_correlation=0),
}


def record_of(weather: Array) -> MonthlyRecord:
    """The generator's record of the result of `World.weather`."""
    variables = ("precip", "tmean")
    return MonthlyRecord.of(
        [monthly_series(weather[..., column], _FIRST_YEAR, "world", name) for column, name in enumerate(variables)]
    )


def monthly_series(values: Array, first_year: int, station: str, variable: str) -> xr.DataArray:
    """One station's series, from values that begin in a January."""
    month_numbers = 12 * first_year + np.arange(values.size)
    time = time_index(first_days(month_numbers, "standard", False) * DAY_SECONDS, "standard")
    return make_series(values.reshape(-1, 1), time, [station], variable, MONTH)
