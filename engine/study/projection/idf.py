"""IDF curves in the projected scenarios."""

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import Notes
from engine.core.time.years import Years
from engine.idf.curves import Curves
from engine.projections.local_change import LocalChange
from engine.study.cache.stage import Study
from engine.study.projection import scenarios
from engine.workflows.idf.outlook import Outlook
from engine.workflows.projection.curves import outlook_by_degrees
from engine.workflows.projection.weather import measured_years


def storm_years(study: Study, station: str) -> Array:
    """The years behind a gauge's curves, whatever the baseline: its table of maxima's, or else its record's."""
    table = study.inputs.maxima.get(station)
    if table is not None:
        return np.asarray(table.years)
    return measured_years({"precip": study.inputs.record(station, "precip")})


def storm_change(study: Study, station: str, scenario: str) -> tuple[LocalChange, Years]:
    """A scenario's change from the climate of the `storm_years`, and their span."""
    years = storm_years(study, station)
    return scenarios.change_since(study, station, scenario, years), Years(int(years.min()), int(years.max()))


def projected_outlooks(study: Study, station: str, observed: Curves) -> tuple[dict[str, Outlook], Notes]:
    """By scenario, its curves beside the `observed` ones; and why any are absent."""
    names, notes = scenarios.usable_scenarios(study)
    outlooks = {}
    for scenario in names:
        change, baseline = storm_change(study, station, scenario)
        about = {
            **scenarios.facts_of(study, scenario, change, baseline),
            "period": scenarios.period_text(study, scenario),
        }
        outlooks[scenario] = outlook_by_degrees(
            observed, change.storms, study.settings.idf.storm_shape, about, change.notes
        )
    return outlooks, notes


def projected_warming(study: Study, station: str) -> dict[str, float]:
    """By scenario, the gauge's warming in °C since the `storm_years`."""
    names, _ = scenarios.usable_scenarios(study)
    return {name: float(storm_change(study, station, name)[0].warmings_c["tmean"].mean()) for name in names}
