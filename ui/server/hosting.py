"""What a host can set, through the environment or the flags of `rainscale app`."""

import os
from pathlib import Path

import streamlit as st

from engine.study.storage.saved import SUFFIX, SavedStudy, load_study
from ui.server.library import host_library

_DEFAULT_LIMIT_MB = 1000


def _limit_bytes(variable: str) -> int:
    return int(os.environ.get(variable, _DEFAULT_LIMIT_MB)) * 10**6


CACHE_BYTES = _limit_bytes("RAINSCALE_CACHE_MB")
"""For the results that all visitors share."""

VISITOR_BYTES = _limit_bytes("RAINSCALE_VISITOR_MB")
"""For one visitor's files and what is read from them."""

KEPT_BYTES = _limit_bytes("RAINSCALE_KEPT_MB")
"""For the work that is kept for a reload, of all visitors together."""


def is_online() -> bool:
    """Whether the host lets the server and its pages ask anything of other machines."""
    return os.environ.get("RAINSCALE_ONLINE") == "1"


def prepared_studies() -> dict[str, Path]:
    """The studies in the host's folder, by name."""
    folder = os.environ.get("RAINSCALE_STUDIES")
    if not folder:
        return {}
    files = sorted(Path(folder).glob("*"))
    return {file.stem: file for file in files if file.suffix.lower() in (SUFFIX, ".toml")}


def open_prepared(name: str) -> SavedStudy:
    """One of the host's studies. It is read once for all visitors, and again if its file changes."""
    path = prepared_studies()[name]
    return _read_study(path, path.stat().st_mtime)


@st.cache_resource(max_entries=8, show_spinner=False)
def _read_study(path: Path, modified_at: float) -> SavedStudy:
    """`modified_at` is only there to be part of the cache's key."""
    saved = load_study(path)
    if saved.needs_library:
        saved = saved.with_library(host_library())
    _ = saved.inputs  # so that a study that cannot be used is refused here
    return saved
