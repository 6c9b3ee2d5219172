"""The statistics by which the cascade's paper judges sub-daily rain."""

import numpy as np

from engine.core.arrays import Array, divide, mean_present, run_starts

STATISTICS = {
    "zeros_pct": ("Dry steps", "%"),
    "wet_mean_mm": ("Mean depth of a wet step", "mm"),
    "event_depth_mm": ("Mean depth of an event", "mm"),
    "event_length_h": ("Mean length of an event", "h"),
    "dry_length_h": ("Mean length of a dry spell", "h"),
}


def rain_statistics(values: Array, step_minutes: int) -> dict[str, float]:
    """An event is a run of wet steps. A missing step ends a run and belongs to none."""
    state = np.where(np.isnan(values), -1, values > 0)
    runs, hours = state[run_starts(state)], step_minutes / 60
    wet, dry, events, spells = np.sum(state == 1), np.sum(state == 0), np.sum(runs == 1), np.sum(runs == 0)
    found = (
        divide(100 * dry, wet + dry),
        mean_present(values[state == 1]),
        divide(np.nansum(values), events),
        divide(wet * hours, events),
        divide(dry * hours, spells),
    )
    return dict(zip(STATISTICS, map(float, found), strict=True))
