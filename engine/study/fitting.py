"""The distribution-fitting stage."""

from dataclasses import dataclass

import xarray as xr

from engine.core.aggregate import yearly
from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.notes import Caution, merge
from engine.core.series import stations_of
from engine.core.table import Table
from engine.core.variables import TEMPERATURES
from engine.stats.goodness import rank_distributions
from engine.study.stage import Study, stage

MIN_YEARS = 10


@dataclass(frozen=True)
class Ranking:
    """The ranked distributions, and the yearly values that they were fitted to."""

    table: Table
    sample: Array
    what: str
    unit: str


def rank_annual(record: xr.DataArray, seed: int, start_month: int = 1) -> Ranking:
    """Rank the distributions on one station's annual totals of rain, or annual means of anything else."""
    station = stations_of(record)[0]
    if record.sizes.get("member", 1) > 1:
        raise InputError("Distributions are ranked on a record, and this is an ensemble.")
    found = yearly(record, start_month)
    sample, notes = found.values[0], []
    if record.name not in TEMPERATURES and (zeros := int((sample == 0).sum())):
        notes.append(f"{station}: {zeros} of {len(sample)} years are zero; the distributions describe the others.")
        sample = sample[sample > 0]
    if len(sample) < MIN_YEARS:
        raise InputError(f"{station} has {len(sample)} usable years; fitting needs at least {MIN_YEARS}.")
    if len(sample) < 30:
        notes.append(f"{station}: with {len(sample)} years the K-S test can hardly tell distributions apart.")
    span = "Annual" if found.season.whole_year else str(found.season)
    what = f"{span} {'total' if record.name == 'precip' else 'mean'}"
    if not found.season.whole_year:
        notes.append(Caution(f"Annual values need whole years. The data cover {span}, so that season is fitted."))
    frame = rank_distributions(sample, seed)
    notes += [f"{station}: {row.distribution} failed: {row.failed}." for row in frame.itertuples() if row.failed]
    frame.insert(0, "station", station)
    about = {
        "method": "Kolmogorov-Smirnov ranking; p_value from 999 refitted bootstrap samples",
        "fitted to": f"{what} of {record.name}",
        "period": f"{found.years[0]}-{found.years[-1]}",
        "units": record.attrs["units"],
        "seed": str(seed),
    }
    return Ranking(Table(frame, about, merge(found.notes, notes)), sample, what, record.attrs["units"])


@stage(ignoring="members baseline future downscale subdaily idf drought")
def ranking(study: Study, station: str, variable: str) -> Ranking:
    return rank_annual(study.inputs.record(station, variable), study.settings.seed, study.settings.year_start)
