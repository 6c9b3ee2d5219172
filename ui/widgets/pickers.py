"""Choosing what a page shows. These choices are no settings: they last for a visit, and are not saved with a study.

A picker with a `link` is in the URL under that name, and shares its pick with all others of that name.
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
) -> Any:
    """One of a few options, as buttons. A lone option needs no control.

    `shown` gives an option's label. At first `default` is chosen, if it is on offer, and otherwise the first option.
    """
    default = default if default in options else options[0]
    if len(options) == 1:
        if link:
            picks().take(link, options)
        return default
    buttons = partial(
        st.segmented_control, label, options, required=True, format_func=lambda option: plain(shown(option))
    )
    key = f"{key}-{list(options)}"
    if link:
        return _linked(buttons, options, default, key, link)
    return buttons(default=default, key=key, persist_state="session")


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
    default = default if default in options else options[0]
    box = partial(st.selectbox, label, options, format_func=shown, width=width)
    key = f"{key}-{list(options)}"
    if link:
        return _linked(box, options, default, key, link)
    return box(index=list(options).index(default), key=key, persist_state="session")


def pick_duration(label: str, durations_min: list[int], usual_min: int, key: str, link: str | None = None) -> int:
    """One of some durations, in minutes. At first it is the usual one, if that is on offer, and otherwise the last."""
    default = usual_min if usual_min in durations_min else durations_min[-1]
    return int(pick_listed(label, durations_min, key, duration_label, default, link, width=110))


def _linked(control: Callable[..., Any], options: Sequence[Any], default: Any, key: str, link: str) -> Any:
    """Draw a control that mirrors the tab's pick. While that is not on offer, the default stands in."""
    tab_picks = picks()
    from_link = tab_picks.take(link, options)
    if from_link is not None:
        tab_picks.chosen[link] = from_link
    chosen = tab_picks.chosen.get(link)
    option = options[options.index(chosen)] if chosen in options else default

    def store() -> None:
        tab_picks.chosen[link] = st.session_state[key]

    st.session_state[key] = option
    control(key=key, on_change=store)
    tab_picks.show(link, option, default)
    return option
