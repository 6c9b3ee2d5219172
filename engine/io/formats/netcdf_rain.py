"""Rain in NetCDF, made the total or the mean rate of the step that begins at its time.

ECMWF writes each of these as `tp` in `m` (ECMWF, "Conversion table for accumulated variables"):

=========================  ================================================
ERA5, hourly               the hour that ends at the stamp
ERA5, every few hours      the same: one hour, and not the step
ERA5's ensemble            the three hours that end at the stamp
ERA5-Land                  the total from 00 UTC to the stamp
monthly means              a mean day of the month
daily statistics           the day's total, or its mean hour
=========================  ================================================
"""

import re
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from engine.core.arrays import Array
from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Caution, Note, Notes
from engine.core.time.calendars import DAY_SECONDS, dates_of, day_number, days_in_month, time_index
from engine.core.time.steps import duration_label
from engine.core.units import conversion_for
from engine.io.accumulation import looks_like_running_total, step_totals, without_dust
from engine.io.formats.netcdf_times import SHORTEST_MONTH_S, SHORTEST_YEAR_S, usual_step_s
from engine.io.options import ReadOptions
from engine.io.tables.headings import read_heading

HOUR_S = 3600

_ECMWF_TOTALS = ("tp", "total_precipitation")
_ECMWF_RATES = ("mtpr", "avg_tprate")
_OTHER_NAMES = ("prate", "prect", "prectot", "prectotcorr", "rainf", "pre", "pcp", "apcp", "rf")
_STANDARD_NAMES = re.compile(r"(lwe_)?(thickness_of_)?(precipitation|rainfall)_(amount|flux|rate)")
_SAME_UNIT = {"mofwaterequivalent": "m", "metres": "m", "meters": "m", "metre": "m", "meter": "m", "kg/m2s": "mm/s"}
_MM_A_DAY_IN_UNIT = {
    **dict.fromkeys(("m/s", "ms-1"), 1000 * DAY_SECONDS),
    **dict.fromkeys(("m/day", "m/d", "mday-1", "md-1"), 1000),
    **dict.fromkeys(("kgm-2day-1", "kgm-2d-1", "kg/m2/day"), 1),
    **dict.fromkeys(("mm/3hr", "mm/3h"), 8),
}
_SUMMED = re.compile(r"(day|mon|year|timsel|hour)sum|time: ?sum|(daily|monthly).?(sum|total)", re.IGNORECASE)
_AVERAGED = re.compile(r"(day|timsel)(mean|avg)|time: ?mean|daily.?mean", re.IGNORECASE)
_ERA5_LAND = re.compile(r"era.?5.?land", re.IGNORECASE)
_ERA5_LAND_CELL_DEG = 0.1

# Values above these are totals, since no climate has so much as a mean hour of a day, or as a mean day of a month.
_WETTEST_MEAN_HOUR_MM = 0.8  # 7,000 mm a year
_HEAVIEST_MEAN_HOUR_MM = 25.0
_WETTEST_MEAN_DAY_MM = 25.0
_HEAVIEST_MEAN_DAY_MM = 120.0

# What tells a total since 00 UTC from rain, which falls from one step to the next as often as it rises.
_GRIB_NOISE_MM = 0.005
_FEWEST_WET_PAIRS = 10
_MOST_FALLS_PER_WET_PAIR = 0.005
_MOST_CELLS_JUDGED = 50


def is_rain(stored: xr.DataArray) -> bool:
    """Whether a variable is rain, by its name or its attributes.

    >>> is_rain(xr.DataArray(0, name="tp")), is_rain(xr.DataArray(0, name="t2m"))
    (True, False)
    """
    name = str(stored.name)
    if name.lower() in (*_ECMWF_TOTALS, *_ECMWF_RATES) or read_heading(name).variable == "precip":
        return True
    if name.lower() in _OTHER_NAMES:  # `pre` may also be a pressure
        return "pa" not in str(stored.attrs.get("units", "")).lower()
    return bool(_STANDARD_NAMES.fullmatch(str(stored.attrs.get("standard_name", ""))))


def own_steps(stored: xr.DataArray) -> xr.DataArray:
    """A variable without the times that only the file's other variables have, since their stamps mean other steps."""
    if "own_rows" not in stored.attrs:
        return stored
    return (
        stored.isel(time=stored.attrs["own_rows"])
        .drop_attrs(deep=False)
        .assign_attrs({key: value for key, value in stored.attrs.items() if key != "own_rows"})
    )


