"""Showing the engine's figures. A chart of the demo is marked as synthetic, also when it is saved as an image.

The page shows a chart's title as text that wraps, and `ui.style` hides the figure's own, which a saved image keeps.
A chart that needs more width than the screen has scrolls sideways in its own box.
"""

import html
import pickle
from collections.abc import Callable
from typing import NamedTuple

import plotly.graph_objects as go
import streamlit as st

from engine.core.digest import digest
from engine.report.figures.narrow import least_width_px, with_wrapped_legend, without_markup
from engine.report.figures.style import marked_synthetic, study_colours, with_scenario_names
from engine.study.inputs.assembly import Inputs
from ui.server.session import current
from ui.style import CHART_WIDTHS_PX

_PLOTLY_CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
    "toImageButtonOptions": {"width": 1000, "scale": 2},  # wide enough for the title, also when saved on a phone
}
_LEGEND_FONT = "Arial, sans-serif"  # a saved image lacks the page's own font, and a wider one would be cut off
_PHONE_WIDTH_PX = 360
_KEPT_SECONDS = 3600


class _Chart(NamedTuple):
    """A figure that is ready for the page, with the HTML that stands above it."""

    figure: go.Figure
    heading: str


def colours() -> dict[str, str]:
    """The colour of the record, of each run and of each scenario, the same on every page."""
    return study_colours(current().study)


def chart(figure: go.Figure, *, real: bool = False) -> None:
    """Show a figure. `real` is for data that are not the session's, and so are not synthetic along with the demo."""
    _show(_for_the_page(figure, synthetic=current().inputs.synthetic and not real))


def chart_of(build: Callable[..., go.Figure], *arguments: object, real: bool = False) -> None:
    """`chart(build(*arguments))`, built once for equal arguments, since a figure takes longer than cached numbers."""
    key = digest(build.__module__, build.__name__, pickle.dumps(arguments))
    synthetic = current().inputs.synthetic and not real
    _show(_cached_chart(key, synthetic, lambda: build(*arguments)))


def chart_of_inputs(build: Callable[[Inputs], go.Figure]) -> None:
    """`chart_of` the session's inputs, which are too large to compare, and are known by their digest."""
    inputs = current().inputs
    key = digest(build.__module__, build.__name__, inputs.digest)
    _show(_cached_chart(key, inputs.synthetic, lambda: build(inputs)))


@st.cache_resource(max_entries=200, ttl=_KEPT_SECONDS, show_spinner=False)
def _cached_chart(key: str, synthetic: bool, _build: Callable[[], go.Figure]) -> _Chart:
    return _for_the_page(_build(), synthetic=synthetic)


def _for_the_page(figure: go.Figure, *, synthetic: bool) -> _Chart:
    figure = with_wrapped_legend(with_scenario_names(figure))
    figure.layout.legend.font.family = _LEGEND_FONT
    if synthetic:
        figure = marked_synthetic(figure)
    width_px = _scrolling_width_px(figure)
    if width_px:
        figure.layout.dragmode = False  # or a finger would zoom, and could not scroll
    return _Chart(figure, _heading(figure, width_px))


def _scrolling_width_px(figure: go.Figure) -> int | None:
    """The width below which the chart scrolls sideways. None if it fits on a phone."""
    needed_px = least_width_px(figure)
    if needed_px <= _PHONE_WIDTH_PX:
        return None
    return next((width_px for width_px in CHART_WIDTHS_PX if width_px >= needed_px), CHART_WIDTHS_PX[-1])


def _heading(figure: go.Figure, width_px: int | None) -> str:
    title = figure.layout.title
    classes = ["chart-heading"]
    parts = []
    if title.text:
        classes.append("titled")
        parts.append(f"<strong>{html.escape(without_markup(title.text))}</strong>")
    if title.text and title.subtitle.text:
        classes.append("subtitled")
        parts.append(f"<small>{html.escape(without_markup(title.subtitle.text))}</small>")
    if width_px:
        classes.append(f"from-{width_px}")
        parts.append('<small class="scrolls">Scroll sideways for the rest →</small>')
    return f'<div class="{" ".join(classes)}">{" ".join(parts)}</div>'


def _show(ready: _Chart) -> None:
    with st.container(gap=None):
        st.html(ready.heading)
        title = without_markup(ready.figure.layout.title.text or "")
        st.plotly_chart(ready.figure, config=_PLOTLY_CONFIG, alt=title or None)
