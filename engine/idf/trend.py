"""Whether annual maxima have a trend: by their ranks, and by GEVs that follow time or global warming."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, get_args

import numpy as np
from scipy import stats

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.notes import count, listing
from engine.core.time.steps import duration_label
from engine.idf.models import check_maxima
from engine.stats.gev import Gev
from engine.stats.gev_trend import Follows, GevTrend, fit_stationary, fit_trend
from engine.stats.trend import Trend, mann_kendall

MIN_YEARS = 20
"""With fewer maxima, no trend that rain could have is told from chance."""
SIGNIFICANT = 0.05
_SHUFFLES = 1999


class Covariate(NamedTuple):
    """What a trend may follow: its `name`, its `unit` as in "per decade", and its `values` (year,) in that unit."""

    name: str
    unit: str
    values: Array


class TrendModel(NamedTuple):
    """A GEV that follows a covariate. `fit` is None where the likelihood has no maximum."""

    covariate: Covariate
    follows: Follows
    fit: GevTrend | None

    @property
    def changes(self) -> Array:
        """The change for each unit of the covariate, and its lower and upper 90% limits, in the `change_unit`."""
        assert self.fit is not None
        slopes = np.array([self.fit.slope, *self.fit.slope_limits])
        return slopes if self.follows == "location" else 100 * np.expm1(slopes)

    @property
    def change_unit(self) -> str:
        """A location moves by millimetres, and anything else by a share."""
        return f"{'mm' if self.follows == 'location' else '%'} per {self.covariate.unit}"

    def in_year(self, index: int) -> Gev:
        """The GEV of the year at this position."""
        assert self.fit is not None
        return self.fit.at(self.covariate.values[index])


@dataclass(frozen=True, eq=False)
class DurationTrend:
    """One duration's maxima (year,), and all that was fitted to them.

    Attributes
    ----------
    ranks, slope_limits
        Mann-Kendall's test with Sen's slope, and the slope's 90% limits for independent years, in mm a year.
    stationary
        None where the likelihood has no maximum. No trend is fitted then.
    """

    duration: int
    years: Array
    depth_mm: Array
    ranks: Trend
    slope_limits: tuple[float, float]
    stationary: Gev | None
    models: tuple[TrendModel, ...]


def time_covariate(years: Array) -> Covariate:
    """The years themselves, so that a gap counts with its length."""
    return Covariate("time", "decade", years / 10)


def years_with(maxima: Maxima, duration: int) -> Array:
    """For each year, whether it has a maximum of that duration."""
    return ~np.isnan(maxima.at(duration)[0])


def durations_to_test(maxima: Maxima, wanted: Sequence[int]) -> list[int]:
    """Those of the wanted durations that have enough years. Ensembles are refused, as is having none."""
    if len(maxima.depths) > 1 or not maxima.one_record:
        raise InputError(
            f"A trend is tested on a record's measured maxima, and these of {maxima.station} are modelled."
        )
    for duration in wanted:
        if duration not in maxima.durations:
            measured = listing([duration_label(minutes) for minutes in maxima.durations])
            raise InputError(
                f"A trend is tested on measured maxima. {maxima.station} has them for {measured}, and not for "
                f"{duration_label(duration)}."
            )
    year_counts = {duration: int(years_with(maxima, duration).sum()) for duration in sorted(wanted)}
    if max(year_counts.values()) < MIN_YEARS:
        raise InputError(
            f"{maxima.station} has {count(max(year_counts.values()), 'year')} of maxima; a test for a trend needs at "
            f"least {MIN_YEARS}."
        )
    return [duration for duration, years in year_counts.items() if years >= MIN_YEARS]


def duration_trend(maxima: Maxima, duration: int, covariates: Sequence[Covariate]) -> DurationTrend:
    """Test one duration's maxima. Each covariate has a value for each of the years of `maxima`."""
    present = years_with(maxima, duration)
    years = maxima.years[present]
    depth_mm = maxima.at(duration)[0, present]
    check_maxima(Maxima(maxima.station, years, (duration,), depth_mm[None, :, None]))

    stationary = fit_stationary(depth_mm)
    models = []
    for covariate in covariates:
        in_years = covariate._replace(values=covariate.values[present])
        for follows in get_args(Follows):
            fit = None if stationary is None else fit_trend(depth_mm, in_years.values, follows, stationary)
            models.append(TrendModel(in_years, follows, fit))
    sen = stats.theilslopes(depth_mm, years, alpha=0.9)
    return DurationTrend(
        duration=duration,
        years=years,
        depth_mm=depth_mm,
        ranks=mann_kendall(years, depth_mm),
        slope_limits=(float(sen.low_slope), float(sen.high_slope)),
        stationary=stationary,
        models=tuple(models),
    )


def p_of_any_duration(maxima: Maxima, durations: Sequence[int], rng: np.random.Generator) -> float:
    """The chance that, with no trend, some duration would follow time as closely as the closest one here does.

    A duration's closeness is |r| sqrt(n), where r is the correlation of its n maxima's ranks with the years. Whole
    years are shuffled, so the durations stay as alike as they are.
    """
    depth_mm = np.column_stack([maxima.at(duration)[0] for duration in durations])
    present = ~np.isnan(depth_mm)
    ranks = stats.rankdata(depth_mm, axis=0, nan_policy="omit")
    scores = np.nan_to_num((ranks - np.nanmean(ranks, axis=0)) / np.nanstd(ranks, axis=0))

    def closest(years: Array) -> Array:
        year_counts = present.sum(axis=0)
        variances = years**2 @ present / year_counts - (years @ present / year_counts) ** 2
        return np.asarray(np.abs(years @ scores / np.sqrt(year_counts * variances)).max(axis=-1))

    years = maxima.years - maxima.years.mean()
    shuffled = rng.permuted(np.tile(years, (_SHUFFLES, 1)), axis=1)
    return float((1 + np.sum(closest(shuffled) >= closest(years))) / (1 + _SHUFFLES))
