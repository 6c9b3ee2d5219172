"""Many visitors who speak Streamlit's protocol. As many Chromiums would measure only themselves."""

import asyncio
import random
import time
from typing import NamedTuple

import numpy as np
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect
from websockets.exceptions import WebSocketException
from websockets.typing import Subprotocol

_MEAN_PAUSE_SECONDS = 8
_LEAST_VIEWS = 8
_TIMEOUT_SECONDS = 900
_UNUSED_LINK_ICON = ":material/link_off:"

_PAGES = ("", "", "idf", "drought", "stations", "downscale", "fit")  # the Overview twice as often as the others
_CHOICES = ("", "scenario=RCP8.5", "gauge=Sira", "gauge=Sira&scenario=RCP8.5")
COMPUTED_LINKS = (*(f"{page}?{choice}" for page in _PAGES for choice in _CHOICES), "rivers?", "rivers?scenario=RCP8.5")

NEW_LINKS = (
    "drought?scale=6",
    "?gauge=Rudak&future=2041-2070",
    "idf?gauge=Geophysics&future=2031-2060",
    "drought?gauge=Firuzkuh&scale=3",
    "?future=2041-2070",
    "downscale?gauge=Baraghan&method=sdsm",
    "drought?gauge=Sira&scale=24",
    "idf?idf.distribution=gumbel",
    "?gauge=Karimabad&scenario=RCP4.5&method=sdsm",
    "fit?gauge=Namrud",
)
"""Views that neither the warm-up nor the leader opens. Every fifth visitor opens one."""

_VISITORS_PER_NEW_LINK = 5


class View(NamedTuple):
    """One page that was asked for, how long it took to its end, and what went wrong."""

    link: str
    seconds: float
    errors: list[str]


async def view(address: str, link: str) -> View:
    """Follow a link such as `drought?scale=6` in a new tab."""
    start = time.perf_counter()
    try:
        errors = await asyncio.wait_for(_errors_on_page(address, link), _TIMEOUT_SECONDS)
    except (OSError, TimeoutError, WebSocketException) as error:
        errors = [repr(error)]
    return View(link, time.perf_counter() - start, errors)


async def _errors_on_page(address: str, link: str) -> list[str]:
    request = BackMsg()
    request.rerun_script.page_name, _, request.rerun_script.query_string = link.partition("?")
    stream = f"{address.replace('http', 'ws')}/_stcore/stream"
    errors = []
    async with connect(stream, subprotocols=[Subprotocol("streamlit")], max_size=None, proxy=None) as socket:
        await socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(await socket.recv(decode=False))
            errors += _errors_in(message)
            if message.HasField("script_finished") and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                return errors


def _errors_in(message: ForwardMsg) -> list[str]:
    element = message.delta.new_element
    if element.HasField("exception"):
        return ["an exception"]
    if element.alert.format == Alert.ERROR or element.alert.icon == _UNUSED_LINK_ICON:
        return [element.alert.body]
    if message.HasField("page_not_found") or message.script_finished == ForwardMsg.FINISHED_WITH_COMPILE_ERROR:
        return ["no such page"]
    return []


class _Workshop:
    """Visitors go on from view to view until the last new view is finished, so that those never run alone."""

    def __init__(self, address: str, visitor_count: int) -> None:
        self.address = address
        self.new_links = NEW_LINKS[: visitor_count // _VISITORS_PER_NEW_LINK]
        self.computed_views: list[View] = []
        self.new_views: list[View] = []

    async def visit(self, number: int) -> None:
        chance = random.Random(number)
        new_link_at = chance.randrange(_LEAST_VIEWS) if number < len(self.new_links) else None
        views = 0
        while views < _LEAST_VIEWS or len(self.new_views) < len(self.new_links):
            await asyncio.sleep(chance.uniform(0, 2 * _MEAN_PAUSE_SECONDS))
            if views == new_link_at:
                self.new_views.append(await view(self.address, self.new_links[number]))
            else:
                self.computed_views.append(await view(self.address, chance.choice(COMPUTED_LINKS)))
            views += 1


async def workshop(address: str, visitor_count: int) -> int:
    """A leader opens some views, and then all visitors come at once. Returns the number of errors."""
    leaders_views = [await view(address, link) for link in dict.fromkeys(COMPUTED_LINKS)]
    _report("The leader, alone", leaders_views)
    crowd = _Workshop(address, visitor_count)
    await asyncio.gather(*(crowd.visit(number) for number in range(visitor_count)))
    _report(f"{visitor_count} visitors, views that were computed before", crowd.computed_views)
    _report(f"{visitor_count} visitors, views that nobody had opened", crowd.new_views)
    for new_view in crowd.new_views:
        print(f"  {new_view.seconds:6.1f} s  /{new_view.link}")
    return sum(len(one.errors) for one in (*leaders_views, *crowd.computed_views, *crowd.new_views))


def _report(what: str, views: list[View]) -> None:
    if not views:
        return
    median, high, most = np.quantile([one.seconds for one in views], [0.5, 0.95, 1])
    errors = [f"/{one.link}: {error}" for one in views for error in one.errors]
    print(f"{what}: {len(views)} views, median {median:.2f} s, 95% {high:.2f} s, at most {most:.1f} s")
    print(f"  {len(errors)} errors", *dict.fromkeys(errors), sep="\n  ")
