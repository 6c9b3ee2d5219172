"""Choosing what a page shows. These choices are no settings: they last for a visit, and are not saved with a study.

A pick is in the URL under the name `link`, or without one as `pick.KEY`. Pickers of one name share their pick.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from engine.core.time.steps import duration_label
from ui.server.link_picks import picks
from ui.widgets.messages import plain
from ui.widgets.words import in_words


def pick(
    label: str,
    options: Sequence[Any],
    key: str,
    shown: Callable[[Any], str] = in_words,
    default: Any = None,
    link: str | None = None,
    *,
    show_label: bool = True,
) -> Any:
    """One of a few options, as buttons. A lone option needs no control.

    `shown` gives an option's label. At first `default` is chosen, if it is on offer, and otherwise the first option.
    """
    if len(options) == 1:
        picks().take(link or f"pick.{key}", options)
        return options[0]
    buttons = partial(
        st.segmented_control,
        label,
        options,
        required=True,
        wrap=True,
        format_func=lambda option: plain(shown(option)),
        label_visibility="visible" if show_label else "collapsed",
    )
    return _mirrored(buttons, options, default, key, link)


def pick_listed(
    label: str,
    options: Sequence[Any],
    key: str,
    shown: Callable[[Any], str] = in_words,
    default: Any = None,
    link: str | None = None,
    width: int = 200,
) -> Any:
    """Like `pick`, from a drop-down list that is `width` pixels wide. A lone option is shown too."""
    box = partial(st.selectbox, label, options, format_func=shown, width=width)
    return _mirrored(box, options, default, key, link)


def pick_duration(label: str, durations_min: list[int], usual_min: int, key: str, link: str | None = None) -> int:
    """One of some durations, in minutes. At first it is the usual one, if that is on offer, and otherwise the last."""
    default = usual_min if usual_min in durations_min else durations_min[-1]
    return int(pick_listed(label, durations_min, key, duration_label, default, link, width=120))


def _mirrored(control: Callable[..., Any], options: Sequence[Any], default: Any, key: str, link: str | None) -> Any:
    """Draw a control that mirrors the tab's pick. While that is not on offer, the default stands in."""
    name = link or f"pick.{key}"
    widget_key = f"{key}-{list(options)}"
    tab_picks = picks()
    from_link = tab_picks.take(name, options)
    if from_link is not None:
        tab_picks.chosen[name] = from_link
    if default not in options:
        default = options[0]
    chosen = tab_picks.chosen.get(name, default)
    option = options[options.index(chosen)] if chosen in options else default

    def store() -> None:
        tab_picks.chosen[name] = st.session_state[widget_key]

    st.session_state[widget_key] = option
    control(key=widget_key, on_change=store)
    tab_picks.show(name, option, default)
    return option
