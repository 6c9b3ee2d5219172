"""`rainscale idf`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from engine.api.command import table_command
from engine.api.inputs import Input
from engine.api.options import DayStart, Items, MemberCount, Month, Seed, number_in, split_items
from engine.api.results import for_each_station
from engine.api.subdaily_records import read_ratios, read_training
from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import Note
from engine.core.randomness import DEFAULT_SEED
from engine.core.table import Table
from engine.core.time.steps import DAY, duration_label, parse_duration
from engine.core.time.years import Years
from engine.disaggregate.registry import AUTO
from engine.idf.change import PER_DEGREE_PCT, with_uplift
from engine.idf.curves import RETURN_PERIODS, Curves, checked_periods
from engine.idf.maxima import check_rain
from engine.idf.method import Distribution, Estimator, Method, Model
from engine.idf.scaling import parse_ratios, typed_scaling
from engine.idf.short_storms import StormShape
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.study.settings import StudySettings
from engine.workflows.idf import curves as workflow
from engine.workflows.idf import runs, tables
from engine.workflows.idf.curves import ByCascade, ByDisaggregation, ByRatios, IdfChoices, ShortDurations
from engine.workflows.idf.outlook import Outlook

TableKind = Literal["curves", "maxima", "parameters", "formula"]

_ONLY_24_HOURS = Note(
    "idf_daily_only",
    "Daily data give 24 h only. For shorter durations use --ratios, --ratios-from, --train or --cascade.",
)


@table_command("idf")
def idf(
    file: Input,
    *,
    maxima: bool = False,
    fixed_days: bool = False,
    distribution: Distribution = "gev",
    estimator: Estimator | None = None,
    model: Model | None = None,
    durations: Items = (),
    return_periods: Items = (),
    ratios: Items = (),
    ratios_from: Input | None = None,
    cascade: bool = False,
    train: Input | None = None,
    train_unit: str | None = None,
    train_column: str | None = None,
    stations: Input | None = None,
    method: str = AUTO,
    step: str | None = None,
    members: MemberCount | None = None,
    day_start: DayStart = 0,
    drop_spikes: bool = False,
    scenario: Input | None = None,
    historical: Input | None = None,
    future: Years | None = None,
    baseline: Years | None = None,
    storm_shape: StormShape = "sharper",
    warming: Annotated[float, Field(ge=-10, le=15)] | None = None,
    uplift: Annotated[float, Field(ge=0, le=30)] = PER_DEGREE_PCT,
    table: TableKind = "curves",
    storm: str | None = None,
    design_storm: str | None = None,
    year_start: Month = 1,
    seed: Seed = DEFAULT_SEED,
    reading: ReadOptions,
) -> Table:
    """IDF curves from sub-daily or daily rain, from an ensemble, or from annual maxima.

    Parameters
    ----------
    file
        Sub-daily or daily rain, an ensemble, or a table of annual maxima.
    maxima
        `file` is a table of annual maxima, though its headings do not say so.
    fixed_days
        The table's 24 h column is of fixed days: raise it by 1.13.
    distribution
        The distribution of the annual maxima.
    estimator
        By default ncm under scaling, otherwise lmom.
    model
        How the durations hang together. By default joint, or scaling where ratios are used.
    durations
        As in 30min,6h,24h.
    return_periods
        In years, as in 2,10,100.
    ratios
        For daily data: each duration's depth over the 24-hour depth, as in 6h=0.58,12h=0.77.
    ratios_from
        For daily data: a sub-daily record, or a table of its maxima, to measure the ratios on.
    cascade
        For daily data: take the ratios from a cascade that is fitted to the daily data alone.
    train
        For daily data: a sub-daily record, the gauge's or a neighbour's, to learn a disaggregation from.
    train_unit
        The unit of `train` or `ratios_from`.
    train_column
        The column of `train` or `ratios_from`.
    stations
        A station table, to find the nearest of several records in `train`.
    method
        With `train`: auto, fragments or fitted_cascade.
    step
        With `train`: the step to disaggregate to. By default the training record's.
    members
        How many disaggregations. By default 30 of a record, or one of each member of an ensemble.
    day_start
        9 if a date's rain fell from 09:00 on that date; -15 if it fell until 09:00.
    drop_spikes
        Leave out the suspect spikes of a sub-daily record.
    scenario
        A climate model's ensemble for a scenario. Its change from `historical` is applied to the curves.
    historical
        The same model's historical ensemble.
    future
        The years of `scenario` to use, as in 2041-2070; by default its last 30. With no `scenario`, the years of the
        ensemble in `file`; by default all.
    baseline
        The years of `historical` to use; by default its last 30.
    storm_shape
        With `scenario`: sharper lets short storms grow faster than daily ones, and unchanged by the same share.
    warming
        Raise the curves for this many °C. With `scenario`, it is the warming that sharpens short storms, in place of
        the one that the ensembles state.
    uplift
        With `warming`: per cent for each degree.
    table
        What to give in place of the curves.
    storm
        Give the return period of a storm, as in 40mm,2h.
    design_storm
        Give a design storm. Name its return period in years, its length and its block, as in 10,6h,10min.
    year_start
        The month in which years start; 10 for a water year.
    seed
        The same seed gives the same numbers.
    """
    _at_most_one("--ratios, --ratios-from, --train and --cascade", ratios, ratios_from, train, cascade)
    _at_most_one("--table, --storm and --design-storm", table != "curves", storm, design_storm)
    _at_most_one("--scenario and --uplift", scenario, uplift != PER_DEGREE_PCT)
    if storm_shape == "unchanged" and (scenario is None or warming is not None):
        raise InputError("--storm-shape unchanged goes with --scenario, and without --warming.")
    if (scenario is None) != (historical is None):
        raise InputError("--scenario and --historical go together.")
    if baseline is not None and historical is None:
        raise InputError("--baseline goes with --scenario and --historical.")
    if train is None and (step or method != AUTO):
        raise InputError("--step and --method go with --train.")
    if members and train is None and not cascade:
        raise InputError("--members goes with --train or --cascade.")
    if warming is None and uplift != PER_DEGREE_PCT:
        raise InputError("--uplift goes with --warming.")

    output = _Output(table, _parse_storm(storm), _parse_design_storm(design_storm))
    choices = IdfChoices(
        method=Method(distribution=distribution, estimator=estimator, model=model),
        return_periods=_return_periods(return_periods, output.design_storm),
        seed=seed,
        year_start=year_start,
        drop_spikes=drop_spikes,
        record_members=StudySettings().members,
        members=members,
        durations=tuple(parse_duration(text) for text in split_items(durations)),
    )
    short_durations_at = _short_durations(
        choices,
        ratios=ratios,
        ratios_from=ratios_from,
        cascade=cascade,
        train=train,
        subdaily_options=NO_OPTIONS.changed(unit=train_unit, column=train_column),
        stations=stations,
        method=method,
        step=step,
        day_start_h=day_start,
    )
    model_runs = None
    if historical is not None and scenario is not None:
        model_runs = _ModelRuns(historical.rain(NO_OPTIONS), scenario.rain(NO_OPTIONS), baseline, future)

    maxima_tables = file.maxima(reading.changed(maxima=maxima, fixed_days=fixed_days))
    data_by_station: Mapping[str, Members | Maxima]
    if maxima_tables:
        data_by_station = {station_maxima.station: station_maxima for station_maxima in maxima_tables}
    else:
        data_by_station = file.rain(reading)
    has_subdaily_rain = any(map(workflow.is_subdaily, data_by_station.values()))
    if fixed_days and not maxima_tables:
        raise InputError("--fixed-days is for a table of maxima.")
    if maxima_tables and year_start != 1 and ratios_from is None:
        raise InputError("--year-start cannot regroup a table of maxima.")
    if drop_spikes and not has_subdaily_rain and train is None and ratios_from is None:
        raise InputError("--drop-spikes is for sub-daily rain; for days, see --leave-out.")

    def station_table(station: str) -> Table:
        data = _in_fitted_years(data_by_station[station], future if model_runs is None else None)
        curves = _curves(data, short_durations_at(station), choices)
        if model_runs is not None:
            return output.table_of(model_runs.outlook(curves, choices, storm_shape, warming), choices)
        if warming is not None:
            curves = with_uplift(curves, warming, uplift)
        return output.table_of(curves, choices)

    return for_each_station(list(data_by_station), station_table)


def _at_most_one(flags: str, *values: object) -> None:
    if sum(map(bool, values)) > 1:
        raise InputError(f"Give only one of {flags}.")


def _short_durations(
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


def _in_fitted_years(data: Members | Maxima, future: Years | None) -> Members | Maxima:
    """The main file's data, cut to `future` if that is given. Only modelled rain can be cut."""
    if isinstance(data, Members):
        check_rain(data.first)
        if future is None:
            return runs.as_one_climate(data)
        if "member" in data.first.dims or runs.reaches_future(data):
            return runs.in_compared_years(data, future)
    elif future is None:
        return data
    raise InputError("--future goes with --scenario, or with an ensemble as FILE.")


