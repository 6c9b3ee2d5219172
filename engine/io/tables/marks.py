"""Marks beside numbers, such as `23.2*`, `5.1E`, `3.0 A` and `<1`."""

import re

from engine.core.notes import Caution, Note, count
from engine.core.units import is_unit

_MARKED = re.compile(
    r"""
    (?P<before>[<>~*]?) \s* (?P<number>[+-]?[\d.,]*\d)
    (?P<after> \s*[*#†‡!?+^]{1,3} | \s*[A-Za-z]{1,2} | \s*[(\[][A-Za-z*]+[)\]] | \s+[^\W\d_]{3,20}\.? )?
    """,
    re.VERBOSE,
)
_MISTYPED_DIGITS = re.compile(r"[OoIl]+")
_FLAGS_OF_RAIN = ("C", "F", "K")  # beside a temperature these are units
_MEANS_MISSING = re.compile(r"M|(?i:na|missing|invalid|error|bad)")
_MEANINGS = (
    (re.compile(r"a|f|s|ac|acc\w*|cum\w*|\+", re.IGNORECASE), "a total of several steps"),
    (re.compile(r"<|l|lt|less", re.IGNORECASE), "less than the number"),
    (re.compile(r">|gt|inc\w*", re.IGNORECASE), "more than the number"),
    (re.compile(r"\?+|suspect|doubtful", re.IGNORECASE), "a doubtful value"),
)


def split_mark(text: str, *, is_rain: bool = True) -> tuple[str, str]:
    """A cell's number and its mark. Any other cell comes back whole, and so does a number with a unit.

    Examples
    --------
    >>> [split_mark(text) for text in ("23.2*", "3,0 A", "1.5 mm", "1O")]
    [('23.2', '*'), ('3,0', 'A'), ('1.5 mm', ''), ('1O', '')]
    """
    match = _MARKED.fullmatch(text)
    if not match:
        return text, ""
    after = (match["after"] or "").strip(" ()[].")
    is_flag = after == "M" or (is_rain and after in _FLAGS_OF_RAIN)
    if _MISTYPED_DIGITS.fullmatch(after) or (is_unit(after) and not is_flag):
        return text, ""
    return match["number"], match["before"] + after


def means_missing(mark: str) -> bool:
    """Whether a mark says that the number before it is no measurement, as in `0.0M`."""
    return bool(_MEANS_MISSING.fullmatch(mark))


def mark_note(file_name: str, mark: str, value_count: int) -> Note:
    """Counts the values that were kept with a mark. It is a caution if the mark may change what they mean."""
    facts = {"file": file_name, "cells": count(value_count, "value"), "mark": mark}
    for pattern, meaning in _MEANINGS:
        if pattern.fullmatch(mark):
            wording = "{file}: {cells} marked '{mark}' kept as written. The mark may mean {meaning}."
            return Caution("read_doubtful_mark", wording, meaning=meaning, **facts)
    return Note("read_marked_values", "{file}: {cells} marked '{mark}' kept as written.", **facts)
