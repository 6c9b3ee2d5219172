"""One visitor's data and choices. Widgets only mirror what is kept here, so nothing is lost between pages."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from engine.core.digest import digest
from engine.core.errors import InputError
from engine.core.stations import Station, point_at
from engine.core.table import Table
from engine.downscale.kde.changes import Changes
from engine.io.decisions import Decision
from engine.io.sources import Source
from engine.projections.scenarios import is_projected, is_what_if
from engine.study.cache.stage import Study
from engine.study.demo import demo_inputs
from engine.study.downscaling.calibration import method_name
from engine.study.inputs.additions import FILLED, with_additions, with_positions
from engine.study.inputs.assembly import Inputs
from engine.study.inputs.choices import Choices
from engine.study.inputs.inventory import inventory
from engine.study.inputs.workspace import Workspace
from engine.study.settings import StudySettings
from engine.study.storage.saved import SavedStudy
from ui.server.cache import cached
from ui.server.hosting import VISITOR_BYTES, open_prepared, prepared_studies
from ui.server.library import host_library, with_host_library

DEMO = "Demo (synthetic)"
MY_FILES = "My files"
SESSION_KEY = "session"


@dataclass
class Session:
    """What one browser tab works on.

    A second tab starts from a `copy`, which shares the lists and dictionaries inside the choices. So replace those
    whole, and never change one in place.

    Attributes
    ----------
    source
        The data in use: `DEMO`, `MY_FILES`, or the name of a study that the host has prepared.
    workspace
        The visitor's files.
    choices_by_source
        Each source keeps its settings, selected gauges and decisions while another is in use.
    prepared_workspaces
        The files of the host's studies that were opened. A study of the demo has none.
    resets
        How often a source's choices were replaced whole.
    """

    source: str = DEMO
    workspace: Workspace = field(default_factory=Workspace)
    choices_by_source: dict[str, Choices] = field(default_factory=lambda: {DEMO: Choices(), MY_FILES: Choices()})
    prepared_workspaces: dict[str, Workspace | None] = field(default_factory=dict)
    resets: int = 0

    def copy(self) -> "Session":
        """A session for another tab, with the same files and choices. From here on each goes its way."""
        return replace(
            self,
            choices_by_source={source: choices.copy() for source, choices in self.choices_by_source.items()},
            prepared_workspaces=dict(self.prepared_workspaces),
        )

    # Choices and settings

    @property
    def key(self) -> str:
        """Part of the key of each widget that mirrors a choice, so that it starts afresh with other choices."""
        return f"{self.source}-{self.resets}"

    @property
    def choices(self) -> Choices:
        """All that the visitor has chosen for the data in use."""
        return self.choices_by_source[self.source]

    @property
    def settings(self) -> StudySettings:
        """The settings for the data in use."""
        return self.choices.settings

    def change(self, **changes: Any) -> None:
        """Replace some fields of the settings. If a value is refused, nothing changes."""
        self.choices.settings = self.settings.changed(**changes)

    def type_change(self, scenario: str, changes: Changes) -> None:
        """Store the visitor's own changes for a built-in scenario or a what-if. With none, remove them."""
        typed = {**self.settings.typed_changes, scenario: dict(changes)}
        chosen = self.settings.scenarios
        if not changes:
            del typed[scenario]
        if is_what_if(scenario) and chosen:  # an empty choice shows every what-if
            chosen = tuple(name for name in chosen if name != scenario) + ((scenario,) if changes else ())
        self.change(typed_changes=typed, scenarios=chosen)

    def describe_catchment(self, river: str, **changes: Any) -> None:
        """Replace some of the settings of a river's catchment. If a value is refused, nothing changes."""
        rivers = self.settings.rivers
        self.change(rivers=rivers.with_catchment(river, rivers.of(river).changed(**changes)))

    @property
    def main_method(self) -> str:
        """The downscaling method that the sidebar and links name: rain's, or without rain the first variable's."""
        variables = [variable for records in self.inputs.records.values() for variable in records]
        if variables and "precip" not in variables:
            return method_name(self.study, variables[0])
        return method_name(self.study, "precip")

    # The data in use

    @property
    def inputs(self) -> Inputs:
        """What was read, with all that the visitor has added, and with its part of the climate library."""
        inputs = self._inputs_with(self.choices.decisions, list(self.choices.sent_results.values()))
        if not self.choices.use_library:
            return inputs
        return with_host_library(inputs, self.choices.kept_patterns)

    @property
    def study(self) -> Study:
        """What the engine's stages take: the inputs, the settings and the server's cache."""
        return Study(self.inputs, self.settings, cached)

    @property
    def measured(self) -> Study:
        """The study without the results that were sent on, for the pages that make those."""
        return Study(self._inputs_with(self.choices.decisions, sent_files=()), self.settings, cached)

    @property
    def as_read(self) -> Study:
        """The study also without the decisions, so that what they leave out can still be listed."""
        return Study(self._inputs_with(decisions=(), sent_files=()), self.settings, cached)

    @property
    def inventory(self) -> Table:
        """A row for each record, with its gauge's position, its years and its completeness."""
        return _inventory(self.inputs.digest, self.inputs)

    @property
    def saved(self) -> SavedStudy:
        """The files and choices in use, ready to be written to a file."""
        choices = self.choices
        if choices.use_library:
            patterns = list({(place.lon, place.lat): place for place in self.inputs.patterns.values()}.values())
            choices = replace(choices, kept_patterns=patterns, use_library=bool(patterns or host_library()))
        return SavedStudy(self._workspace_in_use(), choices)

    def _workspace_in_use(self) -> Workspace | None:
        if self.source == MY_FILES:
            return self.workspace
        return self.prepared_workspaces.get(self.source)

    def _inputs_with(self, decisions: Sequence[Decision], sent_files: Sequence[Source]) -> Inputs:
        workspace = self._workspace_in_use()
        as_read = workspace.inputs if workspace else _demo_inputs()
        as_read = with_positions(as_read, self.choices.positions)
        points = self.choices.points
        if not (decisions or sent_files or points or as_read.basin):
            return as_read
        key = digest(as_read.digest, list(decisions), [file.digest for file in sent_files], points)
        return _extended_inputs(key, as_read, decisions, sent_files, points)

    # Changing the data

    @property
    def sources(self) -> list[str]:
        """All that `source` can be switched to."""
        names = [DEMO, *prepared_studies(), *self.prepared_workspaces]
        if self.workspace.entries or self.source == MY_FILES:
            names.append(MY_FILES)
        return list(dict.fromkeys(names))

    def switch(self, source: str) -> None:
        """Work on another of the `sources`."""
        if source not in self.choices_by_source:
            saved = open_prepared(source)
            self.prepared_workspaces[source] = saved.workspace
            self.choices_by_source[source] = saved.choices.copy()
        self.source = source

    def open(self, saved: SavedStudy) -> None:
        """Work on a saved study. One of the demo sets the demo's choices; another is refused while files are loaded."""
        if saved.workspace and self.workspace.entries:
            raise InputError("A saved study would replace the files that are loaded. Save or remove those first.")
        files_bytes = saved.workspace.size if saved.workspace else 0
        _check_size(self.size + files_bytes + _sent_bytes(saved.choices))
        _ = saved.inputs  # a refusal must come before anything changes
        if saved.workspace:
            self.source = MY_FILES
            self.workspace = saved.workspace
        else:
            self.source = DEMO
        self.choices_by_source[self.source] = saved.choices
        self.resets += 1

    def load(self, workspace: Workspace) -> None:
        """Work on the visitor's changed files, or with none left on the demo. If they are refused, nothing changes."""
        _check_size(self.size - self.workspace.size + workspace.size)
        if not workspace.entries:
            self.workspace = workspace
            self.source = DEMO
            self.choices_by_source[MY_FILES] = Choices()
            self.resets += 1
            return
        decisions = self.choices_by_source[MY_FILES].decisions
        with_additions(workspace.inputs, decisions, (), ())  # a refusal must come before anything changes
        runs_changed = workspace.inputs.scenario_names != self.workspace.inputs.scenario_names
        self.workspace = workspace
        self.source = MY_FILES
        self._drop_outdated_choices(runs_changed=runs_changed)

    def _drop_outdated_choices(self, *, runs_changed: bool) -> None:
        """Forget what was derived from the earlier files, and the choice of scenarios and models that are gone."""
        if self.choices.points or FILLED in self.choices.sent_results:
            self.choices.points = []
            self.withdraw(FILLED)
            st.toast("The files changed, so ungauged points and filled records are no longer in use.")
        inputs = self.workspace.inputs
        scenarios = self.settings.scenarios
        if runs_changed:  # a choice of built-in scenarios would hide new runs
            scenarios = tuple(name for name in scenarios if inputs.scenarios_named(name))
        self.change(
            scenarios=[name for name in scenarios if inputs.scenarios_named(name) or is_projected(name)],
            models=[name for name in self.settings.models if name in inputs.models],
        )
        if runs_changed and not inputs.scenarios:
            self.change(future=None)

    def decide(self, decisions: list[Decision]) -> None:
        """Replace the decisions on suspect values. If they are refused, nothing changes."""
        self._inputs_with(decisions, sent_files=())
        self.choices.decisions = list(dict.fromkeys(decisions))
        self.withdraw(FILLED)  # the gaps were filled under the earlier decisions

    def send(self, name: str, file: Source) -> None:
        """Offer a result to the other pages, in place of any earlier one of that name."""
        _check_size(self.size + len(file.content))
        self.withdraw(name)
        self.choices.sent_results = {**self.choices.sent_results, name: file}

    def withdraw(self, name: str) -> None:
        """Take back a result that was sent to the other pages, if there is one of that name."""
        self.choices.sent_results = {other: file for other, file in self.choices.sent_results.items() if other != name}

    @property
    def size(self) -> int:
        """The bytes that count against a visitor's limit."""
        return self.workspace.size + sum(_sent_bytes(choices) for choices in self.choices_by_source.values())

    # Gauges and ungauged points

    @property
    def default_gauges(self) -> list[str]:
        """The first rain gauge and the first river gauge, or else the first gauge of any kind."""
        gauges = self.gauges_with("precip")[:1] + self.gauges_with("flow")[:1]
        return list(dict.fromkeys(gauges)) or list(self.inputs.records)[:1]

    @property
    def gauges(self) -> list[str]:
        """The selected gauges. The default ones stand in until some are chosen, and when all those are gone."""
        chosen = self.choices.gauges
        if chosen == []:
            return []
        records = self.inputs.records
        available = [gauge for gauge in chosen or [] if gauge in records]
        return available or self.default_gauges

    def gauges_with(self, *variables: str) -> list[str]:
        """All the gauges, selected or not, that have a record of one of the variables."""
        return [gauge for gauge, records in self.inputs.records.items() if records.keys() & set(variables)]

    def put_first(self, station: str) -> None:
        """Select a gauge, ahead of those that are selected already."""
        others = [gauge for gauge in self.gauges if gauge != station]
        self.choices.select([station, *others])

    def place(self, gauge: str, lon: float, lat: float) -> None:
        """Give a position to a gauge that no file places, or another in place of the one that was typed."""
        others = [position for position in self.choices.positions if position.id != gauge]
        self.choices.positions = [*others, replace(point_at(lon, lat), id=gauge, name=gauge)]

    def add_point(self, lon: float, lat: float) -> None:
        """Add an ungauged point and select it. If it is refused, nothing changes."""
        point = point_at(lon, lat)
        before = self.choices.points
        others = [other for other in before if other != point]
        self.choices.points = [*others, point]
        try:
            _ = self.inputs
        except InputError:
            self.choices.points = before
            raise
        self.put_first(point.id)

    def remove_point(self, point_id: str) -> None:
        """Remove an ungauged point."""
        self.choices.points = [point for point in self.choices.points if point.id != point_id]


