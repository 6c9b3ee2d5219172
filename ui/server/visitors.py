"""Keeping a visitor's work over a reload. A random cookie finds it again; no link does. Nothing is written to disk."""

import secrets
import threading
import time
from contextlib import suppress

import streamlit as st
from cachetools import TTLCache

from ui.server.closed_tabs import watch_this_tab
from ui.server.forgetting import DAY_SECONDS, SWEEP_SECONDS
from ui.server.hosting import KEPT_BYTES
from ui.server.login import visitor_id
from ui.server.session import SESSION_KEY, Session, current

_COOKIE = "rainscale_visitor"
_KEPT_SECONDS = DAY_SECONDS - 2 * SWEEP_SECONDS  # so that even a late sweep frees it within the day
_OVERHEAD_BYTES = 100_000  # counted for each session, so that those without files are limited too
_TOKEN_KEY = "token"
_COPIED_FROM_KEY = "copied-from"

_kept_sessions: TTLCache[tuple[str, str], Session] = TTLCache(
    KEPT_BYTES, _KEPT_SECONDS, timer=time.time, getsizeof=lambda session: session.size + _OVERHEAD_BYTES
)
"""Each browser's last work, by its token and the account that it is logged in with."""

_lock = threading.Lock()


def arrive() -> Session:
    """This tab's session. A new tab starts from a copy of its browser's last work."""
    watch_this_tab()
    if SESSION_KEY not in st.session_state:
        _start_session()
    _set_cookie(st.session_state[_TOKEN_KEY])
    session = current()
    remember(session)
    return session


def remember(session: Session) -> None:
    """Keep the session as its browser's last work. A tab without files does not displace another tab's uploads."""
    key = (st.session_state[_TOKEN_KEY], visitor_id())
    with _lock:
        kept = _kept_sessions.get(key, session)
        would_lose_files = bool(kept.workspace.entries) and not session.workspace.entries
        continues_kept = id(kept) == st.session_state[_COPIED_FROM_KEY]  # then this tab removed the files itself
        if would_lose_files and not continues_kept:
            return
        with suppress(ValueError):  # work that is larger than the whole store lives only in its tab
            _kept_sessions[key] = session


def drop_expired() -> None:
    """Free the work that no page has used for a day."""
    with _lock:
        _kept_sessions.expire()


def _start_session() -> None:
    """Only a token that this server gave out is accepted. Any other is replaced."""
    token = st.context.cookies.get(_COOKIE, "")
    with _lock:
        earlier = _kept_sessions.get((token, visitor_id()))
    st.session_state[_COPIED_FROM_KEY] = id(earlier)
    if earlier:
        st.session_state[_TOKEN_KEY] = token
        st.session_state[SESSION_KEY] = earlier.copy()
    else:
        st.session_state[_TOKEN_KEY] = secrets.token_urlsafe(32)
        st.session_state[SESSION_KEY] = Session()


def _set_cookie(token: str) -> None:
    """Streamlit can read cookies but not set them, so a script in the page does it."""
    base_path = st.get_option("server.baseUrlPath").strip("/")
    cookie = f"{_COOKIE}={token}; path=/{base_path}; SameSite=Lax"
    secure = "(location.protocol == 'https:' ? '; Secure' : '')"
    st.html(f"<script>document.cookie = '{cookie}' + {secure}</script>", unsafe_allow_javascript=True)
