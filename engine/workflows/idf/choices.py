"""What decides a station's IDF curves, besides its data."""

from dataclasses import dataclass, replace
from typing import Literal

import xarray as xr

from engine.core.notes import Notes
from engine.disaggregate.interface import Training
from engine.disaggregate.registry import AUTO
from engine.idf.curves import SHORTEST_ANNUAL_PERIOD_Y
from engine.idf.method import Method
from engine.idf.peaks.threshold import PeakChoices
from engine.idf.regional.network import Network
from engine.idf.scaling import Scaling


@dataclass(frozen=True)
class Pooling:
    """The gauges that a record may be pooled with. `auto` pools rare storms only, and only where that does better."""

    network: Network
    when: Literal["auto", "always"]


@dataclass(frozen=True, kw_only=True)
class IdfChoices:
    """How a station's curves are fitted.

    Attributes
    ----------
    return_periods
        In years.
    year_start
        The month in which years start.
    drop_spikes
        Whether the suspect spikes of a sub-daily record are left out.
    record_members
        How many times a daily record is disaggregated. Each member of an ensemble is disaggregated once.
    members
        If given, that many disaggregations of either.
    durations
        In minutes, besides the usual ones. The usual ones are always fitted, so that a depth does not depend on which
        of them were asked for.
    pooling
        For a gauge's record or table. With None it is fitted alone.
    peaks
        For a record. If given, its peaks over a threshold are fitted in place of its annual maxima.
    """

    method: Method
    return_periods: tuple[float, ...]
    seed: int
    year_start: int
    drop_spikes: bool
    record_members: int
    members: int | None = None
    durations: tuple[int, ...] = ()
    pooling: Pooling | None = None
    peaks: PeakChoices | None = None

    @property
    def always_pools(self) -> bool:
        """Whether the curves are pooled at every return period."""
        return self.pooling is not None and self.pooling.when == "always"

    def for_modelled_rain(self) -> "IdfChoices":
        """The same choices for a model's rain, which is fitted alone and to its annual maxima."""
        annual_periods = tuple(period for period in self.return_periods if period >= SHORTEST_ANNUAL_PERIOD_Y)
        return replace(self, return_periods=annual_periods, pooling=None, peaks=None)


@dataclass(frozen=True)
class ByRatios:
    """Daily maxima are multiplied by typed or measured ratios."""

    scaling: Scaling
    notes: Notes = ()


@dataclass(frozen=True)
class ByEstimate:
    """Daily maxima are multiplied by ratios that are estimated from a position and from daily rain.

    That rain is `described_by`, or else the data that the ratios carry.
    """

    latitude: float | None
    longitude: float | None = None
    described_by: xr.DataArray | None = None
    notes: Notes = ()


@dataclass(frozen=True)
class ByDisaggregation:
    """Daily rain is split by a method trained on a sub-daily record, by default to the finest usual step."""

    training: Training
    method: str = AUTO
    step_minutes: int | None = None
    notes: Notes = ()


@dataclass(frozen=True)
class ByCascade:
    """Daily maxima are multiplied by the ratios of rain that the cascade from daily data has split.

    The cascade is fitted to `fitted_to`, or else to the rain that it splits.
    """

    fitted_to: xr.DataArray | None = None
    notes: Notes = ()


ShortDurations = ByRatios | ByEstimate | ByDisaggregation | ByCascade
"""How daily data reach other durations. The `notes` say why this way was chosen, and go into the result."""
