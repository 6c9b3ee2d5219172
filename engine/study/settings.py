"""The settings of a study.

The names of the fields and their values are a stored format: saved studies, TOML files and links hold them. A stage
with settings adds one field to `StudySettings` and names that field in its `uses`.
"""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, field_validator

from engine.core.randomness import DEFAULT_SEED
from engine.core.settings import Settings
from engine.core.time.years import YearKind, Years
from engine.core.variables import VARIABLES, Variable
from engine.disaggregate.registry import AUTO, LABELS
from engine.downscale.glm import GlmOptions
from engine.downscale.kde.changes import Changes, checked_changes
from engine.downscale.kde.options import KdeOptions
from engine.downscale.registry import method_named
from engine.drought.settings import IndexSettings
from engine.idf.curves import RETURN_PERIODS, checked_periods
from engine.idf.method import Method
from engine.idf.scaling import parse_ratios, typed_scaling
from engine.idf.short_storms import StormShape
from engine.projections.scenarios import WHAT_IF, is_projected
from engine.stats.distributions import DISTRIBUTIONS, Estimator, distribution_named
from engine.study.cache import guard
from engine.study.rivers.settings import RiverSettings

LONGEST_LAG_DAYS = 10


class DownscaleSettings(Settings):
    """How one variable is downscaled.

    Attributes
    ----------
    method
        A name in the registry of downscalers. None lets the study choose.
    options
        The settings of that method, by name.
    calibration
        The years to fit on. None stands for all that the record shares with the predictors.
    predictors
        Narrows the candidates to these. Empty means all.
    lags
        The shifts, in days, at which each predictor is offered.
    """

    method: str | None = None
    options: dict[str, Any] = Field(default_factory=dict)
    calibration: Years | None = None
    predictors: tuple[str, ...] = ()
    lags: tuple[int, ...] = (0,)
    cells: Literal[1, 4] = Field(4, title="Grid cells around a gauge", description="For gridded predictors.")
    standardise: Literal["year", "month"] = Field(
        "year",
        title="Standardise the climate model by",
        description="By month also removes a bias in the model's seasonal cycle.",
    )

    validation: Literal["periods", "blocks"] = Field(
        "periods",
        title="Validate by",
        description="Periods: the years outside the calibration, or else its last third. Blocks: cross-validation.",
    )

    @field_validator("method")
    @classmethod
    def _check_method(cls, name: str | None) -> str | None:
        if name is not None:
            method_named(name)
        return name

    @field_validator("lags")
    @classmethod
    def _check_lags(cls, lags: tuple[int, ...]) -> tuple[int, ...]:
        if not lags or any(abs(lag) > LONGEST_LAG_DAYS for lag in lags):
            raise ValueError(f"Give at least one lag, between -{LONGEST_LAG_DAYS} and {LONGEST_LAG_DAYS} days")
        return tuple(sorted(set(lags)))


class SubdailySettings(Settings):
    """How sub-daily records are read, and how daily rain is split into finer steps.

    Attributes
    ----------
    donors
        For some gauges, the station whose sub-daily data stand for theirs.
    """

    method: str = Field(
        AUTO,
        title="Method",
        description="Auto: fragments, the best on real records; with nothing to train on, the cascade "
        "tuned to the IDF curves.",
        json_schema_extra={"choices": list(LABELS)},
    )
    day_start_h: int = Field(
        0,
        ge=-23,
        le=23,
        title="The day starts at (h)",
        description="9 if a date's rain fell from 09:00 on that date; -15 if it fell until 09:00 on that date.",
    )
    event_gap_h: float = Field(
        0.0,
        ge=0,
        le=24,
        title="Dry hours between events",
        description="0: any dry step ends an event. Ghorbani et al. (2017) also use 4.",
    )
    drop_spikes: bool = Field(
        False, title="Leave out suspect spikes", description="Lone steps far above the usual annual maximum."
    )
    donors: dict[str, str] = Field(default_factory=dict)


