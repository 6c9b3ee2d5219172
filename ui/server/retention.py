"""Freeing visitors' data on time. Left alone, each store drops what has expired only when it is next used."""

import asyncio
import gc
import time

import streamlit as st
from streamlit import runtime

from ui.server import private_files, visitors
from ui.server.hosting import KEPT_SECONDS, SWEEP_SECONDS


async def sweep_forever() -> None:
    """Sweep at intervals. This runs on the server's event loop, the only place where its sessions may be touched."""
    cleared_at = time.monotonic()
    while True:
        await asyncio.sleep(SWEEP_SECONDS)
        if time.monotonic() - cleared_at >= KEPT_SECONDS:
            st.cache_resource.clear()  # figures and tables of visitors' records; it cannot drop entries by age
            cleared_at = time.monotonic()
        sweep()


def sweep() -> None:
    """Free the work kept for a reload, the downloads and the sessions of closed tabs, if their time is up."""
    visitors.drop_expired()
    private_files.drop_expired()
    runtime.get_instance()._session_mgr.list_sessions()  # listing them drops the expired ones
    gc.collect()  # only when a session is collected does Streamlit free its uploads and its download buttons
