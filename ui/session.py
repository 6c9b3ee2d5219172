"""One visitor's data and choices. Widgets only mirror what is kept here, so nothing is lost between pages."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from engine.study.demo import demo_inputs
from engine.study.inputs import Inputs
from engine.study.settings import StudySettings
from engine.study.stage import Study
from engine.study.workspace import Workspace
from ui.cache import cached

DEMO, OWN = "Demo (synthetic)", "My files"


@dataclass
class Choices:
    """`gauges` is None until the visitor has chosen; the tab of `opened` is open, or else the first."""

    settings: StudySettings = field(default_factory=StudySettings)
    gauges: list[str] | None = None
    opened: str | None = None

    def select(self, gauges: list[str]) -> None:
        self.gauges, self.opened = gauges, None


@dataclass
class Session:
    source: str = DEMO
    workspace: Workspace = field(default_factory=Workspace)
    by_source: dict[str, Choices] = field(default_factory=lambda: {DEMO: Choices(), OWN: Choices()})

    @property
    def choices(self) -> Choices:
        return self.by_source[self.source]

    @property
    def inputs(self) -> Inputs:
        return _demo() if self.source == DEMO else self.workspace.inputs

    @property
    def settings(self) -> StudySettings:
        return self.choices.settings

    @property
    def study(self) -> Study:
        return Study(self.inputs, self.settings, cached)

    @property
    def default_gauges(self) -> list[str]:
        """The first rain gauge and the first river gauge."""
        records = self.inputs.records
        firsts = [next((key for key in records if variable in records[key]), None) for variable in ("precip", "flow")]
        return list(dict.fromkeys(filter(None, firsts))) or list(records)[:1]

    @property
    def gauges(self) -> list[str]:
        chosen = self.choices.gauges
        known = [gauge for gauge in chosen or [] if gauge in self.inputs.records]
        return known if known or chosen == [] else self.default_gauges

    def change(self, **changes: Any) -> None:
        self.choices.settings = self.settings.changed(**changes)


@st.cache_resource(show_spinner="Generating the synthetic demo…")
def _demo() -> Inputs:
    return demo_inputs()


def current() -> Session:
    session: Session = st.session_state.setdefault("session", Session())
    return session
