"""The tuned cascade: its targets from the IDF curves' ratios, its plan, and how closely its series meet them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, merge
from engine.core.randomness import DEFAULT_SEED
from engine.core.series import make_series, members_of, notes_of, stations_of, step_of
from engine.core.table import Table
from engine.core.time.aggregate import yearly_maxima
from engine.core.time.calendars import dates_of, time_index
from engine.core.time.steps import DAY, duration_label, step_label
from engine.disaggregate.ensemble import realisations
from engine.disaggregate.interface import Training
from engine.disaggregate.plan import Plan, plan_for, tuned_plan
from engine.disaggregate.registry import AUTO, DAILY_CASCADE, TUNED
from engine.disaggregate.tuning import TRIAL_YEARS, Targets, Tuning, mean_and_rare, statistic_periods_y, tune
from engine.idf.estimated_ratios import estimated_scaling
from engine.idf.maxima import durations_for, window_maxima, year_labels
from engine.idf.scaling import Scaling
from engine.idf.sliding import sliding_factor

MISSED_PCT = 10
"""A mean annual maximum that is further than this from its target gets a caution."""


@dataclass(frozen=True, kw_only=True)
class RatioChoices:
    """What decides the ratios of a gauge's IDF curves, besides its daily rain.

    Attributes
    ----------
    latitude, longitude
        In degrees, if they are known.
    given
        Typed ratios, or those of a table of maxima. They take the place of the estimated ones.
    year_start
        The month in which years start.
    """

    latitude: float | None = None
    longitude: float | None = None
    given: Scaling | None = None
    year_start: int = 1


def targets_for(rain: xr.DataArray, choices: RatioChoices) -> Targets:
    """The ratios that the IDF curves of one station's daily rain have.

    Below the shortest given ratio, the estimated ones are scaled so as to join it.
    """
    estimated = _estimated_targets(rain, choices)
    given = choices.given
    if given is None or given.durations[0] == DAY:
        return estimated

    ratios = _over_fixed_days(given, given.ratios)
    notes = given.notes
    shortest = given.durations[0]
    to_given = ratios[shortest] / estimated.ratio(shortest)
    shorter = {duration: to_given * ratio for duration, ratio in estimated.ratios.items() if duration < shortest}
    if shorter:
        note = Note(
            "tuned_ratios_extended",
            "No ratio is given under {shortest}. There the series follows the estimated ratios, scaled to join it.",
            shortest=duration_label(shortest),
        )
        notes = merge(notes, [note])
    ratios = {**shorter, **ratios}
    source = given.source if given.maxima is None else f"the ratios of {given.source}"
    return replace(estimated, ratios=ratios, rare_ratios=ratios, source=source, notes=notes)


def _estimated_targets(rain: xr.DataArray, choices: RatioChoices) -> Targets:
    scaling = estimated_scaling(rain, choices.latitude, choices.year_start, longitude=choices.longitude)
    daily_maxima_mm = yearly_maxima(rain, choices.year_start).values
    periods_y = statistic_periods_y(daily_maxima_mm.shape[1])
    _, rare_ratios = scaling.ratios_at(mean_and_rare(daily_maxima_mm), periods_y).T
    return Targets(
        ratios=_over_fixed_days(scaling, scaling.ratios),
        rare_ratios=_over_fixed_days(scaling, rare_ratios),
        sliding_factor=sliding_factor,
        source=f"ratios {scaling.source}",
        start_month=choices.year_start,
        notes=scaling.notes,
    )


def _over_fixed_days(scaling: Scaling, ratios: Array) -> dict[int, float]:
    """Ratios to the sliding 24 hours, as ratios to the fixed day, by duration."""
    return dict(zip(scaling.durations, (scaling.sliding_factor * ratios).tolist(), strict=True))


def tuning_for(rain: xr.DataArray, choices: RatioChoices) -> Tuning:
    """Tune the cascade to one station's daily record or ensemble."""
    if step_of(rain) != DAY:
        raise InputError(f"{stations_of(rain)[0]} is {step_label(step_of(rain))}, and tuning needs daily rain.")
    return tune(rain, targets_for(rain, choices))


def record_tuning(record: Training, choices: RatioChoices) -> Tuning:
    """Tune the cascade to the daily totals of a sub-daily record, as if nothing else were known of it."""
    dates = record.slots.dates
    days = time_index(dates.seconds, dates.calendar)
    return tuning_for(make_series(record.slots.totals(DAY), days, [record.station], "precip", DAY), choices)


