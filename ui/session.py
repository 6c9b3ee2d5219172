"""One visitor's data and choices. Widgets only mirror what is kept here, so nothing is lost between pages."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from engine.core.digest import digest
from engine.core.errors import InputError
from engine.core.stations import Station
from engine.io.decisions import Decision
from engine.io.sources import Source
from engine.study.demo import demo_inputs
from engine.study.inputs import Inputs
from engine.study.made import FILLED, extended
from engine.study.points import point_at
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
    points: list[Station] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    made: dict[str, Source] = field(default_factory=dict)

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

    def _inputs(self, decisions: Sequence[Decision], made: Sequence[Source]) -> Inputs:
        read, points = _demo() if self.source == DEMO else self.workspace.inputs, self.choices.points
        if not (decisions or made or points or read.basin):
            return read
        key = digest(read.digest, list(decisions), [file.digest for file in made], points)
        return _extended(key, read, (decisions, made, points))

    @property
    def inputs(self) -> Inputs:
        return self._inputs(self.choices.decisions, list(self.choices.made.values()))

    @property
    def measured(self) -> Study:
        """The study without the results that were sent on, for the pages that make them."""
        return Study(self._inputs(self.choices.decisions, ()), self.settings, cached)

    @property
    def as_read(self) -> Study:
        """Also without the decisions, so that what they leave out is still listed."""
        return Study(self._inputs((), ()), self.settings, cached)

    def decide(self, decisions: list[Decision]) -> None:
        """If the decisions are refused, nothing changes. Records that were filled without them no longer hold."""
        self._inputs(decisions, ())
        self.choices.decisions = list(dict.fromkeys(decisions))
        self.send(FILLED, None)

    def send(self, name: str, file: Source | None) -> None:
        """Offer a result to the other pages, or with no file withdraw it."""
        others = {key: own for key, own in self.choices.made.items() if key != name}
        self.choices.made = others | ({name: file} if file else {})

    def add_point(self, lon: float, lat: float) -> None:
        """Add an ungauged point and select it. If it is refused, nothing changes."""
        point, before = point_at(lon, lat), self.choices.points
        self.choices.points = [*(own for own in before if own != point), point]
        try:
            _ = self.inputs
        except InputError:
            self.choices.points = before
            raise
        self.choices.select(list(dict.fromkeys([point.id, *self.gauges])))

    def put_first(self, station: str) -> None:
        self.choices.select([station, *(gauge for gauge in self.gauges if gauge != station)])

    def load(self, workspace: Workspace) -> None:
        """Work on changed files. Points and filled records made from the earlier ones no longer hold."""
        self.workspace, self.source = workspace, OWN if workspace.entries else DEMO
        own = self.by_source[OWN]
        if own.points or FILLED in own.made:
            own.points, _ = [], own.made.pop(FILLED, None)
            st.toast("The files changed, so ungauged points and filled records are no longer in use.")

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


@st.cache_resource(max_entries=16, show_spinner=False)
def _extended(
    key: str, _inputs: Inputs, _more: tuple[Sequence[Decision], Sequence[Source], Sequence[Station]]
) -> Inputs:
    return extended(_inputs, *_more)


def current() -> Session:
    session: Session = st.session_state.setdefault("session", Session())
    return session
