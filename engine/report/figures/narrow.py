"""Figures on narrow screens. Plotly wraps no text, and the server does not know how wide a figure will be drawn."""

import html
import re
import textwrap
from collections import defaultdict
from itertools import pairwise

import plotly.graph_objects as go

_LONGEST_LEGEND_LINE = 42  # letters; so many fit on a phone
_TICK_LETTER_PX = 5.6
_PANEL_TITLE_LETTER_PX = 6.2
_NARROWEST_PANEL_PX = 125
_BETWEEN_TITLES_PX = 12
_NUMERIC_AXIS_PX = 60
_TAG = re.compile(r"<[^>]*>")


def without_markup(text: str) -> str:
    """What Plotly would show of a text, on one line.

    >>> without_markup("<b>A &lt;1&gt;</b><br>gauge")
    'A <1> gauge'
    """
    return html.unescape(_TAG.sub("", text.replace("<br>", " ")))


def with_wrapped_legend(figure: go.Figure) -> go.Figure:
    """Break the legend's long entries into lines, in place, and return the figure."""
    for trace in figure.data:
        name = trace.name or ""
        if len(name) > _LONGEST_LEGEND_LINE and not _TAG.search(name):
            lines = textwrap.wrap(name, _LONGEST_LEGEND_LINE, break_long_words=False, break_on_hyphens=False)
            trace.name = "<br>".join(lines)
    return figure


def least_width_px(figure: go.Figure) -> float:
    """The width below which a figure's panels are too narrow to read, or their titles run into each other."""
    shares = [axis.domain[1] - axis.domain[0] for axis in figure.select_xaxes() if axis.domain]
    for_panels_px = _NARROWEST_PANEL_PX / min(shares, default=1)
    return _left_axis_px(figure) + max(for_panels_px, _width_for_panel_titles_px(figure))


def _left_axis_px(figure: go.Figure) -> float:
    """The room that the vertical axis takes, which is more where it has words."""
    labels = list(figure.layout.yaxis.ticktext or ())
    if not labels:
        for trace in figure.data:
            values = getattr(trace, "y", None)
            if values is not None and len(values) and isinstance(values[0], str):
                labels.extend(values)
    letters = max((_longest_line(str(label)) for label in labels), default=0)
    return max(_NUMERIC_AXIS_PX, letters * _TICK_LETTER_PX + 2 * _BETWEEN_TITLES_PX)


def _width_for_panel_titles_px(figure: go.Figure) -> float:
    """The plot's width at which the centred titles of each row of panels stand clear of each other."""
    rows = defaultdict(list)
    for title in figure.layout.annotations:
        if title.xref == title.yref == "paper" and title.xanchor == "center" and title.text:
            rows[title.y].append((title.x, _longest_line(title.text) * _PANEL_TITLE_LETTER_PX))
    widths_px = [0.0]
    for titles in rows.values():
        right_edge = (1, 0)
        for (left_x, left_px), (right_x, right_px) in pairwise([*sorted(titles), right_edge]):
            if right_x > left_x:
                widths_px.append((left_px + right_px + _BETWEEN_TITLES_PX) / 2 / (right_x - left_x))
    return max(widths_px)


def _longest_line(text: str) -> int:
    return max(len(without_markup(line)) for line in text.split("<br>"))
