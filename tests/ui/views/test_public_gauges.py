"""Public gauges on the Stations page, against a stand-in for the service. tests/browser clicks on the map."""

import os
import sys

import pytest

from benchmarks.measuring import free_port
from engine.cli import serve
from engine.core.notes import SYNTHETIC
from engine.core.stations import Station
from engine.study.storage.saved import open_study
from tests.ghcn_service import AWKWARD_NAME, GAPPY, HARBOUR, HILL, INVENTORY, LAKE, STATIONS, record_file, record_path
from tests.support import workspace
from tests.ui.dashboard import Dashboard, session_with
from ui.server.hosting import is_online
from ui.server.session import DEMO, MY_FILES

pytestmark = pytest.mark.usefixtures("ghcn")

OWN_RECORD = "date,precip_mm\n2001-01-01,0\n2001-01-02,3.5\n2001-01-03,0\n"


@pytest.fixture
def online(ghcn, monkeypatch):
    monkeypatch.setenv("RAINSCALE_ONLINE", "1")


def searched(session=None):
    dashboard = Dashboard("stations", session)
    if not dashboard.control("Find public gauges").value:
        dashboard.set("Find public gauges", True)
    dashboard.control("Longitude").set_value(20.0)
    dashboard.control("Latitude").set_value(10.0)
    dashboard.click("Find gauges")
    return dashboard


def load(dashboard, *sites):
    dashboard.set("Gauges to load", [site.id for site in sites])
    dashboard.click("Load into my files")


def test_without_the_flag_nothing_is_offered_or_requested(ghcn):
    dashboard = Dashboard("stations")
    assert dashboard.controls("Find public gauges") == []
    assert dashboard.controls("Background map (needs internet)") == []
    assert dashboard.text.count("--online") == 1
    assert ghcn.requests == []


@pytest.mark.parametrize("flags", [[], ["--online"]])
def test_the_flag_decides_whatever_the_environment_holds(rainscale, monkeypatch, flags):
    monkeypatch.setenv("RAINSCALE_ONLINE", "0" if flags else "1")
    monkeypatch.setattr(sys, "argv", sys.argv)
    monkeypatch.setattr(serve.runpy, "run_module", lambda *_, **__: None)
    assert rainscale("app", "--port", free_port(), "--no-warm", *flags).status == 0
    assert is_online() == bool(flags)


def test_an_address_is_checked_when_the_server_starts(ghcn, rainscale):
    assert "no effect without --online" in rainscale("app", "--ghcn-url", ghcn.address).err
    assert "--ghcn-url must be" in rainscale("app", "--online", "--ghcn-url", "a mirror").err
    assert os.environ["RAINSCALE_GHCN_URL"] == ghcn.address


def test_a_visitor_of_the_demo_loads_gauges_as_files_and_saves_them(ghcn, online):
    dashboard = searched()
    assert list(dashboard.table()["station"][:3]) == [HARBOUR.id, HILL.id, GAPPY.id]
    assert "NOAA NCEI GHCN-Daily (CC0)" in dashboard.text
    assert SYNTHETIC not in dashboard.text
    load(dashboard, HILL, GAPPY)
    session = dashboard.session
    assert (session.source, session.gauges) == (MY_FILES, [HILL.id, GAPPY.id])
    assert f"{AWKWARD_NAME} ({GAPPY.id}) is very gappy" in dashboard.text

    name, content = dashboard.download("Save study")
    saved = open_study(content, name).inputs
    assert list(saved.records) == [HILL.id, GAPPY.id]
    assert saved.stations[GAPPY.id] == Station(GAPPY.id, AWKWARD_NAME, 19.7, 10)
    assert not saved.synthetic
    dashboard.set("Study", DEMO)
    assert HILL.id not in dashboard.session.inputs.records

    searched()
    assert ghcn.requests == [STATIONS, INVENTORY, record_path(HILL), record_path(GAPPY)]


def test_a_failure_loses_neither_files_nor_the_list_and_can_be_tried_again(ghcn, online):
    ghcn.faults[record_path(HILL)] = "cut"
    dashboard = searched(session_with(workspace({"Sira.csv": OWN_RECORD})))
    load(dashboard, HILL, LAKE)
    (error,) = dashboard.errors
    assert "cut off" in error
    assert list(dashboard.session.inputs.records) == ["Sira", LAKE.id]
    assert dashboard.control("Gauges to load").value == [HILL.id]

    ghcn.faults.clear()
    dashboard.click("Load into my files")
    assert dashboard.errors == []
    assert set(dashboard.session.inputs.stations) == {LAKE.id, HILL.id}


def test_a_failed_search_is_said_and_is_repeated_only_on_request(ghcn, online):
    ghcn.faults[STATIONS] = 500
    dashboard = searched()
    dashboard.run()
    (error,) = dashboard.errors
    assert "HTTP 500" in error
    assert ghcn.requests == [STATIONS]
    ghcn.faults.clear()
    dashboard.click("Find gauges")
    assert dashboard.errors == []
    dashboard.set("Years at least", 25)
    assert list(dashboard.table()["station"]) == [HARBOUR.id]
    dashboard.set("Years at least", 99)
    assert dashboard.errors == ["GHCN-Daily lists no gauge with 99 years of rain."]


def test_with_no_records_the_finder_is_open_and_the_visitors_positions_stand(online):
    session = session_with(workspace({"stations.csv": f"id,name,lon,lat\n{HILL.id},Our farm,20.25,10\n"}))
    dashboard = searched(session)
    load(dashboard, HILL)
    assert "Loaded 1 gauge" in dashboard.text
    assert dashboard.session.inputs.stations == {HILL.id: Station(HILL.id, "Our farm", 20.25, 10)}
    session.load(session.workspace.without(f"{HILL.id}.csv"))
    dashboard.run()
    assert "Loaded 1 gauge" not in dashboard.text


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"Sira.csv": f"# data: {SYNTHETIC}\n{OWN_RECORD}"}, "synthetic demo data"),
        ({"copy.csv": record_file(HILL)}, "a record of the same station"),
    ],
    ids=["demo data", "same station"],
)
def test_a_gauge_that_does_not_fit_the_files_changes_nothing(online, files, message):
    dashboard = searched(session_with(workspace(files)))
    load(dashboard, HILL)
    (error,) = dashboard.errors
    assert message in error
    assert list(dashboard.session.workspace.entries) == list(files)
