"""A stand-in for the GHCN-Daily service on 127.0.0.1, with synthetic stations. It can be told to misbehave."""

import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

import pandas as pd

from tests.support import showers

STATIONS = "/ghcnd-stations.txt"
INVENTORY = "/ghcnd-inventory.txt"
WEB_PAGE = b"<!DOCTYPE html>\n<html><body>Please log in to the guest network.</body></html>"
AWKWARD_NAME = '<b>A&B</b>, "#2"; *x* ${y} `z`'


class Site(NamedTuple):
    id: str
    name: str
    lon: float
    lat: float
    altitude_m: float
    years: dict[str, tuple[int, int]]
    days_apart: int = 1


HARBOUR = Site("XX000000001", "HARBOUR", 20.0, 10.1, 12.5, dict.fromkeys(["PRCP", "TMAX", "TMIN"], (1991, 2020)))
HILL = Site("XX000000002", "HILL FARM", 20.2, 10.0, 840.0, {"PRCP": (2016, 2020), "SNOW": (1950, 2020)})
GAPPY = Site("XX000000003", AWKWARD_NAME, 19.7, 10.0, -999.9, {"PRCP": (2001, 2020)}, days_apart=3)
MAST = Site("XX000000004", "MAST", 20.0, 10.01, 5.0, {"TAVG": (2018, 2020)})
LAKE = Site("XX1ab-00_05", "LAC ÉTROIT", 20.4, 9.7, 300.0, {"PRCP": (2019, 2020)})
WEST_OF_DATE_LINE = Site("XY000000001", "SUNSET ISLE", 179.9, -17.0, 3.0, {"PRCP": (2019, 2020)})
EAST_OF_DATE_LINE = Site("XY000000002", "SUNRISE ISLE", -179.8, -17.0, 3.0, {"PRCP": (2019, 2020)})
SITES = [HARBOUR, HILL, GAPPY, MAST, LAKE, WEST_OF_DATE_LINE, EAST_OF_DATE_LINE]


def record_path(site):
    return f"/csv/by_station/{site.id}.csv"


def station_list(sites):
    lines = [f"{s.id} {s.lat:8.4f} {s.lon:9.4f} {s.altitude_m:6.1f}    {s.name:30} GSN     40754\n" for s in sites]
    return "".join(lines).encode()


def inventory(sites):
    lines = []
    for site in sites:
        for element, (first, last) in site.years.items():
            lines.append(f"{site.id} {site.lat:8.4f} {site.lon:9.4f} {element} {first} {last}\n")
    return "".join(lines).encode()


def record_file(site):
    lines = ["ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME\n"]
    for element, (first, last) in site.years.items():
        days = pd.date_range(f"{first}-01-01", f"{last}-12-31").strftime("%Y%m%d")
        tenths = (10 * showers(len(days))).round() + {"TMAX": 150, "TAVG": 100}.get(element, 0)
        if element.startswith("T"):
            tenths = tenths.clip(max=300)
        for number, (day, value) in enumerate(zip(days, tenths, strict=True)):
            if number // 5 % site.days_apart == 0:  # five days at a time
                lines.append(f"{site.id},{day},{element},{value:.0f},,,S,\n")
    return "".join(lines).encode()


class Service:
    """`files` holds what is served at each path, and `requests` the paths that were asked for.

    `faults` holds, by path, a status code or one of "silent", "stalls", "trickles", "cut" and "cut, no length".
    """

    def __init__(self, address):
        self.address = address
        self.files = {STATIONS: station_list(SITES), INVENTORY: inventory(SITES)}
        self.faults = {}
        self.requests = []
        self.stopped = threading.Event()

    def content_at(self, path):
        if path in self.files:
            return self.files[path]
        return next((record_file(site) for site in SITES if record_path(site) == path), None)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        service = self.server.service
        service.requests.append(self.path)
        content = service.content_at(self.path)
        fault = service.faults.get(self.path, 404 if content is None else None)
        with suppress(ConnectionError):  # the client has given up
            if fault == "silent":
                service.stopped.wait()
            elif isinstance(fault, int):
                self._send_status(fault)
            else:
                self._send_file(content, fault, service.stopped)

    def _send_status(self, status):
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def _send_file(self, content, fault, stopped):
        self.send_response(200)
        if fault != "cut, no length":
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content if fault is None else content[: len(content) // 2].rstrip())
        if fault == "stalls":
            stopped.wait()
        while fault == "trickles" and not stopped.wait(0.05):
            self.wfile.write(b"0")

    def log_message(self, *_):
        pass


@contextmanager
def running_service():
    """A `Service` on a free port."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.service = Service(f"http://127.0.0.1:{server.server_port}/")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server.service
        finally:
            server.service.stopped.set()
            server.shutdown()
