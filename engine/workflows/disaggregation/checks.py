"""Describing disaggregated rain, and checking a method against rain that it has not seen."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import band_90, divide
from engine.core.errors import InputError
from engine.core.notes import Caution, Note, Notes, merge
from engine.core.series import members_of, notes_of, stations_of, step_of
from engine.core.table import Table
from engine.core.time.calendars import dates_of, time_index
from engine.core.time.steps import DAY, duration_label
from engine.disaggregate import cascade
from engine.disaggregate.ensemble import realisations
from engine.disaggregate.held_out import Trial, one_level_up
from engine.disaggregate.interface import Training, WetSteps
from engine.disaggregate.plan import Plan
from engine.disaggregate.registry import LABELS
from engine.disaggregate.statistics import STATISTICS, RainStatistics, quantile_table
from engine.disaggregate.tuning import Tuning

_DAYS_AROUND_WETTEST = 2
_ONLY_ABOVE_A_DAY = Caution("check_above_a_day", "This checks the cascade above a day, and proves nothing below it.")


def _member_summary(measure: RainStatistics, members: Iterable[WetSteps]) -> pd.DataFrame:
    """A row for each statistic, with the members' mean and their 5% and 95% points."""
    by_member = pd.DataFrame(map(measure.statistics, members))
    lower, upper = band_90(by_member.to_numpy())
    frame = pd.DataFrame(list(STATISTICS.values()), columns=["statistic", "unit"])
    return frame.assign(modelled=by_member.mean().to_numpy(), lower=lower, upper=upper)


def _event_rule(event_gap_h: float) -> str:
    if event_gap_h:
        return f"separated by {event_gap_h:g} dry hours or more"
    return "separated by any dry step"


def statistics_table(rain: xr.DataArray, plan: Plan, *, members: int, seed: int, event_gap_h: float) -> Table:
    """The statistics of one station's rain after it is split: their mean and 5-95% range over the members."""
    measure = RainStatistics(
        known=~np.isnan(members_of(rain)[0]),
        year=dates_of(rain).year,
        parts=plan.parts,
        step_minutes=plan.fine_minutes,
        event_gap_h=event_gap_h,
    )
    frame = _member_summary(measure, realisations(rain, plan, members, seed))
    about = {**rain.attrs["about"], **plan.about, "seed": str(seed), "events": _event_rule(event_gap_h)}
    return Table(frame, about, merge(notes_of(rain), plan.notes_for(rain)))


def around_wettest_day(rain: xr.DataArray, fine: xr.DataArray) -> xr.DataArray:
    """The five days of `fine` around the wettest interval of `rain`, whose first member it was split from."""
    wettest_day = int(np.nanargmax(members_of(rain)[0])) // (DAY // step_of(rain))
    first_day = max(wettest_day - _DAYS_AROUND_WETTEST, 0)
    end_day = wettest_day + _DAYS_AROUND_WETTEST + 1
    steps_per_day = DAY // step_of(fine)
    return fine.isel(time=slice(first_day * steps_per_day, end_day * steps_per_day))


def _error_column(statistic: str) -> str:
    """An error is in per cent, so the statistic's unit is dropped: `wet_mean_mm` gives `wet_mean_error_pct`."""
    for unit in ("_pct", "_mm", "_h"):
        statistic = statistic.removesuffix(unit)
    return f"{statistic}_error_pct"


def trial_of(record: Training, coarse_minutes: int, fine_minutes: int, tuning: Callable[[], Tuning]) -> Trial:
    """The trial in two halves. The tuned cascade takes part if days are split and `tuning` succeeds."""
    trial = Trial.in_halves(record, coarse_minutes, fine_minutes)
    if coarse_minutes != DAY:
        return trial
    try:
        return replace(trial, tuning=tuning())
    except InputError as error:
        note = Note("tuned_not_checked", "The tuned cascade is left out of the check. {reason}", reason=str(error))
        return replace(trial, record=replace(record, notes=merge(record.notes, [note])))


def comparison_table(trial: Trial) -> Table:
    """Every method's errors in a trial of two halves, in per cent, best first."""
    station = trial.record.station
    frame = trial.comparison().rename(index=LABELS, columns=_error_column).reset_index(names="method")
    frame.insert(0, "station", station)
    about = {
        "check": f"each half of {station}'s record, split by what the other half teaches",
        "step": f"{duration_label(trial.coarse_minutes)} to {duration_label(trial.fine_minutes)}",
    }
    if trial.tuning is not None:
        about["tuned cascade"] = f"from {station}'s daily totals, with {trial.tuning.targets.source}"
    return Table(frame, about, trial.record.notes)


