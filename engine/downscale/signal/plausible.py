"""Refusing a signal that no climate has. Its usual cause is a scenario in another unit than its historical run."""

import numpy as np

from engine.core.arrays import Array, divide, mean_present
from engine.core.errors import InputError
from engine.downscale.signal.interface import Signal
from engine.downscale.signal.lasting import VAPOUR_PER_K

_WARMING_RANGE_K = (-15, 25)  # from an ice age to an Arctic winter under the highest emissions
_LARGEST_RAIN_RATIO = 8


def is_plausible(warming_k: Array) -> bool:
    """Whether a climate could have all these warmings."""
    return bool(np.all((warming_k > _WARMING_RANGE_K[0]) & (warming_k < _WARMING_RANGE_K[1])))


def check_plausible(signal: Signal, variable: str, subject: str) -> None:
    """Refuse a warming, a growth of moisture or a change in the model's rain that is far beyond any scenario's."""
    finding = None
    if signal.warming_k is not None and not is_plausible(signal.warming_k):
        finding = f"temperature differs from its historical run's by {signal.warming_k[-1]:+.0f} K"
    elif signal.moisture is not None and not is_plausible(signal.moisture.log_growth / VAPOUR_PER_K):
        finding = f"humidity is {np.exp(signal.moisture.log_growth[-1].mean()):.3g} times its historical run's"
    elif variable == "precip" and signal.model_series is not None:
        ratio = float(divide(*(mean_present(series.values) for series in signal.model_series)))
        if not 1 / _LARGEST_RAIN_RATIO < ratio < _LARGEST_RAIN_RATIO:
            finding = f"rain is {ratio:.3g} times its historical run's"
    if finding:
        raise InputError(f"{subject}: the model's {finding}. No climate does that. Are both runs in the same unit?")
