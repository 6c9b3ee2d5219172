"""From maxima of fixed steps to those of windows that may start at any moment.

A clock hour or a gauge's fixed day often cuts a storm in two, so their maxima are lower than the storm's true ones.
"""

from dataclasses import replace

import numpy as np

from engine.core.maxima import SLIDING_FACTOR, Maxima
from engine.core.notes import Note, Notes, merge
from engine.core.time.steps import DAY, duration_label

MOST_STEPS = 12
"""A window of more steps than this loses under 1%, and is taken as it is."""


def sliding_factor(duration_min: int, step_min: int) -> float:
    """The mean sliding maximum of a duration, over the mean maximum of the n fixed steps that make it up.

    factor = n / (n - 1/8) (Weiss 1964). A single fixed day has the 1.13 that Hershfield (1961) measured.

    >>> [round(sliding_factor(minutes, step_min=60), 3) for minutes in (60, 120, 360, 1440)]
    [1.143, 1.067, 1.021, 1.0]
    """
    if duration_min == step_min == DAY:
        return SLIDING_FACTOR
    steps = duration_min / step_min
    if steps > MOST_STEPS:
        return 1.0
    return steps / (steps - 1 / 8)


def sliding_notes(durations: tuple[int, ...], step_min: int) -> Notes:
    """The note that names each duration's `sliding_factor`, unless none is raised."""
    raised = []
    for duration in durations:
        factor = sliding_factor(duration, step_min)
        if factor > 1:
            raised.append(f"{factor:.2f} at {duration_label(duration)}")
    if not raised:
        return ()
    note = Note(
        "idf_fixed_steps_raised",
        "Fixed steps of {step} often cut a storm in two. To stand for sliding ones, their maxima were multiplied by "
        "{factors}.",
        step=duration_label(step_min),
        factors=", ".join(raised),
    )
    return (note,)


def as_sliding(maxima: Maxima) -> Maxima:
    """Maxima of fixed steps, raised by the `sliding_factor`. Sliding ones, and ones that were raised, stay as they are.

    >>> clock_hours = Maxima("A", np.array([2000]), (60, 1440), np.array([[[21.0, 40.0]]]), step=60)
    >>> as_sliding(as_sliding(clock_hours)).depths.round(6).tolist()
    [[[24.0, 40.0]]]
    """
    if maxima.step is None:
        return maxima
    factors = np.array([sliding_factor(duration, maxima.step) for duration in maxima.durations])
    raised = maxima.raised(factors)
    return replace(raised, notes=merge(maxima.notes, sliding_notes(maxima.durations, maxima.step)))
