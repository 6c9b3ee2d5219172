"""Refusals, notes and progress. All of them may hold a user's text, which must stay text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TypeVar

import streamlit as st
from streamlit.runtime.scriptrunner_utils.exceptions import ScriptControlException

from engine.core.errors import InputError
from engine.core.notes import SYNTHETIC, Caution, Note, count, merge
from engine.projections.library.layout import CREDITS

T = TypeVar("T")

_MOST_OPEN_CAUTIONS = 5  # more would push the results off the screen
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")  # all that ASCII has
_START_OF_LINK_OR_EMOJI = re.compile(r"(\\[:@]|(?i:www))(?=\S)")
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """The text on one line, escaped so that Markdown shows it as it is.

    Streamlit makes links and emoji even of escaped text. An invisible word joiner after their first signs stops that.
    """
    one_line = " ".join(str(text).split())
    escaped = _PUNCTUATION.sub(r"\\\g<0>", one_line)
    return _START_OF_LINK_OR_EMOJI.sub(rf"\1{_WORD_JOINER}", escaped)


def needs(what: str) -> None:
    """Say which input is lacking, and where to add it."""
    with st.container(border=True):
        st.info(plain(what), icon=":material/info:")
        st.page_link("pages/data.py", label="Add it on the Data page", icon=":material/upload_file:")


def show_refusal(reason: object) -> None:
    """Say why something was refused."""
    st.error(plain(reason), icon=":material/error:")


@contextmanager
def refusals() -> Iterator[None]:
    """Show a refusal in place of the block's results. The rest of the page goes on."""
    try:
        yield
    except InputError as error:
        show_refusal(error)


def show_notes(*groups: Iterable[Note]) -> None:
    """Show cautions in the open, and fold the other notes. The mark of synthetic data is already on every page.

    Of cautions of one kind, such as one for each climate model, the first stands for all. The climate library's
    credits stand in the open too, below the rest.
    """
    all_notes = merge(*groups)
    notes = [note for note in all_notes if note not in (SYNTHETIC, CREDITS)]
    cautions = [note for note in notes if isinstance(note, Caution)]
    remarks = [note for note in notes if not isinstance(note, Caution)]
    folded = [*_show_cautions(cautions), *remarks]
    if folded:
        with st.expander(f"Notes ({len(folded)})", icon=":material/notes:"):
            st.markdown("\n".join(f"- {plain(note)}" for note in folded))
    if CREDITS in all_notes:
        st.caption(plain(CREDITS))


def _show_cautions(cautions: Sequence[Note]) -> list[Note]:
    """Show the first caution of each kind, up to a limit, and return those that are left to be folded."""
    by_code: dict[str, list[Note]] = {}
    for caution in cautions:
        by_code.setdefault(caution.code, []).append(caution)
    kinds = list(by_code.values())
    paragraphs = []
    folded = []
    for first, *alike in kinds[:_MOST_OPEN_CAUTIONS]:
        pointer = f" *The notes below have {len(alike)} more of this kind.*" if alike else ""
        paragraphs.append(plain(first) + pointer)
        folded += alike
    of_other_kinds = [caution for kind in kinds[_MOST_OPEN_CAUTIONS:] for caution in kind]
    if of_other_kinds:
        paragraphs.append(f"*The notes below have {count(len(of_other_kinds), 'other caution')}.*")
    if paragraphs:
        st.warning("\n\n".join(paragraphs), icon=":material/warning:")
    return [*of_other_kinds, *folded]


def with_progress(items: Sequence[T], labels: Sequence[str]) -> Iterator[T]:
    """Go through the items under a progress bar, which shows each one's label and disappears afterwards."""
    bar = st.empty()
    try:
        for done, (item, label) in enumerate(zip(items, labels, strict=True)):
            bar.progress(done / len(items), plain(f"{label}…"))
            yield item
    except GeneratorExit:  # the caller was refused or stopped, and Python would log any further exception
        with suppress(ScriptControlException):
            bar.empty()
        raise
    bar.empty()
