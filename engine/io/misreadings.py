"""The signs by which one gauge's values show that they were misread: in a wrong unit, or as a wrong quantity."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.time.steps import DAY, MONTH, YEAR
from engine.core.units import conversion_for, to_standard
from engine.io.accumulation import looks_like_running_total
from engine.io.gauge_faults import world_record_mm

_NEARLY_A_YEAR = 0.9
_YEARS_OF_A_CLIMATE = 3

# The wettest places average about 12,000 mm a year, and their wettest year brought about 26,500 mm.
_WETTEST_CLIMATE_MM = 16_000
_WETTEST_YEAR_MM = 27_000
_RARE_CLIMATE_MM = 5000
_USUAL_CLIMATES_MM = (30.0, 8000.0)
_TENTHS_FROM_MM = 3500
_TENTHS_FROM_MEAN_WET_DAY_MM = 25
_MANY_WET_STEPS = 50

_FEWEST_WET_STEPS = 20
_FINEST_GAUGE_MM = 0.01
_LARGEST_STEP_IN_METRES = 0.7
_MOST_INCHES_A_YEAR = 130
_LEAST_INCHES_A_YEAR = 8
_MOST_INCHES_A_STEP = 15
_WET_STEPS_OF_NO_DESERT = 50  # in a year
_LEAST_DRY_SHARE_AT_A_GAUGE = 0.3
_LARGEST_MONTH_AS_A_RATE = 30
_MOST_DRY_MONTHS_AS_A_RATE = 0.5

_NEVER_DRY_SHARE = 0.02
_SMOOTHER_THAN_RAIN = 0.8  # the correlation of one day with the next
_WETTER_THAN_A_LARGE_BASIN_MM = 3500

_CODE_DIGITS = re.compile(r"9{2,}8?|8{3,}|7{3,}")
_LEAST_CODE_MM = 50
_FEWEST_CODES = 5

_FEWEST_TEMPERATURES = 2
_TOO_HOT_SHARE = 0.05


class _Heat(NamedTuple):
    """A little above what the hottest places have had, in °C."""

    year: float
    month: float
    day: float


_HOTTEST = {"tmax": _Heat(43, 51, 57), "tmean": _Heat(37, 44, 50), "tmin": _Heat(32, 38, 45)}


class Certainty(IntEnum):
    """How sure a sign is."""

    POSSIBLE = 1  # a rare climate looks the same
    LIKELY = 2
    SURE = 3  # no climate has it


class Sign(NamedTuple):
    """What is odd and what may have caused it, as a clause, and the option and the value that would mend it."""

    certainty: Certainty
    evidence: str
    option: str
    value: str


@dataclass(frozen=True)
class Rain:
    """One gauge's rain, and how it was read.

    Attributes
    ----------
    depth_mm, month
        The rain and the calendar month of each step, both of shape (time,).
    unit
        The unit in which the file's numbers were taken to be.
    """

    depth_mm: Array
    month: Array
    step_minutes: int
    unit: str
    is_variable_assumed: bool

    @cached_property
    def wet_mm(self) -> Array:
        return np.asarray(self.depth_mm[self.depth_mm > 0])

    @cached_property
    def known_steps(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.depth_mm)))

    @property
    def years(self) -> float:
        return self.known_steps * self.step_minutes / YEAR

    @property
    def dry_share(self) -> float:
        return 1 - len(self.wet_mm) / self.known_steps

    @cached_property
    def annual_mm(self) -> float:
        """The sum of the calendar months' mean totals. A storm or a wet season is not scaled up to a year."""
        if self.step_minutes > MONTH:
            return float(np.nanmean(self.depth_mm))
        totals_mm = np.bincount(self.month[self.depth_mm > 0], self.wet_mm, minlength=13)
        months = np.bincount(self.month[~np.isnan(self.depth_mm)], minlength=13) * self.step_minutes / MONTH
        return float(np.sum(totals_mm / np.maximum(months, 1)))

    @property
    def amount(self) -> str:
        return f"{_figure(self.annual_mm)} mm {'a year' if self.years >= _NEARLY_A_YEAR else 'in all'}"

    def mm_per(self, unit: str) -> float:
        """The depth of a step whose number is 1 in that unit."""
        return float(to_standard(np.ones(1), "precip", unit, self.step_minutes / DAY, "")[0][0])

    def has_only_multiples_of(self, number: float) -> bool:
        multiples = self.wet_mm / self.mm_per(self.unit) / number
        return bool(np.allclose(multiples, multiples.round(), rtol=0, atol=1e-3))


