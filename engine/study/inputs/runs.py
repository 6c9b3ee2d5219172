"""Telling reanalysis, historical runs and scenarios apart, and pairing each scenario with its baseline."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.core.errors import NeedsOption
from engine.core.predictors import PredictorSet, Role
from engine.core.time.years import Years
from engine.io.formats.model_runs.names import LATEST_END_OF_PAST, model_in, role_in, scenario_in
from engine.io.options import ReadOptions

REANALYSIS = "Reanalysis"
"""The label of the reanalysis among the runs."""

MEAN_OF_MODELS = "mean of models"
"""Stands in a label where the name of one climate model could."""

OBSERVED = "Observed"
"""Stands for the gauge's record wherever the label of a run could stand."""

_LAST_HISTORICAL_YEAR = 2005
"""Where the historical runs of CMIP5 end and its scenarios begin."""

_LATEST_START_OF_BASELINE = 1990
"""A scenario that begins by this year holds enough of the past to serve as its own baseline."""


@dataclass(frozen=True, eq=False)
class Run:
    """A set of predictors in its role.

    Attributes
    ----------
    label
        What tables and pages call it. No two runs of a study share one.
    role
        Reanalysis, historical run or scenario.
    model
        The name of the climate model.
    predictors
        The data.
    years
        The years that count. They are fewer than the predictors' where a scenario's past serves as a historical run.
    historical
        For a scenario, the same model's run that gives its baseline.
    scenario
        For a scenario, its name without the model's, as in `RCP8.5`.
    """

    label: str
    role: Role
    model: str
    predictors: PredictorSet
    years: Years
    historical: "Run | None" = None
    scenario: str = ""

    @property
    def model_history(self) -> "Run | None":
        """The climate model's historical run: a scenario's, or this run if it is one."""
        return self if self.role == "historical" else self.historical

    @property
    def mean_label(self) -> str:
        """The label of the mean of all climate models' runs of this scenario."""
        return f"{self.short_label} ({MEAN_OF_MODELS})"

    @property
    def short_label(self) -> str:
        """The label without the climate model, which tells apart the runs of one model."""
        return self.label.replace(f" ({self.model})", "", 1)


def historical_of(scenario: Run) -> Run:
    """The baseline's run. Only scenarios that have one are compared."""
    assert scenario.historical is not None
    return scenario.historical


def evident_role(predictors: PredictorSet) -> Role | None:
    """The role that a set's name or years give away, if they do."""
    role = role_in(predictors.name)
    if role is None and predictors.dates.years.last > LATEST_END_OF_PAST:
        return "scenario"
    return role


def arrange_runs(sets: Sequence[tuple[PredictorSet, ReadOptions]], main_model: str | None = None) -> dict[str, Run]:
    """All runs by label: the reanalysis, then historical runs, then scenarios.

    A label names the climate model too if there are several. A scenario that begins by 1990 and has no historical
    run beside it serves as its own, up to 2005.

    Parameters
    ----------
    sets
        Each run's predictors, with the options in which the user may have stated its role, model and scenario.
    main_model
        A model whose labels never name it, so that they are the same with and without the others.
    """
    identified = [
        _IdentifiedSet(predictors, role, options.model or model_in(predictors.name), options.scenario)
        for (predictors, options), role in zip(sets, _roles(sets), strict=True)
    ]
    models = {entry.model for entry in identified if entry.role != "reanalysis"}
    named_models = models - {main_model} if len(models) > 1 else set()
    runs: dict[str, Run] = {}
    for entry in identified:
        if entry.role == "reanalysis":
            _add(runs, entry.as_run(REANALYSIS))
    for entry in identified:
        if entry.role == "historical":
            _add(runs, entry.as_run(_label("Historical", entry.model, named_models)))
    for entry in sorted(identified, key=lambda entry: entry.predictors.name):
        if entry.role == "scenario":
            _add_scenario(runs, entry, named_models)
    return runs


@dataclass(frozen=True)
class _IdentifiedSet:
    """A set of predictors whose role and model are settled, and that still lacks a label."""

    predictors: PredictorSet
    role: Role
    model: str
    stated_scenario: str | None

    def as_run(self, label: str) -> Run:
        return Run(label, self.role, self.model, self.predictors, years=self.predictors.dates.years)


def _roles(sets: Sequence[tuple[PredictorSet, ReadOptions]]) -> list[Role]:
    """A set that gives nothing away is the reanalysis if it has the real calendar and no other set is."""
    known_roles = [options.role or evident_role(predictors) for predictors, options in sets]
    has_reanalysis = "reanalysis" in known_roles
    roles: list[Role] = []
    for (predictors, _), known_role in zip(sets, known_roles, strict=True):
        if known_role:
            roles.append(known_role)
        elif not has_reanalysis and predictors.dates.calendar == "standard":
            roles.append("reanalysis")
            has_reanalysis = True
        else:
            roles.append("historical")
    return roles


def _label(name: str, model: str, named_models: set[str]) -> str:
    return f"{name} ({model})" if model in named_models else name


def _add(runs: dict[str, Run], run: Run) -> None:
    if run.label in runs:
        raise NeedsOption(
            f"{runs[run.label].predictors.name} and {run.predictors.name} would both be '{run.label}'. "
            "Remove one, or give it another role, model or scenario name.",
            "role",
        )
    runs[run.label] = run


def _add_scenario(runs: dict[str, Run], entry: _IdentifiedSet, named_models: set[str]) -> None:
    """Add a scenario, and before it its past as a historical run if its model has none."""
    years = entry.predictors.dates.years
    historical_label = _label("Historical", entry.model, named_models)
    if historical_label not in runs and years.first <= _LATEST_START_OF_BASELINE:
        past = Years(years.first, min(years.last, _LAST_HISTORICAL_YEAR))
        _add(runs, Run(historical_label, "historical", entry.model, entry.predictors, years=past))

    name = entry.stated_scenario or scenario_in(entry.predictors.name) or f"Scenario {years}"
    if name in (OBSERVED, REANALYSIS):
        raise NeedsOption(f"A scenario cannot be named '{name}'.", "scenario")
    label = _label(name, entry.model, named_models)
    if label in runs:  # another stretch of the same scenario
        label = f"{label} {years}"
    scenario = Run(
        label=label,
        role="scenario",
        model=entry.model,
        predictors=entry.predictors,
        years=years,
        historical=runs.get(historical_label),
        scenario=name,
    )
    _add(runs, scenario)
