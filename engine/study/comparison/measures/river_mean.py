"""Indicators of a river whose runs come out of its model."""

from dataclasses import dataclass

from engine.core.notes import merge
from engine.core.signal_facts import SignalErrors
from engine.study.comparison.measures.interface import Observed
from engine.study.comparison.measures.yearly_mean import YearlyMean
from engine.study.inputs.runs import Run
from engine.study.rivers.runs import flow_errors
from engine.workflows.rivers.statistics import Statistic, further_statistics
from engine.workflows.rivers.uncertainty import RANGE_NOTE


@dataclass(frozen=True)
class RiverMean(YearlyMean):
    """The mean of a river's yearly statistic, as uncertain as its model and its weather make it."""

    of_river: Statistic

    def observed(self) -> Observed:
        """With notes on what the ranges hold, and on the indicators that this river does not have."""
        value, notes = super().observed()
        _, left_out = further_statistics(self.study.inputs.record(self.station, "flow"))
        return Observed(value, merge(notes, left_out, [RANGE_NOTE]))

    def _errors(self, scenario: Run, about: dict[str, str]) -> SignalErrors:
        return flow_errors(self.study, self.station, scenario, self.of_river)
