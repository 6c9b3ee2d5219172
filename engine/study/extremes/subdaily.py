"""The disaggregation stages.

A `source` is `Observed`, a run's label or an imported ensemble's name. `step` is the fine step and `coarse` the step
that is split, both in minutes.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import xarray as xr

from engine.core.errors import InputError
from engine.core.members import Members
from engine.core.notes import Note, Notes, merge
from engine.core.series import annotated, step_of
from engine.core.table import Table
from engine.core.time.aggregate import at_coarser_step, daily
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY
from engine.disaggregate import cascade, tuned_cascade
from engine.disaggregate.ensemble import disaggregate
from engine.disaggregate.interface import Training
from engine.disaggregate.plan import Plan
from engine.disaggregate.registry import AUTO, DAILY_CASCADE, TRAINED, TUNED, steps_for
from engine.disaggregate.training import training_of
from engine.disaggregate.tuning import Tuning
from engine.idf.scaling import Scaling, parse_ratios, table_scaling, typed_scaling
from engine.study.cache.stage import Study, stage
from engine.study.downscaling.ensembles import ENSEMBLE_IN_PERIOD_USES, ensemble_in_period
from engine.study.extremes.donors import DONOR_USES, donors_of, subdaily_record
from engine.study.inputs.runs import OBSERVED
from engine.workflows.disaggregation import checks, tuned

RAIN_OF_USES = (*DONOR_USES, *ENSEMBLE_IN_PERIOD_USES)
"""What a stage names in its `uses` to call `rain_of` for any source."""


def rain_of(study: Study, station: str, source: str, coarse: int = DAY) -> xr.DataArray:
    """The record, an imported ensemble, or a run's compared years. Below a day, the sub-daily record's totals."""
    if source in study.inputs.ensembles:
        return daily(study.inputs.ensembles[source])
    if source != OBSERVED:
        return ensemble_in_period(study, station, "precip", study.inputs.runs[source])
    if coarse == DAY:
        record = daily(study.inputs.record(station, "precip"))
    else:
        record = at_coarser_step(subdaily_record(study, station), coarse)
    return annotated(record, scenario=OBSERVED, period=dates_of(record).years)


@stage(uses=("subdaily",))
def _training(study: Study, donor: str) -> Training:
    if donor not in study.inputs.subdaily:
        raise InputError(f"{donor} has annual maxima only.")
    return training_of(subdaily_record(study, donor), study.settings.subdaily.day_start_h)


TRAINING_USES = (*DONOR_USES, _training)
"""What a stage names in its `uses` to call `nearest_training`."""


def nearest_training(study: Study, station: str, *, anywhere: bool = False) -> tuple[Training | None, Notes]:
    """The nearest sub-daily record that can be trained on, whose notes say why any nearer one was passed over.

    If there is none, the reasons are the second result.
    """
    reasons: list[Note] = []
    for donor in donors_of(study, station, anywhere=anywhere):
        try:
            training = _training(study, donor.station)
        except InputError as error:
            reasons.append(Note("donor_not_trained_on", "Not used for training: {reason}", reason=str(error)))
            continue
        return replace(training, notes=merge(donor.borrowing_notes(station, "storms"), training.notes, reasons)), ()
    return None, tuple(reasons)


def _training_for_method(study: Study, station: str, coarse: int) -> tuple[Training | None, Notes]:
    """The training that the chosen method uses. Auto does without one that is too coarse to split `coarse`."""
    method = study.settings.subdaily.method
    if method in (DAILY_CASCADE, TUNED):
        return None, ()
    training, reasons = nearest_training(study, station, anywhere=method != AUTO)
    if method == AUTO and training is not None and training.slots.step_minutes >= coarse:
        return None, reasons
    return training, reasons


def _typed_scaling(study: Study) -> Scaling | None:
    """The typed ratios, if the IDF curves use them."""
    settings = study.settings.idf
    if settings.typed_ratios and settings.ratios in ("auto", "typed"):
        return typed_scaling(parse_ratios(settings.typed_ratios.split(",")))
    return None


def _table_scaling(study: Study, station: str) -> Scaling | None:
    """The ratios of the nearest table of sub-daily maxima, if the IDF curves use them."""
    way = study.settings.idf.ratios
    if way not in ("auto", "record"):
        return None
    for donor in donors_of(study, station, anywhere=way == "record"):
        if donor.station in study.inputs.maxima:
            with suppress(InputError):  # the IDF curves pass over such a table too, and say why
                scaling = table_scaling(study.inputs.maxima[donor.station])
                return replace(scaling, notes=merge(donor.borrowing_notes(station, "ratios"), scaling.notes))
    return None


def _ratio_choices(study: Study, station: str, given: Scaling | None) -> tuned.RatioChoices:
    position = study.inputs.stations.get(station)
    return tuned.RatioChoices(
        latitude=position.lat if position else None,
        longitude=position.lon if position else None,
        given=given,
        year_start=study.settings.year_start,
    )


@stage(uses=("idf", "year_start", *RAIN_OF_USES))
def _tuning(study: Study, station: str, coarse: int) -> Tuning:
    """The cascade, tuned on the gauge's record to the ratios of its IDF curves."""
    given = _typed_scaling(study) or _table_scaling(study, station)
    return tuned.tuning_for(rain_of(study, station, OBSERVED, coarse), _ratio_choices(study, station, given))


