"""A scenario's change at one place: the change for each degree, times the global warming since the record's years."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from engine.core.arrays import Array
from engine.core.notes import Caution, Note, Notes, count, merge
from engine.core.time.years import Years
from engine.core.variables import TEMPERATURES
from engine.projections.library.layout import CREDITS
from engine.projections.library.patterns import (
    CMIP6,
    LocalPatterns,
    ModelPattern,
    rain_rates_pct,
    temperature_rates_k,
)
from engine.projections.rates import land_warming_at
from engine.projections.scenarios import USUAL_LEVELS_K, is_what_if, level_of
from engine.projections.storms import StormGrowth, storm_growth
from engine.projections.warming import Warming, future_warming

TYPED = "typed"
PUBLISHED = "published rates"

_MEMBERS_WITHOUT_MODELS = 39
"""With 39, the second and the last but one are the 5% and the 95% point."""

_RAIN_FACTOR_LIMITS = (0.1, 3.0)
"""A straight line through a dry season's per cents can pass below no rain, or rise without sense."""

_ADVISABLE_MODELS = 10
_LOW_PATHWAYS = ("RCP2.6", "SSP1-2.6")
_COLUMN_OF_MONTH = 1 + np.arange(1, 13) % 12 // 3
"""For each month from January on, its season's column in a pattern, whose first column is the year's."""


@dataclass(frozen=True)
class LocalChange:
    """The change as several equally likely members. With the climate library, each member is one climate model.

    Attributes
    ----------
    global_warming
        Since the record's years.
    rain_factors
        Of each month's mean rain, as (member, month from January on). None if they are not known.
    warmings_c
        For each of the three temperatures, as (member, month).
    storms
        The growth of heavy rain.
    rain_basis, temperature_basis
        What those rest on: `TYPED`, `PUBLISHED`, or so many models. The first is empty if the rain is not known.
    models
        The members' climate models, if they have any.
    rain_notes, temperature_notes
        They go with a result that rests on the one or on the other. `notes` go with all.
    """

    global_warming: Warming
    rain_factors: Array | None
    warmings_c: Mapping[str, Array]
    storms: StormGrowth
    rain_basis: str
    temperature_basis: str
    models: tuple[str, ...] = ()
    rain_notes: Notes = ()
    temperature_notes: Notes = ()
    notes: Notes = ()

    @property
    def member_count(self) -> int:
        """1 for a what-if."""
        return len(self.warmings_c["tmean"])

    @property
    def storm_factors(self) -> Array:
        """Each member's. The wetter it becomes, or else the warmer, the more its storms grow."""
        keys = [self.warmings_c["tmean"].mean(axis=1)]
        if self.rain_factors is not None:
            keys.append(self.rain_factors.mean(axis=1))
        rank = 1 + np.argsort(np.lexsort(keys))
        return self.storms.factors_at(ndtri(rank / (self.member_count + 1)))


@dataclass(frozen=True)
class Place:
    """What is known of where a gauge is. `patterns` needs the climate library and a position."""

    latitude: float | None = None
    patterns: LocalPatterns | None = None


def local_change(
    scenario: str,
    future: Years,
    past_warming_k: float,
    place: Place,
    typed: Mapping[str, Array],
    *,
    seasons: bool = True,
) -> LocalChange:
    """The change from a record's climate to a scenario's.

    Parameters
    ----------
    scenario, future
        A pathway and its years; or a warming level or a what-if, for which the years do not count.
    past_warming_k
        The global warming of the record's years, above 1850-1900.
    typed
        The user's own changes of twelve months, in per cent for `precip` and in °C for all three temperatures or none.
        They take the place of the scenario's.
    seasons
        False gives every month the year's change, for a record that has no months.

    Examples
    --------
    >>> change = local_change("Global warming of 3 °C", Years(2071, 2100), 1.0, Place(), {})
    >>> round(change.warmings_c["tmean"].mean().item(), 2), round(change.storms.factor, 3), change.rain_factors
    (2.6, 1.166, None)
    """
    if is_what_if(scenario):
        return _with_typed(_what_if(place, typed), typed)
    final = future_warming(scenario, future)
    warming = Warming(final.best_k - past_warming_k, final.sd_k)
    generation, models = place.patterns.models_for(scenario) if place.patterns else ("", ())
    if models:
        change = _by_models(scenario, warming, place, generation, models, seasons)
    else:
        change = _by_published_rates(warming, place)
    change = replace(change, notes=merge(_warming_notes(scenario, warming), [CREDITS] if place.patterns else []))
    return _with_typed(change, typed)


