"""The host's climate library, and each study's part of it."""

from collections.abc import Sequence
from pathlib import Path

import streamlit as st

from engine.core.digest import digest
from engine.core.errors import InputError
from engine.projections.library.layout import find_library
from engine.projections.library.patterns import LocalPatterns
from engine.projections.library.reading import check_library, stamp_of
from engine.study.inputs.assembly import Inputs
from engine.study.inputs.library import looked_up, with_library_at_hand, with_patterns


def host_library() -> Path | None:
    """The library's folder, if there is one that can be read. `library_fault` says why one cannot."""
    return _library_or_fault()[0]


def library_fault() -> str:
    """Why the library that the host has named is not used. It is empty if all is well, or if there is none."""
    return _library_or_fault()[1]


def _library_or_fault() -> tuple[Path | None, str]:
    """A fault must not take down the pages that need no library."""
    try:
        folder = find_library()
        if folder:
            check_library(folder)
    except InputError as error:
        return None, str(error)
    return folder, ""


def with_host_library(inputs: Inputs, kept: Sequence[LocalPatterns]) -> Inputs:
    """The inputs with the patterns that a saved study has `kept`, and with the host's at its other positions."""
    folder = host_library()
    if not (kept or folder):
        return inputs
    key = digest(inputs.digest, [place.digest for place in kept], folder and (folder, stamp_of(folder)))
    return _inputs_with_patterns(key, inputs, kept, folder)


@st.cache_resource(max_entries=16, ttl=3600, show_spinner=False)
def _inputs_with_patterns(key: str, _inputs: Inputs, _kept: Sequence[LocalPatterns], _folder: Path | None) -> Inputs:
    inputs = with_patterns(_inputs, looked_up(_inputs, _kept, _folder))
    return with_library_at_hand(inputs) if _folder else inputs
