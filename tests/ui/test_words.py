"""No page shows a name that is meant for programs."""

import json
import re

import pytest

from engine.study.demo.predictors import PREDICTOR_NAMES
from tests.support import sdsm_files, workspace
from tests.ui.dashboard import QUICK, Dashboard, as_shown, session_with
from ui.shell import PAGES

_CODES = {name.partition("@")[0] for name in PREDICTOR_NAMES} | {"precip", "tmean", "tmax", "tmin"}
_METHOD_KEYS = {"sdsm", "dmdm", "qdm", "glm", "kde", "gev", "gp", "pe3", "lp3", "gr4j", "ihacres", "spi", "spei", "ssi"}
RAW_NAME = re.compile(rf"\w*[a-z\d]_[a-z]\w*|\w+@[NS][EW]|\b(?:{'|'.join(sorted(_CODES | _METHOD_KEYS))})\b")
_NOT_PROSE = re.compile(
    r"""
      `[^`]*`                                    # what is to be typed
    | gcmx_\w+                                   # the names that the user gave to runs
    | :material/\w+:
    | <style.*?</style> | <script.*?</script> | <[^>]*>
    | [\w-]+\.(?i:csv|nc|dat|toml|zip|xlsx)\b     # files' names
    """,
    re.VERBOSE | re.DOTALL,
)
_PROSE_FIELDS = ("body", "label", "help", "placeholder", "text")
_TEXTS_OF_A_FIGURE = ("text", "name", "ticktext", "x", "y")
COSTLY_TABS = {"downscale": "Methods side by side", "glm": "Envelopes"}
"""These are read for one small gauge, and not for the demo."""


def raw_names(text):
    return RAW_NAME.findall(_NOT_PROSE.sub(" ", as_shown(text)))


def texts_of_figure(part, is_shown=False):
    if isinstance(part, dict):
        for key, value in part.items():
            if key != "template":
                yield from texts_of_figure(value, key in _TEXTS_OF_A_FIGURE)
    elif isinstance(part, list):
        for value in part:
            yield from texts_of_figure(value, is_shown)
    elif is_shown and isinstance(part, str):
        yield part


def texts_of_table(element):
    configuration = json.loads(element.proto.columns or "{}")
    frame = element.value
    for column in element.proto.column_order or frame.columns:
        yield configuration.get(column, {}).get("label") or str(column)
        yield from (cell for cell in frame[column].unique() if isinstance(cell, str))


def texts_of(element):
    """All that a visitor can read of an element: prose, labels, options, a chart's words, a table's cells."""
    proto = getattr(element, "proto", None)
    if element.type == "plotly_chart":
        yield from texts_of_figure(json.loads(proto.spec))
    elif element.type in ("dataframe", "data_editor"):
        yield from texts_of_table(element)
    else:
        fields = [getattr(proto, field, "") for field in _PROSE_FIELDS]
        yield from (text for text in [*fields, *getattr(element, "options", ())] if isinstance(text, str))


def views(dashboard):
    """Open each tab of the page's sections in turn, except the costly ones."""
    yield "the first view"
    rows_of_tabs = dashboard.app.main.get("tab_container")
    titles = [as_shown(tab.label) for tab in rows_of_tabs[-1].children.values()] if rows_of_tabs else []
    for title in titles[1:]:
        if title not in COSTLY_TABS.values():
            dashboard.open_tab(title)
            yield title


def assert_only_words(dashboard, view):
    assert dashboard.errors == []
    lines = []
    for element in [*dashboard.app.main, *dashboard.app.sidebar]:
        lines += [line for text in texts_of(element) for line in text.splitlines() if raw_names(line)]
    assert not lines, "\n".join(f"{view}: {raw_names(line)} in {as_shown(line)[:200]}" for line in lines)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("With p5_z@NE and mslp, for tmax by sdsm", ["p5_z", "mslp", "tmax", "sdsm"]),
        (r"Sorted by depth\_mm", ["depth_mm"]),
        (":material/upload_file: Add `date,precip_mm` as in daily_rain.csv; temperature by SDSM", []),
    ],
)
def test_raw_names_are_told_from_words(text, names):
    assert raw_names(text) == names


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_no_raw_name_reaches_a_page(page):
    glm = {"options": {"most_terms": 2, "external": "none"}}
    gauge = "Latian river" if page == "rivers" else "Mehrabad"
    dashboard = Dashboard(page, session_with(gauges=[gauge], glm=glm, **QUICK))
    for view in views(dashboard):
        assert_only_words(dashboard, view)


@pytest.mark.slow
@pytest.mark.parametrize(("page", "tab"), [*COSTLY_TABS.items(), ("glm", "Terms"), ("data", None), ("quality", None)])
def test_nor_with_a_users_own_files(page, tab):
    session = session_with(workspace(sdsm_files()), members=2, glm={"options": {"most_terms": 3}})
    dashboard = Dashboard(page, session)
    if tab:
        dashboard.open_tab(tab)
    assert_only_words(dashboard, tab)
