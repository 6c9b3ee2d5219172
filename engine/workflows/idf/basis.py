"""What the durations of a station's curves rest on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import xarray as xr

from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import Notes, merge
from engine.core.series import annotated, is_ensemble, step_of
from engine.core.time.steps import DAY
from engine.disaggregate import cascade
from engine.disaggregate.ensemble import realisations
from engine.disaggregate.interface import Training
from engine.disaggregate.plan import Plan, plan_for
from engine.disaggregate.registry import DAILY_CASCADE, steps_for
from engine.idf.estimated_ratios import estimated_scaling
from engine.idf.maxima import MIN_YEARS, annual_maxima, check_rain, durations_for, maxima_of_wet_steps
from engine.idf.regional.region import FEWEST_SITE_YEARS
from engine.idf.scaling import Scaling, scaling_from, typed_scaling
from engine.idf.sliding import as_sliding
from engine.io.gauge_faults import screen_spikes
from engine.workflows.idf.choices import ByCascade, ByDisaggregation, ByEstimate, ByRatios, IdfChoices, ShortDurations

_SHORTEST_USUAL_STEP = 5


@dataclass(frozen=True)
class OwnPeaks:
    """A sub-daily record, whose peaks are fitted at each of the `durations`."""

    rain: xr.DataArray
    durations: tuple[int, ...]
    notes: Notes = ()


Basis = Maxima | OwnPeaks | Scaling
"""Sliding maxima or peaks that are fitted directly, or the ratios that carry a 24-hour curve."""


def is_subdaily(data: Members | Maxima) -> bool:
    """Whether the data are rain at a step under a day."""
    return isinstance(data, Members) and step_of(data.first) < DAY


def is_daily(data: Members | Maxima) -> bool:
    """Whether the data are daily rain, or a table of 24-hour maxima alone."""
    return data.durations == (DAY,) if isinstance(data, Maxima) else not is_subdaily(data)


def fewest_years(choices: IdfChoices) -> int:
    """How many annual maxima a gauge needs. A pooled one needs only enough for their mean."""
    return FEWEST_SITE_YEARS if choices.always_pools else MIN_YEARS


def record_in(data: Members | Maxima) -> xr.DataArray:
    """The record that peaks are taken from. A table of maxima and an ensemble are refused."""
    if isinstance(data, Maxima):
        raise InputError(f"Peaks over a threshold need a record of rain; {data.station} has annual maxima only.")
    if is_ensemble(data.first):
        raise InputError("Peaks over a threshold are for a record. An ensemble has years enough for annual maxima.")
    return data.first


def basis_of(data: Members | Maxima, short_durations: ShortDurations | None, choices: IdfChoices) -> Basis:
    """What the curves' durations rest on.

    Parameters
    ----------
    data
        One station's rain, daily or finer, or its table of annual maxima.
    short_durations
        For daily rain; a table of 24-hour maxima can take ratios. With None, the data give what durations they have.
    """
    if isinstance(data, Members):
        check_rain(data.first)
    if choices.peaks is not None:
        record_in(data)
    if short_durations is None:
        return _basis_in_data(data, choices)
    if not is_daily(data) or (isinstance(data, Maxima) and isinstance(short_durations, ByDisaggregation | ByCascade)):
        raise InputError("Sub-daily rain and maxima have their own durations; the options for daily data do not apply.")

    basis: Basis
    if isinstance(short_durations, ByRatios):
        basis = short_durations.scaling
    elif isinstance(short_durations, ByEstimate):
        basis = _estimated_scaling(data, short_durations, choices)
    else:
        assert isinstance(data, Members)
        basis = _disaggregated_basis(data.whole(), short_durations, choices)
    return replace(basis, notes=merge(basis.notes, short_durations.notes))


def _basis_in_data(data: Members | Maxima, choices: IdfChoices) -> Basis:
    if isinstance(data, Maxima):
        return as_sliding(data)
    if not is_subdaily(data):
        return typed_scaling({})
    durations = _fitted_durations(step_of(data.first), choices)
    if is_ensemble(data.first):
        return as_sliding(annual_maxima(data, durations, choices.year_start))
    record = screen_spikes(data.first, choices.drop_spikes)
    if choices.peaks is not None:
        return OwnPeaks(record, durations)
    return as_sliding(annual_maxima(record, durations, choices.year_start, fewest_years(choices)))


def _fitted_durations(step_minutes: int, choices: IdfChoices) -> tuple[int, ...]:
    return tuple(sorted({*durations_for(step_minutes), *choices.durations}))


def _estimated_scaling(data: Members | Maxima, way: ByEstimate, choices: IdfChoices) -> Scaling:
    described_by: xr.DataArray | Maxima
    if way.described_by is not None:
        described_by = way.described_by
    else:
        described_by = data if isinstance(data, Maxima) else data.whole()
    return estimated_scaling(described_by, way.latitude, choices.year_start, longitude=way.longitude)


def _disaggregated_basis(rain: xr.DataArray, way: ByDisaggregation | ByCascade, choices: IdfChoices) -> Basis:
    """A trained method's maxima are fitted directly. Peaks and pooled curves are of the days, and take its ratios."""
    if isinstance(way, ByCascade):
        plan = plan_for(rain if way.fitted_to is None else way.fitted_to, cascade.FINEST_STEP, DAILY_CASCADE)
        maxima = _disaggregated_maxima(rain, plan, durations_for(plan.fine_minutes), choices)
        return scaling_from(replace(maxima, notes=plan.notes), "the cascade (modelled)")

    plan = plan_for(rain, way.step_minutes or _finest_step(way.training), way.method, way.training)
    maxima = as_sliding(_disaggregated_maxima(rain, plan, _fitted_durations(plan.fine_minutes, choices), choices))
    if choices.peaks is not None or choices.always_pools:
        return scaling_from(maxima, f"rain that is disaggregated after {way.training.station}'s")
    return maxima


def _finest_step(training: Training) -> int:
    """The finest step of 5 minutes or more that the training supports."""
    steps = steps_for(DAY, training)
    usual_steps = [step for step in steps if step >= _SHORTEST_USUAL_STEP]
    return min(usual_steps or steps)


def _member_count(rain: xr.DataArray, choices: IdfChoices) -> int:
    if choices.members is not None:
        return choices.members
    if rain.sizes.get("member", 1) > 1:
        return rain.sizes["member"]
    return choices.record_members


def _disaggregated_maxima(rain: xr.DataArray, plan: Plan, durations: Sequence[int], choices: IdfChoices) -> Maxima:
    """The maxima of disaggregated rain. Only the wet steps of one member are ever in memory."""
    members = _member_count(rain, choices)
    rain = annotated(rain, plan.notes_for(rain), members=members, **plan.about)
    fine_members = realisations(rain, plan, members, choices.seed)
    return maxima_of_wet_steps(
        rain, fine_members, step=plan.fine_minutes, durations=durations, start_month=choices.year_start
    )
