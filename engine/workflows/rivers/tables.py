"""What a river's model looks like from inside: its days, its water balance, its parameters and its regime."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from engine.core.arrays import mean_present
from engine.core.notes import Note, merge
from engine.core.series import members_of, notes_of, stations_of
from engine.core.table import Table, stacked
from engine.core.time.calendars import MONTH_NAMES, dates_of
from engine.runoff.calibration import GOOD_SETS, GOOD_WITHIN
from engine.runoff.registry import STRUCTURES
from engine.workflows.rivers.model import RiverModel

YEAR = "Year"
OBSERVED = "Observed"
MODELLED = "Modelled"
_EXCEEDED_PCT = np.array([0.1, 0.2, 0.5, 1, 2, *range(5, 100, 5), 98, 99])

_BALANCE_NOTE = Note(
    "river_balance",
    "Precipitation is the catchment's, as calibrated. It equals evaporation, flow, leakage underground and the growth "
    "of the storage in snow, soil and groundwater. Snow is the mean depth of water that lies as snow.",
)


def _balance_mm(model: RiverModel) -> pd.DataFrame:
    """A row for each of the weather's days, as the mean of the structures. A day without modelled flow is blank."""
    forcing = model.river.forcing
    balances = [fit.layout.simulate(forcing.weather, fit.best).balance_mm() for fit in model.structures.values()]
    terms = {f"{term}_mm": np.mean([balance[term][:, 0] for balance in balances], axis=0) for term in balances[0]}
    return pd.DataFrame({name: np.where(forcing.is_blank, np.nan, values) for name, values in terms.items()})


def days_table(model: RiverModel) -> Table:
    """Day by day: the gauged and the modelled flow in the record's unit, the precipitation and the snow."""
    river = model.river
    balance_mm = _balance_mm(model)
    frame = pd.DataFrame(
        {
            "time": river.forcing.dates.iso(),
            "station": river.name,
            "observed": river.observed_mm * river.units_per_mm,
            "modelled": balance_mm["flow_mm"] * river.units_per_mm,
            **balance_mm[["precipitation_mm", "snow_mm"]],
        }
    )
    return Table(frame, {**model.about, "units": river.flow.attrs["units"]}, model.notes)


def balance_table(model: RiverModel) -> Table:
    """The mean water balance of the year and of each month, in mm."""
    dates = model.river.forcing.dates
    by_month = _balance_mm(model).groupby(dates.month)
    daily_means = by_month.mean()
    days_in_month = pd.Series(dates.day).groupby([dates.month, dates.year]).max().groupby(level=0).median()
    months = daily_means.mul(days_in_month, axis=0).assign(snow_mm=daily_means["snow_mm"])
    year = months.sum().to_frame().T.assign(snow_mm=months["snow_mm"].mean())
    frame = pd.concat([year, months], ignore_index=True)
    frame.insert(0, "month", [YEAR, *MONTH_NAMES])
    frame.insert(0, "station", model.river.name)
    return Table(frame, {**model.about, "period": str(dates.years)}, merge(model.notes, [_BALANCE_NOTE]))


def parameters_table(model: RiverModel) -> Table:
    """Each parameter's best value, and its lowest and highest among the good sets."""
    rows = []
    for name, fit in model.structures.items():
        for parameter in fit.layout.parameters:
            values = fit.values[parameter.name]
            rows.append(
                {
                    "station": model.river.name,
                    "model": STRUCTURES[name].label,
                    "parameter": parameter.name,
                    "meaning": parameter.meaning,
                    "unit": parameter.unit,
                    "best": values[0],
                    "lowest": values.min(),
                    "highest": values.max(),
                }
            )
    wording = "Lowest and highest are of {sets} sets that score within {within:g} of the best, and lie far apart."
    note = Note("river_good_sets", wording, sets=GOOD_SETS, within=GOOD_WITHIN)
    return Table(pd.DataFrame(rows), model.about, merge(model.notes, [note]))


def _scored_flows(model: RiverModel) -> dict[str, xr.DataArray]:
    """The gauged and the modelled flow, on the days that can be scored."""
    river = model.river
    return {
        name: model.as_series(np.where(river.is_scored, flow_mm, np.nan)[:, None], river.forcing, {})
        for name, flow_mm in ((OBSERVED, river.observed_mm), (MODELLED, model.record_flow_mm))
    }


def regime_table(model: RiverModel) -> Table:
    """The gauged and the modelled mean flow of each month."""
    return regimes_of(_scored_flows(model))


def duration_table(model: RiverModel) -> Table:
    """The gauged and the modelled flow-duration curve."""
    return durations_of(_scored_flows(model))


def regimes_of(flows: Mapping[str, xr.DataArray]) -> Table:
    """For each of some flows by name, the mean of each calendar month over all members."""
    tables = []
    for name, flow in flows.items():
        values = members_of(flow)
        month = dates_of(flow).month
        means = [float(mean_present(values[:, month == number])) for number in range(1, 13)]
        tables.append(_rows_of(flow, {"scenario": name, "month": MONTH_NAMES, "flow": means}))
    return stacked(tables)


def durations_of(flows: Mapping[str, xr.DataArray]) -> Table:
    """For each of some flows by name, the flow that is exceeded on some per cent of all members' days."""
    tables = []
    for name, flow in flows.items():
        exceeded = np.nanquantile(flow.values, 1 - _EXCEEDED_PCT / 100)
        tables.append(_rows_of(flow, {"scenario": name, "exceeded_pct": _EXCEEDED_PCT, "flow": exceeded}))
    return stacked(tables)


def _rows_of(flow: xr.DataArray, columns: Mapping[str, object]) -> Table:
    frame = pd.DataFrame({"station": stations_of(flow)[0], **columns})
    return Table(frame, {**flow.attrs["about"], "units": flow.attrs["units"]}, notes_of(flow))
