"""All that a user has chosen or added on top of the files."""

from dataclasses import dataclass, field, replace

from engine.core.stations import Station
from engine.io.decisions import Decision
from engine.io.sources import Source
from engine.projections.library.patterns import LocalPatterns
from engine.study.settings import StudySettings


@dataclass
class Choices:
    """A user's part of a study. Replace a field whole and never change it in place, because copies share it.

    Attributes
    ----------
    settings
        What the stages are computed with.
    gauges
        The selected stations. None until the user has chosen.
    opened
        The gauge whose tab is open. None stands for the first.
    points
        The ungauged points to interpolate to.
    decisions
        The values that quality control has left out.
    sent_results
        The results that were sent on from one page to the others, by file name.
    positions
        Those that were typed for gauges which no file places.
    use_library
        Whether the climate library is used, if there is one.
    kept_patterns
        What a saved study has kept of the climate library.
    as_opened
        The settings and gauges that the study had when the dashboard opened it, which links fall back on. Not saved.
    """

    settings: StudySettings = field(default_factory=StudySettings)
    gauges: list[str] | None = None
    opened: str | None = None
    points: list[Station] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    sent_results: dict[str, Source] = field(default_factory=dict)
    positions: list[Station] = field(default_factory=list)
    use_library: bool = True
    kept_patterns: list[LocalPatterns] = field(default_factory=list)
    as_opened: "Choices | None" = field(default=None, compare=False, repr=False)

    def select(self, gauges: list[str]) -> None:
        """Select these gauges, and open the tab of the first."""
        self.gauges = gauges
        self.opened = None

    def copy(self) -> "Choices":
        """A copy whose fields can be replaced without touching these choices."""
        return replace(self)
