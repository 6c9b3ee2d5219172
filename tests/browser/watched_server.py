"""`rainscale`, with a server that logs any temporary file, and what it holds after each sweep.

It sweeps when the file `sweep` appears in the working directory. Its clock moves on by the days that the file gives.
"""

import gc
import os
import sys
import tempfile
import time
from pathlib import Path

_real_time = time.time
_days_passed = 0


def log_temporary_file(event, arguments):
    if event == "open" and str(arguments[0]).startswith(tempfile.tempdir):
        print("temporary file", arguments[0], flush=True)


def kinds_held():
    """The kinds of object in memory that hold an upload, what was read from it, or a download."""
    kinds = set()
    for thing in gc.get_objects():
        kind = type(thing).__name__
        is_upload = kind in ("Source", "UploadedFileRec") and thing.name == "hill.csv"
        if is_upload or kind == "PrivateFile" or (kind == "Inputs" and "hill" in thing.records):
            kinds.add(kind)
    return sorted(kinds)


def main():
    time.time = lambda: _real_time() + _days_passed * 24 * 3600
    tempfile.tempdir = tempfile.mkdtemp(dir=Path.cwd())
    sys.addaudithook(log_temporary_file)
    os.environ["STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL"] = "1"

    from engine.cli.main import main as rainscale
    from ui.server import forgetting, retention

    sweep = retention.sweep

    def sweep_and_log():
        global _days_passed
        order = Path("sweep")
        if order.exists():
            _days_passed = int(order.read_text())
            sweep()
            print(f"holds {', '.join(kinds_held()) or 'nothing'}", flush=True)
            order.unlink()

    retention.sweep = sweep_and_log
    forgetting.SWEEP_SECONDS = 0.1
    gc.freeze()  # the libraries need not be searched
    rainscale()


if __name__ == "__main__":
    main()
