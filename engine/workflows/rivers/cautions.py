"""What a calibration says of its own worth: a water balance that cannot close, a poor fit, and adjusted weather."""

from collections.abc import Mapping

import numpy as np

from engine.core.arrays import Array, divide
from engine.core.notes import Caution, Note, Notes
from engine.core.time.years import Years
from engine.runoff.calibration import Calibrated
from engine.runoff.model import RAIN_FACTOR, SHIFT
from engine.runoff.weather import Weather
from engine.stats.scores import kling_gupta
from engine.workflows.rivers.river import River, needs_area

POOR_KGE = 0.6
UNUSABLE_KGE = 0.3
"""Below this a model gives no scenarios."""

UNUSABLE = "river_fit_unusable"
"""The code of the caution on such a model."""

OPEN_BALANCE = "river_balance_open"

_ADVISABLE_YEARS = 8
_EVAPORATION_MARGIN = 1.25  # a formula's potential evaporation may well be a quarter too low
_USUAL_RAIN_FACTORS = (0.55, 1.8)
_UNLIKE_RAIN_FACTOR = 2
_UNLIKE_TEMPERATURE_C = 10


def model_notes(river: River, structures: Mapping[str, Calibrated], years: Years, modelled_mm: Array) -> Notes:
    """From a calibration and its flow (day,) in the river's weather. The cautions come first."""
    days = river.scored_in(years)
    kge = float(kling_gupta(river.observed_mm[days], modelled_mm[days]))
    rain_factor = _mean_value(structures, RAIN_FACTOR.name)
    notes: list[Note] = [*_fit_cautions(river, kge), *_balance_cautions(river, days, rain_factor)]
    if days.sum() < _ADVISABLE_YEARS * 365 and years.length < _ADVISABLE_YEARS:
        wording = "{river} is calibrated on {years} alone. So few years may hold no real drought or flood."
        notes.append(Caution("river_few_years", wording, river=river.name, years=years))

    wording = "{river}: the model scores a KGE of {kge:.2f} in its calibration years, {years}. 1 is perfect."
    notes.append(Note("river_calibrated", wording, river=river.name, kge=kge, years=years))
    if river.forcing.weather.temperature_c is None:
        wording = (
            "{river}: the catchment is calibrated to have {factor:.2f} times the given rain. With no temperature it "
            "has no snow and no scenarios, and its evaporation is the file's."
        )
        notes.append(Note("river_without_temperature", wording, river=river.name, factor=rain_factor))
    else:
        wording = (
            "{river}: the catchment is calibrated to have {factor:.2f} times the given rain, and the given temperature "
            "{shift:+.1f} °C. Evaporation follows from the temperature, by Oudin's formula."
        )
        shift_c = _mean_value(structures, SHIFT.name)
        notes.append(Note("river_weather_adjusted", wording, river=river.name, factor=rain_factor, shift=shift_c))
    return tuple(notes)


def other_weather_cautions(river: River, weather: Weather) -> Notes:
    """A caution on weather so unlike the river's own that it is probably of another place, or in another unit."""
    own = river.forcing.weather
    rain_ratio = float(divide(weather.precip_mm.mean(), own.precip_mm.mean()))
    warming_c = 0.0
    if weather.temperature_c is not None and own.temperature_c is not None:
        warming_c = float(weather.temperature_c.mean() - own.temperature_c.mean())
    if 1 / _UNLIKE_RAIN_FACTOR <= rain_ratio <= _UNLIKE_RAIN_FACTOR and abs(warming_c) <= _UNLIKE_TEMPERATURE_C:
        return ()
    wording = (
        "{river}: this weather has {ratio:.2f} times the rain that the model is calibrated in, and is "
        "{warming:+.0f} °C from its temperature. Check its units and its place; no record tests the model so far "
        "out."
    )
    return (Caution("river_unlike_weather", wording, river=river.name, ratio=rain_ratio, warming=warming_c),)


def _mean_value(structures: Mapping[str, Calibrated], parameter: str) -> float:
    return float(np.mean([fit.best[parameter] for fit in structures.values()]))


def _wrong_scale(river: River) -> str:
    return "a wrong area or unit of flow" if needs_area(river.flow) else "a wrong unit of flow"


def _fit_cautions(river: River, kge: float) -> list[Caution]:
    if kge >= POOR_KGE:
        return []
    causes = f"dams or abstraction upstream, rain gauges that miss the catchment's storms, or {_wrong_scale(river)}"
    if kge < UNUSABLE_KGE:
        wording = (
            "{river}: the model does not follow the river (KGE {kge:.2f}), so it gives no scenarios. Likely causes "
            "are {causes}."
        )
        return [Caution(UNUSABLE, wording, river=river.name, kge=kge, causes=causes)]
    wording = "{river}: the model fits poorly (KGE {kge:.2f}), so its results are rough. Likely causes are {causes}."
    return [Caution("river_fit_poor", wording, river=river.name, kge=kge, causes=causes)]


def _balance_cautions(river: River, days: Array, rain_factor: float) -> list[Caution]:
    """A river cannot carry more than the rain, nor lack more of it than can evaporate."""
    weather = river.forcing.weather
    rain_mm, potential_mm, flow_mm = (
        365.25 * float(values[days].mean())
        for values in (weather.precip_mm, weather.potential_evaporation_mm(), river.observed_mm)
    )
    too_much = (
        f"gauges that are drier than the catchment, water from springs, glaciers or canals, or {_wrong_scale(river)}"
    )
    too_little = f"abstraction, dams, water that leaves underground, or {_wrong_scale(river)}"
    if flow_mm > rain_mm:
        finding = f"the river carries {flow_mm:,.0f} mm a year, and only {rain_mm:,.0f} mm of rain fall"
        causes = too_much
    elif rain_mm - flow_mm > _EVAPORATION_MARGIN * potential_mm:
        finding = (
            f"of {rain_mm:,.0f} mm of rain a year the river carries {flow_mm:,.0f}, and only about "
            f"{potential_mm:,.0f} can evaporate"
        )
        causes = too_little
    elif not _USUAL_RAIN_FACTORS[0] <= rain_factor <= _USUAL_RAIN_FACTORS[1]:
        finding = (
            f"the river's {flow_mm:,.0f} mm a year take {rain_factor:.2f} times the given {rain_mm:,.0f} mm of rain"
        )
        causes = too_much if rain_factor > 1 else too_little
    else:
        return []
    wording = "{river}: the water balance does not close: {finding}. Likely causes are {causes}."
    return [Caution(OPEN_BALANCE, wording, river=river.name, finding=finding, causes=causes)]
