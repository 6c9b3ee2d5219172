"""How `rainscale idf` takes daily data to shorter durations."""

from collections.abc import Callable

from engine.api.inputs import Input
from engine.api.options import Items, split_items
from engine.api.subdaily_records import read_ratios, read_training
from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import Note
from engine.core.time.steps import DAY, duration_label, parse_duration
from engine.idf.curves import Curves
from engine.idf.scaling import Scaling, parse_ratios, typed_scaling
from engine.io.options import ReadOptions
from engine.workflows.idf.basis import basis_of
from engine.workflows.idf.choices import ByCascade, ByDisaggregation, ByRatios, IdfChoices, ShortDurations
from engine.workflows.idf.curves import curves_from

_ONLY_24_HOURS = Note(
    "idf_daily_only",
    "These are the daily data's own 24 h. For estimates from 5 min up, give the gauge's --latitude or --stations. "
    "With a sub-daily record near by, --ratios-from or --train is better.",
)


def chosen_ways(
    choices: IdfChoices,
    *,
    ratios: Items,
    ratios_from: Input | None,
    cascade: bool,
    train: Input | None,
    subdaily_options: ReadOptions,
    stations: Input | None,
    method: str,
    step: str | None,
    day_start_h: int,
) -> Callable[[str], ShortDurations | None]:
    """Read the options for daily data. The result gives a station its way to short durations, if one was chosen."""
    if train is not None:
        training_for = read_training(
            train, subdaily_options, stations, day_start_h=day_start_h, drop_spikes=choices.drop_spikes
        )
        step_minutes = parse_duration(step) if step else None
        return lambda station: ByDisaggregation(training_for(station), method, step_minutes)

    way: ShortDurations | None = None
    if ratios_from is not None:
        scaling = read_ratios(
            ratios_from,
            subdaily_options,
            durations=choices.durations,
            year_start=choices.year_start,
            day_start_h=day_start_h,
            drop_spikes=choices.drop_spikes,
        )
        way = ByRatios(scaling)
    elif ratios:
        way = ByRatios(typed_scaling(parse_ratios(split_items(ratios))))
    elif cascade:
        way = ByCascade()
    return lambda station: way


def check_durations(wanted: tuple[int, ...], given: tuple[int, ...]) -> None:
    """Refuse a duration that lies beyond those that the data give."""
    for duration in wanted:
        if not given[0] <= duration <= given[-1]:
            labels = ", ".join(map(duration_label, given))
            raise InputError(f"The data give curves for {labels}, and not for {duration_label(duration)}.")


def station_curves(data: Members | Maxima, way: ShortDurations | None, choices: IdfChoices) -> Curves:
    """The workflow's curves. Where daily rain gives 24 hours only, a note says how to get more."""
    basis = basis_of(data, way, choices)
    check_durations(choices.durations, basis.durations)
    curves = curves_from(data, basis, choices)
    if isinstance(basis, Scaling) and basis.durations == (DAY,) and not choices.durations:
        return curves.with_notes(_ONLY_24_HOURS)
    return curves
