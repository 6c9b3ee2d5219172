"""The quantities by which scenarios are compared."""

from collections.abc import Iterator
from dataclasses import dataclass

from engine.core.signal_facts import Quantity
from engine.core.time.aggregate import Season, season_of, yearly, yearly_maxima
from engine.core.variables import VARIABLES
from engine.drought.classes import drought_bound
from engine.drought.registry import INDICES
from engine.study.cache.stage import Study
from engine.study.comparison.coverage import compared_season
from engine.study.comparison.measures.drought_time import DroughtTime
from engine.study.comparison.measures.interface import Measure
from engine.study.comparison.measures.river_mean import RiverMean
from engine.study.comparison.measures.storm import DESIGN_RETURN_PERIOD_Y, DesignStorm
from engine.study.comparison.measures.yearly_mean import YearlyMean, YearlyStatistic, yearly_wet_days
from engine.study.drought import indices as drought
from engine.study.drought.sources import RECORD_USES, index_name, indices_with
from engine.study.extremes import idf
from engine.study.rivers.runs import is_modelled
from engine.study.simulated import SIMULATED_USES
from engine.workflows.rivers.statistics import further_statistics, mean_flow

INDICATOR_USES = ("year_start", *RECORD_USES, *SIMULATED_USES, idf.day_curves, drought.index)
"""What a stage names in its `uses` to list and measure the indicators."""


@dataclass(frozen=True)
class Indicator:
    """A quantity by which scenarios are compared.

    Attributes
    ----------
    key, label
        What programs and people call it.
    unit
        The unit of its values.
    change_unit
        `%` if its change is taken as a ratio. Otherwise the change is a difference, in this unit.
    """

    key: str
    label: str
    unit: str
    change_unit: str
    measure: Measure


def indicators_of(study: Study, station: str, variable: str) -> list[Indicator]:
    """The indicators of one record: its own means and extremes, then the time in drought by each of its indices."""
    season = compared_season(study, station, variable)
    return indicators_in(study, station, variable, season, river_is_modelled=is_modelled(study, station, variable))


def indicators_in(
    study: Study, station: str, variable: str, season: Season, *, river_is_modelled: bool = True
) -> list[Indicator]:
    """As `indicators_of`, for the months of a given season. Of a river, a regression gives the mean flow alone."""
    if variable == "precip":
        indicators = list(_rain_indicators(study, station, season))
    elif variable == "flow" and river_is_modelled:
        indicators = list(_river_indicators(study, station, season))
    else:
        indicators = [_mean_indicator(study, station, variable, season)]
    if season != season_of(study.inputs.record(station, variable)):  # the record's windows do not fit into the runs
        return indicators
    for index_key in indices_with(study, station, variable):
        indicators.append(_drought_indicator(study, station, index_key))
    return indicators


def _rain_indicators(study: Study, station: str, season: Season) -> Iterator[Indicator]:
    span = "a year" if season.whole_year else f"in {season}"
    wettest_label = "Wettest day of a year" if season.whole_year else f"Wettest day {span}"

    def mean_of(statistic: YearlyStatistic, quantity: Quantity) -> YearlyMean:
        return YearlyMean(study, station, "precip", season, statistic, quantity, scale="ratio")

    yield Indicator("rain", f"Rain {span}", "mm", change_unit="%", measure=mean_of(yearly, "mean"))
    yield Indicator(
        "wet_days", f"Wet days {span}", "days", change_unit="%", measure=mean_of(yearly_wet_days, "wet_days")
    )
    yield Indicator("wettest_day", wettest_label, "mm", change_unit="%", measure=mean_of(yearly_maxima, "heavy_days"))
    if season.whole_year:
        storm_label = f"{DESIGN_RETURN_PERIOD_Y:g}-year storm, 24 h"
        yield Indicator("storm", storm_label, "mm", change_unit="%", measure=DesignStorm(study, station))


def _river_indicators(study: Study, river: str, season: Season) -> Iterator[Indicator]:
    record = study.inputs.record(river, "flow")
    further, _ = further_statistics(record)
    for statistic in (mean_flow(record), *(further if season.whole_year else [])):
        label = statistic.label if season.whole_year else f"{statistic.label} in {season}"
        measure = RiverMean(study, river, "flow", season, statistic.yearly, "mean", statistic.scale, statistic)
        yield Indicator(statistic.key, label, statistic.unit, statistic.change_unit, measure)


def _mean_indicator(study: Study, station: str, variable: str, season: Season) -> Indicator:
    """The mean flow, or the mean of a temperature."""
    record = study.inputs.record(station, variable)
    label = VARIABLES[variable].label
    if not season.whole_year:
        label += f" in {season}"
    is_flow = variable == "flow"
    return Indicator(
        key=variable,
        label=label,
        unit=record.attrs["units"],
        change_unit="%" if is_flow else "°C",
        measure=YearlyMean(
            study, station, variable, season, yearly, "mean", scale="ratio" if is_flow else "difference"
        ),
    )


def _drought_indicator(study: Study, station: str, index_key: str) -> Indicator:
    """The share of months in drought. It is a per cent already, so its change is a difference, in points."""
    name = index_name(study, station, index_key)
    return Indicator(
        key=index_key,
        label=f"Time in {INDICES[index_key].drought_words} ({name} ≤ {drought_bound(name):g})",
        unit="%",
        change_unit="points",
        measure=DroughtTime(study, station, index_key),
    )
