"""A study, and the caching of its stages."""

import functools
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Concatenate, ParamSpec, TypeVar

from engine.core.digest import digest
from engine.study.inputs import Inputs
from engine.study.settings import StudySettings

Cache = Callable[[str, Callable[[], Any]], Any]
"""Returns what is stored under a key, or computes and stores it."""

P = ParamSpec("P")
R = TypeVar("R")


def recent_results(size: int = 48) -> Cache:
    """A cache of the last few results, for one thread. It holds one station's stages, so memory stays flat."""
    stored: OrderedDict[str, Any] = OrderedDict()

    def cache(key: str, compute: Callable[[], Any]) -> Any:
        result = stored[key] = stored.pop(key) if key in stored else compute()
        if len(stored) > size:
            stored.popitem(last=False)
        return result

    return cache


@dataclass(frozen=True)
class Study:
    """Inputs and settings. Results come from the stage functions, in any order; each calls what it needs."""

    inputs: Inputs
    settings: StudySettings = field(default_factory=StudySettings)
    cache: Cache = field(default_factory=recent_results)


def stage(*, ignoring: str = "") -> Callable[[Callable[Concatenate[Study, P], R]], Callable[Concatenate[Study, P], R]]:
    """Cache a function of a study under its inputs, its arguments and all settings but those named in `ignoring`.

    A setting that is added later therefore counts for every stage until someone says otherwise. A stage that does
    not depend on the future years does not depend on the choice of scenarios either.
    """
    ignored = set(ignoring.replace("future", "future scenarios").split())

    def decorate(function: Callable[Concatenate[Study, P], R]) -> Callable[Concatenate[Study, P], R]:
        @functools.wraps(function)
        def cached(study: Study, /, *args: P.args, **kwargs: P.kwargs) -> R:
            settings = study.settings.model_dump(exclude=ignored)
            key = digest(function.__module__, function.__name__, study.inputs.digest, settings, args, kwargs)
            result: R = study.cache(key, lambda: function(study, *args, **kwargs))
            return result

        return cached

    return decorate
