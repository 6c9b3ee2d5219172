"""The climate library's models at a station, one by one and season by season."""

import numpy as np
import pandas as pd

from engine.core.arrays import band_90
from engine.core.errors import InputError
from engine.core.notes import Caution, merge
from engine.core.series import years_of
from engine.core.table import Table, stacked
from engine.core.time.aggregate import season_of
from engine.projections.library.patterns import SEASONS, rain_rates_pct, temperature_rates_k
from engine.projections.local_change import local_change
from engine.projections.scenarios import is_what_if
from engine.projections.warming import past_warming_k
from engine.study.cache.stage import Study, stage
from engine.study.projection import scenarios
from engine.study.projection.estimates import month_weights
from engine.study.projection.scenarios import PROJECTED_VARIABLES, PROJECTION_USES
from engine.workflows.projection.weather import measured_years

YEAR = "Year"
_MONTH_IN_SEASON = dict(zip(SEASONS, (0, 3, 6, 9), strict=True))


def has_models(study: Study, station: str) -> bool:
    """Whether a station's projected scenarios rest on the climate library."""
    has_record = any(variable in study.inputs.records[station] for variable in PROJECTED_VARIABLES)
    return has_record and bool(_scenarios_with_models(study, station))


def _scenarios_with_models(study: Study, station: str) -> list[str]:
    patterns = study.inputs.patterns.get(station)
    names, _ = scenarios.usable_scenarios(study)
    return [name for name in names if patterns and not is_what_if(name) and patterns.models_for(name)[1]]


@stage(uses=PROJECTION_USES)
def model_changes(study: Study, station: str) -> Table:
    """A row for each scenario, quantity, season and climate model, whatever the user has typed in their place.

    `per_degree` is the library's figure for each °C of global warming. The year's `change` of rain is that of the
    seasons weighted by the gauge's normals, so it need not follow the year's `per_degree`, which has the model's.
    """
    if not has_models(study, station):
        raise InputError(f"{station}: the climate models' changes need the climate library and the gauge's position.")
    recorded = [variable for variable in PROJECTED_VARIABLES if variable in study.inputs.records[station]]
    rain = "precip" if "precip" in recorded else None
    temperature = next((variable for variable in recorded if variable != "precip"), None)
    tables = []
    for scenario in _scenarios_with_models(study, station):
        if rain:
            tables.append(_changes_of(study, station, scenario, "precip", since=rain))
        tables.append(_changes_of(study, station, scenario, "tmean", since=temperature or "precip"))
    return stacked(tables)


def _changes_of(study: Study, station: str, scenario: str, variable: str, since: str) -> Table:
    """The changes of rain or temperature from the climate of the record of the variable `since`."""
    record = scenarios.baseline_record(study, station, since)
    place = scenarios.place_of(study, station)
    assert place.patterns is not None
    generation, models = place.patterns.models_for(scenario)
    past_k = past_warming_k(measured_years({since: record}))
    change = local_change(scenario, scenarios.future_of(study), past_k, place, {})
    if variable == "precip":
        factors = np.full((len(models), 12), np.nan) if change.rain_factors is None else change.rain_factors
        by_month, rates, notes = 100 * (factors - 1), rain_rates_pct(models), change.rain_notes
    else:
        by_month, rates, notes = change.warmings_c[variable], temperature_rates_k(models), change.temperature_notes

    is_own_record = (variable == "precip") == (since == "precip")
    by_season = {YEAR: by_month @ month_weights(record) if is_own_record else by_month.mean(axis=1)}
    months = season_of(record)
    if is_own_record and not months.whole_year:
        wording = "{station}: the record covers {months} only, so the change of the year is that of those months."
        notes = merge(notes, [Caution("projection_year_is_season", wording, station=station, months=str(months))])
    if rates.shape[1] > 1:
        by_season |= {season: by_month[:, month] for season, month in _MONTH_IN_SEASON.items()}
    frames = [
        pd.DataFrame(
            {
                "station": station,
                "scenario": scenario,
                "period": scenarios.period_text(study, scenario),
                "generation": generation,
                "quantity": "Rain" if variable == "precip" else "Temperature",
                "change_unit": "%" if variable == "precip" else "°C",
                "season": season,
                "model": change.models,
                "change": changes,
                "per_degree": rates[:, column],
            }
        )
        for column, (season, changes) in enumerate(by_season.items())
    ]
    about = scenarios.facts_of(study, scenario, change, years_of(record))
    return Table(pd.concat(frames, ignore_index=True), about, merge(change.notes, notes))


def season_summary(by_model: Table) -> Table:
    """From `model_changes`: the models' mean and 5-95% band, how many fall and rise, and the median per degree."""
    keys = ["station", "scenario", "period", "generation", "quantity", "change_unit", "season"]
    rows = []
    for values, group in by_model.frame.dropna(subset="change").groupby(keys, sort=False):
        changes = group["change"].to_numpy()
        lower, upper = band_90(changes)
        row = {
            **dict(zip(keys, values, strict=True)),
            "change": changes.mean(),
            "lower": float(lower),
            "upper": float(upper),
            "models": len(changes),
            "models_falling": int(np.sum(changes < 0)),
            "models_rising": int(np.sum(changes > 0)),
            "median_per_degree": group["per_degree"].dropna().median(),
        }
        rows.append(row)
    return by_model.with_frame(pd.DataFrame(rows))
