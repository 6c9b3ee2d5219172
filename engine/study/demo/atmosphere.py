"""The demo's hidden drivers, and the 26 predictors in 4 cells that show them imperfectly."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

from engine.core.arrays import Array
from engine.core.calendars import Dates
from engine.core.predictors import Field
from engine.study.demo.definition import definition

HEAT_SD = 3.2
"""°C per standard deviation of the heat driver."""

_CELLS = {"NW": 0.3, "NE": 0.0, "SW": 0.2, "SE": -0.15}  # weather comes from the west: the share of tomorrow's

# Loadings on lift, moisture, heat, zonal wind and the summer peak of the seasons, then the field's own noise.
_LOADINGS = {
    "mslp": (-0.55, 0.0, -0.2, 0.1, -1.0, 0.6),
    "p500": (-0.45, 0.0, 0.5, 0.0, 2.0, 0.5),
    "p850": (-0.5, 0.0, 0.15, 0.1, 0.2, 0.6),
    "temp": (0.0, 0.0, 1.0, 0.0, 3.6, 0.2),
    "shum": (0.0, 0.8, 0.15, 0.0, 0.9, 0.5),
    "s850": (0.1, 0.9, 0.0, 0.0, 0.7, 0.3),
    "s500": (0.35, 0.7, 0.0, 0.0, 0.3, 0.45),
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


@dataclass(frozen=True)
class Drivers:
    """Independent daily anomalies of unit variance, with the scenario's signal added, and the seasons' cosine."""

    lift: Array
    moisture: Array
    heat: Array
    wind: Array
    summer: Array


def red_noise(rng: np.random.Generator, shape: int | tuple[int, ...], memory: float) -> Array:
    """Unit-variance noise whose values a day apart (last axis) correlate by `memory`."""
    return np.asarray(lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.standard_normal(shape)))


def make_drivers(dates: Dates, scenario: str | None, rng: np.random.Generator) -> Drivers:
    """Wet and dry years come and go, but swings slower than a decade are taken out, so 30 years show the signal."""
    days, warming = len(dates.year), definition().warming_in(scenario, dates.year)
    rainy = np.array(definition().rain_share)[dates.month - 1]

    def driver(memory: float, slow_share: float) -> Array:
        values = np.sqrt(1 - slow_share) * red_noise(rng, days, memory) + np.sqrt(slow_share) * red_noise(
            rng, days, 0.995
        )
        return np.asarray(values - uniform_filter1d(values * rainy, 3650) / uniform_filter1d(rainy, 3650))

    return Drivers(
        lift=driver(0.5, 0.015) + definition().lift_per_degree * warming,
        moisture=driver(0.7, 0.02) + definition().moisture_per_degree * warming,
        heat=driver(0.8, 0.03) + warming / HEAT_SD,
        wind=driver(0.6, 0.0),
        summer=np.cos(2 * np.pi * (dates.month - 1 + dates.day / 30.5 - 6.65) / 12),
    )


def make_predictors(drivers: Drivers, rng: np.random.Generator, *, biased: bool) -> dict[str, Field]:
    """Fields named as in SDSM's CanESM2 sets. A climate model's are `biased`: each has its own offset and gain."""
    days = len(drivers.lift)
    weather = np.array([drivers.lift, drivers.moisture, drivers.heat, drivers.wind])
    loadings = np.array(list(_LOADINGS.values()))
    seasons, noise = np.outer(loadings[:, 4], drivers.summer), loadings[:, 5:]
    shared = seasons + 0.9 * noise * red_noise(rng, (len(loadings), days), 0.5)
    fields: dict[str, Array] = {}
    for cell, lead in _CELLS.items():
        seen = (1 - abs(lead)) * weather + abs(lead) * np.roll(weather, -int(np.sign(lead)), axis=1)
        values = loadings[:, :4] @ seen + shared + 0.45 * noise * rng.standard_normal(shared.shape, np.float32)
        named = dict(zip(_LOADINGS, values, strict=True))
        for level, westerly in (("1", 0.3), ("8", 0.7), ("5", 1.8)):
            u, v = named[f"p{level}_u"] + westerly, named[f"p{level}_v"]
            named[f"p{level}_f"], named[f"p{level}th"] = np.hypot(u, v), np.degrees(np.arctan2(u, v)) + 180
        forecast = 0.7 * seen[0] + 0.4 * seen[1] - 0.5 * drivers.summer + 0.7 * rng.standard_normal(days)
        named["prcp"] = 2 * np.maximum(forecast - 0.5, 0) ** 1.3
        fields |= {f"{code}@{cell}": series for code, series in named.items()}
    for position, name in enumerate(fields):
        if biased and "th@" not in name:
            fields[name] = fields[name] * (1 + 0.2 * np.sin(position)) + 0.5 * np.cos(2 * position) * (
                "prcp" not in name
            )
    return {name: Field(fields[name].astype(np.float32)) for name in sorted(fields)}
