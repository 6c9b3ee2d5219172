"""Which runs of a study are compared, and over which years."""

from dataclasses import replace

from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, listing
from engine.core.series import years_of
from engine.core.time.blocks import NORMAL_YEARS
from engine.core.time.years import Years
from engine.projections.scenarios import BUILT_IN, is_projected
from engine.study.cache.stage import Study
from engine.study.inputs.assembly import Inputs
from engine.study.inputs.runs import REANALYSIS, Run
from engine.workflows import periods

PERIOD_SETTINGS = ("baseline", "future", "scenarios", "models")
"""The settings that the functions here read. A stage that calls them names these in its `uses`."""

_USUAL_FUTURES = (Years(2021, 2050), Years(2041, 2070), Years(2071, 2100))
_IPCC_FUTURES = (Years(2021, 2040), Years(2041, 2060), Years(2081, 2100))


def period_of(study: Study, run: Run) -> Years:
    """The future years of a scenario, or the baseline years of a historical run.

    They are the chosen years, or else the run's last 30. Chosen years that the run does not cover are refused.
    """
    chosen = study.settings.future if run.role == "scenario" else study.settings.baseline
    return periods.compared_years(run.years, chosen, run.label)


def _check_model(inputs: Inputs, name: str) -> None:
    if name not in inputs.models:
        known = f"There are: {listing(inputs.models)}." if inputs.models else "None with a scenario is loaded."
        raise InputError(f"There is no climate model '{name}'. {known}")


def _named_scenarios(inputs: Inputs, names: tuple[str, ...]) -> list[Run]:
    """The runs with those labels or names, or all if there are no names. A built-in scenario may have no run."""
    if not names:
        return inputs.scenarios
    named = set()
    for name in names:
        runs = inputs.scenarios_named(name)
        if not runs and not is_projected(name):
            known = list(dict.fromkeys([*inputs.scenario_names, *BUILT_IN]))
            raise InputError(f"There is no scenario '{name}'. There are: {listing(known, len(known))}.")
        named.update(runs)
    return [run for run in inputs.scenarios if run in named]


def _chosen_scenarios(study: Study) -> list[Run]:
    """The scenarios that the settings name, in the climate models that they name. Naming none means all."""
    names = study.settings.scenarios
    models = study.settings.models
    scenarios = _named_scenarios(study.inputs, names)
    if not models:
        return scenarios
    for model in models:
        _check_model(study.inputs, model)
    chosen = [run for run in scenarios if run.model in models]
    if scenarios and not chosen:
        raise InputError(
            f"None of the chosen scenarios ({listing(names)}) is a run of the chosen climate models "
            f"({listing(models)}). Choose other scenarios or models."
        )
    return chosen


def compared_scenarios(study: Study) -> list[Run]:
    """The chosen scenarios that cover the chosen future. A future that none of them covers is refused."""
    future = study.settings.future
    scenarios = _chosen_scenarios(study)
    covering = [run for run in scenarios if future is None or run.years.holds(future)]
    if scenarios and not covering:
        period_of(study, scenarios[0])  # raises, and names the years that the run covers
    return covering


def compared_models(study: Study) -> list[str]:
    """The climate models that have a compared scenario, in the order in which their historical runs were loaded."""
    compared = {run.model for run in compared_scenarios(study)}
    return [model for model in study.inputs.models if model in compared]


def with_model(study: Study, name: str) -> Study:
    """The same study, with the same cache, that compares only the runs of one climate model."""
    _check_model(study.inputs, name)
    return replace(study, settings=study.settings.changed(models=(name,)))


def uncovered_scenario_notes(study: Study) -> Notes:
    """A caution for each chosen scenario that is left out because it does not cover the chosen future."""
    compared = compared_scenarios(study)
    return tuple(
        Caution(
            "scenario_not_shown",
            "{scenario} is not shown: it covers {years}, not {future}.",
            scenario=run.label,
            years=run.years,
            future=study.settings.future,
        )
        for run in _chosen_scenarios(study)
        if run not in compared
    )


def shown_runs(study: Study) -> list[Run]:
    """The historical runs of the compared scenarios, then those scenarios. Without any, the reanalysis if loaded."""
    scenarios = compared_scenarios(study)
    if not scenarios:
        return [run for run in study.inputs.runs.values() if run.label == REANALYSIS]
    historical_runs = dict.fromkeys(run.historical for run in scenarios if run.historical)
    return [*historical_runs, *scenarios]


def check_periods(study: Study) -> None:
    """Refuse chosen years that the runs do not cover."""
    for run in shown_runs(study):
        if run.role != "reanalysis":
            period_of(study, run)


def future_choices(inputs: Inputs) -> list[Years]:
    """The futures to offer: the usual 30-year windows that a scenario or an imported ensemble covers, and each
    scenario's last 30 years. Without climate models, the IPCC's periods too."""
    choices = {run.years.latest(NORMAL_YEARS) for run in inputs.scenarios}
    spans = [run.years for run in inputs.scenarios] + [years_of(ensemble) for ensemble in inputs.ensembles.values()]
    for span in spans:
        choices.update(years for years in _USUAL_FUTURES if span.holds(years))
    if not inputs.scenarios:
        choices.update(_USUAL_FUTURES, _IPCC_FUTURES)
    return sorted(choices)
