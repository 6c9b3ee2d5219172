"""The wetness and the warmth: two hidden standard normal series that remember the months before."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from engine.core.arrays import Array

TIME_SCALES_MONTHS = np.array([1.5, 6.0, 24.0])
"""The memory of the fast, the medium and the slow part. Over this time a part's correlation falls to 1/e."""

_FORGOTTEN_MONTHS = 120
"""Five times the longest memory. A Fourier series is a ring, so it gets this many spare months between its ends."""


@dataclass(frozen=True, eq=False)
class Persistence:
    """The hidden pair z = (wetness, warmth), a stationary Gaussian process. For a lag l of one month or more,

        cov(z_t, z_(t+l)) = sum over the parts of C_p exp(-l / tau_p)

    Within a month the two are independent and have variance 1, as the `YearGrid` needs, while a dry spell can still go
    with warmth in the months around it. A part may be negative: then wet months tend to be made up for by dry ones.

    Attributes
    ----------
    covariances
        C as (part, 2, 2), for the time scales tau of `TIME_SCALES_MONTHS`.

    Examples
    --------
    >>> covariances = np.zeros((3, 2, 2))
    >>> covariances[1, 0, 0] = 0.6  # so the wetness correlates by 0.6 exp(-1 / 6) = 0.51 with that of the next month
    >>> wetness, warmth = Persistence(covariances).simulate(np.random.default_rng(1), members=200, month_count=600)
    >>> round(float(np.mean(wetness[:, 1:] * wetness[:, :-1])), 1)
    0.5
    """

    covariances: Array

    def scaled(self, factor: float) -> "Persistence":
        """With every covariance between months multiplied by a factor."""
        return Persistence(factor * self.covariances)

    @property
    def attainable_share(self) -> float:
        """How much of the covariances `simulate` keeps. It is below 1 if no series of variance 1 could have them."""
        variance = self._spectrum(2 * _FORGOTTEN_MONTHS).mean(axis=0)
        return float(1 / np.linalg.eigvalsh(variance).max())

    def simulate(self, rng: np.random.Generator, members: int, month_count: int) -> Array:
        """The wetness and the warmth, as (2, member, month): white noise, filtered by the root of their spectrum."""
        length = fft.next_fast_len(month_count + _FORGOTTEN_MONTHS, real=True)
        spectrum = self._spectrum(length)
        to_unit_variance = np.linalg.inv(_matrix_power(spectrum.mean(axis=0), 0.5))
        gain = to_unit_variance @ _matrix_power(spectrum[: length // 2 + 1], 0.5)
        noise = fft.rfft(rng.standard_normal((2, members, length)))
        filtered = np.einsum("fab,bmf->amf", gain, noise)
        return np.asarray(fft.irfft(filtered, length)[..., :month_count])

    def _spectrum(self, length: int) -> Array:
        """As (frequency, 2, 2), at the frequencies w of a Fourier series so long. With r_p = exp(-1 / tau_p), it is

            I + sum over the parts of C_p ((1 - r_p²) / (1 - 2 r_p cos w + r_p²) - 1)

        and its mean is I. No series has a negative spectrum, so that is raised to zero, which raises the mean.
        """
        frequencies = 2 * np.pi * np.arange(length)[:, None] / length
        correlations = np.exp(-1 / TIME_SCALES_MONTHS)
        part_spectra = (1 - correlations**2) / (1 - 2 * correlations * np.cos(frequencies) + correlations**2)
        return _matrix_power(np.eye(2) + np.tensordot(part_spectra - 1, self.covariances, axes=1), 1)


def _matrix_power(matrices: Array, power: float) -> Array:
    """A power of symmetric matrices (..., 2, 2), with their negative eigenvalues taken as zero."""
    eigenvalues, eigenvectors = np.linalg.eigh(matrices)
    powered = np.maximum(eigenvalues, 0) ** power
    return np.asarray((eigenvectors * powered[..., None, :]) @ eigenvectors.swapaxes(-1, -2))
