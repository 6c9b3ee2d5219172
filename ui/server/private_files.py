"""Downloads that only the browser which asked for them can fetch.

Streamlit serves a download to whoever has its address. It also takes two large files for the same one if their length,
start, middle and end agree. So it is never given a visitor's file. It gets a placeholder, and `PrivateFiles` answers at
the placeholder's address. Should that ever fail, the placeholder is all that anybody can fetch.
"""

import secrets
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import quote

import streamlit as st
from cachetools import TTLCache
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.runtime.media_file_storage import MediaFileKind
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.web.server.server_util import AUTH_COOKIE_NAME

from engine.core.digest import digest

PLACEHOLDER_NAME = "download failed.txt"
PLACEHOLDER_TYPE = "text/plain"

_COOKIE = "rainscale_browser"
_KEPT_SECONDS = 300
_KEPT_BYTES = 500 * 10**6  # beyond this the oldest files go early; a larger file is kept alone
_REFUSAL = "A download works for five minutes, in the browser that asked for it. Allow cookies, and reload the page."
_NOT_STORED = {"Cache-Control": "no-store"}


@dataclass(frozen=True)
class PrivateFile:
    """A finished download. `owner` is what `owner_of` gave for the browser that asked for it."""

    name: str
    content: bytes
    owner: str | None


_files: TTLCache[str, PrivateFile] = TTLCache(
    _KEPT_BYTES, _KEPT_SECONDS, timer=time.time, getsizeof=lambda file: min(len(file.content), _KEPT_BYTES)
)
"""By the id in their address."""

_lock = threading.Lock()


def owner_of(cookies: Mapping[str, str]) -> str | None:
    """A digest of a browser's random cookie and of its login, or None if it lacks that cookie."""
    identifying = {name: value for name, value in cookies.items() if name.startswith((_COOKIE, AUTH_COOKIE_NAME))}
    if not identifying.get(_COOKIE):
        return None
    return digest(sorted(identifying.items()))


def hold(file: PrivateFile) -> bytes:
    """Keep a file for its owner, and return the placeholder to give to Streamlit. No two placeholders are equal."""
    placeholder = f"{_REFUSAL}\n\n{secrets.token_hex(32)}\n".encode()
    with _lock:
        _files[file_id(placeholder)] = file
    return placeholder


def file_id(placeholder: bytes) -> str:
    """The id that Streamlit will put in the placeholder's address."""
    storage = MemoryMediaFileStorage("/media")
    return storage.load_and_get_id(placeholder, PLACEHOLDER_TYPE, MediaFileKind.DOWNLOADABLE, PLACEHOLDER_NAME)


def held(file_id: str) -> PrivateFile | None:
    """The file with that id, unless its time is up."""
    with _lock:
        return _files.get(file_id)


def drop_expired() -> None:
    """Free the files whose time is up."""
    with _lock:
        _files.expire()


class PrivateFiles:
    """ASGI middleware that gives each browser a random cookie with its first page, and serves the held files."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        request = Request(scope)
        owner = owner_of(request.cookies)
        file = held(PurePosixPath(scope["path"]).stem)
        if file:
            await _answer(file, owner)(scope, receive, send)
            return
        is_page = "text/html" in request.headers.get("accept", "")
        if is_page and owner is None:
            send = _with_new_cookie(send, request)
        await self._app(scope, receive, send)


def _answer(file: PrivateFile, asker: str | None) -> Response:
    if not (asker and file.owner and secrets.compare_digest(asker, file.owner)):
        return PlainTextResponse(_REFUSAL, status_code=403, headers=_NOT_STORED)
    disposition = f"attachment; filename*=utf-8''{quote(file.name, safe='')}"
    headers = {"Content-Disposition": disposition, **_NOT_STORED}
    return Response(file.content, media_type="application/octet-stream", headers=headers)


def _with_new_cookie(send: Send, request: Request) -> Send:
    base_path = st.get_option("server.baseUrlPath").strip("/")
    cookie = f"{_COOKIE}={secrets.token_urlsafe(32)}; Path=/{base_path}; HttpOnly; SameSite=Lax"
    if "https" in (request.scope["scheme"], request.headers.get("x-forwarded-proto")):
        cookie += "; Secure"

    async def send_with_cookie(message: Message) -> None:
        if message["type"] == "http.response.start":
            MutableHeaders(scope=message).append("Set-Cookie", cookie)
        await send(message)

    return send_with_cookie