def with_true_rain(
    dataset: xr.Dataset, file_name: str, options: ReadOptions, *, as_record: bool
) -> tuple[xr.Dataset, Notes]:
    """The dataset with each depth of rain, in `mm` or `m`, the total of the step that begins at its time.

    A likely reading gets a caution in a predictor, which is standardised. In a record it becomes a question.
    """
    notes: list[Note] = []
    moved: dict[str, xr.DataArray] = {}
    for name, stored in dataset.data_vars.items():
        is_named_as_rain = options.variable == "precip" and options.column == name
        is_passed_over = as_record and (options.column not in (None, name) or options.variable not in (None, "precip"))
        if "time" not in stored.dims or is_passed_over or not (is_named_as_rain or is_rain(stored)):
            continue
        if "rainscale" in stored.attrs or stored.dtype.kind not in "iuf":
            continue
        stored = _in_known_unit(stored, options.unit if as_record else None)
        conversion = conversion_for("precip", stored.attrs["units"])
        if conversion is None:
            continue
        rain = _Rain(dataset, stored, file_name, options, as_record, conversion.factor, conversion.per_day)
        mended = rain.mended()
        notes += rain.notes
        if mended.indexes["time"].equals(dataset.indexes["time"]):
            dataset = dataset.assign({name: mended})
        else:
            moved[str(name)] = mended
    return _with_moved(dataset, moved), tuple(notes)


def _in_known_unit(stored: xr.DataArray, given_unit: str | None) -> xr.DataArray:
    unit = given_unit or str(stored.attrs.get("units", ""))
    spelling = re.sub(r"[\s*^_]", "", unit.lower())
    if spelling in _MM_A_DAY_IN_UNIT:
        in_mm_a_day = stored.values.astype(float) * _MM_A_DAY_IN_UNIT[spelling]
        return stored.copy(data=in_mm_a_day).drop_encoding().assign_attrs(units="mm/day")
    unit = _SAME_UNIT.get(spelling, unit)
    conversion = conversion_for("precip", unit)
    if conversion and not conversion.per_day:
        unit = {1: "mm", 1000: "m"}.get(int(conversion.factor), unit)
    return stored.assign_attrs(units=unit)


def _with_moved(dataset: xr.Dataset, moved: dict[str, xr.DataArray]) -> xr.Dataset:
    """The dataset on an axis that holds the times of all its variables. Each notes its own rows of that axis."""
    if not moved:
        return dataset
    others = {str(name): stored for name, stored in dataset.data_vars.items() if name not in moved}
    variables = {name: stored.reset_coords(drop=True) for name, stored in (others | moved).items()}
    joined = xr.merge([stored.rename(name) for name, stored in variables.items()], join="outer", compat="override")
    for name, stored in variables.items():
        joined[name].attrs = dict(stored.attrs)
        if "time" in stored.dims and stored.sizes["time"] < joined.sizes["time"]:
            joined[name].attrs["own_rows"] = joined.indexes["time"].get_indexer(stored.indexes["time"])
    joined = joined.assign_coords({name: axis for name, axis in dataset.coords.items() if "time" not in axis.dims})
    joined.attrs = dict(dataset.attrs)
    return joined


