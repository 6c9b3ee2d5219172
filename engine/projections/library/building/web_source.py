"""Archive files on a web server: downloading, checking and resuming."""

import contextlib
import hashlib
import ipaddress
import os
from collections.abc import Iterator
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path
from urllib.parse import quote, urlsplit

import platformdirs
import pooch
import requests

from engine.core.errors import InputError
from engine.projections.library.building.manifest import ArchiveFile

TIMEOUT_S = 60.0
"""How long a server may stay silent."""

_CHUNK_BYTES = 65_536


class _NotOnServer(Exception):
    """The server answered 404."""


def downloads_folder(out: Path) -> Path:
    """Where the downloads for the library in `out` wait: in the user's cache, so that `out` stays small.

    Each library has a folder of its own, so that a build which tidies up takes nothing from another.
    """
    key = hashlib.sha256(os.fsencode(out.resolve())).hexdigest()[:12]
    return platformdirs.user_cache_path("rainscale", appauthor=False) / f"library-downloads-{key}"


@dataclass(frozen=True)
class WebSource:
    """An address with the files under it as OWNER/REPOSITORY/COMMIT/PATH, and the folder to download them to."""

    address: str
    downloads: Path

    def __post_init__(self) -> None:
        try:
            requests.Request("GET", self.address).prepare()
            parts = urlsplit(self.address)
        except ValueError:
            raise InputError(f"{self.address} is not a valid web address.") from None
        if parts.query or parts.fragment:
            raise InputError(f"{self.address} must be the address of a folder, with no ? or # in it.")

    def __str__(self) -> str:
        return self.address

    def fetch(self, file: ArchiveFile) -> Path | None:
        """Where the downloaded file is, or None if the server answers 404. Any other failure is refused.

        pooch writes under a temporary name, and renames the file only if its hash is right. It also checks the hash
        of a file from an earlier run, and fetches that again only if it is wrong.
        """
        url = f"{self.address.rstrip('/')}/{quote(str(file.location))}"
        path = self.downloads / file.location
        try:
            with _quiet_pooch():
                pooch.retrieve(url, f"sha256:{file.sha256}", fname=path.name, path=path.parent, downloader=self._get)
        except _NotOnServer:
            return None
        except InputError:
            raise
        except ValueError:  # how pooch reports a wrong hash
            cause = "what arrived is not the published file, for its SHA-256 hash differs. It was cut or changed"
            raise self._stopped(url, cause) from None
        except OSError as error:
            raise InputError(f"The downloads cannot be kept in {self.downloads}: {error.strerror or error}.") from None
        return path

    def _get(self, url: str, output_file: str, registry: None) -> None:
        """A downloader as pooch calls it, with the network's failures put into words."""
        download = pooch.HTTPDownloader(chunk_size=_CHUNK_BYTES, timeout=TIMEOUT_S, proxies=proxy_settings(url))
        try:
            download(url, output_file, registry)
        except requests.HTTPError as error:
            if error.response.status_code == HTTPStatus.NOT_FOUND:
                raise _NotOnServer from None
            raise self._stopped(url, _status_in_words(error.response)) from None
        except (requests.RequestException, ValueError) as error:
            raise self._stopped(url, _failure_in_words(error)) from None

    def _stopped(self, url: str, cause: str) -> InputError:
        return InputError(
            f"{url} could not be downloaded: {cause}. No library was written or changed. Finished downloads are kept "
            f"in {self.downloads}, and the same command goes on from there."
        )


def proxy_settings(url: str) -> dict[str, str]:
    """For requests: this machine is reached directly, and any other through the environment's proxy, if it has one.

    Examples
    --------
    >>> proxy_settings("http://127.0.0.1:8000/archives")
    {'no_proxy': '127.0.0.1'}
    >>> proxy_settings("https://example.org/archives")
    {}
    """
    host = urlsplit(url).hostname or ""
    try:
        is_this_machine = ipaddress.ip_address(host).is_loopback
    except ValueError:
        is_this_machine = host == "localhost"
    if is_this_machine:
        return {"no_proxy": host}
    return {}


def _status_in_words(response: requests.Response) -> str:
    answer = f"the server answered {response.status_code} {response.reason}".strip()
    if response.status_code == HTTPStatus.TOO_MANY_REQUESTS:
        return f"{answer}, so wait some minutes"
    return answer


def _failure_in_words(error: Exception) -> str:
    # requests reports a silence in the middle of a reply as a ConnectionError, with the time-out among its causes
    if isinstance(error, requests.Timeout) or _caused_by_timeout(error):
        return f"the server timed out, after {TIMEOUT_S:g} s of silence"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the reply was cut short"
    if isinstance(error, requests.exceptions.ProxyError):
        return "the proxy that the environment names could not be used"
    if isinstance(error, requests.exceptions.SSLError):
        return "no secure connection could be made, or the server's certificate is not trusted"
    if isinstance(error, requests.ConnectionError):
        return "the server could not be reached, or hung up. Without a network, copy a library or build from a folder"
    return str(error).rstrip(".")


def _caused_by_timeout(error: BaseException | None) -> bool:
    while error is not None:
        if isinstance(error, TimeoutError):
            return True
        error = error.__context__
    return False


@contextlib.contextmanager
def _quiet_pooch() -> Iterator[None]:
    """pooch logs each download on standard error, and the caller shows its own progress."""
    logger = pooch.get_logger()
    was_disabled = logger.disabled
    logger.disabled = True
    try:
        yield
    finally:
        logger.disabled = was_disabled
