"""The notes that the report prints, with their repeats merged. The workbook has them all as they are."""

from collections.abc import Iterable, Sequence

from engine.core.notes import SYNTHETIC, Caution, Note, Notes, listing, merge, without_code
from engine.study.chain import StationResults

_SIDE_TABLES = ("distributions", "validation", "river_balance", "river_parameters", "cross_check")
"""No finding rests on these, so of their notes the report prints the cautions alone."""

_SAID_IN_METHODS = (
    "across_models",
    "share_not_measured",
    "verdict_rules",
    "projection_verdict_rules",
    "river_scores",
    "comparison_ranges",
    "projection_ranges",
    "cross_check",
    "signal_by_model",
    "downscale_calibration_scores",
)
"""The codes of notes that explain a method or the workbook's columns. The report's Methods stand for them."""

_SUBJECT_VALUES = ("subject", "station", "river", "model", "name", "file")
"""The values by which a note names what it is about."""

_MOST_REMARKS_OF_A_KIND = 1
_MOST_CAUTIONS_OF_A_KIND = 20
_MOST_SUBJECTS_LISTED = 6


def station_notes(results: StationResults) -> Notes:
    """What the report has to say of one station's results. A refusal that a caution quotes is not said again."""
    groups = []
    for name, table in results.tables.items():
        if name in _SIDE_TABLES:
            groups.append(cautions_among(table.notes))
        else:
            groups.append(table.notes)
    notes = merge(*groups)
    quoted = {caution.values.get("reason") for caution in cautions_among(notes)}
    refusals = [refusal for refusal in results.refusals if refusal not in quoted]
    return without_code(merge(refusals, notes), SYNTHETIC.code, *_SAID_IN_METHODS)


def cautions_among(notes: Iterable[Note]) -> Notes:
    """The notes that change how far a result can be trusted."""
    return tuple(note for note in notes if isinstance(note, Caution))


def merged_notes(notes: Iterable[Note]) -> list[str]:
    """A paragraph for each kind of note. What is said alike of several subjects is said once, and the rest is counted.

    Examples
    --------
    >>> merged_notes(Note("short", "{station} is short.", station=name) for name in "ABC")
    ['A is short. The same holds for B, C.']
    """
    by_code: dict[str, list[Note]] = {}
    for note in merge(notes):
        by_code.setdefault(note.code, []).append(note)
    return [_paragraph(kind) for kind in by_code.values()]


def _paragraph(kind: Sequence[Note]) -> str:
    by_statement: dict[str, list[Note]] = {}
    for note in kind:
        by_statement.setdefault(_without_subject(note), []).append(note)
    statements = list(by_statement.values())
    most = _MOST_CAUTIONS_OF_A_KIND if isinstance(kind[0], Caution) else _MOST_REMARKS_OF_A_KIND
    sentences = [_said_once(alike) for alike in statements[:most]]
    unsaid_count = sum(len(alike) for alike in statements[most:])
    if unsaid_count:
        sentences.append(f"The workbook has {unsaid_count:,} more of this kind.")
    return " ".join(sentences)


def _subject(note: Note) -> str:
    return next((str(note.values[name]) for name in _SUBJECT_VALUES if name in note.values), "")


def _without_subject(note: Note) -> str:
    """Equal for two notes that differ in nothing but whom they are about."""
    subject = _subject(note)
    if subject and note.startswith(subject):
        return note.removeprefix(subject)
    return str(note)


def _said_once(alike: Sequence[Note]) -> str:
    first, *others = alike
    if not others:
        return str(first)
    subjects = [_subject(note) for note in others]
    separator_is_ambiguous = any("," in subject for subject in subjects)
    if separator_is_ambiguous:
        subjects = [f"“{subject}”" for subject in subjects]
    return f"{first} The same holds for {listing(subjects, _MOST_SUBJECTS_LISTED)}."
