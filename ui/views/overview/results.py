"""The changes that the Overview shows, from the server's cache or else computed side by side."""

from collections.abc import Callable, Sequence
from functools import partial

from engine.core.digest import digest
from engine.core.table import Table
from engine.runoff.registry import STRUCTURES
from engine.study.cache.stage import Study
from engine.study.comparison.methods import Case, changes_by_method, headline_changes, method_in_use
from engine.study.projection import comparison
from ui.server.cache import cached_after


def cache_key(study: Study, *arguments: object) -> str:
    """The key of something that depends on all the study's data and settings."""
    return digest("overview", study.inputs.digest, study.settings, *arguments)


def cases_in_use(study: Study, cases: Sequence[Case]) -> list[Case]:
    """Without the second opinions."""
    return [case for case in cases if case.method == method_in_use(study, case.station, case.variable)]


def downscaled_changes(study: Study, cases: Sequence[Case], meanwhile: Callable[[], None] | None = None) -> Table:
    """The cases' changes in one table. They are computed side by side.

    SDSM's come late, because they are quick. A river's single structures come last, because they only wait for its
    mean.
    """
    slow_first = sorted(cases, key=lambda case: (case.method in STRUCTURES, case.method == "sdsm"))
    parts = [partial(headline_changes, study, case) for case in slow_first]
    table: Table = cached_after(cache_key(study, cases), parts, lambda: changes_by_method(study, cases), meanwhile)
    return table


def projected_changes(study: Study, stations: Sequence[str], only: tuple[str, ...] = ()) -> Table:
    """The stations' changes, computed side by side."""
    key = digest("projected", study.inputs.digest, study.settings, stations, only)
    records = comparison.projected_records(study, stations, only)
    parts = [partial(comparison.projected_comparison, study, *record, only) for record in records]
    table: Table = cached_after(key, parts, lambda: comparison.projected_changes(study, stations, only))
    return table