@dataclass(frozen=True)
class Check:
    """A method against rain that it has not seen.

    Attributes
    ----------
    what
        The rain that was split, in words.
    statistics
        The modelled statistics beside the observed ones.
    quantiles
        For Q-Q plots.
    methods
        The `comparison_table` of all methods, which needs a sub-daily record.
    series
        The observed rain beside one member, in the steps where either is wet. It needs a sub-daily record too.
    """

    what: str
    statistics: Table
    quantiles: Table
    methods: Table | None = None
    series: Table | None = None


def _check(
    measure: RainStatistics, truth: WetSteps, members: Sequence[WetSteps], about: dict[str, str], notes: Notes
) -> Check:
    statistics = _member_summary(measure, members).assign(observed=measure.statistics(truth).to_numpy())
    statistics["error_pct"] = 100 * (divide(statistics["modelled"], statistics["observed"]) - 1)
    quantiles = quantile_table(measure.samples(truth), [measure.samples(member) for member in members])
    return Check(about["check"], Table(statistics, about, notes), Table(quantiles, about, notes))


def _side_by_side(trial: Trial, member: WetSteps, day_start_h: int) -> pd.DataFrame:
    """The columns `time`, `observed_mm` and `modelled_mm`, for the scored steps in which either series is wet."""
    truth = trial.truth
    depths_mm = {
        "observed_mm": pd.Series(truth.depths, truth.positions),
        "modelled_mm": pd.Series(member.depths, member.positions),
    }
    frame = pd.DataFrame(depths_mm).sort_index().fillna(0.0)
    dates = trial.record.slots.dates
    seconds = dates.seconds[0] + 3600 * day_start_h + 60 * trial.fine_minutes * frame.index.to_numpy()
    frame.insert(0, "time", dates_of(time_index(seconds, dates.calendar)).iso(with_time=True))
    return frame.reset_index(drop=True)


def held_out_check(trial: Trial, plan: Plan, *, event_gap_h: float, day_start_h: int) -> Check:
    """Check a plan's method in a `trial_of` its steps. The record's days start at `day_start_h`."""
    members = list(trial.members(plan.method))
    methods = comparison_table(trial)
    about = {
        "disaggregation": LABELS[plan.method],
        "check": methods.about["check"],
        "step": duration_label(plan.fine_minutes),
        "events": _event_rule(event_gap_h),
    }
    notes = trial.record.notes
    check = _check(replace(trial.measure, event_gap_h=event_gap_h), trial.truth, members, about, notes)
    return replace(check, methods=methods, series=Table(_side_by_side(trial, members[0], day_start_h), about, notes))


def daily_check(daily_rain: xr.DataArray, plan: Plan) -> Check:
    """With no sub-daily record to check on, check the cascade on the four-day totals of the daily one."""
    measure, truth, members = one_level_up(daily_rain)
    about = {
        "disaggregation": LABELS[plan.method],
        "check": f"{stations_of(daily_rain)[0]}'s four-day totals, split into days",
        "step": duration_label(DAY),
    }
    return _check(measure, truth, members, about, merge(notes_of(daily_rain), [_ONLY_ABOVE_A_DAY]))


def probabilities_table(daily_rain: xr.DataArray, record: Training | None) -> Table:
    """The cascade's probabilities by class and scale: from 8 days down to 2, and below that from a sub-daily record."""
    frame = cascade.probabilities_by_scale(members_of(daily_rain)[0], DAY, [4 * DAY, 2 * DAY, DAY])
    about = {"intervals of 48 h and more": f"{stations_of(daily_rain)[0]}'s daily record"}
    notes = notes_of(daily_rain)
    if record is not None:
        step_minutes = record.slots.step_minutes
        halves_minutes = [half for half in cascade.STEPS[1:] if half % step_minutes == 0]
        finer = cascade.probabilities_by_scale(record.slots.values.ravel(), step_minutes, halves_minutes)
        frame = pd.concat([frame, finer])
        about["shorter intervals"] = f"{record.station}'s {duration_label(step_minutes)} record"
        notes = merge(notes, record.notes)
    return Table(frame.reset_index(drop=True), about, notes)
