"""The classes of an index, from the driest to the wettest. SSI's are those of Jahangir and others."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array

_SPI = {"Moderate": 1.0, "Severe": 1.5, "Extreme": 2.0}
_BOUNDS = {"SPI": _SPI, "SPEI": _SPI, "SSI": {"Moderate": 0.52, "Severe": 1.46}}
_WET = {"Moderate": "Moderately wet", "Severe": "Very wet", "Extreme": "Extremely wet"}
NORMAL = "Near normal"


class DryClass(NamedTuple):
    """The bound belongs to the class."""

    word: str
    bound: float


def dry_classes(name: str) -> list[DryClass]:
    """Driest first, for an index such as `SPI-3`."""
    return [DryClass(word, -bound) for word, bound in reversed(_BOUNDS[name.split("-")[0]].items())]


def drought_bound(name: str) -> float:
    """A value is in drought if it is in any dry class."""
    return dry_classes(name)[-1].bound


def class_labels(name: str) -> list[str]:
    words = [word for word, _ in dry_classes(name)]
    return [*(f"{word} drought" for word in words), NORMAL, *(_WET[word] for word in reversed(words))]


def classify(values: Array, name: str) -> Array:
    """Each value's position in `class_labels`, or -1 where it is missing."""
    bounds = np.array([bound for _, bound in dry_classes(name)])
    found = np.searchsorted(bounds, values, "left") + np.searchsorted(-bounds[::-1], values, "right")
    return np.where(np.isnan(values), -1, found)


def class_names(values: Array, name: str) -> Array:
    return np.asarray(np.array([*class_labels(name), ""], object)[classify(values, name)])
