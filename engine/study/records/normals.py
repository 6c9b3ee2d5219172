"""A normal value of every gauge's record, by which a map colours the gauges."""

import pandas as pd

from engine.core.errors import InputError
from engine.core.notes import Note, merge
from engine.core.series import in_years, step_of
from engine.core.table import Table
from engine.core.time.aggregate import yearly, yearly_maxima
from engine.core.time.steps import DAY
from engine.core.variables import VARIABLES
from engine.study.cache.stage import Study, stage
from engine.study.drought.sources import RECORD_USES, described_years
from engine.study.inputs.runs import OBSERVED

WETTEST_DAY = "wettest_day"
_COLUMNS = ["station", "subject", "value", "unit", "first_year", "last_year", "years"]


def offered_normals(study: Study) -> dict[str, str]:
    """The key and the name of each normal that some gauge can have. The key is a variable, or `WETTEST_DAY`."""
    records = [record for by_variable in study.inputs.records.values() for record in by_variable.values()]
    keys = {str(record.name) for record in records}
    if any(record.name == "precip" and step_of(record) == DAY for record in records):
        keys.add(WETTEST_DAY)
    names = {"precip": "Rain", WETTEST_DAY: "Wettest day"} | {key: VARIABLES[key].label for key in VARIABLES}
    return {key: name for key, name in names.items() if key in keys}


@stage(uses=RECORD_USES)
def gauge_normals(study: Study, key: str) -> Table:
    """Each gauge's mean over its complete years, among those by which the other pages describe its record.

    Values of different seasons or units cannot share a scale, so only those of the commonest kind are given. A note
    names each gauge that is left out.
    """
    variable = "precip" if key == WETTEST_DAY else key
    rows = []
    reasons = {}
    for station, records in study.inputs.records.items():
        if variable in records:
            try:
                rows.append(_normal(study, station, variable, key))
            except InputError as error:
                reasons[station] = str(error)
    frame = pd.DataFrame(rows, columns=_COLUMNS)
    if rows:
        kinds = frame["subject"] + ", in " + frame["unit"]
        is_usual = kinds == kinds.mode()[0]
        for station, kind in zip(frame.loc[~is_usual, "station"], kinds[~is_usual], strict=True):
            reasons[station] = f"Its value is of another kind than the others': {kind}."
        frame = frame[is_usual]
    wording = "{station} is not coloured. {reason}"
    notes = [Note("no_normal", wording, station=station, reason=reason) for station, reason in reasons.items()]
    return Table(frame, {"units": "in the table"}, merge(notes))


def _normal(study: Study, station: str, variable: str, key: str) -> dict[str, object]:
    record = in_years(study.inputs.record(station, variable), described_years(study, station, variable, OBSERVED))
    if key == WETTEST_DAY and step_of(record) != DAY:
        raise InputError("It has no daily record.")
    statistic = yearly_maxima if key == WETTEST_DAY else yearly
    by_year = statistic(record, study.settings.year_start)
    if not len(by_year.years):
        raise InputError("It has no complete year.")
    subject = "Wettest day" if key == WETTEST_DAY else VARIABLES[variable].label
    if not by_year.season.whole_year:
        subject += f" in {by_year.season}"
    elif variable == "precip":
        subject += " of a year" if key == WETTEST_DAY else " a year"
    return {
        "station": station,
        "subject": subject,
        "value": float(by_year.values.mean()),
        "unit": record.attrs["units"],
        "first_year": int(by_year.years[0]),
        "last_year": int(by_year.years[-1]),
        "years": len(by_year.years),
    }
