"""The covariates, as arrays that broadcast to (day, site). A term is one of them, or two joined by `*`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from engine.core.arrays import Array, divide
from engine.core.calendars import MONTH_NAMES, Dates, dates_of
from engine.core.errors import InputError
from engine.core.notes import count, listing
from engine.downscale.candidates import names_of
from engine.downscale.glm.sites import Sites
from engine.downscale.interface import Candidates
from engine.downscale.training import Scale

CONSTANT = "constant"
Family = Literal["site", "season", "history", "external"]
SIGNALS = ("wet_network", "rain_network", "wet_nearby", "rain_nearby", "wet_own", "rain_own")
LAGGED = {
    f"{signal}{lag}": (position, lag)
    for position, (signal, longest) in enumerate(zip(SIGNALS, (3, 3, 2, 2, 2, 1), strict=True))
    for lag in range(1, longest + 1)
}
"""Yesterday's weather and before: each name's place in `SIGNALS`, and its lag in days."""

_HARMONICS = {"cos1": "Annual cosine", "sin1": "Annual sine", "cos2": "Half-year cosine", "sin2": "Half-year sine"}
_MONTHS = {f"in_{name.lower()}": f"In {name}" for name in MONTH_NAMES}
_SITE = re.compile(r"(east|north|altitude)(\d|_sin|_cos)")
_LEVELS_OFF_SD = 2.5
_MIN_SHARE = 0.8


def factors(term: str) -> list[str]:
    return term.split("*")


def family_of(name: str) -> Family:
    if name in _HARMONICS or name in _MONTHS or name == CONSTANT:
        return "season"
    return "history" if name in LAGGED else "site" if _SITE.fullmatch(name) else "external"


def interacts(name: str) -> bool:
    return name not in _MONTHS and name != CONSTANT and "*" not in name


def in_words(term: str) -> str:
    """A term as the page shows it."""

    def one(name: str) -> str:
        if name in LAGGED:
            what, where = SIGNALS[LAGGED[name][0]].split("_")
            place = {"network": "of the network", "nearby": "nearby", "own": "at the site"}[where]
            return f"{'Wet share' if what == 'wet' else 'Rain'} {place}, {count(LAGGED[name][1], 'day')} before"
        if found := _SITE.fullmatch(name):
            kind = f"Legendre {found[2]}" if found[2].isdigit() else f"Fourier {found[2][1:]}"
            return f"{found[1].replace('th', 'thing').replace('st', 'sting').capitalize()}, {kind}"
        return {**_HARMONICS, **_MONTHS, CONSTANT: "Constant"}.get(name, name)

    return " × ".join(map(one, factors(term)))


def season_of(dates: Dates) -> Array:
    """0 for December to February, up to 3."""
    return np.asarray(dates.month % 12 // 3)


def seasonal(dates: Dates) -> dict[str, Array]:
    angle = 2 * np.pi * (dates.month - 1 + (dates.day - 0.5) / 30.5)[:, None] / 12
    waves = (np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle))
    months = {name: 1.0 * (dates.month == month)[:, None] for month, name in enumerate(_MONTHS, 1)}
    return {CONSTANT: np.ones((1, 1)), **dict(zip(_HARMONICS, waves, strict=True)), **months}


def history(excess: Array, sites: Sites) -> dict[str, Array]:
    """From the gauges' rain above the threshold on consecutive days, as means over those that reported.

    Rain enters as log(1 + mm), so that a wet day cannot make a simulation run away. A site that did not report takes
    its neighbourhood's value.
    """
    reported, signals = ~np.isnan(excess), {}
    for what, values in (("wet", 1.0 * (excess > 0)), ("rain", np.log1p(np.nan_to_num(excess)))):
        signals[f"{what}_network"] = divide(values.sum(axis=1), reported.sum(axis=1))[:, None]
        signals[f"{what}_nearby"] = nearby = divide(values @ sites.nearby, reported @ sites.nearby)
        signals[f"{what}_own"] = nearby.copy()
        np.copyto(signals[f"{what}_own"][:, : sites.gauges], values, where=reported)
    padded = {name: np.pad(values, ((3, 0), (0, 0)), constant_values=np.nan) for name, values in signals.items()}
    return {name: padded[SIGNALS[signal]][3 - lag : -lag] for name, (signal, lag) in LAGGED.items()}


def _by_month(values: Array, dates: Dates) -> Array:
    return np.asarray(pd.DataFrame(values).groupby(dates.month_number).transform("mean").to_numpy())


@dataclass(frozen=True, eq=False)
class Externals:
    """Each gauge's predictors as anomalies from their monthly means.

    They level off at 2.5 sd, because under a log link one extreme predictor would make an impossible storm.
    """

    scales: Mapping[str, Scale]
    monthly: bool

    @classmethod
    def of(cls, candidates: Candidates, days: Array, monthly: bool) -> "Externals":
        """From the calibration `days`. Only predictors that vary and are mostly there at every gauge are kept."""
        first = next(iter(candidates.values()))
        names, dates = names_of(first), dates_of(first)
        for own in candidates.values():
            x = own.values[days]
            good = ((~np.isnan(x)).mean(axis=0) >= _MIN_SHARE) & (np.fmax.reduce(x) > np.fmin.reduce(x))
            names = [name for name in names if name in np.array(names_of(own))[good]]
        if clashing := [name for name in names if family_of(name) != "external" or "*" in name]:
            raise InputError(f"The GLM has a term of its own named like {listing(clashing)}. Rename that predictor.")
        scales = {}
        for station, own in candidates.items() if names else ():
            x = own.sel(predictor=names).values
            x = _by_month(x, dates) if monthly else x
            rows = days & ~np.isnan(x).any(axis=1)
            if not rows.any():
                raise InputError(f"{station}: no calibration day has all the predictors.")
            scales[station] = Scale.of(x[rows], names, dates.month[rows], tame=True)
        return cls(scales, monthly)

    @property
    def names(self) -> tuple[str, ...]:
        return next(iter(self.scales.values())).names if self.scales else ()

    def __call__(self, candidates: Candidates, names: list[str], sites: Sites) -> dict[str, Array]:
        """A point takes the predictors of the gauge nearest to it."""
        if not names:
            return {}
        dates = dates_of(candidates[sites.ids[0]])
        values = np.empty((len(names), len(dates.year), sites.gauges), np.float32)
        for column, (station, scale) in enumerate(self.scales.items()):
            own = candidates[station].sel(predictor=names)
            own = own.copy(data=_by_month(own.values, dates)) if self.monthly else own
            values[..., column] = scale.anomalies(own, dates, names)[:, [scale.names.index(n) for n in names]].T
        nearest = np.r_[np.arange(sites.gauges), sites.km[: sites.gauges, sites.gauges :].argmin(axis=0)]
        return {
            name: (_LEVELS_OFF_SD * np.tanh(own / _LEVELS_OFF_SD))[:, nearest]
            for name, own in zip(names, values, strict=True)
        }
