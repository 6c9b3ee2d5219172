"""The disaggregators by name, and the steps that they can give.

A new one is a module with a `fit` function, and a line in `TRAINED`.
"""

from collections.abc import Callable
from typing import NamedTuple

from engine.core.errors import InputError
from engine.core.time.steps import DAY, duration_label, step_label
from engine.disaggregate import cascade
from engine.disaggregate.fitted_cascade import fit_fitted_cascade
from engine.disaggregate.fragments import fit_fragments
from engine.disaggregate.interface import Splitter, Training

AUTO = "auto"
DAILY_CASCADE = "cascade"
"""The published cascade, which needs no sub-daily record."""
TUNED = "tuned"
"""The cascade that is tuned to the ratios of IDF curves. It needs no sub-daily record either."""


class TrainedMethod(NamedTuple):
    """A method that learns from a sub-daily record. `fit` takes its days, and the coarse and fine step in minutes."""

    label: str
    fit: Callable[[Training, int, int], Splitter]


TRAINED = {
    "fragments": TrainedMethod("Method of fragments", fit_fragments),
    "fitted_cascade": TrainedMethod("Fitted cascade", fit_fitted_cascade),
}
DEFAULT_TRAINED = "fragments"
"""What auto means where there is training: the best in the held-out years of docs/validation.md."""

LABELS = {
    AUTO: "Auto",
    **{name: method.label for name, method in TRAINED.items()},
    TUNED: "Cascade tuned to the IDF curves",
    DAILY_CASCADE: "Cascade from daily data",
}

_TRAINED_STEPS = (720, 360, 180, 120, 90, 60, 45, 30, 15, 10, 5)
"""The steps on offer in minutes, besides the training record's."""


def steps_for(coarse_minutes: int, training: Training | None) -> list[int]:
    """The finer steps in minutes, longest first, that a trained method can give; without training, the cascade."""
    if training is None:
        return cascade.steps_from(coarse_minutes)
    record_minutes = training.slots.step_minutes
    steps = []
    for step in sorted({*_TRAINED_STEPS, record_minutes}, reverse=True):
        if step < coarse_minutes and coarse_minutes % step == 0 and step % record_minutes == 0:
            steps.append(step)
    if coarse_minutes > DAY or not steps:
        raise InputError(
            f"{training.station}'s {duration_label(record_minutes)} record cannot show how to split "
            f"{step_label(coarse_minutes)} rain. "
            "The rain must be daily or finer, and its step a multiple of the training record's."
        )
    return steps


def check_step(coarse_minutes: int, fine_minutes: int, training: Training | None) -> None:
    """Refuse a fine step that is not among `steps_for`, and name those."""
    steps = steps_for(coarse_minutes, training)
    if fine_minutes in steps:
        return
    refusal = f"cannot give {duration_label(fine_minutes)}. Valid are: {', '.join(map(duration_label, steps))}."
    if training is None:
        raise InputError(f"The cascade from daily data {refusal} Other steps need another method.")
    raise InputError(f"{training.station}'s {duration_label(training.slots.step_minutes)} record {refusal}")
