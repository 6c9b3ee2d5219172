"""The structures on offer, and the ways to choose among them."""

from typing import Literal

from engine.runoff import gr4j, ihacres
from engine.runoff.interface import Structure

STRUCTURES: dict[str, Structure] = {"gr4j": gr4j.STRUCTURE, "ihacres": ihacres.STRUCTURE}

Choice = Literal["both", "gr4j", "ihacres"]
"""One structure, or the mean of the two."""

LABELS = {"both": "GR4J and IHACRES", **{name: structure.label for name, structure in STRUCTURES.items()}}


def structures_in(choice: str) -> tuple[str, ...]:
    """The names of the structures behind a choice."""
    return tuple(STRUCTURES) if choice == "both" else (choice,)
