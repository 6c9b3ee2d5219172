"""Finding the runs of large-scale predictors in what a command is pointed at."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

from engine.api.inputs import Input
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import listing
from engine.core.predictors import PredictorSet, Role
from engine.io.formats.model_runs.names import role_in
from engine.io.items import Item, read_item
from engine.io.options import ReadOptions
from engine.study.inputs.runs import evident_role


@dataclass(frozen=True)
class ModelUnits:
    """The units that a command is given for a climate model's rain and temperature: for all its runs, or for one.

    `keep_unusual` says to use a run even if it looks misread.
    """

    model: str | None = None
    historical: str | None = None
    scenario: str | None = None
    keep_unusual: bool = False

    def of(self, role: Role | None) -> str | None:
        """A run's own, or else the model's. The reanalysis has none."""
        if role == "reanalysis":
            return None
        return (self.historical if role == "historical" else self.scenario) or self.model

    def reading(self, options: ReadOptions, role: Role | None) -> ReadOptions:
        """The options for a run in that role."""
        return options.changed(unit=self.of(role), unusual="keep" if self.keep_unusual else None)


_NO_UNITS = ModelUnits()


def predictor_sets(
    data: Input,
    options: ReadOptions,
    start_option: str | None = None,
    *,
    units: ModelUnits = _NO_UNITS,
    usual_role: Role | None = None,
) -> list[PredictorSet]:
    """Every run of predictors in an input. A lone table counts as one.

    Parameters
    ----------
    options
        They must give a role, or a table would be read as a gauge's record.
    start_option
        The command's option that gives this input's first date, if it has one. It is named if files hold no dates.
    usual_role
        Says which of the `units` a lone run gets, and any other whose name gives no role. Else the options do.
    """
    items = _runs_in(data)
    sets = []
    try:
        for item in items:
            role = (role_in(item.name) if len(items) > 1 else None) or usual_role or options.role
            sets.append(read_item(item, units.reading(options, role)).predictors)
    except NeedsOption as question:  # the command's reading options are for the record, so they are no cure here
        if question.option == "unit" and role != "reanalysis" and units is not _NO_UNITS:
            raise NeedsOption(str(question), "model_unit") from None
        if question.option != "start":
            raise InputError(str(question)) from None
        if start_option is None:
            raise InputError(f"{question} Or name its folder after its years, as in ncep_1961_2005.") from None
        raise NeedsOption(str(question), start_option) from None
    runs = [predictors for predictors in sets if predictors is not None]
    if not runs:
        raise InputError(
            f"{data.name} holds no predictors: no SDSM files such as ncepmslpgl.dat, and no gridded NetCDF."
        )
    return runs


def chosen_set(sets: Sequence[PredictorSet], role: Role, data: Input, name_part: str | None = None) -> PredictorSet:
    """One of an input's runs: the one whose name holds `name_part`, the only one, or the one that shows the role."""
    if name_part is None and len(sets) == 1:
        return sets[0]
    if name_part:
        matching = [predictors for predictors in sets if name_part.lower() in predictors.name.lower()]
    else:
        matching = [predictors for predictors in sets if evident_role(predictors) == role]
    if len(matching) != 1:
        names = listing([predictors.name for predictors in sets])
        cure = "Name one with --run" if role == "scenario" else "Point at its own folder"
        raise InputError(f"{data.name} holds {names}: which is the {role}? {cure}.")
    return matching[0]


def _runs_in(data: Input) -> list[Item]:
    """The items that may be runs. Where no file's name is SDSM's, a folder of .dat files is still taken as one run."""
    runs = [item for item in data.items if item.kind in ("sdsm", "grid")]
    if runs:
        return runs
    sources = tuple(source for item in data.items for source in item.sources)
    if all(source.suffix == ".dat" for source in sources):
        return [Item(PurePath(data.name).stem, "sdsm", sources)]
    if len(data.items) == 1:
        return data.items
    return []
