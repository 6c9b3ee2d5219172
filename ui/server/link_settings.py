"""The settings of the calculations in a link, named as in a study's file: `seed=2`, `idf.distribution=gumbel`.

A value is text, a number or JSON, and an empty one stands for "automatic". What describes a visitor's data or was typed
in as data, such as a catchment or an official IDF table, is in no link.
"""

import json
from typing import Any

from engine.core.settings import Settings
from engine.core.variables import VARIABLES
from engine.study.settings import StudySettings

_OF_THE_STUDY = ("members", "seed", "year_start")
_SECTIONS = ("idf", "drought", "fit")
_DOWNSCALE = "downscale."
_SHORT_NAMES = {"drought.scale": "scale"}
_ABOUT_THE_DATA = ("drought.latitude",)


def _sections(settings: StudySettings) -> dict[str, Settings]:
    """The parts of the settings that links carry, by the start of their parameters' names."""
    sections: dict[str, Settings] = {name: getattr(settings, name) for name in _SECTIONS}
    for variable in VARIABLES:
        sections[f"{_DOWNSCALE}{variable}"] = settings.downscale_for(variable)
    return sections


def linked_values(settings: StudySettings) -> dict[str, Any]:
    """All that links can carry of the settings, by parameter."""
    values = {name: getattr(settings, name) for name in _OF_THE_STUDY}
    for prefix, section in _sections(settings).items():
        for field, value in section.model_dump(mode="json").items():
            path = f"{prefix}.{field}"
            if path not in _ABOUT_THE_DATA:
                values[_SHORT_NAMES.get(path, path)] = value
    return values


def parameters_of(settings: StudySettings, defaults: StudySettings) -> dict[str, list[str]]:
    """The parameters of the settings that differ from the defaults."""
    default_values = linked_values(defaults)
    return {name: [_as_text(value)] for name, value in linked_values(settings).items() if value != default_values[name]}


def with_values(settings: StudySettings, values: dict[str, Any]) -> StudySettings:
    """The settings with other `linked_values`. A section's change together, as one may depend on another."""
    paths = {short_name: path for path, short_name in _SHORT_NAMES.items()}
    present = linked_values(settings)
    changes_by_section: dict[str, dict[str, Any]] = {}
    for name, value in values.items():
        if value != present[name]:
            prefix, _, field = paths.get(name, name).rpartition(".")
            changes_by_section.setdefault(prefix, {})[field] = value
    changes = changes_by_section.pop("", {})
    for prefix, section_changes in changes_by_section.items():
        section = _sections(settings)[prefix].changed(**section_changes)
        if prefix.startswith(_DOWNSCALE):
            changes.setdefault("downscale", dict(settings.downscale))[prefix.removeprefix(_DOWNSCALE)] = section
        else:
            changes[prefix] = section
    return settings.changed(**changes)


def parse_value(text: str) -> Any:
    """A parameter's value.

    >>> [parse_value(text) for text in ("gumbel", "3", "[2,10]", "")]
    ['gumbel', 3, [2, 10], None]
    """
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text or None


def _as_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str) and parse_value(value) == value:
        return value
    return json.dumps(value, separators=(",", ":"))
