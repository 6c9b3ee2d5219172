"""A study, and the caching of its stages."""

import functools
from collections import OrderedDict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Concatenate, ParamSpec, TypeVar

from engine.core.digest import digest
from engine.study.cache.guard import check_named, only_settings
from engine.study.cache.store import SMALL_BYTES, size_of
from engine.study.inputs.assembly import Inputs
from engine.study.settings import StudySettings

Cache = Callable[[str, Callable[[], Any]], Any]
"""Returns what is stored under a key, or computes and stores it."""

P = ParamSpec("P")
R = TypeVar("R")

_SMALL_FOR_EACH_LARGE = 10
_SETTINGS_OF_STAGE: dict[Callable[..., Any], frozenset[str]] = {}


def recent_results(size: int = 40) -> Cache:
    """A cache of the last results, for one thread. It holds one station's stages, so memory stays flat.

    It keeps `size` large results, which are ensembles. The many small ones are counted apart, or they would push those
    out before the next stage had used them.
    """
    large: OrderedDict[str, Any] = OrderedDict()
    small: OrderedDict[str, Any] = OrderedDict()

    def cache(key: str, compute: Callable[[], Any]) -> Any:
        for shelf in (large, small):
            if key in shelf:
                shelf.move_to_end(key)
                return shelf[key]
        result = compute()
        is_small = size_of(result) < SMALL_BYTES
        shelf = small if is_small else large
        shelf[key] = result
        if len(shelf) > (_SMALL_FOR_EACH_LARGE * size if is_small else size):
            shelf.popitem(last=False)
        return result

    return cache


@dataclass(frozen=True)
class Study:
    """Inputs and settings. Results come from the stage functions, in any order; each calls what it needs."""

    inputs: Inputs
    settings: StudySettings = field(default_factory=StudySettings)
    cache: Cache = field(default_factory=recent_results)


def settings_named(uses: Iterable[str | Callable[..., Any]]) -> frozenset[str]:
    """The fields of `StudySettings` that are named in `uses`, directly or through a stage that uses them."""
    names: set[str] = set()
    for item in uses:
        if not isinstance(item, str):
            names |= _SETTINGS_OF_STAGE[item]
        elif item in StudySettings.model_fields:
            names.add(item)
        else:
            raise ValueError(f"A study has no setting '{item}'.")
    return frozenset(names)


def stage(
    *,
    uses: Iterable[str | Callable[..., Any]] = (),
) -> Callable[[Callable[Concatenate[Study, P], R]], Callable[Concatenate[Study, P], R]]:
    """Cache a function of a study under the study's inputs, the function's arguments and the settings that it uses.

    Parameters
    ----------
    uses
        The fields of `StudySettings` that the stage reads, and the stages that it calls, whose settings count for it
        too. Reading any other setting raises `UnnamedSetting`, because the cached result would outlive a change of
        that setting.

    Examples
    --------
    ::

        @stage(uses=("idf", "seed", short_maxima))
        def curves(study: Study, station: str) -> Curves: ...
    """
    names = settings_named(uses)

    def decorate(function: Callable[Concatenate[Study, P], R]) -> Callable[Concatenate[Study, P], R]:
        stage_name = f"{function.__module__}.{function.__name__}"

        @functools.wraps(function)
        def cached(study: Study, /, *args: P.args, **kwargs: P.kwargs) -> R:
            def compute() -> R:
                with only_settings(stage_name, names):
                    return function(study, *args, **kwargs)

            check_named(names)  # a stage that calls this one depends on the same settings, cached or not
            settings = study.settings.model_dump(include=set(names))
            result: R = study.cache(digest(stage_name, study.inputs.digest, settings, args, kwargs), compute)
            return result

        _SETTINGS_OF_STAGE[cached] = names
        return cached

    return decorate
