"""The dashboard without a browser: Streamlit's AppTest, driven by the labels that a visitor sees.

It runs every line of the pages, but no JavaScript. What only a browser can show is in tests/browser.
All tests in a process share the server's cache of results, as visitors do.
"""

import io
import json
import re
import runpy
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.state.common import user_key_from_element_id
from streamlit.testing.v1 import AppTest

from engine.core.paths import APP_ROOT
from engine.study.inputs.choices import Choices
from engine.study.settings import StudySettings
from engine.study.storage.saved import SavedStudy
from ui.server import links, private_files
from ui.server.session import Session

QUICK = {
    "members": 3,
    "scenarios": ["RCP8.5"],
    "models": ["DemoGCM"],
    "downscale": {variable: {"method": "sdsm"} for variable in ("precip", "tmax", "tmin")},
}
"""Settings of the demo for tests in which the method, the models and the size of the ensemble are not the point."""

_TIMEOUT_SECONDS = 900


def session_with(workspace=None, gauges=None, **settings):
    """The session of a visitor who has opened a saved study: of some files, or else of the demo."""
    session = Session()
    session.open(SavedStudy(workspace, Choices(settings=StudySettings().changed(**settings), gauges=gauges)))
    return session


def as_shown(markdown):
    """The text that a browser would show, without escapes, word joiners and the marks of bold type."""
    return re.sub(r"\\(.)", r"\1", markdown.replace("**", "")).replace("\u2060", "")


class Dashboard:
    """One browser tab. Every action runs the page again, and fails the test if the page raises an exception."""

    def __init__(self, page, session=None, *, reloaded=True, **link):
        """Open a page, named as its file is. `link` gives the parameters of the URL.

        With a `session`, and unless `reloaded` is False, its URL also holds that session's choices.
        """
        self.app = AppTest.from_file(APP_ROOT / "app.py", default_timeout=_TIMEOUT_SECONDS)
        self.app.query_params = (links.parameters_of(session) | link) if session and reloaded else link
        self._file_builders = {}
        if session:
            self.app.session_state["session"] = session
            self.app.session_state["token"] = "a test's"
            self.app.session_state["copied-from"] = None
        self.app.switch_page(f"pages/{page}.py")
        self._run_script()  # as a server's first request, which comes in by the page's guard

    def _run_script(self):
        add_deferred = MediaFileManager.add_deferred

        def keep_builder(manager, build, *arguments, **keywords):
            """AppTest forgets the functions behind download buttons when a run ends."""
            file_id = add_deferred(manager, build, *arguments, **keywords)
            self._file_builders[file_id] = build
            return file_id

        with patch.object(MediaFileManager, "add_deferred", keep_builder):
            self.app.run()
        assert not self.app.exception, "\n".join([self.app.exception[0].message, *self.app.exception[0].stack_trace])

    # Actions

    def run(self):
        """Draw the page again, with whatever has been entered.

        After its first request a server starts every run from app.py. AppTest would go on serving the files in pages/
        by themselves. Those runs end in `st.stop`, after which Streamlit keeps the state of widgets that are gone.
        """
        with patch("streamlit.runtime.scriptrunner.script_runner._mpa_v1", runpy.run_path):
            self._run_script()

    def go(self, page):
        """Go to another page. Like a browser, this forgets the present page's controls and keeps the sidebar's."""
        self.app.main.children.clear()
        self.app.switch_page(f"pages/{page}.py")
        self.run()

    def open_tab(self, title):
        """Open a gauge's or a section's tab."""
        for tabs in self.app.main.get("tab_container"):
            for tab in tabs.children.values():
                if as_shown(tab.label) == title:
                    self.app.session_state[user_key_from_element_id(tabs.proto.tab_container.id)] = tab.label
                    self.run()
                    return
        raise AssertionError(f"No tab is called {title}")

    def set(self, label, value):
        """Enter a value in a control. An option is given by its value, or by its label."""
        self.control(label).set_value(value)
        self.run()

    def click(self, label):
        """Press a button."""
        self.control(label).click()
        self.run()

    def upload(self, *files):
        """On the Data page, upload paths, or pairs of name and content."""
        uploader = self.app.file_uploader[0]
        for file in files:
            if isinstance(file, Path):
                uploader.upload(file.name, file.read_bytes())
            else:
                uploader.upload(*file)
        self.run()

    def download(self, label):
        """The name and content of the file behind the first button with that label."""
        build = self._file_builders[self.control(label).proto.deferred_file_id]
        file = private_files.held(private_files.file_id(build()))
        return file.name, file.content

    def table(self, label="CSV"):
        """A downloaded CSV file as a table."""
        _, content = self.download(label)
        return pd.read_csv(io.BytesIO(content), comment="#", dtype={"station": str})

    # What is on the page

    @property
    def session(self):
        return self.app.session_state["session"]

    def controls(self, label):
        """All the controls and buttons with that label: the page's, and then the sidebar's."""
        elements = [*self.app.main, *self.app.sidebar]
        return [element for element in elements if hasattr(element, "id") and _label_of(element) == label]

    def control(self, label):
        """The first control or button with that label."""
        controls = self.controls(label)
        assert controls, f"Nothing is labelled {label}. The errors on the page: {self.errors}"
        return controls[0]

    @property
    def errors(self):
        return [as_shown(error.value) for error in self.app.error]

    @property
    def text(self):
        """The page's prose, messages and the titles of its folded parts, a line each."""
        lines = []
        for kind in ("subheader", "markdown", "caption", "success", "info", "warning", "error"):
            lines += [element.value for element in self.app.main.get(kind)]
        lines += [_without_tags(element.value) for element in self.app.main.get("html")]
        lines += [expander.label for expander in self.app.main.expander]
        return as_shown("\n".join(lines))

    @property
    def charts(self):
        """The titles of the charts, each of which must hold data."""
        titles = []
        for chart in self.app.main.get("plotly_chart"):
            figure = json.loads(chart.proto.spec)
            assert any(trace.get("x") or trace.get("y") or trace.get("z") for trace in figure["data"])
            titles.append(figure["layout"]["title"]["text"])
        return titles


def _without_tags(html):
    return " ".join(re.sub("<[^>]*>", "", html).split())


def _label_of(element):
    return as_shown(getattr(element, "label", ""))
