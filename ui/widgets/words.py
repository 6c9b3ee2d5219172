"""The options of settings, as people say them."""

from collections.abc import Iterable

from engine.core.time.years import YEAR_LABELS
from engine.core.variables import VARIABLES
from engine.disaggregate.registry import LABELS
from engine.idf.method import CHOICE_LABELS
from engine.runoff.registry import LABELS as RIVER_MODELS
from engine.stats.distributions import DISTRIBUTIONS

_LABELS: dict[str, str] = {
    **YEAR_LABELS,
    **LABELS,
    **CHOICE_LABELS,
    **RIVER_MODELS,
    **{name: variable.label for name, variable in VARIABLES.items()},
    **{name: distribution.label for name, distribution in DISTRIBUTIONS.items()},
    "box_cox": "Box-Cox",
    "beta_binomial": "Beta-binomial",
    "cross_validated": "Cross-validated",
    "basin": "As a basin mean",
    "paper": "As published",
    "best": "Best by K-S",
    "best_of_four": "Best of four (Jahangir et al. 2020)",
    "empirical": "Non-parametric",
    "annual": "Annual values",
    "maxima": "Annual maxima",
    "monthly": "Monthly values",
    "values": "All values",
    "noleap": "365-day",
    "360_day": "360-day",
    "standard": "Real",
}


def in_words(option: object) -> str:
    """The label of an option. One that is not listed is written as it is named: `fourth_root` is "Fourth root"."""
    name = str(option)
    return _LABELS.get(name, name.replace("_", " ").capitalize())


def known_options_in_words(names: Iterable[str]) -> dict[str, str]:
    """The labels of those names that are listed options. Any other may be a user's text, which must not change."""
    return {name: _LABELS[name] for name in names if name in _LABELS}


def parameters_in_words(names: Iterable[str]) -> dict[str, str]:
    """The labels of a model's parameters that are named in words, as `slow_share` is. A symbol keeps its case."""
    return {name: in_words(name) for name in names if "_" in name}
