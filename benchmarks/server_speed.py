"""The dashboard from its start, for one visitor and for 50: python -m benchmarks.server_speed (needs chromium)"""

import argparse
import asyncio
import http.client
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import psutil

from benchmarks.measuring import free_port
from benchmarks.server import crowd, one_visitor

_IDLE_PERCENT = 5
_IDLE_SECONDS = 8  # longer than the warm-up waits for a first visitor


@contextmanager
def _server(port: int) -> Iterator[psutil.Popen]:
    """`rainscale app`, from the moment at which it answers."""
    start = time.perf_counter()
    call = [sys.executable, "-m", "engine", "app", "--port", str(port), "--no-browser"]
    server = psutil.Popen(call, stdout=subprocess.DEVNULL)
    try:
        while not _answers(port):
            if server.poll() is not None:
                raise RuntimeError("The server did not start.")
            time.sleep(0.05)
        print(f"The server answers {time.perf_counter() - start:.1f} s after its start")
        yield server
    finally:
        server.kill()


def _answers(port: int) -> bool:
    with suppress(OSError), closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
        connection.request("GET", "/_stcore/health")
        return connection.getresponse().status == http.HTTPStatus.OK
    return False


def _wait_for_warm_up(server: psutil.Popen) -> None:
    while server.cpu_percent(_IDLE_SECONDS) > _IDLE_PERCENT:
        pass
    seconds = time.time() - server.create_time() - _IDLE_SECONDS
    print(f"The warm-up has ended {seconds:.0f} s after the start, with {server.memory_info().rss / 1e9:.2f} GB in use")


def _peak_memory_gb(server: psutil.Popen) -> float:
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{server.pid}/status").read_text())
    return int(kilobytes) * 1024 / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=50, help="0 leaves the crowd out")
    parser.add_argument("--at-once", action="store_true", help="do not wait for the end of the warm-up")
    options = parser.parse_args()
    port = free_port()
    address = f"http://127.0.0.1:{port}"
    error_count = 0
    with ExitStack() as browser:
        page = browser.enter_context(one_visitor.blank_tab())
        with _server(port) as server:
            one_visitor.first_visit(page, address)
            if not options.at_once:
                _wait_for_warm_up(server)
            one_visitor.changes(page)
            browser.close()
            if options.visitors:
                error_count = asyncio.run(crowd.workshop(address, options.visitors))
            print(f"The server's peak memory: {_peak_memory_gb(server):.2f} GB")
    sys.exit(1 if error_count else 0)


if __name__ == "__main__":
    main()
