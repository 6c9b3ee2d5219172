"""`rainscale app`."""

import runpy
import socket
import sys
from typing import Annotated

import typer

from engine.core.errors import InputError
from engine.core.paths import APP_ROOT


def app(
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8501,
    address: Annotated[str, typer.Option(help="0.0.0.0 opens it to the network, with no login.")] = "127.0.0.1",
    browser: Annotated[bool, typer.Option(help="Open it in a browser.")] = True,
) -> None:
    """Start the dashboard."""
    try:
        socket.create_server((address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET).close()
    except OSError as error:
        reason = str(error.strerror).split(" (")[0]
        raise InputError(
            f"Cannot listen on {address}, port {port}: {reason}. Try another --port or --address."
        ) from None
    flags = {"server.address": address, "server.port": port, "browser.gatherUsageStats": "false"}
    if not browser:
        flags["server.headless"] = "true"
    sys.argv = ["streamlit", "run", str(APP_ROOT / "app.py"), *(f"--{key}={value}" for key, value in flags.items())]
    runpy.run_module("streamlit", run_name="__main__")
