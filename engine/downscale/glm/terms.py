"""The names of covariates and terms. A term is one covariate, or the product of two, as in `cos1*wet_network1`.

Users type these names and saved studies hold them, so they must not change.
"""

import re
from typing import Literal, NamedTuple

from engine.core.notes import count
from engine.core.predictor_names import predictor_in_words
from engine.core.time.calendars import MONTH_NAMES

CONSTANT = "constant"

Family = Literal["site", "season", "history", "external"]
"""What a covariate describes: position or altitude, the time of year, earlier weather, or a large-scale predictor."""

HARMONICS = {"cos1": "Annual cosine", "sin1": "Annual sine", "cos2": "Half-year cosine", "sin2": "Half-year sine"}
MONTH_INDICATORS = {f"in_{month.lower()}": f"In {month}" for month in MONTH_NAMES}

_LONGEST_LAG_DAYS = {
    "wet_network": 3,
    "rain_network": 3,
    "wet_nearby": 2,
    "rain_nearby": 2,
    "wet_own": 2,
    "rain_own": 1,
}
SIGNALS = tuple(_LONGEST_LAG_DAYS)
"""What is remembered of a day: whether it was wet, and its rain; over the network, nearby, and at the site itself."""

MEMORY_DAYS = max(_LONGEST_LAG_DAYS.values())


class LaggedSignal(NamedTuple):
    """One of `SIGNALS`, some days earlier."""

    signal: str
    lag_days: int


HISTORY = {
    f"{signal}{lag_days}": LaggedSignal(signal, lag_days)
    for signal, longest_lag_days in _LONGEST_LAG_DAYS.items()
    for lag_days in range(1, longest_lag_days + 1)
}
"""The covariates of earlier weather, by name: `wet_network1` is the share of the gauges that were wet yesterday."""

_SITE_COVARIATE = re.compile(r"(?P<axis>east|north|altitude)(?:(?P<degree>\d)|_(?P<wave>sin|cos))")
_AXIS_WORDS = {"east": "Easting", "north": "Northing", "altitude": "Altitude"}
_QUANTITY_WORDS = {"wet": "Wet share", "rain": "Rain"}
_PLACE_WORDS = {"network": "of the network", "nearby": "nearby", "own": "at the site"}
_SEASON_WORDS = {CONSTANT: "Constant", **HARMONICS, **MONTH_INDICATORS}


def factors(term: str) -> list[str]:
    """The one or two covariates whose product is the term."""
    return term.split("*")


def family_of(covariate: str) -> Family:
    """Any name that the GLM does not use itself is that of an external predictor.

    >>> [family_of(name) for name in ("north2", "in_jul", "wet_own1", "p500")]
    ['site', 'season', 'history', 'external']
    """
    if covariate in _SEASON_WORDS:
        return "season"
    if covariate in HISTORY:
        return "history"
    if _SITE_COVARIATE.fullmatch(covariate):
        return "site"
    return "external"


def families_of(term: str) -> set[Family]:
    """The families of a term's covariates."""
    return {family_of(covariate) for covariate in factors(term)}


def can_interact(term: str) -> bool:
    """Whether the selection may multiply a term by another. Not the constant, a month, or what is already a product."""
    return term != CONSTANT and term not in MONTH_INDICATORS and len(factors(term)) == 1


def term_in_words(term: str) -> str:
    """A term as tables and pages show it.

    >>> term_in_words("east2")
    'Easting, Legendre 2'
    >>> term_in_words("wet_network1")
    'Wet share of the network, 1 day before'
    """
    return " × ".join(_covariate_in_words(covariate) for covariate in factors(term))


def _covariate_in_words(covariate: str) -> str:
    if covariate in HISTORY:
        signal, lag_days = HISTORY[covariate]
        quantity, place = signal.split("_")
        return f"{_QUANTITY_WORDS[quantity]} {_PLACE_WORDS[place]}, {count(lag_days, 'day')} before"
    match = _SITE_COVARIATE.fullmatch(covariate)
    if match:
        basis = f"Legendre {match['degree']}" if match["degree"] else f"Fourier {match['wave']}"
        return f"{_AXIS_WORDS[match['axis']]}, {basis}"
    return _SEASON_WORDS.get(covariate) or predictor_in_words(covariate)
