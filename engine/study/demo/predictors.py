"""The 26 predictors in 4 cells, which show the demo's hidden drivers imperfectly.

Each starts as an index: a weighted sum of the day's weather and the seasons, plus noise. The index is then put in
physical units. Lasting warming is no part of it, since a warmer climate is not a spell of warm weather. It raises the
temperature, the heights of the pressure levels, and the water that the air holds and rains out.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from engine.core.arrays import Array
from engine.core.predictors import Field
from engine.study.demo.atmosphere import HEAT_SD_C, Drivers, red_noise
from engine.study.demo.definition import ClimateModel, definition

_LEAD_OF_CELL = {"NW": 0.3, "NE": 0.0, "SW": 0.2, "SE": -0.15}
"""Weather comes from the west. This is the share of tomorrow's that a cell has today, or if negative of yesterday's."""

_MEAN_WESTERLY = {"1": 0.3, "8": 0.7, "5": 1.8}
"""The mean zonal wind, by SDSM's digit for the level: the surface, 850 hPa and 500 hPa."""

# A predictor's noise has one part that all cells share, and one for each cell. The squares add up to about 1.
_SHARED_NOISE = 0.9
_SHARED_NOISE_LAG1 = 0.5
_CELL_NOISE = 0.45

_GAIN_BIAS = 0.2  # a climate model's circulation is up to 20% too strong or too weak
_OFFSET_BIAS = 0.5

# Loadings on lift, moisture, heat, zonal wind and the summer peak of the seasons, then the field's noise.
# The index of a humidity is that of relative humidity, which is low on warm days and in summer.
_LOADINGS = {
    "mslp": (-0.55, 0.0, -0.2, 0.1, -1.0, 0.6),
    "p500": (-0.45, 0.0, 0.5, 0.0, 2.0, 0.5),
    "p850": (-0.5, 0.0, 0.15, 0.1, 0.2, 0.6),
    "temp": (0.0, 0.0, 1.0, 0.0, 3.6, 0.2),
    "shum": (0.0, 0.8, -0.5, 0.0, -1.5, 0.5),
    "s850": (0.1, 0.9, -0.6, 0.0, -1.4, 0.3),
    "s500": (0.35, 0.7, -0.6, 0.0, -0.8, 0.45),
    "p1_u": (0.1, 0.0, 0.0, 0.6, -0.2, 0.8),
    "p8_u": (0.2, 0.0, 0.0, 0.8, -0.3, 0.6),
    "p5_u": (0.2, 0.0, 0.0, 0.9, -0.7, 0.4),
    "p1_v": (0.3, 0.0, 0.1, 0.0, -0.3, 0.9),
    "p8_v": (0.5, 0.1, 0.1, 0.0, -0.3, 0.7),
    "p5_v": (0.7, 0.1, 0.0, 0.0, 0.0, 0.55),
    "p1_z": (0.5, 0.0, 0.0, 0.0, 0.3, 0.8),
    "p8_z": (0.8, 0.0, 0.0, 0.0, 0.0, 0.45),
    "p5_z": (0.9, 0.0, 0.0, 0.1, -0.4, 0.35),
    "p1zh": (-0.4, 0.0, 0.0, 0.0, 0.0, 0.9),
    "p8zh": (-0.5, 0.0, 0.0, 0.0, 0.0, 0.8),
    "p5zh": (0.3, 0.0, 0.0, 0.0, 0.0, 0.9),
}


class _Scale(NamedTuple):
    """A predictor is mean + per_index * index + per_degree * lasting warming, in `unit`."""

    unit: str
    mean: float
    per_index: float
    per_degree: float = 0.0


# By the hypsometric equation a level p rises by (R / g) ln(1000 hPa / p) for each °C, with R / g = 29.3 m/K.
_SCALES = {
    "mslp": _Scale("hPa", 1014, 6),
    "p500": _Scale("m", 5740, 55, per_degree=20.3),
    "p850": _Scale("m", 1490, 30, per_degree=4.8),
    "temp": _Scale("°C", 15, HEAT_SD_C, per_degree=1),
    **{f"p1_{part}": _Scale("m/s", 0, 2) for part in "uvf"},
    **{f"p8_{part}": _Scale("m/s", 0, 3) for part in "uvf"},
    **{f"p5_{part}": _Scale("m/s", 0, 7) for part in "uvf"},
    **{f"p{level}_z": _Scale("1e-5/s", 0, 2) for level in _MEAN_WESTERLY},
    **{f"p{level}zh": _Scale("1e-5/s", 0, 0.5) for level in _MEAN_WESTERLY},
    **{f"p{level}th": _Scale("degrees", 0, 1) for level in _MEAN_WESTERLY},
}


class _Air(NamedTuple):
    """The air at one level: its humidity at saturation at the year's mean temperature, and its seasons."""

    saturation_kg_kg: float
    seasonal_amplitude_c: float
    usual_logit: float  # of its relative humidity


_AIR = {
    "shum": _Air(0.0122, 11.5, -0.3),  # 15 °C at 880 hPa
    "s850": _Air(0.0114, 11.0, -0.3),  # 13.5 °C
    "s500": _Air(0.0026, 8.0, -0.6),  # -14 °C
}
_LOGIT_PER_INDEX = 0.5  # relative humidity has a standard deviation of about 12 points

PREDICTOR_NAMES = tuple(sorted(f"{code}@{cell}" for code in (*_SCALES, *_AIR, "prcp") for cell in _LEAD_OF_CELL))
"""As in SDSM's CanESM2 sets, with the cell, as in `mslp@NW`."""


