"""Which gridded files are one run, and what each run is called.

The attributes decide where the files have them, and otherwise the names do. A run's name then carries its role,
scenario and climate model, for `names` to read. The name that the files give is kept wherever it says all that rightly.
"""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from engine.core.errors import InputError
from engine.core.predictors import Origin
from engine.io.formats.model_runs.file_names import bare_name, name_of_file
from engine.io.formats.model_runs.header import MEMBER, Header, header_of
from engine.io.formats.model_runs.names import UNNAMED_MODEL, model_in, role_in, scenario_in
from engine.io.sources import Source

T = TypeVar("T")

_SHORTEST_NAME_OF_A_MODEL = 3


@dataclass(frozen=True, eq=False)
class _Part:
    """Files that have one name and one origin. One or more parts make a run.

    Attributes
    ----------
    name, bare_name
        What the files' names share; and that without any word for a field, a table or a kind of download.
    edition
        Tells apart two versions of a run that nothing else does, such as a raw and a corrected one.
    """

    name: str
    bare_name: str
    origin: Origin
    headers: tuple[Header, ...]
    edition: str = ""

    @property
    def monthly(self) -> bool:
        return all(header.monthly for header in self.headers)

    @property
    def reanalysis(self) -> str:
        """The one that the attributes mention, unless the name is that of a climate model's run."""
        if role_in(self.name) in ("historical", "scenario"):
            return ""
        return max(header.reanalysis for header in self.headers)

    @property
    def experiment(self) -> str:
        """By the attributes, or else by the name."""
        in_name = "historical" if role_in(self.name) == "historical" else scenario_in(self.name)
        return self.origin.experiment or in_name or ""

    @property
    def model_key(self) -> Hashable:
        """Equal for the runs of one member of one model."""
        if self.origin.model:
            kind_of_experiment = model_in(self.experiment)  # esm-hist goes with esm-ssp585, and not with ssp585
            return (self.origin.member_key, kind_of_experiment, self.monthly, self.edition)
        if self.reanalysis:
            return (self.reanalysis, self.monthly, self.edition)
        return (model_in(self.bare_name), self.edition)

    @property
    def run_key(self) -> Hashable:
        """Equal for the parts of one run."""
        if self.origin.model:
            return (self.model_key, scenario_in(self.experiment) or self.experiment.lower())
        return (self.model_key, self.reanalysis or self.bare_name)

    @property
    def plain_name(self) -> str:
        """The run's name from what is known of it, in the order of CMIP's or CORDEX's names of files."""
        origin = self.origin
        if not origin.model:
            return self.name if self.edition else self.bare_name
        if origin.driver:
            words = [origin.grid, origin.driver, self.experiment, origin.member, origin.model, origin.version]
        else:
            words = [origin.model, self.experiment, origin.member, origin.grid]
        table = "Amon" if self.monthly else ""
        return "_".join(word for word in (table, *words, self.edition) if word)

    @property
    def is_well_named(self) -> bool:
        """Whether the name agrees with the attributes on the experiment, the model and the member."""
        if not self.origin.model:
            return True
        members = {member.lower() for member in MEMBER.findall(self.name)}
        if self.origin.member and members - {self.origin.member.lower()}:
            return False
        return _says_experiment(self.name, self.plain_name) and _mentions(self.name, self.origin.model)

    def repeats(self, other: "_Part") -> bool:
        """Whether the two hold different files of the same fields and years."""
        return any(
            header.repeats(another) and header.source.content != another.source.content
            for header in self.headers
            for another in other.headers
        )


def run_names(sources: Sequence[Source], loaded: Mapping[str, Sequence[Source]] | None = None) -> dict[Source, str]:
    """The name of the run, for each NetCDF file with a grid.

    `loaded` gives the files of the runs that are there already, by name. Those keep their names, and the new files
    join them or are paired with them.
    """
    netcdf_files = [source for source in sources if source.is_netcdf]
    several_folders = len({source.path.parent for source in netcdf_files}) > 1
    parts = _with_editions(_parts(_headers(netcdf_files), several_folders))
    loaded_parts = _loaded_parts(loaded or {}) if parts else []

    names: dict[Source, str] = {}
    for model_parts in _grouped(parts, lambda part: part.model_key):
        others = [part for part in (*parts, *loaded_parts) if part.model_key != model_parts[0].model_key]
        keeps_names = _names_will_do(model_parts, others)
        for run_parts in _grouped(model_parts, lambda part: part.run_key):
            name = run_parts[0].name if keeps_names else _new_name(run_parts)
            name = _beside_loaded_runs(name, run_parts, loaded_parts)
            names |= {header.source: name for part in run_parts for header in part.headers}
    return names


