"""One indicator at a time, as a map of all gauges needs it."""

from contextlib import suppress

from engine.core.errors import InputError
from engine.core.table import Table
from engine.study.cache.stage import Study
from engine.study.comparison.indicators import indicators_of
from engine.study.comparison.methods import HEADLINES, Case, headline_changes, method_in_use
from engine.study.comparison.verdicts import verdicts
from engine.study.simulated import check_simulated


def headline_labels(study: Study, stations: list[str]) -> dict[str, str]:
    """The label of each headline indicator that one of the stations has, by its key. Nothing is downscaled for this."""
    labels: dict[str, str] = {}
    for station in stations:
        for variable in study.inputs.records[station]:
            with suppress(InputError):
                check_simulated(study, station, variable)
                for indicator in indicators_of(study, station, variable):
                    if indicator.key in HEADLINES:
                        labels.setdefault(indicator.key, indicator.label)
    return labels


def judged_changes(study: Study, station: str, variable: str, only: tuple[str, ...]) -> Table:
    """The `comparison` of some indicators by the method in use, with that method's name and its own `verdict`."""
    check_simulated(study, station, variable)
    if not set(only) <= {indicator.key for indicator in indicators_of(study, station, variable)}:
        raise InputError("Its records do not give this indicator.")
    needed = (*only, "wettest_day") if "storm" in only else only  # that shows whether the storms miss the warming
    table = headline_changes(study, Case(station, variable, method_in_use(study, station, variable)), needed)
    judged = table.frame.assign(verdict=verdicts(table).frame["verdict"])
    return table.with_frame(judged[judged["key"].isin(only)])
