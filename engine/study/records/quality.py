"""Quality control of a study's records."""

import pandas as pd
import xarray as xr

from engine.core.table import Table
from engine.quality.homogeneity import BREAK
from engine.quality.neighbours import choose_neighbours
from engine.study.cache.stage import Study, stage
from engine.study.inputs.assembly import Inputs
from engine.study.records.doubts import station_low_years
from engine.study.records.gauges import gauge_records
from engine.workflows.quality import check_station, homogeneity_table


def _neighbours(inputs: Inputs, station: str, variable: str) -> dict[str, xr.DataArray]:
    record = inputs.record(station, variable)
    return choose_neighbours(station, record, gauge_records(inputs, variable), inputs.stations)


@stage(uses=())
def station_findings(study: Study, station: str) -> Table:
    """The suspect values in all of a station's records."""
    inputs = study.inputs
    records = inputs.records[station]
    neighbours = {variable: _neighbours(inputs, station, variable) for variable in records}
    return check_station(station, records, neighbours, inputs.subdaily.get(station), station_low_years(study, station))


def findings_to_decide_on(as_read: Study, after_decisions: Study, station: str) -> Table:
    """The findings in the records as they were read, and any break that shows only once gross errors are left out."""
    table = station_findings(as_read, station)
    variables_with_break = table.frame.loc[table.frame["check"] == BREAK, "variable"]
    remaining = station_findings(after_decisions, station).frame
    is_new_break = (remaining["check"] == BREAK) & ~remaining["variable"].isin(variables_with_break)
    return table.with_frame(pd.concat([table.frame, remaining[is_new_break]], ignore_index=True))


def homogeneity(inputs: Inputs, station: str, variable: str) -> Table:
    """A record's annual values beside its neighbours', and their running sums for a double-mass curve."""
    return homogeneity_table(inputs.record(station, variable), _neighbours(inputs, station, variable))
