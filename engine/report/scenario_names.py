"""Scenarios in plain words, beside the codes by which tables, files and links know them."""

import re

from engine.projections.scenarios import usual_spelling
from engine.study.inputs.runs import MEAN_OF_MODELS

_EMISSIONS = {
    "SSP1-1.9": "Very low emissions",
    "RCP2.6": "Low emissions",
    "SSP1-2.6": "Low emissions",
    "RCP4.5": "Medium emissions",
    "SSP2-4.5": "Medium emissions",
    "RCP6.0": "Medium-high emissions",
    "SSP3-7.0": "High emissions",
    "RCP8.5": "Very high emissions",
    "SSP5-8.5": "Very high emissions",
}
_LABEL = re.compile(r"(?P<code>.+?)(?: \((?P<model>.+)\))?", re.DOTALL)


def name_and_code(label: str) -> tuple[str, str]:
    """A scenario's plain name, and its code with any single climate model. Any other label is its own name.

    A mean of models is what a scenario usually stands for, so that goes unsaid.

    >>> name_and_code("RCP8.5 (mean of models)"), name_and_code("RCP2.6 (CanESM2)"), name_and_code("Observed")
    (('Very high emissions', 'RCP8.5'), ('Low emissions', 'RCP2.6, CanESM2'), ('Observed', ''))
    """
    parts = _LABEL.fullmatch(label)
    name = _EMISSIONS.get(usual_spelling(parts["code"])) if parts else None
    if parts is None or name is None:
        return label, ""
    if parts["model"] in (None, MEAN_OF_MODELS):
        return name, parts["code"]
    return name, f"{parts['code']}, {parts['model']}"


def scenario_in_words(label: str) -> str:
    """`name_and_code` on one line.

    >>> scenario_in_words("SSP2-4.5"), scenario_in_words("Global warming of 2 °C")
    ('Medium emissions (SSP2-4.5)', 'Global warming of 2 °C')
    """
    name, code = name_and_code(label)
    return f"{name} ({code})" if code else name
