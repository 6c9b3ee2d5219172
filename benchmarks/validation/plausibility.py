"""False alarms on real records, and how many misreadings and under-reported years are found when they are planted."""

import functools
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from benchmarks.validation import reading, reference
from benchmarks.validation.reference import Rows
from engine.api.inputs import Input
from engine.core.arrays import Array
from engine.core.notes import Caution, Note, with_code
from engine.core.randomness import generator
from engine.core.series import at_station, has_value, notes_of, stations_of, step_of
from engine.core.time.aggregate import yearly
from engine.core.time.calendars import dates_of
from engine.core.time.steps import DAY, MONTH
from engine.core.variables import TEMPERATURES
from engine.io.contents import Contents
from engine.io.judgement import LOOKS_MISREAD, LooksMisread, judged
from engine.io.options import NO_OPTIONS
from engine.io.tables.records.plausibility import IMPLAUSIBLE_RAIN, UNDER_REPORTED, YEARS_WITHOUT_RAIN
from engine.quality.under_reporting import Witness, candidates, low_years, monthly_totals
from engine.study.cache.stage import Study, recent_results
from engine.study.inputs.assembly import assemble
from engine.study.records.doubts import doubts_about

_FAULTY_FOLDER = "iran_synop_daily"
_NETWORKS = {
    "idf_us_hourly_network/daily.nc": "idf_us_hourly_network/stations.csv",
    "iran_rbsn_monthly/rbsn_monthly_77_stations.csv.gz": "iran_rbsn_monthly/stations.csv",
    "spain_ncep_aemet/precip.csv": "spain_ncep_aemet/stations.csv",
    "germany_value/VALUE_53_ECAD_Germany_v1.zip": None,
}
_PATTERNS = (
    "flow_australia/*.gz",
    "flow_camels_13331500/*.gz",
    "flow_chile_france/*.gz",
    "flow_mopex_us/*.gz",
    "gcm_daily_quebec/*_observed.csv.gz",
    "iberia_value_cmip5/stations_*.csv",
    "netcdf_calendars/*_1950-*.nc",
    "rcm_daily_oslava/*.gz",
    "spain_ncep_aemet/t*.csv",
    "spain_ncep_aemet/aemet_*",
    "spi_ndmc_iran/*_input.csv",
    "spi_spei_wichita/wichita.csv",
)
_UNDATED = ("blogsville/blogsville.zip", "novi_sad/NoviSadPrecOBS.dat", "novi_sad/NoviSadTmaxOBS.dat")
_UNIT_ASSUMED = Note("read_unit_assumed", "No unit.")
_VARIABLE_ASSUMED = Caution("read_variable_assumed", "No variable.")
_CACHED_RESULTS = 1000


@functools.cache
def sound_files() -> dict[str, list[xr.DataArray]]:
    """The records of each reference file that its source does not call faulty. A question would stop this."""
    root = reference.folder()
    options: dict[str, dict[str, str | None]] = {case.file: {"unit": case.unit} for case in reading.CASES}
    options |= {name: {} for name in _NETWORKS}
    options |= {str(path.relative_to(root)): {} for pattern in _PATTERNS for path in sorted(root.glob(pattern))}
    options |= {name: {"start": "1961-01-01"} for name in _UNDATED}
    return {
        name: reference.records(name, **given) for name, given in options.items() if not name.startswith(_FAULTY_FOLDER)
    }


def single_records() -> Iterator[xr.DataArray]:
    """Each variable at each station of the `sound_files`."""
    for records in sound_files().values():
        for record in records:
            singles = (at_station(record, station) for station in stations_of(record))
            yield from (single for single in singles if has_value(single).any())


def _kind_of(record: xr.DataArray) -> str:
    if record.name != "precip":
        return "River flow" if record.name == "flow" else "Temperature"
    if step_of(record) == DAY:
        return "Daily rain"
    return "Sub-daily rain" if step_of(record) < DAY else "Monthly rain"


def verdict(record: xr.DataArray, assumed: Note = _UNIT_ASSUMED) -> str:
    """`question`, `caution` or `nothing`, for a record alone in a file that gives no unit, where doubt is greatest."""
    alone = record.assign_attrs(notes=(assumed,), columns="")
    try:
        (result,) = judged(Contents((alone,)), "file", NO_OPTIONS).records
    except LooksMisread:
        return "question"
    return "caution" if with_code(notes_of(result), LOOKS_MISREAD) else "nothing"


def sound_table() -> Rows:
    """What is said of the sound records, each taken by itself."""
    counts: dict[str, Counter[str]] = {}
    for record in single_records():
        tally = counts.setdefault(_kind_of(record), Counter())
        tally.update(["records", verdict(record)])
        if record.name == "precip":
            study = Study(assemble("alone", [record], [], []))
            tally.update({doubt.code for doubt in doubts_about(study, study.inputs.records)})
    columns = {
        "Records": "records",
        "Questions": "question",
        "May be misread": "caution",
        "Implausible value": IMPLAUSIBLE_RAIN,
        "Year without rain": YEARS_WITHOUT_RAIN,
        "Under-reports": UNDER_REPORTED,
    }
    return [("Kind", *columns), *((kind, *(counts[kind][key] for key in columns.values())) for kind in sorted(counts))]


