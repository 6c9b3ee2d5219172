"""Navigation, and the frame around every page."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.paths import APP_ROOT
from engine.report.terms import PAGE_TERMS, TERMS
from ui.server import links, login, visitors
from ui.server.cache import page_run
from ui.server.session import Session, current
from ui.style import STYLE
from ui.widgets import demo_line, sidebar
from ui.widgets.doubts import show_doubts
from ui.widgets.messages import refusals

GROUPS = {
    "Results": {
        "overview": ("Overview", "dashboard"),
        "idf": ("IDF curves", "thunderstorm"),
        "drought": ("Drought", "water_drop"),
        "rivers": ("Rivers", "waves"),
    },
    "Data": {
        "stations": ("Stations", "map"),
        "data": ("Data", "upload_file"),
        "quality": ("Quality", "fact_check"),
    },
    "Methods": {
        "downscale": ("Downscale", "zoom_in_map"),
        "glm": ("Network GLM", "hub"),
        "generator": ("Monthly generator", "casino"),
        "disaggregate": ("Disaggregate", "bar_chart"),
        "fit": ("Distribution fit", "ssid_chart"),
    },
}
"""The navigation's menus."""

PAGES = {name: page for group in GROUPS.values() for name, page in group.items()}
"""Each page's title and icon, by its file's name, which is also its URL."""

_HOME = "overview"
_PAGES_WITHOUT_RESULTS = ("stations", "data", "quality")
_PAGE_OF_ALL_GAUGES = "glm"
_ENTERED_KEY = "entered-through-shell"
_BANNER_KEY = "banner"
_DOUBTS_KEY = "doubts"
_TITLE_ROW_KEY = "top"


def run() -> None:
    """Draw the page that the URL names, after the login, and under the title and beside the sidebar that all share."""
    st.set_page_config(layout="wide", page_icon=str(APP_ROOT / "data" / "icon.svg"))
    menus = {title: [_page(name) for name in group] for title, group in GROUPS.items()}
    page = st.navigation(menus, position="top", expanded=True)
    login.gate()
    st.set_page_config(page_title=f"{page.title} · Rainscale")
    st.logo(str(APP_ROOT / "data" / "logo.svg"), size="large")
    st.html(STYLE + sidebar.STYLE + demo_line.STYLE)
    _draw_title(page.title, page.url_path or _HOME)
    with st.container(key="unseen"):  # hides the script that sets the cookie
        session = visitors.arrive()
    links.read(session, page.url_path)
    sidebar.draw(session)
    links.write_early(session)
    _draw_banner(session, page.url_path)
    link_warning = st.empty()
    links.show_complaints(link_warning)
    st.session_state[_ENTERED_KEY] = True
    with page_run(), refusals():
        _draw_doubts(session, page.url_path or _HOME)
        page.run()
    links.finish(session, link_warning)
    visitors.remember(session)


def enter() -> Session:
    """Every page's first call. It returns the visitor's session.

    Until `st.navigation` has run once, Streamlit serves the files in pages/ by themselves, so a deep link to a fresh
    server would skip the shell, and with it the login. A page that did not come through the shell starts it here.
    """
    if not st.session_state.pop(_ENTERED_KEY, False):
        run()
        st.stop()
    return current()


def beside_title() -> DeltaGenerator:
    """The row of the page's title, for buttons that concern the whole page."""
    row: DeltaGenerator = st.session_state[_TITLE_ROW_KEY]
    return row


def showing_real_data() -> None:
    """Take the demo's mark, and any doubts about the gauges, off a page that shows other data."""
    st.session_state[_BANNER_KEY].empty()
    st.session_state[_DOUBTS_KEY].empty()


def _page(name: str) -> st.Page:
    title, icon = PAGES[name]
    file = APP_ROOT / "pages" / f"{name}.py"
    return st.Page(file, title=title, icon=f":material/{icon}:", url_path=name, default=name == _HOME)


def _draw_title(title: str, page_name: str) -> None:
    row = st.container(horizontal=True, vertical_alignment="center", gap="small", key="title-row")
    st.session_state[_TITLE_ROW_KEY] = row
    row.title(title, anchor=False)
    with row.popover("Terms", icon=":material/help:"):
        st.markdown("\n\n".join(f"**{term}.** {TERMS[term]}" for term in PAGE_TERMS[page_name]))


def _draw_doubts(session: Session, page_name: str) -> None:
    """Before any result, say if it rests on suspect values."""
    place = st.empty()
    st.session_state[_DOUBTS_KEY] = place
    if page_name in _PAGES_WITHOUT_RESULTS:
        return
    stations = session.gauges_with("precip") if page_name == _PAGE_OF_ALL_GAUGES else session.gauges
    show_doubts(session, stations, "These results rest on suspect values.", place)


def _draw_banner(session: Session, page_name: str) -> None:
    banner = st.empty()
    st.session_state[_BANNER_KEY] = banner
    if session.inputs.synthetic:
        demo_line.draw(session, banner, offer_upload=page_name != "data")
