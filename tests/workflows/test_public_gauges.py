"""`rainscale gauges`, against a stand-in for the service on 127.0.0.1."""

from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import rainscale as api
from engine.core.stations import Station
from engine.io.ghcn import catalogue, service
from engine.io.sources import load
from engine.study.inputs.workspace import Workspace
from tests.ghcn_service import (
    AWKWARD_NAME,
    EAST_OF_DATE_LINE,
    GAPPY,
    HARBOUR,
    HILL,
    INVENTORY,
    LAKE,
    MAST,
    SITES,
    STATIONS,
    WEB_PAGE,
    WEST_OF_DATE_LINE,
    record_file,
    record_path,
    running_service,
    station_list,
)

pytestmark = pytest.mark.usefixtures("ghcn")

FAULTS = [
    (404, "HTTP 404"),
    (429, "too many requests"),
    (503, "HTTP 503"),
    (403, "HTTP 403"),
    (302, "not followed"),
    ("silent", "did not answer in time"),
    ("stalls", "did not answer in time"),
    ("trickles", "did not answer in time"),
    ("cut", "cut off"),
    ("cut, no length", "cut off"),
    (WEB_PAGE, "is not GHCN-Daily's file"),
    (b"", "is not GHCN-Daily's file"),
]


def break_path(ghcn, monkeypatch, path, fault):
    if isinstance(fault, bytes):
        ghcn.files[path] = fault
    else:
        ghcn.faults[path] = fault
    if fault in ("silent", "stalls", "trickles"):
        monkeypatch.setattr(service, "REPLY_LIMIT_S" if fault == "trickles" else "SILENCE_LIMIT_S", 1)


def ids_of(*sites):
    return [site.id for site in sites]


def inputs_in(folder):
    outcome = Workspace().add(load(folder))
    assert (outcome.refusals, outcome.passed_over) == ((), ())
    return outcome.workspace.inputs


def test_the_nearest_gauges_come_with_distances_and_years(rainscale):
    finished = rainscale("gauges", "--at", "20,10", "--count", 4)
    table = finished.table
    assert list(table["station"]) == ids_of(HARBOUR, HILL, GAPPY, LAKE)
    assert list(table["name"]) == ["HARBOUR", "HILL FARM", AWKWARD_NAME, "LAC ÉTROIT"]
    place = Station("", "", 20, 10)
    expected_km = [place.distance_km(Station("", "", site.lon, site.lat)) for site in (HARBOUR, HILL, GAPPY, LAKE)]
    assert list(table["distance_km"]) == pytest.approx(expected_km, abs=0.005)
    assert finished.out.splitlines()[1:3] == [
        "XX000000001,HARBOUR,11.12,1991,2020,1991,2020,20,10.1,12.5",
        "XX000000002,HILL FARM,21.9,2016,2020,,,20.2,10,840",
    ]
    assert pd.isna(table["altitude_m"][2])
    assert "NOAA NCEI GHCN-Daily (CC0)" in finished.err
    pd.testing.assert_frame_equal(api.gauges(at=(20, 10), count=4).astype(table.dtypes), table)


@pytest.mark.parametrize(
    ("options", "sites"),
    [
        ({"at": (20, 10), "min_years": 20}, [HARBOUR, GAPPY]),
        ({"at": (20, 10), "min_years": 21}, [HARBOUR]),
        ({"at": (20, 10), "min_years": 0, "count": 2}, [MAST, HARBOUR]),
        ({"at": (20, 10), "temperature": True}, [HARBOUR]),
        ({"at": (-179.99, -17), "count": 2}, [WEST_OF_DATE_LINE, EAST_OF_DATE_LINE]),
        ({"ids": ids_of(LAKE, MAST, LAKE)}, [LAKE, MAST]),
    ],
)
def test_options_choose_the_gauges(options, sites):
    assert list(api.gauges(**options)["station"]) == ids_of(*sites)


def test_far_gauges_and_unusable_lines_of_a_list_get_cautions(ghcn):
    ghcn.files[STATIONS] = station_list([HARBOUR, HILL._replace(id="XX/../../ab"), GAPPY._replace(lat=99), LAKE])
    table = api.gauges(at=(0, 0))
    assert set(table["station"]) == {HARBOUR.id, LAKE.id}
    notes = {note.code: note.values for note in table.attrs["notes"] if isinstance(note, api.Caution)}
    assert notes["ghcn_list_lines_unread"]["lines"] == "2 lines"
    assert notes["ghcn_gauges_far"]["distance_km"] > 2000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Give a place"),
        (["--at", "10,200"], "not a position"),
        (["--at", "1,2", "--at", "3,4"], "one place"),
        (["--at", "20,10", "--min-years", 99], "no gauge with 99 years of rain"),
        (["--at", "20,10", "--ghcn-url", "a mirror"], "--ghcn-url must be"),
        (["--at", "20,10", "--download", __file__], "is not a folder"),
        (["--ids", f"{HILL.id},../notes", "--download", "gauges"], "lists no station '../notes'"),
    ],
)
def test_bad_options_are_refused_before_any_record_is_asked_for(
    ghcn, rainscale, tmp_path, monkeypatch, arguments, message
):
    monkeypatch.chdir(tmp_path)
    finished = rainscale("gauges", *arguments)
    assert finished.status == 2
    assert message in finished.err
    assert set(ghcn.requests) <= {STATIONS, INVENTORY}


