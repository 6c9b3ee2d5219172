"""Emptying the sessions of tabs that have closed.

Streamlit forgets a closed tab only when another one closes, and frees its uploads only when nothing refers to its
session. But its own loop refers to the last session that it served, and a library may keep the thread that imported it.
Streamlit has no public calls for this. Should a private one go, the sweep at the start stops the server.
"""

from dataclasses import fields
from typing import Any

from streamlit import runtime
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.state import SessionState

_sessions: dict[str, AppSession] = {}
"""Streamlit's session of each tab that has drawn a page, by its id."""


def watch_this_tab() -> None:
    """Note the tab whose page is being drawn, so that it is emptied after it has closed."""
    context = get_script_run_ctx()
    session = context and runtime.get_instance().get_app_session(context.session_id)
    if isinstance(session, AppSession):  # AppTest has a mock
        _sessions[session.id] = session


def empty_closed() -> None:
    """Free the uploads, download buttons and state of the tabs that can no longer reconnect."""
    manager: Any = runtime.get_instance()._session_mgr
    manager._session_storage._cache.expire()
    present_ids = {tab.session.id for tab in manager.list_sessions()}
    for session_id in set(_sessions) - present_ids:
        session = _sessions.pop(session_id)
        session.shutdown()
        _reset(session.session_state)


def _reset(state: SessionState) -> None:
    """Its own `clear` would leave the widgets' callbacks, which refer to the visitor's work."""
    blank = SessionState()
    for field in fields(state):
        setattr(state, field.name, getattr(blank, field.name))
