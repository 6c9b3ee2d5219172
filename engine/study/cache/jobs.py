"""The queue in which a server computes the results that its visitors share.

A job is a thread, and only a few jobs have a turn at once. A job gives up its turn in two cases: while it waits for a
result that another job is computing, and between two stages if it must give way. Between two stages it can also be
cancelled. Results are shared, not copied, so nobody may change one.

All threads share one interpreter, so every job slows the pages that are being drawn. Hence three ranks:

- A short job may have any turn, so that it need not wait behind long ones.
- Long jobs have fewer turns, and a single one while a page is being drawn.
- A background job computes only while nothing else does, or while another job waits for its result.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

from engine.study.cache.store import Store, StoredResult, size_of

_TURN_SECONDS = 1.0
"""How long a job may keep its turn in any case. After that it still finishes the stage that it is in."""

_MOST_LEAD = 4
"""A job gives way once it has computed this many times as long as one that waits. So turns grow longer: if long jobs
changed often, each would push the others' ensembles out of the cache."""

_SHORT_SECONDS = 0.5
"""A job counts as long once its turns add up to this."""

_TURNS_FOR_SHORT_JOBS = 2


class CancelledError(Exception):
    """Ends a job that nobody waits for any more."""


class Job(threading.Thread):
    """A piece of work that takes its turns in a queue.

    Attributes
    ----------
    background
        Whether it prepares results that nobody has asked for yet. Those must not rest on a visitor's data, because
        they never grow too old. Its ensembles are the first to go when room is needed.
    future
        Receives the result of the work, or its exception.
    cancelled
        Whether the job is to end before its next stage.
    computed_keys
        The results that it has computed so far.
    turn_began
        When its present turn began, by `time.monotonic`.
    earlier_seconds
        The length of its finished turns.
    """

    def __init__(self, queue: "Queue", work: Callable[[], Any], *, background: bool) -> None:
        super().__init__(daemon=True)
        self.queue = queue
        self.work = work
        self.background = background
        self.future: Future[Any] = Future()
        self.cancelled = False
        self.computed_keys: list[str] = []
        self.turn_began = 0.0
        self.earlier_seconds = 0.0

    def run(self) -> None:
        """The body of the thread: wait for a turn, do the work, and hand over what came of it."""
        try:
            self.queue.wait_for_turn(self)
            self.future.set_result(self.work())
        except Exception as error:
            self.future.set_exception(error)
        finally:
            self.queue.finish(self)


