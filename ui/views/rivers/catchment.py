"""The Rivers page's controls for a catchment."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.errors import InputError
from engine.core.time.years import Years
from engine.study.rivers import catchment as catchments
from engine.workflows.rivers.river import needs_area
from ui.server.session import Session
from ui.widgets.controls import all_digits, edit
from ui.widgets.messages import refusals


def settings_panel(session: Session, river: str, panel: DeltaGenerator) -> None:
    """The catchment in a form, since each change of it is a new calibration; and the choice of model."""
    with panel:
        with refusals():
            _catchment_form(session, river)
        session.change(rivers=edit(session.settings.rivers, "rivers", columns=3))


def _catchment_form(session: Session, river: str) -> None:
    inputs = session.inputs
    stored = session.settings.rivers.of(river)
    proposed_rain = catchments.proposed_rain_gauges(inputs, river)
    with st.form(f"catchment-{session.key}-{river}-{stored}", border=False):
        left, right = st.columns(2)
        with left:
            rain_gauges = _pick_gauges(
                session, river, "Rain from", catchments.rain_gauges_among(inputs), stored.rain_gauges, proposed_rain
            )
        with right:
            temperature_gauges = _pick_gauges(
                session,
                river,
                "Temperature from",
                catchments.temperature_gauges_among(inputs),
                stored.temperature_gauges,
                catchments.proposed_temperature_gauges(inputs, river),
            )
        area_place, heights_place, years_place = st.columns(3)
        proposed_km2 = catchments.proposed_area_km2(inputs, river, stored.rain_gauges or proposed_rain)
        is_needed = needs_area(inputs.record(river, "flow"))
        usual_area = f"{proposed_km2:.5g}" if proposed_km2 else "Needed for flow in m³/s"
        area = area_place.text_input(
            "Catchment area (km²)",
            _as_text([stored.area_km2] if stored.area_km2 else []),
            placeholder=usual_area if is_needed else "Not needed: the flow is a depth",
            disabled=not is_needed,
        )
        heights = heights_place.text_input(
            "Heights (m)",
            _as_text(stored.heights_m),
            placeholder="Calibrated",
            help="For bands of snow: the lowest point and the highest, as in 800, 3400. Heights between them must "
            "divide the area equally, as the median does in 800, 2170, 3400.",
        )
        years = years_place.text_input(
            "Calibration years", str(stored.calibration or ""), placeholder="All", help="As in 1981-2000."
        )
        if not st.form_submit_button("Calibrate"):
            return
    areas = _numbers_in(area, "The area")
    if len(areas) > 1:
        raise InputError(f"The area is one number, without commas, and not '{area}'.")
    session.describe_catchment(
        river,
        area_km2=areas[0] if areas else None,
        rain_gauges=rain_gauges,
        temperature_gauges=temperature_gauges,
        heights_m=_numbers_in(heights, "The heights"),
        calibration=Years.parse(years) if years.strip() else None,
    )
    st.rerun()


def _pick_gauges(
    session: Session, river: str, label: str, available: list[str], stored: Sequence[str], proposed: Sequence[str]
) -> list[str]:
    """The nearest come first. Choosing none stands for the proposal."""
    inputs = session.inputs
    distances_km = {gauge: catchments.distance_km(inputs, river, gauge) for gauge in (*available, *stored)}

    def described(gauge: str) -> str:
        if gauge == river:
            return "The river's own file"
        km = distances_km[gauge]
        return inputs.name_of(gauge) if km is None else f"{inputs.name_of(gauge)}, {km:.0f} km"

    options = sorted(distances_km, key=lambda gauge: (gauge != river, distances_km[gauge] is None, distances_km[gauge]))
    placeholder = "; ".join(map(described, proposed)) or ("Choose gauges" if options else "No gauge has it")
    return st.multiselect(label, options, list(stored), format_func=described, placeholder=placeholder, wrap=True)


def _as_text(numbers: Sequence[float]) -> str:
    return ", ".join(map(all_digits, numbers))


def _numbers_in(text: str, what: str) -> list[float]:
    try:
        return [float(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{what} must be given in plain numbers, and not as '{text}'.") from None
