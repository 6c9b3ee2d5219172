"""The choices of an IDF fit: the distribution, its estimator, and the model across durations."""

from typing import Literal

from pydantic import Field

from engine.core.settings import Settings
from engine.stats.gev import SIGN_CONVENTION

Distribution = Literal["gev", "gumbel"]
Estimator = Literal["lmom", "moments", "ncm", "mle"]
Model = Literal["joint", "independent", "scaling", "power_law"]

CHOICE_LABELS = {
    "gev": "GEV",
    "gumbel": "Gumbel",
    "lmom": "L-moments",
    "moments": "Moments",
    "ncm": "Non-central moments",
    "mle": "Maximum likelihood",
    "joint": "One joint model",
    "independent": "Each duration alone",
    "scaling": "Simple scaling",
    "power_law": "Simple scaling as a power law",
}


class Method(Settings):
    """How annual maxima are fitted. None stands for the automatic choice; `engine.idf.models` has the models."""

    distribution: Distribution = Field("gev", title="Distribution")
    estimator: Estimator | None = Field(
        None,
        title="Estimator",
        description="Automatic: L-moments. Non-central moments are as published, and understate rare depths.",
    )
    model: Model | None = Field(
        None,
        title="Across durations",
        description="Automatic: the joint model for sub-daily maxima, and simple scaling for measured or typed "
        "ratios. Only curves that are fitted for each duration alone can cross.",
    )

    def with_defaults(self, default_model: Model) -> "Method":
        """The same method with the automatic choices filled in.

        >>> Method().with_defaults("scaling").estimator
        'lmom'
        """
        model = self.model or default_model
        return Method(distribution=self.distribution, estimator=self.estimator or "lmom", model=model)

    def description(self, duration_count: int) -> str:
        """A method with no automatic choices left, in words. The model is named only if there are several durations.

        >>> Method(distribution="gumbel").with_defaults("joint").description(3)
        'Gumbel by L-moments; one joint model'
        """
        estimator = CHOICE_LABELS[str(self.estimator)]
        if self.estimator != "lmom":
            estimator = estimator.lower()
        parts = [f"{CHOICE_LABELS[self.distribution]} by {estimator}"]
        if duration_count > 1:
            parts.append(CHOICE_LABELS[str(self.model)].lower())
        if self.distribution == "gev":
            parts.append(SIGN_CONVENTION)
        return "; ".join(parts)