def _by_published_rates(warming: Warming, place: Place) -> LocalChange:
    """The members stand at equal steps of probability through the uncertainty of the warming and of the rate.

    The middle one comes first, since charts show the first member.
    """
    rate = land_warming_at(place.latitude)
    sd_c = np.hypot(rate.best * warming.sd_k, rate.sd * warming.best_k)
    normal_scores = ndtri(np.arange(1, _MEMBERS_WITHOUT_MODELS + 1) / (_MEMBERS_WITHOUT_MODELS + 1))
    normal_scores = normal_scores[np.argsort(np.abs(normal_scores).round(9), kind="stable")]
    warming_c = np.repeat((rate.best * warming.best_k + sd_c * normal_scores)[:, None], 12, axis=1)
    note = Note(
        "projection_usual_land_warming",
        "The gauge warms by {rate:g} °C for each °C of global warming, in every month: the usual figure for land. "
        "Islands and coasts warm less, and the middle of a continent more.",
        rate=rate.best,
    )
    return LocalChange(
        global_warming=warming,
        rain_factors=None,
        warmings_c=dict.fromkeys(TEMPERATURES, warming_c),
        storms=storm_growth(warming, place.patterns),
        rain_basis="",
        temperature_basis=PUBLISHED,
        temperature_notes=(note,),
    )


def _by_models(
    scenario: str, warming: Warming, place: Place, generation: str, models: tuple[ModelPattern, ...], seasons: bool
) -> LocalChange:
    """Each model's pattern times its global warming: rain factor = 1 + p W / 100, and warming = t W."""
    warming_k = (warming.best_k + warming.sd_k * _sensitivity_scores(models))[:, None]
    has_seasons = seasons and len(models[0].temperature_k) > 1
    columns = _COLUMN_OF_MONTH if has_seasons else np.zeros(12, int)
    rain_factors, rain_notes = _rain_factors(scenario, rain_rates_pct(models), columns, warming_k)
    basis = count(len(models), f"{generation} model")
    shared_notes = _model_notes(scenario, place, generation, len(models))
    return LocalChange(
        global_warming=warming,
        rain_factors=rain_factors,
        warmings_c=dict.fromkeys(TEMPERATURES, temperature_rates_k(models)[:, columns] * warming_k),
        storms=storm_growth(warming, place.patterns),
        rain_basis="" if rain_factors is None else basis,
        temperature_basis=basis,
        models=tuple(model.model for model in models),
        rain_notes=merge(shared_notes, rain_notes),
        temperature_notes=shared_notes,
    )


def _sensitivity_scores(models: tuple[ModelPattern, ...]) -> Array:
    """Where each model stands within the IPCC's range of global warming, in standard deviations.

    The models keep their order from mild to sensitive, but not their own warming: the IPCC judged the warmest of CMIP6
    too warm. A model whose warming the library lacks stands in the middle.
    """
    own_warming_k = np.array([model.warming_k for model in models], float)
    is_known = ~np.isnan(own_warming_k)
    scores = np.zeros(len(models))
    scores[is_known] = ndtri(rankdata(own_warming_k[is_known]) / (is_known.sum() + 1))
    return np.asarray(scores - scores.mean())


