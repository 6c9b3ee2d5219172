"""What was computed from a visitor's data goes within a day, on a server that nobody visits. The clock is ours."""

import threading
import weakref

import pytest

from engine.io.decisions import Decision
from engine.io.tables.headings import role_of
from engine.study.cache.jobs import Queue
from tests.support import as_csv, daily_series, showers, workspace
from ui.server import cache
from ui.server.cache import cached, in_background, is_cached
from ui.server.forgetting import DAY_SECONDS, Sweeper
from ui.server.session import Session

TIMEOUT_S = 30
HOUR_SECONDS = 3600


class IdleServer:
    """The queue and the sweeper's thread, whose sleep takes no time and moves the clock."""

    def __init__(self):
        self.now = 0.0
        self.queue = Queue(turns=1, cache_bytes=10**7, clock=lambda: self.now)
        self._until = 0.0
        self._changed = threading.Condition()
        self._is_waiting = False
        self._last_sweep = 0.0
        Sweeper(self.queue, clock=lambda: self.now).start(self._sleep)

    def _sleep(self, seconds):
        with self._changed:
            while self._last_sweep + seconds > self._until:
                self._is_waiting = True
                self._changed.notify_all()
                self._changed.wait()
            self._last_sweep += seconds
            self.now = self._last_sweep

    def idle_for(self, seconds):
        with self._changed:
            self._until += seconds
            self._is_waiting = False
            self._changed.notify_all()
            assert self._changed.wait_for(lambda: self._is_waiting, TIMEOUT_S)
            self.now = self._until


class Result:
    """It refers to itself, so only the garbage collector frees it."""

    def __init__(self):
        self.itself = self


@pytest.fixture
def server(monkeypatch):
    server = IdleServer()
    monkeypatch.setattr(cache, "_QUEUE", server.queue)
    return server


def test_a_result_is_freed_a_day_after_it_was_computed_however_often_it_was_used(server):
    server.idle_for(1000)
    result = weakref.ref(cached("early", Result))
    server.idle_for(23 * HOUR_SECONDS)
    assert cached("early", Result) is result()
    cached("late", Result)
    server.idle_for(HOUR_SECONDS)
    assert result() is None
    assert is_cached("late")


def test_what_the_warm_up_asks_for_stays(server):
    cached("a visitor was first", Result)
    in_background(lambda: [cached("a visitor was first", Result), cached("warmed", Result)]).result(TIMEOUT_S)
    server.idle_for(DAY_SECONDS)
    assert is_cached("warmed")
    assert is_cached("a visitor was first")


def test_a_departed_visitors_inputs_inventory_and_headings_go(server):
    session = Session()
    session.load(workspace({"forgotten.csv": as_csv(daily_series(showers(800)))}))
    session.decide([Decision(first="1971", last="1971")])
    role_of("A heading of theirs")
    derived = [weakref.ref(session.inputs), weakref.ref(session.inventory)]
    del session
    assert all(reference() is not None for reference in derived)
    server.idle_for(DAY_SECONDS)
    assert [reference() for reference in derived] == [None, None]
    assert role_of.cache_info().currsize == 0
