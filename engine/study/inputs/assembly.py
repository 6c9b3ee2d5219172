"""Sorting what was read into `Inputs`: everything that a study is computed from.

`rainscale read` imports this module, so it imports none of the science.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from engine.core.errors import InputError, NeedsOption
from engine.core.maxima import Maxima
from engine.core.notes import SYNTHETIC, Caution, Note, Notes, listing, merge
from engine.core.predictors import PredictorSet
from engine.core.series import annotated, at_station, has_value, notes_of, stations_of, step_of, subject_of, trimmed
from engine.core.stations import Basin, Station
from engine.core.time.aggregate import daily, on_regular_axis
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY, step_label
from engine.core.variables import VARIABLES
from engine.io.options import ReadOptions
from engine.io.spellings import spelled_as_records, spelling_note, station_key
from engine.study.inputs.runs import REANALYSIS, Run, arrange_runs

if TYPE_CHECKING:
    from engine.projections.library.patterns import LocalPatterns

_AGREEMENT_TOLERANCE = 1e-9
"""Two files agree on a date if their values differ by no more than the rounding of a change of units."""

BASELINE_FACT = "baseline ensemble"
"""The fact in which an ensemble names the scenario of the one that it is to be compared with."""

UNPLACED = "stations_without_position"

_RecordsByStation = dict[str, dict[str, xr.DataArray]]


@dataclass(frozen=True, eq=False)
class Inputs:
    """The data of a study.

    Attributes
    ----------
    digest
        Stands for all the rest in cache keys.
    records
        `records[station][variable]` is a daily or coarser record.
    subdaily
        By station, rain in steps of less than a day.
    stations
        By station, its position, where that is known.
    runs
        The reanalysis and the climate models' runs, by label.
    omissions
        Cautions that name the empty records. They are among the `notes` too.
    notes
        What the user should know about the inputs as a whole.
    ensembles
        Ensembles that were simulated elsewhere, by `ensemble_name`. Each has one station.
    maxima
        Tables of annual maxima, by station.
    basin
        The outline of a basin, if one is loaded.
    points
        The stations whose records are derived from the gauges': ungauged points, and the basin's mean.
    weights
        By gauge, its share of the basin.
    patterns
        By station, what the climate library says of its position.
    lacks_positions
        Whether a climate library is at hand, and some stations cannot use it for want of a position.
    evaporation
        By station, the potential evaporation that its file gives in place of a temperature.
    """

    digest: str
    records: Mapping[str, Mapping[str, xr.DataArray]]
    subdaily: Mapping[str, xr.DataArray]
    stations: Mapping[str, Station]
    runs: Mapping[str, Run]
    omissions: Notes
    notes: Notes
    ensembles: Mapping[str, xr.DataArray]
    maxima: Mapping[str, Maxima]
    basin: Basin | None = None
    points: tuple[str, ...] = ()
    weights: Mapping[str, float] = field(default_factory=dict)
    patterns: "Mapping[str, LocalPatterns]" = field(default_factory=dict)
    lacks_positions: bool = False
    evaporation: Mapping[str, xr.DataArray] = field(default_factory=dict)

    @property
    def ungauged(self) -> list[str]:
        """The `points` apart from the basin's mean."""
        return [point for point in self.points if self.basin is None or point != self.basin.mean_name]

    @property
    def rivers(self) -> list[str]:
        """The stations that have a record of flow."""
        return [station for station, records in self.records.items() if "flow" in records]

    @property
    def synthetic(self) -> bool:
        """Whether any record comes from the demo."""
        return SYNTHETIC in self.notes

    @property
    def scenarios(self) -> list[Run]:
        """The scenarios that can be compared: those with a historical run."""
        return [run for run in self.runs.values() if run.historical]

    def whole_run(self, run: Run) -> Run:
        """The scenario that a historical run is cut from, or else the run itself."""
        for scenario in self.scenarios:
            if scenario.historical is run and scenario.predictors is run.predictors:
                return scenario
        return run

    @property
    def scenario_names(self) -> list[str]:
        """What the scenarios are called, whatever their climate model."""
        return list(dict.fromkeys(run.short_label for run in self.scenarios))

    @property
    def models(self) -> list[str]:
        """The climate models that have a scenario to compare, in the order of their historical runs."""
        with_scenario = {run.model for run in self.scenarios}
        return [run.model for run in self.runs.values() if run.role == "historical" and run.model in with_scenario]

    def scenarios_named(self, name: str) -> list[Run]:
        """The scenario of that name in every climate model, or else the one with that label.

        A label changes when a second model is loaded or removed. It still finds its run here.
        """
        return (
            [run for run in self.scenarios if name == run.short_label]
            or [run for run in self.scenarios if name == run.label]
            or [run for run in self.scenarios if name in (run.scenario, f"{run.scenario} ({run.model})")]
        )

    def record(self, station: str, variable: str) -> xr.DataArray:
        """A station's daily or coarser record of a variable. One that it does not have is refused."""
        if variable not in self.records.get(station, {}):
            raise InputError(f"{station} has no record of {VARIABLES[variable].label.lower()}.")
        return self.records[station][variable]

    def ensembles_at(self, station: str, variable: str) -> list[str]:
        """The names of the imported ensembles of a variable at a station."""
        return [
            name
            for name, ensemble in self.ensembles.items()
            if ensemble.name == variable and list(stations_of(ensemble)) == [station]
        ]

    def attached_baseline(self, name: str) -> str | None:
        """The name of the ensemble that an imported one's facts give as its baseline, if that is loaded."""
        ensemble = self.ensembles[name]
        scenario = ensemble.attrs["about"].get(BASELINE_FACT)
        for other in self.ensembles_at(stations_of(ensemble)[0], str(ensemble.name)):
            if scenario and other != name and self.ensembles[other].attrs["about"].get("scenario") == scenario:
                return other
        return None

    def name_of(self, station: str) -> str:
        """A station as people read it: `Name (id)` where the station table gives a name, or else its id."""
        position = self.stations.get(station)
        if position is None or position.name == station:
            return station
        return f"{position.name} ({station})"


