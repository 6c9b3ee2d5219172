"""What the warm-up computes is what the pages ask for."""

from engine.core.errors import InputError
from engine.study.cache import stage
from engine.study.cache.guard import only_settings
from engine.study.cache.jobs import Queue
from engine.study.storage.saved import SUFFIX, SavedStudy, study_bytes
from tests.support import as_csv, daily_series, showers, workspace
from tests.ui.dashboard import QUICK, Dashboard, session_with
from ui.server import cache, warming


def test_the_warmed_pages_compute_no_stage(monkeypatch, caplog):
    monkeypatch.setattr(cache, "_QUEUE", Queue(turns=4, cache_bytes=10**9))
    computed = []

    def noting(stage_name, names):
        computed.append(stage_name)
        return only_settings(stage_name, names)

    monkeypatch.setattr(stage, "only_settings", noting)
    warming.run_in_background(warming.usual_views(session_with(gauges=["Mehrabad"], **QUICK)))
    assert computed
    assert not [record for record in caplog.records if record.name == warming.__name__]

    computed.clear()
    for page in ("overview", "idf", "drought"):
        assert Dashboard(page, session_with(gauges=["Mehrabad"], **QUICK)).charts
        assert not computed, page


def test_a_step_that_fails_is_logged_a_refused_one_is_not_and_the_rest_go_on(caplog):
    def refuse():
        raise InputError("No.")

    done = []
    warming.run_in_background(iter([refuse, lambda: 1 / 0, lambda: done.append(True)]))
    assert done == [True]
    assert [record.exc_info[0] for record in caplog.records if record.name == warming.__name__] == [ZeroDivisionError]


def test_a_hosts_studies_are_warmed_and_one_that_cannot_be_read_is_passed_over(monkeypatch, tmp_path, caplog):
    files = workspace({"hill.csv": as_csv(daily_series(showers(365)))})
    (tmp_path / f"broken{SUFFIX}").write_text("This is no study.")
    (tmp_path / f"hills{SUFFIX}").write_bytes(study_bytes(SavedStudy(files)))
    monkeypatch.setenv("RAINSCALE_STUDIES", str(tmp_path))
    monkeypatch.setattr(cache, "_QUEUE", Queue(turns=4, cache_bytes=10**9))
    warmed = []
    monkeypatch.setattr(warming, "usual_views", lambda session: [lambda: warmed.append(session.gauges)])
    warming.run_in_background(warming.prepared_views())
    assert warmed == [["hill"]]
    assert not [record for record in caplog.records if record.name == warming.__name__]
