"""The design storm as an indicator."""

from dataclasses import dataclass

import numpy as np

from engine.core.errors import InputError
from engine.core.members import Members
from engine.core.randomness import generator
from engine.idf.sampling import natural_variability_pct
from engine.study.cache.stage import Study, stage
from engine.study.comparison.measures.interface import Modelled, Observed, raw_periods
from engine.study.extremes import idf
from engine.study.extremes.idf_choices import idf_choices
from engine.study.inputs.runs import OBSERVED, Run
from engine.workflows.idf.curves import raw_day_depth_mm

DESIGN_RETURN_PERIOD_Y = 50.0


@stage(uses=("seed", idf.day_curves))
def _natural_pct(study: Study, station: str, lengths_y: tuple[int, int]) -> float:
    record = idf.day_curves(study, station, OBSERVED)
    return natural_variability_pct(record, DESIGN_RETURN_PERIOD_Y, lengths_y, generator(study.settings.seed, "natural"))


@dataclass(frozen=True)
class DesignStorm:
    """The 24-hour depth with a return period of 50 years, read from the IDF curves."""

    study: Study
    station: str

    def observed(self) -> Observed:
        """From the record's curve."""
        curves = idf.day_curves(self.study, self.station, OBSERVED).shown([DESIGN_RETURN_PERIOD_Y])
        return Observed(float(curves.depth.item()), curves.notes)

    def natural(self, future_length_y: int, baseline_length_y: int) -> float:
        """From periods that are drawn from the record's distribution."""
        return _natural_pct(self.study, self.station, (baseline_length_y, future_length_y))

    def modelled(self, scenario: Run) -> Modelled:
        """The change that the scenario's IDF curves have."""
        change, future = idf.storm_change(self.study, self.station, scenario, DESIGN_RETURN_PERIOD_Y)
        return Modelled(change, future.about, future.notes)

    def in_climate_model(self, scenario: Run) -> float:
        """From the model's two single periods, so it is very uncertain."""
        periods = raw_periods(self.study, self.station, "precip", scenario)
        if periods is None:
            return np.nan
        try:
            before, after = (
                raw_day_depth_mm(Members.of(rain), idf_choices(self.study), DESIGN_RETURN_PERIOD_Y) for rain in periods
            )
        except InputError:  # too few whole years; the downscaled change is refused for that, with the reason
            return np.nan
        return 100 * (after / before - 1)
