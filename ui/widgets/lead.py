"""The one sentence with which a page answers its question."""

import streamlit as st


def lead(markdown: str) -> None:
    """Show the sentence above all else, in larger type. A user's text in it must have been through `messages.plain`."""
    with st.container(key="lead"):
        st.markdown(markdown)
