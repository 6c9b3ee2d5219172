"""Notes: what was assumed, left out or limited on the way to a result."""

from collections.abc import Iterable, Mapping, Sequence

Notes = tuple[str, ...]


class Caution(str):
    """A note that changes how far a result can be trusted. Pages show it unfolded."""


SYNTHETIC = "Synthetic demo data, generated from a seed: not observations, and not for design or planning."


def merge(*groups: Iterable[str]) -> Notes:
    """All the notes in order, each once."""
    return tuple(dict.fromkeys(note for group in groups for note in group))


def combined_facts(abouts: Iterable[Mapping[str, str]]) -> dict[str, str]:
    """The facts of several results. Where they differ, all values are kept, with bars between them."""
    found: dict[str, dict[str, None]] = {}
    for about in abouts:
        for key, value in about.items():
            found.setdefault(key, {}).update(dict.fromkeys(value.split(" | ")))
    return {key: " | ".join(values) for key, values in found.items()}


def prefixed(subject: str, notes: Iterable[str]) -> Notes:
    """The same notes, each naming what it is about."""
    return tuple(note if note == SYNTHETIC else type(note)(f"{subject}: {note}") for note in notes)


def listing(items: Sequence[object], most: int = 12) -> str:
    """`a, b, c`, ending in `and 5 more` where the list is long."""
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def count(number: int, noun: str) -> str:
    """`1 day`, `1,200 days`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
