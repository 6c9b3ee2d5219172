"""`rainscale check`."""

from dataclasses import replace

from engine.api.command import table_command
from engine.api.inputs import Input, positions_in
from engine.api.results import for_each_station
from engine.core.errors import InputError
from engine.core.notes import merge, without_code
from engine.core.table import Table
from engine.io.judgement import DOUBTS
from engine.io.options import ReadOptions
from engine.study.cache.stage import Study
from engine.study.inputs.assembly import assemble
from engine.study.records.doubts import doubts_about
from engine.study.records.quality import station_findings


@table_command("findings")
def check(file: Input, *, stations: Input | None = None, reading: ReadOptions) -> Table:
    """List suspect values. Keep the rows that you want left out, and give them to `leave_out`.

    Parameters
    ----------
    file
        The records of one gauge or of several.
    stations
        A station table, to find each gauge's neighbours.
    """
    records = file.records(reading)
    mentioned = [station for contents in file.contents(reading) for station in contents.mentioned]
    study = Study(assemble("command", records, positions_in(stations), [], mentioned=mentioned))
    if not study.inputs.records:
        raise InputError(f"{file.name} holds an ensemble; the checks are for records.")
    table = for_each_station(list(study.inputs.records), lambda station: station_findings(study, station))
    doubts = doubts_about(study, study.inputs.records)  # these have heard the other gauges too
    return replace(table, notes=merge(doubts, without_code(table.notes, *DOUBTS)))
