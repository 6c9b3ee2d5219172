"""The names of the scenarios that need no predictor files: emission pathways, warming levels and what-ifs."""

import re

from engine.core.errors import InputError

RCPS = ("RCP2.6", "RCP4.5", "RCP6.0", "RCP8.5")
SSPS = ("SSP1-2.6", "SSP2-4.5", "SSP3-7.0", "SSP5-8.5")
PATHWAYS = (*RCPS, *SSPS)

DEFAULT_PATHWAYS = ("RCP2.6", "RCP4.5", "RCP8.5")
"""They are compared where a study has no climate model and names no scenario."""

USUAL_LEVELS_K = (1.5, 2.0, 3.0, 4.0)
"""The warming levels that the IPCC assesses."""

WHAT_IF = "What if"
"""Every what-if's name begins so, which tells it from a climate model's run."""

_HIGHEST_LEVEL_K = 6.0
_LEVEL_NAME = re.compile(r"Global warming of (\d(?:\.\d{1,2})?) °C")


def level_name(level_k: float) -> str:
    """The name of the world that is so much warmer than in 1850-1900.

    >>> level_name(2.0), level_of("Global warming of 1.5 °C"), level_of("RCP8.5")
    ('Global warming of 2 °C', 1.5, None)
    """
    if not 0 <= level_k <= _HIGHEST_LEVEL_K:
        raise InputError(
            f"A warming level of {level_k:g} °C is not between 0 and {_HIGHEST_LEVEL_K:g}. It is the whole world's "
            "warming above 1850-1900, as in 2."
        )
    return f"Global warming of {abs(round(level_k, 2)):g} °C"


def level_of(name: str) -> float | None:
    """The warming above 1850-1900 in K, if the name is a warming level's."""
    match = _LEVEL_NAME.fullmatch(name)
    if match and float(match[1]) <= _HIGHEST_LEVEL_K:
        return float(match[1])
    return None


BUILT_IN = (*PATHWAYS, *map(level_name, USUAL_LEVELS_K))
"""What the pages offer."""


def is_what_if(name: str) -> bool:
    """Whether it names a change that a user has typed, with no emissions or global warming behind it."""
    return name.startswith(WHAT_IF)


def is_projected(name: str) -> bool:
    """Whether it names a pathway, a warming level or a what-if."""
    return name in PATHWAYS or level_of(name) is not None or is_what_if(name)


def usual_spelling(name: str) -> str:
    """A pathway in its usual spelling, however it is typed. Any other name stays as it is.

    >>> usual_spelling("rcp85"), usual_spelling("ssp2_45"), usual_spelling("A2")
    ('RCP8.5', 'SSP2-4.5', 'A2')
    """
    for pathway in PATHWAYS:
        if _letters_and_digits(pathway) == _letters_and_digits(name):
            return pathway
    return name


def _letters_and_digits(text: str) -> str:
    return "".join(filter(str.isalnum, text.lower()))