def make_predictors(drivers: Drivers, rng: np.random.Generator, model: ClimateModel | None) -> dict[str, Field]:
    """The predictors of one run, by `PREDICTOR_NAMES`. They have the biases of `model`; the reanalysis has none."""
    days = len(drivers.lift)
    weather = np.array([drivers.lift, drivers.moisture, drivers.heat, drivers.wind])  # (driver, day)
    loadings = np.array(list(_LOADINGS.values()))
    weather_loadings = loadings[:, :4]
    seasons = np.outer(loadings[:, 4], drivers.summer)  # (predictor, day)
    noise_sd = loadings[:, 5:]
    shared_part = seasons + _SHARED_NOISE * noise_sd * red_noise(rng, (len(loadings), days), _SHARED_NOISE_LAG1)

    fields: dict[str, Field] = {}
    for cell, lead in _LEAD_OF_CELL.items():
        neighbouring_day = np.roll(weather, -int(np.sign(lead)), axis=1)
        cell_weather = (1 - abs(lead)) * weather + abs(lead) * neighbouring_day
        cell_noise = _CELL_NOISE * noise_sd * rng.standard_normal(shared_part.shape, np.float32)
        indices = dict(zip(_LOADINGS, weather_loadings @ cell_weather + shared_part + cell_noise, strict=True))
        by_code = _in_units(indices, cell_weather, drivers, model, first_position=len(fields))
        rain_mm = _forecast_rain(cell_weather, drivers, rng) * (model.rain_factor if model else 1)
        by_code["prcp"] = Field(rain_mm.astype(np.float32), "mm/day")
        fields |= {f"{code}@{cell}": field for code, field in by_code.items()}
    return {name: fields[name] for name in PREDICTOR_NAMES}


def _in_units(
    indices: dict[str, Array], cell_weather: Array, drivers: Drivers, model: ClimateModel | None, first_position: int
) -> dict[str, Field]:
    """One cell's predictors apart from its rain. `first_position` is the number of fields in the cells before it."""
    indices = indices | _wind_speeds_and_directions(indices)
    if model:
        indices = _with_circulation_biases(indices, model, first_position)
    fields = {}
    for code, scale in _SCALES.items():
        values = scale.mean + scale.per_index * indices[code]
        if scale.per_degree:
            values += scale.per_degree * drivers.warming_c
        if model and code == "temp":
            values += model.temperature_bias_c
        fields[code] = Field(values.astype(np.float32), scale.unit)
    for code, air in _AIR.items():
        humidity = _specific_humidity(air, indices[code], cell_weather[2], drivers)
        if model:
            humidity *= model.humidity_factor
        fields[code] = Field(humidity.astype(np.float32), "kg/kg")
    return fields


def _specific_humidity(air: _Air, index: Array, heat: Array, drivers: Drivers) -> Array:
    """Relative humidity times the saturation at the day's temperature, in kg/kg.

    A warm day is relatively dry, so it holds little more water than a cool one. A warmer climate keeps about its
    relative humidity, so it holds about 7% more for each °C.
    """
    above_usual_c = air.seasonal_amplitude_c * drivers.summer + HEAT_SD_C * heat + drivers.warming_c
    relative_humidity = expit(air.usual_logit + _LOGIT_PER_INDEX * index)
    return np.asarray(relative_humidity * air.saturation_kg_kg * definition().saturation_ratio(above_usual_c))


def _wind_speeds_and_directions(indices: dict[str, Array]) -> dict[str, Array]:
    """At each level, the speed (`_f`), the direction in degrees (`th`), and the zonal wind with its mean."""
    derived = {}
    for level, mean_westerly in _MEAN_WESTERLY.items():
        zonal = indices[f"p{level}_u"] + mean_westerly
        meridional = indices[f"p{level}_v"]
        derived[f"p{level}_u"] = zonal
        derived[f"p{level}_f"] = np.hypot(zonal, meridional)
        derived[f"p{level}th"] = np.degrees(np.arctan2(zonal, meridional)) + 180
    return derived


def _forecast_rain(cell_weather: Array, drivers: Drivers, rng: np.random.Generator) -> Array:
    """`prcp` in mm: a noisy forecast from lift and moisture, which is dry below a threshold and grows with warming."""
    lift = cell_weather[0]
    moisture = cell_weather[1]
    forecast = 0.7 * lift + 0.4 * moisture - 0.5 * drivers.summer + 0.7 * rng.standard_normal(len(lift))
    return np.asarray(2 * np.maximum(forecast - 0.5, 0) ** 1.3 * definition().saturation_ratio(drivers.warming_c))


def _with_circulation_biases(indices: dict[str, Array], model: ClimateModel, first_position: int) -> dict[str, Array]:
    """Each index's gain and offset follow from its position and the model's, so all runs of a model share them.

    Temperature and humidity are left as they are, since a gain would change how much they rise. So are directions,
    which a gain or an offset would take off the compass.
    """
    model_position = definition().models.index(model)
    biased = dict(indices)
    for position, code in enumerate(indices, first_position + model_position):
        if code == "temp" or code in _AIR or code.endswith("th"):
            continue
        biased[code] = indices[code] * (1 + _GAIN_BIAS * np.sin(position))
        if not code.endswith("_f"):  # a speed stays positive
            biased[code] += _OFFSET_BIAS * np.cos(2 * position)
    return biased