@dataclass
class _Rain:
    """One variable of rain, and what its file says of it. `mm_per_unit` of a rate gives mm a day."""

    dataset: xr.Dataset
    stored: xr.DataArray
    file_name: str
    options: ReadOptions
    as_record: bool
    mm_per_unit: float
    is_rate: bool
    notes: list[Note] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.dates = dates_of(self.stored)
        self.step_s = usual_step_s(self.dates.seconds)
        self.subject = f"{self.file_name}: {self.stored.name}"

    def mended(self) -> xr.DataArray:
        """The variable without rounding dust, as totals or mean rates, on the starts of its steps."""
        values = np.moveaxis(self.stored.values, self.stored.get_axis_num("time"), 0)
        ends_step = self._is_from_ecmwf() and self.step_s == HOUR_S
        if not self.is_rate and self._is_from_ecmwf():
            values, ends_step = self._ecmwf_totals(values)
        elif not self.is_rate:
            values, ends_step = self._other_totals(values)
        values = self._without_dust(values)
        mended = self.stored.copy(data=np.moveaxis(values, 0, self.stored.get_axis_num("time")))
        if not ends_step or "settled" in self.dataset["time"].attrs:
            return mended
        wording = "{subject} is of the step that ends at its time; moved to the step's start."
        self.notes.append(Note("read_times_end_steps", wording, subject=self.subject))
        return mended.assign_coords(time=time_index(self.dates.seconds - self.step_s, self.dates.calendar))

    def _without_dust(self, values: Array) -> Array:
        """Packed values are whole multiples of `scale_factor`, so 0 comes back as anything within half of it."""
        steps_in_day = 1.0 if not self.is_rate else max(DAY_SECONDS / self.step_s, 1.0)
        is_dust = without_dust(values * (self.mm_per_unit / steps_in_day))[0] == 0
        if not self.as_record or self.options.role or "experiment_id" in self.dataset.attrs:
            is_dust &= values < 0  # a model's drizzle is its own, and may be its whole rain in a wrong unit
        if self.stored.encoding.get("add_offset") and self.stored.encoding["dtype"].kind in "iu":
            is_dust |= np.abs(values) < 0.51 * abs(float(self.stored.encoding.get("scale_factor", 0)))
        is_dust &= values != 0
        if not is_dust.any():
            return values
        if self.as_record:
            wording = "{subject} has {number:,} values within rounding of zero, read as 0."
            self.notes.append(
                Note("netcdf_dust_read_as_zero", wording, subject=self.subject, number=int(is_dust.sum()))
            )
        else:
            wording = "Rain within rounding of zero was read as 0."  # the same for all of a run's files
            self.notes.append(Note("netcdf_dust_read_as_zero", wording))
        return np.where(is_dust, 0, values)

    def _other_totals(self, values: Array) -> tuple[Array, bool]:
        """The totals of each step, and whether their stamps end it."""
        if self.options.rain_as == "running":
            return self._of_running_total(values), True
        if self.options.rain_as == "rate":
            raise NeedsOption(f"{self.subject} is a rate: give its unit, such as mm/h or mm/day.", "unit")
        if self.options.rain_as is None:
            cells_mm = self._some_cells_mm(values).T
            if sum(looks_like_running_total(cell_mm) for cell_mm in cells_mm) > len(cells_mm) / 2:
                self._ask("seems to be a running total. If so, give 'running'; if it is each step's rain, 'total'.")
        return values, False

    def _ecmwf_totals(self, values: Array) -> tuple[Array, bool]:
        """The totals of each step, and whether their stamps end it."""
        rain_as = self.options.rain_as
        if self.step_s >= SHORTEST_MONTH_S:
            return self._of_months(values), False
        if self._step_type().startswith("avg") and (self.dates.day == 1).all() and np.ptp(self.dates.month_number):
            raise InputError(f"{self.subject} holds monthly means by hour of day. Download the plain monthly means.")
        if self.step_s >= DAY_SECONDS:
            return self._of_days(values)
        if rain_as == "running" or (rain_as is None and self._adds_up_since_midnight(values)):
            return self._since_midnight(values), True
        if self.step_s <= HOUR_S:
            return values, True
        if rain_as == "total" or (rain_as is None and (self._says(_SUMMED) or self._is_ensemble())):
            return values, self._is_ensemble()

        step = duration_label(self.step_s / 60)
        if rain_as is None and self.as_record:
            self._ask(
                f"has a value every {step}, and ERA5 gives only the hour before each time. Download every hour, or give"
                f" 'rate' to let that hour stand for its step. If the values are totals of {step}, give 'total'."
            )
            return values, False
        wording = (
            "{subject} has a value every {step}. As in ERA5, each is taken for one hour's rain, which stands for its"
            " whole step. If they are totals of {step}, say that rain is given as 'total'."
        )
        self.notes.append(Caution("era5_hour_stands_for_step", wording, subject=self.subject, step=step))
        return values * (self.step_s / HOUR_S), False

    def _of_days(self, values: Array) -> tuple[Array, bool]:
        rain_as = self.options.rain_as
        is_summed = self._says(_SUMMED)
        is_averaged = self._says(_AVERAGED) and not is_summed
        is_at_midnight = not self.dates.second.any() or "settled" in self.dataset["time"].attrs
        if rain_as == "total" or (rain_as is None and is_summed and not self._is_raw_era5_land()):
            return values, False
        if rain_as == "running" or (rain_as is None and self._is_raw_era5_land()):
            if is_at_midnight and (rain_as or not (is_summed or is_averaged)):
                wording = (
                    "{subject} is read as ERA5-Land's total at 00 UTC, which is the rain of the day before."
                    " If each value is its own day's, say that rain is given as 'total'."
                )
                self.notes.append(Note("era5_total_at_midnight", wording, subject=self.subject))
                return values, True
            self._ask(
                "seems to be ERA5-Land's total since 00 UTC, of which only the value at 00 UTC is a day's rain."
                " Download that hour, or all. If the values are daily totals after all, give 'total'."
            )
            return values, False
        if rain_as is None and not is_averaged:
            if self._exceeds(values, mean_mm=_WETTEST_MEAN_HOUR_MM, largest_mm=_HEAVIEST_MEAN_HOUR_MM):
                if self._step_type() and is_at_midnight:
                    wording = (
                        "{subject} is read as the total of its own day. ERA5-Land's value at 00 UTC is that of the day"
                        " before; for that, say that rain is given as 'running'."
                    )
                    self.notes.append(Caution("era5_total_of_own_day", wording, subject=self.subject))
                return values, False
            yearly_mm = self._mean_mm(values) * 365
            self._ask(
                f"gives {yearly_mm:,.0f} mm a year if its values are daily totals, and {24 * yearly_mm:,.0f} mm if each"
                " is one hour's, as ERA5's daily means are. For the first give 'total', for the second 'rate'."
                " For ERA5-Land's totals at 00 UTC, give 'running'.",
                always=self.as_record or bool(self._step_type()),
            )
            return values, False
        wording = "{subject} is one hour's rain, as in ERA5's daily means; multiplied by 24."
        self.notes.append(Note("era5_mean_hour_of_day", wording, subject=self.subject))
        return values * 24, False

    def _of_months(self, values: Array) -> Array:
        rain_as = self.options.rain_as
        is_mean_day = rain_as == "rate" or (rain_as is None and self._is_monthly_mean())
        if not is_mean_day:
            if rain_as or self._says(_SUMMED):
                return values
            if self._exceeds(values, mean_mm=_WETTEST_MEAN_DAY_MM, largest_mm=_HEAVIEST_MEAN_DAY_MM):
                return values
        if not is_mean_day and self.as_record:
            self._ask(
                "is probably a mean day's rain, as in ERA5's monthly means. If so, give 'rate';"
                " if each value is the total of its step, 'total'."
            )
            return values

        dates = self.dates
        if self.step_s < SHORTEST_YEAR_S:
            days = days_in_month(dates.year, dates.month, dates.calendar)
        elif self._says(_SUMMED) and not rain_as:
            days = np.full(len(dates.year), 365.25 / 12)  # a sum of twelve mean days
        else:
            days = day_number(dates.year + 1, 1, 1, dates.calendar) - day_number(dates.year, 1, 1, dates.calendar)
        wording = "{subject} is read as a mean day's rain, as in ERA5's monthly means, and multiplied by the days."
        if is_mean_day:
            self.notes.append(Note("era5_mean_day_of_month", wording, subject=self.subject))
        else:
            wording += " If the values are totals, say that rain is given as 'total'."
            self.notes.append(Caution("era5_mean_day_of_month", wording, subject=self.subject))
        return values * self._along_time(days, values)

    def _reading_seconds(self) -> Array:
        """When each total was read: at its stamp, unless that has been moved to the start of its step."""
        was_moved = self.options.stamps == "end" or self.dataset["time"].attrs.get("settled") == "bounds"
        return self.dates.seconds + (self.step_s if was_moved else 0)

    def _follows_in_day(self) -> Array:
        """For each time but the first, whether it is one step after the last, with no new total begun between."""
        seconds = self._reading_seconds()
        return np.asarray((np.diff(seconds) == self.step_s) & (np.diff((seconds - 1) // DAY_SECONDS) == 0))

    def _adds_up_since_midnight(self, values: Array) -> bool:
        cells_mm = self._some_cells_mm(values)
        follows = self._follows_in_day()
        changes_mm = np.diff(cells_mm, axis=0)[follows]
        wet_pairs = np.count_nonzero(cells_mm[:-1][follows] > _GRIB_NOISE_MM)
        falls = np.count_nonzero(changes_mm < -_GRIB_NOISE_MM)
        if not (changes_mm > _GRIB_NOISE_MM).any() or falls > _MOST_FALLS_PER_WET_PAIR * wet_pairs:
            return False
        return bool(wet_pairs >= _FEWEST_WET_PAIRS or self._is_raw_era5_land())

    def _since_midnight(self, values: Array) -> Array:
        """Each step's rain. It is unknown where the reading before it is not in the file."""
        rises = np.maximum(np.diff(values, axis=0), 0)
        totals = np.full(values.shape, np.nan, rises.dtype if rises.dtype.kind == "f" else float)
        totals[1:] = np.where(self._along_time(self._follows_in_day(), values), rises, np.nan)
        begins_day = (self._reading_seconds() - self.step_s) % DAY_SECONDS == 0
        totals[begins_day] = values[begins_day]
        wording = "{subject} adds up from 00 UTC, as in ERA5-Land; read as the rain of each step."
        self.notes.append(Note("era5_total_since_midnight", wording, subject=self.subject))
        return totals

    def _of_running_total(self, values: Array) -> Array:
        cells_mm = values.reshape(len(values), -1).T.astype(float) * self.mm_per_unit
        totals_mm = np.column_stack([step_totals(cell_mm)[0] for cell_mm in cells_mm])
        totals_mm[1:][(np.diff(self.dates.seconds) > 1.5 * self.step_s)[:, None] & (totals_mm[1:] > 0)] = np.nan
        wording = "{subject} is a running total; read as the rain between each time and the next."
        self.notes.append(Note("netcdf_running_total", wording, subject=self.subject))
        return totals_mm.reshape(values.shape) / self.mm_per_unit

    def _ask(self, question: str, *, always: bool = True) -> None:
        """Raise the question. If the file is to be read all the same, it becomes a caution."""
        if always and self.options.unusual != "keep":
            raise NeedsOption(f"{self.subject} {question}", "rain_as")
        wording = "{subject} {question} It was read as totals."
        self.notes.append(Caution("netcdf_rain_in_doubt", wording, subject=self.subject, question=question))

    def _step_type(self) -> str:
        return str(self.stored.attrs.get("GRIB_stepType", ""))

    def _is_from_ecmwf(self) -> bool:
        """`tp` that someone has turned into mm, and that has lost GRIB's attributes, may have been made anything."""
        name = str(self.stored.attrs.get("GRIB_shortName", self.stored.name)).lower()
        if name in _ECMWF_RATES:
            return True
        return name in _ECMWF_TOTALS and (self.stored.attrs["units"] == "m" or bool(self._step_type()))

    def _is_monthly_mean(self) -> bool:
        return self._step_type() in ("avgad", "avgas") or self._says(re.compile(r"moda|monthly.?(mean|averaged)", re.I))

    def _is_ensemble(self) -> bool:
        has_members = self.dataset.sizes.get("number", 1) > 1 or self.stored.attrs.get("GRIB_totalNumber", 0) > 1
        return self.step_s == 3 * HOUR_S and bool(has_members or self._says(re.compile(r"\benda\b")))

    def _is_raw_era5_land(self) -> bool:
        cell_deg = float(self.stored.attrs.get("GRIB_iDirectionIncrementInDegrees", 0))
        return bool(np.isclose(cell_deg, _ERA5_LAND_CELL_DEG)) or self._says(_ERA5_LAND)

    def _says(self, words: re.Pattern[str]) -> bool:
        """Whether the words are in the file's name or history, or in the variable's cell methods."""
        texts = (self.file_name, self.dataset.attrs.get("history", ""), self.stored.attrs.get("cell_methods", ""))
        return any(words.search(str(text)) for text in texts)

    def _some_cells_mm(self, values: Array) -> Array:
        """As (time, cell), for cells that have values, spread over the file."""
        cells = values.reshape(len(values), -1)
        with_values = np.flatnonzero(~np.isnan(cells).all(axis=0))
        return np.asarray(cells[:, with_values[:: len(with_values) // _MOST_CELLS_JUDGED + 1]] * self.mm_per_unit)

    def _mean_mm(self, values: Array) -> float:
        cells_mm = self._some_cells_mm(values)
        return float(np.nanmean(cells_mm)) if cells_mm.size else 0.0

    def _exceeds(self, values: Array, *, mean_mm: float, largest_mm: float) -> bool:
        return self._mean_mm(values) > mean_mm or bool((values > largest_mm / self.mm_per_unit).any())

    @staticmethod
    def _along_time(by_time: Array, values: Array) -> Array:
        return by_time.reshape(-1, *[1] * (values.ndim - 1))