class Misreading(NamedTuple):
    """The kinds of record that it can befall, and the numbers that would then be taken for standard ones."""

    label: str
    kinds: tuple[str, ...]
    numbers: Callable[[Array], Array]


def _with_code_for_gaps(depth_mm: Array) -> Array:
    return np.where(np.arange(len(depth_mm))[:, None] % 200 == 0, 888.0, depth_mm)


_DAILY = ("Daily rain",)
_DAILY_OR_FINER = ("Daily rain", "Sub-daily rain")
MISREADINGS = (
    Misreading("Tenths of a mm", _DAILY_OR_FINER, lambda mm: (10 * mm).round()),
    Misreading("Hundredths of an inch", _DAILY_OR_FINER, lambda mm: (mm / 0.254).round()),
    Misreading("Inches", _DAILY_OR_FINER, lambda mm: (mm / 25.4).round(2)),
    Misreading("Metres", _DAILY_OR_FINER, lambda mm: mm / 1000),
    Misreading("kg m-2 s-1", _DAILY, lambda mm: mm / 86_400),
    Misreading("A running total", _DAILY_OR_FINER, lambda mm: np.nancumsum(mm, axis=0) % 1000),
    Misreading("888 for a gap", _DAILY, _with_code_for_gaps),
    Misreading("Months in mm/day", ("Monthly rain",), lambda mm: mm / 30.4),
    Misreading("Months in tenths", ("Monthly rain",), lambda mm: (10 * mm).round()),
    Misreading("°F", ("Temperature",), lambda celsius: 1.8 * celsius + 32),
    Misreading("Tenths of a °C", ("Temperature",), lambda celsius: (10 * celsius).round()),
)


def planted_table() -> Rows:
    """What is said of the sound records when their numbers are in another unit, or are of another quantity."""
    counts: dict[str, Counter[str]] = {misreading.label: Counter() for misreading in MISREADINGS}
    as_rain = counts.setdefault("Daily temperature or flow as rain", Counter())
    for record in single_records():
        for misreading in MISREADINGS:
            if _kind_of(record) in misreading.kinds:
                counts[misreading.label][verdict(record.copy(data=misreading.numbers(record.values)))] += 1
        if record.name in (*TEMPERATURES, "flow") and step_of(record) == DAY and not (record.values < 0).any():
            as_rain[verdict(record.rename("precip"), _VARIABLE_ASSUMED)] += 1
    rows: Rows = [("Planted", "Records", "Question", "Caution", "Missed")]
    for label, tally in counts.items():
        rows.append((label, tally.total(), tally["question"], tally["caution"], tally["nothing"]))
    return rows


def _with_a_low_year(rain: xr.DataArray, seed: int) -> tuple[xr.DataArray, int]:
    """A complete year keeps a quarter of its wet days, or of each month's total."""
    random = generator(seed, "low year")
    complete = yearly(rain)
    year = int(random.choice(complete.years[~np.isnan(complete.values[0])]))
    kept = np.full(rain.shape, 0.25) if step_of(rain) == MONTH else random.random(rain.shape) < 0.25
    return rain.copy(data=rain.values * np.where(dates_of(rain).year[:, None] == year, kept, 1)), year


def low_years_table() -> Rows:
    """In four networks: the years that are called under-reported, and how often one planted year is found."""
    rows: Rows = [("Network", "Gauges", "Years flagged as it is", "Planted year found: alone", "With neighbours")]
    for name, station_table in _NETWORKS.items():
        places = Input(reference.folder() / station_table, "stations").stations() if station_table else []
        rain = [record for record in reference.records(name) if record.name == "precip"]
        inputs = assemble(name, rain, places, [])
        doubts = doubts_about(Study(inputs, cache=recent_results(_CACHED_RESULTS)), inputs.records)
        spans = [span for doubt in with_code(doubts, UNDER_REPORTED) for span in doubt.values["spans"]]
        totals_mm = {gauge: monthly_totals(inputs.record(gauge, "precip")) for gauge in inputs.records}
        detected: Counter[str] = Counter()
        for seed, gauge in enumerate(inputs.records):
            faulty, year = _with_a_low_year(inputs.record(gauge, "precip"), seed)
            others = candidates(gauge, list(inputs.records), inputs.stations)
            witnesses = [Witness(other, totals_mm[other], is_same_place) for other, is_same_place in others.items()]
            for way, low in {"alone": low_years(faulty, []), "heard": low_years(faulty, witnesses)}.items():
                detected[way] += bool(low and year in low.years)
        flagged = sum(int(last) - int(first) + 1 for first, last in spans)
        rows.append((f"`{name.split('/')[0]}`", len(inputs.records), flagged, detected["alone"], detected["heard"]))
    return rows
