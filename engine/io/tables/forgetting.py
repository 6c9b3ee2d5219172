"""Emptying the readers' small caches, for a server that must not keep any part of a visitor's file."""

from engine.io.tables.headings import role_of
from engine.io.tables.quantities import names_another_quantity
from engine.io.tables.records.multi_day import is_period_heading
from engine.io.tables.records.unlike_rain import rough_number


def forget_cells() -> None:
    """Forget the headings and cells whose meaning was remembered."""
    for remembering in (role_of, names_another_quantity, is_period_heading, rough_number):
        remembering.cache_clear()
