"""The synthetic Tehran network.

Hidden drivers make both the predictors and the gauges' weather, by processes that none of the fitted models share:
a thresholded random field for rain, storm cells within the day, and a snow and soil store for rivers.

The processes follow no publication, and their constants are chosen so that the result looks like Tehran. The demo's
values are never stored, so every draw from a generator must stay in its place: a draw that is added, dropped or moved
changes all that follow.
"""

from engine.study.demo.build import demo_inputs
from engine.study.demo.truth import planted_rain_change, planted_storm_change

__all__ = ["demo_inputs", "planted_rain_change", "planted_storm_change"]
