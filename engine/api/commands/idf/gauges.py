"""What `rainscale idf` reads from its FILE, and which years of a climate run it fits."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.api.inputs import Input
from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.members import Members
from engine.core.notes import Notes, with_code
from engine.core.series import is_ensemble
from engine.core.time.years import Years
from engine.idf.curves import Curves
from engine.idf.maxima import check_rain
from engine.idf.short_storms import StormShape
from engine.io.options import ReadOptions
from engine.io.tables.records.plausibility import DOUBTED_VALUES
from engine.workflows.idf import runs
from engine.workflows.idf.choices import IdfChoices
from engine.workflows.idf.curves import day_curves
from engine.workflows.idf.outlook import Outlook


@dataclass(frozen=True)
class Gauges:
    """Each station's rain or table of maxima, the stations that were asked for, and the options that read them."""

    data: Mapping[str, Members | Maxima]
    wanted: list[str]
    reading: ReadOptions

    @property
    def are_tables(self) -> bool:
        return any(isinstance(data, Maxima) for data in self.data.values())

    @property
    def are_measured(self) -> bool:
        """Whether they are records or tables, and no model's rain."""
        return not any(isinstance(data, Members) and is_ensemble(data.first) for data in self.data.values())

    def without_doubts_of_others(self, notes: Notes) -> Notes:
        """The notes without the doubts about gauges that were read only as neighbours. Pooling screens those."""
        neighbours = set(self.data) - set(self.wanted)
        doubts = with_code(notes, *DOUBTED_VALUES)
        return tuple(note for note in notes if note not in doubts or note.values["station"] not in neighbours)


def read_gauges(file: Input, reading: ReadOptions, *, with_neighbours: bool) -> Gauges:
    """Read FILE. `with_neighbours` keeps the other stations of a file from which `--station` picks one."""
    if with_neighbours and reading.station:
        of_all = reading.changed(station=None)
        try:
            data = _data_in(file, of_all)
        except InputError:  # the file needs --station, as when that names its only gauge
            data = {}
        if reading.station in data:
            return Gauges(data, [reading.station], of_all)
    data = _data_in(file, reading)
    return Gauges(data, list(data), reading)


def _data_in(file: Input, reading: ReadOptions) -> Mapping[str, Members | Maxima]:
    tables = file.maxima(reading)
    if tables:
        return {table.station: table for table in tables}
    if reading.fixed_days:
        raise InputError("--fixed-days is for a table of maxima.")
    if reading.fixed_step:
        raise InputError("--fixed-step is for a table of maxima. A record's own step is allowed for without it.")
    return file.rain(reading)


def in_fitted_years(data: Members | Maxima, future: Years | None) -> Members | Maxima:
    """The main file's data, cut to `future` if that is given. Only modelled rain can be cut."""
    if isinstance(data, Members):
        check_rain(data.first)
        if future is None:
            return runs.as_one_climate(data)
        if is_ensemble(data.first) or runs.reaches_future(data):
            return runs.in_compared_years(data, future)
    elif future is None:
        return data
    raise InputError("--future goes with --scenario, or with an ensemble as FILE.")


@dataclass(frozen=True)
class ModelRuns:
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
        model_baseline = day_curves(baseline_rain, choices.for_modelled_rain())
        model_future = day_curves(future_rain, choices.for_modelled_rain())
        return Outlook.by_change(observed, model_baseline, model_future, shape, warming_k)


def _rain_at(rain_by_station: Mapping[str, Members], station: str, flag: str) -> Members:
    """A model's rain at the station, or at the only station that it has."""
    if station in rain_by_station:
        return rain_by_station[station]
    if len(rain_by_station) > 1:
        raise InputError(f"{flag} holds no rain for a station named '{station}'.")
    return next(iter(rain_by_station.values()))
