"""Choosing between the gauges and ensembles that were made elsewhere."""

from collections.abc import Callable, Sequence

import streamlit as st

from ui.controls import pick
from ui.messages import refusals
from ui.session import current

_GAUGES, _IMPORTED = "Gauges", "Imported ensembles"


def shown_instead(variables: Sequence[str], show: Callable[[str, str | None], None]) -> bool:
    """If the visitor wants an imported ensemble, call `show` with its name and its baseline's, and say so."""
    inputs = current().inputs
    names = [name for name, ensemble in inputs.ensembles.items() if ensemble.name in variables]
    gauged = any(variable in shelf for shelf in inputs.records.values() for variable in variables)
    if not names or (gauged and pick("Work on", [_GAUGES, _IMPORTED], "imported", str) == _GAUGES):
        return False
    left, right = st.columns(2)
    name = left.selectbox("Ensemble", names, key=f"ensemble-{names}", persist_state="session")
    others = [other for other in names if other != name]
    baseline = right.selectbox(
        "Baseline ensemble", others, None, placeholder="None", key=f"baseline-{others}", persist_state="session"
    )
    with refusals(), st.spinner("Computing…", show_time=True):
        show(name, baseline)
    return True