def _rain_factors(scenario: str, rates_pct: Array, columns: Array, warming_k: Array) -> tuple[Array | None, Notes]:
    """Where a model is too dry for a per cent, its year's rate is taken, or else the other models' median."""
    is_too_dry = np.isnan(rates_pct)
    if is_too_dry[:, 0].all():
        return None, ()
    annual_pct = np.where(is_too_dry[:, 0], np.nanmedian(rates_pct[:, 0]), rates_pct[:, 0])
    factors = 1 + np.where(is_too_dry, annual_pct[:, None], rates_pct)[:, columns] * warming_k / 100
    held = np.clip(factors, *_RAIN_FACTOR_LIMITS)

    notes = []
    dry_models = int(is_too_dry[:, columns].any(axis=1).sum())
    if dry_models:
        wording = (
            "In {models}, a season or the year has under 1 mm of rain a month here. It takes that model's rate for the "
            "year, or else the others' median."
        )
        notes.append(Note("projection_models_too_dry", wording, models=count(dry_models, "model")))
    held_models = int((held != factors).any(axis=1).sum())
    if held_models:
        wording = "{scenario}: in {models}, a season's change of rain is held between -90% and +200%."
        notes.append(Note("projection_rain_held", wording, scenario=scenario, models=count(held_models, "model")))
    return held, tuple(notes)


def _model_notes(scenario: str, place: Place, generation: str, model_count: int) -> Notes:
    assert place.patterns is not None
    notes = [
        Note(
            "projection_grid_cell",
            "The models' changes are those of the 2.5° cell around {lon:g}, {lat:g}, which cannot see a mountain or a "
            "coast. Daily highs and lows warm alike.",
            lon=place.patterns.cell_lon,
            lat=place.patterns.cell_lat,
        )
    ]
    if generation == CMIP6:
        notes.append(Note("projection_no_seasons", "The CMIP6 models give the year's change only, for all its months."))
    if scenario in _LOW_PATHWAYS:
        wording = "{scenario}: scaling by degree is least sure for a pathway that warms so little."
        notes.append(Note("projection_low_pathway", wording, scenario=scenario))
    if model_count < _ADVISABLE_MODELS:
        wording = "This climate library has only {models}, so the ranges of rain and temperature are far too narrow."
        notes.append(Caution("projection_few_models", wording, models=count(model_count, f"{generation} model")))
    return tuple(notes)


def _warming_notes(scenario: str, warming: Warming) -> Notes:
    notes = []
    level_k = level_of(scenario)
    if level_k is not None and not min(USUAL_LEVELS_K) <= level_k <= max(USUAL_LEVELS_K):
        wording = "{scenario} lies outside the levels of 1.5 to 4 °C that the IPCC assesses."
        notes.append(Caution("projection_unusual_level", wording, scenario=scenario))
    if warming.best_k < 0:
        wording = "{scenario} is counted from 1850-1900, and is {cooling:.2f} °C cooler than the record's years were."
        notes.append(Caution("projection_cooler", wording, scenario=scenario, cooling=-warming.best_k))
    return tuple(notes)


def _what_if(place: Place, typed: Mapping[str, Array]) -> LocalChange:
    """No change but in the storms, which follow the global warming that the typed warming implies."""
    local_c = float(np.mean(typed.get("tmean", 0.0)))
    warming = Warming(local_c / land_warming_at(place.latitude).best, 0.0)
    note = Note(
        "projection_what_if",
        "A what-if is the user's own assumption, and says nothing of how likely it is. What it does not name stays as "
        "it is, and its storms follow its warming alone.",
    )
    return LocalChange(
        global_warming=warming,
        rain_factors=np.ones((1, 12)),
        warmings_c=dict.fromkeys(TEMPERATURES, np.zeros((1, 12))),
        storms=storm_growth(warming, place.patterns),
        rain_basis=TYPED,
        temperature_basis=TYPED,
        notes=(note, CREDITS) if place.patterns else (note,),
    )


def _with_typed(change: LocalChange, typed: Mapping[str, Array]) -> LocalChange:
    shape = (change.member_count, 12)
    if "precip" in typed:
        factors = np.broadcast_to(1 + typed["precip"] / 100, shape)
        change = replace(change, rain_factors=factors, rain_basis=TYPED, rain_notes=())
    if "tmean" in typed:
        warmings_c = {variable: np.broadcast_to(typed[variable], shape) for variable in TEMPERATURES}
        change = replace(change, warmings_c=warmings_c, temperature_basis=TYPED, temperature_notes=())
    return change