def sign_in_rain(rain: Rain, *, may_be_running: bool) -> Sign | None:
    """The first sign that rain was misread. The causes that would also give a wrong total are tried first."""
    if not len(rain.wet_mm):
        return None
    if may_be_running and rain.step_minutes <= DAY and looks_like_running_total(rain.depth_mm):
        evidence = "its rain rises and holds but hardly ever falls, as a running total does"
        return Sign(Certainty.SURE, evidence, "rain_as", "running")
    return _missing_code(rain) or _other_quantity(rain) or _too_wet(rain) or _too_dry(rain)


def sign_in_temperature(values_c: Array, variable: str, step_minutes: int) -> Sign | None:
    """Heat that no place has, in a series of shape (time,)."""
    values_c = values_c[~np.isnan(values_c)]
    if len(values_c) < _FEWEST_TEMPERATURES or len(values_c) * step_minutes < DAY:
        return None
    hottest = _HOTTEST[variable]
    hottest_step_c = _HOTTEST["tmax"].day if step_minutes < DAY else hottest.day
    mean_c = float(values_c.mean())
    covers_a_year = len(values_c) * step_minutes >= _NEARLY_A_YEAR * YEAR
    if np.mean(values_c > hottest_step_c) > _TOO_HOT_SHARE or (covers_a_year and mean_c > hottest.year):
        certainty = Certainty.SURE
    elif mean_c > hottest.month:
        certainty = Certainty.LIKELY
    else:
        return None
    evidence = (
        f"its {variable} averages {mean_c:.0f} °C and reaches {values_c.max():.0f} °C, hotter than any climate. "
        f"The mean would be {(mean_c - 32) / 1.8:.0f} °C if the file is in °F, or {mean_c / 10:.0f} °C if in 0.1 °C"
    )
    return Sign(certainty, evidence, "unit", "°F")


def _missing_code(rain: Rain) -> Sign | None:
    largest_mm = rain.wet_mm.max()
    repeats = np.count_nonzero(rain.wet_mm == largest_mm)
    number = f"{largest_mm / rain.mm_per(rain.unit):.6g}"
    if largest_mm < _LEAST_CODE_MM or repeats < _FEWEST_CODES or not _CODE_DIGITS.fullmatch(number.replace(".", "")):
        return None
    evidence = f"its largest value, {number}, comes {repeats:,} times, as a code for missing values does"
    return Sign(Certainty.SURE, evidence, "missing", number)


def _other_quantity(rain: Rain) -> Sign | None:
    """Days that are never dry and that change slowly. The mean of a very large basin comes near that."""
    if rain.step_minutes != DAY or rain.years < _NEARLY_A_YEAR or rain.dry_share > _NEVER_DRY_SHARE:
        return None
    anomaly = np.nan_to_num(rain.depth_mm - np.nanmean(rain.depth_mm))
    if anomaly[1:] @ anomaly[:-1] <= _SMOOTHER_THAN_RAIN * (anomaly @ anomaly) or np.ptp(rain.wet_mm) == 0:
        return None
    if not rain.is_variable_assumed and rain.annual_mm < _WETTER_THAN_A_LARGE_BASIN_MM:
        return None
    evidence = (
        "its rain has next to no dry day and changes slowly from day to day, "
        "as a temperature (tmean, tmax, tmin) or a river's flow does"
    )
    if not rain.is_variable_assumed:
        return Sign(Certainty.LIKELY, f"{evidence}. Check that the headings stand over the right columns", "column", "")
    is_skewed = np.mean(anomaly**3) > np.mean(anomaly**2) ** 1.5
    return Sign(Certainty.SURE, evidence, "variable", "flow" if is_skewed else "tmean")


