"""The part of a link that says what a page shows: the storm, the index, the open tab and the like.

Only the page knows what is on offer. So a link's value waits here until its control is drawn, and the URL holds the
picks of the controls that the last run drew.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from engine.core.errors import InputError
from engine.core.time.steps import duration_label, parse_duration

_KEY = "link-picks"


@dataclass
class Picks:
    """One browser tab's picks. Each dictionary is by the name of the URL's parameter.

    Attributes
    ----------
    waiting
        The link's values that no control has taken yet.
    offered
        What the controls had in their place.
    chosen
        What was last picked, on any page.
    drawn
        The picks of this run's controls, unless they are the defaults.
    complaints
        What could not be used of the link, in sentences.
    """

    waiting: dict[str, str] = field(default_factory=dict)
    offered: dict[str, list[str]] = field(default_factory=dict)
    chosen: dict[str, Any] = field(default_factory=dict)
    drawn: dict[str, str] = field(default_factory=dict)
    complaints: list[str] = field(default_factory=list)

    def take(self, name: str, options: Sequence[Any]) -> Any:
        """The option that the link names, the first time that it is asked for. Otherwise None."""
        if name not in self.waiting:
            return None
        wanted = _usual_spelling(name, self.waiting[name])
        self.offered[name] = [_text_of(name, option) for option in options]
        for option, text in zip(options, self.offered[name], strict=True):
            if text.casefold() == wanted.casefold():
                del self.waiting[name]
                return option
        return None

    def stop_waiting(self) -> None:
        """Complain of the link's values that no control has taken, and forget them."""
        for name, text in self.waiting.items():
            if name in self.offered:
                self.complain(name, f"'{text}' is not on offer here, only: {', '.join(self.offered[name])}.")
            else:
                self.complain(name, "This view has no such choice.")
        self.waiting = {}

    def show(self, name: str, option: Any, default: Any) -> None:
        """Note that a control stands at this option."""
        if option != default:
            self.drawn[name] = _text_of(name, option)

    def complain(self, name: str, reason: object) -> None:
        """Note why a parameter of the link is not used."""
        self.complaints.append(f"The link's {name} is not used. {reason}")


def picks() -> Picks:
    """Those of the tab whose page is being drawn."""
    tab_picks: Picks = st.session_state.setdefault(_KEY, Picks())
    return tab_picks


def _duration_text(minutes: int) -> str:
    return duration_label(minutes).replace(" ", "")


def _hyphenated(title: str) -> str:
    return "-".join(re.findall(r"\w+", title.lower()))


_WRITERS: dict[str, Callable[[Any], str]] = {
    "duration": _duration_text,
    "return_period": "{:g}".format,
    "tab": _hyphenated,
}
_READERS: dict[str, Callable[[str], Any]] = {
    "duration": parse_duration,
    "return_period": float,
}


def _text_of(name: str, option: Any) -> str:
    return _WRITERS.get(name, str)(option)


def _usual_spelling(name: str, text: str) -> str:
    """As the dashboard itself would write the value: `24h` for `1d`."""
    with suppress(InputError, ValueError):
        return _text_of(name, _READERS.get(name, str)(text))
    return text
