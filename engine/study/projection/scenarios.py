"""Which projected scenarios a study compares, and their change at a station."""

from collections.abc import Sequence
from dataclasses import replace

import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, merge
from engine.core.series import in_years, step_of
from engine.core.time.steps import MONTH
from engine.core.time.years import Years
from engine.downscale.kde.changes import GENERATED_VARIABLES
from engine.projections.local_change import LocalChange, Place, local_change
from engine.projections.scenarios import BUILT_IN, DEFAULT_PATHWAYS, PATHWAYS, is_projected, is_what_if
from engine.projections.warming import DEFAULT_FUTURE, check_future, past_warming_k
from engine.study.cache.stage import Study
from engine.study.drought.sources import RECORD_USES, described_years, indices_with, latitude_of
from engine.study.inputs.runs import OBSERVED
from engine.workflows.projection import typed
from engine.workflows.projection.weather import Weather, measured_years

PROJECTION_USES = ("typed_changes", *RECORD_USES)
"""What a stage names in its `uses` to call any function here."""

PROJECTED_VARIABLES = GENERATED_VARIABLES
METHOD = "Change per degree"
NOT_KNOWN = "not known"
RAIN_UNKNOWN = "projection_rain_unknown"
"""The code of the caution that the change in mean rain is not known."""


def what_ifs(study: Study) -> list[str]:
    """The names of the user's what-ifs."""
    return [name for name in study.settings.typed_changes if is_what_if(name)]


def offered_scenarios(study: Study) -> list[str]:
    """The names that can be chosen: the runs' scenarios, then the built-in ones, then the what-ifs."""
    return list(dict.fromkeys([*study.inputs.scenario_names, *BUILT_IN, *what_ifs(study)]))


def projected_scenarios(study: Study) -> list[str]:
    """The chosen scenarios of which the study has no run.

    If none is chosen they are the what-ifs, after RCP2.6, RCP4.5 and RCP8.5 in a study that has no climate model.
    """
    chosen = study.settings.scenarios
    if not chosen:
        return [*(() if study.inputs.scenarios else DEFAULT_PATHWAYS), *what_ifs(study)]
    return [name for name in dict.fromkeys(chosen) if is_projected(name) and not study.inputs.scenarios_named(name)]


def future_of(study: Study) -> Years:
    """The years of the pathways."""
    return study.settings.future or DEFAULT_FUTURE


def period_text(study: Study, scenario: str) -> str:
    """A pathway's years. A warming level or a what-if has none."""
    return str(future_of(study)) if scenario in PATHWAYS else ""


def usable_scenarios(study: Study) -> tuple[list[str], Notes]:
    """`projected_scenarios` without the pathways if they do not cover the future, and then a caution that says so."""
    scenarios = projected_scenarios(study)
    if any(scenario in PATHWAYS for scenario in scenarios):
        try:
            check_future(future_of(study))
        except InputError as error:
            caution = Caution("projection_future_not_covered", "{reason} They are not shown.", reason=str(error))
            return [scenario for scenario in scenarios if scenario not in PATHWAYS], (caution,)
    return scenarios, ()


def place_of(study: Study, station: str) -> Place:
    """A station's latitude and its part of the climate library, as far as they are known."""
    return Place(latitude_of(study, station), study.inputs.patterns.get(station))


def baseline_record(study: Study, station: str, variable: str) -> xr.DataArray:
    """The part of a record that a scenario changes: the baseline years if there are any, and otherwise all."""
    record = study.inputs.record(station, variable)
    return in_years(record, described_years(study, station, variable, OBSERVED), "baseline")


def baseline_records(study: Study, station: str, variables: Sequence[str]) -> Weather:
    """`baseline_record` of several variables."""
    return {variable: baseline_record(study, station, variable) for variable in variables}


def change_since(study: Study, station: str, scenario: str, years: Array, *, seasons: bool = True) -> LocalChange:
    """A scenario's change at a station from the climate of some years, with the user's own figures for it."""
    changes = study.settings.typed_changes
    if is_what_if(scenario) and scenario not in changes:
        raise InputError(f"'{scenario}' has no change. Add it again, or choose other scenarios.")
    own = changes.get(scenario, {})
    place = place_of(study, station)
    change = local_change(
        scenario, future_of(study), past_warming_k(years), place, typed.by_month(own), seasons=seasons
    )
    return replace(change, temperature_notes=merge(change.temperature_notes, typed.followed_notes(own)))


def change_of(study: Study, station: str, scenario: str, records: Weather) -> LocalChange:
    """`change_since` the months that the records have."""
    has_months = all(step_of(record) <= MONTH for record in records.values())
    return change_since(study, station, scenario, measured_years(records), seasons=has_months)


def facts_of(study: Study, scenario: str, change: LocalChange, baseline: Years) -> dict[str, str]:
    """How a result came about, for exports."""
    facts = {
        "scenario": scenario,
        "method": METHOD,
        "baseline": str(baseline),
        "climate of": period_text(study, scenario) or "no set years",
        "mean rain from": change.rain_basis or NOT_KNOWN,
        "temperature from": change.temperature_basis,
        "storms from": change.storms.basis,
    }
    if scenario in study.settings.typed_changes:
        facts[f"typed change, {scenario}"] = typed.in_words(study.settings.typed_changes[scenario])
    return facts


def _lacks_only_position(study: Study, station: str) -> bool:
    return study.inputs.lacks_positions and station not in study.inputs.stations


def unknown_rain_basis(study: Study, station: str) -> str:
    """What stands in the place of the basis of a change in mean rain that is not known."""
    if station in study.inputs.patterns:
        return f"{NOT_KNOWN} from the climate library here"
    if _lacks_only_position(study, station):
        return f"{NOT_KNOWN} without the gauge's position"
    return NOT_KNOWN


def cause_of_unknown_rain(study: Study, station: str) -> str:
    """The words that follow "the change in mean rain is not known"."""
    if station in study.inputs.patterns:
        return "since the climate library has no model for this scenario with rain here"
    if _lacks_only_position(study, station):
        return "without the gauge's position, or a figure of your own"
    if station not in study.inputs.stations:
        return "without the climate library and the gauge's position, or a figure of your own"
    return "without the climate library, or a figure of your own"


def why_rain_is_unknown(study: Study, station: str) -> Caution:
    """What it takes to know the change in mean rain at a station."""
    cause = cause_of_unknown_rain(study, station)
    droughts = "So SPI cannot be compared"
    if "spei" in indices_with(study, station, "precip"):
        droughts += ", and SPEI shows what the warming alone does"
    wording = "{station}: the change in mean rain is not known {cause}. It may well change. {droughts}."
    return Caution(RAIN_UNKNOWN, wording, station=station, cause=cause, droughts=droughts)
