"""Stations' annual maxima, checked and put together from the single depths that a table lists."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from engine.core.errors import InputError, NeedsOption
from engine.core.maxima import SLIDING_FACTOR, Maxima
from engine.core.notes import Caution, Note, Notes, listing
from engine.core.time.steps import DAY
from engine.io.gauge_faults import world_record_mm

_WORLD_RECORD_MARGIN = 1.2
_ROUNDING_MM = 0.11  # by one unit of its last decimal, a longer duration may show less rain than a shorter one


def assemble_stations(
    rows_by_station: Mapping[str, pd.DataFrame], file_name: str, *, notes: Notes, fixed_days: bool
) -> tuple[Maxima, ...]:
    """The maxima of each station in a table; see `assemble_maxima`.

    A fault at half of the stations or more is the file's, such as a wrong unit, and is refused. A fault at fewer must
    not cost the others: such a station loses its impossible depths, or else is left out, with a caution.
    """
    maxima_by_station = {}
    errors = {}
    for station, rows in rows_by_station.items():
        try:
            maxima_by_station[station] = assemble_maxima(station, rows, file_name, notes=notes, fixed_days=fixed_days)
        except InputError as error:
            errors[station] = error
    if len(errors) >= len(maxima_by_station):
        raise next(iter(errors.values()))

    left_out = []
    for station in errors:
        rows, cautions = _without_impossible_depths(station, rows_by_station[station], file_name)
        try:
            maxima = assemble_maxima(station, rows, file_name, notes=(*notes, *cautions), fixed_days=fixed_days)
        except InputError as error:
            wording = "{station} is left out. {reason}"
            left_out.append(Caution("read_station_left_out", wording, station=station, reason=str(error)))
        else:
            maxima_by_station[station] = maxima
    in_order = [maxima_by_station[station] for station in rows_by_station if station in maxima_by_station]
    return tuple(replace(maxima, notes=(*maxima.notes, *left_out)) for maxima in in_order)


def assemble_maxima(station: str, depths: pd.DataFrame, file_name: str, *, notes: Notes, fixed_days: bool) -> Maxima:
    """A station's maxima by year and duration.

    Parameters
    ----------
    station
        The station's id.
    depths
        A row for each cell of the table, with the columns `year`, `duration_min`, `depth_mm` and `row_number`, which
        is the cell's row in the file.
    file_name
        For messages.
    notes
        The notes of the table's reading.
    fixed_days
        Whether the maxima of 24 hours are those of fixed days. They are then multiplied by `SLIDING_FACTOR`.
    """
    depths = _distinct_depths(depths)
    if depths.empty:
        raise InputError(f"{file_name} holds no maxima for {station}.")
    _refuse_impossible_depths(depths, file_name)

    table_mm = depths.pivot(index="year", columns="duration_min", values="depth_mm")
    means_mm = table_mm.mean()
    if means_mm.iloc[-1] < means_mm.iloc[0]:
        message = f"{file_name}: the maxima fall with duration. If they are intensities, the unit is mm/h."
        raise NeedsOption(message, "unit")
    all_notes = [*notes, *_odd_year_notes(station, table_mm)]

    if fixed_days and DAY in table_mm:
        table_mm[DAY] *= SLIDING_FACTOR
        wording = "{station}: the maxima of fixed days were multiplied by {factor} to stand for sliding ones."
        all_notes.append(Note("read_maxima_of_fixed_days", wording, station=station, factor=SLIDING_FACTOR))
    else:
        wording = "{station}: the values are taken as sliding maxima. For those of fixed days, set that option."
        all_notes.append(Note("read_maxima_as_sliding", wording, station=station))
    return Maxima(
        station,
        years=table_mm.index.to_numpy(),
        durations=tuple(table_mm.columns.tolist()),
        depths=table_mm.to_numpy(float)[None],  # a record is an ensemble of one member
        notes=tuple(all_notes),
    )


def _distinct_depths(depths: pd.DataFrame) -> pd.DataFrame:
    return depths.dropna(subset="depth_mm").drop_duplicates(["year", "duration_min", "depth_mm"])


def _rows_by_problem(depths: pd.DataFrame) -> dict[str, pd.Series]:
    greatest_mm = _WORLD_RECORD_MARGIN * world_record_mm(depths["duration_min"])
    return {
        "repeats a year and duration with another value": depths.duplicated(["year", "duration_min"]),
        "holds a negative depth": depths["depth_mm"] < 0,
        "holds more than the world record. Check the unit": depths["depth_mm"] > greatest_mm,
    }


def _refuse_impossible_depths(depths: pd.DataFrame, file_name: str) -> None:
    for problem, has_problem in _rows_by_problem(depths).items():
        if has_problem.any():
            raise InputError(f"{file_name}, row {depths['row_number'][has_problem].iloc[0]} {problem}.")


def _without_impossible_depths(station: str, depths: pd.DataFrame, file_name: str) -> tuple[pd.DataFrame, Notes]:
    """The depths without the years that hold an impossible one, since a faulty gauge spoils all durations."""
    depths = _distinct_depths(depths)
    cautions = []
    faulty_years: set[int] = set()
    for problem, has_problem in _rows_by_problem(depths).items():
        if has_problem.any():
            years = sorted(set(depths["year"][has_problem]))
            faulty_years.update(years)
            caution = Caution(
                "read_impossible_maxima_left_out",
                "{station}: {years} left out, since {file}, row {row} {problem}.",
                station=station,
                years=listing(years),
                file=file_name,
                row=int(depths["row_number"][has_problem].iloc[0]),
                problem=problem,
            )
            cautions.append(caution)
    return depths[~depths["year"].isin(faulty_years)], tuple(cautions)


def _odd_year_notes(station: str, table_mm: pd.DataFrame) -> list[Note]:
    """Notes of the years whose maxima are suspect, and are kept. The table has a row a year and a column a duration."""
    notes = []
    is_below_shorter = table_mm.cummax(axis=1) > table_mm + _ROUNDING_MM
    falling_years = table_mm.index[is_below_shorter.any(axis=1)].tolist()
    if falling_years:
        wording = "{station}: a longer duration has less rain than a shorter one in {years}; kept."
        notes.append(Note("read_maxima_fall_with_duration", wording, station=station, years=listing(falling_years)))
    zero_years = table_mm.index[(table_mm == 0).any(axis=1)].tolist()
    if zero_years:
        wording = "{station}: a maximum is 0 in {years}. If that stands for a gap, blank it."
        notes.append(Caution("read_maximum_is_zero", wording, station=station, years=listing(zero_years)))
    return notes
