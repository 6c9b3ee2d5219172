"""The pages' and the downloads' way into the queue. Events, not clocks, set the order of things."""

import threading
from concurrent.futures import Future

import pytest

from engine.core.errors import InputError
from engine.study.cache.jobs import Queue
from ui.server import cache
from ui.server.cache import cached, cached_after, queued

TIMEOUT_S = 30


@pytest.fixture
def queue(monkeypatch):
    """With a single turn, a job that waits for another without giving up its turn would wait for ever."""
    one_at_a_time = Queue(turns=1, cache_bytes=10**6)
    monkeypatch.setattr(cache, "_QUEUE", one_at_a_time)
    return one_at_a_time


def on_download_thread(build):
    """Start an export as Streamlit does, on a thread without a page."""
    future = Future()
    threading.Thread(target=lambda: future.set_result(queued(build)), daemon=True).start()
    return future


def test_an_export_waits_for_its_turn(queue, monkeypatch):
    entered = threading.Event()
    release = threading.Event()
    queue.start(lambda: (entered.set(), release.wait(TIMEOUT_S)))
    assert entered.wait(TIMEOUT_S)
    jobs = Future()
    start = queue.start
    monkeypatch.setattr(queue, "start", lambda work: jobs.set_result(start(work)) or jobs.result())

    export = on_download_thread(release.is_set)
    job = jobs.result(TIMEOUT_S)
    while queue.place_of(job) != 1 and job.is_alive():
        job.join(0.001)
    release.set()
    assert export.result(TIMEOUT_S) is True


def test_exports_that_call_stages_and_other_exports_do_not_block_each_other(queue):
    computations = []

    def part():
        return cached("part", lambda: computations.append("part") or 2)

    def build():
        return cached_after("whole", [part], lambda: part() + 1) + queued(part)

    exports = [on_download_thread(build) for _ in range(5)]
    assert [export.result(TIMEOUT_S) for export in exports] == [5] * 5
    assert computations == ["part"]


def test_an_export_is_built_anew_each_time_and_its_refusal_is_raised(queue):
    def refuse():
        raise InputError("No.")

    numbers = iter([1, 2])
    assert [queued(numbers.__next__), queued(numbers.__next__)] == [1, 2]
    with pytest.raises(InputError, match="No"):
        queued(refuse)
