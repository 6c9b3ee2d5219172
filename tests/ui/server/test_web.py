"""What Rainscale changes in Streamlit's server. No server is started here, and every lookup of an address is a mock."""

import asyncio
import tempfile
from unittest.mock import Mock

import pytest
from starlette.formparsers import MultiPartParser
from starlette.requests import Request
from streamlit import config, net_util
from streamlit.web import bootstrap
from streamlit.web.server.server_util import is_url_from_allowed_origins

from engine.cli.serve import streamlit_options
from ui.server import web


def parsed_upload(content):
    """The file in a form, read as Streamlit's upload route reads it."""
    body = b'--b\r\nContent-Disposition: form-data; name="f"; filename="rain.csv"\r\n\r\n' + content + b"\r\n--b--\r\n"
    scope = {"type": "http", "headers": [(b"content-type", b"multipart/form-data; boundary=b")]}

    async def receive():
        return {"type": "http.request", "body": body}

    async def parse():
        async with Request(scope, receive).form() as form:
            return await form["f"].read()

    return asyncio.run(parse())


def test_a_large_upload_makes_no_temporary_file(monkeypatch):
    temporary_file = Mock(wraps=tempfile.TemporaryFile)
    monkeypatch.setattr(tempfile, "TemporaryFile", temporary_file)
    monkeypatch.setattr(MultiPartParser, "spool_max_size", MultiPartParser.spool_max_size)  # restored after the test
    content = b"2000-01-01,1.5\n" * 200_000
    assert parsed_upload(content) == content
    assert temporary_file.call_count == 1  # Starlette's own way

    web.keep_uploads_in_memory()
    assert parsed_upload(content) == content
    assert temporary_file.call_count == 1


@pytest.fixture
def lookups(monkeypatch):
    """A mock in place of both of Streamlit's lookups of the machine's address."""
    lookup = Mock(return_value=None)
    monkeypatch.setattr(net_util, "get_external_ip", lookup)
    monkeypatch.setattr(net_util, "get_internal_ip", lookup)
    return lookup


def print_welcome(monkeypatch, options):
    """What Streamlit does as it starts with these options, which is before it imports app.py."""
    get_option = config.get_option
    with monkeypatch.context() as patch:
        patch.setattr(config, "get_option", lambda name: options.get(name, get_option(name)))
        patch.setattr(config, "is_manually_set", options.__contains__)
        bootstrap._print_url(is_running_hello=False)


@pytest.mark.parametrize("address", ["0.0.0.0", "::"])
def test_opening_the_server_to_the_network_looks_up_no_address(monkeypatch, capsys, lookups, address):
    options = streamlit_options(address, 8501, base_path=None, browser=False)
    print_welcome(monkeypatch, options)
    assert "URL: http://localhost:8501" in capsys.readouterr().out
    assert lookups.call_count == 0

    del options["browser.serverAddress"]
    print_welcome(monkeypatch, options)
    assert lookups.call_count == 2  # Streamlit's own way


def test_a_page_of_another_host_is_refused_without_a_lookup(lookups):
    assert not is_url_from_allowed_origins("https://example.org")
    assert lookups.call_count == 2  # Streamlit's own way

    web.prevent_address_lookups()
    assert not is_url_from_allowed_origins("https://example.org")
    assert lookups.call_count == 2


@pytest.mark.parametrize(
    ("owner", "name", "protect"),
    [
        (MultiPartParser, "spool_max_size", web.keep_uploads_in_memory),
        (net_util, "get_external_ip", web.prevent_address_lookups),
    ],
)
def test_a_library_that_has_changed_is_refused(monkeypatch, owner, name, protect):
    monkeypatch.delattr(owner, name)
    with pytest.raises(RuntimeError, match=f"{name} is gone"):
        protect()


@pytest.mark.parametrize(("headless", "opened"), [(False, ["http://127.0.0.1:8600/rain"]), (True, [])])
def test_a_browser_is_opened_unless_that_is_turned_off(monkeypatch, headless, opened):
    options = {"server.address": "127.0.0.1", "server.port": 8600, "server.baseUrlPath": "rain"}
    options |= {"server.headless": headless, "browser.serverPort": 8600}
    get_option = config.get_option
    for module in (config, web.st):
        monkeypatch.setattr(module, "get_option", lambda name: options.get(name, get_option(name)))
    addresses = []
    monkeypatch.setattr(web.cli_util, "open_browser", addresses.append)
    web._open_browser()
    assert addresses == opened
