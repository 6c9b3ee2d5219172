"""`rainscale app`."""

import importlib
import os
import re
import runpy
import socket
import sys
from pathlib import Path
from typing import Annotated

import typer

from engine.core.errors import InputError
from engine.core.paths import APP_ROOT
from engine.io.ghcn.service import ADDRESS_VARIABLE, service_address
from engine.projections.library.layout import VARIABLE as LIBRARY_VARIABLE
from engine.projections.library.layout import find_library

_ALL_INTERFACES = ("0.0.0.0", "::")
_GUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)


def app(
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8501,
    address: Annotated[str, typer.Option(help="0.0.0.0 opens it to the network.")] = "127.0.0.1",
    browser: Annotated[bool, typer.Option(help="Open it in a browser.")] = True,
    studies: Annotated[Path | None, typer.Option(help="A folder of saved studies to offer to every visitor.")] = None,
    allow: Annotated[str | None, typer.Option(help="Require a login, for these: a@example.org,@example.com.")] = None,
    tenant: Annotated[str | None, typer.Option(help="For a login by Microsoft Entra ID: the tenant's ID.")] = None,
    base_path: Annotated[str | None, typer.Option(help="The sub-path behind a proxy, as in rainscale.")] = None,
    library: Annotated[Path | None, typer.Option(help="The climate library; else RAINSCALE_LIBRARY's.")] = None,
    online: Annotated[bool, typer.Option(help="Let visitors fetch public gauges and a background map.")] = False,
    ghcn_url: Annotated[str | None, typer.Option(help="With --online: the address of a mirror of GHCN-Daily.")] = None,
    warm: Annotated[bool, typer.Option(help="Compute the usual views before visitors ask for them.")] = True,
) -> None:
    """Start the dashboard."""
    if studies and not studies.is_dir():
        raise InputError(f"--studies {studies} is not a folder.")
    _check_login(allow, tenant)
    if ghcn_url and not online:
        raise InputError("--ghcn-url has no effect without --online.")
    if online:
        os.environ[ADDRESS_VARIABLE] = service_address(ghcn_url)
    os.environ["RAINSCALE_ONLINE"] = "1" if online else "0"  # the flag decides, whatever the environment held
    folder = find_library(library)  # a library that is named and absent is refused before the server starts
    variables = {
        "RAINSCALE_STUDIES": studies,
        "RAINSCALE_ALLOW": allow,
        "RAINSCALE_TENANT": tenant,
        LIBRARY_VARIABLE: folder and folder.resolve(),
    }
    os.environ.update({name: str(value) for name, value in variables.items() if value})
    _check_port(address, port)
    options = streamlit_options(address, port, base_path, browser)
    sys.argv = ["streamlit", "run", str(APP_ROOT / "app.py"), *(f"--{key}={value}" for key, value in options.items())]
    if address in _ALL_INTERFACES:
        typer.echo(f"Other machines reach it by this one's name, {socket.gethostname()}, or its IP address.", err=True)
    if warm:
        _warm_up()
    runpy.run_module("streamlit", run_name="__main__")


def _warm_up() -> None:
    """Before the port is opened. The dashboard is no part of the engine, so it is found by its folder, as app.py is."""
    typer.echo("Computing the demo's first answer. --no-warm starts without it.", err=True)
    sys.path.insert(0, str(APP_ROOT))
    importlib.import_module("ui.server.warming").warm_up()


def streamlit_options(address: str, port: int, base_path: str | None, browser: bool) -> dict[str, str]:
    """The options of `streamlit run` that stand for these flags."""
    options = {"server.address": address, "server.port": str(port), "browser.gatherUsageStats": "false"}
    if address in _ALL_INTERFACES:
        options["browser.serverAddress"] = "localhost"  # or Streamlit asks an outside service which address to print
    if base_path:
        options["server.baseUrlPath"] = base_path.strip("/")
    if not browser:
        options["server.headless"] = "true"
    return options


def _check_login(allow: str | None, tenant: str | None) -> None:
    if tenant is None:
        if allow is not None and "@" not in allow:
            raise InputError("--allow needs addresses or domains, as in a@example.org,@example.com.")
        return
    if not _GUID.fullmatch(tenant):
        raise InputError("--tenant needs one tenant's ID, as in aaaabbbb-0000-cccc-1111-dddd2222eeee.")
    if not allow:
        raise InputError("--tenant needs --allow as well. With --allow members, all the tenant's members get in.")


def _check_port(address: str, port: int) -> None:
    try:
        socket.create_server((address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET).close()
    except OSError as error:
        reason = str(error.strerror).split(" (")[0]
        raise InputError(
            f"Cannot listen on {address}, port {port}: {reason}. Try another --port or --address."
        ) from None