class Queue:
    """Runs the jobs that have computed least, as far as their ranks allow, and keeps their results for all.

    Parameters
    ----------
    turns
        How many jobs may compute at once. Two of the turns are kept for short jobs, if that leaves one.
    cache_bytes
        The room for results.
    clock
        Tells the age of results, in seconds.
    """

    def __init__(self, turns: int, cache_bytes: int, clock: Callable[[], float] = time.time) -> None:
        self._turns = turns
        self._changed = threading.Condition()  # guards all that follows, and wakes the jobs that wait
        self._results = Store(cache_bytes, clock)
        self._waiting: deque[Job] = deque()
        self._running: set[Job] = set()
        self._job_of_key: dict[str, Job] = {}  # the results that are being computed
        self._awaited_keys: dict[Job, str] = {}
        self._drawing: set[threading.Thread] = set()

    def start(self, work: Callable[[], Any], *, background: bool = False) -> Job:
        """Put work in line, and return at once."""
        job = Job(self, work, background=background)
        job.start()
        return job

    def cancel(self, job: Job) -> None:
        """End a job before its next stage. The stage that it is in is finished and kept."""
        with self._changed:
            job.cancelled = True
            self._changed.notify_all()

    def place_of(self, job: Job) -> int:
        """1 for the next in line; 0 if it is not in line."""
        with self._changed:
            line = self._line()
            return line.index(job) + 1 if job in line else 0

    @contextmanager
    def drawing(self, is_drawing: bool = True) -> Iterator[None]:
        """Say that this thread draws a page for a while, or that it stops doing so to wait for jobs."""
        was_drawing = threading.current_thread() in self._drawing
        self._set_drawing(is_drawing)
        try:
            yield
        finally:
            self._set_drawing(was_drawing)

    def _set_drawing(self, is_drawing: bool) -> None:
        with self._changed:
            if is_drawing:
                self._drawing.add(threading.current_thread())
                return
            self._drawing.discard(threading.current_thread())
            if not self._drawing:
                self._changed.notify_all()

    # Results

    def stored(self, key: str) -> StoredResult | None:
        """The result under a key, if the cache has it. Any thread may ask."""
        with self._changed:
            return self._results.get(key)

    def get(self, key: str, compute: Callable[[], Any]) -> Any:
        """The cache of a study, for use inside a job. Each result is computed once, however many ask at once."""
        job = threading.current_thread()
        assert isinstance(job, Job)
        stored = self._stored_or_claimed(key, job) or self._computed(key, compute, job)
        if job.background:
            with self._changed:
                self._results.exempt(key)
        return stored.value

    def drop_older_than(self, seconds: float) -> int:
        """Drop the results of that age, apart from those that a background job has asked for. Returns their number."""
        with self._changed:
            return self._results.drop_older_than(seconds)

    def _stored_or_claimed(self, key: str, job: Job) -> StoredResult | None:
        """The result, as soon as there is one. Or None, and then it is for this job to compute."""
        with self._changed:
            if not self._results.get(key) and self._must_give_way(job):
                self._end_turn(job)
                self.wait_for_turn(job)
            while key in self._job_of_key and not self._results.get(key):
                self._wait_for_result(key, job)
            stored = self._results.get(key)
            if not stored:
                self._job_of_key[key] = job
            return stored

    def _wait_for_result(self, key: str, job: Job) -> None:
        self._awaited_keys[job] = key
        self._end_turn(job)
        self._changed.wait_for(lambda: job.cancelled or key not in self._job_of_key)
        del self._awaited_keys[job]
        self.wait_for_turn(job)

    def _computed(self, key: str, compute: Callable[[], Any], job: Job) -> StoredResult:
        try:
            value = compute()
            stored = StoredResult(value, size_of(value))
            with self._changed:
                self._results.put(key, stored)
            job.computed_keys.append(key)
            return stored
        finally:
            with self._changed:
                del self._job_of_key[key]
                self._changed.notify_all()

    # Turns

    def wait_for_turn(self, job: Job) -> None:
        """Join the line, and return when the job may compute. Raises if it is cancelled meanwhile."""
        with self._changed:
            self._waiting.append(job)
            self._changed.wait_for(lambda: job.cancelled or self._next_in_line() is job)
            self._waiting.remove(job)
            self._changed.notify_all()
            if job.cancelled:
                raise CancelledError
            self._running.add(job)
            job.turn_began = time.monotonic()

    def finish(self, job: Job) -> None:
        """Make room for the next in line."""
        with self._changed:
            if job.background:
                self._results.offer_up(job.computed_keys)
            self._end_turn(job)

    def _end_turn(self, job: Job) -> None:
        job.earlier_seconds = self._seconds_of(job)
        self._running.discard(job)
        self._changed.notify_all()

    def _next_in_line(self) -> Job | None:
        if len(self._running) >= self._turns:
            return None
        return next((job for job in self._line() if self._rank_allows(job)), None)

    def _line(self) -> list[Job]:
        """Those that have computed least come first, and among equals those that came first."""
        return sorted(self._waiting, key=lambda job: (self._is_unwanted(job), job.earlier_seconds))

    def _must_give_way(self, job: Job) -> bool:
        if job.cancelled or not self._rank_allows(job):
            return True
        turn_seconds = time.monotonic() - job.turn_began
        waiting = [other for other in self._waiting if not self._is_unwanted(other)]
        is_far_ahead = any(self._seconds_of(job) > _MOST_LEAD * other.earlier_seconds for other in waiting)
        return turn_seconds > _TURN_SECONDS and is_far_ahead

    def _rank_allows(self, job: Job) -> bool:
        """Whether the job may compute beside the pages and the other jobs of the moment."""
        if self._is_unwanted(job):
            others = [*self._running, *self._waiting]
            return not self._drawing and all(self._is_unwanted(other) for other in others)
        if not self._is_long(job):
            return True
        long_turns = 1 if self._drawing else max(1, self._turns - _TURNS_FOR_SHORT_JOBS)
        return sum(self._is_long(other) for other in self._running if other is not job) < long_turns

    def _is_unwanted(self, job: Job) -> bool:
        """Whether it is a background job for whose results no other job waits."""
        return job.background and not any(self._job_of_key.get(key) is job for key in self._awaited_keys.values())

    def _is_long(self, job: Job) -> bool:
        return self._seconds_of(job) > _SHORT_SECONDS

    def _seconds_of(self, job: Job) -> float:
        """The length of all the job's turns so far."""
        if job not in self._running:
            return job.earlier_seconds
        return job.earlier_seconds + time.monotonic() - job.turn_began
