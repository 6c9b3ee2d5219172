"""`rainscale disaggregate`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import xarray as xr
from pydantic import Field

from engine.api.command import ensemble_command
from engine.api.inputs import Input
from engine.api.options import DayStart, Items, MemberCount, Month, Seed, fill_help, split_items
from engine.api.positions import Positions, gauge_positions
from engine.api.results import Ensembles
from engine.api.subdaily_records import read_training
from engine.core.errors import InputError
from engine.core.randomness import DEFAULT_SEED
from engine.core.series import annotated, stations_of, step_of
from engine.core.table import Table, stacked
from engine.core.time.steps import parse_duration
from engine.disaggregate.registry import AUTO, LABELS, TUNED, check_step
from engine.idf.scaling import parse_ratios, typed_scaling
from engine.io.options import NO_OPTIONS, ReadOptions
from engine.workflows.disaggregation.checks import comparison_table, trial_of
from engine.workflows.disaggregation.splitting import RatiosFor, TrainingFor, default_step, subdaily_ensemble
from engine.workflows.disaggregation.tuned import RatioChoices, record_tuning


def _refuse_text_file(out: Path) -> None:
    if out.suffix.lower() == ".txt":
        raise InputError("--out: write X.dat for a SWMM rain file, X.csv for a table, or X.nc for NetCDF.")


@ensemble_command("X.nc for NetCDF, X.dat for a SWMM rain file, X.csv or X.xlsx.", check_out=_refuse_text_file)
@fill_help(methods=", ".join(LABELS))
def disaggregate(
    daily: Input,
    *,
    step: str | None = None,
    method: str = AUTO,
    train: Input | None = None,
    train_unit: str | None = None,
    train_column: str | None = None,
    stations: Input | None = None,
    latitude: Annotated[float | None, Field(ge=-90, le=90)] = None,
    ratios: Items = (),
    year_start: Month = 1,
    day_start: DayStart = 0,
    drop_spikes: bool = False,
    check: bool = False,
    members: MemberCount | None = None,
    seed: Seed = DEFAULT_SEED,
    reading: ReadOptions,
) -> Ensembles:
    """Split daily rain into finer steps, keeping every day's total.

    Parameters
    ----------
    daily
        A record or an ensemble of rain, daily or finer.
    step
        As in 3h, 1h or 5min. By default 90min, or the step of `train` if that cannot give 90 minutes.
    method
        One of: {methods}. tuned and cascade need no `train`. auto is fragments with `train`, and otherwise tuned.
    train
        A sub-daily record to learn from: the gauge's or a neighbour's.
    train_unit
        The unit of the sub-daily record.
    train_column
        The column of the sub-daily record.
    stations
        A station table, for the latitude, and to find the nearest of several records in `train`.
    latitude
        For the tuned cascade's ratios, if `stations` does not give it.
    ratios
        Tune to these in place of the estimated ones: depths over the 24-hour depth, as in 1h=0.4,6h=0.7.
    year_start
        The month in which the years of the tuned maxima start.
    day_start
        9 if a date's rain fell from 09:00 on that date; -15 if it fell until 09:00.
    drop_spikes
        Leave out the suspect spikes of the sub-daily record.
    check
        Also give each method's errors in held-out years.
    members
        By default as many as the input has.
    seed
        The same seed gives the same numbers.
    """
    if check and train is None:
        raise InputError("--check needs a sub-daily record: give --train.")
    needs_ratios = check or method == TUNED or (method == AUTO and train is None)
    if ratios and not needs_ratios:
        raise InputError("--ratios are for the tuned cascade: give --method tuned.")
    given = typed_scaling(parse_ratios(split_items(ratios))) if ratios else None
    step_minutes = parse_duration(step) if step else None
    records = daily.records_of(reading, ["precip"])
    if len(records) > 1:
        raise InputError(f"{daily.name} holds several files of rain. Disaggregate one at a time.")
    rain = records[0]

    training_for = None
    if train is not None:
        train_options = NO_OPTIONS.changed(unit=train_unit, column=train_column)
        training_for = read_training(train, train_options, stations, day_start_h=day_start, drop_spikes=drop_spikes)
    if step_minutes is None:
        first_training = training_for(stations_of(rain)[0]) if training_for else None
        step_minutes = default_step(step_of(rain), first_training)

    positions = Positions(by_gauge={}, latitudes={})
    if needs_ratios:
        positions = gauge_positions(stations_of(rain), daily, reading, stations, latitude)
        rain = annotated(rain, positions.notes)

    def ratios_for(station: str) -> RatioChoices:
        return RatioChoices(
            latitude=positions.latitudes.get(station),
            longitude=positions.longitude_of(station),
            given=given,
            year_start=year_start,
        )

    ensemble = subdaily_ensemble(
        rain,
        training_for,
        ratios_for,
        method=method,
        step_minutes=step_minutes,
        members=members or rain.sizes.get("member", 1),
        seed=seed,
        day_start_h=day_start,
    )
    errors = _held_out_errors(rain, training_for, ratios_for, step_minutes) if check and training_for else None
    return Ensembles(ensemble, table=errors, positions=list(positions.by_gauge.values()))


def _held_out_errors(rain: xr.DataArray, training_for: TrainingFor, ratios_for: RatiosFor, step_minutes: int) -> Table:
    """Every method's errors on each of the sub-daily records that the stations learn from."""
    gauge_of_record = {training_for(gauge).station: gauge for gauge in stations_of(rain)}
    tables = []
    for gauge in gauge_of_record.values():
        training = training_for(gauge)
        check_step(step_of(rain), step_minutes, training)
        tuning = partial(record_tuning, training, ratios_for(gauge))
        tables.append(comparison_table(trial_of(training, step_of(rain), step_minutes, tuning)))
    return stacked(tables)
