"""Freeing visitors' own files on time. Left alone, each store drops what has expired only when it is next used.

What was computed from them is dropped by `forgetting`.
"""

import asyncio
import gc

from ui.server import closed_tabs, forgetting, private_files, visitors


async def sweep_forever() -> None:
    """Sweep at intervals. This runs on the server's event loop, the only place where its sessions may be touched."""
    while True:
        await asyncio.sleep(forgetting.SWEEP_SECONDS)
        sweep()


def sweep() -> None:
    """Free the work kept for a reload, the downloads and the sessions of closed tabs, if their time is up."""
    visitors.drop_expired()
    private_files.drop_expired()
    closed_tabs.empty_closed()
    gc.collect()  # an idle server would never free objects that refer to each other
