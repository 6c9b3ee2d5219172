"""Choosing between the gauges, and tables of maxima or ensembles that come from elsewhere."""

from collections.abc import Callable, Sequence

import streamlit as st

from ui.server.session import current
from ui.widgets.messages import refusals
from ui.widgets.pickers import pick

_GAUGES = "Gauges"
_TABLES = "Tables of maxima"
_ENSEMBLES = "Imported ensembles"


def shown_instead(
    variables: Sequence[str], show: Callable[[str, str | None], None], show_table: Callable[[str], None] | None = None
) -> bool:
    """Let the visitor work on something other than the gauges, and return whether that was chosen and shown.

    Parameters
    ----------
    variables
        Those that the page can work on.
    show
        Shows an imported ensemble, given its name and that of its baseline ensemble, if one is chosen.
    show_table
        Shows a station that has a table of annual maxima and no rain record. Without it, none is offered.
    """
    session = current()
    inputs = session.inputs
    ensemble_names = [name for name, ensemble in inputs.ensembles.items() if ensemble.name in variables]
    rain_gauges = session.gauges_with("precip")
    table_stations = [station for station in inputs.maxima if station not in rain_gauges]

    kinds = []
    if session.gauges_with(*variables):
        kinds.append(_GAUGES)
    if show_table and table_stations:
        kinds.append(_TABLES)
    if ensemble_names:
        kinds.append(_ENSEMBLES)
    kind = pick("Work on", kinds or [_GAUGES], "imported", str)

    if kind == _GAUGES:
        return False
    if kind == _TABLES and show_table:
        key = f"table-{table_stations}"
        station = st.selectbox("Station", table_stations, format_func=inputs.name_of, key=key, width=480)
        with refusals():
            show_table(station)
    else:
        name, baseline = _pick_ensembles(ensemble_names)
        with refusals(), st.spinner("Computing…", show_time=True):
            show(name, baseline)
    return True


def _pick_ensembles(names: list[str]) -> tuple[str, str | None]:
    """At first, the newest ensemble that has its baseline attached, with that baseline."""
    inputs = current().inputs
    with_baseline = [number for number, name in enumerate(names) if inputs.attached_baseline(name)]
    left, right = st.columns(2)
    first_choice = with_baseline[-1] if with_baseline else 0
    name = left.selectbox("Ensemble", names, first_choice, key=f"ensemble-{names}", persist_state="session")
    others = [other for other in names if other != name]
    attached = inputs.attached_baseline(name)
    baseline = right.selectbox(
        "Baseline ensemble",
        others,
        index=others.index(attached) if attached else None,
        placeholder="None",
        key=f"baseline-{others}",
        persist_state="session",
    )
    return name, baseline
