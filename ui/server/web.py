"""The web server around the pages: what Rainscale changes in Streamlit's own, and what runs while it is up."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st
from starlette.formparsers import MultiPartParser
from starlette.middleware import Middleware
from streamlit import cli_util, net_util
from streamlit.web.server import server_util

from ui.server.private_files import PrivateFiles
from ui.server.retention import sweep, sweep_forever

MIDDLEWARE = [Middleware(PrivateFiles)]

_NEVER_TO_DISK = 0  # as the largest size of a SpooledTemporaryFile


@asynccontextmanager
async def lifespan(_app: st.App) -> AsyncIterator[None]:
    """From before the first request until the server stops. An error here keeps the server from starting."""
    keep_uploads_in_memory()
    prevent_address_lookups()
    sweep()  # so that a Streamlit which cannot be swept is found now
    sweeping = asyncio.create_task(sweep_forever())
    _open_browser()
    yield
    sweeping.cancel()


def keep_uploads_in_memory() -> None:
    """Starlette would move an upload of over 1 MB to a temporary file. Streamlit still enforces the upload limit."""
    _replace(MultiPartParser, "spool_max_size", _NEVER_TO_DISK)


def prevent_address_lookups() -> None:
    """When a page from another host connects, Streamlit would ask an outside service for this machine's address."""
    _replace(net_util, "get_external_ip", lambda: None)
    _replace(net_util, "get_internal_ip", lambda: None)


def _replace(owner: object, name: str, value: object) -> None:
    """Set an attribute of a library. If a later version lacks it, setting it would silently protect nobody."""
    if not hasattr(owner, name):
        raise RuntimeError(
            f"Rainscale cannot keep visitors' data private with this version of Streamlit or Starlette: {name} is "
            "gone. Update Rainscale, or install the earlier version."
        )
    setattr(owner, name, value)


def _open_browser() -> None:
    """Streamlit does this for a plain script, but not for an `st.App`."""
    if not st.get_option("server.headless"):
        address = server_util.get_display_address(st.get_option("server.address") or "localhost")
        cli_util.open_browser(server_util.get_url(address))