def _curves(data: Members | Maxima, short_durations: ShortDurations | None, choices: IdfChoices) -> Curves:
    """The workflow's curves. Where the data do not reach a duration, the user is told which options would."""
    basis = workflow.basis_of(data, short_durations, choices)
    only_24_hours = basis.durations == (DAY,)
    for duration in choices.durations:
        if not basis.durations[0] <= duration <= basis.durations[-1]:
            given = ", ".join(map(duration_label, basis.durations))
            message = f"The data give curves for {given}, and not for {duration_label(duration)}."
            if only_24_hours:
                message += (
                    " Daily data need scaling ratios (--ratios or --ratios-from) or a disaggregation (--train or "
                    "--cascade)."
                )
            raise InputError(message)
    curves = workflow.curves_from(data, basis, choices)
    if only_24_hours and not choices.durations and not isinstance(basis, Maxima):
        return curves.with_notes(_ONLY_24_HOURS)
    return curves


@dataclass(frozen=True)
class _ModelRuns:
    """The rain of `--historical` and `--scenario` by station, and the years that were chosen for each."""

    historical: Mapping[str, Members]
    scenario: Mapping[str, Members]
    baseline: Years | None
    future: Years | None

    def outlook(self, observed: Curves, choices: IdfChoices, shape: StormShape, warming_k: float | None) -> Outlook:
        baseline_rain, future_rain = runs.baseline_and_future(
            _rain_at(self.historical, observed.station, "--historical"),
            _rain_at(self.scenario, observed.station, "--scenario"),
            self.baseline,
            self.future,
        )
        model_baseline = workflow.day_curves(baseline_rain, choices)
        model_future = workflow.day_curves(future_rain, choices)
        return Outlook.by_change(observed, model_baseline, model_future, shape, warming_k)


