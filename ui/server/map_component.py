"""Importing the map's widget before there is a page.

Streamlit serves a component's files only if a page was the first to import it. Otherwise the map stays blank.
"""

import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

_COMPONENT = "streamlit_folium"


def _st_folium(*arguments: Any, **keywords: Any) -> Any:
    return importlib.import_module(_COMPONENT).st_folium(*arguments, **keywords)


@contextmanager
def deferred() -> Iterator[None]:
    """Modules that are imported meanwhile get a `st_folium` that imports the component when a page calls it."""
    if _COMPONENT in sys.modules:
        yield
        return
    stand_in = ModuleType(_COMPONENT)
    vars(stand_in)["st_folium"] = _st_folium
    sys.modules[_COMPONENT] = stand_in
    try:
        importlib.import_module("ui.widgets.station_map")
        yield
    finally:
        del sys.modules[_COMPONENT]
