"""How well each method gives back sub-daily rain that it has not seen."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array, divide
from engine.core.errors import InputError
from engine.core.randomness import DEFAULT_SEED, generator
from engine.core.series import members_of, stations_of
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY
from engine.disaggregate import tuned_cascade
from engine.disaggregate.cascade import CascadeSplitter, fit_cascade, steps_from
from engine.disaggregate.interface import Splitter, Training, WetSteps, season_in
from engine.disaggregate.registry import DAILY_CASCADE, TRAINED, TUNED
from engine.disaggregate.statistics import RainStatistics
from engine.disaggregate.tuning import Tuning

MEMBERS = 10
_DAYS_IN_BLOCK = 4
"""The check on daily data splits totals of this many days, which takes two levels of the cascade."""


@dataclass(frozen=True, eq=False)
class Trial:
    """A sub-daily record is added up to the coarse step and split again, by methods fitted to other days of it.

    Attributes
    ----------
    folds
        Pairs of masks over the record's days: the days to split, and the days to learn from.
    tuning
        The cascade as tuned from the record's daily totals, if it takes part. It learns from no sub-daily value, so
        one tuning serves all folds.
    """

    record: Training
    coarse_minutes: int
    fine_minutes: int
    folds: Sequence[tuple[Array, Array]]
    tuning: Tuning | None = None

    @classmethod
    def in_halves(cls, record: Training, coarse_minutes: int, fine_minutes: int) -> "Trial":
        """Cut the record where half its wet days have passed. Each half is split by methods fitted to the other."""
        wet_days_so_far = np.cumsum(record.slots.values.sum(axis=1) > 0)
        early = wet_days_so_far <= record.wet_days / 2
        folds = [(early, ~early), (~early, early)]
        return cls(record, coarse_minutes, fine_minutes, folds=folds)

    @property
    def scored(self) -> Training:
        """The days that some fold splits."""
        return self.record.only(np.any([split_days for split_days, _ in self.folds], axis=0))

    @property
    def truth(self) -> WetSteps:
        """What was measured on those days, at the fine step."""
        return WetSteps.of(self.scored.slots.totals(self.fine_minutes).ravel())

    @property
    def measure(self) -> RainStatistics:
        """Gives the statistics of the truth, and of a method's members."""
        return RainStatistics(
            known=self._per_interval(self.scored.complete),
            year=self._per_interval(self.record.slots.dates.year),
            parts=self.coarse_minutes // self.fine_minutes,
            step_minutes=self.fine_minutes,
        )

    def members(self, method: str, count: int = MEMBERS) -> Iterator[WetSteps]:
        """A method's disaggregations of the scored days. They are the same whatever seed the user has chosen."""
        totals_mm = self.record.slots.totals(self.coarse_minutes)
        season = self._per_interval(season_in(self.record.slots.dates))
        samplers = []
        for split_days, training_days in self.folds:
            splitter = self._fit(method, self.record.only(training_days))
            samplers.append(splitter.sampler(np.where(split_days[:, None], totals_mm, np.nan).ravel(), season))

        for member in range(count):
            rng = generator(DEFAULT_SEED, "held out", method, member)
            by_fold = [sample(rng) for sample in samplers]
            positions = np.concatenate([wet.positions for wet in by_fold])
            depths = np.concatenate([wet.depths for wet in by_fold])
            order = np.argsort(positions, kind="stable")
            yield WetSteps(positions[order], depths[order])

    def errors_pct(self, members: Iterator[WetSteps]) -> pd.Series:
        """For each statistic, 100 (the members' mean / the observed value - 1)."""
        measure = self.measure
        modelled = pd.DataFrame(map(measure.statistics, members)).mean()
        return pd.Series(100 * (divide(modelled, measure.statistics(self.truth)) - 1), modelled.index)

    def comparison(self) -> pd.DataFrame:
        """A row of errors for each method that can give the step, best first by their mean absolute value."""
        errors = {method: self.errors_pct(self.members(method)) for method in TRAINED}
        if self.tuning is not None and self.fine_minutes in tuned_cascade.STEPS:
            errors[TUNED] = self.errors_pct(self.members(TUNED))
        with suppress(InputError):  # the cascade may not start from this step, or may have too few cases
            if self.fine_minutes in steps_from(self.coarse_minutes):
                errors[DAILY_CASCADE] = self.errors_pct(self.members(DAILY_CASCADE))
        frame = pd.DataFrame(errors).T
        return frame.assign(mean_absolute=frame.abs().mean(axis=1)).sort_values("mean_absolute", kind="stable")

    def _per_interval(self, per_day: Array) -> Array:
        return np.repeat(per_day, DAY // self.coarse_minutes)

    def _fit(self, method: str, training: Training) -> Splitter:
        if method == TUNED and self.tuning is not None:
            return self.tuning.splitter(self.fine_minutes)
        if method != DAILY_CASCADE:
            return TRAINED[method].fit(training, self.coarse_minutes, self.fine_minutes)
        totals_mm = training.slots.totals(self.coarse_minutes).reshape(1, -1)
        return CascadeSplitter(fit_cascade(totals_mm, self.coarse_minutes, training.station), self.fine_minutes)


def one_level_up(rain: xr.DataArray) -> tuple[RainStatistics, WetSteps, list[WetSteps]]:
    """The only check that a daily record allows: the cascade splits its four-day totals into days.

    Returns
    -------
    What measures the series, the observed days, and the modelled members.
    """
    day_count = rain.sizes["time"] // _DAYS_IN_BLOCK * _DAYS_IN_BLOCK
    days_mm = members_of(rain)[0][:day_count].reshape(-1, _DAYS_IN_BLOCK)
    totals_mm = days_mm.sum(axis=1)
    complete = ~np.isnan(totals_mm)
    cascade = fit_cascade(totals_mm[None], _DAYS_IN_BLOCK * DAY, stations_of(rain)[0])
    sample = CascadeSplitter(cascade, DAY).sampler(totals_mm, season=np.zeros(len(totals_mm)))

    block_years = dates_of(rain).year[:day_count:_DAYS_IN_BLOCK]
    measure = RainStatistics(known=complete, year=block_years, parts=_DAYS_IN_BLOCK, step_minutes=DAY)
    truth = WetSteps.of(np.where(complete[:, None], days_mm, np.nan).ravel())
    members = [sample(generator(DEFAULT_SEED, "one level up", member)) for member in range(MEMBERS)]
    return measure, truth, members
