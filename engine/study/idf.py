"""The IDF stages."""

from dataclasses import replace

import numpy as np
import xarray as xr

from engine.core.errors import InputError
from engine.core.notes import Caution, Notes, merge
from engine.core.series import annotated, years_of
from engine.core.steps import DAY
from engine.core.table import Table, stacked
from engine.disaggregate.cascade import STEPS, Cascade
from engine.disaggregate.ensemble import realisations
from engine.idf.curves import Curves, change_factors, idf_curves, with_change
from engine.idf.maxima import Maxima, annual_maxima, check_rain, window_maxima, year_labels
from engine.idf.scaling import SLIDING_FACTOR, Scaling, measured_scaling, ratios_of, typed_scaling
from engine.study import subdaily
from engine.study.downscaling import runs_for
from engine.study.runs import OBSERVED
from engine.study.stage import Study, stage

NEIGHBOUR_KM = 50
_SAME_SHAPE = "Scenario curves assume that storms keep their shape within the day; only daily rain is downscaled."


def cascade_scaling(rain: xr.DataArray, cascade: Cascade, members: int, seed: int, start_month: int = 1) -> Scaling:
    """Ratios from the sliding maxima of disaggregated daily rain, taking one fine member at a time."""
    step, durations = STEPS[-1], STEPS[::-1]
    years = annual_maxima(rain, [DAY], start_month).years
    year, widths = np.repeat(year_labels(rain, start_month), DAY // step), [d // step for d in durations]
    fine = realisations(rain, cascade, step, members, seed)
    maxima = Maxima(years, durations, np.array([window_maxima(f.ravel(), year, years, widths) for f in fine]), ())
    return Scaling(durations, ratios_of(maxima), SLIDING_FACTOR, "the cascade (modelled)", cascade.notes, maxima)


@stage(ignoring="members seed baseline future downscale idf drought")
def _record_scaling(study: Study, donor: str) -> Scaling:
    return measured_scaling(study.inputs.subdaily[donor], None, study.settings.year_start)


def _donors(study: Study, station: str) -> list[tuple[float, str]]:
    """Gauges with a sub-daily record, nearest first. An unknown distance is infinite."""
    places = study.inputs.stations

    def distance(donor: str) -> float:
        if donor == station:
            return 0.0
        return places[station].distance_km(places[donor]) if {station, donor} <= places.keys() else np.inf

    return sorted((distance(donor), donor) for donor in study.inputs.subdaily)


def _measured(study: Study, station: str) -> tuple[Scaling | None, Notes]:
    """Ratios from the nearest sub-daily record that the settings allow, and why any nearer one was passed over."""
    choice, passed = study.settings.idf.ratios, []
    for km, donor in _donors(study, station) if choice != "cascade" else []:
        if choice == "auto" and km > NEIGHBOUR_KM:
            break
        try:
            found = _record_scaling(study, donor)
        except InputError as error:
            passed.append(f"The sub-daily record gives no ratios: {error}")
            continue
        away = "at an unknown distance" if km == np.inf else f"{km:.0f} km away"
        borrowed = [Caution(f"{station}: short durations are modelled with the ratios of {donor}, {away}.")]
        return found, merge(passed, borrowed if donor != station else [])
    if choice == "record":
        raise InputError(
            passed[0] if passed else "Ratios from a record need a sub-daily rain record, and none is loaded."
        )
    return None, tuple(passed)


@stage(ignoring="drought")
def scaling(study: Study, station: str, source: str) -> Scaling:
    """How a gauge's daily maxima are carried to short durations."""
    (found, notes), settings = _measured(study, station), study.settings
    if found is None:
        rain, cascade = subdaily.daily_rain(study, station, source), subdaily.cascade(study, station)
        found = cascade_scaling(rain, cascade, settings.members, settings.seed, settings.year_start)
    return replace(found, notes=merge(found.notes, notes))


def _rain(study: Study, station: str, source: str) -> xr.DataArray:
    """What the 24-hour GEV is fitted to. True sliding maxima are used unless the daily record is longer."""
    rain, fine = subdaily.daily_rain(study, station, source), study.inputs.subdaily.get(station)
    if source == OBSERVED and fine is not None and years_of(fine).holds(years_of(rain)):
        return annotated(fine, **rain.attrs["about"])
    return rain


@stage(ignoring="drought")
def day_curve(study: Study, station: str, source: str, return_period: float) -> Curves:
    """The 24-hour point of `own_curves`, which needs no disaggregation."""
    measured, settings = _measured(study, station)[0], study.settings
    whole_day = typed_scaling({})
    if measured:
        whole_day = replace(measured, durations=(DAY,), ratios=whole_day.ratios, notes=(), maxima=None)
    return idf_curves(_rain(study, station, source), whole_day, [return_period], settings.seed, settings.year_start)


@stage(ignoring="drought")
def own_curves(study: Study, station: str, source: str) -> Curves:
    """The curves of the record, or of a run's downscaled rain as it is."""
    check_rain(study.inputs.record(station, "precip"))
    rain, settings = _rain(study, station, source), study.settings
    ratios = scaling(study, station, source)
    return idf_curves(rain, ratios, settings.idf.return_periods, settings.seed, settings.year_start)


def change_columns(baseline: Curves, future: Curves) -> dict[str, object]:
    names = ("change_pct", "change_lower_pct", "change_upper_pct")
    return {
        name: 100 * (factor.ravel() - 1) for name, factor in zip(names, change_factors(baseline, future), strict=True)
    }


def curve_rows(label: str, curves: Curves, change: dict[str, object]) -> Table:
    frame = curves.frame().assign(**change)
    frame.insert(1, "scenario", label)
    frame.insert(2, "period", curves.about["period"])
    return Table(frame, curves.about, curves.notes)


@stage(ignoring="drought")
def idf_table(study: Study, station: str) -> Table:
    """The observed curves and each scenario's, with the per cent change from the model's baseline and its spread.

    On the direct route the modelled baselines are listed too. Without scenarios, the rain downscaled from the
    reanalysis is, to show how well the model gives today's extremes.
    """
    observed, direct = own_curves(study, station, OBSERVED), study.settings.idf.route == "direct"

    runs, reason = runs_for(study, station, "precip")
    tables = [curve_rows(OBSERVED, replace(observed, notes=merge(observed.notes, reason)), {})]
    for run in runs:
        if run.historical:
            baseline, future = own_curves(study, station, run.historical.label), own_curves(study, station, run.label)
            curves = future if direct else with_change(observed, baseline, future)
            curves = replace(curves, notes=merge(curves.notes, [_SAME_SHAPE]))
            tables.append(curve_rows(run.label, curves, change_columns(baseline, future)))
        elif direct or run.role == "reanalysis":
            tables.append(curve_rows(run.label, own_curves(study, station, run.label), {}))
    table = stacked(tables)
    return Table(table.frame, {**table.about, "scenario curves": study.settings.idf.route}, table.notes)
