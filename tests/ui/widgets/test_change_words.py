"""Only a sure change is bold."""

import pytest

from ui.widgets.change_words import change_in_words


@pytest.mark.parametrize(
    ("change", "trusted", "start"),
    [
        ((-31, -45, -12), True, "**falls by 31%** ("),
        ((1, -35, 53), True, "could go either way (best estimate +1%"),
        ((23, 0.3, 51), True, "probably rises by 23% (+0.3 to +51%)"),
        ((23, 10, 51), False, "is too uncertain to tell (best estimate +23%"),
    ],
)
def test_a_change_is_worded_by_its_range(change, trusted, start):
    assert change_in_words(*change, trusted=trusted).startswith(start)
