"""The line under the title which marks synthetic data, and leads from the demo to the visitor's own records."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.notes import SYNTHETIC
from ui.server.session import MY_FILES, Session

STYLE = """<style>
div:has(> .st-key-demo-line) {margin-top: -.7rem}
.st-key-demo-line {row-gap: .2rem}
.st-key-demo-line :is(a, button) {min-height: 0; margin: 0; padding: 0 .6rem; border: 1px solid #80808070}
.st-key-demo-line :is(a, button) :is(p, span) {font-size: .875rem; line-height: 1.5}
.st-key-demo-line [data-testid=stPageLink], .st-key-demo-line div:has(> [data-testid=stPageLink]) {margin: 0}
</style>"""

_MARK = ":orange-badge[:material/science: Synthetic]"


def draw(session: Session, place: DeltaGenerator, *, offer_upload: bool) -> None:
    """Fill `place`. A visitor who has files is offered the way back to them, and any other an upload."""
    if session.source == MY_FILES:
        place.caption(f"{_MARK} {SYNTHETIC}")
        return
    with place.container(horizontal=True, vertical_alignment="center", gap="small", key="demo-line"):
        st.caption(
            f"{_MARK} You are exploring the demo: not observations, not for design or planning.", width="content"
        )
        if session.workspace.entries:
            st.button(
                "Back to my files", on_click=session.switch, args=(MY_FILES,), type="primary", icon=":material/folder:"
            )
        elif offer_upload:
            st.page_link("pages/data.py", label="Upload your own records", icon=":material/upload_file:")