class IdfSettings(Method):
    """How IDF curves are fitted, where their short durations come from, and how a scenario changes them."""

    return_periods: tuple[float, ...] = Field(RETURN_PERIODS, min_length=1)
    ratios: Literal["auto", "record", "disaggregation", "estimate", "cascade", "typed"] = Field(
        "auto",
        title="Short durations from",
        description="Record: the gauge's sub-daily maxima, or a neighbour's ratios. Disaggregation: daily rain, "
        "split by a method that is trained on a sub-daily record. Estimate: ratios from the features of the daily "
        "record. Auto: the first of these that the data within 50 km allow. Cascade: the published way from daily "
        "data alone, which is much less accurate.",
    )
    typed_ratios: str | None = Field(
        None,
        title="Typed ratios",
        description="Depth over the 24-hour depth, as in 1h=0.4, 6h=0.58, 12h=0.77.",
        json_schema_extra={"empty": "None"},
    )
    pooling: Literal["auto", "always", "never"] = Field(
        "auto",
        title="Pool with neighbours",
        description="Auto: at rare return periods, where held-out years show that pooling does better than the "
        "gauge alone. Always: at every return period.",
    )
    series: Literal["maxima", "peaks"] = Field(
        "maxima",
        title="Fit to",
        description="Maxima: each year's largest storm. Peaks: every storm over a threshold, which suits a short "
        "record, and storms more frequent than the 2-year one.",
    )
    threshold_mm: float | None = Field(
        None, gt=0, title="Threshold of peaks (mm)", description="Of the 24-hour depth. By default it is proposed."
    )
    separation_h: float | None = Field(
        None,
        ge=0,
        le=240,
        title="Hours between peaks",
        description="Peaks that are closer count as one storm. 0 counts every step over the threshold.",
    )
    route: Literal["change", "direct"] = Field(
        "change",
        title="Scenario curves",
        description="Change: the observed curve times the modelled change. "
        "Direct: the downscaled rain's own curve, which carries the model's bias.",
    )
    storm_shape: StormShape = Field(
        "sharper",
        title="Short storms in a scenario",
        description="Sharper: they grow faster than daily storms, at published rates for each degree of warming. "
        "Unchanged: all durations change by the same share.",
    )

    @field_validator("typed_ratios")
    @classmethod
    def _check_typed_ratios(cls, text: str | None) -> str | None:
        typed_scaling(parse_ratios((text or "").split(",")))
        return text

    @field_validator("return_periods")
    @classmethod
    def _check_return_periods(cls, periods: tuple[float, ...]) -> tuple[float, ...]:
        return checked_periods(periods, of_peaks=True)


class FitSettings(Settings):
    """Which values of a record are fitted, and by which distributions.

    Attributes
    ----------
    months
        The first and last month of a season, in Jalali numbers if the years are Jalali. None is the whole year.
    """

    of: Literal["annual", "maxima", "monthly", "values"] = Field(
        "annual",
        title="Fit to",
        description="Annual: each year's total of rain, or mean of anything else. Maxima: each year's largest step.",
    )
    months: tuple[int, int] | None = None
    year: YearKind | None = Field(None, title="Kind of year", description="Automatic: as under More settings.")
    estimator: Estimator | None = Field(
        None, title="Estimator", description="Automatic: each distribution's usual one."
    )
    distributions: tuple[str, ...] = Field(tuple(DISTRIBUTIONS), min_length=1)

    @field_validator("distributions")
    @classmethod
    def _check_distributions(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(distribution_named, names)))

    @field_validator("months")
    @classmethod
    def _check_months(cls, months: tuple[int, int] | None) -> tuple[int, int] | None:
        if months and not all(1 <= month <= 12 for month in months):
            raise ValueError("Months run from 1 to 12")
        return months


class GlmSettings(Settings):
    """The model of the Network GLM page.

    Attributes
    ----------
    years_out, gauges_out
        What is held out of the fit when the model is checked against its simulation envelopes.
    """

    options: GlmOptions = GlmOptions()
    years_out: Years | None = None
    gauges_out: tuple[str, ...] = ()


