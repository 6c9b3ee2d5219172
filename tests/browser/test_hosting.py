"""What needs a server that has just started: a deep link, cancelling, a restart, logins, and privacy."""

import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import ANY

import pandas as pd
import pytest
import requests
from playwright.sync_api import expect

from benchmarks.measuring import free_port
from tests.browser.provider import provider
from tests.browser.visitor import RAINSCALE, Visitor, serve
from tests.support import as_csv, daily_series, showers

ROOT = Path(__file__).parents[2]


@contextmanager
def first_visitor(browser, folder):
    """The first visitor of a new server, whose cache is empty."""
    with serve(RAINSCALE, folder) as address, Visitor(browser, address) as visitor:
        yield visitor


def test_a_deep_link_as_the_servers_first_request_and_a_cancelled_computation(browser, tmp_path):
    with first_visitor(browser, tmp_path) as visitor:
        visitor.open("fit?gauge=Sira&future=2021-2050&scenario=RCP4.5&model=DemoGCM&method=sdsm")
        expect(visitor.title).to_have_text("Distribution fit")
        expect(visitor.main.locator(".st-key-lead")).to_contain_text("Rain at Sira")
        assert visitor.drawn() == ["Density", "Cumulative distribution", ANY, ANY]
        visitor.go("IDF curves")
        assert visitor.page.url.endswith("/idf?gauge=Sira&scenario=RCP4.5&model=DemoGCM&future=2021-2050&method=sdsm")

        link = "/?gauge=Mehrabad&gauge=Latian+river&method=auto&scenario=RCP8.5&model=DemoGCM"
        visitor.page.goto(visitor.address + link)
        visitor.main.get_by_role("button", name="Cancel").click()
        visitor.main.get_by_role("button", name="Go on computing").click()
        expect(visitor.main.locator(".findings")).to_contain_text("Latian river")


def test_a_hydrologist_saves_a_study_and_reopens_it_on_a_restarted_server(browser, data, tmp_path):
    with first_visitor(browser, tmp_path) as visitor:
        visitor.open("data")
        visitor.upload(data / "iran_synop_daily/tabriz_2000_2024.csv", data / "raw_ghcn/death_valley_2018_full.csv")
        visitor.open("quality?study=own&gauge=TABRIZ")
        with visitor.rerun():
            visitor.main.get_by_role("button", name="Leave out the implausible values").click()
            expect(visitor.main.get_by_text("Your decisions")).to_be_visible()
        visitor.go("IDF curves")
        visitor.main.get_by_role("button", name="Settings").click()
        visitor.page.get_by_role("combobox", name="Distribution", exact=True).click()
        with visitor.rerun():
            visitor.page.get_by_role("option", name="Gumbel", exact=True).click()
        visitor.title.click()  # closes the settings
        _, curves = visitor.download("CSV")
        saved_study = visitor.download("Save study")
    assert b"left out by choice, 2000-01-04 (implausible value)" in curves
    assert b"umbel" in curves

    with first_visitor(browser, tmp_path) as visitor:
        visitor.open("data")
        visitor.upload(saved_study)
        visitor.go("IDF curves")
        assert visitor.download("CSV")[1] == curves


@contextmanager
def nginx(folder, port, upstream):
    """Run nginx in front of the server, with the very block that docs/hosting.md shows."""
    manual = (ROOT / "docs/hosting.md").read_text(encoding="utf-8")
    block = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1].replace("http://127.0.0.1:8501", upstream)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary_folders = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    site = f"server {{listen 127.0.0.1:{port}; {block}}}"
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} "
        f"http {{access_log off; {temporary_folders} {site}}}"
    )
    with subprocess.Popen(["nginx", "-e", "stderr", "-c", folder / "nginx.conf"]) as process:
        try:
            yield
        finally:
            process.terminate()


def write_login_settings(folder, site_address, provider_address):
    (folder / ".streamlit").mkdir()
    (folder / ".streamlit/secrets.toml").write_text(
        "[auth]\n"
        f'redirect_uri = "{site_address}/oauth2callback"\n'
        f'cookie_secret = "{"x" * 40}"\n'
        'client_id = "rainscale"\n'
        'client_secret = "test"\n'
        f'server_metadata_url = "{provider_address}/metadata"\n'
    )


def saved_study_address(visitor):
    with visitor.page.expect_download() as pending:
        visitor.page.get_by_test_id("stDownloadButton").get_by_text("Save study", exact=True).click()
    assert Path(pending.value.path()).read_bytes().startswith(b"PK")
    return pending.value.url


def status_of(address, cookies=()):
    """What a client with these cookies, as Playwright lists them, is answered."""
    with requests.Session() as client:
        client.trust_env = False
        return client.get(address, cookies={cookie["name"]: cookie["value"] for cookie in cookies}).status_code