def _grouped(things: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    groups: dict[Hashable, list[T]] = {}
    for thing in things:
        groups.setdefault(key(thing), []).append(thing)
    return list(groups.values())


def _headers(sources: Sequence[Source]) -> list[Header]:
    headers = []
    for source in sources:
        try:
            header = header_of(source)
        except InputError:
            continue  # it stays an item by itself, and is refused when that is read
        if header is not None:
            headers.append(header)
    return headers


def _parts(headers: Sequence[Header], several_folders: bool) -> list[_Part]:
    """A file that has lost its attributes goes with the files of its name, if those are all of one origin."""
    variables = {name for header in headers for name in header.units}
    several_members = len({header.origin.member for header in headers if header.origin.member}) > 1
    names = {}
    for header in headers:
        name = name_of_file(header, several_folders)
        bare = bare_name(header, variables, several_folders)
        names[header] = (_amended(name, header.origin, several_members), _amended(bare, header.origin, several_members))

    parts = []
    for namesakes in _grouped(headers, names.__getitem__):
        name, bare = names[namesakes[0]]
        origins = {header.origin for header in namesakes if header.origin.model}
        if len(origins) <= 1:
            parts.append(_Part(name, bare, next(iter(origins), Origin()), tuple(namesakes)))
            continue
        for files in _grouped(namesakes, lambda header: header.origin):
            parts.append(_Part(name, bare, files[0].origin, tuple(files)))
    return parts


def _amended(name: str, origin: Origin, several_members: bool) -> str:
    """For a file whose attributes give no model: its name, with the experiment and the member that they do give."""
    if origin.model:
        return name
    if role_in(origin.experiment) and not _says_experiment(name, origin.experiment):
        name = _name_of_run(model_in(name), origin.experiment)
    if several_members and origin.member.lower() not in name.lower():
        name = f"{name}_{origin.member}"
    return name


def _with_editions(parts: Sequence[_Part]) -> list[_Part]:
    """Where a model's files hold the same fields and years twice under different names, those names keep them apart."""
    twice = set()
    for run_parts in _grouped(parts, lambda part: part.run_key):
        for position, part in enumerate(run_parts):
            if any(part.repeats(earlier) for earlier in run_parts[:position]):
                twice.add(part.model_key)
    return [replace(part, edition=model_in(part.name)) if part.model_key in twice else part for part in parts]


def _loaded_parts(loaded: Mapping[str, Sequence[Source]]) -> list[_Part]:
    parts = []
    for name, sources in loaded.items():
        headers = _headers(sources)
        for part in _parts(headers, several_folders=False)[:1]:
            parts.append(replace(part, name=name, headers=tuple(headers)))
    return parts


def _names_will_do(model_parts: Sequence[_Part], others: Sequence[_Part]) -> bool:
    """Whether the files' own names give each of a model's runs one name, and all a model that is theirs alone."""
    models = {model_in(part.name) for part in model_parts}
    runs_of_name = Counter(name for name, _ in {(part.name, part.run_key) for part in model_parts})
    if len(models) > 1 or len(runs_of_name) != len({part.run_key for part in model_parts}):
        return False
    if max(runs_of_name.values()) > 1 or not all(part.is_well_named for part in model_parts):
        return False
    if model_parts[0].origin.model:
        return not any(other.origin.model and model_in(other.name) in models for other in others)
    return not any(other.name in runs_of_name and other.bare_name != other.name for other in others)


def _new_name(run_parts: Sequence[_Part]) -> str:
    reanalysis = run_parts[0].reanalysis
    if not reanalysis or run_parts[0].edition:
        return run_parts[0].plain_name
    telling_names = [part.bare_name for part in run_parts if role_in(part.bare_name) == "reanalysis"]
    name = min(telling_names, key=len, default=reanalysis)
    return f"{name}_monthly" if run_parts[0].monthly and "mon" not in name.lower() else name


def _beside_loaded_runs(name: str, run_parts: Sequence[_Part], loaded_parts: Sequence[_Part]) -> str:
    """The name of the loaded run that these files belong to; or else one that pairs them with their model's runs."""
    first = run_parts[0]
    same_model = [part for part in loaded_parts if part.model_key == first.model_key]
    same_run = [part for part in same_model if part.run_key == first.run_key]
    if any(part.name == name for part in same_run):
        return name
    for loaded in same_run:
        is_known_by_attributes = first.origin.model or first.reanalysis
        has_one_folder = first.headers[0].source.path.parent == loaded.headers[0].source.path.parent
        if (is_known_by_attributes or has_one_folder) and not any(part.repeats(loaded) for part in run_parts):
            return loaded.name
    models = [model_in(part.name) for part in same_model]
    if first.origin.model and models and not same_run and model_in(name) not in models:
        return _name_of_run(models[0], first.experiment)
    return name


def _name_of_run(model: str, experiment: str) -> str:
    words = [] if model == UNNAMED_MODEL else model.split()
    return "_".join([*words, experiment]).strip("_") or UNNAMED_MODEL


def _says_experiment(name: str, true_name: str) -> bool:
    return role_in(name) == role_in(true_name) and scenario_in(name) == scenario_in(true_name)


def _mentions(name: str, model: str) -> bool:
    """Whether a name holds the model's, or a word of it is a short form of the model's, such as HadGEM."""
    letters = _letters_and_digits(model)
    words = [_letters_and_digits(word) for word in model_in(name).split()]
    short_forms = [word for word in words if len(word) >= _SHORTEST_NAME_OF_A_MODEL]
    return letters in "".join(words) or any(word in letters for word in short_forms)


def _letters_and_digits(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())
