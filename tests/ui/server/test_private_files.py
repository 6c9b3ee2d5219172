"""Who gets a download. tests/browser fetches one from a real server, behind nginx and a login."""

import asyncio
import time
import weakref

import pytest
from starlette.datastructures import Headers
from starlette.requests import cookie_parser
from starlette.responses import PlainTextResponse

from engine.core.paths import APP_ROOT
from ui.server import private_files
from ui.server.private_files import PrivateFile, PrivateFiles, file_id, hold, owner_of

OWNER = "rainscale_browser=a; _streamlit_user=ann"


def fetch(path, **headers):
    """The status, headers and body of the answer. A text stands in for whatever Streamlit would answer."""
    raw_headers = [(name.replace("_", "-").encode(), value.encode()) for name, value in headers.items()]
    scope = {"type": "http", "scheme": "http", "method": "GET", "path": path, "headers": raw_headers}
    messages = []

    async def send(message):
        messages.append(message)

    asyncio.run(PrivateFiles(PlainTextResponse("Streamlit's"))(scope, None, send))
    start, body = messages
    return start["status"], Headers(raw=start["headers"]), body["body"]


def address_of(content, cookie=OWNER, name="study.rainscale"):
    placeholder = hold(PrivateFile(name, content, owner_of(cookie_parser(cookie))))
    assert content not in placeholder
    return f"/media/{file_id(placeholder)}.txt"


def test_the_owner_gets_the_file_under_its_name_and_no_cache_may_keep_it():
    status, headers, body = fetch(address_of(b"my rain", name="Évora.csv"), cookie=f"other=1; {OWNER}")
    assert (status, body) == (200, b"my rain")
    assert headers["content-disposition"] == "attachment; filename*=utf-8''%C3%89vora.csv"
    assert headers["cache-control"] == "no-store"


@pytest.mark.parametrize(
    ("owner", "asker"),
    [
        (OWNER, ""),
        (OWNER, "rainscale_browser=b; _streamlit_user=ann"),
        (OWNER, "rainscale_browser=a"),
        (OWNER, "rainscale_browser=a; _streamlit_user=bob"),
        ("", ""),
    ],
    ids=["no cookie", "another browser", "logged out", "another login", "neither has a cookie"],
)
def test_anybody_else_is_refused(owner, asker):
    status, _, body = fetch(address_of(b"my rain", owner), cookie=asker)
    assert status == 403
    assert b"my rain" not in body


def test_large_files_that_differ_in_one_byte_are_not_taken_for_each_other():
    """Streamlit's own ids sample a file's start, middle and end."""
    first = bytes(2_000_000)
    second = first[:500_000] + b"1" + first[500_001:]
    addresses = [address_of(first), address_of(second)]
    assert [fetch(address, cookie=OWNER)[2] for address in addresses] == [first, second]


def test_a_file_is_freed_after_five_minutes():
    file = PrivateFile("rain.csv", b"my rain", owner_of(cookie_parser(OWNER)))
    address = f"/media/{file_id(hold(file))}.txt"
    reference = weakref.ref(file)
    del file
    private_files._files.expire(time.time() + 200)
    assert fetch(address, cookie=OWNER)[2] == b"my rain"
    private_files._files.expire(time.time() + 301)
    assert reference() is None
    assert fetch(address, cookie=OWNER)[2] == b"Streamlit's"


def test_a_browser_gets_its_cookie_with_its_first_page_only():
    first, second = (fetch("/", accept="text/html")[1]["set-cookie"] for _ in range(2))
    assert first != second
    assert first.endswith("; Path=/; HttpOnly; SameSite=Lax")
    assert fetch("/", accept="text/html", x_forwarded_proto="https")[1]["set-cookie"].endswith("; Secure")
    assert "set-cookie" not in fetch("/", accept="text/html", cookie=OWNER)[1]
    assert "set-cookie" not in fetch("/static/index.js", accept="*/*")[1]


def test_only_the_public_templates_use_streamlits_own_download_button():
    """Any other download must go through `ui.widgets.downloads.download`, or it would be served to anybody."""
    files = [*(APP_ROOT / "ui").rglob("*.py"), *(APP_ROOT / "pages").glob("*.py")]
    callers = [file.name for file in files for _ in range(file.read_text("utf-8").count(".download_button("))]
    assert sorted(callers) == ["data.py", "downloads.py"]
