"""The colours of results on a map, and what its legend says of them."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

NO_VALUE_SHADE = "#ffffff"
"""A gauge of this shade is small and white, and an area is hatched."""

AREA_OPACITY = 0.75

NOT_SURE = "direction not sure"
"""What the legend says of a ring."""

RING_SHADE = "#9aa0a6"
"""The colour of the legend's ring."""

# ColorBrewer's sequences, by Cynthia Brewer, without their palest shades, which could be taken for white.
# The darkest blues are lighter than hers, so that they show on the dark map.
WATER_SHADES = ("#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#2a6bc0", "#3d3fc4")
HEAT_SHADES = ("#fed976", "#feb24c", "#fd8d3c", "#fc4e2a", "#e31a1c", "#b10026")
RECORD_SHADES = ("#dadaeb", "#bcbddc", "#9e9ac8", "#807dba", "#6a51a3", "#3f007d")

_DRY_TO_WET = ("#8c510a", "#bf812d", "#dfc27d", "#d9d9d9", "#80cdc1", "#35978f", "#01665e")
_COOL_TO_WARM = ("#91bfdb", "#d9d9d9", "#fed976", "#feb24c", "#fd8d3c", "#e31a1c", "#800026")
_CHANGE_SCALES = {
    "%": ((-30, -15, -5, 5, 15, 30), _DRY_TO_WET),
    "points": ((-40, -20, -5, 5, 20, 40), _DRY_TO_WET[::-1]),  # of the time in drought
    "°C": ((-0.5, 0.5, 1.5, 2.5, 3.5, 4.5), _COOL_TO_WARM),
}

_BULK_PERCENTILES = (5, 95)  # the classes are cut to these, so that one gauge does not put all others in one class
_ROUND_STEPS = (1, 2, 2.5, 5, 10, 20)


def value_classes(values: pd.Series, unit: str, palette: tuple[str, ...]) -> tuple[list[str], dict[str, str]]:
    """A shade for each value, and the legend. The classes have round edges, and a value on an edge is in the upper.

    >>> shades, legend = value_classes(pd.Series([150, 200, 390, None]), "mm", ("a", "b", "c"))
    >>> shades, legend
    (['a', 'b', 'c', '#ffffff'], {'under 200 mm': 'a', '200 to 300': 'b', '300 or more': 'c'})
    """
    edges = _round_edges(values.dropna().to_numpy(dtype=float), most=len(palette) - 1)
    spread = [palette[round(place)] for place in np.linspace(0, len(palette) - 1, len(edges) + 1)]
    return _classes(values, unit, edges, spread, "{:,g}")


def change_classes(changes: pd.Series, unit: str) -> tuple[list[str], dict[str, str]]:
    """As `value_classes`, with fixed edges, so that scenarios can be compared. Brown is drier, and red warmer.

    >>> shades, legend = change_classes(pd.Series([15, 40]), "%")
    >>> shades == [legend["+15 to +30"], legend["+30 or more"]]
    True
    """
    edges, palette = _CHANGE_SCALES[unit]
    return _classes(changes, unit, edges, palette, "{:+g}")


def _classes(
    values: pd.Series, unit: str, edges: Sequence[float], palette: Sequence[str], number_format: str
) -> tuple[list[str], dict[str, str]]:
    texts = [number_format.format(edge).replace("-", "−") for edge in edges]
    between = [f"{lower} to {upper}" for lower, upper in itertools.pairwise(texts)]
    meanings = [f"under {texts[0]} {unit}".replace(" %", "%"), *between, f"{texts[-1]} or more"]
    shades = [NO_VALUE_SHADE if pd.isna(value) else palette[np.searchsorted(edges, value, "right")] for value in values]
    return shades, dict(zip(meanings, palette, strict=True))


def _round_edges(values: np.ndarray, most: int) -> list[float]:
    """At least one edge, and at most so many."""
    low, high = np.percentile(values, _BULK_PERCENTILES)
    rough_step = (high - low) / (most + 1) or abs(high) / 10 or 1
    power = 10.0 ** math.floor(math.log10(rough_step))
    steps = [factor * power for factor in _ROUND_STEPS]
    step = next(step for step in steps if math.floor(high / step) - math.floor(low / step) <= most)
    last = math.floor(high / step)
    first = min(math.floor(low / step) + 1, last)
    return [round(multiple * step, 10) for multiple in range(first, last + 1)]
