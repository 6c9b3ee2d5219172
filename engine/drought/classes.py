"""The classes of an index, from the driest to the wettest.

Each function takes the name of an index, such as `SPI-3` or `SSI`, which is what tables of results hold.
"""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.drought.registry import definition_named

NORMAL = "Near normal"
NO_CLASS = -1
_WET_LABELS = {"Moderate": "Moderately wet", "Severe": "Very wet", "Extreme": "Extremely wet"}


class DryClass(NamedTuple):
    """A class such as `Severe`, and the index at or below which a value is at least that dry."""

    word: str
    bound: float


def dry_classes(name: str) -> list[DryClass]:
    """The dry classes of an index, driest first."""
    bounds = definition_named(name).dry_classes
    return [DryClass(word, bounds[word]) for word in reversed(list(bounds))]


def drought_bound(name: str) -> float:
    """The index at or below which a value is in drought, that is, in any dry class.

    >>> drought_bound("SPI-3"), drought_bound("SSI-12")
    (-1.0, -0.52)
    """
    return dry_classes(name)[-1].bound


def class_labels(name: str) -> list[str]:
    """The labels of all classes, driest first.

    >>> class_labels("SSI")
    ['Severe drought', 'Moderate drought', 'Near normal', 'Moderately wet', 'Very wet']
    """
    words = [dry_class.word for dry_class in dry_classes(name)]
    dry_labels = [f"{word} drought" for word in words]
    wet_labels = [_WET_LABELS[word] for word in reversed(words)]
    return [*dry_labels, NORMAL, *wet_labels]


def never_wet_without_water(values: Array, rainless: Array) -> Array:
    """The values as they are classed and drawn: that of a window without rain, or without flow, is at most 0.

    Where most years are rainless in some month, the index of no rain is above 0, and may reach a wet class. Such a
    month is normal, not wet.

    >>> never_wet_without_water(np.array([1.3, 1.3, -1.2]), rainless=np.array([True, False, True])).tolist()
    [0.0, 1.3, -1.2]
    """
    return np.where(rainless & (values > 0), 0.0, values)


def classify(values: Array, name: str) -> Array:
    """Each value's position in `class_labels`, or `NO_CLASS` where it is missing.

    A value on a bound belongs to the class that is further from normal. Give it an index's `classed_values`.
    """
    dry_bounds = np.array([dry_class.bound for dry_class in dry_classes(name)])
    wet_bounds = -dry_bounds[::-1]
    positions = np.searchsorted(dry_bounds, values, "left") + np.searchsorted(wet_bounds, values, "right")
    return np.where(np.isnan(values), NO_CLASS, positions)


def class_names(values: Array, name: str) -> Array:
    """Each value's class label, or an empty text where it is missing."""
    labels = np.array([*class_labels(name), ""], object)  # `NO_CLASS` picks the last
    return np.asarray(labels[classify(values, name)])
