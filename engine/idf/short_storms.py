"""Short storms grow faster with warming than daily ones."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from engine.core.arrays import Array
from engine.core.time.steps import DAY
from engine.idf.curves import Curves

StormShape = Literal["sharper", "unchanged"]
"""Whether a scenario's short storms grow faster than its daily ones, or by the same share."""

PER_GLOBAL_K_PCT = {60: 15.0, 120: 12.8, 180: 11.8, 360: 10.2, 720: 9.0, DAY: 8.0}
"""By duration in minutes, the growth of design rain for each K of global warming (Wasko et al. 2024)."""

LAND_OVER_GLOBE = 1.3
"""Land warms about 1.5 times as much as the sea, which covers 71% of the globe."""

RELATIVE_SD = 0.39
"""Of the logarithm of the extra growth. It is that of the rate at 1 h, whose range is 7 to 28%."""


def extra_growth(durations_min: Sequence[int], local_warming_k: float) -> Array:
    """How much more each duration's depth grows than the 24-hour depth, as a factor (duration,).

    ::

        factor = ((100 + r(d)) / (100 + r(24 h)))^(w / 1.3)

    r is the rate in per cent for each K of global warming, and w the warming at the gauge. Between the published
    durations, r is straight in the logarithm of the duration. It is level below 1 h and above 24 h.

    Examples
    --------
    >>> extra_growth([10, 60, 1440], local_warming_k=1.3).round(4).tolist()
    [1.0648, 1.0648, 1.0]
    """
    rates_pct = np.interp(np.log(durations_min), np.log(list(PER_GLOBAL_K_PCT)), list(PER_GLOBAL_K_PCT.values()))
    return np.asarray(((100 + rates_pct) / (100 + PER_GLOBAL_K_PCT[DAY])) ** (local_warming_k / LAND_OVER_GLOBE))


def extra_growth_of(curves: Curves, local_warming_k: float) -> tuple[Array, bool]:
    """`extra_growth` as (duration, return period), held so that no depth passes that of a longer duration.

    The second result says whether any was held. That happens where nearly all of a day's rain falls in a few hours.
    """
    depth_mm = curves.uncrossed().depth
    factors = np.broadcast_to(extra_growth(curves.durations, local_warming_k)[:, None], depth_mm.shape)
    if curves.may_cross:
        return factors, False
    held = np.minimum.accumulate((depth_mm * factors)[::-1], axis=0)[::-1] / depth_mm
    return held, not np.allclose(held, factors)