def chosen_plan(
    rain: xr.DataArray, step_minutes: int, method: str, training: Training | None, tuning: Callable[[], Tuning]
) -> Plan:
    """Any method, fitted for one station's rain. `tuning` is called only if it is needed.

    With nothing to train on, auto is the tuned cascade, or the published one where the rain allows no tuning.
    """
    if not wants_tuning(method, training):
        return plan_for(rain, step_minutes, method, training)
    try:
        tuned = tuning()
    except InputError as error:
        if method == TUNED:
            raise InputError(f"The cascade cannot be tuned. {error}") from None
        return _published_plan(rain, step_minutes, reason=str(error))
    plan = tuned_plan(tuned, step_minutes)
    return replace(plan, notes=merge(plan.notes, [_agreement_note(rain, plan, tuned.targets)]))


def wants_tuning(method: str, training: Training | None) -> bool:
    """Whether a method is the tuned cascade, if the rain allows that."""
    return method == TUNED or (method == AUTO and training is None)


def _published_plan(rain: xr.DataArray, step_minutes: int, reason: str) -> Plan:
    note = Note(
        "cascade_not_tuned",
        "The cascade cannot be tuned to the IDF curves, so the published one is used. {reason}",
        reason=reason,
    )
    try:
        plan = plan_for(rain, step_minutes, DAILY_CASCADE)
    except InputError as error:
        if rain.name != "precip" or step_of(rain) != DAY:
            raise
        raise InputError(f"{error} The tuned cascade cannot be used either: {reason}") from None
    return replace(plan, notes=merge(plan.notes, [note]))


def agreement_table(rain: xr.DataArray, plan: Plan, targets: Targets, *, members: int, seed: int) -> Table:
    """By duration, the mean annual maximum of one station's split rain beside its target.

    The series' maxima are raised to sliding ones, as they are for IDF curves. A target is the ratio times the mean
    annual maximum of the days that were split.
    """
    complete = yearly_maxima(rain, targets.start_month)
    if not len(complete.years):
        raise InputError(f"{stations_of(rain)[0]} has no complete year to take maxima from.")
    step = plan.fine_minutes
    durations = durations_for(step)
    widths = [duration // step for duration in durations]
    day_years = year_labels(dates_of(rain), targets.start_month)
    maxima_mm = [
        window_maxima(*wet, day_years[wet.positions // plan.parts], complete.years, widths)
        for wet in realisations(rain, plan, members, seed)
    ]
    series_mm = np.mean(maxima_mm, axis=(0, 1)) * [sliding_factor(duration, step) for duration in durations]
    daily_mm = complete.values[np.arange(members) % len(members_of(rain))].mean()
    target_mm = daily_mm * np.array([targets.ratio(duration) for duration in durations])
    columns = {
        "duration": list(map(duration_label, durations)),
        "duration_h": np.array(durations) / 60,
        "series_mm": series_mm,
        "curves_mm": target_mm,
        "difference_pct": 100 * (series_mm / target_mm - 1),
    }
    about = {**rain.attrs["about"], **plan.about, "members": str(members), "seed": str(seed)}
    return Table(pd.DataFrame(columns), about, merge(notes_of(rain), plan.notes))


def _agreement_note(rain: xr.DataArray, plan: Plan, targets: Targets) -> Note:
    """How closely the series meets its targets, with other random numbers than it was tuned with."""
    members = ceil(TRIAL_YEARS / len(yearly_maxima(rain, targets.start_month).years))
    frame = agreement_table(rain, plan, targets, members=members, seed=DEFAULT_SEED).frame
    worst = frame.iloc[frame["difference_pct"].abs().argmax()]
    worst_pct = float(worst["difference_pct"])
    if abs(worst_pct) > MISSED_PCT:
        return Caution(
            "tuned_misses_ratios",
            "{station}: the cascade could not be tuned to all the ratios. At {duration}, the series' mean annual "
            "maximum differs from the IDF curves' by {difference_pct:+.0f}%. Take design depths from the curves.",
            station=stations_of(rain)[0],
            duration=worst["duration"],
            difference_pct=worst_pct,
        )
    return Note(
        "tuned_meets_ratios",
        "{station}: sub-daily rain is modelled from daily data alone. From {shortest} to 24 h, its mean annual maxima "
        "are within {within_pct}% of the IDF curves', and share their errors.",
        station=stations_of(rain)[0],
        shortest=duration_label(plan.fine_minutes),
        within_pct=ceil(abs(worst_pct)),
    )
