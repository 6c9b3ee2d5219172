"""Several comparisons as one table, of which some may be refused."""

from collections.abc import Callable, Iterable

from engine.core.errors import InputError
from engine.core.notes import Caution, merge
from engine.core.table import Table, stacked


def gathered(comparisons: Iterable[Callable[[], Table]], lacking: str) -> Table:
    """Their rows under each other. One that is refused is named in a caution, unless all are.

    `lacking` is the refusal if there is no comparison at all.
    """
    tables = []
    errors = []
    for compare in comparisons:
        try:
            tables.append(compare())
        except InputError as error:
            errors.append(error)
    if not tables:
        raise errors[0] if errors else InputError(lacking)
    table = stacked(tables)
    cautions = [Caution("comparison_refused", "{reason}", reason=str(error)) for error in errors]
    return Table(table.frame, table.about, merge(cautions, table.notes))
