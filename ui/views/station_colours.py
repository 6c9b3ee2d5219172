"""The results by which the Stations page colours its gauges, and the sentence that sums one up."""

from typing import NamedTuple

import pandas as pd

from engine.core.notes import Notes, count
from engine.core.variables import TEMPERATURES
from engine.report.maps.shades import HEAT_SHADES, NO_VALUE_SHADE, RECORD_SHADES, WATER_SHADES, value_classes
from engine.study.records.normals import gauge_normals, offered_normals
from ui.server.session import Session
from ui.widgets.messages import plain

_OF_THE_INVENTORY = {
    "length_y": ("Length of record", "years"),
    "complete_pct": ("Completeness", "%"),
    "altitude_m": ("Altitude", "m"),
}


class Colouring(NamedTuple):
    """`gauges` are rows of the inventory with a `value`, a `shade` and a `detail`. `sentence` is Markdown."""

    subject: str
    gauges: pd.DataFrame
    legend: dict[str, str]
    sentence: str
    notes: Notes


def offered_results(session: Session) -> dict[str, str]:
    """The name of each, by its key."""
    records = session.inventory.frame
    of_records = {key: name for key, (name, _) in _OF_THE_INVENTORY.items() if records[key].notna().any()}
    return offered_normals(session.study) | of_records


def colouring(session: Session, key: str) -> Colouring:
    """Every gauge by one of the `offered_results`. The length and completeness are those of its first record."""
    gauges = session.inventory.frame.drop_duplicates("station")
    notes: Notes = ()
    if key in _OF_THE_INVENTORY:
        subject, unit = _OF_THE_INVENTORY[key]
        gauges = gauges.assign(value=gauges[key].astype(float), basis="")
        palette = RECORD_SHADES
    else:
        table = gauge_normals(session.study, key)
        notes = table.notes
        normals = table.frame.set_index("station")
        bases = {
            row.Index: f", the mean of {count(row.years, 'year')} in {row.first_year}-{row.last_year}"
            for row in normals.itertuples()
        }
        gauges = gauges.assign(value=gauges["station"].map(normals["value"]), basis=gauges["station"].map(bases))
        subject, unit = normals[["subject", "unit"]].iloc[0] if len(normals) else (offered_results(session)[key], "")
        palette = HEAT_SHADES if key in TEMPERATURES else WATER_SHADES

    shades = [NO_VALUE_SHADE] * len(gauges)
    legend: dict[str, str] = {}
    if gauges["value"].notna().any():
        shades, legend = value_classes(gauges["value"], unit, palette)
    if gauges["value"].isna().any():
        legend["no value"] = NO_VALUE_SHADE
    details = [
        f"{subject}: no value" if pd.isna(value) else f"{subject}: {_amount(value, unit)}{basis}"
        for value, basis in zip(gauges["value"], gauges["basis"], strict=True)
    ]
    sentence = _sentence(session, gauges, subject, unit)
    return Colouring(subject, gauges.assign(shade=shades, detail=details), legend, sentence, notes)


def _amount(value: float, unit: str) -> str:
    """A value with about three digits.

    >>> _amount(1229.4, "mm"), _amount(17.26, "°C"), _amount(0.312, "m³/s"), _amount(99.96, "%"), _amount(30, "years")
    ('1,229 mm', '17.3 °C', '0.312 m³/s', '99.9%', '30 years')
    """
    if unit == "%":
        return f"{value:.0f}%" if value == 100 else f"{min(value, 99.9):.1f}%"
    is_whole = abs(value) >= (10 if unit == "mm" else 100)
    return f"{value:,.0f} {unit}" if is_whole else f"{value:.3g} {unit}"


def _sentence(session: Session, gauges: pd.DataFrame, subject: str, unit: str) -> str:
    """The lowest and the highest of the real gauges."""
    measured = gauges[~gauges["station"].isin(session.inputs.points)].dropna(subset="value").sort_values("value")
    if measured.empty:
        return f"{subject} is known at no gauge."
    lowest, highest = (f"**{_amount(value, unit)}**" for value in measured["value"].iloc[[0, -1]])
    at_lowest, at_highest = (plain(session.inputs.name_of(station)) for station in measured["station"].iloc[[0, -1]])
    if len(measured) == 1:
        return f"{subject} is {lowest} at {at_lowest}."
    if lowest == highest:
        return f"{subject} is {lowest} at each of {len(measured)} gauges."
    return f"{subject} ranges from {lowest} at {at_lowest} to {highest} at {at_highest}, among {len(measured)} gauges."
