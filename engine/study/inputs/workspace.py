"""A user's files and what was read from each. Every change returns a new workspace, so a failure loses nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from engine.core.digest import digest
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Note
from engine.io.items import Contents, Item, data_among, read_item, sort_sources
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.io.sources import Source
from engine.study.inputs.assembly import Inputs, assemble

_COPIES_OF_A_RECORD = 3
"""A record is counted this often, to allow for the copies that are derived from it."""


@dataclass(frozen=True)
class Entry:
    """An item with the options for reading it. It has either `contents`, or a `question` that waits for an answer."""

    item: Item
    options: ReadOptions
    contents: Contents | None = None
    question: NeedsOption | None = None


@dataclass(frozen=True)
class Outcome:
    """What came of adding files.

    Attributes
    ----------
    workspace
        The workspace with all that could be added.
    refusals
        Why each of the other items could not.
    passed_over
        The names of the files that hold no data, such as an agency's paperwork.
    """

    workspace: "Workspace"
    refusals: tuple[str, ...]
    passed_over: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Workspace:
    """The loaded items, by name."""

    entries: Mapping[str, Entry] = field(default_factory=dict)

    @classmethod
    def of(cls, items: Sequence[tuple[Item, ReadOptions]]) -> "Workspace":
        """A workspace of all the items. One that raises a question waits in it; one that is refused refuses all."""
        entries = {}
        for item, options in items:
            try:
                entries[item.name] = Entry(item, options, read_item(item, options))
            except NeedsOption as question:
                entries[item.name] = Entry(item, options, question=question)
        try:
            return cls(entries)._checked()
        except NeedsOption:  # two items clash, and only adding them one by one shows which must wait
            workspace = cls()
            for item, options in items:
                workspace = workspace._with_item(item, options)
            return workspace

    @cached_property
    def inputs(self) -> Inputs:
        """All that was read, sorted into records and runs."""
        identities = []
        records = []
        stations = []
        predictors = []
        maxima = []
        basins = []
        mentioned = []
        evaporation = []
        file_notes: list[Note] = []
        for entry in self.entries.values():
            contents = entry.contents
            if contents is None:
                continue
            identities.append((entry.item.name, [source.digest for source in entry.item.sources], entry.options))
            if contents.predictors:  # a climate model's series are a run to a study, and not gauge records
                predictors.append((contents.predictors, entry.options))
            else:
                records += list(contents.records)
            stations += list(contents.stations)
            maxima += list(contents.maxima)
            mentioned += list(contents.mentioned)
            file_notes += contents.notes
            if contents.basin:
                basins.append(contents.basin)
            if contents.evaporation is not None:
                evaporation.append(contents.evaporation)
        return assemble(
            digest(identities),
            records,
            stations,
            predictors,
            maxima=maxima,
            basins=basins,
            mentioned=mentioned,
            evaporation=evaporation,
            file_notes=file_notes,
        )

    @cached_property
    def size(self) -> int:
        """The bytes of the files, and of the arrays read from them."""
        size_bytes = 0
        for entry in self.entries.values():
            size_bytes += sum(len(source.content) for source in entry.item.sources)
            if entry.contents:
                size_bytes += _array_bytes(entry.contents)
        return size_bytes

    def add(self, sources: Sequence[Source], options: ReadOptions = NO_OPTIONS) -> Outcome:
        """Read more files. A file replaces its namesake and is read afresh; more files of a run join that run."""
        data_files = data_among(sources)
        workspace = self
        refusals = []
        for item in sort_sources(data_files, [entry.item for entry in self.entries.values()]):
            earlier = workspace.entries.get(item.name)
            try:
                if earlier and item.kind != "file" and item.kind == earlier.item.kind:
                    workspace = workspace._with_item(_joined_item(earlier.item, item), earlier.options)
                else:
                    workspace = workspace._with_item(item, options)
            except InputError as error:
                refusals.append(_refusal(error, earlier))
        passed_over = tuple(source.name for source in sources if source not in data_files)
        return Outcome(workspace, tuple(refusals), passed_over)

    def with_options(self, name: str, options: ReadOptions) -> "Workspace":
        """Read an item again as the user says."""
        return self._with_item(self.entries[name].item, options)

    def without(self, name: str) -> "Workspace":
        """Remove an item."""
        remaining = {key: entry for key, entry in self.entries.items() if key != name}
        return Workspace(remaining)._checked()

    def _checked(self) -> "Workspace":
        """This workspace, if its items fit together. Assembling them raises if they do not."""
        _ = self.inputs
        return self

    def _with_entry(self, entry: Entry) -> "Workspace":
        return Workspace({**self.entries, entry.item.name: entry})

    def _with_item(self, item: Item, options: ReadOptions) -> "Workspace":
        """Read one item into a copy. An open question keeps the item waiting, unless it would displace good data."""
        try:
            return self._with_entry(Entry(item, options, read_item(item, options)))._checked()
        except NeedsOption as question:
            if item.name in self.entries and self.entries[item.name].contents:
                raise
            return self._with_entry(Entry(item, options, question=question))


def _array_bytes(contents: Contents) -> int:
    size_bytes = _COPIES_OF_A_RECORD * sum(record.nbytes for record in contents.records)
    if contents.predictors:
        size_bytes += sum(predictor.values.nbytes for predictor in contents.predictors.fields.values())
    return size_bytes


def _joined_item(earlier: Item, later: Item) -> Item:
    """The files of both. Of two with one path, the later is kept."""
    by_path = {source.path: source for source in (*earlier.sources, *later.sources)}
    return replace(later, sources=tuple(by_path.values()))


def _refusal(error: InputError, earlier: Entry | None) -> str:
    """Why an item was not added, and what became of the `earlier` one of its name."""
    if earlier is None or earlier.contents is None:
        return str(error)
    message = f"{error} The earlier version stays loaded."
    if isinstance(error, NeedsOption):
        message += " Remove it first, to set options for this one."
    return message
