"""Time steps and durations, in minutes."""

import re

from engine.core.errors import InputError

DAY = 1440
# Months and years differ in length. These mean lengths only name the step and put steps in order.
MONTH = 43_830
YEAR = 525_960

_NAMES = {DAY: "daily", MONTH: "monthly", YEAR: "yearly"}


def duration_label(minutes: float) -> str:
    """`45 min`, `90 min`, `6 h`."""
    return f"{minutes / 60:g} h" if minutes % 60 == 0 else f"{minutes:g} min"


def step_label(minutes: int) -> str:
    return _NAMES.get(minutes, duration_label(minutes))


def parse_duration(text: str) -> int:
    """Minutes from `90min`, `1.5h` or `1d`. A bare number is hours."""
    found = re.fullmatch(r"(\d+(?:\.\d+)?)\s*(min|h|d)?", text.strip().lower())
    minutes = float(found[1]) * {"min": 1, "h": 60, None: 60, "d": DAY}[found[2]] if found else 0
    if minutes < 1 or abs(minutes - round(minutes)) > 1e-6:
        raise InputError(f"'{text}' is not a duration in whole minutes. Write it as in 90min, 6h or 1d.")
    return round(minutes)
