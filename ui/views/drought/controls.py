"""The Drought page's row of controls."""

import streamlit as st

from engine.core.errors import InputError
from engine.drought.registry import INDICES
from engine.drought.settings import IndexSettings
from ui.server.session import Session
from ui.widgets.controls import edit
from ui.widgets.pickers import pick

_WIDTHS_PX = {"scale": 130, "annual": 160}
"""Of the settings that stand in the open."""


def choose_index(session: Session, keys: list[str]) -> str:
    """One of the indices with these keys. Its scale stands beside it, and the other settings behind a button."""
    fields = IndexSettings.model_fields
    other_settings = [name for name, field in fields.items() if field.title and name not in _WIDTHS_PX]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="small"):
        key = pick("Index", keys, "index", _index_in_words, link="index") if keys else None
        settings = session.settings.drought
        for name, width_px in _WIDTHS_PX.items():
            with st.container(width=width_px):
                settings = edit(settings, "drought", [name], columns=1)
        with st.popover("Settings", icon=":material/tune:"):
            session.change(drought=edit(settings, "drought", other_settings, columns=2))
    if key is None:
        raise InputError("These data lack a variable that their drought index needs.")
    return str(key)


def _index_in_words(key: str) -> str:
    return f"{INDICES[key].abbreviation}: {INDICES[key].meaning}"
