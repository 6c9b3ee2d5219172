"""`rainscale app`."""

import os
import runpy
import socket
import sys
import threading
from pathlib import Path
from typing import Annotated

import typer

from engine.core.errors import InputError
from engine.core.paths import APP_ROOT
from engine.io.ghcn.service import ADDRESS_VARIABLE, service_address
from engine.projections.library.layout import VARIABLE as LIBRARY_VARIABLE
from engine.projections.library.layout import find_library
from engine.study.demo import prepare_demo


def app(
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8501,
    address: Annotated[str, typer.Option(help="0.0.0.0 opens it to the network.")] = "127.0.0.1",
    browser: Annotated[bool, typer.Option(help="Open it in a browser.")] = True,
    studies: Annotated[Path | None, typer.Option(help="A folder of saved studies to offer to every visitor.")] = None,
    allow: Annotated[str | None, typer.Option(help="Require a login, for these: a@example.org,@example.com.")] = None,
    base_path: Annotated[str | None, typer.Option(help="The sub-path behind a proxy, as in rainscale.")] = None,
    library: Annotated[Path | None, typer.Option(help="The climate library; else RAINSCALE_LIBRARY's.")] = None,
    online: Annotated[bool, typer.Option(help="Let visitors fetch public gauges and a background map.")] = False,
    ghcn_url: Annotated[str | None, typer.Option(help="With --online: the address of a mirror of GHCN-Daily.")] = None,
) -> None:
    """Start the dashboard."""
    if studies and not studies.is_dir():
        raise InputError(f"--studies {studies} is not a folder.")
    if allow is not None and "@" not in allow:
        raise InputError("--allow needs addresses or domains, as in a@example.org,@example.com.")
    if ghcn_url and not online:
        raise InputError("--ghcn-url has no effect without --online.")
    if online:
        os.environ[ADDRESS_VARIABLE] = service_address(ghcn_url)
    os.environ["RAINSCALE_ONLINE"] = "1" if online else "0"  # the flag decides, whatever the environment held
    folder = find_library(library)  # a library that is named and absent is refused before the server starts
    named = {"RAINSCALE_STUDIES": studies, "RAINSCALE_ALLOW": allow, LIBRARY_VARIABLE: folder and folder.resolve()}
    os.environ.update({name: str(value) for name, value in named.items() if value})
    try:
        socket.create_server((address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET).close()
    except OSError as error:
        reason = str(error.strerror).split(" (")[0]
        raise InputError(
            f"Cannot listen on {address}, port {port}: {reason}. Try another --port or --address."
        ) from None
    flags = {"server.address": address, "server.port": port, "browser.gatherUsageStats": "false"}
    if base_path:
        flags["server.baseUrlPath"] = base_path.strip("/")
    if not browser:
        flags["server.headless"] = "true"
    sys.argv = ["streamlit", "run", str(APP_ROOT / "app.py"), *(f"--{key}={value}" for key, value in flags.items())]
    threading.Thread(target=prepare_demo, daemon=True).start()  # ready by the time that a browser is
    runpy.run_module("streamlit", run_name="__main__")
