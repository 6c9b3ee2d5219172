"""`rainscale idf`."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from engine.api.command import table_command
from engine.api.commands.idf import diagnostics
from engine.api.commands.idf.diagnostics import NETWORK_TABLES, PEAK_TABLES, REGION_TABLES
from engine.api.commands.idf.gauges import Gauges, ModelRuns, in_fitted_years, read_gauges
from engine.api.commands.idf.output import Output
from engine.api.commands.idf.short_durations import check_durations, chosen_ways, station_curves
from engine.api.inputs import Input
from engine.api.options import DayStart, Items, MemberCount, Month, Seed, split_items
from engine.api.points import points_in
from engine.api.positions import Positions, gauge_positions
from engine.api.results import for_each_station
from engine.core.errors import InputError
from engine.core.notes import Note, merge
from engine.core.randomness import DEFAULT_SEED
from engine.core.table import Table
from engine.core.time.steps import DAY, parse_duration
from engine.core.time.years import Years
from engine.disaggregate.registry import AUTO
from engine.idf.change import PER_DEGREE_PCT, with_uplift
from engine.idf.curves import Curves
from engine.idf.interpolation import with_durations
from engine.idf.method import Distribution, Estimator, Method, Model
from engine.idf.peaks.threshold import PeakChoices
from engine.idf.short_storms import StormShape
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.study.settings import StudySettings
from engine.workflows.idf.basis import is_daily, is_subdaily
from engine.workflows.idf.choices import ByEstimate, IdfChoices, Pooling
from engine.workflows.idf.design_table import Quantity
from engine.workflows.idf.regional import network_of, point_curves

TableKind = Literal[
    "curves", "design", "maxima", "parameters", "formula", "trend", "peaks", "thresholds",
    "region", "region-tests", "growth", "suspects", "map",
]  # fmt: skip

_OWN_PARAMETERS = Note(
    "idf_own_parameters",
    "These are each gauge's own parameters. Its curves may be pooled at rare return periods; --regional gives the "
    "pooled parameters.",
)


@table_command("idf")
def idf(
    file: Input,
    *,
    maxima: bool = False,
    fixed_days: bool = False,
    fixed_step: str | None = None,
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
    latitude: Annotated[float | None, Field(ge=-90, le=90)] = None,
    method: str = AUTO,
    step: str | None = None,
    members: MemberCount | None = None,
    day_start: DayStart = 0,
    drop_spikes: bool = False,
    regional: bool = False,
    single_gauge: bool = False,
    at: Items = (),
    series: Literal["maxima", "peaks"] = "maxima",
    threshold: Annotated[float | None, Field(gt=0)] = None,
    separation: Annotated[float | None, Field(ge=0, le=240)] = None,
    scenario: Input | None = None,
    historical: Input | None = None,
    future: Years | None = None,
    baseline: Years | None = None,
    storm_shape: StormShape = "sharper",
    warming: Annotated[float, Field(ge=-10, le=15)] | None = None,
    uplift: Annotated[float, Field(ge=0, le=30)] = PER_DEGREE_PCT,
    table: TableKind = "curves",
    quantity: Quantity = "depth",
    official: str | None = None,
    official_unit: str | None = None,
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
    fixed_step
        The table's maxima are sums of fixed steps of this length, as in 1h: raise its short durations.
    distribution
        The distribution of the annual maxima.
    estimator
        By default lmom; for peaks, a likelihood that restrains the shape.
    model
        How the durations hang together. By default joint, or scaling where ratios are measured or typed.
    durations
        As in 30min,6h,24h. For daily data, those under 24 h are estimated unless another way is chosen.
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
        A station table: for estimated ratios, for pooling, and to find the nearest of several records in `train`.
    latitude
        For daily data: in degrees north, to estimate the short durations.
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
    regional
        Pool each gauge with its neighbours in `file` at every return period. By default gauges with positions are
        pooled at rare ones, where held-out years show that to be better.
    single_gauge
        Never pool.
    at
        Give the curves of an ungauged point, as LON,LAT, from the gauges around it.
    series
        Fit each year's maximum, or all peaks over a threshold.
    threshold
        Of the peaks, in mm in 24 hours. By default it is proposed.
    separation
        Peaks that are fewer hours apart count as one storm. 0 counts every step over the threshold.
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
        What to give in place of the curves. design has durations down and return periods across.
    quantity
        Of the design table.
    official
        Compare the curves with an official table in this file, or with a formula such as
        "i = 1200 * T^0.2 / (t + 15)^0.8, t in min, i in mm/h".
    official_unit
        The unit of `official`, if it does not state one, as in mm or mm/h.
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
    _at_most_one("--official, --table, --storm and --design-storm", official, table != "curves", storm, design_storm)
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
    if official_unit and not official:
        raise InputError("--official-unit goes with --official.")
    if quantity != "depth" and table != "design":
        raise InputError("--quantity goes with --table design. The curves have both depth and intensity.")
    of_peaks = series == "peaks" or table in PEAK_TABLES
    must_pool = regional or bool(at) or table in (*REGION_TABLES, *NETWORK_TABLES)
    if (threshold is not None or separation is not None) and not of_peaks:
        raise InputError("--threshold and --separation go with --series peaks.")
    if must_pool and (single_gauge or of_peaks):
        raise InputError("Pooling is of several gauges' annual maxima: it goes with neither --single-gauge nor peaks.")
    if table in ("maxima", "trend") and of_peaks:
        raise InputError(f"--table {table} is of annual maxima. Leave out --series peaks, or use --table peaks.")
    chose_a_way = bool(ratios or ratios_from or train or cascade)
    is_of_data = table in ("trend", *PEAK_TABLES, *REGION_TABLES, *NETWORK_TABLES)
    if is_of_data and (chose_a_way or scenario or warming is not None):
        raise InputError(f"--table {table} describes the data as measured, and takes no ratios and no scenario.")
    if table == "trend" and must_pool:
        raise InputError("--table trend tests each gauge alone, and goes with neither --regional nor --at.")
    if at and (chose_a_way or scenario or future or table in NETWORK_TABLES):
        raise InputError(
            "--at gives a point's curves or its region from the gauges alone. Only --warming changes them."
        )

    output = Output.parsed(
        table, quantity=quantity, storm=storm, design_storm=design_storm, official=official, official_unit=official_unit
    )
    choices = IdfChoices(
        method=Method(distribution=distribution, estimator=estimator, model=model),
        return_periods=output.return_periods(return_periods, of_peaks=of_peaks),
        seed=seed,
        year_start=year_start,
        drop_spikes=drop_spikes,
        record_members=StudySettings().members,
        members=members,
        durations=tuple(parse_duration(text) for text in split_items(durations)),
        peaks=PeakChoices(threshold_mm=threshold, separation_h=separation) if of_peaks else None,
    )
    chosen_way_at = chosen_ways(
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
        model_runs = ModelRuns(historical.rain(NO_OPTIONS), scenario.rain(NO_OPTIONS), baseline, future)

    may_pool = not (single_gauge or of_peaks or table == "trend")
    reading = reading.changed(maxima=maxima, fixed_days=fixed_days, fixed_step=fixed_step)
    gauges = read_gauges(file, reading, with_neighbours=must_pool or (may_pool and stations is not None))
    if gauges.are_tables and year_start != 1 and ratios_from is None:
        raise InputError("--year-start cannot regroup a table of maxima.")
    if drop_spikes and not any(map(is_subdaily, gauges.data.values())) and train is None and ratios_from is None:
        raise InputError("--drop-spikes is for sub-daily rain; for days, see --leave-out.")
    positions = gauge_positions(gauges.data, file, gauges.reading, stations, latitude)
    notes = positions.notes
    if may_pool:
        choices = replace(choices, pooling=_pooling(gauges, positions, choices, always=must_pool))
    if table == "parameters" and choices.pooling is not None and not must_pool:
        choices = replace(choices, pooling=None)
        notes += (_OWN_PARAMETERS,)

    # Asked for nothing but their curves, daily data give their own 24 hours.
    wants_estimate = output.needs_short_durations
    if choices.durations:
        wants_estimate = min(choices.durations) < DAY or bool(storm or design_storm)
    elif table == "curves" and (latitude is not None or stations is not None):
        wants_estimate = True
    points = {point.id: point for point in points_in(at)}

    def curves_at(site: str) -> Curves:
        if choices.pooling is not None and site in points:
            curves = point_curves(choices.pooling.network, points[site], choices.method, choices.return_periods, seed)
            check_durations(choices.durations, curves.durations)
            return with_durations(curves, choices.durations)
        data = in_fitted_years(gauges.data[site], future if model_runs is None else None)
        way = chosen_way_at(site)
        if way is None and wants_estimate and is_daily(data):
            way = ByEstimate(positions.latitudes.get(site), positions.longitude_of(site))
        return station_curves(data, way, choices)

    def site_table(site: str) -> Table:
        if choices.pooling is not None and table in REGION_TABLES:
            return diagnostics.region_table(table, choices.pooling.network, points.get(site, site), choices)
        if table == "trend":
            return diagnostics.trend_in(gauges.data[site], choices)
        if table in PEAK_TABLES:
            return diagnostics.peak_table(table, gauges.data[site], choices)
        curves = curves_at(site)
        if model_runs is not None:
            return output.table_of(model_runs.outlook(curves, choices, storm_shape, warming), choices)
        if warming is not None:
            curves = with_uplift(curves, warming, uplift)
        return output.table_of(curves, choices)

    if choices.pooling is not None and table in NETWORK_TABLES:
        result = diagnostics.network_table(table, choices.pooling.network, choices)
    else:
        result = for_each_station(list(points) or gauges.wanted, site_table)
    return replace(result, notes=merge(notes, gauges.without_doubts_of_others(result.notes)))


def _at_most_one(flags: str, *values: object) -> None:
    if sum(map(bool, values)) > 1:
        raise InputError(f"Give only one of {flags}.")


def _pooling(gauges: Gauges, positions: Positions, choices: IdfChoices, *, always: bool) -> Pooling | None:
    """Unless it is asked for, pooling needs several measured gauges with positions."""
    if always and not gauges.are_measured:
        raise InputError("Pooling is for gauges' records and tables of maxima, and this is a model's rain.")
    if not always and (len(positions.by_gauge) < 2 or not gauges.are_measured):
        return None
    network = network_of(
        gauges.data, positions.by_gauge, year_start=choices.year_start, drop_spikes=choices.drop_spikes
    )
    return Pooling(network, "always" if always else "auto")
