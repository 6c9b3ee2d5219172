"""Telling a climate model that is in another unit than it says from one that is only biased.

A model's rain is seldom off by more than three times, or its temperature by more than 10 K. Units are off by 24,
1,000 or 86,400 times, or by 273 K. The limits here lie between, and leave room for deserts and mountains.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, divide, mean_present
from engine.core.errors import InputError
from engine.core.model_units import model_conversion
from engine.core.predictors import Role

_LARGEST_RAIN_BIAS = 20
_LARGEST_DRY_BIAS_IN_DESERT = 200  # there a model's few storms may miss the cell
_DESERT_MM_A_DAY = 0.3
_WETTEST_MODELLED_DESERT_MM_A_DAY = 10  # a cell may hold both a rainless coast and the mountains behind it
_WETTEST_CLIMATE_MM_A_DAY = 150
_LARGEST_RAIN_CHANGE = 8
_LEAST_RAIN_FOR_A_CHANGE_MM_A_DAY = 0.05
_LARGEST_TEMPERATURE_BIAS_K = 25
_WARMING_RANGE_K = (-15, 25)
_CLIMATES_C = (-75, 52)
_USUAL_TEMPERATURE_C = 10
_KELVINS_FROM = 150
_ZERO_C_IN_K = 273.15
_DAYS_PER_MONTH = 30.44

_RAIN_UNITS = ("mm/day", "kg m-2 s-1", "m/day", "m/s", "mm/h", "0.1 mm")
_MONTHLY_RAIN_UNITS = ("mm/day", "kg m-2 s-1", "m/day", "m/s", "mm", "m")
_TEMPERATURE_UNITS = ("degC", "K", "degF", "0.1 degC")
_LARGEST_BIAS_AFTER_CURE = 5


@dataclass(frozen=True)
class ModelClimate:
    """One variable of one run, at one place.

    Attributes
    ----------
    normals
        The mean of each calendar month as (12,), in mm a day or °C; NaN for a month that it lacks.
    file_unit
        What they were converted from. Empty if that is not known, and they are the file's own numbers.
    """

    run: str
    role: Role
    field: str
    normals: Array
    file_unit: str
    monthly: bool


class MisreadModel(InputError):
    """A model whose values no bias explains.

    `finding` is the message without its advice. `roles` are those of the runs at fault, and `cure` is the likely unit
    as a user would state it, or None.
    """

    def __init__(self, finding: str, roles: tuple[Role, ...] = (), cure: str | None = None) -> None:
        unit = f"add '{cure}' to" if cure else "give the true unit as"
        runs = "both runs" if len(roles) > 1 else "the run"
        super().__init__(f"{finding} On the Data page, {unit} the Unit of {runs}.")
        self.finding = finding
        self.roles = roles
        self.cure = cure

    def __reduce__(self) -> tuple[type["MisreadModel"], tuple[object, ...]]:
        return type(self), (self.finding, self.roles, self.cure)


def monthly_normals(values: Array, month: Array) -> Array:
    """The mean of the values (time,) in each calendar month, from January on."""
    present = ~np.isnan(values)
    return divide(np.bincount(month[present], values[present], 13), np.bincount(month[present], minlength=13))[1:]


def misreading(
    variable: str, station: str, gauge_normals: Array | None, climates: Sequence[ModelClimate], *, any_scale: bool
) -> MisreadModel | None:
    """What is wrong with a model's runs, if anything.

    Parameters
    ----------
    gauge_normals
        As a `ModelClimate`'s. Without them, a temperature is only compared with the climates of the Earth.
    climates
        The historical run's, then the scenario's. Either may be absent.
    any_scale
        Only ratios of rain will be used, so rain that states no unit may be in any.
    """
    faults: dict[Role, tuple[str, str | None]] = {}
    sound_past = None
    for climate in climates:
        if variable == "precip":
            fault = _fault_in_rain(climate, station, gauge_normals, sound_past, any_scale)
        else:
            fault = _fault_in_temperature(climate, station, gauge_normals, sound_past)
        if fault:
            faults[climate.role] = fault
        else:
            sound_past = climate
    if not faults:
        return None
    finding, cure = next(iter(faults.values()))
    return MisreadModel(finding, tuple(role for role in faults if faults[role][1] == cure), cure)


def _means(normals: Array, other_normals: Array) -> tuple[float, float]:
    """Over the months that both have."""
    both = ~np.isnan(normals + other_normals)
    return float(mean_present(normals[both])), float(mean_present(other_normals[both]))


def _fault_in_rain(
    climate: ModelClimate, station: str, gauge_normals: Array | None, past: ModelClimate | None, any_scale: bool
) -> tuple[str, str | None] | None:
    if gauge_normals is not None and (climate.file_unit or not any_scale):
        model_mm, gauge_mm = _means(climate.normals, gauge_normals)
        dry_limit = _LARGEST_RAIN_BIAS if gauge_mm > _DESERT_MM_A_DAY else _LARGEST_DRY_BIAS_IN_DESERT
        wet_limit_mm = np.clip(
            _LARGEST_RAIN_BIAS * gauge_mm, _WETTEST_MODELLED_DESERT_MM_A_DAY, _WETTEST_CLIMATE_MM_A_DAY
        )
        if gauge_mm > 0 and (model_mm * dry_limit < gauge_mm or model_mm > wet_limit_mm):
            return _rain_fault(climate, station, model_mm, gauge_mm, "the gauge's")
    if past is not None:
        model_mm, past_mm = _means(climate.normals, past.normals)
        smaller, larger = sorted((model_mm, past_mm))
        if larger > _LARGEST_RAIN_CHANGE * max(smaller, _LEAST_RAIN_FOR_A_CHANGE_MM_A_DAY):
            return _rain_fault(climate, station, model_mm, past_mm, "its historical run's")
    return None


def _mm_a_day(unit: str, monthly: bool) -> float:
    """What 1 of a unit is. A depth is that of a day, or of a month."""
    conversion = model_conversion("precip", unit or "mm/day")
    assert conversion is not None
    return conversion.factor / _DAYS_PER_MONTH if monthly and not conversion.per_day else conversion.factor


def _rain_fault(
    climate: ModelClimate, station: str, model_mm: float, other_mm: float, other: str
) -> tuple[str, str | None]:
    start = f"{climate.run}: {climate.field} at {station}"
    if model_mm <= 0:
        return f"{start} holds no rain at all. Is it an anomaly, or was it rounded to zero?", None
    stored = model_mm / _mm_a_day(climate.file_unit, climate.monthly)
    units = _MONTHLY_RAIN_UNITS if climate.monthly else _RAIN_UNITS
    errors = {unit: abs(np.log(stored * _mm_a_day(unit, climate.monthly) / other_mm)) for unit in units}
    best = min(errors, key=errors.__getitem__)
    cure = best if errors[best] < np.log(_LARGEST_BIAS_AFTER_CURE) else None
    times = f"{max(model_mm / other_mm, other_mm / model_mm):,.0f} times {'more' if model_mm > other_mm else 'less'}"
    evidence = f"{start} averages {model_mm:.3g} mm a day, {times} than {other} {other_mm:.3g}."
    return f"{evidence} {_likely_cause(climate, cure)}", cure


def _fault_in_temperature(
    climate: ModelClimate, station: str, gauge_normals: Array | None, past: ModelClimate | None
) -> tuple[str, str | None] | None:
    """Only differences of temperature are used, so one that states no unit may be in K as well as in °C."""
    mean = float(mean_present(climate.normals))
    if past is not None:
        mean, expected = _means(climate.normals, past.normals)
        is_sound = _WARMING_RANGE_K[0] < mean - expected < _WARMING_RANGE_K[1]
        against = f"against its historical run's {expected:.1f}"
    elif gauge_normals is not None:
        mean, expected = _means(climate.normals, gauge_normals)
        offset = _ZERO_C_IN_K if not climate.file_unit and mean > _KELVINS_FROM else 0
        is_sound = abs(mean - offset - expected) < _LARGEST_TEMPERATURE_BIAS_K
        against = f"against the gauge's {expected:.1f}"
    else:
        expected = _USUAL_TEMPERATURE_C
        is_sound = not climate.file_unit or _CLIMATES_C[0] < mean < _CLIMATES_C[1]
        against = "which no climate has"
    if is_sound or np.isnan(mean):
        return None

    stated = model_conversion("tmean", climate.file_unit or "degC")
    assert stated is not None
    stored = (mean - stated.offset) / stated.factor
    errors = {}
    for unit in _TEMPERATURE_UNITS:
        conversion = model_conversion("tmean", unit)
        if conversion is not None and conversion != stated:
            errors[unit] = abs(stored * conversion.factor + conversion.offset - expected)
    # The usual units come first: tenths of a degree fit almost any number.
    likely = next((unit for unit, error in errors.items() if error < _LARGEST_TEMPERATURE_BIAS_K), None)
    evidence = f"{climate.run}: {climate.field} at {station} averages {mean:.1f} °C, {against}."
    return f"{evidence} {_likely_cause(climate, likely)}", f"{climate.field}={likely}" if likely else None


def _likely_cause(climate: ModelClimate, unit: str | None) -> str:
    stated = f"not {climate.file_unit}" if climate.file_unit else "which the file does not state"
    if unit is None:
        return "No model is so biased: its unit or its scale is probably wrong."
    return f"No model is so biased: its unit is probably {unit}, {stated}."
