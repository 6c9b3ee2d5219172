"""The commands that turn a file into a table: read, drought and fit."""

from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
import typer
import xarray as xr

from engine.cli.files import maxima_in, records_in, records_of
from engine.cli.options import Out, Seed, YearStart, reads_files, split_list
from engine.cli.output import by_station, check_target, emit
from engine.core.errors import InputError
from engine.core.notes import Caution
from engine.core.randomness import DEFAULT_SEED
from engine.core.series import at_station, stations_of
from engine.core.settings import Years
from engine.core.table import Table, long_table, stacked
from engine.drought.index import INDEX_NAMES, IndexSettings, fit_standardiser, standardise
from engine.io.options import ReadOptions
from engine.study.fitting import rank_annual


@reads_files
def read(file: Path, *, out: Out = None, reading: ReadOptions) -> None:
    """Print a file's records, or its annual maxima, in standard units."""
    check_target(out, file)
    tables = [Table(own.frame(), {"units": "mm"}, own.notes) for own in maxima_in(file, reading)]
    emit(stacked(tables or [long_table(record) for record in records_in(file, reading)]), "records", out)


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
