"""Reading the sub-daily data that `disaggregate` and `idf` borrow from: `--train` and `--ratios-from`."""

import functools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from engine.api.inputs import Input, positions_in
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import listing, merge
from engine.core.series import at_station, stations_of
from engine.disaggregate.interface import Training
from engine.disaggregate.training import training_of
from engine.idf.scaling import Scaling, measured_scaling, table_scaling
from engine.io.gauge_faults import screen_spikes
from engine.io.options import ReadOptions
from engine.io.spellings import spelled_as_records
from engine.workflows.disaggregation.donors import ranked_donors
from engine.workflows.disaggregation.splitting import TrainingFor


@contextmanager
def _naming_train_options() -> Iterator[None]:
    """The reading options apply to the main file. For this one there are only `--train-unit` and `--train-column`."""
    try:
        yield
    except NeedsOption as question:
        if question.option in ("unit", "column"):
            raise NeedsOption(str(question), f"train_{question.option}") from None
        raise InputError(str(question)) from None


def read_training(
    train: Input, options: ReadOptions, stations: Input | None, *, day_start_h: int, drop_spikes: bool
) -> TrainingFor:
    """Read `--train`. A gauge then gets the record of its name, or else the nearest, or else the only one."""
    with _naming_train_options():
        records = train.records_of(options, ["precip"])
    record_of = {station: at_station(record, station) for record in records for station in stations_of(record)}
    listed = positions_in(stations)

    @functools.cache
    def training_at(donor: str) -> Training:
        return training_of(screen_spikes(record_of[donor], drop_spikes), day_start_h)

    def training_for(gauge: str) -> Training:
        places, _ = spelled_as_records(listed, [gauge, *record_of])
        positions = {station.id: station for station in places}
        donor = ranked_donors(gauge, record_of, positions)[0]
        if donor.km < np.inf:
            training = training_at(donor.station)
            return replace(training, notes=merge(donor.borrowing_notes(gauge, "storms"), training.notes))
        if len(record_of) > 1:
            raise InputError(f"{train.name} holds {listing(list(record_of))}. Which is for {gauge}? Give --stations.")
        return training_at(donor.station)

    return training_for


def read_ratios(
    source: Input,
    options: ReadOptions,
    *,
    durations: Sequence[int],
    year_start: int,
    day_start_h: int,
    drop_spikes: bool,
) -> Scaling:
    """Read `--ratios-from`: one station's table of maxima, or its sub-daily record, also measured at `durations`."""
    with _naming_train_options():
        tables = source.maxima(options)
        records = [] if tables else source.records_of(options, ["precip"])
    if len(tables) + sum(record.sizes["station"] for record in records) > 1:
        raise InputError(f"--ratios-from needs one station's record; {source.name} holds several.")
    if tables:
        return table_scaling(tables[0])
    return measured_scaling(screen_spikes(records[0], drop_spikes), durations, year_start, day_start_h)
