"""A web server on 127.0.0.1 that serves a folder, and fails on request."""

import contextlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import PurePosixPath


class Mirror(ThreadingHTTPServer):
    """`faults` holds, by file name, a status or the name of a failure. `asked` lists the names that were requested."""

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), Handler)
        self.folder = folder
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.faults = {}
        self.asked = []
        self.closing = threading.Event()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = PurePosixPath(self.path).name
        path = self.server.folder / self.path.lstrip("/")
        self.server.asked.append(name)
        fault = self.server.faults.get(name)
        if isinstance(fault, int):
            self.send_error(fault)
        elif fault == "silent":
            self.server.closing.wait()
        elif not path.is_file():
            self.send_error(404)
        elif fault != "hangs up":
            self.send_file(path.read_bytes(), fault)

    def send_file(self, content, fault):
        self.send_response(200)
        if fault != "cut without a length":
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        if fault in ("cut", "cut without a length", "stalls"):
            content = content[: len(content) // 2]
        if fault == "changed":
            content = content[::-1]
        self.wfile.write(content)
        if fault == "stalls":
            self.server.closing.wait()

    def log_message(self, *_):
        """Standard error is left to the command."""


@contextlib.contextmanager
def serving(folder):
    with Mirror(folder) as mirror:
        thread = threading.Thread(target=mirror.serve_forever, kwargs={"poll_interval": 0.01})
        thread.start()
        try:
            yield mirror
        finally:
            mirror.closing.set()
            mirror.shutdown()
            thread.join()