def ensemble_name(ensemble: xr.DataArray) -> str:
    """The key of an ensemble in `Inputs.ensembles`, which is also what the pages call it."""
    return f"{subject_of(ensemble)}: {VARIABLES[str(ensemble.name)].label.lower()}"


def assemble(
    digest: str,
    records: Sequence[xr.DataArray],
    stations: Sequence[Station],
    predictors: Sequence[tuple[PredictorSet, ReadOptions]],
    maxima: Sequence[Maxima] = (),
    basins: Sequence[Basin] = (),
    mentioned: Sequence[Station] = (),
    main_model: str | None = None,
    evaporation: Sequence[xr.DataArray] = (),
    file_notes: Sequence[Note] = (),
) -> Inputs:
    """Sort what was read by station, and refuse what contradicts itself.

    A record that is spread over several files is joined. A gauge that has only sub-daily values gets its daily ones
    from them.

    Parameters
    ----------
    digest
        Stands for all the other arguments in cache keys.
    records
        Records and ensembles, each of one variable at any number of stations.
    stations
        The rows of the station tables.
    predictors
        Each run's predictors, with what the user has said about its role, model and scenario.
    maxima
        Tables of annual maxima.
    basins
        At most one outline.
    mentioned
        Positions that the records' files give. The station tables overrule them.
    main_model
        See `arrange_runs`.
    evaporation
        Catchments' potential evaporation.
    file_notes
        On what the station tables and map files hold that was passed over.
    """
    sorted_records = _sort_records(records)
    _add_daily_from_subdaily(sorted_records)
    recorded = [*sorted_records.daily_or_coarser, *(table.station for table in maxima)]
    stations, table_notes = spelled_as_records(stations, recorded)
    mentioned, _ = spelled_as_records(mentioned, recorded)
    positions = _positions(stations, mentioned)
    if len(basins) > 1:
        raise InputError(f"There is already a basin, {basins[0].name}. Remove it first.")
    runs = arrange_runs(predictors, main_model)

    notes = []
    if any(SYNTHETIC in notes_of(record) for record in records):
        notes.append(SYNTHETIC)
    notes += [*sorted_records.spelling_notes, *file_notes, *table_notes]
    notes += unplaced_notes(sorted_records.daily_or_coarser, positions)

    return Inputs(
        digest=digest,
        records=_in_order_of_variables(sorted_records.daily_or_coarser),
        subdaily=_rain_only(sorted_records.subdaily),
        stations=positions,
        runs=runs,
        omissions=merge(sorted_records.omissions),
        notes=merge(notes, sorted_records.omissions, _run_notes(runs)),
        ensembles=sorted_records.ensembles,
        maxima=_maxima_by_station(maxima),
        basin=basins[0] if basins else None,
        evaporation=_evaporation_by_station(evaporation),
    )