def _too_wet(rain: Rain) -> Sign | None:
    if rain.years >= _YEARS_OF_A_CLIMATE:
        most_mm = float(_WETTEST_CLIMATE_MM)
    else:
        most_mm = min(_WETTEST_YEAR_MM, float(world_record_mm(rain.years * YEAR)))
    if rain.annual_mm <= most_mm and rain.years < _NEARLY_A_YEAR:
        return None
    is_heavy = rain.step_minutes == DAY and rain.wet_mm.mean() > _TENTHS_FROM_MEAN_WET_DAY_MM
    if rain.annual_mm < _TENTHS_FROM_MM and not is_heavy:
        return None
    is_whole = rain.has_only_multiples_of(1)
    units = ["mm", "0.1 mm", "0.01 in"]
    if rain.step_minutes < DAY:
        units.insert(len(units) if is_whole else 1, "mm/h")
        units.append("mm/day")
    if rain.annual_mm > most_mm:
        return _unit_sign(rain, Certainty.SURE, f"{rain.amount} is more rain than any place has", units)
    if is_whole and rain.unit == "mm" and rain.step_minutes <= DAY and len(rain.wet_mm) >= _MANY_WET_STEPS:
        return _unit_sign(rain, Certainty.LIKELY, f"its rain is heavy, {rain.amount}, and all in whole numbers", units)
    if rain.annual_mm > _RARE_CLIMATE_MM:
        return _unit_sign(rain, Certainty.POSSIBLE, f"few places have {rain.amount}", units)
    return None


def _too_dry(rain: Rain) -> Sign | None:
    """A desert has little rain because it rains seldom. A wrong unit gives little rain that falls often."""
    largest_mm = rain.wet_mm.max()
    if len(rain.wet_mm) < _FEWEST_WET_STEPS or rain.step_minutes > MONTH or np.ptp(rain.wet_mm) == 0:
        return None
    if largest_mm < _LARGEST_STEP_IN_METRES and np.median(rain.wet_mm) < _FINEST_GAUGE_MM:
        units = ["m/day" if rain.step_minutes == MONTH else "m", "kg m-2 s-1"]
        evidence = f"it rains often, yet never more than {_figure(largest_mm)} mm"
        return _unit_sign(rain, Certainty.LIKELY, evidence, units)
    if rain.years < _NEARLY_A_YEAR or rain.annual_mm > _MOST_INCHES_A_YEAR or rain.unit != "mm":
        return None
    if rain.step_minutes == MONTH:
        if largest_mm > _LARGEST_MONTH_AS_A_RATE or rain.dry_share > _MOST_DRY_MONTHS_AS_A_RATE:
            return None
        evidence = f"most months have rain, yet there is only {rain.amount}"
        return _unit_sign(rain, Certainty.POSSIBLE, evidence, ["mm/day", "in", "m"])
    wet_steps_a_year = len(rain.wet_mm) / rain.years
    if largest_mm > _MOST_INCHES_A_STEP or wet_steps_a_year < _FEWEST_WET_STEPS:
        return None
    looks_like_inches = (
        wet_steps_a_year >= _WET_STEPS_OF_NO_DESERT
        and rain.annual_mm >= _LEAST_INCHES_A_YEAR
        and rain.dry_share >= _LEAST_DRY_SHARE_AT_A_GAUGE
        and rain.has_only_multiples_of(0.01)
        and not rain.has_only_multiples_of(0.05)
    )
    certainty = Certainty.LIKELY if looks_like_inches else Certainty.POSSIBLE
    return _unit_sign(rain, certainty, f"it rains often, yet there is only {rain.amount}", ["in", "cm"])


def _unit_sign(rain: Rain, certainty: Certainty, oddity: str, units: Sequence[str]) -> Sign:
    """A sign that gives the total in each of the units that would make it a usual one. The first is advised."""
    totals_mm = {
        unit: rain.annual_mm * rain.mm_per(unit) / rain.mm_per(rain.unit)
        for unit in units
        if conversion_for("precip", unit) not in (None, conversion_for("precip", rain.unit))
    }
    least_mm, most_mm = _USUAL_CLIMATES_MM
    least_mm *= min(rain.years, 1)
    usual = {unit: total_mm for unit, total_mm in totals_mm.items() if least_mm <= total_mm <= most_mm}
    if not usual:
        return Sign(certainty, f"{oddity}. Check the unit: the numbers may be in mm already", "unit", "")
    readings = ", or ".join(f"{_figure(total_mm)} mm if the file is in {unit}" for unit, total_mm in usual.items())
    return Sign(certainty, f"{oddity}. The total would be {readings}", "unit", next(iter(usual)))


def _figure(depth_mm: float) -> str:
    return f"{depth_mm:,.0f}" if depth_mm >= 10 else f"{depth_mm:.2g}"
