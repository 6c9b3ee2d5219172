"""What the warm-up computes is what the pages ask for."""

import pytest

from engine.core.errors import InputError
from engine.study.cache.jobs import Queue
from tests.ui.dashboard import QUICK, Dashboard, session_with
from ui.server import cache, warming

GAUGES = ["Mehrabad"]


@pytest.fixture
def started_jobs(monkeypatch):
    """The jobs that visitors start, on a server whose cache is empty."""
    queue = Queue(turns=4, cache_bytes=10**9)
    jobs = []

    def start(work, *, background=False):
        job = Queue.start(queue, work, background=background)
        if not background:
            jobs.append(job)
        return job

    monkeypatch.setattr(queue, "start", start)
    monkeypatch.setattr(cache, "_QUEUE", queue)
    return jobs


def test_the_warmed_pages_compute_nothing(started_jobs, caplog):
    warming.run_in_background(warming.usual_views(session_with(gauges=GAUGES, **QUICK)))
    assert not [record for record in caplog.records if record.name == warming.__name__]
    computed = {}
    for page in ("overview", "idf", "drought"):
        started_jobs.clear()
        dashboard = Dashboard(page, session_with(gauges=GAUGES, **QUICK))
        assert not dashboard.errors
        assert dashboard.controls("CSV") or dashboard.charts
        computed[page] = sum(len(job.computed_keys) for job in started_jobs)
    assert computed == {"overview": 0, "idf": 0, "drought": 0}


def test_a_step_that_fails_is_logged_a_refused_one_is_not_and_the_rest_go_on(caplog):
    def refuse():
        raise InputError("No.")

    done = []
    warming.run_in_background(iter([refuse, lambda: 1 / 0, lambda: done.append(True)]))
    assert done == [True]
    assert [record.exc_info[0] for record in caplog.records if record.name == warming.__name__] == [ZeroDivisionError]
