"""How well each method gives back sub-daily rain that it has not seen."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array, divide
from engine.core.calendars import dates_of
from engine.core.errors import InputError
from engine.core.randomness import DEFAULT_SEED, generator
from engine.core.series import members_of, stations_of
from engine.core.steps import DAY
from engine.disaggregate.cascade import CascadeTo, fit_cascade, steps_from
from engine.disaggregate.interface import Splitter, Training, Wet, season_in
from engine.disaggregate.registry import PAPER, TRAINED
from engine.disaggregate.statistics import Ruler

MEMBERS = 10


def _fitted(method: str, training: Training, coarse: int, fine: int) -> Splitter:
    if method != PAPER:
        return TRAINED[method].fit(training, coarse, fine)
    return CascadeTo(fit_cascade(training.slots.at(coarse).reshape(1, -1), coarse, training.station), fine)


@dataclass(frozen=True, eq=False)
class Trial:
    """A record's own coarse totals, split again. Each fold is the days to split and the days to learn from."""

    record: Training
    coarse: int
    fine: int
    folds: Sequence[tuple[Array, Array]]
    event_gap_h: float = 0

    @classmethod
    def in_halves(cls, record: Training, coarse: int, fine: int, event_gap_h: float = 0) -> "Trial":
        """Each half of the wet days, in time, is split as the other half teaches."""
        early = np.cumsum(record.slots.values.sum(axis=1) > 0) <= record.wet_days / 2
        return cls(record, coarse, fine, [(early, ~early), (~early, early)], event_gap_h)

    def _per_interval(self, daily: Array) -> Array:
        return np.repeat(daily, DAY // self.coarse)

    @property
    def scored(self) -> Training:
        return self.record.only(np.any([days for days, _ in self.folds], axis=0))

    @property
    def truth(self) -> Wet:
        return Wet.of(self.scored.slots.at(self.fine).ravel())

    @property
    def ruler(self) -> Ruler:
        known, year = (self._per_interval(own) for own in (self.scored.complete, self.record.slots.dates.year))
        return Ruler(known, year, self.coarse // self.fine, self.fine, self.event_gap_h)

    def members(self, method: str, count: int = MEMBERS) -> Iterator[Wet]:
        totals = self.record.slots.at(self.coarse)
        season = self._per_interval(season_in(self.record.slots.dates))
        samplers = [
            _fitted(method, self.record.only(taught), self.coarse, self.fine).sampler(
                np.where(days[:, None], totals, np.nan).ravel(), season
            )
            for days, taught in self.folds
        ]
        for member in range(count):
            rng = generator(DEFAULT_SEED, "held out", method, member)
            positions, depths = map(np.concatenate, zip(*(sample(rng) for sample in samplers), strict=True))
            order = np.argsort(positions, kind="stable")
            yield Wet(positions[order], depths[order])

    def errors_pct(self, members: Iterator[Wet]) -> pd.Series:
        """The error of the members' mean, for each statistic."""
        ruler = self.ruler
        modelled = pd.DataFrame(map(ruler.statistics, members)).mean()
        return pd.Series(100 * (divide(modelled, ruler.statistics(self.truth)) - 1), modelled.index)

    def comparison(self) -> pd.DataFrame:
        """A row of errors per method that can give the step, best first by their mean absolute value."""
        errors = {method: self.errors_pct(self.members(method)) for method in TRAINED}
        with suppress(InputError):
            if self.fine in steps_from(self.coarse):
                errors[PAPER] = self.errors_pct(self.members(PAPER))
        frame = pd.DataFrame(errors).T
        return frame.assign(mean_absolute=frame.abs().mean(axis=1)).sort_values("mean_absolute", kind="stable")


def one_level_up(rain: xr.DataArray) -> tuple[Ruler, Wet, list[Wet]]:
    """The only check that daily data allow: the paper's cascade from four days to one. Gives truth and members."""
    days = members_of(rain)[0][: rain.sizes["time"] // 4 * 4].reshape(-1, 4)
    totals = days.sum(axis=1)
    sample = CascadeTo(fit_cascade(totals[None], 4 * DAY, stations_of(rain)[0]), DAY).sampler(totals, totals)
    ruler = Ruler(~np.isnan(totals), dates_of(rain).year[: days.size : 4], 4, DAY)
    members = [sample(generator(DEFAULT_SEED, "one level up", member)) for member in range(MEMBERS)]
    return ruler, Wet.of((days + 0 * totals[:, None]).ravel()), members
