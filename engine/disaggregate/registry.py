"""The disaggregators by name. A new one is a module with a `fit` function, and a line here."""

from collections.abc import Callable
from typing import NamedTuple

from engine.core.errors import InputError
from engine.core.steps import DAY, duration_label, step_label
from engine.disaggregate import cascade
from engine.disaggregate.fitted_cascade import fit_fitted_cascade
from engine.disaggregate.fragments import fit_fragments
from engine.disaggregate.interface import STEPS, Splitter, Training

AUTO, PAPER = "auto", "cascade"


class Trained(NamedTuple):
    """`fit` takes the training days, the coarse step and the fine one."""

    label: str
    fit: Callable[[Training, int, int], Splitter]


TRAINED = {
    "fragments": Trained("Method of fragments", fit_fragments),
    "fitted_cascade": Trained("Fitted cascade", fit_fitted_cascade),
}
DEFAULT_TRAINED = "fragments"
"""What auto means where there is training: the best in the held-out years of docs/validation.md."""

LABELS = {AUTO: "Auto", **{name: method.label for name, method in TRAINED.items()}, PAPER: "Cascade from daily data"}


def steps_for(coarse: int, training: Training | None) -> list[int]:
    """The finer steps that the paper's cascade can give, or a method with this training."""
    if training is None:
        return cascade.steps_from(coarse)
    own = training.slots.step_minutes
    steps = [step for step in sorted({*STEPS, own}, reverse=True) if step < coarse and not coarse % step + step % own]
    if coarse > DAY or not steps:
        raise InputError(
            f"{training.station}'s {duration_label(own)} record cannot show how to split {step_label(coarse)} rain. "
            "The rain must be daily or finer, and its step a multiple of the training record's."
        )
    return steps


def check_step(coarse: int, fine: int, training: Training | None) -> None:
    if fine not in (steps := steps_for(coarse, training)):
        valid = ", ".join(map(duration_label, steps))
        if training is None:
            raise InputError(
                f"The cascade from daily data cannot give {duration_label(fine)}. Valid are: {valid}. "
                "Other steps need a sub-daily record to train on."
            )
        own = duration_label(training.slots.step_minutes)
        raise InputError(f"{training.station}'s {own} record cannot give {duration_label(fine)}. Valid are: {valid}.")