def unplaced_notes(gauges: Iterable[str], positions: Mapping[str, Station]) -> Notes:
    """A note on the gauges that have no position, if others have."""
    unplaced = [gauge for gauge in gauges if gauge not in positions]
    if not positions or not unplaced:
        return ()
    return (
        Note(UNPLACED, "No position in the station table, so not on the map: {stations}.", stations=listing(unplaced)),
    )


@dataclass
class _SortedRecords:
    """Single stations' series, by kind."""

    daily_or_coarser: _RecordsByStation = field(default_factory=dict)
    subdaily: _RecordsByStation = field(default_factory=dict)
    ensembles: dict[str, xr.DataArray] = field(default_factory=dict)
    omissions: list[Note] = field(default_factory=list)
    first_spellings: dict[str, str] = field(default_factory=dict)
    spelling_notes: list[Note] = field(default_factory=list)

    def add(self, station: str, series: xr.DataArray) -> None:
        if not has_value(series).any():
            wording = "{station} has no {variable} values and is left out of that variable."
            self.omissions.append(Caution("empty_record", wording, station=station, variable=str(series.name)))
        elif "member" in series.dims:
            self._add_ensemble(series)
        elif not self._add_under_first_spelling(station, series):
            self._add_record(station, series)

    def _add_under_first_spelling(self, station: str, record: xr.DataArray) -> bool:
        """Whether the record was added to a station whose id differs only in letter case or blanks.

        One that contradicts that station's record is of another station after all.
        """
        first = self.first_spellings.setdefault(station_key(station), station)
        if first == station or station in self.daily_or_coarser or station in self.subdaily:
            return False
        note = spelling_note(station, first)
        renamed = record.assign_coords(station=[first])
        try:
            self._add_record(first, annotated(renamed, [note]))
        except NeedsOption:
            return False
        self.spelling_notes.append(note)
        return True

    def _add_ensemble(self, ensemble: xr.DataArray) -> None:
        name = ensemble_name(ensemble)
        if name in self.ensembles:
            raise NeedsOption(f"There is already an ensemble '{name}'. Name this one's station.", "station")
        self.ensembles[name] = ensemble

    def _add_record(self, station: str, record: xr.DataArray) -> None:
        by_station = self.subdaily if step_of(record) < DAY else self.daily_or_coarser
        by_variable = by_station.setdefault(station, {})
        variable = str(record.name)
        if variable in by_variable:
            record = _joined_record(by_variable[variable], record)
        by_variable[variable] = trimmed(record)


def _sort_records(records: Sequence[xr.DataArray]) -> _SortedRecords:
    sorted_records = _SortedRecords()
    for record in records:
        for station in stations_of(record):
            sorted_records.add(station, at_station(record, station))
    return sorted_records


def _kind_of_record(record: xr.DataArray) -> tuple[object, ...]:
    """What two records must share to be joined. Months that begin after the 1st, as Jalali ones do, are a kind."""
    begins_within_a_month = step_of(record) > DAY and record.indexes["time"][0].day > 1
    return step_of(record), record.units, dates_of(record).calendar, begins_within_a_month