class GeneratorSettings(KdeOptions):
    """The monthly generator, and the change of climate that it is given.

    Attributes
    ----------
    changes
        The typed change of each variable. It counts where `scenario` is None.
    scenario
        The label of the run whose change is applied, or a scenario's name for its run in the climate model shown.
    per
        Whether that run's change is taken for the year as a whole, for each season or for each month.
    """

    stations: Literal["singly", "jointly", "basin"] = Field(
        "singly", title="Stations", description="Jointly keeps the correlation between the selected gauges."
    )
    years: int = Field(30, ge=1, le=5000, title="Years")
    first_year: int | None = Field(
        None, ge=1650, le=2500, title="First year", description="By default, the one after the record."
    )
    changes: dict[str, tuple[float, ...]] = Field(default_factory=dict)
    scenario: str | None = None
    per: Literal["year", "season", "month"] = "season"


class StudySettings(Settings):
    """Everything that a study's results depend on, apart from its inputs.

    Attributes
    ----------
    baseline, future
        The compared years of the historical runs and of the scenarios. None stands for each run's last 30 years.
    scenarios
        The scenarios to compare: a run's label, or a scenario's name for that scenario in every climate model. Empty
        means all.
    models
        The climate models to compare. Empty means all.
    downscale
        By variable. A variable that is absent has the defaults.
    typed_changes
        By scenario and variable, the user's own changes of the normals. For a built-in scenario they take the place of
        its own. A name that begins with `What if` is a scenario of its own.
    official_idf
        By gauge, the text of an official IDF table or formula that the curves are compared with.
    """

    members: int = Field(30, ge=2, le=200, title="Ensemble members", description="19 or more for a true 5-95% band.")
    seed: int = Field(DEFAULT_SEED, ge=0, le=2**31, title="Seed")
    year_start: int = Field(
        1, ge=1, le=12, title="Years start in month", description="10 for a water year from October."
    )
    baseline: Years | None = None
    future: Years | None = None
    scenarios: tuple[str, ...] = ()
    models: tuple[str, ...] = ()
    downscale: dict[Variable, DownscaleSettings] = Field(default_factory=dict)
    subdaily: SubdailySettings = SubdailySettings()
    idf: IdfSettings = IdfSettings()
    drought: IndexSettings = IndexSettings()
    rivers: RiverSettings = RiverSettings()
    fit: FitSettings = FitSettings()
    glm: GlmSettings = GlmSettings()
    generator: GeneratorSettings = GeneratorSettings()
    typed_changes: dict[str, dict[str, tuple[float, ...]]] = Field(default_factory=dict)
    official_idf: dict[str, str] = Field(default_factory=dict)

    @field_validator("typed_changes")
    @classmethod
    def _check_typed_changes(cls, by_scenario: dict[str, Changes]) -> dict[str, Changes]:
        for scenario, changes in by_scenario.items():
            if not is_projected(scenario):
                raise ValueError(f"'{scenario}' is no built-in scenario, and does not begin with '{WHAT_IF}'")
            checked_changes(changes)
        return by_scenario

    if not TYPE_CHECKING:  # mypy would accept any attribute

        def __getattribute__(self, name: str) -> Any:
            if name in _STUDY_FIELDS:
                guard.check_named([name])
            return super().__getattribute__(name)

    def downscale_for(self, variable: str) -> DownscaleSettings:
        """The downscaling settings of a variable, or the defaults if it has none."""
        for name, settings in self.downscale.items():
            if name == variable:
                return settings
        return DownscaleSettings()

    def with_method(self, method: str) -> "StudySettings":
        """A copy that downscales every variable by `method`. Another method's options do not carry over."""
        downscale = {}
        for variable in VARIABLES:
            before = self.downscale_for(variable)
            same_method = (before.method or "auto") == method
            downscale[variable] = before.changed(method=method, options=before.options if same_method else {})
        return self.changed(downscale=downscale)


_STUDY_FIELDS = frozenset(StudySettings.model_fields)
