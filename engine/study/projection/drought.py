"""Drought indices in the projected scenarios. A `key` such as `spi` names an index in the registry."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, merge, with_code, without_code
from engine.drought.classes import drought_bound
from engine.drought.index import Index
from engine.drought.summary import share_at_most
from engine.projections.local_change import LocalChange
from engine.study.cache.stage import Study, stage
from engine.study.drought import sources
from engine.study.projection import scenarios
from engine.study.projection.flow import PROJECTED_FLOW_USES, flow_pair, todays_flow
from engine.study.projection.weather import Generation, todays_weather, weather_pair
from engine.workflows.drought.analysis import Analysis
from engine.workflows.drought.baseline import Baseline, fit_baseline, index_against, index_per_log_factor
from engine.workflows.projection.weather import GENERATED, MEAN_RAIN_KEPT, NOTES_ON_STORMS

_RIVER = ("flow",)
_ALWAYS_AGAINST_TODAY = Note(
    "projection_fitted_to_baseline", "A scenario without predictors is never fitted to itself, but to today's climate."
)


@dataclass(frozen=True)
class ProjectedIndex:
    """The index of the same weather before and after a change, both measured against the weather before."""

    today: Index
    future: Index
    change: LocalChange

    @property
    def today_pct(self) -> float:
        """The time in drought before the change."""
        return float(_time_in_drought_pct(self.today).mean())

    @property
    def future_pct(self) -> Array:
        """The time in drought under each of the change's members."""
        return np.asarray(_time_in_drought_pct(self.future).reshape(self.change.member_count, -1).mean(axis=1))


def _time_in_drought_pct(index: Index) -> Array:
    return share_at_most(index, drought_bound(index.name), index.dates.years)


@stage(uses=PROJECTED_FLOW_USES)
def _todays_index(study: Study, station: str, key: str, generation: Generation | None) -> tuple[Baseline, Index]:
    """The weather before the change as a baseline, and its own index. The scenarios share them."""
    request, season_notes = sources.request_in_season(study, station, key)
    variables = sources.variables_behind(study, station, key)
    today = (
        todays_flow(study, station) if variables == _RIVER else todays_weather(study, station, variables, generation)
    )
    baseline = Baseline(request, today, years=None)
    return baseline, index_against(today, baseline, fit_baseline(baseline).with_notes(season_notes))


def index_per_log_flow(study: Study, river: str, key: str) -> float:
    """How far a river's index rises if its flow is multiplied by e."""
    return index_per_log_factor(*_todays_index(study, river, key, None))


@stage(uses=(_todays_index,))
def projected_index(study: Study, station: str, key: str, scenario: str) -> ProjectedIndex:
    """A scenario's index. Where the change in mean rain is not known, it shows what the warming alone does."""
    variables = sources.variables_behind(study, station, key)
    pair = (
        flow_pair(study, station, scenario)
        if variables == _RIVER
        else weather_pair(study, station, variables, scenario)
    )
    baseline, today = _todays_index(study, station, key, pair.generation)
    future = index_against(pair.future, baseline, today.standardiser)

    notes = without_code(future.notes, MEAN_RAIN_KEPT.code, *NOTES_ON_STORMS)
    if "precip" in pair.today and pair.change.rain_factors is None:
        notes = merge([scenarios.why_rain_is_unknown(study, station)], notes)
    if study.settings.drought.fitted_to == "itself":
        notes = merge(notes, [_ALWAYS_AGAINST_TODAY])
    about = {**future.about, "baseline": baseline.request.main_series(pair.future).attrs["about"]["baseline"]}
    return ProjectedIndex(today, replace(future, about=about, notes=notes), pair.change)


def is_comparable(study: Study, station: str, key: str, scenario: str) -> bool:
    """An index of rain alone needs the change in mean rain. One that takes temperature too can do without."""
    if sources.variables_behind(study, station, key) != ("precip",):
        return True
    return is_rain_known(study, station, scenario)


def is_rain_known(study: Study, station: str, scenario: str) -> bool:
    """Whether the scenario has a change in mean rain at the station."""
    return scenarios.change_since(study, station, scenario, np.array([2000])).rain_factors is not None


def projected_analyses(
    study: Study, station: str, key: str, *, staggered: bool = False
) -> tuple[dict[str, Analysis], Notes]:
    """By scenario, those that can be had; and why the others cannot.

    All members share a few generated series, so their median through time would show those series' droughts as if they
    were forecasts. `staggered` shifts each member by other years, for a chart through time.
    """
    names, notes = scenarios.usable_scenarios(study)
    analyses = {}
    for scenario in names:
        try:
            if not is_comparable(study, station, key, scenario):
                notes = merge(notes, [scenarios.why_rain_is_unknown(study, station)])
                continue
            index = projected_index(study, station, key, scenario).future
        except InputError as error:
            wording = "The scenarios without predictors are left out. {reason}"
            notes = merge(notes, [Caution("projection_refused", wording, reason=str(error))])
            continue
        if staggered and with_code(index.notes, GENERATED.code):
            index = _staggered(index)
        years = index.dates.years
        analyses[scenario] = Analysis(index, years, years, period_label=scenarios.period_text(study, scenario))
    return analyses, notes


def _staggered(index: Index) -> Index:
    """Each member's values start one year further into its series than the last one's, and wrap around."""
    values = index.values.copy()
    rainless = index.rainless.copy()
    whole = index.measured
    for member in range(index.member_count):
        shift = -member * 12 // index.step_months
        values[member, whole] = np.roll(index.values[member, whole], shift)
        rainless[member, whole] = np.roll(index.rainless[member, whole], shift)
    return replace(index, values=values, rainless=rainless)
