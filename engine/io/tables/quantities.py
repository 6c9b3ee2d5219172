"""Knowing a heading that names something other than rain, flow or the air's temperature."""

import functools
import re

from engine.io.tables.headings import read_heading, split_words
from engine.io.tables.vocabulary import (
    FILLER_WORDS,
    LABEL_WORDS,
    OTHER_QUANTITY_WORDS,
    QUALIFIER_WORDS,
    TEMPERATURE_BY_QUALIFIER,
    TEMPERATURE_WORDS,
    VARIABLE_BY_WORD,
    normalised,
)

_IN_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")
_OTHER_UNIT = re.compile(
    r"(?:[(\[]\s*|[\s_])(?:%|[hk]pa|mbar|mb|inhg|mmhg|m/s|km/h|mph|knots|[kM]?[wj]/m[2²]|volts?|g/kg|oktas?)\s*[)\]]?$",
    re.IGNORECASE,
)
PERIOD = re.compile(r"\d+[\s_-]*hours", re.IGNORECASE)  # "Rain in 24 hours" is rain, and "Rain hours" is not
_NUMBER_OF_SENSOR = re.compile(r"\d+m$|(?<=[a-z]{4})\d+$")  # RH2M and Wind2, but WS2 may be a weather station
_HEIGHT = re.compile(r"\d+c?m")  # of a sensor, as in wind_speed_10m
_WORDS_OF_A_QUANTITY = frozenset(
    {*OTHER_QUANTITY_WORDS, *QUALIFIER_WORDS, *FILLER_WORDS, *VARIABLE_BY_WORD}
    | {*TEMPERATURE_WORDS, *TEMPERATURE_BY_QUALIFIER}
) - {"river"}
_KINDS_OF_PRECIPITATION = frozenset({"snow", "snowfall", "water"})


@functools.lru_cache(maxsize=4096)
def names_another_quantity(heading: str) -> bool:
    """Whether a heading names a quantity that is not read, an id or a counter. A place's name does not.

    Examples
    --------
    >>> [names_another_quantity(text) for text in ("wind_speed_10m", "Rain duration", "X (hPa)", "Wind River")]
    [True, True, True, False]
    """
    if _OTHER_UNIT.search(heading):
        return True
    words = [normalised(word) for word in split_words(PERIOD.sub(" ", _IN_BRACKETS.sub(" ", heading)))]
    variable = read_heading(heading).variable
    if words and words[-1] in LABEL_WORDS and (not variable or words[-1] == "id"):
        return True
    words = [_NUMBER_OF_SENSOR.sub("", word) for word in words if not _HEIGHT.fullmatch(word) and not word.isdigit()]
    other_words = OTHER_QUANTITY_WORDS.intersection(words)
    if variable in ("precip", "flow"):
        other_words -= _KINDS_OF_PRECIPITATION
    return bool(other_words) and all(word in _WORDS_OF_A_QUANTITY or len(word) == 1 for word in words)


def only_qualifies(remainder: str) -> bool:
    """Whether the words beside a variable's name, such as `sum` or `2m`, say how it was measured and not where."""
    words = [normalised(word) for word in split_words(remainder)]
    return all(word in QUALIFIER_WORDS or _HEIGHT.fullmatch(word) for word in words)