def _joined_record(first: xr.DataArray, second: xr.DataArray) -> xr.DataArray:
    """One station's record from two files, such as a file a year.

    The files must agree where both have a value, and must not cover just the same dates. Otherwise they are taken for
    two stations with one name.
    """
    station = stations_of(first)[0]
    name_clash = NeedsOption(f"{station} already has a record of {first.name}. Name this station.", "station")
    if _kind_of_record(first) != _kind_of_record(second):
        raise name_clash
    first_aligned, second_aligned = xr.align(first, second, join="outer")
    largest_difference = np.nanmax(np.abs(first_aligned.values - second_aligned.values), initial=0)
    same_dates = np.array_equal(np.isnan(first_aligned.values), np.isnan(second_aligned.values))
    if largest_difference > _AGREEMENT_TOLERANCE or same_dates:
        raise name_clash
    joined = on_regular_axis(first_aligned.fillna(second_aligned).assign_attrs(first.attrs))
    wording = "{station}: {variable} is joined from several files."
    note = Note("record_joined", wording, station=station, variable=str(first.name))
    return annotated(joined, [*notes_of(second), note])


def _add_daily_from_subdaily(sorted_records: _SortedRecords) -> None:
    """Give each sub-daily record a daily one, unless the station has that already."""
    for station, by_variable in sorted_records.subdaily.items():
        daily_records = sorted_records.daily_or_coarser.setdefault(station, {})
        for variable, record in by_variable.items():
            if variable in daily_records:
                continue
            days = daily(record)
            if not has_value(days).any():
                raise InputError(f"{station}: no day of the {step_label(step_of(record))} record is complete.")
            daily_records[variable] = days


def _in_order_of_variables(records: _RecordsByStation) -> _RecordsByStation:
    """Each station's records in the order of `VARIABLES`, whatever the order of the files."""
    ordered = {}
    for station, by_variable in records.items():
        ordered[station] = {variable: by_variable[variable] for variable in VARIABLES if variable in by_variable}
    return ordered


def _rain_only(records: _RecordsByStation) -> dict[str, xr.DataArray]:
    return {station: by_variable["precip"] for station, by_variable in records.items() if "precip" in by_variable}


def _positions(stations: Sequence[Station], mentioned: Sequence[Station]) -> dict[str, Station]:
    """By station, its row in a station table, or else the position that its record's file gives."""
    tabled = {station.id: station for station in stations}
    disputed = [station.id for station in stations if tabled[station.id] != station]
    if disputed:
        raise InputError(f"The station tables disagree about {listing(disputed)}. Remove one of them.")
    return {station.id: station for station in mentioned} | tabled


def _evaporation_by_station(parts: Sequence[xr.DataArray]) -> dict[str, xr.DataArray]:
    """A station's files are joined. Where two have the same day, the first counts."""
    by_station: dict[str, xr.DataArray] = {}
    for part in parts:
        for station in stations_of(part):
            series = at_station(part, station)
            earlier = by_station.get(station)
            if earlier is not None and _kind_of_record(earlier) == _kind_of_record(series):
                series = on_regular_axis(earlier.combine_first(series).assign_attrs(earlier.attrs))
            if has_value(series).any():
                by_station[station] = series
    return by_station


def _maxima_by_station(tables: Sequence[Maxima]) -> dict[str, Maxima]:
    by_station: dict[str, Maxima] = {}
    for table in tables:
        if table.station in by_station:
            raise NeedsOption(f"{table.station} already has a table of annual maxima. Name this station.", "station")
        by_station[table.station] = table
    return by_station


def _run_notes(runs: Mapping[str, Run]) -> Iterator[Note]:
    """What follows from a run that is missing."""
    for run in runs.values():
        if run.role == "scenario" and run.historical is None:
            yield Caution(
                "scenario_without_historical",
                "{scenario} is not compared: it needs the historical run of {model} as its baseline. "
                "Add that run, or give both the same climate model name.",
                scenario=run.label,
                model=run.model,
            )
    if runs and REANALYSIS not in runs:
        yield Note(
            "no_reanalysis",
            "With no reanalysis, the climate model's own rain and temperature are used, by quantile delta mapping.",
        )
