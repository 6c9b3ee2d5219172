"""Tables whose maxima are sums of fixed steps, such as clock hours."""

from dataclasses import replace

from engine.core.errors import InputError
from engine.core.maxima import Maxima
from engine.core.notes import without_code
from engine.core.time.steps import duration_label, parse_duration
from engine.io.options import ReadOptions


def with_fixed_step(table: Maxima, options: ReadOptions) -> Maxima:
    """The table with the step that the options state, if any. Its depths are raised later, where they are fitted."""
    if options.fixed_step is None:
        return table
    if options.fixed_days:
        raise InputError("Choose either maxima of fixed days or a fixed step: both would raise the table twice.")
    step = parse_duration(options.fixed_step)
    for duration in table.durations:
        if duration % step:
            raise InputError(
                f"{table.station}: maxima of {duration_label(duration)} cannot be sums of {duration_label(step)} steps."
            )
    return replace(table, step=step, notes=without_code(table.notes, "read_maxima_as_sliding"))