@stage(uses=("idf", "year_start", _training))
def _record_tuning(study: Study, donor: str) -> Tuning:
    """For the check: tuned on a sub-daily record's daily totals. A table of maxima would give the answer away."""
    return tuned.record_tuning(_training(study, donor), _ratio_choices(study, donor, _typed_scaling(study)))


def starting_steps(study: Study, station: str) -> list[int]:
    """A day, and the cascade's other steps that the gauge's sub-daily record can be added up to."""
    record = study.inputs.subdaily.get(station)
    if record is None or study.settings.subdaily.method == TUNED:
        return [DAY]
    return [step for step in cascade.STEPS[:-1] if step == DAY or step % step_of(record) == 0]


def finer_steps(study: Study, station: str, coarse: int = DAY) -> list[int]:
    """The steps that the chosen method can give at a gauge."""
    training, _ = _training_for_method(study, station, coarse)
    if tuned.wants_tuning(study.settings.subdaily.method, training):
        with suppress(InputError):  # `plan` gives the reason
            _tuning(study, station, coarse)
            return list(tuned_cascade.STEPS)
    return steps_for(coarse, training)


@stage(uses=("subdaily", _tuning, *TRAINING_USES))
def plan(study: Study, station: str, step: int, coarse: int = DAY) -> Plan:
    """The chosen method, fitted to records. It splits the gauge's ensembles too."""
    training, reasons = _training_for_method(study, station, coarse)
    rain = rain_of(study, station, OBSERVED, coarse)
    if tuned.wants_tuning(study.settings.subdaily.method, training):
        _typed_scaling(study)  # ratios that cannot be read are refused, and are no reason to use another method
    tuning = partial(_tuning, study, station, coarse)
    fitted = tuned.chosen_plan(rain, step, study.settings.subdaily.method, training, tuning)
    return replace(fitted, notes=merge(fitted.notes, reasons))


def fine_ensemble(study: Study, station: str, source: str, step: int, members: int, coarse: int = DAY) -> Members:
    """The first `members` sub-daily members. They are large and quick to draw, so they are not cached."""
    rain = rain_of(study, station, source, coarse)
    if "member" in rain.dims:
        rain = rain.isel(member=slice(members))
    fitted = plan(study, station, step, coarse)
    day_start_h = study.settings.subdaily.day_start_h if coarse == DAY else 0
    return disaggregate(rain, lambda _: fitted, members, study.settings.seed, day_start_h)


@stage(uses=("members", "seed", "subdaily", plan, *RAIN_OF_USES))
def statistics(study: Study, station: str, source: str, step: int, coarse: int = DAY) -> Table:
    """Each statistic's mean and 5-95% range over the members."""
    settings = study.settings
    return checks.statistics_table(
        rain_of(study, station, source, coarse),
        plan(study, station, step, coarse),
        members=settings.members,
        seed=settings.seed,
        event_gap_h=settings.subdaily.event_gap_h,
    )


@stage(uses=("seed", "subdaily", plan, *RAIN_OF_USES))
def wettest_days(study: Study, station: str, source: str, step: int, coarse: int = DAY) -> xr.DataArray:
    """The five days around the wettest one, cut from the first sub-daily member."""
    fine = fine_ensemble(study, station, source, step, members=1, coarse=coarse)
    return checks.around_wettest_day(rain_of(study, station, source, coarse), fine.first)


@stage(uses=("members", "seed", plan, *RAIN_OF_USES))
def agreement(study: Study, station: str, source: str, step: int, coarse: int = DAY) -> Table | None:
    """The mean annual maxima of the split rain beside the IDF curves', if the method is the tuned cascade."""
    fitted = plan(study, station, step, coarse)
    if fitted.tuning is None:
        return None
    settings = study.settings
    rain = rain_of(study, station, source)
    return tuned.agreement_table(rain, fitted, fitted.tuning.targets, members=settings.members, seed=settings.seed)


@stage(uses=("subdaily", plan, _record_tuning, *TRAINING_USES))
def check(study: Study, station: str, step: int, coarse: int = DAY) -> checks.Check | None:
    """The chosen method against a sub-daily record that resolves the step, or else against the daily record.

    The tuned cascade starts from a day, so the daily record cannot check it. It then has only its `agreement`.
    """
    fitted = plan(study, station, step, coarse)
    if fitted.method in TRAINED:
        record, _ = _training_for_method(study, station, coarse)
    else:
        record, _ = nearest_training(study, station)
    if record is not None and step % record.slots.step_minutes == 0:
        trial = checks.trial_of(record, coarse, step, partial(_record_tuning, study, record.station))
        if fitted.method != TUNED or trial.tuning is not None:
            settings = study.settings.subdaily
            return checks.held_out_check(
                trial, fitted, event_gap_h=settings.event_gap_h, day_start_h=settings.day_start_h
            )
    if fitted.method == TUNED:
        return None
    return checks.daily_check(rain_of(study, station, OBSERVED), fitted)


@stage(uses=TRAINING_USES)
def probabilities(study: Study, station: str) -> Table:
    """The cascade's probabilities by class and scale, from the daily record and any sub-daily one nearby."""
    record, _ = nearest_training(study, station)
    return checks.probabilities_table(rain_of(study, station, OBSERVED), record)
