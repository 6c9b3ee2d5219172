"""What a predictor measures, as far as its name says: CMIP's names, SDSM's codes, and the usual short forms."""

import re
from typing import Any, Literal

import numpy as np

from engine.core.arrays import Array
from engine.downscale.predictors.candidates import without_lag

Kind = Literal["temperature", "height", "humidity", "rain", "weather"]
"""`humidity` is the water in the air. Relative humidity is `weather`, as are pressure, wind and all unknown names."""

LOW_AIR_FROM_HPA = 700
"""Most of the water that rains out is below this level."""

_PATTERNS: dict[Kind, re.Pattern[str]] = {
    "temperature": re.compile(r"(t|ta|tas|air|temp|temperature)(max|min|mean)?_?\d*|t2m|ts|tos|sst|pottmp|d2m|tdps"),
    "height": re.compile(r"p500|p850|(z|zg|hgt|gh)_?\d+|zg|hgt"),
    "humidity": re.compile(r"(q|hus|huss|shum|sphu)_?\d*|q2m|s500|s850|pr_wtr|prw|tcwv?"),
    "rain": re.compile(r"pr|prec|prcp|precip|tp"),
}
_NOT_OF_THE_AIR = ("ts", "tos", "sst", "pottmp", "d2m", "tdps")  # the ground, the sea, and the dew point
_OF_THE_WHOLE_COLUMN = ("pr_wtr", "prw", "tcw", "tcwv")
_UNIT_ENDING = re.compile(r"[_ ]\(?(mm|mm_day|mm/day|c|degc|°c|k)\)?$", re.IGNORECASE)
_LEVEL_HPA = re.compile(r"\d{3,4}$")
_SURFACE_HPA = 1013


def field_of(predictor: str) -> str:
    """A predictor's name without its cell, its lag and its unit.

    >>> field_of("hus850@NW(t+1)")
    'hus850'
    >>> field_of("precip_mm")
    'precip'
    """
    return _UNIT_ENDING.sub("", without_lag(predictor).split("@")[0])


def kind_of(predictor: str) -> Kind:
    """What a predictor measures.

    >>> [kind_of(name) for name in ("ta850@NW", "p500", "s850", "prcp", "r850", "p5_z")]
    ['temperature', 'height', 'humidity', 'rain', 'weather', 'weather']
    """
    field = field_of(predictor).lower()
    for kind, pattern in _PATTERNS.items():
        if pattern.fullmatch(field):
            return kind
    return "weather"


def rises_with_warming(predictor: str) -> bool:
    """Whether a predictor is a temperature, a height or a humidity, which rise wherever the air warms."""
    return kind_of(predictor) in ("temperature", "height", "humidity")


def is_air_temperature(predictor: str) -> bool:
    """Whether a predictor is the temperature of the air at some level."""
    return kind_of(predictor) == "temperature" and field_of(predictor).lower() not in _NOT_OF_THE_AIR


def is_whole_column(predictor: str) -> bool:
    """Whether a humidity is the water of all levels together."""
    return field_of(predictor).lower() in _OF_THE_WHOLE_COLUMN


def looks_standardised(mean: Any, sd: Any) -> Array:
    """Whether values with this mean and standard deviation have about those of a standardised predictor, 0 and 1."""
    return np.asarray((np.abs(mean) < 0.5) & (np.abs(sd - 1) < 0.3))


def level_hpa(predictor: str) -> int:
    """The pressure level in a predictor's name. Without one, it is taken to be at the surface.

    >>> level_hpa("hus850@NW"), level_hpa("shum")
    (850, 1013)
    """
    level = _LEVEL_HPA.search(field_of(predictor))
    return int(level[0]) if level else _SURFACE_HPA
