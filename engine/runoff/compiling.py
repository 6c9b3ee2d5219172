"""Compiling the daily recursions, which arrays cannot express."""

import functools
import threading
from collections.abc import Callable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

_FIRST_CALL = threading.Lock()  # so that two threads do not both compile a function


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """The function, compiled by numba at its first call. So a program that meets no river never imports numba.

    Its inner loop should go over the runs, which the processor then works on several at a time.
    """

    @functools.cache
    def machine_code() -> Callable[P, R]:
        import numba

        # NumPy's error model has no test for a division by zero, which would keep the loops from being vectorised.
        compiler = functools.partial(numba.njit, nogil=True, error_model="numpy")
        try:
            code: Callable[P, R] = compiler(cache=True)(function)
        except RuntimeError:  # there is no folder in which the code could be kept
            code = compiler()(function)
        return code

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        with _FIRST_CALL:
            code = machine_code()
        return code(*args, **kwargs)

    return call
