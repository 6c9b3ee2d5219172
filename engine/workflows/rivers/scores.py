"""How well a river's model does: in its calibration years, in the years held out, and in the driest of those."""

import numpy as np
import pandas as pd

from engine.core.arrays import Array, divide
from engine.core.notes import Caution, Note, Notes, listing, merge
from engine.core.table import Table
from engine.core.time.years import Years
from engine.runoff.registry import STRUCTURES
from engine.stats.scores import agreement, kling_gupta
from engine.workflows.rivers.cautions import POOR_KGE
from engine.workflows.rivers.model import RiverModel
from engine.workflows.rivers.river import FEWEST_SCORED_DAYS, River

CALIBRATION = "Calibration years"
HELD_OUT = "Held-out years"
DRY = "Driest third of the held-out years"

_FEWEST_HELD_OUT_DAYS = 365
_DAYS_OF_A_WHOLE_YEAR = 300
LARGE_DRY_MISS_POINTS = 10

_SCORES_NOTE = Note(
    "river_scores",
    "KGE and NSE are 1 for a perfect model. The KGE of low flows is that of the flow's square root. Dry years are "
    "those with the least rain, and their change is from the mean flow of all the held-out years.",
)
_NOTHING_HELD_OUT = Caution(
    "river_nothing_held_out", "The record is too short to hold years out, so the model is not tested on unseen ones."
)


def years_to_test_on(river: River, years: Years) -> Years:
    """The years to calibrate on for a test: the same if others are left, or else their first two thirds if they do."""
    if _held_out(river, years).sum() >= _FEWEST_HELD_OUT_DAYS:
        return years
    first_part = Years(years.first, years.last - max(years.length // 3, 1))
    has_enough = river.scored_in(first_part).sum() >= FEWEST_SCORED_DAYS
    if has_enough and _held_out(river, first_part).sum() >= _FEWEST_HELD_OUT_DAYS:
        return first_part
    return years


def _held_out(river: River, years: Years) -> Array:
    return np.asarray(river.is_scored & ~river.scored_in(years))


def dry_years(river: River, days: Array) -> Array:
    """Among the years that have most of their `days`, the third with the least rain. Empty with fewer than three."""
    rain_by_year = pd.Series(river.forcing.weather.precip_mm[days, 0]).groupby(river.year[days])
    rain_mm = rain_by_year.mean()[rain_by_year.size() >= _DAYS_OF_A_WHOLE_YEAR]
    if len(rain_mm) < 3:
        return np.array([], int)
    return np.sort(rain_mm.nsmallest(round(len(rain_mm) / 3)).index.to_numpy())


def scores_table(model: RiverModel) -> Table:
    """A row for each kind of years: for the model, and then for each structure if it has several."""
    river = model.river
    held_out = _held_out(river, model.years)
    days_by_part = {CALIBRATION: river.scored_in(model.years)}
    if held_out.sum() >= _FEWEST_HELD_OUT_DAYS:
        days_by_part[HELD_OUT] = held_out
        is_dry = np.isin(river.year, dry_years(river, held_out))
        if is_dry.any():
            days_by_part[DRY] = held_out & is_dry

    flows_mm = {model.label: model.record_flow_mm}
    flows_mm |= {STRUCTURES[name].label: flow_mm for name, flow_mm in model.record_flows_mm.items()}
    rows = []
    for label, flow_mm in flows_mm.items():
        for part, days in days_by_part.items():
            row: dict[str, object] = {
                "station": river.name,
                "model": label,
                "scored_on": part,
                "years": _years_in_words(river.year[days]),
            }
            row |= _scores(river.observed_mm[days], flow_mm[days])
            for name, values in (("observed", river.observed_mm), ("modelled", flow_mm)):
                change = divide(values[days].mean(), values[held_out].mean()) - 1 if part == DRY else np.nan
                row[f"{name}_change_pct"] = 100 * float(change)
            rows.append(row)
    frame = pd.DataFrame(rows)
    cautions = _cautions(river.name, frame[frame["model"] == model.label].set_index("scored_on"))
    return Table(frame, model.about, merge(cautions, model.notes, [_SCORES_NOTE]))


def _scores(observed_mm: Array, modelled_mm: Array) -> dict[str, float]:
    return {
        "kge": float(kling_gupta(observed_mm, modelled_mm)),
        "kge_of_low_flows": float(kling_gupta(np.sqrt(observed_mm), np.sqrt(modelled_mm))),
        "nse": agreement(observed_mm, modelled_mm).r2,
        "volume_error_pct": 100 * float(divide(modelled_mm.mean(), observed_mm.mean()) - 1),
    }


def _years_in_words(year: Array) -> str:
    """`1979-1982, 1990`."""
    years = np.unique(year)
    spans = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return listing([f"{span[0]}-{span[-1]}" if len(span) > 1 else span[0] for span in spans], most=len(spans))


def _cautions(river: str, rows: pd.DataFrame) -> Notes:
    if HELD_OUT not in rows.index:
        return (_NOTHING_HELD_OUT,)
    cautions = []
    held_out = rows.loc[HELD_OUT]
    if not held_out["kge"] >= POOR_KGE:
        wording = (
            "{river}: the model does poorly in the held-out years (KGE {kge:.2f}, volume {volume:+.0f}%). The "
            "catchment may have changed, through dams, abstraction or a long drought."
        )
        values = {"river": river, "kge": held_out["kge"], "volume": held_out["volume_error_pct"]}
        cautions.append(Caution("river_poor_held_out", wording, **values))
    if DRY in rows.index:
        observed, modelled = rows.loc[DRY, ["observed_change_pct", "modelled_change_pct"]]
        if abs(modelled - observed) > LARGE_DRY_MISS_POINTS:
            wording = (
                "{river}: in dry years the river changes by {observed:+.0f}% and the model by {modelled:+.0f}%, so a "
                "drier future may be missed by as much."
            )
            cautions.append(
                Caution("river_dry_years_missed", wording, river=river, observed=observed, modelled=modelled)
            )
    return tuple(cautions)
