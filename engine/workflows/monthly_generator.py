"""The monthly generator from records to results: the change between a model's runs, and checks of what is generated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import Array, band_90, mean_present
from engine.core.errors import InputError
from engine.core.notes import merge
from engine.core.series import in_years, members_of, notes_of, stations_of, years_of
from engine.core.table import Table
from engine.core.time.aggregate import monthly, yearly
from engine.core.time.blocks import NORMAL_YEARS
from engine.core.time.calendars import dates_of
from engine.core.time.years import Years
from engine.downscale.kde import checks
from engine.downscale.kde.changes import GENERATED_VARIABLES, Changes, change_of_normals, checked_changes
from engine.downscale.kde.generator import fit_generator
from engine.downscale.kde.options import KdeOptions
from engine.downscale.kde.persistence.check import persistence_table
from engine.downscale.kde.record import MonthlyRecord
from engine.downscale.kde.strength_curve import strength_table
from engine.stats.trend import mann_kendall

RunNormals = Mapping[str, Sequence[Array]]
"""A climate-model run: for each variable, the result of `run_normals` at each station."""

_CHECK_MEMBERS = 200
_CHECK_YEARS = 30
_PERSISTENCE_MEMBERS = 100
_MOST_TREND_YEARS = 500  # Sen's slope compares every pair of years


def run_normals(series: xr.DataArray, years: Years | None) -> Array:
    """The twelve monthly normals of a run at one station, in mm or °C.

    They are means over all members, and over `years` or else the run's last 30. The series may be daily or monthly.
    """
    months = monthly(in_years(series, years or years_of(series).latest(NORMAL_YEARS)))
    values = members_of(months)
    calendar_month = dates_of(months).month
    normals = np.array([mean_present(values[:, calendar_month == month]) for month in range(1, 13)])
    if np.isnan(normals).any():
        raise InputError(f"{stations_of(series)[0]}: a change in the normals needs all twelve months of {series.name}.")
    return normals


def change_between_runs(historical: RunNormals, scenario: RunNormals, group_count: int) -> Changes:
    """The change of the stations' mean normals, for each variable that both runs have.

    Parameters
    ----------
    group_count
        1 for a change of the year, 4 for one of each season, or 12 for one of each month.

    Examples
    --------
    Two stations with 40 and 60 mm a month lose 10 mm between them.

    >>> historical = {"precip": [np.full(12, 40.0), np.full(12, 60.0)]}
    >>> scenario = {"precip": [np.full(12, 30.0), np.full(12, 60.0)]}
    >>> change_between_runs(historical, scenario, group_count=1)
    {'precip': (-10.0,)}
    """
    changes = {}
    for variable in GENERATED_VARIABLES:
        if historical.get(variable) and scenario.get(variable):
            before = np.mean(historical[variable], axis=0)
            after = np.mean(scenario[variable], axis=0)
            changes[variable] = change_of_normals(before, after, variable, group_count)
    return checked_changes(changes)


def generate_ensembles(
    record: MonthlyRecord,
    changes: Changes,
    options: KdeOptions,
    *,
    first_year: int | None,
    year_count: int,
    members: int,
    seed: int,
    label: str = "",
) -> list[xr.DataArray]:
    """A monthly ensemble for each of the record's variables, under a change in its normals.

    Without a `first_year`, it begins in the year after the record. `label` names the scenario; else the change does.
    """
    first_year = first_year or record.years.last + 1
    years = Years(first_year, first_year + year_count - 1)
    return fit_generator(record, changes, options).ensembles(members, years, seed, label)


@dataclass(frozen=True)
class GeneratorChecks:
    """The tables of `engine.downscale.kde.checks`."""

    normals: Table
    boxes: Table
    tests: Table
    correlations: Table


def check_generator(record: MonthlyRecord, changes: Changes, options: KdeOptions, seed: int) -> GeneratorChecks:
    """Normals and boxes under the change. The tests and correlations are of no change, as the record is."""
    changed = fit_generator(record, changes, options)
    unchanged = fit_generator(record, {}, options)
    changed_values, mending_notes = changed.values(_CHECK_MEMBERS, _CHECK_YEARS, seed)
    unchanged_values, _ = unchanged.values(_CHECK_MEMBERS, _CHECK_YEARS, seed)

    facts = {"generated": f"{_CHECK_MEMBERS} members of {_CHECK_YEARS} years", "seed": str(seed), "units": "mm and °C"}
    changed_about = {**changed.about, **facts}
    changed_notes = merge(changed.notes, mending_notes)
    unchanged_about = {**unchanged.about, **facts}
    return GeneratorChecks(
        normals=Table(checks.normals_table(changed, changed_values), changed_about, changed_notes),
        boxes=Table(checks.boxes_table(record, changed_values), changed_about, changed_notes),
        tests=Table(checks.tests_table(record, unchanged_values), unchanged_about, unchanged.notes),
        correlations=Table(checks.correlations_table(record, unchanged_values), unchanged_about, unchanged.notes),
    )


def check_persistence(record: MonthlyRecord, options: KdeOptions, seed: int) -> Table:
    """How much totals over several months vary: in the record, and in members of its length under no change."""
    model = fit_generator(record, {}, options)
    values, _ = model.values(_PERSISTENCE_MEMBERS, record.years.length, seed)
    facts = {
        "generated": f"{_PERSISTENCE_MEMBERS} members of {record.years.length} years",
        "seed": str(seed),
        "units": "mm for totals of rain, and °C for means of temperature",
    }
    return Table(persistence_table(record, values), {**model.about, **facts}, model.notes)


def strength_curves(record: MonthlyRecord, changes: Changes, options: KdeOptions) -> Table:
    """The mean after resampling against the shape parameter S, with the S that was fitted to the change."""
    model = fit_generator(record, changes, options)
    return Table(strength_table(model), {**model.about, "units": "mm and °C"}, model.notes)


def continued_record(observed: xr.DataArray, generated: xr.DataArray) -> Table:
    """One station's yearly values, observed and then generated.

    The generated years have the first member and the 5-95% range of all. `trend` is Sen's line through the observed
    values and that member.
    """
    observed_years = yearly(observed)
    generated_years = yearly(generated)
    lower, upper = band_90(generated_years.values)
    observed_rows = pd.DataFrame(
        {"series": "Observed", "year": observed_years.years, "value": observed_years.values[0]}
    )
    generated_rows = pd.DataFrame(
        {
            "series": "Generated",
            "year": generated_years.years,
            "value": generated_years.values[0],
            "lower": lower,
            "upper": upper,
        }
    )
    frame = pd.concat([observed_rows, generated_rows], ignore_index=True)

    fitted_rows = frame.drop_duplicates("year").sort_values("year").head(_MOST_TREND_YEARS)
    trend = mann_kendall(fitted_rows["year"].to_numpy(), fitted_rows["value"].to_numpy())
    intercept = np.median(fitted_rows["value"] - trend.slope * fitted_rows["year"])
    frame["trend"] = intercept + trend.slope * frame["year"]

    units = observed.attrs["units"]
    about = {
        **generated.attrs["about"],
        "trend": f"{10 * trend.slope:+.3g} {units} a decade, p = {trend.p_value:.2g}",
        "units": units,
    }
    return Table(frame, about, notes_of(generated))
