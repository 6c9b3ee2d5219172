"""The settings of drought indices."""

from typing import Literal

from pydantic import Field, field_validator

from engine.core.settings import Settings
from engine.core.time.years import YearKind
from engine.stats.distributions import INDEX_DISTRIBUTIONS, IndexEstimator, distribution_named

EMPIRICAL = "empirical"
"""In place of a distribution: the non-parametric index."""
BEST = "best"
"""In place of a distribution: for each station and month, the one with the smallest K-S statistic."""
BEST_OF_FOUR = "best_of_four"
"""As `BEST`, among the four distributions of Jahangir et al. (2020)."""


class IndexSettings(Settings):
    """How an index is computed, and what counts as a drought event.

    `year_start` is the month in which years start. It counts only where `year` is None.
    """

    scale: int = Field(12, ge=1, le=48, title="Scale (months)", description="How many months each value looks back on.")
    annual: bool = Field(False, title="Annual values", description="One value for each year, from its 12 months.")
    year: YearKind | None = Field(
        None,
        title="Kind of year",
        description="Automatic: as under More settings. Jalali years and months need daily data, or Jalali months.",
    )
    year_start: int = Field(1, ge=1, le=12)
    distribution: str | None = Field(
        None,
        title="Distribution",
        description="Automatic: gamma, and log-logistic for SPEI. Best: the smallest K-S statistic, month by month.",
        json_schema_extra={"choices": [*INDEX_DISTRIBUTIONS, EMPIRICAL, BEST, BEST_OF_FOUR]},
    )
    estimator: IndexEstimator | None = Field(
        None, title="Estimator", description="Automatic: each distribution's usual one."
    )
    zeros: Literal["classical", "centred"] = Field(
        "classical",
        title="Rule for zeros",
        description="Classical gives no rain the probability q, the share of zeros; centred gives it q / 2.",
    )
    limit: float = Field(5.0, ge=3, le=8, title="Limit of the index", description="Values beyond it are marked.")
    fitted_to: Literal["baseline", "itself"] = Field(
        "baseline",
        title="Fit a scenario to",
        description="Baseline: its model's historical run. "
        "Itself: as in Jahangir et al. (2020); any future then looks normal.",
    )
    onset: float | None = Field(
        None,
        ge=-3,
        le=0,
        title="An event starts at",
        description="Automatic: at moderate drought, which is -1, or -0.52 for SSI.",
    )
    recovery: float = Field(0.0, ge=-3, le=1, title="It lasts while below")
    pet: Literal["hargreaves", "thornthwaite"] | None = Field(
        None, title="Evaporation for SPEI", description="Automatic: Hargreaves, given maximum and minimum temperature."
    )
    latitude: float | None = Field(
        None, ge=-90, le=90, title="Latitude for SPEI", description="For gauges that no station table places."
    )

    @field_validator("distribution")
    @classmethod
    def _known_distribution(cls, name: str | None) -> str | None:
        if not name:
            return name
        return distribution_named(name, (*INDEX_DISTRIBUTIONS, EMPIRICAL, BEST, BEST_OF_FOUR))

    @property
    def months(self) -> int:
        """The number of months in a window."""
        return 12 if self.annual else self.scale
