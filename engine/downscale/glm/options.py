"""The settings of the network GLM."""

from typing import Literal, Self

from pydantic import Field, field_validator

from engine.core.settings import Settings
from engine.downscale.glm.covariates import factors, family_of


class GlmOptions(Settings):
    """`occurrence` and `amount` list a model's terms, in place of the automatic selection."""

    threshold_mm: float = Field(
        1.0, ge=0, le=10, title="Soft threshold (mm)", description="Taken off before fitting, and added back after."
    )
    dependence: Literal["distance", "beta_binomial"] = Field(
        "distance",
        title="Dependence between gauges",
        description="Distance: a latent Gaussian field. Beta-binomial: as published, the same at any distance.",
    )
    external: Literal["daily", "monthly", "none"] = Field(
        "daily", title="External covariates", description="The predictors, day by day or as monthly means."
    )
    level: Literal["1%", "5%"] = Field("1%", title="Level of the selection's test")
    most_terms: int = Field(24, ge=1, le=60, title="Most terms in a model")
    amounts: Literal["observed", "gamma"] = Field(
        "observed",
        title="Scatter of amounts",
        description="Observed: the fit's own residuals, by season and size. Gamma: one constant shape, as published.",
    )
    gauge_effects: bool = Field(
        True, title="Each gauge's own corrections", description="For what position and altitude do not explain."
    )
    light_rain: bool = Field(True, title="Rain below the threshold", description="The published model has none.")
    occurrence: tuple[str, ...] | None = None
    amount: tuple[str, ...] | None = None

    @field_validator("occurrence", "amount", mode="before")
    @classmethod
    def _listed(cls, terms: object) -> object:
        return [term.strip() for term in terms.split(";") if term.strip()] if isinstance(terms, str) else terms

    def without_externals(self) -> Self:
        """Also without any listed term that has one."""
        lists = {"occurrence": self.occurrence, "amount": self.amount}
        kept = {
            name: terms and [term for term in terms if "external" not in map(family_of, factors(term))]
            for name, terms in lists.items()
        }
        return self.changed(external="none", **kept)