@pytest.mark.skipif(not shutil.which("nginx"), reason="needs nginx on PATH")
def test_a_prepared_study_behind_a_login_and_nginx(browser, tmp_path):
    port = free_port()
    site_address = f"http://127.0.0.1:{port}/rainscale"
    flags = ["--base-path", "rainscale", "--allow", "a@example.org", "--studies", "."]
    shutil.copy(ROOT / "tests/formats/study-1.rainscale", tmp_path / "Workshop.rainscale")
    with provider() as login:
        write_login_settings(tmp_path, site_address, login.address)
        with (
            serve(RAINSCALE, tmp_path, *flags) as server_address,
            nginx(tmp_path, port, server_address),
            Visitor(browser, site_address, also=login.address) as visitor,
        ):
            login.claims = {"email": "b@example.org", "email_verified": True}
            visitor.open("idf?study=Workshop")  # the server's first request
            expect(visitor.title).to_have_text("Rainscale")
            visitor.main.get_by_role("button", name="Log in").click()
            expect(visitor.errors).to_contain_text("not a verified address")
            visitor.open("data")
            expect(visitor.page.locator("input[type=file], .js-plotly-plot")).to_have_count(0)

            visitor.page.context.clear_cookies()
            login.claims["email"] = "a@example.org"
            visitor.open()
            visitor.main.get_by_role("button", name="Log in").click()
            expect(visitor.title).to_have_text("Overview")
            visitor.open("stations?study=Workshop")
            expect(visitor.gauges_on_map).to_have_count(4)
            visitor.go("Data")
            visitor.upload(("hill.csv", as_csv(daily_series(showers(400))).encode()))
            downloaded_mm = visitor.table("Record: CSV")["value"]
            pd.testing.assert_series_equal(downloaded_mm, pd.Series(showers(400), name="value"))

            address = saved_study_address(visitor)
            assert address.startswith(f"{site_address}/media/")
            cookies = visitor.page.context.cookies()
            assert status_of(address, cookies) == 200
            assert status_of(address) == 403
            visitor.sidebar.get_by_role("button", name="Log out").click()
            expect(visitor.main.get_by_role("button", name="Log in")).to_be_visible()
            assert status_of(address, visitor.page.context.cookies()) == 403


def test_a_login_by_entra_id_admits_the_tenants_members_but_no_guest(browser, tmp_path):
    tenant = "aaaabbbb-0000-cccc-1111-dddd2222eeee"
    port = free_port()
    address = f"http://127.0.0.1:{port}"
    flags = ["--port", str(port), "--tenant", tenant, "--allow", "members"]
    with provider(issuer=f"https://login.microsoftonline.com/{tenant}/v2.0") as login:
        write_login_settings(tmp_path, address, login.address)
        with serve(RAINSCALE, tmp_path, *flags), Visitor(browser, address, also=login.address) as visitor:
            login.claims = {"tid": tenant, "oid": "guest-1", "acct": 1, "email": "a@example.org", "xms_edov": True}
            visitor.open("data")
            visitor.main.get_by_role("button", name="Log in").click()
            expect(visitor.errors).to_contain_text("not on this server's list. Its object ID is guest-1.")

            visitor.page.context.clear_cookies()
            login.claims = {"tid": tenant, "oid": "member-1", "acct": 0, "preferred_username": "b@example.org"}
            visitor.open("data")
            visitor.main.get_by_role("button", name="Log in").click()
            expect(visitor.title).to_have_text("Overview")
            visitor.open("data")
            expect(visitor.sidebar.get_by_role("button", name="Log out")).to_be_visible()


def wait_until_held(folder, kinds, days_later):
    """Have tests/browser/watched_server.py sweep, until the objects that hold the visitor's data are of these kinds."""
    deadline = time.monotonic() + 60  # only a failing test waits this long
    while True:
        (folder / "order").write_text(str(days_later))
        order = (folder / "order").replace(folder / "sweep")
        while order.exists() and time.monotonic() < deadline:
            time.sleep(0.1)
        log = (folder / "server.log").read_text()
        if re.findall("holds (.*)", log)[-1:] == [kinds]:
            return
        assert time.monotonic() < deadline, log


def test_an_upload_stays_off_the_disk_and_from_others_and_is_freed_when_its_time_is_up(browser, tmp_path):
    record = ("hill.csv", as_csv(daily_series(showers(400))).encode())
    large_file = ("gauge.jpg", bytes(2_000_000))
    with serve([sys.executable, Path(__file__).with_name("watched_server.py")], tmp_path) as address:
        with Visitor(browser, address) as visitor:
            visitor.open("data")
            visitor.upload(record, large_file)
            study = saved_study_address(visitor)
            assert status_of(study, visitor.page.context.cookies()) == 200
            assert status_of(study, [{"name": "rainscale_browser", "value": "another"}]) == 403
            assert status_of(study) == 403
            wait_until_held(tmp_path, "Inputs, PrivateFile, Source, UploadedFileRec", days_later=0)
        wait_until_held(tmp_path, "Inputs, PrivateFile, Source", days_later=0)  # the work is kept for a reload
        wait_until_held(tmp_path, "nothing", days_later=1)
    assert "temporary file" not in (tmp_path / "server.log").read_text()