def _rain_at(rain_by_station: Mapping[str, Members], station: str, flag: str) -> Members:
    """A model's rain at the station, or at the only station that it has."""
    if station in rain_by_station:
        return rain_by_station[station]
    if len(rain_by_station) > 1:
        raise InputError(f"{flag} holds no rain for a station named '{station}'.")
    return next(iter(rain_by_station.values()))


@dataclass(frozen=True)
class _Storm:
    depth_mm: float
    minutes: int


@dataclass(frozen=True)
class _DesignStorm:
    return_period_y: float
    minutes: int
    block_minutes: int


def _fields(text: str, flag: str, example: str) -> Sequence[str]:
    """The comma-separated parts of an option, which must be as many as the example has."""
    fields = split_items([text])
    if len(fields) != len(example.split(",")):
        raise InputError(f"{flag}: '{text}' is not in the form {example}.")
    return fields


def _parse_storm(text: str | None) -> _Storm | None:
    if not text:
        return None
    depth, duration = _fields(text, "--storm", "40mm,2h")
    return _Storm(number_in(depth.removesuffix("mm"), "--storm"), parse_duration(duration))


def _parse_design_storm(text: str | None) -> _DesignStorm | None:
    if not text:
        return None
    period, length, block = _fields(text, "--design-storm", "10,6h,10min")
    return _DesignStorm(number_in(period.rstrip("y"), "--design-storm"), parse_duration(length), parse_duration(block))


def _return_periods(items: Items, design_storm: _DesignStorm | None) -> tuple[float, ...]:
    listed = [number_in(text, "--return-periods") for text in split_items(items)]
    if design_storm is not None:
        return checked_periods([design_storm.return_period_y])
    return checked_periods(listed or RETURN_PERIODS)


@dataclass(frozen=True)
class _Output:
    """What was asked for: a storm's return period, a design storm, or else a kind of table."""

    kind: TableKind
    storm: _Storm | None
    design_storm: _DesignStorm | None

    def table_of(self, result: Curves | Outlook, choices: IdfChoices) -> Table:
        curves = result.future if isinstance(result, Outlook) else result
        if self.storm is not None:
            rarity = tables.rarity_table({"": curves}, self.storm.depth_mm, self.storm.minutes)
            return rarity.with_frame(rarity.frame.drop(columns="scenario"))
        if self.design_storm is not None:
            design = self.design_storm
            return tables.design_table(curves, design.return_period_y, design.minutes, design.block_minutes)
        if self.kind == "maxima":
            return tables.maxima_table(curves, choices.return_periods, choices.durations)
        if self.kind == "parameters":
            return tables.parameter_table(curves, choices.return_periods, choices.durations)
        if self.kind == "formula":
            return tables.formula_table(curves, choices.return_periods, choices.durations)
        return tables.curve_table(result, choices.return_periods, choices.durations)
