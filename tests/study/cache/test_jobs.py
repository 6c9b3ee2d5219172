"""The server's queue and shared cache. Events, not clocks, set the order of things."""

import threading

import numpy as np
import pytest

from engine.core.errors import InputError
from engine.study.cache import jobs
from engine.study.cache.jobs import CancelledError, Queue

TIMEOUT_S = 30
AMPLE_BYTES = 10**6


def start_stage(queue, key, compute):
    return queue.start(lambda: queue.get(key, compute))


def start_blocked_job(queue, key):
    """A job that stays inside a stage until the returned event is set, and then asks for the stage `next`."""
    entered = threading.Event()
    release = threading.Event()

    def blocked_stage():
        entered.set()
        return release.wait(TIMEOUT_S)

    job = queue.start(lambda: [queue.get(key, blocked_stage), queue.get("next", lambda: 2)])
    assert entered.wait(TIMEOUT_S)
    return job, release


def test_many_who_ask_at_once_compute_once():
    queue = Queue(turns=2, cache_bytes=AMPLE_BYTES)
    computations = []

    def outer_stage():
        return queue.get("inner", lambda: computations.append(1))

    started = [start_stage(queue, "outer", outer_stage) for _ in range(20)]
    assert [job.future.result(TIMEOUT_S) for job in started] == [None] * 20
    assert computations == [1]


def test_those_who_wait_for_a_long_job_leave_room_for_others():
    queue = Queue(turns=2, cache_bytes=AMPLE_BYTES)
    long_job, release = start_blocked_job(queue, "long")
    waiting = [start_stage(queue, "long", lambda: "computed again") for _ in range(5)]
    assert start_stage(queue, "short", lambda: 1).future.result(TIMEOUT_S) == 1
    assert not long_job.future.done()
    release.set()
    assert [job.future.result(TIMEOUT_S) for job in waiting] == [True] * 5


def test_a_full_queue_takes_turns_between_stages(monkeypatch):
    monkeypatch.setattr(jobs, "_TURN_SECONDS", -1)
    queue = Queue(turns=1, cache_bytes=AMPLE_BYTES)
    long_job, release = start_blocked_job(queue, "long")
    short_job = queue.start(lambda: queue.stored("next"))
    while queue.place_of(short_job) != 1:
        short_job.join(0.001)
    release.set()
    assert short_job.future.result(TIMEOUT_S) is None  # it ran before the long job's second stage
    assert long_job.future.result(TIMEOUT_S) == [True, 2]


def test_a_cancelled_job_keeps_its_stage_and_starts_no_other():
    queue = Queue(turns=1, cache_bytes=AMPLE_BYTES)
    running, release = start_blocked_job(queue, "long")
    queued = queue.start(lambda: 1)
    queue.cancel(queued)
    queue.cancel(running)
    release.set()
    assert isinstance(queued.future.exception(TIMEOUT_S), CancelledError)
    assert isinstance(running.future.exception(TIMEOUT_S), CancelledError)
    assert queue.stored("long").value is True
    assert queue.stored("next") is None


def test_the_cache_is_bounded_and_keeps_no_refusal():
    def refuse():
        raise InputError("No.")

    queue = Queue(turns=1, cache_bytes=20_000)  # room for two arrays of 1,000 floats
    for key, length in {"a": 1000, "b": 1000, "c": 1000, "huge": 9000}.items():
        job = start_stage(queue, key, lambda length=length: np.ones(length))
        assert len(job.future.result(TIMEOUT_S)) == length
    with pytest.raises(InputError):
        start_stage(queue, "refused", refuse).future.result(TIMEOUT_S)
    assert [key for key in ("a", "b", "c", "huge", "refused") if queue.stored(key)] == ["b", "c"]


def until_in_line(queue, job):
    """Whether the job comes to wait for a turn, rather than to its end."""
    while job.is_alive():
        job.join(0.01)
        if queue.place_of(job):
            return True
    return False


def test_a_background_job_waits_for_pages_and_for_other_jobs():
    queue = Queue(turns=4, cache_bytes=AMPLE_BYTES)
    with queue.drawing():
        background = queue.start(lambda: queue.stored("next").value, background=True)
        assert until_in_line(queue, background)
        _, release = start_blocked_job(queue, "a visitor's")
    background.join(0.05)
    release.set()
    assert background.future.result(TIMEOUT_S) == 2  # it ran after the visitor's last stage


def test_a_background_job_stops_for_a_page_and_goes_on_if_a_visitor_needs_its_result():
    queue = Queue(turns=4, cache_bytes=AMPLE_BYTES)
    entered = threading.Event()
    release = threading.Event()

    def outer_stage():
        entered.set()
        release.wait(TIMEOUT_S)
        return queue.get("inner", lambda: "by the background job")

    background = queue.start(lambda: queue.get("outer", outer_stage), background=True)
    assert entered.wait(TIMEOUT_S)
    with queue.drawing():
        release.set()
        assert until_in_line(queue, background)
        visitors = start_stage(queue, "outer", lambda: "computed again")
        assert visitors.future.result(TIMEOUT_S) == "by the background job"


def test_while_a_page_is_drawn_one_long_job_computes_and_short_ones_pass(monkeypatch):
    monkeypatch.setattr(jobs, "_SHORT_SECONDS", 0)  # every job is long once it has begun
    queue = Queue(turns=4, cache_bytes=AMPLE_BYTES)
    _, release = start_blocked_job(queue, "first")
    with queue.drawing():
        second = start_stage(queue, "second", lambda: "done")
        assert until_in_line(queue, second)
        assert queue.start(lambda: "short").future.result(TIMEOUT_S) == "short"
        assert not second.future.done()
        with queue.drawing(False):
            assert second.future.result(TIMEOUT_S) == "done"
    release.set()


def test_a_background_jobs_ensembles_go_before_a_visitors():
    queue = Queue(turns=1, cache_bytes=10**7)  # room for two of them

    def compute(key, background=False):
        queue.start(lambda: queue.get(key, lambda: np.ones(500_000)), background=background).join(TIMEOUT_S)

    compute("a visitor's")
    compute("warmed", background=True)
    compute("new")
    assert [key for key in ("a visitor's", "warmed", "new") if queue.stored(key)] == ["a visitor's", "new"]


def test_of_the_jobs_that_wait_the_one_that_has_computed_least_goes_first():
    queue = Queue(turns=1, cache_bytes=AMPLE_BYTES)
    _, release = start_blocked_job(queue, "long")
    order = []
    waiting = []
    for seconds in (30, 2, 8):
        job = jobs.Job(queue, lambda seconds=seconds: order.append(seconds), background=False)
        job.earlier_seconds = seconds
        job.start()
        assert until_in_line(queue, job)
        waiting.append(job)
    assert [queue.place_of(job) for job in waiting] == [3, 1, 2]
    release.set()
    for job in waiting:
        job.join(TIMEOUT_S)
    assert order == [2, 8, 30]
