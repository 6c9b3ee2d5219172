"""What an ensemble of a climate model's run says about its climate signal: its warming, and how sure its change is.

Both are kept among the ensemble's facts, as text that people can read. So they reach the IDF curves through a
disaggregation or a NetCDF file too.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.time.blocks import Blocks
from engine.core.time.years import Years

Quantity = Literal["mean", "wet_days", "heavy_days"]
"""What the uncertainty is of. Temperature and flow have the mean only."""

QUANTITIES: tuple[Quantity, ...] = ("mean", "wet_days", "heavy_days")

_WARMING_KEY = "warming in K"
_ERRORS_KEY = "sd of the {variable} signal (fit/rate/chance)"
_BLOCK = re.compile(r"(?P<years>\d{4}-\d{4}): (?P<numbers>[^;|]*)")
_NUMBER = re.compile(r"-?\d+\.\d+")


class SignalErrors(NamedTuple):
    """Standard deviations of a change that the ensemble's members do not show.

    They are of the change's natural logarithm for rain and flow, and in K for temperature.

    Attributes
    ----------
    fit
        From the error of the regression.
    rate
        From not knowing how strongly the gauge responds to each degree of warming.
    chance
        From the chance in the model's own rain or temperature, where the ensemble is made to follow that.
    """

    fit: float = 0.0
    rate: float = 0.0
    chance: float = 0.0


def warming_fact(station: str, blocks: Blocks, warming_k: Array) -> dict[str, str]:
    """The fact that holds the warming of each block over the model's last 30 historical years.

    >>> warming_fact("Sira", Blocks((Years(2041, 2070), Years(2071, 2100))), np.array([2.0, 4.0]))
    {'warming in K, Sira': '2041-2070: 2.00; 2071-2100: 4.00'}
    """
    parts = [f"{span}: {warming:.2f}" for span, warming in zip(blocks.spans, warming_k, strict=True)]
    return {f"{_WARMING_KEY}, {station}": "; ".join(parts)}


def errors_fact(
    station: str, variable: str, blocks: Blocks, errors: Sequence[Mapping[Quantity, SignalErrors]]
) -> dict[str, str]:
    """The fact that holds each block's errors, in the order of `QUANTITIES`."""
    parts = []
    for span, by_quantity in zip(blocks.spans, errors, strict=True):
        texts = [
            f"{quantity} {'/'.join(f'{sd:.3f}' for sd in by_quantity[quantity])}"
            for quantity in QUANTITIES
            if quantity in by_quantity
        ]
        parts.append(f"{span}: {', '.join(texts)}")
    return {f"{_ERRORS_KEY.format(variable=variable)}, {station}": "; ".join(parts)}


def warming_in(about: Mapping[str, str], station: str, years: Years) -> float | None:
    """The mean warming of some of an ensemble's years, in K. None if its facts do not say.

    >>> about = {"warming in K, Sira": "2041-2070: 2.00; 2071-2100: 4.00"}
    >>> round(warming_in(about, "Sira", Years(2056, 2085)), 2)
    3.0
    """
    numbers = _numbers_in(about, _WARMING_KEY, station, years)
    if numbers is None:
        return None
    return float(numbers[0])


def warming_between(baseline: Mapping[str, str], future: Mapping[str, str], station: str) -> float | None:
    """The warming in K from one ensemble to another, each in the `period` that its facts state. None if unknown."""
    if "period" not in baseline or "period" not in future:
        return None
    after = warming_in(future, station, Years.parse(future["period"]))
    before = warming_in(baseline, station, Years.parse(baseline["period"]))
    if after is None:
        return None
    return after - (before or 0.0)


def errors_in(about: Mapping[str, str], station: str, variable: str, quantity: Quantity, years: Years) -> SignalErrors:
    """The errors of a quantity's change in some of an ensemble's years. They are zero if its facts do not say."""
    numbers = _numbers_in(about, _ERRORS_KEY.format(variable=variable), station, years)
    if numbers is None:
        return SignalErrors()
    by_quantity = np.abs(numbers).reshape(-1, len(SignalErrors._fields))
    return SignalErrors(*by_quantity[QUANTITIES.index(quantity)].tolist())


def _numbers_in(about: Mapping[str, str], key: str, station: str, years: Years) -> Array | None:
    """A fact's numbers, averaged over the years. An ensemble of one station keeps its facts under a new name."""
    text = about.get(f"{key}, {station}")
    if text is None:
        of_any_station = [value for name, value in about.items() if name.startswith(f"{key}, ")]
        if len(of_any_station) != 1:
            return None
        text = of_any_station[0]

    matches = list(_BLOCK.finditer(text.split(" | ")[0]))
    if not matches:
        return None
    blocks = Blocks(tuple(Years.parse(match["years"]) for match in matches))
    by_block = np.array([_NUMBER.findall(match["numbers"]) for match in matches], float)
    return np.asarray(blocks.mean_weights(years) @ by_block)
