"""Settings of the server's process, in which many threads draw pages and compute."""

import ctypes
import platform
import sys

from threadpoolctl import threadpool_limits

_SWITCH_SECONDS = 0.001
"""A page lets go of the interpreter for each element that it sends, and then waits this long for a job to hand it back.
Python's default is five times as long."""

_M_ARENA_MAX = -8  # as in glibc's malloc.h
_ARENAS = 1
"""By default threads get heaps of their own, and what is freed in one is of no use to the others."""


def tune_process() -> None:
    """Call this before the first job starts."""
    threadpool_limits(1)  # jobs share the cores, and their sums come out as in a batch run
    sys.setswitchinterval(_SWITCH_SECONDS)
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, _ARENAS)
