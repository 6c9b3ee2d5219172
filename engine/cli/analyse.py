"""The commands that turn a file into a table: read, idf, drought and fit."""

from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import pandas as pd
import typer
import xarray as xr

from engine.cli.files import records_in, records_of
from engine.cli.options import Out, Seed, YearStart, reads_files, split_list
from engine.cli.output import by_station, check_target, emit
from engine.core.errors import InputError
from engine.core.notes import Caution
from engine.core.randomness import DEFAULT_SEED
from engine.core.series import at_station, stations_of, step_of
from engine.core.settings import Years
from engine.core.steps import DAY, duration_label, parse_duration
from engine.core.table import Table, long_table, stacked
from engine.disaggregate.ensemble import fit as fit_cascade
from engine.drought.index import INDEX_NAMES, IndexSettings, fit_standardiser, standardise
from engine.idf.curves import RETURN_PERIODS, idf_curves
from engine.idf.maxima import check_rain
from engine.idf.scaling import Scaling, measured_scaling, typed_scaling
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.study.fitting import rank_annual
from engine.study.idf import cascade_scaling
from engine.study.settings import StudySettings


def _number(text: str, flag: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag}: '{text}' is not a number.") from None


@reads_files
def read(file: Path, *, out: Out = None, reading: ReadOptions) -> None:
    """Print a file's records in standard units."""
    check_target(out, file)
    emit(stacked([long_table(record) for record in records_in(file, reading)]), "records", out)


def _given_scaling(ratios: list[str], donor: Path | None, durations: list[int], year_start: int) -> Scaling:
    if donor:
        records = records_of(donor, NO_OPTIONS, ["precip"])
        if len(records) > 1 or len(stations_of(records[0])) > 1:
            raise InputError(f"--ratios-from needs one station's record; {donor.name} holds several.")
        return measured_scaling(records[0], durations or None, year_start)
    pairs = [item.partition("=") for item in ratios]
    return typed_scaling({parse_duration(duration): _number(ratio, "--ratios") for duration, _, ratio in pairs})


@reads_files
def idf(
    file: Path,
    *,
    distribution: Literal["gev"] = "gev",
    estimator: Literal["ncm"] = "ncm",
    model: Literal["scaling"] = "scaling",
    durations: Annotated[list[str] | None, typer.Option(help="As in 30min,6h,24h.")] = None,
    return_periods: Annotated[list[str] | None, typer.Option(help="In years, as in 2,10,100.")] = None,
    ratios: Annotated[list[str] | None, typer.Option(help="For daily data, as in 6h=0.58,12h=0.77.")] = None,
    ratios_from: Annotated[Path | None, typer.Option(help="For daily data: a sub-daily record.")] = None,
    cascade: Annotated[bool, typer.Option(help="For daily data: take the ratios from disaggregated rain.")] = False,
    year_start: YearStart = 1,
    seed: Seed = DEFAULT_SEED,
    out: Out = None,
    reading: ReadOptions,
) -> None:
    """IDF curves from daily or sub-daily rain, or from an ensemble."""
    check_target(out, file, ratios_from)
    if sum(map(bool, (ratios, ratios_from, cascade))) > 1:
        raise InputError("Give only one of --ratios, --ratios-from and --cascade.")
    wanted = [parse_duration(text) for text in split_list(durations)]
    periods = [_number(text, "--return-periods") for text in split_list(return_periods)] or RETURN_PERIODS
    given = _given_scaling(split_list(ratios), ratios_from, wanted, year_start)

    def curves(rain: xr.DataArray) -> Table:
        check_rain(rain)
        scaling = given
        if step_of(rain) < DAY:
            if ratios or ratios_from or cascade:
                raise InputError("A sub-daily record has its own ratios; the options for daily data do not apply.")
            scaling = measured_scaling(rain, wanted or None, year_start)
        elif cascade:
            members = rain.sizes.get("member", 1)
            members = members if members > 1 else StudySettings().members
            scaling = cascade_scaling(rain, fit_cascade(rain), members, seed, year_start)
        if absent := [duration for duration in wanted if duration not in scaling.durations]:
            raise InputError(
                f"There is no ratio for {duration_label(absent[0])}, only for "
                f"{', '.join(map(duration_label, scaling.durations))}. Daily data need scaling ratios "
                "(--ratios or --ratios-from) or a disaggregation (--cascade) for other durations."
            )
        found = idf_curves(rain, scaling, periods, seed, year_start)
        frame, notes = found.frame(), found.notes
        if scaling.durations == (DAY,) and not wanted:
            notes = (
                *notes,
                "Daily data give 24 h only. For shorter durations use --ratios, --ratios-from or --cascade.",
            )
        return Table(frame[(60 * frame["duration_h"]).round().isin(wanted or scaling.durations)], found.about, notes)

    emit(by_station(records_of(file, reading, ["precip"]), curves), "idf", out)


@reads_files
def drought(
    file: Path,
    *,
    scale: Annotated[list[str] | None, typer.Option(help="Months, as in 3 or 1,3,12.  [default: 12]")] = None,
    distribution: Annotated[
        str, typer.Option(help="gamma, normal, weibull3, fatigue_life3, or best by K-S.")
    ] = "gamma",
    baseline: Annotated[str | None, typer.Option(help="The years to fit on, as in 1981-2010; else all.")] = None,
    baseline_from: Annotated[Path | None, typer.Option(help="Fit on this file: a scenario's historical run.")] = None,
    zeros: Annotated[str, typer.Option(help="The rule for zeros: classical or centred.")] = "classical",
    out: Out = None,
    reading: ReadOptions,
) -> None:
    """SPI from rain or SSI from river flow, month by month."""
    check_target(out, file, baseline_from)
    shared = IndexSettings().changed(distribution=distribution, zeros=zeros)
    scales = [shared.changed(scale=text) for text in split_list(scale)] or [shared]
    years = Years.parse(baseline) if baseline else None
    records = records_of(file, reading, list(INDEX_NAMES))
    references = records_of(baseline_from, reading, [str(records[0].name)]) if baseline_from else []

    def at_scale(series: xr.DataArray, settings: IndexSettings) -> Table:
        station, notes = stations_of(series)[0], []
        reference = next((at_station(one, station) for one in references if station in stations_of(one)), series)
        if references and (reference is series or (reference.name, reference.units) != (series.name, series.units)):
            raise InputError(
                f"--baseline-from holds no {series.name} in {series.units} for a station named '{station}'."
            )
        if not references and not years and "member" in series.dims:
            notes.append(Caution("The ensemble is fitted to itself, so any future looks normal. See --baseline-from."))
        index = standardise(series, fit_standardiser(reference, settings, years))
        times = index.dates.iso()
        columns = {"time": times * len(index.values), "station": index.station, "scale": settings.scale}
        frame = pd.DataFrame({**columns, "value": index.values.ravel()})
        if "member" in series.dims:
            frame["member"] = np.repeat(series["member"].values, len(times))
        return Table(frame, index.about, (*index.notes, *notes))

    emit(by_station(records, lambda series: stacked([at_scale(series, own) for own in scales])), "drought", out)


@reads_files
def fit(
    file: Path, *, year_start: YearStart = 1, seed: Seed = DEFAULT_SEED, out: Out = None, reading: ReadOptions
) -> None:
    """Rank distributions by K-S on annual totals (annual means for flow and temperature)."""
    check_target(out, file)
    records = records_of(file, reading, list(INDEX_NAMES))
    table = by_station(records, lambda record: rank_annual(record, seed, year_start).table)
    emit(table.with_frame(table.frame[["station", "distribution", "ks", "p_value", "rank"]]), "distributions", out)
