"""The settings of drought indices."""

from typing import Literal, Self

from pydantic import Field, field_validator

from engine.core.errors import InputError
from engine.core.jalali import YearKind
from engine.core.settings import Settings
from engine.stats.distributions import DISTRIBUTIONS, PAPERS_FOUR, Distribution, Estimator, distribution_named

BALANCE = "balance"
INDEX_NAMES = {"precip": "SPI", "flow": "SSI", BALANCE: "SPEI"}
BEST, BEST_OF_FOUR, EMPIRICAL = "best", "best_of_four", "empirical"


class IndexSettings(Settings):
    """`year_start` counts where `year` is None."""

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
        json_schema_extra={"choices": [*DISTRIBUTIONS, EMPIRICAL, BEST, BEST_OF_FOUR]},
    )
    estimator: Estimator | None = Field(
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
        description="Baseline: its model's historical run. Itself: as in the paper; any future then looks normal.",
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
        None, title="Evaporation for SPEI", description="Automatic: Hargreaves where there are tmax and tmin."
    )
    latitude: float | None = Field(
        None, ge=-90, le=90, title="Latitude for SPEI", description="For gauges that no station table places."
    )

    @field_validator("distribution")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        return name and distribution_named(name, (EMPIRICAL, BEST, BEST_OF_FOUR))

    @property
    def months(self) -> int:
        return 12 if self.annual else self.scale

    def settled(self, variable: str) -> Self:
        """With the distribution that is usual for the variable, if none is chosen."""
        return self.changed(distribution=self.distribution or ("loglogistic" if variable == BALANCE else "gamma"))

    def candidates(self, variable: str) -> list[Distribution]:
        """None for the non-parametric index."""
        name = str(self.settled(variable).distribution)
        names = {BEST: tuple(DISTRIBUTIONS), BEST_OF_FOUR: PAPERS_FOUR, EMPIRICAL: ()}.get(name, (name,))
        found = [DISTRIBUTIONS[own].by(self.estimator) for own in names]
        if len(found) == 1 and variable == BALANCE and found[0].positive_only:
            raise InputError(f"SPEI's water balance can be negative, which {name} cannot. Choose loglogistic.")
        if len(found) == 1 and self.estimator not in (None, found[0].estimator):
            raise InputError(f"{name} is fitted by maximum likelihood only.")
        return [own for own in found if not (variable == BALANCE and own.positive_only)]
