"""Notes: what was assumed, left out or limited on the way to a result."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from engine.core.variables import variable_in_words


class Note(str):
    """A sentence for the reader, with a code and values for programs.

    A note is its own text, so it can be printed or joined like any string. Programs look at `code` and `values`,
    and never at the words, which may change.

    Parameters
    ----------
    code
        Names the kind of note, in lower case with underscores.
    wording
        A template for `str.format`. It is never an f-string: users' text may hold braces, so it goes in `values`.
    values
        What the template's fields stand for. One that is called `variable` is written out in words.

    Examples
    --------
    >>> note = Note("short_record", "{station} has only {years} years.", station="Sira", years=8)
    >>> print(note)
    Sira has only 8 years.
    >>> note.code, note.values["years"]
    ('short_record', 8)
    """

    code: str
    values: Mapping[str, Any]

    def __new__(cls, code: str, wording: str, /, **values: Any) -> Self:
        written = dict(values)
        if "variable" in values:
            written["variable"] = variable_in_words(values["variable"])
        return cls.restored(code, wording.format(**written), values)

    @classmethod
    def restored(cls, code: str, text: str, values: Mapping[str, Any]) -> Self:
        """A note whose text is already written out, as when it is read back from a file."""
        note = str.__new__(cls, text)
        note.code = code
        note.values = dict(values)
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).restored, (self.code, str(self), self.values)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self  # xarray and pandas copy attributes at every step, and a note never changes


class Caution(Note):
    """A note that changes how far a result can be trusted. Pages show it unfolded."""


Notes = tuple[Note, ...]

SYNTHETIC = Note(
    "synthetic", "Synthetic demo data, generated from a seed: not observations, and not for design or planning."
)


def merge(*groups: Iterable[Note]) -> Notes:
    """All the notes in order, each once."""
    return tuple(dict.fromkeys(note for group in groups for note in group))


def with_code(notes: Iterable[Note], *codes: str) -> Notes:
    """The notes that have one of the codes."""
    return tuple(note for note in notes if note.code in codes)


def without_code(notes: Iterable[Note], *codes: str) -> Notes:
    """The notes that have none of the codes."""
    return tuple(note for note in notes if note.code not in codes)


def prefixed(subject: str, notes: Iterable[Note]) -> Notes:
    """The same notes, each naming what it is about. The mark of synthetic data is about everything."""
    named = []
    for note in notes:
        if note == SYNTHETIC:
            named.append(note)
        else:
            named.append(note.restored(note.code, f"{subject}: {note}", {**note.values, "subject": subject}))
    return tuple(named)


def combined_facts(abouts: Iterable[Mapping[str, str]]) -> dict[str, str]:
    """The facts of several results. Where they differ, all values are kept, with bars between them."""
    values_by_key: dict[str, dict[str, None]] = {}
    for about in abouts:
        for key, value in about.items():
            values_by_key.setdefault(key, {}).update(dict.fromkeys(value.split(" | ")))
    return {key: " | ".join(values) for key, values in values_by_key.items()}


def listing(items: Sequence[object], most: int = 12, separator: str = ", ") -> str:
    """`a, b, c`, ending in `and 5 more` where the list is long."""
    shown = separator.join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def count(number: int, noun: str) -> str:
    """`1 day`, `1,200 days`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
