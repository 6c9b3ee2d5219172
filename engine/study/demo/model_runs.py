"""The fields of a synthetic climate model's run, generated when they are first read."""

import threading
from collections.abc import Iterator, Mapping
from typing import Any

from engine.core.predictors import Field
from engine.core.randomness import generator
from engine.core.time.calendars import Dates
from engine.study.demo.atmosphere import make_drivers
from engine.study.demo.definition import ClimateModel
from engine.study.demo.model_weather import MODEL_WEATHER_NAMES, make_model_weather
from engine.study.demo.predictors import PREDICTOR_NAMES, make_predictors

_NAMES = dict.fromkeys((*PREDICTOR_NAMES, *MODEL_WEATHER_NAMES))


class ModelFields(Mapping[str, Field]):
    """A run's predictors and its own weather, by name.

    Listing, counting and testing names generate nothing. Reading a field generates them all, once, however many
    threads ask. A pickle holds only what they are generated from.

    Parameters
    ----------
    scenario
        None for the historical run.
    """

    def __init__(self, seed: int, model: ClimateModel, scenario: str | None, dates: Dates) -> None:
        self._seed = seed
        self._model = model
        self._scenario = scenario
        self._dates = dates
        self._lock = threading.Lock()
        self._fields: dict[str, Field] | None = None

    @property
    def run_name(self) -> str:
        """The name of the run, which also picks its random streams."""
        return f"{self._model.name} {self._scenario or 'historical'}"

    @property
    def is_generated(self) -> bool:
        """Whether a field has been read."""
        return self._fields is not None

    def __getitem__(self, name: str) -> Field:
        if name not in _NAMES:
            raise KeyError(name)
        with self._lock:
            if self._fields is None:
                self._fields = self._generate()
            return self._fields[name]

    def __contains__(self, name: object) -> bool:
        return name in _NAMES

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)

    def __reduce__(self) -> tuple[Any, ...]:
        return ModelFields, (self._seed, self._model, self._scenario, self._dates)

    def _generate(self) -> dict[str, Field]:
        rng = generator(self._seed, "demo", self.run_name)
        drivers = make_drivers(self._dates, self._scenario, rng, self._model.name)
        predictors = make_predictors(drivers, rng, self._model)
        weather_rng = generator(self._seed, "demo", self.run_name, "model weather")
        return predictors | make_model_weather(self._dates, drivers, self._model, weather_rng)
