"""Showing the engine's figures. A chart of the demo is marked as synthetic, also when it is saved as an image."""

import pickle
from collections.abc import Callable

import plotly.graph_objects as go
import streamlit as st

from engine.core.digest import digest
from engine.report.figures.style import marked_synthetic, study_colours
from ui.server.session import current

_PLOTLY_CONFIG = {"displaylogo": False, "modeBarButtons": [["toImage", "zoom2d", "pan2d", "resetScale2d"]]}


def colours() -> dict[str, str]:
    """The colour of the record, of each run and of each scenario, the same on every page."""
    return study_colours(current().study)


def chart(figure: go.Figure, *, real: bool = False) -> None:
    """Show a figure. `real` is for data that are not the session's, and so are not synthetic along with the demo."""
    if current().inputs.synthetic and not real:
        figure = marked_synthetic(figure)
    _show(figure)


def chart_of(build: Callable[..., go.Figure], *arguments: object, real: bool = False) -> None:
    """`chart(build(*arguments))`, built once for equal arguments, since a figure takes longer than cached numbers."""
    key = digest(build.__module__, build.__name__, pickle.dumps(arguments))
    synthetic = current().inputs.synthetic and not real
    _show(_cached_figure(key, synthetic, lambda: build(*arguments)))


def _show(figure: go.Figure) -> None:
    st.plotly_chart(figure, config=_PLOTLY_CONFIG, alt=figure.layout.title.text)


@st.cache_resource(max_entries=200, show_spinner=False)
def _cached_figure(key: str, synthetic: bool, _build: Callable[[], go.Figure]) -> go.Figure:
    figure = _build()
    return marked_synthetic(figure) if synthetic else figure
