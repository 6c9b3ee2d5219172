"""From one station's rain, or its annual maxima, to its IDF curves.

There are two steps. `basis_of` settles what the durations rest on: sliding maxima that are fitted directly, or ratios
that carry daily maxima. `curves_from` then fits the curves.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import xarray as xr

from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import Notes, merge
from engine.core.series import annotated, step_of
from engine.core.time.steps import DAY
from engine.disaggregate import cascade
from engine.disaggregate.ensemble import realisations
from engine.disaggregate.interface import Training
from engine.disaggregate.plan import Plan, plan_for
from engine.disaggregate.registry import AUTO, DAILY_CASCADE, steps_for
from engine.idf.curves import Curves, return_depths_mm
from engine.idf.daily_curves import scaled_curves
from engine.idf.fitting import fit_curves
from engine.idf.interpolation import with_durations
from engine.idf.maxima import annual_maxima, check_rain, durations_for, maxima_of_wet_steps
from engine.idf.method import Method
from engine.idf.models import fit_model
from engine.idf.scaling import Scaling, scaling_from, typed_scaling
from engine.io.gauge_faults import screen_spikes

_SHORTEST_USUAL_STEP = 5


@dataclass(frozen=True, kw_only=True)
class IdfChoices:
    """Everything besides the data that decides a station's curves.

    Attributes
    ----------
    return_periods
        In years.
    year_start
        The month in which years start.
    drop_spikes
        Whether the suspect spikes of a sub-daily record are left out.
    record_members
        How many times a daily record is disaggregated. Each member of an ensemble is disaggregated once.
    members
        If given, that many disaggregations of either.
    durations
        In minutes, besides the usual ones. The usual ones are always fitted, so that a depth does not depend on which
        of them were asked for.
    """

    method: Method
    return_periods: tuple[float, ...]
    seed: int
    year_start: int
    drop_spikes: bool
    record_members: int
    members: int | None = None
    durations: tuple[int, ...] = ()


@dataclass(frozen=True)
class ByRatios:
    """Daily maxima are multiplied by typed or measured ratios."""

    scaling: Scaling
    notes: Notes = ()


@dataclass(frozen=True)
class ByDisaggregation:
    """Daily rain is split by a method trained on a sub-daily record, by default to the finest usual step."""

    training: Training
    method: str = AUTO
    step_minutes: int | None = None
    notes: Notes = ()


@dataclass(frozen=True)
class ByCascade:
    """Daily maxima are multiplied by the ratios of rain that the cascade from daily data has split.

    The cascade is fitted to `fitted_to`, or else to the rain that it splits.
    """

    fitted_to: xr.DataArray | None = None
    notes: Notes = ()


ShortDurations = ByRatios | ByDisaggregation | ByCascade
"""How daily data reach other durations. The `notes` say why this way was chosen, and go into the result."""

Basis = Maxima | Scaling


def is_subdaily(data: Members | Maxima) -> bool:
    """Whether the data are rain at a step under a day."""
    return isinstance(data, Members) and step_of(data.first) < DAY


def basis_of(data: Members | Maxima, short_durations: ShortDurations | None, choices: IdfChoices) -> Basis:
    """What the curves' durations rest on: maxima that are fitted directly, or the ratios that carry daily ones.

    Parameters
    ----------
    data
        One station's rain, daily or finer, or its table of annual maxima.
    short_durations
        For daily rain; a table of 24-hour maxima can take ratios. With None, the data give what durations they have.
    """
    if isinstance(data, Members):
        check_rain(data.first)
    if short_durations is None:
        return _basis_in_data(data, choices)

    is_daily_rain = isinstance(data, Members) and not is_subdaily(data)
    is_daily_table = isinstance(data, Maxima) and data.durations == (DAY,)
    basis: Basis
    if isinstance(short_durations, ByRatios) and (is_daily_rain or is_daily_table):
        basis = short_durations.scaling
    elif isinstance(short_durations, ByDisaggregation) and isinstance(data, Members) and is_daily_rain:
        basis = _trained_maxima(data.whole(), short_durations, choices)
    elif isinstance(short_durations, ByCascade) and isinstance(data, Members) and is_daily_rain:
        basis = _cascade_scaling(data.whole(), short_durations, choices)
    else:
        raise InputError("Sub-daily rain and maxima have their own durations; the options for daily data do not apply.")
    return replace(basis, notes=merge(basis.notes, short_durations.notes))


def curves_from(data: Members | Maxima, basis: Basis, choices: IdfChoices) -> Curves:
    """Fit the curves to `basis_of` the data. Chosen durations between the fitted ones are interpolated."""
    if isinstance(basis, Maxima):
        curves = fit_curves(basis, choices.method, choices.return_periods, choices.seed)
    else:
        curves = scaled_curves(
            data, basis, choices.method, choices.return_periods, seed=choices.seed, start_month=choices.year_start
        )
    return with_durations(curves, choices.durations)


def idf_curves(data: Members | Maxima, short_durations: ShortDurations | None, choices: IdfChoices) -> Curves:
    """Both steps at once; see `basis_of`."""
    return curves_from(data, basis_of(data, short_durations, choices), choices)


def day_curves(data: Members | Maxima, choices: IdfChoices, scaling: Scaling | None = None) -> Curves:
    """The 24-hour curve alone, from which a model's change is taken.

    `scaling` gives the factor from fixed days to sliding 24 hours, which is otherwise 1.13.
    """
    if is_subdaily(data):
        curves = idf_curves(data, None, replace(choices, durations=(DAY,)))
        return curves.cut([DAY], curves.return_periods)
    return curves_from(data, (scaling or typed_scaling({})).whole_day(), choices)


def raw_day_depth_mm(rain: Members, choices: IdfChoices, return_period_y: float) -> float:
    """One depth of a single daily series, fitted as `day_curves` would, but with no limits and no sliding factor."""
    fit, _ = fit_model(annual_maxima(rain, [DAY], choices.year_start), choices.method.with_defaults("scaling"))
    return float(return_depths_mm(fit, [return_period_y]).item())


def _basis_in_data(data: Members | Maxima, choices: IdfChoices) -> Basis:
    if isinstance(data, Maxima):
        return data
    if not is_subdaily(data):
        return typed_scaling({})
    is_record = "member" not in data.first.dims
    rain = screen_spikes(data.first, choices.drop_spikes) if is_record else data
    return annual_maxima(rain, _fitted_durations(step_of(data.first), choices), choices.year_start)


def _fitted_durations(step_minutes: int, choices: IdfChoices) -> list[int]:
    return sorted({*durations_for(step_minutes), *choices.durations})


def _finest_step(training: Training) -> int:
    """The finest step of 5 minutes or more that the training supports."""
    steps = steps_for(DAY, training)
    usual_steps = [step for step in steps if step >= _SHORTEST_USUAL_STEP]
    return min(usual_steps or steps)


def _trained_maxima(rain: xr.DataArray, way: ByDisaggregation, choices: IdfChoices) -> Maxima:
    plan = plan_for(rain, way.step_minutes or _finest_step(way.training), way.method, way.training)
    return _disaggregated_maxima(rain, plan, _fitted_durations(plan.fine_minutes, choices), choices)


def _cascade_scaling(rain: xr.DataArray, way: ByCascade, choices: IdfChoices) -> Scaling:
    fitted_to = rain if way.fitted_to is None else way.fitted_to
    plan = plan_for(fitted_to, cascade.FINEST_STEP, DAILY_CASCADE)
    maxima = _disaggregated_maxima(rain, plan, durations_for(plan.fine_minutes), choices)
    return scaling_from(replace(maxima, notes=plan.notes), "the cascade (modelled)")


def _member_count(rain: xr.DataArray, choices: IdfChoices) -> int:
    if choices.members is not None:
        return choices.members
    if rain.sizes.get("member", 1) > 1:
        return rain.sizes["member"]
    return choices.record_members


def _disaggregated_maxima(rain: xr.DataArray, plan: Plan, durations: Sequence[int], choices: IdfChoices) -> Maxima:
    """The sliding maxima of disaggregated rain. Only the wet steps of one member are ever in memory."""
    members = _member_count(rain, choices)
    rain = annotated(rain, plan.notes_for(rain), members=members, **plan.about)
    fine_members = realisations(rain, plan, members, choices.seed)
    return maxima_of_wet_steps(
        rain, fine_members, step=plan.fine_minutes, durations=durations, start_month=choices.year_start
    )