def test_downloads_add_up_to_a_folder_that_is_a_study(rainscale, tmp_path):
    first = api.gauges(ids=GAPPY.id, download=tmp_path / "gauges")
    assert inputs_in(tmp_path / "gauges").stations == {GAPPY.id: Station(GAPPY.id, AWKWARD_NAME, 19.7, 10)}
    (gappy,) = [note for note in first.attrs["notes"] if note.code == "ghcn_gappy_record"]
    assert "33% of the days of 2001-2020, with 0 complete years" in gappy

    second = rainscale("gauges", "--at", "20,10", "--count", 2, "--download", tmp_path / "gauges")
    assert "Caution" not in second.err
    inputs = inputs_in(tmp_path / "gauges")
    assert set(inputs.records) == set(inputs.stations) == set(ids_of(HARBOUR, HILL, GAPPY))
    assert inputs.stations[HILL.id] == Station(HILL.id, "HILL FARM", 20.2, 10, 840)
    assert inputs.stations[GAPPY.id].name == AWKWARD_NAME
    assert list(inputs.records[HARBOUR.id]) == ["precip", "tmax", "tmin"]
    assert (tmp_path / "gauges" / f"{HILL.id}.csv").read_bytes() == record_file(HILL)


def test_run_takes_the_downloaded_folder(rainscale, tmp_path):
    api.gauges(at=(20, 10), count=1, download=tmp_path / "gauges")
    finished = rainscale("run", tmp_path / "gauges", "--out", tmp_path / "results", "--workers", 1)
    assert finished.status == 0, finished.err
    assert "Not used" not in finished.err
    (curves,) = (tmp_path / "results").rglob("idf.csv")
    assert set(pd.read_csv(curves, comment="#")["station"]) == {HARBOUR.id}


@pytest.mark.parametrize(("fault", "message"), FAULTS)
def test_a_failing_list_is_one_message_and_the_other_list_is_kept(ghcn, rainscale, monkeypatch, fault, message):
    whole_files = dict(ghcn.files)
    break_path(ghcn, monkeypatch, INVENTORY, fault)
    finished = rainscale("gauges", "--at", "20,10")
    assert (finished.status, finished.out, len(finished.err.splitlines())) == (2, "", 1)
    assert message in finished.err

    ghcn.files = whole_files
    ghcn.faults = {}
    assert rainscale("gauges", "--at", "20,10").table["station"][0] == HARBOUR.id
    assert ghcn.requests == [STATIONS, INVENTORY, INVENTORY]


@pytest.mark.parametrize(("fault", "message"), [*FAULTS, (record_file(MAST), "another station")], ids=lambda _: "")
def test_a_failing_record_does_not_lose_the_others(ghcn, tmp_path, monkeypatch, fault, message):
    break_path(ghcn, monkeypatch, record_path(HILL), fault)
    table = api.gauges(ids=ids_of(LAKE, HILL, MAST), download=tmp_path)
    (caution,) = [note for note in table.attrs["notes"] if note.code == "station_left_out"]
    assert HILL.id in caution
    assert message in caution
    inputs = inputs_in(tmp_path)
    assert set(inputs.records) == set(inputs.stations) == {LAKE.id, MAST.id}


def test_a_busy_service_is_left_alone_and_the_reason_is_given_once(ghcn, rainscale, tmp_path):
    ghcn.faults = {record_path(site): 429 for site in SITES}
    finished = rainscale("gauges", "--at", "20,10", "--download", tmp_path)
    assert finished.status == 2
    assert finished.err.count("HTTP 429") == 1
    assert EAST_OF_DATE_LINE.id in finished.err
    assert ghcn.requests[2:] == [record_path(site) for site in (HARBOUR, HILL, GAPPY)]
    assert list(tmp_path.iterdir()) == []


def test_a_reply_past_the_limit_is_refused(monkeypatch, tmp_path):
    monkeypatch.setattr(catalogue, "RECORD_LIMIT_BYTES", 10_000)
    with pytest.raises(api.InputError, match=r"past the limit of 0\.01 MB"):
        api.gauges(ids=HILL.id, download=tmp_path)


def test_a_service_that_has_stopped_is_one_message():
    with running_service() as stopped:
        pass
    with pytest.raises(api.InputError, match="cannot be reached"):
        api.gauges(at=(20, 10), ghcn_url=stopped.address)


def test_this_machine_is_reached_without_the_proxy(monkeypatch):
    with running_service() as proxy:
        for variable in ("http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"):
            monkeypatch.setenv(variable, proxy.address)
        for variable in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(variable, raising=False)
        assert api.gauges(at=(20, 10))["station"][0] == HARBOUR.id
    assert proxy.requests == []


def test_callers_at_the_same_time_share_one_download_of_the_lists(ghcn):
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(catalogue.catalogue_at, [ghcn.address] * 4)
    assert all(other is first for other in others)
    assert ghcn.requests == [STATIONS, INVENTORY]
