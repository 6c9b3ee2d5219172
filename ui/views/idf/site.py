"""What the IDF page's tabs share: one site's curves, and the storm that the visitor has picked from them."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.core.maxima import Maxima
from engine.core.table import Table
from engine.idf.curves import Curves
from engine.report.figures.style import Colours
from engine.report.scenario_names import scenario_in_words
from engine.workflows.idf.outlook import CurvesByLabel, Outlook, plain_curves
from ui.widgets.pickers import pick, pick_duration

_USUAL_RETURN_PERIOD_Y = 10.0
_USUAL_DURATION_MIN = 360


@dataclass(frozen=True)
class Storm:
    """A point on the curves."""

    return_period_y: float
    duration_min: int


@dataclass(frozen=True)
class Site:
    """The curves of a gauge, of a table of maxima or of an imported ensemble.

    Attributes
    ----------
    results
        By label: first today's curves, which are the record's or an ensemble's, and then each scenario's.
    table
        All the curves, at the chosen return periods.
    short_maxima
        The annual maxima that the short durations rest on, if there are any.
    modelled_warming
        Computes the warming in °C, by scenario. Only the tab that needs it calls it.
    """

    name: str
    results: CurvesByLabel
    table: Table
    colours: Colours
    short_maxima: Maxima | None = None
    modelled_warming: Callable[[], dict[str, float]] = dict

    @property
    def curves(self) -> dict[str, Curves]:
        """The curves by label. A scenario's are those of its future."""
        return plain_curves(self.results)

    @property
    def outlooks(self) -> dict[str, Outlook]:
        """The scenarios whose curves are today's times a modelled change."""
        return {label: result for label, result in self.results.items() if isinstance(result, Outlook)}

    @property
    def today_label(self) -> str:
        """The label of the curves that the others are compared with."""
        return next(iter(self.results))

    @property
    def today(self) -> Curves:
        """The curves that the others are compared with."""
        return self.curves[self.today_label]

    @property
    def return_periods_y(self) -> tuple[float, ...]:
        """Those of the table."""
        return tuple(self.table.frame["return_period_y"].unique().tolist())

    def today_at(self, storm: Storm) -> Curves:
        """Today's curves, cut down to one storm."""
        return self.today.shown([storm.return_period_y], [storm.duration_min])


def pick_storm(site: Site) -> Storm:
    """One of the site's return periods, and one of its durations."""
    return_period_y = pick(
        "Return period (years)",
        site.return_periods_y,
        "period",
        "{:g}".format,
        default=_USUAL_RETURN_PERIOD_Y,
        link="return_period",
    )
    duration_min = pick_duration(
        "Duration", list(site.today.durations), _USUAL_DURATION_MIN, "duration", link="duration"
    )
    return Storm(return_period_y, duration_min)


def pick_curves(site: Site) -> str:
    """The label of today's curves or of a scenario's."""
    return str(pick("Curves of", list(site.results), "family", scenario_in_words, link="curves"))
