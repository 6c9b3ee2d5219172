"""Fetching a file from the GHCN-Daily service, within a size and a time.

Visitors read the messages, and an address may hold a password, so no message quotes the address.
"""

import ipaddress
import os
import threading
import time
from contextlib import suppress
from http import HTTPStatus
from urllib.parse import urlsplit

import requests

from engine import __version__
from engine.core.errors import InputError

DEFAULT_ADDRESS = "https://noaa-ghcn-pds.s3.amazonaws.com/"
ADDRESS_VARIABLE = "RAINSCALE_GHCN_URL"

SILENCE_LIMIT_S = 20.0
"""How long the service may take to connect, or to send the next bytes."""

REPLY_LIMIT_S = 600.0
"""How long a whole file may take. That lets the largest list through at 0.5 Mbit/s."""

_CHUNK_BYTES = 65_536


class ServiceUnavailable(InputError):
    """The service is out of reach, silent, busy or failing, so the next request is likely to fail too."""


def service_address(given: str | None = None) -> str:
    """The address that is given, or else the one in the environment, or else NOAA's. It ends in a slash.

    Examples
    --------
    >>> service_address("http://127.0.0.1:8000/ghcn")
    'http://127.0.0.1:8000/ghcn/'
    """
    address = given or os.environ.get(ADDRESS_VARIABLE) or DEFAULT_ADDRESS
    try:
        parts = urlsplit(address)
        is_usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_usable = False
    if not is_usable or "?" in address or "#" in address:
        setting = "--ghcn-url" if given else ADDRESS_VARIABLE
        raise InputError(f"{setting} must be the http or https address of a folder, as in {DEFAULT_ADDRESS}")
    return address.rstrip("/") + "/"


def fetch(address: str, path: str, limit_bytes: int) -> bytes:
    """The whole file at `path` under the service's address, or an `InputError` that says why not.

    A redirection is refused, so that requests go nowhere but to the address.
    """
    with requests.Session() as session:
        session.trust_env = not _is_this_machine(address)  # a proxy would look for 127.0.0.1 on its own machine
        session.headers["User-Agent"] = f"Rainscale/{__version__}"
        try:
            response = session.get(address + path, stream=True, timeout=SILENCE_LIMIT_S, allow_redirects=False)
        except requests.Timeout:
            raise _too_slow() from None
        except requests.exceptions.SSLError:
            raise ServiceUnavailable("No secure connection to GHCN-Daily: its certificate is not trusted.") from None
        except requests.RequestException:
            raise ServiceUnavailable("GHCN-Daily cannot be reached. Is there a connection to the internet?") from None
        with response:
            _check_status(response.status_code, path)
            return _read_body(response, path, limit_bytes)


def not_ghcn(path: str) -> InputError:
    """The refusal of a reply that is something other than the file."""
    return InputError(f"The reply for {path} is not GHCN-Daily's file. A proxy or a login page may be in the way.")


def cut_off(path: str) -> InputError:
    """The refusal of a reply that ends too early."""
    return InputError(f"GHCN-Daily's reply for {path} was cut off. Try again.")


def _too_slow() -> ServiceUnavailable:
    return ServiceUnavailable("GHCN-Daily did not answer in time. Try again later.")


def _is_this_machine(address: str) -> bool:
    host = urlsplit(address).hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _check_status(status: int, path: str) -> None:
    if status == HTTPStatus.OK:
        return
    if status == HTTPStatus.NOT_FOUND:
        raise InputError(f"GHCN-Daily has no file {path} (HTTP 404).")
    if status == HTTPStatus.TOO_MANY_REQUESTS:
        raise ServiceUnavailable("GHCN-Daily is getting too many requests (HTTP 429). Try again in a few minutes.")
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        raise ServiceUnavailable(f"GHCN-Daily has a fault on its side (HTTP {status}). Try again later.")
    if HTTPStatus.MULTIPLE_CHOICES <= status < HTTPStatus.BAD_REQUEST:
        raise InputError(
            f"The request for {path} was sent on to another address (HTTP {status}), which is not followed. "
            "A proxy or a login page may be in the way."
        )
    raise InputError(f"The request for {path} was refused (HTTP {status}), by GHCN-Daily or by a proxy.")


def _read_body(response: requests.Response, path: str, limit_bytes: int) -> bytes:
    """The limit holds for the bytes as unpacked, whatever length the reply declares."""
    deadline = time.monotonic() + REPLY_LIMIT_S
    watchdog = threading.Timer(REPLY_LIMIT_S, _hang_up, [response])  # a trickle of bytes is never a silence
    watchdog.daemon = True
    watchdog.start()
    content = bytearray()
    is_broken = False
    try:
        for chunk in response.iter_content(_CHUNK_BYTES):
            content += chunk
            if len(content) > limit_bytes:
                raise InputError(f"GHCN-Daily's reply for {path} is past the limit of {limit_bytes / 1e6:g} MB.")
    except requests.ConnectionError:  # this is how requests reports a silence within the body
        raise _too_slow() from None
    except requests.RequestException:
        is_broken = True
    finally:
        watchdog.cancel()
    if time.monotonic() >= deadline:
        raise _too_slow()
    if is_broken or _may_be_cut(response, content):
        raise cut_off(path)
    return bytes(content)


def _hang_up(response: requests.Response) -> None:
    with suppress(OSError, RuntimeError, ValueError):  # the reply has just ended by itself
        response.raw.shutdown()


def _may_be_cut(response: requests.Response, content: bytearray) -> bool:
    """A reply that states no length just stops. If it is a text file, a cut then shows only in its last line."""
    states_its_end = "Content-Length" in response.headers or "Transfer-Encoding" in response.headers
    is_web_page = content.lstrip().startswith(b"<")  # whole or not, its reader will say that it is not the file
    return not (states_its_end or is_web_page or content.endswith(b"\n"))
