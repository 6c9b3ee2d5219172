"""The pages' way to results: from the server's cache, or else through its queue, with progress and a way to cancel.

The key is the engine's digest of all data, settings and seed. Visitors share an entry only if all of these are equal.
A result goes within a day, unless the warm-up has asked for it.
"""

import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

from engine.core.errors import InputError
from engine.study.cache.jobs import Job, Queue
from ui.server.forgetting import Sweeper
from ui.server.hosting import CACHE_BYTES
from ui.server.tuning import tune_process

T = TypeVar("T")

_QUEUE = Queue(turns=2 + (os.cpu_count() or 1), cache_bytes=CACHE_BYTES)
_SWEEPER = Sweeper(_QUEUE)
_JOBS_PER_VISITOR = 2
_POLL_SECONDS = 0.25
_QUIET_SECONDS = 0.6  # a shorter wait shows no progress, which would only flicker
_PROGRESS_KEY = "job-status"
_CANCELLED_KEY = "job-cancelled"

tune_process()


@dataclass
class _ProgressBox:
    """The box in a page's corner that says what is being computed. It is drawn when first needed."""

    place: DeltaGenerator
    cancelled: bool
    line: DeltaGenerator | None = None

    def show(self, text: str) -> None:
        """Put the text beside the Cancel button."""
        if self.line is None:
            box = self.place.container(border=True, horizontal=True, vertical_alignment="center", key="job")
            self.line = box.empty()
            box.button("Cancel", key="cancel", on_click=st.session_state.update, args=({_CANCELLED_KEY: True},))
        self.line.markdown(text)


@contextmanager
def page_run() -> Iterator[None]:
    """Give a page its progress box. After a click on Cancel the page is drawn once without computing anything."""
    _SWEEPER.start()
    progress = _ProgressBox(st.empty(), cancelled=st.session_state.pop(_CANCELLED_KEY, False))
    st.session_state[_PROGRESS_KEY] = progress
    if progress.cancelled:
        progress.place.button("Go on computing", type="primary", icon=":material/play_arrow:")
    with _QUEUE.drawing():
        yield
    if not progress.cancelled:
        progress.place.empty()


def _progress_box() -> _ProgressBox | None:
    """The page's box. A download is built on another thread, which has no page."""
    if get_script_run_ctx(suppress_warning=True) is None:
        return None
    progress: _ProgressBox | None = st.session_state.get(_PROGRESS_KEY)
    return progress


def _progress_text(started: Sequence[Job], unfinished: Sequence[Job], task_count: int, seconds: float) -> str:
    place_in_queue = min(_QUEUE.place_of(job) for job in unfinished)
    if place_in_queue:
        return f"Number {place_in_queue} in the queue"
    step = 1 + sum(len(job.computed_keys) for job in started)
    if task_count == 1:
        return f"Computing step {step}, {seconds:.0f} s"
    part = 1 + len(started) - len(unfinished)
    return f"Computing part {part} of {task_count}, step {step}, {seconds:.0f} s"


def _run_jobs(tasks: Sequence[Callable[[], Any]], meanwhile: Callable[[], None] | None = None) -> list[Future[Any]]:
    """Run the tasks in the queue and wait for all. If the visitor moves on, the jobs end after their present stage."""
    progress = _progress_box()
    if progress and progress.cancelled:
        raise InputError("Cancelled. What was finished is kept.")
    started: list[Job] = []
    start_time = time.monotonic()
    try:
        while True:
            unfinished = [job for job in started if not job.future.done()]
            if len(started) < len(tasks) and len(unfinished) < _JOBS_PER_VISITOR:
                started.append(_QUEUE.start(tasks[len(started)]))
                continue
            if not unfinished:
                return [job.future for job in started]
            with _QUEUE.drawing(False):
                wait([job.future for job in unfinished], _POLL_SECONDS, FIRST_COMPLETED)
            seconds = time.monotonic() - start_time
            if progress and seconds > _QUIET_SECONDS:
                if meanwhile:
                    meanwhile()
                    meanwhile = None
                progress.show(_progress_text(started, unfinished, len(tasks), seconds))
    finally:
        for job in started:
            _QUEUE.cancel(job)


def _is_in_job() -> bool:
    """Whether this thread has a turn already. It must then start no other job, which might wait for that turn."""
    return isinstance(threading.current_thread(), Job)


def queued(build: Callable[[], T]) -> T:
    """Run work such as an export in the queue, and wait for it. It may call cached stages; its result is not stored."""
    if _is_in_job():
        return build()
    (future,) = _run_jobs([build])
    result: T = future.result()
    return result


def in_background(work: Callable[[], Any]) -> Future[Any]:
    """Start work that gives way to all visitors. Its results stay beyond a day, so it must use no visitor's data."""
    return _QUEUE.start(work, background=True).future


def cached(key: str, compute: Callable[[], Any]) -> Any:
    """The result that is stored under the key. If there is none, it is computed in the queue and stored."""
    if _is_in_job():
        return _QUEUE.get(key, compute)
    stored = _QUEUE.stored(key)
    if stored:
        return stored.value
    return queued(lambda: _QUEUE.get(key, compute))


def is_cached(key: str) -> bool:
    """Whether a result is stored under the key, so that there is no wait for it."""
    return bool(_QUEUE.stored(key))


def cached_after(
    key: str,
    parts: Sequence[Callable[[], Any]],
    compute: Callable[[], Any],
    meanwhile: Callable[[], None] | None = None,
) -> Any:
    """Like `cached`, for a result whose parts can first be computed side by side.

    Parameters
    ----------
    parts
        Cached stages that `compute` calls. Their refusals are not raised here: `compute` meets them again.
    meanwhile
        Draws something to look at, if there is a wait.
    """
    if not (_QUEUE.stored(key) or _is_in_job()):
        _run_jobs(parts, meanwhile)
    return cached(key, compute)
