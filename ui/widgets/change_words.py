"""A per cent change within a sentence. Only one that is sure is set in bold and stated as fact."""

from engine.report.labels import signed, signed_end


def is_clear(lower_pct: float, upper_pct: float) -> bool:
    """Whether the range of a change leaves out zero."""
    return lower_pct > 0 or upper_pct < 0


def change_in_words(change_pct: float, lower_pct: float, upper_pct: float, *, trusted: bool = True) -> str:
    """What a sentence says of its subject, as Markdown. `trusted` is False if the range itself is in doubt.

    >>> change_in_words(31.2, 12, 45)
    '**rises by 31%** (+12 to +45%)'
    """
    span = f"{signed_end(lower_pct, '%')} to {signed_end(upper_pct, '%')}%"
    estimate = f"(best estimate {signed(change_pct, '%')}, range {span})"
    if not trusted:
        return f"is too uncertain to tell {estimate}"
    if not is_clear(lower_pct, upper_pct):
        return f"could go either way {estimate}"
    verb = "rises" if change_pct > 0 else "falls"
    movement = f"{verb} by {signed(abs(change_pct), '%').removeprefix('+')}"
    if not is_clear(round(lower_pct), round(upper_pct)):  # the range all but reaches zero
        return f"probably {movement} ({span})"
    return f"**{movement}** ({span})"