def current() -> Session:
    """The session of the tab whose page is being drawn."""
    session: Session = st.session_state[SESSION_KEY]
    return session


def _sent_bytes(choices: Choices) -> int:
    return sum(len(file.content) for file in choices.sent_results.values())


def _check_size(size_bytes: int) -> None:
    if size_bytes > VISITOR_BYTES:
        raise InputError(
            f"That would take {size_bytes / 1e6:,.0f} MB, and this server allows a visitor "
            f"{VISITOR_BYTES / 1e6:,.0f} MB. Remove some files, or use rainscale run."
        )


# Streamlit hashes only a sample of a large array. So these caches are keyed on our digests, and the data are passed
# under names with an underscore, which Streamlit leaves out of the key.


@st.cache_resource(show_spinner=False)
def _demo_inputs() -> Inputs:
    return demo_inputs()


@st.cache_resource(max_entries=16, ttl=3600, show_spinner=False)
def _extended_inputs(
    key: str,
    _as_read: Inputs,
    _decisions: Sequence[Decision],
    _sent_files: Sequence[Source],
    _points: Sequence[Station],
) -> Inputs:
    return with_additions(_as_read, _decisions, _sent_files, _points)


@st.cache_resource(max_entries=64, show_spinner=False)
def _inventory(key: str, _inputs: Inputs) -> Table:
    return inventory(_inputs)
