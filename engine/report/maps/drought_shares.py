"""The share of an area in each class of drought, through time. Months are labelled as `1999-07`, in any calendar."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.core.time.jalali import JALALI_NAMES, MONTH_NAMES
from engine.report.figures.style import GREY, PINK, faded, with_layout
from engine.report.maps.areas import NO_VALUE


def month_in_words(label: str, *, jalali: bool) -> str:
    """A month by its name.

    >>> month_in_words("1999-07", jalali=False), month_in_words("1378-07", jalali=True)
    ('Jul 1999', 'Mehr 1378')
    """
    year, month = divmod(_month_number(label), 12)
    return f"{(JALALI_NAMES if jalali else MONTH_NAMES)[month]} {year}"


def shares_figure(shares: pd.DataFrame, shades: Mapping[str, str], title: str, month: str, jalali: bool) -> go.Figure:
    """The `class_shares` stacked, from the driest class up, and a line at one month. An absent month has no value."""
    numbers = np.array([_month_number(label) for label in shares.index])
    step = 12 if len(numbers) > 1 and len(set(numbers % 12)) == 1 else 1  # an annual index has one month a year
    every_step = np.arange(numbers[0], numbers[-1] + 1, step)
    filled = shares.set_axis(numbers).reindex(every_step).fillna({NO_VALUE: 100}).fillna(0).round(1)
    filled = pd.concat([filled, filled.tail(1)])  # the last step ends here
    starts_y = ((np.append(every_step, every_step[-1] + step) - step + 1) / 12).round(3)
    names = [month_in_words(f"{number // 12}-{number % 12 + 1}", jalali=jalali) for number in filled.index]

    figure = go.Figure()
    for label, share_pct in filled.items():
        if label == NO_VALUE:
            fill = {"fillcolor": faded(GREY, 0), "fillpattern": {"shape": "/", "fgcolor": GREY, "solidity": 0.15}}
        else:
            fill = {"fillcolor": shades[str(label)]}
        figure.add_scatter(
            x=starts_y,
            y=share_pct,
            name=label,
            stackgroup="classes",
            mode="lines",
            line={"width": 0, "shape": "hv"},
            hovertemplate="%{y:.0f}%",
            **fill,
        )
    figure.add_vline((_month_number(month) + 1 - step / 2) / 12, line={"color": PINK, "width": 2})
    figure.update_layout(hovermode="x unified", legend_traceorder="normal")
    figure.update_xaxes(tickformat="d", unifiedhovertitle={"text": "%{customdata}"})
    figure.update_traces(customdata=names)
    figure.update_yaxes(range=[0, 100], ticksuffix="%")
    return with_layout(figure, title, x="Jalali year" if jalali else "", height=340)


def _month_number(label: str) -> int:
    year, month = label.split("-")
    return 12 * int(year) + int(month) - 1
