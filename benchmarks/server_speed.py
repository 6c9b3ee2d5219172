"""The dashboard from a cold start, and under 20 visitors: python -m benchmarks.server_speed (needs chromium)"""

import asyncio
import random
import shutil
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import psutil
from playwright.sync_api import sync_playwright
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect
from websockets.typing import Subprotocol

from benchmarks.measuring import free_port

VISITORS = 20
VIEWS = 8
_PAGES = ("", "", "idf", "drought", "stations", "downscale", "fit")
_LINKS = [{"gauge": gauge, **more} for gauge in ("Mehrabad", "Sira") for more in ({}, {"scenario": "RCP8.5"})]


def _in_a_browser(address: str) -> None:
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags).new_page()
        page.set_default_timeout(120_000)
        start = time.perf_counter()
        page.goto(address)
        for what, sign in (
            ("the record's rain", page.get_by_text("This is how")),
            ("the first answers", page.locator(".answers")),
            ("the last table", page.get_by_test_id("stDataFrame")),
        ):
            sign.wait_for()
            print(f"Cold, {what} after {time.perf_counter() - start:.1f} s")

        def until_shown(click: str, condition: str) -> float:
            """By the page's own clock, from the click until the sentences have changed."""
            page.locator("[data-test-script-state=notRunning]").wait_for()
            page.wait_for_timeout(1500)
            page.evaluate("addEventListener('pointerdown', () => window.began = performance.now(), {capture: true})")
            page.locator(click).click()
            shown = f"[...document.querySelectorAll('.answers')].some(box => box.offsetParent && {condition})"
            return float(page.wait_for_function(f"{shown} && performance.now() - window.began").json_value()) / 1000

        tabs = [("[role=tab]:has-text('Latian river')", "!"), ("[role=tab]:has-text('Mehrabad')", "")]
        times = [until_shown(tab, f"{no}box.textContent.includes('storm')") for tab, no in tabs * 3][2:]
        print(f"Another station, once computed: {np.median(times):.2f} s")
        times = []
        box = page.locator("[data-testid=stMultiSelect]:has-text('Scenarios')")
        for _ in range(3):
            box.get_by_role("combobox").click()
            times.append(until_shown("[role=option]:has-text('RCP8.5')", "box.children.length == 1"))
            page.keyboard.press("Escape")
            box.get_by_role("button", name="Clear").click()
            page.keyboard.press("Escape")
        print(f"Another scenario, once computed: {np.median(times[1:]):.2f} s")


async def _view(address: str, page: str, link: dict[str, str]) -> tuple[float, int]:
    """Seconds and errors of one page, asked for as a browser asks. Twenty Chromiums would measure only themselves."""
    start = time.perf_counter()
    errors = 0
    asked = BackMsg()
    asked.rerun_script.page_name = page
    asked.rerun_script.query_string = urlencode(link)
    stream = f"{address.replace('http', 'ws')}/_stcore/stream"
    async with connect(stream, subprotocols=[Subprotocol("streamlit")], max_size=None, proxy=None) as socket:
        await socket.send(asked.SerializeToString())
        while not (message := ForwardMsg.FromString(await socket.recv(decode=False))).HasField("script_finished"):
            element = message.delta.new_element
            errors += element.HasField("exception") or element.alert.format == Alert.ERROR
            errors += message.HasField("page_not_found")
    return time.perf_counter() - start, errors


async def _visitor(address: str, seed: int) -> list[tuple[float, int]]:
    chance = random.Random(seed)
    views = []
    for _ in range(VIEWS):
        await asyncio.sleep(chance.uniform(0, 16))
        views.append(await _view(address, chance.choice(_PAGES), chance.choice(_LINKS)))
    return views


async def _workshop(address: str) -> None:
    first = [await _view(address, page, link) for link in _LINKS for page in dict.fromkeys(_PAGES)]
    print("The leader opens each view first: {:.0f} s, {:.0f} errors".format(*np.sum(first, axis=0)))
    times, errors = np.concatenate(await asyncio.gather(*(_visitor(address, seed) for seed in range(VISITORS)))).T
    middle, high = np.quantile(times, [0.5, 0.95])
    print(
        f"{VISITORS} visitors, {len(times)} views: median {middle:.2f} s, 95% {high:.2f} s, {errors.sum():.0f} errors"
    )


def main() -> None:
    port = free_port()
    start = time.perf_counter()
    call = [sys.executable, "-m", "engine", "app", "--port", str(port), "--no-browser"]
    server = psutil.Popen(call, stdout=subprocess.PIPE, text=True)
    try:
        next(line for line in server.stdout if "URL:" in line)
        print(f"The server listens after {time.perf_counter() - start:.1f} s")
        _in_a_browser(f"http://127.0.0.1:{port}")
        if "--alone" not in sys.argv:
            asyncio.run(_workshop(f"http://127.0.0.1:{port}"))
        with Path(f"/proc/{server.pid}/status").open() as status:
            print(next(f"Peak memory {int(line.split()[1]) * 1024 / 1e9:.2f} GB" for line in status if "VmHWM" in line))
    finally:
        server.kill()


if __name__ == "__main__":
    main()
